//! The arguments of `search` and `merge`.

use super::files::{OwnFlag, Reading, own_flag};
use super::layout::Placing;
use super::report::Format;
use crate::cli::args::{Workers, one_of, seconds, shard, sizes};
use crate::cli::failure::require;
use clap::{ArgGroup, ArgMatches};
use enumerant::Checkpoint;
use enumerant::search::{Decimal, Goal, Items, Objective, Search};
use std::path::PathBuf;
use std::time::Duration;

const HELP: &str = "\
A selection takes x units of each row. In an expression:
  price, `unit price`        the sum of x times that column
  count(), count(CONDITION)  the sum of x
  sum(price * 1.2)           the sum of x times a formula of one row; also mean,
                             product, min, max, distinct and total
  sum(pts where team = 'A')  the same, over the rows that meet a condition
  quad(cov)                  the sum of x_i x_j cov_ij, for --matrix cov=FILE
  + - * / % ^ ( ) sqrt abs ln exp floor ceil round min max if
A test compares with <= < >= > == !=, and joins with and, or and not:
  1900 <= weight <= 2000     count() <= 3 per team   fills(pos, 'GK, DF/MF')
A row that is placed has a column place, and in a formula of one row:
  place.limit, column(place)     its place's cell; its cell for that place
  running(F), prev(COLUMN)       the sum so far; the cell of the row before
  step(km), before(m), rank(x)   from the row before; from all before; its rank
  max(sum(kg) per place)         joins a result for each place, or each value

Examples:
  enumerant search states.csv --choose 12 --where \"electors >= 270\" \\
      --minimize population --top 3
  enumerant search invoices.csv --where \"amount == 1234.56\" --all
  enumerant search towns.csv --arrange cycle --matrix km=km.csv \\
      --minimize \"sum(step(km))\"
  enumerant search stocks.csv --matrix cov=cov.csv --choose 10 \\
      --max-each 10 --minimize \"quad(cov)\"";

/// Whether the day is first, unless the year is.
const DATES: &[(&str, Option<bool>, &str)] = &[
    ("day-first", Some(true), "2 March 2026"),
    ("month-first", Some(false), "February 3, 2026"),
    ("year-first", None, "2002, March 26"),
];
const MATCHING: &[(&str, bool, &str)] = &[
    ("exact", false, "Ajax and AJAX are two values"),
    ("loose", true, "Case, spacing and leading zeros do not matter"),
];

#[derive(clap::Args)]
#[command(
    override_usage = "enumerant search [OPTIONS] <GOAL> <ITEMS.csv>\n\nA GOAL is --maximize, --minimize, --count, --tally or --all."
)]
#[command(after_help = HELP, group = ArgGroup::new("goal").required(true).multiple(true))]
pub(in crate::cli) struct SearchArgs {
    /// The table, with a row for each item; - is standard input
    #[arg(value_name = "ITEMS.csv")]
    pub items: PathBuf,
    /// The units in a selection: K, or A..B with both ends included [default: any number]
    #[arg(long, value_name = "K", value_parser = sizes, allow_hyphen_values = true)]
    choose: Option<(u64, u64)>,
    /// The least units of each item
    #[arg(long, value_name = "N|COLUMN", default_value = "0", value_parser = units, allow_negative_numbers = true)]
    min_each: Units,
    /// The most units of each item
    #[arg(long, value_name = "N|COLUMN", default_value = "1", value_parser = units, allow_negative_numbers = true)]
    max_each: Units,
    /// A square matrix for quad(NAME), step(NAME) or before(NAME)
    #[arg(long, value_name = "NAME=FILE", value_parser = matrix)]
    pub matrix: Vec<(String, PathBuf)>,
    /// A test that every selection must pass
    #[arg(long = "where", value_name = "TEST", allow_hyphen_values = true)]
    tests: Vec<String>,
    /// Leave out the rows that fail this condition
    #[arg(long, value_name = "CONDITION", allow_hyphen_values = true)]
    only: Vec<String>,
    /// What 02/03/26 means [default: found from the column]
    #[arg(long, value_name = "ORDER", value_parser = one_of(DATES), help_heading = "Reading files")]
    dates: Option<std::option::Option<bool>>,
    /// How texts are compared and grouped [default: exactly, with a warning where it matters]
    #[arg(long = "match", value_name = "HOW", value_parser = one_of(MATCHING), help_heading = "Reading files")]
    loose: Option<bool>,
    /// A flag of this group for one file alone: items, places or a matrix's name, as in km:sheet=Roads
    #[arg(long, value_name = "FILE:FLAG[=VALUE]", value_parser = own_flag, help_heading = "Reading files")]
    pub read: Vec<OwnFlag>,

