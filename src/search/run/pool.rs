//! Results that must differ, from a pool of the best matches.
//!
//! The first in the pool that differs from all the results so far is the next result. Only when there is none
//! is the pool filled again.

use super::space::Space;
use crate::Result;
use crate::search::goals::Entry;
use crate::search::plan::shortcut::Found;

pub(super) const NAME: &str = "pool";

const FEWEST: u64 = 64;
const MOST: u64 = 16_384;
/// Progress is neither shown nor saved meanwhile, so a filling takes at most about a second.
const MOST_EFFORT: u64 = 500_000_000;

#[derive(Default)]
pub(super) struct Pool {
    entries: std::vec::IntoIter<Entry>,
    fillings: u32,
    has_failed: bool,
}

impl Pool {
    /// The best match of `model`, unless that needs a search of its own. `wanted` results are still to come.
    pub fn next<S: Space>(
        &mut self,
        model: &S,
        wanted: u64,
        search: &dyn Fn(&S, u64) -> Result<Option<Found>>,
    ) -> Result<Option<Entry>> {
        let differs = |entry: &Entry| model.differs(&entry.picks);
        if let Some(next) = self.entries.find(differs) {
            return Ok(Some(next));
        } else if self.has_failed || wanted < 3 {
            return Ok(None);
        }
        // Each filling is four times the last.
        let size = (FEWEST << (2 * self.fillings.min(8))).min(MOST).min(256 * wanted);
        self.fillings += 1;
        let found = search(&model.for_best(size), MOST_EFFORT)?;
        self.entries = found.map(|found| found.kept).unwrap_or_default().into_iter();
        let next = self.entries.find(differs);
        self.has_failed = next.is_none();
        Ok(next)
    }
}
