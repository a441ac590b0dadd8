//! The best selections so far, which all workers share.

use crate::number::Value;
use crate::search::model::{Pick, pick_order};
use crossbeam::utils::CachePadded;
use serde::{Deserialize, Serialize};
use std::cmp::Ordering;
use std::collections::BTreeSet;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::sync::{Mutex, MutexGuard, PoisonError};

/// A match and its gain. The better of two is the lesser.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Entry {
    pub gain: Value,
    /// Picks of rows.
    pub picks: Vec<Pick>,
}

impl Eq for Entry {}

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

/// Offering a match twice is harmless, so work may be redone after a resumption.
pub(crate) struct Best {
    top: usize,
    state: Mutex<State>,
    /// Changes whenever the bar does.
    version: CachePadded<AtomicU64>,
}

#[derive(Default)]
struct State {
    entries: BTreeSet<Entry>,
    /// What a match must beat to matter: the last of a full list, here or in another process.
    bar: Option<Entry>,
}

impl Best {
    pub fn new(top: u64) -> Self {
        Self { top: top as usize, state: Mutex::default(), version: Default::default() }
    }

    fn lock(&self) -> MutexGuard<'_, State> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn offer(&self, entry: Entry) {
        let mut state = self.lock();
        state.entries.insert(entry);
        if state.entries.len() > self.top {
            state.entries.pop_last();
        }
        let last = state.entries.last().filter(|_| state.entries.len() == self.top).cloned();
        drop(state);
        last.into_iter().for_each(|last| self.raise_bar(last));
    }

    pub fn raise_bar(&self, bar: Entry) {
        let mut state = self.lock();
        if state.bar.as_ref().is_none_or(|old| bar < *old) {
            state.bar = Some(bar);
            self.version.fetch_add(1, Relaxed);
        }
    }

    #[inline]
    pub fn version(&self) -> u64 {
        self.version.load(Relaxed)
    }

    pub fn bar(&self) -> Option<Entry> {
        self.lock().bar.clone()
    }

    pub fn entries(&self) -> Vec<Entry> {
        self.lock().entries.iter().cloned().collect()
    }
}
