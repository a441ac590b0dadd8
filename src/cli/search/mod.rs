//! The `search` and `merge` commands.

mod args;
pub(super) mod files;
mod layout;
mod plot;
mod report;
mod screen;
mod summary;
mod tally;
mod text;
mod watch;

pub(super) use args::{MergeArgs, SearchArgs};

use super::failure::note;
use super::output::Output;
use super::stop;
use enumerant::search::{Goal, Observer, Outcome, Search};
use enumerant::{Engine, Result};
use std::path::Path;
use std::time::Instant;
use watch::Watch;

/// Returns the exit status.
pub(super) fn search(args: &SearchArgs) -> Result<u8> {
    if args.mpi {
        return search_by_mpi(args);
    }
    lead(args, |search, engine, goal, observer| search.run(engine, goal, observer))
}

/// Only rank 0 reads files, saves checkpoints and prints.
#[cfg(feature = "mpi")]
fn search_by_mpi(args: &SearchArgs) -> Result<u8> {
    let cluster = enumerant::Cluster::join()?;
    if cluster.is_leader() {
        return lead(args, |search, engine, goal, observer| {
            search.run_on(&cluster, engine, goal, observer)
        });
    }
    // Rank 0 decides when to stop, and needs the others to hand in their work.
    stop::shield();
    stop::watch(None, "")?;
    enumerant::search::assist(&cluster, args.workers.builder()).map(|()| 0)
}

#[cfg(not(feature = "mpi"))]
fn search_by_mpi(_: &SearchArgs) -> Result<u8> {
    let remedy = "this build has no MPI. Install Open MPI and libclang (on Debian: libopenmpi-dev, \
        openmpi-bin, libclang-dev), then run: cargo install --locked --features mpi --path .";
    super::failure::require(is_mpi_follower(), remedy).map(|()| 0)
}

fn mpi_rank() -> Option<std::ffi::OsString> {
    ["OMPI_COMM_WORLD_RANK", "PMIX_RANK", "PMI_RANK"].into_iter().find_map(std::env::var_os)
}

/// Whether this process is one of the ranks of an MPI run that leave the talking to rank 0.
pub(super) fn is_mpi_follower() -> bool {
    mpi_rank().is_some_and(|rank| rank != "0") && std::env::args_os().any(|arg| arg == "--mpi")
}

/// Reads the files, lets `go` run the search, and reports.
fn lead(
    args: &SearchArgs,
    go: impl FnOnce(&Search, &Engine, &Goal, &mut dyn Observer) -> Result<Outcome>,
) -> Result<u8> {
    let (start, unstarted) = (Instant::now(), report::unstarted(args.format));
    let deadline = args.time_limit.and_then(|limit| start.checked_add(limit));
    let token = stop::watch(deadline, unstarted)?;
    let (goal, picture) =
        (args.goal()?, args.plot.as_deref().map(|path| Output::open(Some(path))).transpose()?);
    let (items, places) = files::read(args)?;
    let engine = args.workers.engine()?.with_cancel(&token);
    let engine = deadline.map_or(engine.clone(), |deadline| engine.with_deadline(deadline));

    let mut watch = Watch::new(args.format, args.quiet);
    let outcome =
        match go(&args.placing.apply(args.search(&items), &places), &engine, &goal, &mut watch) {
            Err(error) if error.kind() == enumerant::ErrorKind::Cancelled => {
                stop::abandon(unstarted)
            }
            outcome => outcome?,
        };
    // Results that were all saved already are printed whole, or a time limit might never give them.
    let deadline = deadline.filter(|_| watch.has_run() || args.checkpoint.is_none());
    let complete = watch.finish(&outcome, stop::after_grace(deadline))?;
    picture.map_or(Ok(()), |output| plot::draw(&outcome, &args.expressions(), output))?;
    if !args.quiet {
        note(summary::summary(&outcome, args, start.elapsed(), &engine));
    }
    if !complete {
        let next = if args.checkpoint.is_some() {
            "run the same command to resume"
        } else {
            "--checkpoint FILE makes a run resumable"
        };
        note(format_args!("stopped: the result is incomplete; {next}"));
    }
    // Freeing a million results one by one would only keep the user waiting.
    std::mem::forget((outcome, items));
    Ok(if complete { 0 } else { stop::exit_status() })
}

/// Draws a tally or a front into an SVG file. `labels` are the expressions, as far as they are known.
pub fn plot(outcome: &Outcome, labels: &[&str], path: &Path) -> Result<()> {
    plot::draw(outcome, labels, Output::open(Some(path))?)
}

pub(super) fn merge(args: &MergeArgs) -> Result<()> {
    let mut watch = Watch::new(args.format, true);
    let outcome = enumerant::search::merge(&args.checkpoints, &mut watch)?;
    let draw = |path| plot(&outcome, &[], path);
    watch.finish(&outcome, || false).and_then(|_| args.plot.as_deref().map_or(Ok(()), draw))
}
