//! The number of matches at each value of a statistic, which the model has as its gain.

use super::keeper::Keeper;

/// A tally is added up exactly once, so it all goes into the findings.
pub(super) struct Tallier;

impl Keeper for Tallier {
    fn tallies(&self) -> bool {
        true
    }
}
