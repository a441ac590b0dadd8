//! The command line: arguments, files, formats, progress and signals.

mod args;
#[path = "../escape.rs"]
mod escape;
mod failure;
mod objects;
mod output;
mod pram;
mod scaling;
pub mod search;
mod stop;

use clap::{CommandFactory, Parser, Subcommand};
use enumerant::{ErrorKind, Result};
use failure::note;
use output::Output;
use std::ffi::OsString;

const EXAMPLES: &str = "\
Examples:
  enumerant search states.csv --choose 12 --where \"electors >= 270\" \\
      --minimize population --top 3
  enumerant search invoices.csv --where \"amount == 1234.56\" --all
  enumerant count combinations --from 100 --choose 49
  enumerant list multiset --caps 1,2,2,1,1 --choose 4
  enumerant draw tary-trees --arity 2 --nodes 4 -o trees.svg

Exit status: 0 done, 1 an I/O or internal failure, 2 bad arguments or input, 3 stopped by
--time-limit, 130 or 143 stopped by SIGINT or SIGTERM.";

/// Visits every object of a combinatorial space, on every core.
#[derive(Parser)]
#[command(name = "enumerant", version, after_help = EXAMPLES)]
struct Cli {
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
    /// Find the best selections from a table of items, count the matches, or list them
    Search(Box<search::SearchArgs>),
    /// Join the finished checkpoints of a search's shards
    Merge(search::MergeArgs),
    #[command(flatten)]
    Objects(Box<objects::Command>),
    /// List t-ary trees with the CREW or EREW algorithm, or count its steps
    Pram(pram::PramArgs),
    /// Run a scaling experiment, and write its table, plots and summary
    #[command(subcommand)]
    Scaling(Box<scaling::Experiment>),
    /// Print a completion script for a shell
    Completions { shell: clap_complete::Shell },
}

/// Runs the command, and returns its exit status.
pub fn main(arguments: impl IntoIterator<Item = OsString>) -> u8 {
    stop::fail_instead_of_aborting();
    let outcome = match parse(arguments) {
        Ok(command) => run(command),
        // Under mpirun every rank has the same arguments, and one message is enough.
        Err(_) if search::is_mpi_follower() => Ok(0),
        Err(error) => error.exit(),
    };
    outcome.unwrap_or_else(|error| {
        note(format_args!("error: {error}"));
        match error.kind() {
            ErrorKind::Io => 1,
            ErrorKind::Cancelled => stop::exit_status(),
            _ => 2,
        }
    })
}

fn parse(arguments: impl IntoIterator<Item = OsString>) -> Result<Command, clap::Error> {
    let arguments = Vec::from_iter(arguments);
    let matches =
        objects::focus_help(Cli::command(), &arguments).try_get_matches_from(arguments)?;
    let mut command = <Cli as clap::FromArgMatches>::from_arg_matches(&matches)?.command;
    let innermost =
        std::iter::successors(Some(&matches), |outer| Some(outer.subcommand()?.1)).last();
    match (&mut command, innermost) {
        (Command::Search(args), Some(matches)) => args.note_order(matches),
        (Command::Scaling(experiment), Some(matches)) => {
            if let scaling::Experiment::Search(args) = &mut **experiment {
                args.search.note_order(matches);
            }
        }
        _ => {}
    }
    Ok(command)
}

/// Returns the exit status.
fn run(command: Command) -> Result<u8> {
    match command {
        Command::Search(args) => return search::search(&args),
        Command::Merge(args) => search::merge(&args),
        Command::Objects(command) => objects::run(&command),
        Command::Pram(args) => pram::run(&args),
        Command::Scaling(experiment) => scaling::run(&experiment),
        Command::Completions { shell } => {
            let mut script = Vec::new();
            clap_complete::generate(shell, &mut Cli::command(), "enumerant", &mut script);
            Output::write_whole(None, &script)
        }
    }
    .map(|()| 0)
}
