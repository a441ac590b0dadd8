//! What it takes to show a search's results.

use super::linear::Linear;
use super::slots::Slots;
use crate::search::names::Names;
use num_bigint::BigUint;
use serde::{Deserialize, Serialize};

/// A [`Goal`](crate::search::Goal) without its texts. Fingerprints hash it, so variants are only
/// ever added, at the end.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) enum Aim {
    Best {
        top: u64,
        maximize: bool,
    },
    Count,
    All {
        limit: u64,
    },
    Tally,
    Front {
        maximize: [bool; 2],
    },
    /// The best, each sharing at most so many rows with each one before it.
    Varied {
        top: u64,
        maximize: bool,
        shared: u64,
    },
}

impl Aim {
    /// If one walk is for the best few: how many.
    pub fn top(self) -> Option<u64> {
        match self {
            Self::Best { top, .. } => Some(top),
            Self::Varied { top, .. } => Some(top.min(1)),
            _ => None,
        }
    }

    /// Whether the first gain is its objective, and not the negation; and the second.
    pub fn maximizes(self) -> [bool; 2] {
        match self {
            Self::Best { maximize, .. } | Self::Varied { maximize, .. } => [maximize; 2],
            Self::Front { maximize } => maximize,
            _ => [true; 2],
        }
    }
}

/// The kind of answer that a search gives.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Answer {
    /// Selections with their objective, best first.
    Best,
    /// A number of matches.
    Count,
    /// Matches, one by one.
    All,
    /// The number of matches at each value.
    Tally,
    /// Selections with two objectives, best first by the first.
    Front,
}

/// The kind of object that a search is over.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub enum Layout {
    /// Some units of each row.
    #[default]
    Selection,
    /// Rows in order.
    Line,
    /// Rows round a ring.
    Cycle,
    /// A different row for each place.
    Places,
    /// A place for each row.
    Into,
    /// The rows in unnamed groups.
    Split,
}

impl Layout {
    pub(crate) fn is_arrangement(self) -> bool {
        matches!(self, Self::Line | Self::Cycle)
    }

    /// Whether a row is picked for each place in turn.
    #[inline]
    pub(crate) fn picks_rows(self) -> bool {
        matches!(self, Self::Line | Self::Cycle | Self::Places)
    }
}

/// What is known of a search before it starts. A checkpoint holds it, so merging needs no table.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Outline {
    pub(crate) aim: Aim,
    pub(crate) space: BigUint,
    pub(crate) names: Names,
    /// By row: the units that every selection takes, and how many more one may take.
    pub(crate) minimums: Vec<u32>,
    pub(crate) caps: Vec<u32>,
    /// The columns that the expressions use.
    pub(crate) totals: Vec<(String, Linear)>,
    /// Those of the first `fills`, or none.
    pub(crate) slots: Slots,
    /// Unless it is of selections, picks stand for [choices](crate::search::placed), and a cap is their number.
    pub(crate) layout: Layout,
    pub(crate) place_names: Vec<String>,
}

impl Outline {
    /// The kind of answer to come.
    pub fn answer(&self) -> Answer {
        match self.aim {
            Aim::Best { .. } | Aim::Varied { .. } => Answer::Best,
            Aim::Tally => Answer::Tally,
            Aim::Front { .. } => Answer::Front,
            Aim::Count => Answer::Count,
            Aim::All { .. } => Answer::All,
        }
    }

    /// The kind of object.
    pub fn layout(&self) -> Layout {
        self.layout
    }

    /// The name of a place, counted from 0, if places have names.
    pub fn place_name(&self, place: usize) -> Option<&str> {
        self.place_names.get(place).map(String::as_str)
    }

    /// The rows of which selections may take more or less.
    pub(crate) fn free_rows(&self) -> Vec<u32> {
        (0..self.caps.len() as u32).filter(|&row| self.caps[row as usize] > 0).collect()
    }

    /// Whether a test has `fills`, so that results may have [slots](crate::search::Selection::slots).
    pub fn has_slots(&self) -> bool {
        !self.slots.names.is_empty()
    }

    /// The number of selections before any test.
    pub fn space(&self) -> &BigUint {
        &self.space
    }

    /// The name of a row, counted from 0. It is empty unless the items come from a file.
    pub fn name(&self, row: usize) -> &str {
        self.names.get(row).unwrap_or_default()
    }

    /// For each of the [`columns`](Self::columns): the most decimal places that its cells need.
    pub fn places(&self) -> impl Iterator<Item = usize> {
        self.totals.iter().map(|(_, sum)| sum.denominator.to_string().len() - 1)
    }

    /// The columns whose totals each result has.
    pub fn columns(&self) -> impl Iterator<Item = &str> + Clone {
        self.totals.iter().map(|(name, _)| name.as_str())
    }
}