    /// Find the selections with the greatest value
    #[arg(long, value_name = "EXPR", group = "goal", allow_hyphen_values = true)]
    maximize: Vec<String>,
    /// Find the selections with the least value
    #[arg(long, value_name = "EXPR", group = "goal", allow_hyphen_values = true)]
    minimize: Vec<String>,
    /// How many of the best to print [default: 1]
    #[arg(long, value_name = "K", conflicts_with_all = ["count", "all", "tally", "pareto"], value_parser = clap::value_parser!(u64).range(1..))]
    top: Option<u64>,
    /// With --top: each result shares at most N rows with each one before it
    #[arg(long, value_name = "N", requires = "top")]
    max_shared: Option<u64>,
    /// With two of --maximize and --minimize: find the whole trade-off between them
    #[arg(long, conflicts_with_all = ["count", "all", "tally"])]
    pareto: bool,
    /// Whether --minimize came before --maximize.
    #[arg(skip)]
    minimizes_first: bool,
    /// Count the matches
    #[arg(long, group = "goal", conflicts_with_all = ["maximize", "minimize", "all", "tally"])]
    count: bool,
    /// Count the matches at each value of this expression
    #[arg(long, value_name = "EXPR", group = "goal", conflicts_with_all = ["maximize", "minimize", "all"], allow_hyphen_values = true)]
    tally: Option<String>,
    /// Print every match
    #[arg(long, group = "goal", conflicts_with_all = ["maximize", "minimize"])]
    all: bool,
    /// With --all: stop after this many
    #[arg(long, value_name = "N", conflicts_with_all = ["count", "maximize", "minimize", "tally"])]
    pub limit: Option<u64>,
    /// Draw the tally or the front
    #[arg(long, value_name = "FILE.svg")]
    pub plot: Option<PathBuf>,
    /// How to write the results [default: table, or the bare number for --count]
    #[arg(long)]
    pub format: Option<Format>,
    /// Print no progress and no summary
    #[arg(long, short)]
    pub quiet: bool,

    /// Evaluate every selection
    #[arg(long, help_heading = "Speed")]
    no_prune: bool,
    /// Say on standard error which methods are used, why, and what each did
    #[arg(long, help_heading = "Speed")]
    explain: bool,
    /// Leave out one of the methods that --explain lists, to measure what it is worth
    #[arg(long, hide = true, value_name = "NAME")]
    without_method: Option<String>,
    /// Use the scalar kernel
    #[arg(long, help_heading = "Speed")]
    no_simd: bool,
    /// The most memory for tables, such as 512M or 8G [default: 1G]
    #[arg(long, value_name = "SIZE", value_parser = bytes, help_heading = "Speed")]
    memory: Option<u64>,

    /// Stop after this long, and print the best so far
    #[arg(long, value_name = "SECONDS", value_parser = seconds, help_heading = "Long runs")]
    pub time_limit: Option<Duration>,
    /// Save to this file, and resume from it if it exists
    #[arg(long, value_name = "FILE", help_heading = "Long runs")]
    pub checkpoint: Option<PathBuf>,
    /// The time between saves [default: 30]
    #[arg(long, value_name = "SECONDS", value_parser = seconds, requires = "checkpoint", help_heading = "Long runs")]
    pub checkpoint_every: Option<Duration>,
    /// Search only part I, from 0, of N; merge joins the parts' checkpoints
    #[arg(long, value_name = "I/N", value_parser = shard, help_heading = "Long runs")]
    pub shard: Option<(u64, u64)>,
    /// Share the search among the ranks that mpirun or srun starts
    #[arg(long, help_heading = "Long runs")]
    pub mpi: bool,

    #[command(flatten)]
    pub placing: Placing,
    #[command(flatten)]
    pub workers: Workers,
    #[command(flatten)]
    pub reading: Reading,
}

#[derive(clap::Args)]
#[command(after_help = "Example:\n  enumerant merge shard-*.checkpoint --format json")]
pub(in crate::cli) struct MergeArgs {
    /// The finished checkpoint of every shard
    #[arg(value_name = "CHECKPOINT", required = true)]
    pub checkpoints: Vec<PathBuf>,
    /// How to write the results [default: table, or the bare number for a count]
    #[arg(long)]
    pub format: Option<Format>,
    /// Draw the tally or the front
    #[arg(long, value_name = "FILE.svg")]
    pub plot: Option<PathBuf>,
}

impl SearchArgs {
    /// Learns what the parsed fields cannot show.
    pub fn note_order(&mut self, matches: &ArgMatches) {
        self.minimizes_first = matches.index_of("minimize") < matches.index_of("maximize");
    }

    /// The texts of the objectives or of the statistic, in order.
    pub fn expressions(&self) -> Vec<&str> {
        let lists = if self.minimizes_first {
            [&self.minimize, &self.maximize]
        } else {
            [&self.maximize, &self.minimize]
        };
        lists.into_iter().flatten().chain(&self.tally).map(String::as_str).collect()
    }

