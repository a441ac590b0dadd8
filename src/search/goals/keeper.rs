//! What every goal does.

use crate::number::Value;
use crate::search::model::{Pick, pick_order};
use num_bigint::BigUint;
use serde::{Deserialize, Serialize};
use std::cmp::Ordering;

/// A match and its gain. The better of two is the lesser.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct Entry {
    pub gain: Value,
    /// Of rows.
    pub picks: Vec<Pick>,
}

impl Ord for Entry {
    fn cmp(&self, other: &Self) -> Ordering {
        other.gain.cmp(&self.gain).then_with(|| pick_order(&self.picks, &other.picks))
    }
}

impl PartialOrd for Entry {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

/// What one span gave.
#[derive(Debug, Default, Serialize, Deserialize)]
pub(crate) struct Findings {
    /// The selections that were looked at one by one.
    pub evaluated: u64,
    pub matches: BigUint,
    /// Matches in the tree's order, as [records](super::all).
    pub records: Vec<u8>,
}

pub(crate) trait Keeper: Sync {
    /// Whether it wants only the number of matches, so that they can be counted in bulk.
    fn only_counts(&self) -> bool {
        false
    }

    /// Whether its findings must be collected in the tree's order.
    fn is_ordered(&self) -> bool {
        false
    }

    /// Takes a match, as picks of items, if the model has no gain.
    fn take(&self, _picks: &[Pick], _: &mut Findings) {}

    /// Takes a match that has a gain: a new one, or one that was kept by another run.
    fn offer(&self, _: Entry) {}

    /// Up to `most` of the entries that it keeps, best first.
    fn kept(&self, _most: usize) -> Vec<Entry> {
        Vec::new()
    }
}
