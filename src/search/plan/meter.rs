//! Counts a walk's effort, and pauses it when its turn is over.

use crate::engine::signals::Signals;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

pub(crate) struct Meter {
    spent: AtomicU64,
    limit: AtomicU64,
}

impl Meter {
    pub fn starting_at(spent: u64) -> Self {
        Self { spent: spent.into(), limit: u64::MAX.into() }
    }

    /// Of all workers so far.
    pub fn spent(&self) -> u64 {
        self.spent.load(Relaxed)
    }

    /// Starts a turn.
    pub fn allow(&self, effort: u64) {
        self.limit.store(self.spent().saturating_add(effort), Relaxed);
    }

    /// What is left of the turn: at least 1, so that every worker makes progress.
    pub fn left(&self) -> u64 {
        self.limit.load(Relaxed).saturating_sub(self.spent()).max(1)
    }

    pub fn charge(&self, effort: u64, signals: &Signals) {
        if self.spent.fetch_add(effort, Relaxed) + effort >= self.limit.load(Relaxed) {
            signals.pause();
        }
    }
}
