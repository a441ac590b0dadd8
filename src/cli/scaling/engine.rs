//! `scaling engine`: strong and weak scaling, by threads, chunk size and pinning.

use super::folder::Folder;
use super::measure::{doublings, seconds, spread};
use super::model::{self, Costs};
use super::plot::{Chart, Line};
use super::uneven::Uneven;
use crate::cli::args::{List, Workers, joined, list};
use crate::cli::failure::require;
use crate::cli::objects::{FamilyArgs, Task};
use enumerant::Result;
use enumerant::listing::Listing;
use enumerant::{Engine, Family};
use std::hint::black_box;
use std::path::PathBuf;

#[derive(clap::Args)]
pub(in crate::cli) struct EngineArgs {
    /// The most objects in one run, from rank 0
    #[arg(long, value_name = "N", default_value = "200000000", value_parser = clap::value_parser!(u64).range(1..))]
    limit: u64,
    /// The chunk sizes to try, in objects; 0 is the engine's own choice
    #[arg(long, value_name = "LIST", default_value = "0,4096,65536", value_parser = list, num_args = 1..)]
    chunk_sizes: Vec<List>,
    /// How often to repeat each run; the repeats of all runs are interleaved
    #[arg(long, value_name = "N", default_value = "5", value_parser = clap::value_parser!(u32).range(1..))]
    repeats: u32,
    /// The folder for engine*.csv, engine-*.svg and engine.md
    #[arg(long, value_name = "DIR")]
    out: PathBuf,
    #[command(flatten)]
    workers: Workers,
    #[command(flatten)]
    pub(super) family: FamilyArgs,
}

/// What stays the same along one line of a plot.
#[derive(Clone, Copy, PartialEq)]
struct Setting {
    /// Whether the objects grow with the threads.
    weak: bool,
    chunk: u32,
    pin: bool,
}

struct Trial {
    setting: Setting,
    threads: usize,
    objects: u64,
    seconds: Vec<f64>,
    /// By repeat: the least busy worker's time over the busiest one's.
    balances: Vec<f64>,
}

impl Trial {
    fn rate(&self) -> f64 {
        self.objects as f64 / spread(&self.seconds)[1]
    }

    fn repeat(&mut self, fold: Fold) -> Result<()> {
        let mut engine = Engine::builder().threads(self.threads).pin(self.setting.pin).build()?;
        if self.setting.chunk > 0 {
            engine = engine.with_chunk_size(self.setting.chunk.into());
        }
        self.seconds.push(seconds(|| fold(&engine, self.objects))?);
        let [least, _, most] =
            spread(&engine.busy_times().iter().map(|time| time.as_secs_f64()).collect::<Vec<_>>());
        self.balances.push(if most > 0.0 { least / most } else { 1.0 });
        Ok(())
    }
}

impl Task for &EngineArgs {
    type Output = ();

    fn run(self, space: impl Family + Into<Listing>) -> Result<()> {
        let objects =
            u64::try_from(space.count()).map_or(self.limit, |count| count.min(self.limit));
        let measured =
            self.measure(objects, &|engine, objects| fold(engine, &space.between(0..objects)))?;
        measured.report(space.into().title())
    }
}

/// Folds so many of the family's first objects.
type Fold<'a> = &'a dyn Fn(&Engine, u64) -> Result<()>;

struct Measured<'a> {
    folder: Folder<'a>,
    trials: Vec<Trial>,
    costs: [Costs; 2],
}

impl Measured<'_> {
    fn report(&self, title: &str) -> Result<()> {
        let summary = report(&self.folder, title, &self.trials)?;
        self.folder.summarise("engine.md", &(summary + &model::report(&self.folder, &self.costs)?))
    }
}

