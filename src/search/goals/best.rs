//! The best k matches.
//!
//! Once it has k, the last of them is the *cutoff*, which every worker prunes by.

use super::Entry;
use super::keeper::Keeper;
use crate::engine::top::{Cutoff, Top};
use std::sync::{Arc, Mutex, PoisonError};

pub(super) struct Best {
    top: Mutex<Top<Entry>>,
    cutoff: Arc<Cutoff<Entry>>,
}

impl Best {
    pub fn new(k: u64, cutoff: Arc<Cutoff<Entry>>) -> Self {
        Self { top: Mutex::new(Top::new(k as usize)), cutoff }
    }
}

impl Keeper for Best {
    fn offer(&self, entry: Entry) {
        let mut top = self.top.lock().unwrap_or_else(PoisonError::into_inner);
        top.offer(entry);
        if let Some(last) = top.cutoff() {
            self.cutoff.tighten(last);
        }
    }

    fn kept(&self, most: usize) -> Vec<Entry> {
        self.top
            .lock()
            .unwrap_or_else(PoisonError::into_inner)
            .entries()
            .take(most)
            .cloned()
            .collect()
    }
}
