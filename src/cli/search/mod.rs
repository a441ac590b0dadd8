//! The `search` and `merge` commands.

mod args;
#[cfg(feature = "mpi")]
mod mpi;
mod report;
mod watch;

pub(super) use args::{MergeArgs, SearchArgs};

use super::sheet::{File, Table};
use super::{note, stop};
use crate::engine::checkpoint::DEFAULT_INTERVAL;
use crate::search::model::Model;
use crate::search::run::{Observer, Run};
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
    go: impl FnOnce(&[File], Run, &Engine, &mut dyn Observer) -> Result<(State, f64)>,
) -> Result<u8> {
    let start = Instant::now();
    let paths = [&args.items].into_iter().chain(args.matrix.iter().map(|(_, path)| path));
    let files = paths.map(|path| File::read(path)).collect::<Result<Vec<_>>>()?;
    let problem = compile(args, &files, |warning| note(format_args!("warning: {warning}")))?;
    let token = stop::watch(args.time_limit.and_then(|limit| start.checked_add(limit)))?;
    let engine = args.workers.engine()?.with_cancel(&token);
    let mut run = Run::new(&problem, args.shard.unwrap_or(Shard::WHOLE));
    if let Some(path) = &args.checkpoint {
        run = run.with_checkpoint(path, args.checkpoint_every.unwrap_or(DEFAULT_INTERVAL))?;
    }
    let mut watch = Watch::new(
        Report::new(&problem.outline, args.format)?,
        &problem.outline.space,
        args.quiet,
        &token,
    );
    let (state, settled) = go(&files, run, &engine, &mut watch)?;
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

/// `files` are the items and then each matrix.
fn compile(args: &SearchArgs, files: &[File], warn: impl Fn(String)) -> Result<Model> {
    let mut table = Table::new(&files[0], &args.columns(), &args.sheet)?;
    let matrices = args
        .matrix
        .iter()
        .zip(&files[1..])
        .try_for_each(|((name, _), file)| table.add_matrix(name, file));
    let problem =
        matrices.and_then(|()| Model::new(&table, &args.question(), args.goal(), args.objective()));
    table.take_warnings().into_iter().for_each(warn);
    problem
}

pub(super) fn merge(args: &MergeArgs) -> Result<()> {
    let shards = Shards::read(&args.checkpoints)?;
    let outline = shards.outline().clone();
    let mut report = Report::new(&outline, args.format)?;
    let state = shards.merge(&mut report)?;
    report.finish(&state, true)
}
