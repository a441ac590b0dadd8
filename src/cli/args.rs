//! The arguments that several commands share.

use super::escape::printable;
use clap::Args;
use clap::builder::{PossibleValue, PossibleValuesParser, TypedValueParser};
use enumerant::{BigUint, Engine, EngineBuilder, Result};
use std::time::Duration;

/// Reads one of these words, each with its meaning and its help.
pub(super) fn one_of<T: Clone + Send + Sync>(
    choices: &'static [(&'static str, T, &'static str)],
) -> impl TypedValueParser<Value = T> {
    let value =
        |&(word, _, help): &(&'static str, T, &'static str)| PossibleValue::new(word).help(help);
    PossibleValuesParser::new(choices.iter().map(value)).map(|chosen| {
        choices.iter().find(|(word, ..)| *word == chosen).expect("clap has checked it").1.clone()
    })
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
            format!("\"{}\" is not a whole number from 0 to {}", printable(word), u32::MAX)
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

pub(super) fn shard(text: &str) -> Result<(u64, u64), String> {
    let parts = text
        .split_once('/')
        .and_then(|(index, of)| Some((index.trim().parse().ok()?, of.trim().parse().ok()?)));
    let (index, of) = parts.ok_or("expected I/N, such as 0/4")?;
    (index < of)
        .then_some((index, of))
        .ok_or_else(|| format!("there is no shard {index} of {of}: shards count from 0"))
}

pub(super) fn seconds(text: &str) -> Result<Duration, String> {
    let duration =
        text.trim().parse().ok().and_then(|seconds| Duration::try_from_secs_f64(seconds).ok());
    duration.ok_or_else(|| "expected a number of seconds, 0 or more".into())
}

/// K, or A..B with both ends included.
pub(super) fn sizes(text: &str) -> Result<(u64, u64), &'static str> {
    let number = |text: &str, open: Option<u64>| {
        text.trim().parse().ok().or(open.filter(|_| text.trim().is_empty()))
    };
    let sizes = match text.split_once("..") {
        Some((least, most)) => number(least, Some(0)).zip(number(most, Some(u64::MAX))),
        None => number(text, None).map(|size| (size, size)),
    };
    Some(sizes.ok_or("expected a whole number K, or a range A..B")?)
        .filter(|(a, b)| a <= b)
        .ok_or("the range runs backward")
}
