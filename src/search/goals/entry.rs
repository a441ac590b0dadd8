//! A match and what it is worth.
//!
//! Entries are ordered by gain and then by the tie rule, so the best k are the same on any number of threads.

use crate::number::Value;
use crate::search::language::exact::pick::{Pick, pick_order};
use serde::{Deserialize, Serialize};
use std::cmp::Ordering;

/// A gain, and for a front the other one.
pub(crate) type Gains = (Value, Option<Value>);

/// The better of two is the lesser.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct Entry {
    pub gain: Value,
    pub second: Option<Value>,
    /// Of rows.
    pub picks: Vec<Pick>,
}

impl Entry {
    /// The last of all entries with this gain.
    pub fn last_with(gain: Value) -> Self {
        Self { gain, second: None, picks: Vec::new() }
    }
}

impl Ord for Entry {
    fn cmp(&self, other: &Self) -> Ordering {
        (&other.gain, &other.second)
            .cmp(&(&self.gain, &self.second))
            .then_with(|| pick_order(&self.picks, &other.picks))
    }
}

impl PartialOrd for Entry {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}
