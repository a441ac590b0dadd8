//! The `search` and `merge` commands.

mod args;
mod files;
#[cfg(feature = "mpi")]
mod mpi;
mod report;
mod watch;

pub(super) use args::{MergeArgs, SearchArgs};

use super::failure::{note, warn};
use super::stop;
use crate::engine::checkpoint::DEFAULT_INTERVAL;
use crate::search::model::Model;
use crate::search::run::{Observer, Run};
use crate::search::source::Source;
use crate::search::store::merge::Shards;
use crate::search::store::state::State;
use crate::search::walk::dealer::Shard;
use crate::{Engine, Result};
use report::Report;
use std::time::Instant;
use watch::Watch;

/// Returns the exit status.
pub(super) fn search(args: &SearchArgs) -> Result<u8> {
    match args.mpi {
        #[cfg(feature = "mpi")]
        true => mpi::search(args),
        #[cfg(not(feature = "mpi"))]
        true if is_mpi_follower() => Ok(0),
        #[cfg(not(feature = "mpi"))]
        true => Err(crate::error::error!(
            Invalid,
            "this build has no MPI. Install Open MPI and libclang (on Debian: libopenmpi-dev, \
             openmpi-bin, libclang-dev), then run: cargo install --locked --features mpi --path ."
        )),
        false => lead(args, |_, run, engine, observer| run.go(engine, args.settings(), observer)),
    }
}

/// Whether this process is one of the ranks of an MPI run that leave the talking to rank 0.
pub(super) fn is_mpi_follower() -> bool {
    let rank =
        ["OMPI_COMM_WORLD_RANK", "PMIX_RANK", "PMI_RANK"].into_iter().find_map(std::env::var_os);
    rank.is_some_and(|rank| rank != "0") && std::env::args_os().any(|arg| arg == "--mpi")
}

/// Reads the files, lets `go` run the search, and reports.
fn lead(
    args: &SearchArgs,
    go: impl FnOnce(&Model, Run, &Engine, &mut dyn Observer) -> Result<(State, f64)>,
) -> Result<u8> {
    let start = Instant::now();
    let deadline = args.time_limit.and_then(|limit| start.checked_add(limit));
    let token = stop::watch(deadline, "")?;
    let items = args.reading.read(&args.items, &args.matrix, args.columns())?;
    let problem = Model::new(&items, &args.question(), args.goal(), args.objective());
    items.take_warnings().into_iter().for_each(warn);
    let problem = problem?;
    stop::shield();
    let engine = args.workers.engine()?.with_cancel(&token);
    let engine = deadline.map_or(engine.clone(), |deadline| engine.with_deadline(deadline));
    let mut run =
        Run::new(&problem, args.shard.map_or(Shard::WHOLE, |(index, of)| Shard { index, of }));
    if let Some(path) = &args.checkpoint {
        run = run.with_checkpoint(path, args.checkpoint_every.unwrap_or(DEFAULT_INTERVAL))?;
    }
    let mut watch = Watch::new(
        Report::new(&problem.outline, args.format)?,
        &problem.outline.space,
        args.quiet,
        &token,
    );
    let (state, settled) = go(&problem, run, &engine, &mut watch)?;
    let complete = state.is_complete() && !watch.was_cut_short();
    watch.finish().finish(&state, complete)?;
    if !args.quiet {
        note(watch::summary(&state, settled, start.elapsed(), &engine));
    }
    if !complete {
        let next = if args.checkpoint.is_some() {
            "run the same command to resume"
        } else {
            "--checkpoint FILE makes a run resumable"
        };
        note(format_args!("stopped: the result is incomplete; {next}"));
    }
    Ok(if complete { 0 } else { stop::exit_status() })
}

pub(super) fn merge(args: &MergeArgs) -> Result<()> {
    let shards = Shards::read(&args.checkpoints)?;
    let outline = shards.outline().clone();
    let mut report = Report::new(&outline, args.format)?;
    let state = shards.merge(&mut report)?;
    report.finish(&state, true)
}
