//! Results that must differ, from a pool of the best matches.
//!
//! The first in the pool that differs from all the results so far is the next result. Only when there is none
//! is it filled again.

use crate::Result;
use crate::search::goals::{Aim, Entry};
use crate::search::plan::shortcut::Answer;
use crate::search::selections::model::Model;

const FEWEST: u64 = 64;
const MOST: u64 = 16_384;
/// Progress is neither shown nor saved meanwhile, so a filling takes at most about a second.
const MOST_EFFORT: u64 = 500_000_000;

#[derive(Default)]
pub(crate) struct Pool {
    entries: std::vec::IntoIter<Entry>,
    fillings: u32,
    has_failed: bool,
}

impl Pool {
    /// The best match of `model`, unless that needs a search of its own.
    pub fn next(
        &mut self,
        model: &Model,
        search: &dyn Fn(&Model, u64) -> Result<Option<Answer>>,
    ) -> Result<Option<Entry>> {
        let (differs, Aim::Varied { top, .. }) =
            (|entry: &Entry| model.differs(&entry.picks), model.outline.aim)
        else {
            return Ok(None);
        };
        let wanted = top - model.earlier.len() as u64;
        if let found @ Some(_) = self.entries.find(differs) {
            return Ok(found);
        } else if self.has_failed || wanted < 3 {
            return Ok(None);
        }
        let size = (FEWEST << (2 * self.fillings.min(8))).min(MOST).min(256 * wanted);
        let many = Model {
            ceilings: model.ceilings.clone(),
            spellings: model.spellings.clone(),
            ..model.with_goal(Aim::Best { top: size, maximize: true }, model.gain.clone())
        };
        self.fillings += 1;
        self.entries =
            search(&many, MOST_EFFORT)?.map(|answer| answer.kept).unwrap_or_default().into_iter();
        let found = self.entries.find(differs);
        self.has_failed = found.is_none();
        Ok(found)
    }
}
