//! The commands that work on a family's objects.

mod buffer;
mod contained;
mod draw;
mod family;
mod form;
mod lines;
mod list;
mod writer;

pub(super) use family::{FamilyArgs, Task};
pub(super) use form::View;
pub(super) use lines::{Lines, Style};

use super::args::{self, Workers};
use super::output::Output;
use super::stop;
use crate::error::{Result, ensure, error};
use crate::family::runs::Drive;
use crate::family::{check_rank, slice};
use crate::search::walk::dealer::Shard;
use crate::{BigUint, Family};
use list::Listing;
use std::io::{BufRead, BufReader, Read};
use std::ops::Range;
use std::path::PathBuf;
use writer::{Format, Writer};

#[derive(clap::Subcommand)]
pub(super) enum Command {
    /// Print the number of objects in a family
    #[command(after_help = "Example:\n  enumerant count tary-trees --arity 3 --nodes 100")]
    Count {
        #[command(flatten)]
        family: FamilyArgs,
    },
    /// List a family's objects in order, on all cores
    #[command(
        after_help = "Example:\n  enumerant list combinations --from 30 --choose 10 --format npy -o all.npy"
    )]
    List {
        #[command(flatten)]
        ranks: Ranks,
        /// List only part I, from 0, of N equal parts
        #[arg(long, value_name = "I/N", value_parser = args::shard)]
        shard: Option<Shard>,
        #[command(flatten)]
        destination: Destination,
        #[command(flatten)]
        family: FamilyArgs,
    },
    /// Print the object that has a rank
    #[command(
        after_help = "Example:\n  enumerant unrank combinations --from 52 --choose 5 --rank 1000000"
    )]
    Unrank {
        /// The number of objects before it
        #[arg(long, value_parser = args::big, allow_negative_numbers = true)]
        rank: BigUint,
        #[command(flatten)]
        family: FamilyArgs,
    },
    /// Print the rank of an object
    #[command(
        after_help = "Example:\n  enumerant rank combinations --from 5 --choose 3 --object \"0 1 3\""
    )]
    Rank {
        /// The object, as list prints it [default: one object per line of standard input]
        #[arg(long, allow_hyphen_values = true)]
        object: Option<String>,
        #[command(flatten)]
        family: FamilyArgs,
    },
    /// Print objects drawn uniformly, with replacement
    #[command(
        after_help = "Example:\n  enumerant sample tary-trees --arity 2 --nodes 50 --as newick --limit 5 --seed 1"
    )]
    Sample {
        /// The number of draws
        #[arg(long, value_name = "N")]
        limit: u32,
        /// Makes the draws repeatable [default: a new one each time]
        #[arg(long, value_name = "S")]
        seed: Option<u64>,
        #[command(flatten)]
        destination: Destination,
        #[command(flatten)]
        family: FamilyArgs,
    },
    /// Draw objects as an SVG picture: trees as trees, and the others as a grid
    #[command(
        after_help = "Example:\n  enumerant draw combinations --from 8 --choose 3 --order adjacent -o gray.svg"
    )]
    Draw {
        #[command(flatten)]
        ranks: Ranks,
        /// The picture's file
        #[arg(short, long, value_name = "FILE")]
        output: PathBuf,
        #[command(flatten)]
        family: FamilyArgs,
    },
}

#[derive(clap::Args)]
pub(super) struct Ranks {
    /// The rank of the first object [default: 0]
    #[arg(long, value_name = "RANK", value_parser = args::big, allow_negative_numbers = true)]
    start: Option<BigUint>,
    /// The most objects [default: all for list, 120 for draw]
    #[arg(long, value_name = "N", value_parser = args::big, allow_negative_numbers = true)]
    limit: Option<BigUint>,
}

impl Ranks {
    fn within(&self, count: BigUint, default_limit: BigUint) -> Result<Range<BigUint>> {
        let start = self.start.clone().unwrap_or_default();
        if start != BigUint::ZERO {
            check_rank(&start, &count)?;
        }
        let end = count.min(&start + self.limit.clone().unwrap_or(default_limit));
        Ok(start..end)
    }
}

