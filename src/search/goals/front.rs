//! The trade-off between two gains: for each pair that no match dominates, the first match with it.
//!
//! Of (9, 1), (7, 4) and (6, 3) it keeps the first two, since (7, 4) is at least as good as (6, 3) in both.

use super::Entry;
use super::keeper::Keeper;
use super::staircase::Staircase;
use crate::error::{Result, ensure};
use std::collections::BTreeSet;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

const MAX_POINTS: usize = 100_000;

#[derive(Default)]
pub(super) struct Front(Mutex<Points>);

#[derive(Default)]
struct Points {
    /// Invariant: as the first gain falls, the second rises.
    entries: BTreeSet<Entry>,
    staircase: Arc<Staircase>,
    /// The changes that the staircase does not show yet.
    changes: usize,
}

impl Front {
    fn points(&self) -> MutexGuard<'_, Points> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl Keeper for Front {
    fn offer(&self, entry: Entry) {
        let Points { entries, staircase, changes } = &mut *self.points();
        if entries
            .range(..=&entry)
            .next_back()
            .is_some_and(|earlier| earlier.second >= entry.second)
        {
            return;
        }
        while let Some(later) =
            entries.range(&entry..).next().filter(|later| later.second <= entry.second).cloned()
        {
            entries.remove(&later);
        }
        entries.insert(entry);
        *changes += 1;
        if *changes > entries.len() / 32 {
            *staircase = Staircase::new(entries.iter()).into();
            *changes = 0;
        }
    }

    fn kept(&self, most: usize) -> Vec<Entry> {
        self.points().entries.iter().take(most).cloned().collect()
    }

    fn staircase(&self) -> Option<Arc<Staircase>> {
        Some(self.points().staircase.clone())
    }

    fn check_size(&self) -> Result<()> {
        let fits = self.points().entries.len() <= MAX_POINTS;
        ensure!(
            fits,
            TooLarge,
            "the front is past the limit of {MAX_POINTS} points; add a test that narrows it"
        );
        Ok(())
    }
}
