//! `scaling pram`: the experiment that the t-ary paper mentions and does not show.

use super::folder::Folder;
use super::measure::{doublings, seconds, spread};
use super::plot::{Chart, Line};
use crate::cli::args::{List, Workers, joined, list};
use crate::cli::failure::require;
use crate::cli::pram::countdown;
use enumerant::Result;
use enumerant::family::TaryTrees;
use enumerant::pram::{Model, Program, barrier_time};
use enumerant::{BigUint, Cursor, Engine, Family};
use std::hint::black_box;
use std::path::PathBuf;

#[derive(clap::Args)]
pub(in crate::cli) struct PramArgs {
    /// The number of children of each internal node
    #[arg(long, value_name = "T", default_value = "2")]
    arity: u32,
    /// The numbers of internal nodes to try
    #[arg(long, value_name = "LIST", default_value = "64,256,1024", value_parser = list, num_args = 1..)]
    nodes: Vec<List>,
    /// The numbers of processors to simulate [default: 1, 2, 4, … n, and n / log n]
    #[arg(long, value_name = "LIST", value_parser = list, num_args = 1..)]
    processors: Vec<List>,
    /// The trees to simulate in each run; runs on real threads list 20 times as many
    #[arg(long, value_name = "N", default_value = "1000", value_parser = clap::value_parser!(u32).range(2..))]
    limit: u32,
    /// The folder for pram.csv, pram-*.svg and pram.md
    #[arg(long, value_name = "DIR")]
    out: PathBuf,
    #[command(flatten)]
    workers: Workers,
}

const MODELS: [(Model, &str); 2] = [(Model::Crew, "CREW"), (Model::Erew, "EREW")];

struct Row {
    model: &'static str,
    n: u32,
    d: usize,
    /// Per round.
    steps: f64,
    barriers: f64,
    conflicts: u64,
    /// The cost of one processor over the cost of d.
    efficiency: f64,
    nanos_per_tree: Option<f64>,
}

impl Row {
    /// The paper's bound without its constant.
    fn bound(&self) -> f64 {
        (self.n as usize).div_ceil(self.d) as f64
            + if self.model == "EREW" { (self.d as f64).log2().ceil() } else { 0.0 }
    }
}

/// The most processors with which the paper's EREW algorithm is cost-optimal.
fn knee(n: u32) -> usize {
    (f64::from(n) / f64::from(n).log2()) as usize
}

/// The median time of three runs, per tree.
fn nanos_per_tree(trees: u64, mut run: impl FnMut() -> Result<()>) -> Result<f64> {
    Ok(spread(&[seconds(&mut run)?, seconds(&mut run)?, seconds(&mut run)?])[1] * 1e9
        / trees as f64)
}

pub(super) fn run(args: &PramArgs) -> Result<()> {
    let (sizes, engine_threads) = (joined(&args.nodes), args.workers.engine()?.threads());
    require(
        !sizes.is_empty() && sizes.iter().all(|&n| n >= 2),
        "--nodes needs numbers of 2 or more",
    )?;
    let (folder, pin, mut rows) = (Folder::create(&args.out)?, args.workers.pin(), Vec::new());
    for &n in &sizes {
        let mut counts: Vec<usize> =
            joined(&args.processors).into_iter().map(|d| d as usize).collect();
        if counts.is_empty() {
            counts = [doublings((n as usize).min(4096)), vec![knee(n).min(4096)]].concat();
        }
        counts.push(1);
        counts.sort_unstable();
        counts.dedup();
        let (trees, mut alone) = (first_trees(args.arity, n, 20 * u64::from(args.limit))?, None);
        for ((model, name), &d) in
            MODELS.into_iter().flat_map(|model| counts.iter().map(move |d| (model, d)))
        {
            let (program, mut more) =
                (Program::new(args.arity, n, d, model)?, countdown(args.limit.into()));
            let report = program.simulate(model, |_| more());
            let (steps, barriers) = (
                report.steps as f64 / report.rounds as f64,
                report.barriers as f64 / report.rounds as f64,
            );
            let on_threads = || {
                let mut more = countdown(trees);
                program.run_on_threads(pin, |_| more())
            };
            let nanos_per_tree =
                (d <= engine_threads).then(|| nanos_per_tree(trees, on_threads)).transpose()?;
            let efficiency = *alone.get_or_insert(steps) / (steps * d as f64);
            rows.push(Row {
                model: name,
                n,
                d,
                steps,
                barriers,
                conflicts: report.conflicts,
                efficiency,
                nanos_per_tree,
            });
        }
    }
    folder.write("pram.csv", &csv(&rows))?;
    plot(&folder, &sizes, &rows)?;
    let n = sizes.iter().copied().max().unwrap_or(2);
    let threads = engine_threads.min(std::thread::available_parallelism().map_or(1, usize::from));
    let barrier = barrier_time(threads, pin)?.as_nanos();
    let clock = format!("One barrier among {threads} threads takes {barrier} ns.\n");
    folder.summarise("pram.md", &(summary(n, &rows) + "\n" + &clock + &by_rank(args, n)?))
}

