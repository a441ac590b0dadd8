//! What a walker keeps from one step to the next, so as not to allocate.

use super::scan::{formulas, tails};
use crate::search::language::exact::pick::Pick;

#[derive(Default)]
pub(super) struct Scratch {
    /// By scanned inequality: what a tail must add.
    pub residuals: Vec<i64>,
    pub tails: tails::Scratch,
    pub formulas: formulas::Scratch,
    /// Hits by their promise, and their places.
    pub candidates: Vec<(i64, usize)>,
    pub heads: Vec<Head>,
    pub rival: Rival,
}

/// A head's level, the number of its tails, and the least and the most that one must add.
#[derive(Clone, Copy)]
pub(super) struct Head {
    pub level: u64,
    pub tails: usize,
    pub window: (i64, i64),
}

/// The incumbent, as far as the tie rule needs it. A core may have few of the rows.
#[derive(Default)]
pub(super) struct Rival {
    pub version: u64,
    /// Its picks of the rows that have items.
    pub picks: Vec<Pick>,
    /// The first other row in which it differs from the tree's selections, and whether they lose by that.
    pub parting: Option<(u32, bool)>,
}
