//! The `pram` command.

use super::args::{Workers, one_of};
use super::failure::{require, warn};
use super::output::Output;
use enumerant::Result;
use enumerant::pram::{Model, Program};
use std::ops::ControlFlow::{self, Break, Continue};

#[derive(clap::Args)]
#[command(
    after_help = "Example:\n  enumerant pram --arity 2 --nodes 1024 --processors 64 \\\n      --model erew --limit 1000 --report"
)]
pub(super) struct PramArgs {
    /// The number of children of each internal node
    #[arg(long, value_name = "T")]
    arity: u32,
    /// The number of internal nodes
    #[arg(long, value_name = "N")]
    nodes: u32,
    /// The number of processors; each is a thread
    #[arg(long, value_name = "D")]
    processors: usize,
    /// Whether processors may read one cell at once
    #[arg(long, default_value = "crew", value_parser = one_of(&[
        ("crew", Model::Crew, "They may"),
        ("erew", Model::Erew, "They may not"),
    ]))]
    model: Model,
    /// Stop after this many trees
    #[arg(long, value_name = "N")]
    limit: Option<u64>,
    /// Run on the simulator, and print its counts as JSON in place of the trees
    #[arg(long)]
    report: bool,
    #[command(flatten)]
    workers: Workers,
}

/// A sink's answer for each tree, to stop after `limit` of them.
pub(super) fn countdown(mut limit: u64) -> impl FnMut() -> ControlFlow<()> {
    move || {
        limit = limit.saturating_sub(1);
        if limit == 0 { Break(()) } else { Continue(()) }
    }
}

pub(super) fn run(args: &PramArgs) -> Result<()> {
    let (d, limit) = (args.processors, args.limit.unwrap_or(u64::MAX));
    let program = Program::new(args.arity, args.nodes, d, args.model)?;
    if let Some(threads) = args.workers.threads.filter(|&threads| threads != d) {
        require(threads > 0, "at least one thread is needed")?;
        warn("--threads has no effect here: each of the --processors is a thread");
    }
    let (mut output, mut more) = (Output::open(None)?, countdown(limit));
    if args.report {
        let r =
            if limit == 0 { Default::default() } else { program.simulate(args.model, |_| more()) };
        let cost = u128::from(r.steps) * d as u128;
        let json = format!(
            "{{\"trees\": {}, \"rounds\": {}, \"steps\": {}, \"cost\": {cost}, \"barriers\": {}, \"conflicts\": {}}}\n",
            r.trees, r.rounds, r.steps, r.barriers, r.conflicts
        );
        output.write(json.as_bytes())?;
    } else if limit > 0 {
        let (mut line, mut written) = (Vec::new(), Ok(()));
        program.run_on_threads(args.workers.pin(), |tree| {
            line.clear();
            line.extend(
                tree.iter().flat_map(|&bit| [b' ', b'0' + bit as u8]).skip(1).chain([b'\n']),
            );
            written = output.write(&line);
            if written.is_ok() { more() } else { Break(()) }
        })?;
        written?;
    }
    output.finish()
}