    pub fn search<'a>(&self, items: &'a Items) -> Search<'a> {
        let (index, of) = self.shard.unwrap_or((0, 1));
        let search = self
            .choose
            .into_iter()
            .fold(Search::new(items), |search, (least, most)| search.choose(least..=most))
            .shard(index, of)
            .prune(!self.no_prune)
            .explain(self.explain)
            .simd(!self.no_simd);
        let search =
            self.without_method.iter().fold(search, |search, name| search.without_method(name));
        let search = match &self.min_each {
            Units::Each(units) => search.min_each(*units),
            Units::Column(name) => search.min_from(name),
        };
        let search = match &self.max_each {
            Units::Each(units) => search.max_each(*units),
            Units::Column(name) => search.max_from(name),
        };
        let checkpoint = |path| {
            self.checkpoint_every.into_iter().fold(Checkpoint::new(path, ""), Checkpoint::every)
        };
        let search = self.checkpoint.iter().map(checkpoint).fold(search, Search::checkpoint);
        let search = self.memory.into_iter().fold(search, Search::memory);
        let search = self.max_shared.into_iter().fold(search, Search::max_shared);
        let search = match self.dates {
            Some(Some(day_first)) => search.day_first(day_first),
            Some(None) => search.year_first(),
            None => search,
        };
        let search = self.loose.into_iter().fold(search, Search::match_loosely);
        let search = self.only.iter().fold(search, |search, condition| search.only(condition));
        self.tests.iter().fold(search, |search, test| search.test(test))
    }

    pub fn goal(&self) -> enumerant::Result<Goal> {
        let (maximized, minimized) = (
            self.maximize.iter().cloned().map(Objective::Maximize),
            self.minimize.iter().cloned().map(Objective::Minimize),
        );
        let mut objectives = Vec::from_iter(maximized.chain(minimized));
        objectives.rotate_left(if self.minimizes_first { self.maximize.len() } else { 0 });
        require(
            objectives.len() == 2 || !self.pareto,
            "--pareto needs exactly two of --maximize and --minimize",
        )?;
        require(
            objectives.len() < 2 || self.pareto,
            "give one --maximize or --minimize, or two with --pareto",
        )?;
        require(
            self.plot.is_none() || self.pareto || self.tally.is_some(),
            "--plot draws only a --tally or a --pareto front",
        )?;
        self.plot.as_deref().map_or(Ok(()), crate::cli::output::check_svg)?;
        let top = self.top.unwrap_or(1);
        Ok(match (&objectives[..], self.tally.clone()) {
            ([first, second], _) => Goal::Pareto { objectives: [first.clone(), second.clone()] },
            ([Objective::Maximize(text)], _) => Goal::Maximize { objective: text.clone(), top },
            ([Objective::Minimize(text)], _) => Goal::Minimize { objective: text.clone(), top },
            (_, Some(statistic)) => Goal::Tally { statistic },
            _ if self.count => Goal::Count,
            _ => Goal::All { limit: self.limit },
        })
    }

    /// Every expression, test and condition.
    pub fn texts(&self) -> Vec<String> {
        let tests = self.tests.iter().chain(&self.only).map(String::as_str);
        self.expressions().into_iter().chain(tests).map(str::to_owned).collect()
    }

    /// The columns that bound the units of each item.
    pub fn unit_columns(&self) -> Vec<String> {
        let column =
            |units: &Units| if let Units::Column(name) = units { Some(name.clone()) } else { None };
        [&self.min_each, &self.max_each].into_iter().filter_map(column).collect()
    }
}

/// The least or the most units of each item.
#[derive(Clone)]
enum Units {
    Each(u32),
    Column(String),
}

fn units(text: &str) -> Result<Units, String> {
    match text.trim().parse() {
        Ok(units) => Ok(Units::Each(units)),
        Err(_) if text.parse::<Decimal>().is_ok() => {
            Err(format!("expected a whole number from 0 to {}, or a column", u32::MAX))
        }
        Err(_) => Ok(Units::Column(text.trim().trim_matches('`').to_owned())),
    }
}

fn matrix(text: &str) -> Result<(String, PathBuf), &'static str> {
    let parts =
        text.split_once('=').filter(|(name, file)| !name.trim().is_empty() && !file.is_empty());
    parts
        .map(|(name, file)| (name.trim().to_owned(), file.into()))
        .ok_or("expected NAME=FILE, such as cov=covariance.csv")
}

fn bytes(text: &str) -> Result<u64, &'static str> {
    let upper = text.trim().to_uppercase();
    let text = upper.trim_end_matches('B').trim_end_matches('I');
    let power =
        ['K', 'M', 'G', 'T'].iter().position(|&unit| text.ends_with(unit)).map_or(0, |i| i + 1);
    let number = text[..text.len() - power.min(1)].trim().parse::<f64>().ok();
    // A bare small number is more likely megabytes or gigabytes than bytes.
    let number =
        number.filter(|&n| n.is_finite() && (n == 0.0 || n >= 4096.0 || (n > 0.0 && power > 0)));
    number
        .map(|n| (n * (1u64 << (10 * power)) as f64) as u64)
        .ok_or("expected a size with its unit, such as 512M or 8G")
}
