//! When to build a [`Lookup`], and how large.
//!
//! These tables are far larger than those that are scanned, and take seconds to build. Pruning may
//! finish the search long before that. So a search starts without one, and builds one four times as
//! large each time that it has spent as much effort as the building would. Effort is counted, not
//! timed, so a busy machine builds the same tables. No table changes a result or an order.

use super::lookup::{Lookup, Window};
use crate::engine::signals::Signals;
use crate::search::plan::settings::Settings;
use crate::search::selections::model::tree::inequalities::Inequalities;
use crate::search::selections::model::tree::shape::Tree;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::sync::{Arc, Mutex, PoisonError};

/// Eight for the entry, and at most two for its share of the buckets.
const BYTES_PER_ENTRY: u64 = 10;

pub(crate) struct Lookups {
    current: Mutex<Option<Arc<Lookup>>>,
    /// The size last tried. The worker that builds holds the lock.
    tried: Mutex<usize>,
    /// The sizes to build, largest first.
    sizes: Vec<usize>,
    effort_per_entry: u64,
    /// While there are any, it has no table.
    loans: AtomicUsize,
}

/// Another use of the look-ups' memory.
pub(crate) struct Loan<'a>(&'a Lookups);

impl Drop for Loan<'_> {
    fn drop(&mut self) {
        self.0.loans.fetch_sub(1, Relaxed);
    }
}

impl Lookups {
    pub fn new(space: f64, bytes: u64, settings: &Settings) -> Self {
        // A table is built while the last one, a quarter of its size, is still in use.
        let affordable = (bytes / BYTES_PER_ENTRY / 5 * 4).min(1 << 30) as usize;
        // Past √space entries the table costs more than the heads do. The rest is for its blocks.
        let useful = (1.25 * space.sqrt() + 256.0) as usize;
        let largest = affordable.min(useful);
        let sizes = std::iter::successors(Some(largest), |size| Some(size / 4));
        let sizes = sizes.take_while(|&size| size >= settings.smallest_lookup).collect();
        Self {
            current: Mutex::new(None),
            tried: Mutex::new(0),
            sizes,
            loans: AtomicUsize::new(0),
            effort_per_entry: settings.effort_per_entry,
        }
    }

    /// The effort that earns each.
    pub fn prices(&self) -> impl Iterator<Item = u64> {
        self.sizes.iter().map(|&size| size as u64 * self.effort_per_entry)
    }

    /// Drops the table, and builds none for as long as the loan lasts. No worker may be running.
    pub fn lend(&self) -> Loan<'_> {
        self.loans.fetch_add(1, Relaxed);
        *self.current.lock().unwrap_or_else(PoisonError::into_inner) = None;
        *self.tried.lock().unwrap_or_else(PoisonError::into_inner) = 0;
        Loan(self)
    }

    pub fn has_table(&self) -> bool {
        self.current.lock().unwrap_or_else(PoisonError::into_inner).is_some()
    }

    /// The table to use now, after building a new one if `effort` has earned it.
    pub fn get(
        &self,
        model: (&Tree, &Inequalities),
        effort: u64,
        window: impl FnOnce() -> Option<Window>,
        signals: &Signals,
    ) -> Option<Arc<Lookup>> {
        let current = || self.current.lock().unwrap_or_else(PoisonError::into_inner);
        if let Ok(mut tried) = self.tried.try_lock()
            && let Some(&size) =
                self.sizes.iter().find(|&&size| size as u64 * self.effort_per_entry <= effort)
            && size > *tried
            && self.loans.load(Relaxed) == 0
            && let Some(window) = window()
        {
            // If memory runs out, the search goes on with what it has.
            let built = Lookup::new(model, window, size, signals);
            *tried = if signals.stop_is_due() { *tried } else { size };
            if let Some(built) = built {
                *current() = Some(Arc::new(built));
            }
        }
        current().clone()
    }
}