impl EngineArgs {
    fn measure(&self, objects: u64, fold: Fold) -> Result<Measured<'_>> {
        let (most, chunks) = (self.workers.engine()?.threads(), joined(&self.chunk_sizes));
        require(
            objects > 0 && !chunks.is_empty(),
            "there is nothing to measure: the space or --chunk-sizes is empty",
        )?;
        let (folder, mut trials) = (Folder::create(&self.out)?, Vec::new());
        for (weak, pin) in [(false, true), (false, false), (true, true), (true, false)] {
            for (&chunk, threads) in
                chunks.iter().flat_map(|chunk| doublings(most).into_iter().map(move |t| (chunk, t)))
            {
                let objects = if weak {
                    objects.div_ceil(most as u64).saturating_mul(threads as u64).min(objects)
                } else {
                    objects
                };
                let trial = Trial {
                    setting: Setting { weak, chunk, pin },
                    threads,
                    objects,
                    seconds: vec![],
                    balances: vec![],
                };
                trials.extend((!pin || !self.workers.no_pin).then_some(trial));
            }
        }
        for _ in 0..self.repeats {
            trials.iter_mut().try_for_each(|trial| trial.repeat(fold))?;
        }
        let tree = Uneven(objects.div_ceil(4));
        let visit = self.visit_time()?;
        let costs = [
            self.costs("ranks", visit, &|engine| fold(engine, objects))?,
            self.costs("uneven tree", visit, &|engine| {
                engine.backtrack(&tree).count(|node| node.seed % 2 == 0).map(drop)
            })?,
        ];
        Ok(Measured { folder, trials, costs })
    }

    /// A whole fold over a few objects, on the calling thread, which includes a visit to the scheduler's board.
    fn visit_time(&self) -> Result<f64> {
        let (engine, one) = (self.workers.engine()?, enumerant::family::Product::new(&[32])?);
        let times: Result<Vec<_>> =
            (0..101).map(|_| seconds(|| fold(&engine, &one.between(0..32)))).collect();
        Ok(spread(&times?)[1])
    }

    fn costs(
        &self,
        job: &'static str,
        visit: f64,
        run: &dyn Fn(&Engine) -> Result<()>,
    ) -> Result<Costs> {
        let (mut speedups, mut idle, mut threads) = (Vec::new(), Vec::new(), 1);
        for _ in 0..self.repeats {
            let (one, all) = (Engine::builder().threads(1).build()?, self.workers.engine()?);
            let (alone, together) = (seconds(|| run(&one))?, seconds(|| run(&all))?);
            let busy: f64 = all.busy_times().iter().map(|time| time.as_secs_f64()).sum();
            threads = all.threads();
            speedups.push(alone / together);
            idle.push((together - busy / threads as f64).max(0.0));
        }
        Ok(Costs { job, threads, speedup: spread(&speedups)[1], idle: spread(&idle)[1], visit })
    }
}

fn fold(engine: &Engine, space: &impl Family) -> Result<()> {
    let step = |sum: &mut u32, object: &[u32]| *sum ^= object.last().copied().unwrap_or(0);
    engine.fold(space, || 0, step, |a, b| a ^ b).map(|sum| _ = black_box(sum))
}

fn report(folder: &Folder, title: &str, trials: &[Trial]) -> Result<String> {
    const COLUMNS: [&str; 11] = [
        "scaling",
        "chunk_size",
        "pinned",
        "threads",
        "objects",
        "median_s",
        "min_s",
        "max_s",
        "speedup",
        "efficiency",
        "balance",
    ];
    let (mut rows, mut lines) =
        (vec![COLUMNS.map(String::from).to_vec()], [Vec::new(), Vec::new()]);
    for series in trials.chunk_by(|a, b| a.setting == b.setting) {
        let Setting { weak, chunk, pin } = series[0].setting;
        let size = if chunk == 0 { "default".to_owned() } else { chunk.to_string() };
        let speedup = |trial: &Trial| trial.rate() / series[0].rate();
        for trial in series {
            let [least, median, most] = spread(&trial.seconds);
            let words = [
                if weak { "weak" } else { "strong" }.to_owned(),
                size.clone(),
                pin.to_string(),
                trial.threads.to_string(),
                trial.objects.to_string(),
            ];
            let ratios =
                [speedup(trial), speedup(trial) / trial.threads as f64, spread(&trial.balances)[1]];
            rows.push(
                [
                    &words[..],
                    &[median, least, most].map(|s| format!("{s:.6}")),
                    &ratios.map(|r| format!("{r:.2}")),
                ]
                .concat(),
            );
        }
        let lines: &mut Vec<Line> = &mut lines[usize::from(weak)];
        let points = series
            .iter()
            .map(|t| (t.threads as f64, speedup(t) / if weak { t.threads as f64 } else { 1.0 }))
            .collect();
        let colour = lines.iter().filter(|line| line.dashed != pin).count();
        lines.push(Line {
            label: format!("{size} chunks, {}", if pin { "pinned" } else { "unpinned" }),
            points,
            colour,
            dashed: !pin,
        });
    }
    folder.write("engine.csv", &rows.iter().map(|row| row.join(",") + "\n").collect::<String>())?;
    let kinds = [
        ("engine-strong.svg", "Strong", "speed-up over one thread"),
        ("engine-weak.svg", "Weak", "rate per thread / rate of one thread"),
    ];
    for ((file, kind, y), lines) in kinds.into_iter().zip(lines) {
        let title = format!("{kind} scaling: {title}");
        folder.write(
            file,
            &Chart { title: &title, x: "threads", y, log_y: false, lines, marks: Vec::new() }
                .svg()?,
        )?;
    }
    rows.insert(1, vec!["---".to_owned(); COLUMNS.len()]);
    let table: String = rows.iter().map(|row| format!("| {} |\n", row.join(" | "))).collect();
    Ok(format!(
        "{title}. Balance is the least busy worker's time over the busiest one's.\n\n{table}"
    ))
}
