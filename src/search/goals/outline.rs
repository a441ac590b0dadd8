//! What it takes to show a search's results.

use super::Aim;
use crate::search::language::Layout;
use crate::search::language::data::names::Names;
use crate::search::language::data::slots::Slots;
use crate::search::language::exact::linear::Linear;
use num_bigint::BigUint;
use serde::{Deserialize, Serialize};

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
