//! The commands that work on a family's objects.

mod family;
mod usage;

pub(super) use family::{FamilyArgs, Task};
pub(super) use usage::focus_help;

use super::args::{self, Workers, one_of};
use super::failure::{invalid, require};
use super::output::{Output, check_svg};
use super::stop;
use enumerant::listing::{Format, Listing};
use enumerant::{BigUint, Engine, Result};
use indicatif::{HumanBytes, ProgressBar, ProgressFinish, ProgressStyle};
use std::io::{BufRead, BufReader, IsTerminal, Read};
use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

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
        shard: Option<(u64, u64)>,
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
        after_help = "Example:\n  enumerant sample tary-trees --arity 2 --nodes 50 \\\n      --as newick --limit 5 --seed 1"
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
    /// Draw objects as an SVG picture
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
    fn of(&self, listing: Listing, default_limit: Option<u32>) -> Result<Listing> {
        let limit = self
            .limit
            .clone()
            .or(default_limit.map(BigUint::from))
            .unwrap_or_else(|| listing.count());
        listing.with_ranks(self.start.clone().unwrap_or_default(), &limit)
    }
}

const FORMATS: &[(&str, Format, &str)] = &[
    ("text", Format::Text, "Numbers with one space between them"),
    ("csv", Format::Csv, "Numbers with commas between them, and no header"),
    ("jsonl", Format::Jsonl, "One JSON value per line"),
    ("npy", Format::Npy, "A NumPy array of the smallest unsigned type that fits"),
    ("changes", Format::Changes, "The first object, then INDEX:VALUE for each number that changed"),
];

#[derive(clap::Args)]
pub(super) struct Destination {
    /// How to write the objects
    #[arg(long, default_value = "text", value_parser = one_of(FORMATS))]
    format: Format,
    /// Write to this file, which is replaced only once the output is whole
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
    #[command(flatten)]
    workers: Workers,
}

impl Destination {
    /// Lets `write` give its bytes, and shows how many have gone into a file.
    fn fill(
        &self,
        write: impl FnOnce(&Engine, &mut dyn FnMut(&[u8]) -> Result<()>) -> Result<()>,
    ) -> Result<()> {
        let is_to_file = self.output.as_ref().is_some_and(|path| path.as_os_str() != "-");
        require(
            self.format != Format::Npy || is_to_file || !std::io::stdout().is_terminal(),
            "an npy array is not for the screen; give -o FILE.npy, or pipe it",
        )?;
        let mut engine = self.workers.engine()?;
        let style = ProgressStyle::with_template("{wide_bar} {percent}%  {msg}  {eta} left");
        let bar = ProgressBar::new(1000)
            .with_style(style.unwrap_or(ProgressStyle::default_bar()))
            .with_finish(ProgressFinish::AndClear);
        let written = Arc::new(AtomicU64::new(0));
        if self.output.is_some() {
            // Stopping in good order removes the unfinished file.
            engine = engine.with_cancel(&stop::watch(None, "")?);
        }
        if is_to_file {
            let (bar, written) = (bar.clone(), written.clone());
            engine = engine.with_progress(move |progress| {
                bar.set_position(
                    (&progress.done * 1000u32 / (&progress.total + 1u32)).try_into().unwrap_or(0),
                );
                bar.set_message(HumanBytes(written.load(Relaxed)).to_string());
            });
        }
        let mut output = Output::open(self.output.as_deref())?;
        write(&engine, &mut |bytes| {
            written.fetch_add(bytes.len() as u64, Relaxed);
            output.write(bytes)
        })?;
        output.finish()
    }
}

pub(super) fn run(command: &Command) -> Result<()> {
    let print = |text: String| Output::write_whole(None, text.as_bytes());
    match command {
        Command::Count { family } => print(format!("{}\n", family.count()?)),
        Command::List { ranks, shard, destination, family } => {
            let (index, of) = shard.unwrap_or((0, 1));
            let listing = ranks.of(family.listing()?, None)?.with_shard(index, of)?;
            destination.fill(|engine, sink| listing.write(engine, destination.format, sink))
        }
        Command::Unrank { rank, family } => print(family.listing()?.line(rank)?),
        Command::Rank { object: Some(line), family } => {
            print(format!("{}\n", family.listing()?.rank(line)?))
        }
        Command::Rank { object: None, family } => rank_lines(&family.listing()?),
        Command::Sample { limit, seed, destination, family } => {
            let random = || std::hash::BuildHasher::hash_one(&std::hash::RandomState::new(), ());
            let (listing, draws) = (family.listing()?, (*limit, seed.unwrap_or_else(random)));
            destination
                .fill(|engine, sink| listing.write_samples(engine, destination.format, draws, sink))
        }
        Command::Draw { ranks, output, family } => {
            check_svg(output)?;
            Output::write_whole(
                Some(output),
                ranks.of(family.listing()?, Some(120))?.draw()?.as_bytes(),
            )
        }
    }
}

/// Ranks each line of standard input.
fn rank_lines(listing: &Listing) -> Result<()> {
    let longest = 64 * listing.width() as u64 + (1 << 16);
    let (mut input, mut output, mut line) =
        (BufReader::new(std::io::stdin()), Output::open(None)?, String::new());
    for number in 1u64.. {
        line.clear();
        if input.buffer().is_empty() {
            output.flush()?;
        }
        let read = (&mut input).take(longest).read_line(&mut line);
        let read =
            read.map_err(|cause| invalid(format_args!("cannot read line {number}: {cause}")))?;
        require(
            (read as u64) < longest,
            format_args!("line {number} is far longer than any object"),
        )?;
        if read == 0 {
            break;
        }
        let text = line.trim_start_matches('\u{feff}').trim();
        match listing.rank(text) {
            Ok(rank) => output.write(format!("{rank}\n").as_bytes())?,
            Err(_) if text.is_empty() => {}
            Err(error) => return Err(invalid(format_args!("line {number}: {error}"))),
        }
    }
    output.finish()
}
