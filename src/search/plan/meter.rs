//! Counts a walk's effort, and pauses it when its turn is over.

use crate::engine::signals::Signals;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

pub(crate) struct Meter {
    spent: AtomicU64,
    limit: AtomicU64,
    workers: AtomicU64,
}

impl Meter {
    pub fn starting_at(spent: u64) -> Self {
        Self { spent: spent.into(), limit: u64::MAX.into(), workers: 1.into() }
    }

    /// Of all workers so far.
    pub fn spent(&self) -> u64 {
        self.spent.load(Relaxed)
    }

    /// Starts a turn, which so many workers share.
    pub fn allow(&self, effort: u64, workers: usize) {
        self.workers.store(workers as u64, Relaxed);
        self.limit.store(self.spent().saturating_add(effort), Relaxed);
    }

    /// One worker's share of what is left of the turn: at least 1, so that it makes progress.
    pub fn left(&self) -> u64 {
        /// A smaller share would not repay handing in.
        const SMALLEST: u64 = 200_000;
        let left = self.limit.load(Relaxed).saturating_sub(self.spent()).max(1);
        (left / self.workers.load(Relaxed)).max(left.min(SMALLEST))
    }

    pub fn charge(&self, effort: u64, signals: &Signals) {
        if self.spent.fetch_add(effort, Relaxed) + effort >= self.limit.load(Relaxed) {
            signals.pause();
        }
    }
}