fn first_trees(arity: u32, n: u32, most: u64) -> Result<u64> {
    Ok(u64::try_from(TaryTrees::new(arity, n)?.count()).map_or(most, |count| count.min(most)))
}

fn csv(rows: &[Row]) -> String {
    let line = |row: &Row| {
        let Row { model, n, d, steps, barriers, conflicts, efficiency, nanos_per_tree } = row;
        let (cost, nanos) = (
            steps * *d as f64,
            nanos_per_tree.map_or(String::new(), |nanos| format!("{nanos:.0}")),
        );
        format!(
            "{},{n},{d},{steps:.2},{},{cost:.1},{efficiency:.3},{barriers:.2},{conflicts},{nanos}\n",
            model.to_lowercase(),
            row.bound()
        )
    };
    let header = "model,nodes,processors,steps_per_round,paper_bound,cost_per_round,efficiency,barriers_per_round,conflicts,wall_ns_per_tree\n";
    header.to_owned() + &rows.iter().map(line).collect::<String>()
}

fn plot(folder: &Folder, sizes: &[u32], rows: &[Row]) -> Result<()> {
    let chart = |title, y, log_y, value: fn(&Row) -> f64| {
        let line = |(colour, &n): (usize, &u32), model: &str| {
            let points = rows
                .iter()
                .filter(|row| (row.n, row.model) == (n, model))
                .map(|row| (row.d as f64, value(row)))
                .collect();
            Line { label: format!("{model}, n = {n}"), points, colour, dashed: model == "EREW" }
        };
        let lines = sizes
            .iter()
            .enumerate()
            .flat_map(|size| MODELS.map(|(_, model)| line(size, model)))
            .collect();
        let marks = sizes
            .iter()
            .enumerate()
            .map(|(colour, &n)| (knee(n) as f64, colour, format!("d = n / log n = {}", knee(n))))
            .collect();
        Chart { title, x: "processors d", y, log_y, lines, marks }.svg()
    };
    folder.write(
        "pram-steps.svg",
        &chart("Parallel time of one round", "counted steps per round", true, |row| row.steps)?,
    )?;
    folder.write(
        "pram-cost.svg",
        &chart("Cost of one round", "steps per round × d", true, |row| row.steps * row.d as f64)?,
    )?;
    folder.write(
        "pram-efficiency.svg",
        &chart("Efficiency against one processor", "cost of 1 / cost of d", false, |row| {
            row.efficiency
        })?,
    )
}

fn summary(n: u32, rows: &[Row]) -> String {
    let line = |row: &Row| {
        let Row { model, d, steps, efficiency, .. } = row;
        let (mark, nanos) = (
            if *d == knee(n) { " = n / log n" } else { "" },
            row.nanos_per_tree.map_or(String::new(), |t| format!("{t:.0}")),
        );
        format!(
            "| {model} | {d}{mark} | {steps:.1} | {} | {:.0} | {efficiency:.2} | {nanos} |\n",
            row.bound(),
            steps * *d as f64
        )
    };
    format!(
        "Counted steps per round at n = {n}. The paper's bound is n/d for CREW and n/d + log d for EREW.\n\n\
         | model | d | steps | bound | cost | efficiency | ns per tree on real threads |\n|---|---|---|---|---|---|---|\n{}",
        rows.iter().filter(|row| row.n == n).map(line).collect::<String>()
    )
}

/// The same trees from the sequential generator, and from the engine, which splits them by rank.
fn by_rank(args: &PramArgs, n: u32) -> Result<String> {
    let (space, trees) = (
        TaryTrees::new(args.arity, n)?,
        first_trees(args.arity, n, 100_000 * u64::from(args.limit))?,
    );
    let (first, visit) =
        (space.slice(BigUint::ZERO..trees.into()), |tree: &[u32]| _ = black_box(tree));
    let stepping = nanos_per_tree(trees, || {
        let mut cursor = first.cursor_at(&BigUint::ZERO)?;
        while cursor.advance().is_some() {
            visit(cursor.object());
        }
        Ok(())
    })?;
    let time = |engine: Engine| {
        nanos_per_tree(trees, || engine.for_each(&first, visit))
            .map(|nanos| (engine.threads(), nanos))
    };
    let (_, one) = time(args.workers.builder().threads(1).build()?)?;
    let (threads, all) = time(args.workers.engine()?)?;
    Ok(format!(
        "The sequential generator takes {stepping:.1} ns per step. Split by rank, the engine takes {one:.2} ns per tree on one \
         thread and {all:.2} ns on {threads}.\n"
    ))
}
