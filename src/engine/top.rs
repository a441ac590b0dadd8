//! The best k so far, and the cutoff that workers share.

use super::sync::Mutex;
use super::sync::atomic::{AtomicU64, Ordering};
use crossbeam::utils::CachePadded;
use std::collections::BTreeSet;
use std::sync::PoisonError;

/// The `k` least entries that have been offered. Offering one twice is harmless, so work may be
/// done again after a resumption.
#[derive(Debug)]
pub(crate) struct Top<T> {
    k: usize,
    entries: BTreeSet<T>,
}

impl<T: Ord> Top<T> {
    pub fn new(k: usize) -> Self {
        Self { k, entries: BTreeSet::new() }
    }

    pub fn offer(&mut self, entry: T) {
        if self.entries.insert(entry) && self.entries.len() > self.k {
            self.entries.pop_last();
        }
    }

    /// The last entry of a full list. No greater one can ever enter.
    pub fn cutoff(&self) -> Option<&T> {
        self.entries.last().filter(|_| self.entries.len() == self.k)
    }

    /// Best first.
    pub fn entries(&self) -> impl Iterator<Item = &T> {
        self.entries.iter()
    }

    pub fn into_entries(self) -> Vec<T> {
        self.entries.into_iter().collect()
    }
}

/// The least cutoff of any list, here or in another process. Workers keep copies, and watch the
/// version, which costs them one read of a word that is rarely written.
pub(crate) struct Cutoff<T> {
    entry: Mutex<Option<T>>,
    version: CachePadded<AtomicU64>,
}

impl<T> Default for Cutoff<T> {
    fn default() -> Self {
        Self { entry: Mutex::new(None), version: Default::default() }
    }
}

impl<T: Ord + Clone> Cutoff<T> {
    pub fn tighten(&self, entry: &T) {
        let mut current = self.entry.lock().unwrap_or_else(PoisonError::into_inner);
        if current.as_ref().is_none_or(|current| entry < current) {
            *current = Some(entry.clone());
            self.version.fetch_add(1, Ordering::Relaxed);
        }
    }

    /// It is 0 until there is a cutoff.
    #[inline]
    pub fn version(&self) -> u64 {
        self.version.load(Ordering::Relaxed)
    }

    pub fn get(&self) -> Option<T> {
        self.entry.lock().unwrap_or_else(PoisonError::into_inner).clone()
    }
}

/// Orders by score, the highest first, and then by place.
#[derive(Clone, Debug, serde::Serialize, serde::Deserialize)]
pub(crate) struct Ranked<S, P, T> {
    pub score: S,
    pub place: P,
    pub item: T,
}

impl<S: PartialOrd, P: Ord, T> Ord for Ranked<S, P, T> {
    fn cmp(&self, other: &Self) -> std::cmp::Ordering {
        let by_score = other.score.partial_cmp(&self.score).filter(|order| order.is_ne());
        by_score.unwrap_or_else(|| self.place.cmp(&other.place))
    }
}

impl<S: PartialOrd, P: Ord, T> PartialOrd for Ranked<S, P, T> {
    fn partial_cmp(&self, other: &Self) -> Option<std::cmp::Ordering> {
        Some(self.cmp(other))
    }
}

impl<S: PartialOrd, P: Ord, T> PartialEq for Ranked<S, P, T> {
    fn eq(&self, other: &Self) -> bool {
        self.cmp(other).is_eq()
    }
}

impl<S: PartialOrd, P: Ord, T> Eq for Ranked<S, P, T> {}
