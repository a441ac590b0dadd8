//! What every goal does.

use super::Entry;
use super::staircase::Staircase;
use super::tally::Tally;
use crate::Result;
use crate::search::language::exact::pick::Pick;
use num_bigint::BigUint;
use serde::{Deserialize, Serialize};
use std::sync::Arc;

/// What one span gave.
#[derive(Debug, Default, Serialize, Deserialize)]
pub(crate) struct Findings {
    /// The selections that were looked at one by one.
    pub evaluated: u64,
    pub matches: BigUint,
    /// Matches in the tree's order, as [records](super::all).
    pub records: Vec<u8>,
    pub tally: Tally,
}

impl Findings {
    /// About their size.
    #[inline]
    pub fn bytes(&self) -> usize {
        self.records.len() + 16 * self.tally.0.len()
    }
}

pub(crate) trait Keeper: Sync {
    /// Whether it wants only the number of matches, so that they can be counted in bulk.
    fn only_counts(&self) -> bool {
        false
    }

    /// Whether it wants only the number of matches with each gain.
    fn tallies(&self) -> bool {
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

    /// If it keeps a front: a recent copy of that.
    fn staircase(&self) -> Option<Arc<Staircase>> {
        None
    }

    /// An error if it keeps more than its limit.
    fn check_size(&self) -> Result<()> {
        Ok(())
    }
}
