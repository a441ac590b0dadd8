//! `scaling search`: how one search of the user's speeds up with the threads.

use super::folder::Folder;
use super::measure::{doublings, processor_seconds, serial_share, spread};
use super::plot::{Chart, Line};
use crate::cli::failure::{require, warn};
use crate::cli::search::{SearchArgs, files};
use enumerant::search::{Goal, Observer, Search};
use enumerant::{Engine, Result};
use std::path::PathBuf;
use std::time::Instant;

/// The estimate goes up to this many cores.
const MOST_CORES: usize = 256;

#[derive(clap::Args)]
pub(in crate::cli) struct ScalingArgs {
    /// How often to repeat each run; the repeats of all runs are interleaved
    #[arg(long, value_name = "N", default_value = "3", value_parser = clap::value_parser!(u32).range(1..))]
    repeats: u32,
    /// The folder for search.csv, search.svg and search.md
    #[arg(long, value_name = "DIR")]
    out: PathBuf,
    #[command(flatten)]
    pub search: SearchArgs,
}

/// The runs on one number of threads.
#[derive(Default)]
struct Trial {
    threads: usize,
    seconds: Vec<f64>,
    /// Processor seconds. It stays empty if the system does not tell them.
    work: Vec<f64>,
    method: String,
}

/// Gives the first run's warnings, and drops its matches.
struct Warner {
    is_first: bool,
}

impl Observer for Warner {
    fn warning(&mut self, text: &str) {
        if self.is_first {
            warn(text);
        }
    }
}

impl Trial {
    fn repeat(&mut self, args: &SearchArgs, search: &Search, goal: &Goal) -> Result<()> {
        let mut engine = args.workers.builder().threads(self.threads).build()?;
        let mut warner = Warner { is_first: self.threads == 1 && self.seconds.is_empty() };
        let work_before = processor_seconds();
        let start = Instant::now();
        if let Some(deadline) = args.time_limit.and_then(|limit| start.checked_add(limit)) {
            engine = engine.with_deadline(deadline);
        }
        let outcome = search.run(&engine, goal, &mut warner)?;
        self.seconds.push(start.elapsed().as_secs_f64());
        self.work
            .extend(processor_seconds().zip(work_before).map(|(after, before)| after - before));
        self.method = outcome.method().to_owned();
        require(outcome.is_complete(), "a run reached --time-limit, so it cannot be measured")
    }

    fn speedup_over(&self, alone: &Self) -> f64 {
        median(&alone.seconds) / median(&self.seconds)
    }
}

fn median(values: &[f64]) -> f64 {
    spread(values)[1]
}

pub(super) fn run(ScalingArgs { repeats, out, search: args }: &ScalingArgs) -> Result<()> {
    require(
        args.checkpoint.is_none() && !args.mpi && args.plot.is_none() && args.format.is_none(),
        "each run starts afresh on this machine and shows no results, so --checkpoint, --mpi, --plot and --format do not apply",
    )?;
    let goal = args.goal()?;
    let (items, places) = files::read(args)?;
    let search = args.placing.apply(args.search(&items), &places);
    let folder = Folder::create(out)?;
    let threads = doublings(args.workers.engine()?.threads());
    let mut trials: Vec<_> =
        threads.into_iter().map(|threads| Trial { threads, ..Trial::default() }).collect();
    for _ in 0..*repeats {
        for trial in &mut trials {
            trial.repeat(args, &search, &goal)?;
        }
    }
    report(&folder, &trials, Engine::new()?.threads())
}

fn report(folder: &Folder, trials: &[Trial], cores: usize) -> Result<()> {
    const COLUMNS: [&str; 9] = [
        "threads",
        "median_s",
        "min_s",
        "max_s",
        "speedup",
        "efficiency",
        "work",
        "serial_share",
        "method",
    ];
    let alone = &trials[0];
    let mut rows = vec![COLUMNS.map(String::from)];
    for trial in trials {
        let [least, middle, most] = spread(&trial.seconds).map(|seconds| format!("{seconds:.6}"));
        let speedup = trial.speedup_over(alone);
        let busy_cores = trial.threads.min(cores);
        let work = (!trial.work.is_empty()).then(|| median(&trial.work) / median(&alone.work));
        rows.push([
            trial.threads.to_string(),
            middle,
            least,
            most,
            format!("{speedup:.2}"),
            format!("{:.2}", speedup / busy_cores as f64),
            work.map_or(String::new(), |work| format!("{work:.2}")),
            serial_share(speedup, busy_cores).map_or(String::new(), |share| format!("{share:.3}")),
            trial.method.clone(),
        ]);
    }
    folder.write("search.csv", &rows.iter().map(|row| row.join(",") + "\n").collect::<String>())?;

    let mut summary = format!(
        "Measured on {cores} cores. Work is processor time over that of one thread; near 1, the search is \
        cost-optimal. The serial share is Karp and Flatt's.\n\n"
    );
    rows.insert(1, COLUMNS.map(|_| "---".to_owned()));
    summary.extend(rows.iter().map(|row| format!("| {} |\n", row.join(" | "))));
    let points = trials.iter().map(|trial| (trial.threads as f64, trial.speedup_over(alone)));
    let mut lines =
        vec![Line { label: "measured".into(), points: points.collect(), colour: 0, dashed: false }];
    let widest = trials.iter().rfind(|trial| trial.threads <= cores).unwrap_or(alone);
    if let Some(share) = serial_share(widest.speedup_over(alone), widest.threads) {
        let amdahl = |cores: usize| 1.0 / (share + (1.0 - share) / cores as f64);
        let points = doublings(MOST_CORES).into_iter().map(|cores| (cores as f64, amdahl(cores)));
        let label = "estimate, by Amdahl's law".into();
        lines.push(Line { label, points: points.collect(), colour: 1, dashed: true });
        summary += &format!(
            "\nAn estimate, not a measurement: with the serial share of {} threads, {MOST_CORES} cores would give a speed-up of {:.1}.\n",
            widest.threads,
            amdahl(MOST_CORES)
        );
    }
    let title = "Speed-up of a search";
    let chart = Chart {
        title,
        x: "threads",
        y: "speed-up over one thread",
        log_y: false,
        lines,
        marks: Vec::new(),
    };
    folder.write("search.svg", &chart.svg()?)?;
    folder.summarise("search.md", &summary)
}