#[derive(clap::Args)]
pub(super) struct Destination {
    /// How to write the objects
    #[arg(long, default_value = "text")]
    format: Format,
    /// Write to this file, which is replaced only once the output is whole
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
    #[command(flatten)]
    workers: Workers,
}

impl Destination {
    fn open<'a>(&self, view: &'a View) -> Result<Listing<'a>> {
        let mut engine = self.workers.engine()?;
        if self.output.is_some() {
            // Stopping in good order removes the unfinished file.
            engine = engine.with_cancel(&stop::watch(None)?);
        }
        Ok(Listing {
            engine,
            view,
            format: self.format,
            output: Output::open(self.output.as_deref())?,
        })
    }
}

pub(super) fn run(command: &Command) -> Result<()> {
    use Command::*;
    let (Count { family }
    | List { family, .. }
    | Unrank { family, .. }
    | Rank { family, .. }
    | Sample { family, .. }
    | Draw { family, .. }) = command;
    family.run(command)
}

impl Task for &Command {
    fn run<F: Family + 'static>(self, space: &F, view: View) -> Result<()>
    where
        for<'a> F::Cursor<'a>: Drive,
    {
        let print = |number: BigUint| Output::write_whole(None, format!("{number}\n").as_bytes());
        match self {
            Command::Count { .. } => print(space.count()),
            Command::List { ranks, shard, destination, .. } => {
                let Shard { index, of } = shard.unwrap_or(Shard::WHOLE);
                let ranks = slice::shard(&ranks.within(space.count(), space.count())?, index, of)?;
                destination.open(&view)?.list(space, ranks)
            }
            Command::Unrank { rank, .. } => {
                let mut writer = Writer::new(&view, Format::Text);
                writer.write(&space.unrank(rank)?);
                Output::write_whole(None, writer.buffer().as_bytes())
            }
            Command::Rank { object: Some(line), .. } => print(space.rank(&view.parse(line)?)?),
            Command::Rank { object: None, .. } => rank_lines(&view, &|object| space.rank(object)),
            Command::Sample { limit, seed, destination, .. } => {
                let random =
                    || std::hash::BuildHasher::hash_one(&std::hash::RandomState::new(), ());
                destination.open(&view)?.sample(space, *limit, seed.unwrap_or_else(random))
            }
            Command::Draw { ranks, output, .. } => {
                let shown = ranks.within(space.count(), 120u32.into())?;
                let picture = draw::svg(
                    &view,
                    &shown,
                    &space.count(),
                    &mut space.slice(shown.clone()).iter(),
                )?;
                Output::write_whole(Some(output), picture.as_bytes())
            }
        }
    }
}

/// Ranks each line of standard input.
fn rank_lines(view: &View, rank: &dyn Fn(&[u32]) -> Result<BigUint>) -> Result<()> {
    let longest = 64 * view.len as u64 + (1 << 16);
    let (mut input, mut output, mut line) =
        (BufReader::new(std::io::stdin()), Output::open(None)?, String::new());
    for number in 1u64.. {
        line.clear();
        if input.buffer().is_empty() {
            output.flush()?;
        }
        let read = (&mut input).take(longest).read_line(&mut line);
        let read = read.map_err(|cause| error!(Invalid, "cannot read line {number}: {cause}"))?;
        ensure!((read as u64) < longest, NotAMember, "line {number} is far longer than any object");
        if read == 0 {
            break;
        }
        let text = line.trim_start_matches('\u{feff}').trim();
        match view.parse(text).and_then(|object| rank(&object)) {
            Ok(rank) => output.write(format!("{rank}\n").as_bytes())?,
            Err(_) if text.is_empty() => {}
            Err(error) => return Err(error.at(format_args!("line {number}"))),
        }
    }
    output.finish()
}
