//! The commands, and the arguments that several of them share.

use super::{objects, pram, scaling, search};
use crate::search::walk::dealer::Shard;
use crate::{BigUint, Engine, EngineBuilder, Result};
use clap::{Args, Parser, Subcommand};
use std::time::Duration;

const EXAMPLES: &str = "\
Examples:
  enumerant search states.csv --choose 12 --where \"electors >= 270\" --minimize population --top 3
  enumerant search invoices.csv --where \"amount == 1234.56\" --all
  enumerant count combinations --from 100 --choose 49
  enumerant list multiset --caps 1,2,2,1,1 --choose 4
  enumerant draw tary-trees --arity 2 --nodes 4 -o trees.svg

Exit status: 0 done, 1 an I/O or internal failure, 2 bad arguments or input, 3 stopped by
--time-limit, 130 or 143 stopped by SIGINT or SIGTERM.";

/// Visits every object of a combinatorial space, on every core.
#[derive(Parser)]
#[command(name = "enumerant", version, after_help = EXAMPLES)]
pub(super) struct Cli {
    #[command(subcommand)]
    pub command: Command,
}

#[derive(Subcommand)]
pub(super) enum Command {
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

#[derive(Args)]
#[command(next_help_heading = "Workers")]
pub(super) struct Workers {
    /// The number of worker threads [default: one per allowed core]
    #[arg(long, value_name = "T")]
    pub threads: Option<usize>,
    /// Pin workers to cores [default: only if there is a worker for every allowed core]
    #[arg(long, conflicts_with = "no_pin")]
    pin: bool,
    /// Do not pin workers to cores
    #[arg(long)]
    pub no_pin: bool,
}

impl Workers {
    pub fn pin(&self) -> Option<bool> {
        (self.pin || self.no_pin).then_some(self.pin)
    }

    pub fn builder(&self) -> EngineBuilder {
        let builder = self.pin().into_iter().fold(Engine::builder(), EngineBuilder::pin);
        self.threads.into_iter().fold(builder, EngineBuilder::threads)
    }

    pub fn engine(&self) -> Result<Engine> {
        self.builder().build()
    }
}

/// Whole numbers with commas or spaces between them.
#[derive(Clone)]
pub(super) struct List(pub Vec<u32>);

pub(super) fn list(text: &str) -> Result<List, String> {
    let trimmed = text.trim().trim_start_matches('[').trim_end_matches(']');
    let words =
        trimmed.split(|c: char| c == ',' || c.is_whitespace()).filter(|word| !word.is_empty());
    if trimmed.contains(',') && trimmed.split(',').rev().skip(1).any(|part| part.trim().is_empty())
    {
        return Err("a number is missing between two commas".into());
    }
    let number = |word: &str| {
        word.parse().map_err(|_| {
            format!("{} is not a whole number from 0 to {}", crate::text::quoted(word), u32::MAX)
        })
    };
    words.map(number).collect::<Result<_, _>>().map(List)
}

/// The numbers of a flag that may be given as one word or several.
pub(super) fn joined(lists: &[List]) -> Vec<u32> {
    lists.iter().flat_map(|list| list.0.iter().copied()).collect()
}

pub(super) fn big(text: &str) -> Result<BigUint, String> {
    text.trim().parse().map_err(|_| "expected a whole number, 0 or more, in digits".into())
}

pub(super) fn shard(text: &str) -> Result<Shard, String> {
    let parts = text
        .split_once('/')
        .and_then(|(index, of)| Some((index.trim().parse().ok()?, of.trim().parse().ok()?)));
    let (index, of) = parts.ok_or("expected I/N, such as 0/4")?;
    crate::family::slice::check_shard(index, of)
        .map(|()| Shard { index, of })
        .map_err(|error| error.to_string())
}

pub(super) fn seconds(text: &str) -> Result<Duration, String> {
    let duration =
        text.trim().parse().ok().and_then(|seconds| Duration::try_from_secs_f64(seconds).ok());
    duration.ok_or_else(|| "expected a number of seconds, 0 or more".into())
}
