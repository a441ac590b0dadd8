//! The scan's tables, in stages that grow with the effort spent.
//!
//! The largest take tens of milliseconds to build, and pruning ends most searches sooner. So a walk
//! starts with small ones, and moves on each time that it has spent about what the next would cost.
//! No table changes a result or an order.

use super::formulas::Formulas;
use super::tails::Tails;
use std::sync::{Mutex, OnceLock};

/// How many times as large each stage is as the one before.
const GROWTH: usize = 8;
const STAGES: usize = 4;

/// What the tails of a head are settled with.
pub(crate) struct Stage {
    pub tails: Tails,
    pub formulas: Option<Formulas>,
}

pub(crate) struct Stages {
    /// The most bytes of each, and the stage once it is built; smallest first. The first always is.
    all: Vec<(usize, OnceLock<Stage>)>,
    /// The worker that builds holds it.
    building: Mutex<()>,
}

impl Stages {
    /// None but the last has fewer than `least` bytes, and that one has `most`.
    pub fn new((least, most): (usize, usize), build: impl FnOnce(usize) -> Stage) -> Self {
        let smaller = |bytes: &usize| Some(bytes / GROWTH).filter(|&bytes| bytes >= least);
        let sizes = std::iter::successors(Some(most), smaller).take(STAGES);
        let mut all = Vec::from_iter(sizes.map(|bytes| (bytes, OnceLock::new())));
        all.reverse();
        all[0].1 = build(all[0].0).into();
        Self { all, building: Mutex::new(()) }
    }

    /// The largest so far.
    pub fn current(&self) -> &Stage {
        self.all.iter().rev().find_map(|(_, stage)| stage.get()).expect("the first is built")
    }

    /// The effort that earns each. A byte takes about a nanosecond, and few tables take all that they may.
    pub fn prices(&self) -> impl DoubleEndedIterator<Item = u64> + ExactSizeIterator {
        self.all.iter().map(|(bytes, _)| *bytes as u64 / 2)
    }

    /// Builds the largest that `effort` has earned, unless another worker is building.
    pub fn grow(&self, effort: u64, build: impl FnOnce(usize) -> Stage) {
        if let Some(earned) = self.prices().rposition(|price| price <= effort)
            && let (bytes, stage) = &self.all[earned]
            && let Ok(_building) = self.building.try_lock()
        {
            stage.get_or_init(|| build(*bytes));
        }
    }
}
