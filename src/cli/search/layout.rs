//! The flags that search another space than selections.

use crate::cli::args::{one_of, sizes};
use enumerant::search::{Items, Search};
use std::path::Path;

/// Whether it is a cycle.
const ARRANGEMENTS: &[(&str, bool, &str)] =
    &[("line", false, "From a first row to a last"), ("cycle", true, "Round a ring")];

#[derive(clap::Args)]
#[command(next_help_heading = "Orderings, places and splits")]
#[group(multiple = false, conflicts_with_all = ["min_each", "max_each"])]
pub struct Placing {
    /// Search the orders of the rows, or of as many as --choose says
    #[arg(long, value_name = "HOW", value_parser = one_of(ARRANGEMENTS))]
    arrange: Option<bool>,
    /// Give each place a different row; names with commas, or a table of places
    #[arg(long, value_name = "LIST|FILE")]
    places: Option<String>,
    /// Put each row in one of these places, or as many rows as --choose says
    #[arg(long, value_name = "LIST|FILE")]
    into: Option<String>,
    /// Split the rows into unnamed groups: K, A..B or any; or their sizes, such as 4,4,5
    #[arg(long, value_name = "GROUPS", value_parser = split)]
    split: Option<Split>,
}

pub enum Places<'a> {
    Names(Vec<String>),
    File(&'a Path),
}

#[derive(Clone)]
enum Split {
    Groups(u64, u64),
    Sizes(Vec<u64>),
}

fn split(text: &str) -> Result<Split, &'static str> {
    let split = match text.trim() {
        "any" => Some(Split::Groups(0, u64::MAX)),
        text if text.contains(',') => text
            .split_terminator(',')
            .map(|size| size.trim().parse().ok())
            .collect::<Option<_>>()
            .map(Split::Sizes),
        text => sizes(text).ok().map(|(least, most)| Split::Groups(least, most)),
    };
    split.ok_or("expected a number of groups, A..B or any; or their sizes, such as 4,4,5")
}

impl Placing {
    pub fn is_given(&self) -> bool {
        self.arrange.is_some()
            || self.places.is_some()
            || self.into.is_some()
            || self.split.is_some()
    }

    /// A file may have a comma in its path.
    pub fn places(&self) -> Option<Places<'_>> {
        let word = self.places.as_ref().or(self.into.as_ref())?;
        Some(match word.contains(',') && !Path::new(word).is_file() {
            true => Places::Names(
                word.split_terminator(',').map(|name| name.trim().to_owned()).collect(),
            ),
            false => Places::File(Path::new(word)),
        })
    }

    pub fn apply<'a>(&self, search: Search<'a>, places: &Items) -> Search<'a> {
        match self {
            Self { arrange: Some(true), .. } => search.arrange_cycle(),
            Self { arrange: Some(false), .. } => search.arrange_line(),
            Self { places: Some(_), .. } => search.places(places),
            Self { into: Some(_), .. } => search.into_places(places),
            Self { split: Some(Split::Groups(least, most)), .. } => search.split(*least..=*most),
            Self { split: Some(Split::Sizes(sizes)), .. } => search.split_sizes(sizes),
            _ => search,
        }
    }
}
