//! What it takes to show a search's results.

use super::linear::Linear;
use num_bigint::BigUint;
use serde::{Deserialize, Serialize};

/// What is asked.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) enum Goal {
    Best { top: u64, maximize: bool },
    Count,
    All { limit: u64 },
}

/// What it takes to show a result. A checkpoint holds it, so that merging needs no other file.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Outline {
    pub goal: Goal,
    /// The number of selections before any test.
    pub space: BigUint,
    pub names: Vec<String>,
    /// By row: the units that every selection takes, and how many more one may take.
    pub minimums: Vec<u32>,
    pub caps: Vec<u32>,
    /// The columns that the expressions use.
    pub totals: Vec<(String, Linear)>,
}
