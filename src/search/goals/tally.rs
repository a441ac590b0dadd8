//! The number of matches at each value of a statistic.

use super::keeper::Keeper;
use crate::error::{Result, ensure};
use crate::number::Value;
use num_bigint::BigUint;
use serde::{Deserialize, Serialize};
use std::collections::BTreeMap;

pub(crate) const MAX_VALUES: usize = 1_000_000;

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(crate) struct Tally(pub BTreeMap<Value, BigUint>);

impl Tally {
    pub fn add(&mut self, value: Value, matches: BigUint) -> &Self {
        *self.0.entry(value).or_default() += matches;
        self
    }

    pub fn absorb(&mut self, other: Self) -> Result<()> {
        other.0.into_iter().try_for_each(|(value, matches)| self.add(value, matches).check_size())
    }

    pub fn check_size(&self) -> Result<()> {
        ensure!(
            self.0.len() <= MAX_VALUES,
            TooLarge,
            "the tally is past the limit of {MAX_VALUES} values; round the columns, or count a range with --count"
        );
        Ok(())
    }
}

/// A tally is added up exactly once, so it all goes into the findings.
pub(super) struct Tallier;

impl Keeper for Tallier {
    fn tallies(&self) -> bool {
        true
    }
}
