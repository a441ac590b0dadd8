//! One worker's state.

use super::dealer::{Dealer, Shard};
use super::prepared::Prepared;
use super::whole::Wholes;
use crate::search::bounds::Bound;
use crate::search::goals::incumbent::Incumbent;
use crate::search::goals::{Findings, Keeper};
use crate::search::model::node::Node;
use crate::search::scan::lookup::Lookup;
use crate::search::scan::{formulas, tails};
use std::sync::Arc;

pub(crate) struct Walker<'a> {
    pub(super) shared: &'a Prepared<'a>,
    pub(super) keeper: &'a dyn Keeper,
    pub(super) lookup: Option<Arc<Lookup>>,
    pub(super) node: Node,
    pub(super) bounds: Vec<Box<dyn Bound + 'a>>,
    pub(super) incumbent: Incumbent,
    pub(super) dealer: Dealer<'a>,
    /// The depth from which the nodes on the path are wholly in this shard.
    pub(super) owned_from: usize,
    pub(super) habits: Habits,
    pub(super) found: Found,
    pub(super) scratch: Scratch,
}

/// What recent steps suggest about the next. None of it changes a result.
#[derive(Default)]
pub(super) struct Habits {
    /// The last scan met selections that only tied with the incumbent, and lost.
    pub tying: bool,
    /// The sweeps in a row that settled nothing.
    pub failed_sweeps: u32,
    /// The chances to sweep that are to be let pass because of those.
    pub sweeps_to_skip: u32,
}

/// What has been done since the last handing in.
#[derive(Default)]
pub(super) struct Found {
    pub findings: Findings,
    /// Matches that were counted in bulk, tail by tail and subtree by subtree.
    pub tails: u128,
    pub wholes: Wholes,
    pub steps: u64,
}

#[derive(Default)]
pub(super) struct Scratch {
    /// By scanned inequality: what a tail must add.
    pub residuals: Vec<i64>,
    pub tails: tails::Scratch,
    pub formulas: formulas::Scratch,
    /// Hits by their promise, and their places.
    pub candidates: Vec<(i64, usize)>,
}

impl<'a> Walker<'a> {
    pub fn new(shared: &'a Prepared<'a>, shard: Shard, keeper: &'a dyn Keeper) -> Self {
        let Prepared { tree, inequalities, sizes, course, model, .. } = shared;
        Self {
            shared,
            keeper,
            lookup: None,
            node: Node::root(tree, inequalities),
            bounds: shared.bounds.iter().map(|table| table.bound(tree)).collect(),
            incumbent: Incumbent::new(None, 0, inequalities),
            dealer: Dealer::new((shard, course.dealing), tree, sizes, &model.outline.space),
            owned_from: if shard == Shard::WHOLE { 0 } else { usize::MAX },
            habits: Habits::default(),
            found: Found::default(),
            scratch: Scratch::default(),
        }
    }

    /// Takes what has been found since the last call, and the effort that it took: about the
    /// nanoseconds of a quiet machine.
    pub fn hand_in(&mut self) -> (Findings, u64) {
        debug_assert_eq!(self.node.depth(), 0);
        let Found { findings, tails, wholes, steps } = &mut self.found;
        let mut findings = std::mem::take(findings);
        findings.matches += wholes.take() + std::mem::take(tails);
        let tails_per_nanosecond = if self.shared.formulas.is_some() { 2 } else { 16 };
        let per_step = if self.lookup.take().is_some() { 60 } else { 30 };
        let effort = per_step * std::mem::take(steps) + findings.evaluated / tails_per_nanosecond;
        (findings, effort)
    }

    #[inline]
    pub(super) fn refresh_incumbent(&mut self) {
        self.incumbent.refresh(&self.shared.cutoff, &self.shared.inequalities);
    }

    /// Notes what each scanned inequality lacks at this node, to reach the incumbent or to beat it.
    #[inline]
    pub(super) fn find_residuals(&mut self, must_beat: bool) {
        let sums = &self.node.sums()[..self.shared.inequalities.tests.end];
        let residuals = self
            .incumbent
            .thresholds(must_beat)
            .iter()
            .zip(sums)
            .map(|(threshold, sum)| threshold - sum);
        self.scratch.residuals.clear();
        self.scratch.residuals.extend(residuals);
    }
}
