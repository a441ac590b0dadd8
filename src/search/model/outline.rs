//! What it takes to show a search's results.

use super::linear::Linear;
use num_bigint::BigUint;
use serde::{Deserialize, Serialize};

/// A [`Goal`](crate::search::Goal) without its texts. Fingerprints hash it, so variants are only
/// ever added, at the end.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) enum Aim {
    Best { top: u64, maximize: bool },
    Count,
    All { limit: u64 },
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
}

/// What is known of a search before it starts. A checkpoint holds it, so merging needs no table.
#[derive(Debug, Serialize, Deserialize)]
pub struct Outline {
    pub(crate) aim: Aim,
    pub(crate) space: BigUint,
    pub(crate) names: Vec<String>,
    /// By row: the units that every selection takes, and how many more one may take.
    pub(crate) minimums: Vec<u32>,
    pub(crate) caps: Vec<u32>,
    /// The columns that the expressions use.
    pub(crate) totals: Vec<(String, Linear)>,
}

impl Outline {
    /// The kind of answer to come.
    pub fn answer(&self) -> Answer {
        match self.aim {
            Aim::Best { .. } => Answer::Best,
            Aim::Count => Answer::Count,
            Aim::All { .. } => Answer::All,
        }
    }

    /// The number of selections before any test.
    pub fn space(&self) -> &BigUint {
        &self.space
    }

    /// The name of a row, counted from 0. It is empty unless the items come from a file.
    pub fn name(&self, row: usize) -> &str {
        self.names.get(row).map_or("", String::as_str)
    }

    /// The columns whose totals each result has.
    pub fn columns(&self) -> impl Iterator<Item = &str> + Clone {
        self.totals.iter().map(|(name, _)| name.as_str())
    }
}
