//! One worker's state.

use super::aids;
use super::prepared::Prepared;
use super::scan::lookup::Lookup;
use super::scan::stages::Stage;
use super::scratch::Scratch;
use super::whole::Wholes;
use crate::search::goals::{Findings, Keeper};
use crate::search::plan::accounts::Account;
use crate::search::plan::explanation::WALK;
use crate::search::selections::bounds::Bound;
use crate::search::selections::bounds::deadlines::Deadlines;
use crate::search::selections::bounds::incumbent::Incumbent;
use crate::search::selections::model::Gain;
use crate::search::selections::model::tree::dealer::Dealer;
use crate::search::selections::model::tree::node::Node;
use crate::search::store::course::Shard;
use rustc_hash::FxHashMap;
use std::sync::Arc;

pub(crate) struct Walker<'a> {
    pub(super) shared: &'a Prepared<'a>,
    pub(super) keeper: &'a dyn Keeper,
    pub(super) stage: &'a Stage,
    pub(super) lookup: Option<Arc<Lookup>>,
    pub(super) node: Node,
    pub(super) bounds: Vec<(Box<dyn Bound + 'a>, Account)>,
    pub(super) deadlines: Deadlines<'a>,
    pub(super) incumbent: Incumbent,
    pub(super) dealer: Dealer<'a>,
    /// The depth from which the nodes on the path are wholly in this shard.
    pub(super) owned_from: usize,
    pub(super) hints: Hints,
    pub(super) found: Found,
    pub(super) scratch: Scratch,
    /// The effort after which it hands in.
    pub(super) allowed: u64,
}

/// What recent steps suggest about the next. None of it changes a result.
#[derive(Default)]
pub(super) struct Hints {
    /// The last scan met selections that only tied with the incumbent, and lost.
    pub tying: bool,
    pub sweeps: Backoff,
    pub batches: Backoff,
    /// About the effort that the dearer bounds have saved, less what they have cost.
    pub credit: i64,
    chances: u32,
}

/// Lets more and more chances pass at something that keeps failing.
#[derive(Default)]
pub(super) struct Backoff {
    failures: u32,
    to_skip: u32,
}

impl Backoff {
    #[inline]
    pub fn is_due(&mut self) -> bool {
        let is_due = self.to_skip == 0;
        self.to_skip -= u32::from(!is_due);
        is_due
    }

    #[inline]
    pub fn note(&mut self, succeeded: bool) {
        self.to_skip = if succeeded { 0 } else { (1 << (self.failures / 2)) - 1 };
        self.failures = if succeeded { 0 } else { (self.failures + 1).min(12) };
    }
}

impl Hints {
    const MOST_CREDIT: i64 = 20_000_000;

    /// Whether to ask the dearer bounds. Those that do not pay are only tried now and then.
    #[inline]
    pub fn trusts_bounds(&mut self) -> bool {
        self.chances = self.chances.wrapping_add(1);
        self.credit = self.credit.max(-1_000_000);
        self.credit > -500_000 || self.chances.is_multiple_of(31)
    }

    #[inline]
    pub fn reward(&mut self, saved: i64) {
        self.credit = (self.credit + saved).min(Self::MOST_CREDIT);
    }
}

/// What has been done since the last handing in.
#[derive(Default)]
pub(super) struct Found {
    pub findings: Findings,
    /// Matches that were counted in bulk, tail by tail and subtree by subtree.
    pub tails: u128,
    pub wholes: Wholes,
    /// In a tally of a linear statistic, matches by its sum of words.
    pub by_gain: FxHashMap<i64, u64>,
    pub steps: u64,
    /// That of the dearer bounds.
    pub effort: u64,
    /// The subtrees that each of these aids has settled.
    pub late: u64,
    pub unfitting: u64,
    pub whole: u64,
    pub looked_up: u64,
}

impl<'a> Walker<'a> {
    pub fn new(shared: &'a Prepared<'a>, shard: Shard, keeper: &'a dyn Keeper) -> Self {
        let Prepared { tree, inequalities, .. } = shared;
        Self {
            shared,
            keeper,
            stage: shared.stages.current(),
            lookup: None,
            node: Node::root(tree, inequalities),
            bounds: shared
                .bounds
                .iter()
                .map(|(_, table)| (table.bound(tree, inequalities), Account::default()))
                .collect(),
            deadlines: Deadlines::new(&shared.sparse),
            incumbent: Incumbent {
                front: keeper.staircase(),
                ..Incumbent::new(None, 0, inequalities)
            },
            dealer: shared.dealer(shard),
            owned_from: if shard == Shard::WHOLE { 0 } else { usize::MAX },
            hints: Hints::default(),
            found: Found::default(),
            scratch: Scratch::default(),
            allowed: u64::MAX,
        }
    }

    pub(super) fn move_to(&mut self, stage: &'a Stage) {
        if !std::ptr::eq(self.stage, stage) {
            // That scratch is laid out as the tails are.
            self.stage = stage;
            self.scratch.formulas = Default::default();
        }
    }

    /// Since the last handing in: about the nanoseconds of a quiet machine.
    #[inline]
    pub(super) fn effort(&self) -> u64 {
        let Found { findings, steps, effort, .. } = &self.found;
        let per_step =
            if self.lookup.is_some() { 60 } else { 28 } + 2 * self.node.sums().len() as u64;
        per_step * steps
            + effort
            + (findings.evaluated >> if self.stage.formulas.is_some() { 1 } else { 4 })
    }

    /// Takes what has been found since the last call, and the effort that it took.
    pub fn hand_in(&mut self) -> (Findings, u64) {
        debug_assert_eq!(self.node.depth(), 0);
        let effort = self.effort();
        self.settle_accounts(effort);
        self.found.steps = 0;
        self.found.effort = 0;
        self.lookup = None;
        let Found { findings, tails, wholes, by_gain, .. } = &mut self.found;
        let mut findings = std::mem::take(findings);
        findings.matches += wholes.take() + std::mem::take(tails);
        if let Gain::Linear(gain) = &self.shared.model.gain {
            let value = |words| gain.at(self.shared.inequalities.all[0].exact(words));
            for (words, matches) in by_gain.drain() {
                findings.tally.add(value(words), matches.into());
            }
        }
        (findings, effort)
    }

    fn settle_accounts(&mut self, mut effort: u64) {
        let Prepared { bounds, accounts, .. } = self.shared;
        for ((name, _), (_, account)) in bounds.iter().zip(&mut self.bounds) {
            effort -= account.effort;
            accounts.add(name, std::mem::take(account));
        }
        accounts.charge(WALK, effort);
        let Found { late, unfitting, whole, looked_up, .. } = &mut self.found;
        let names =
            [aids::DEADLINES.name, aids::BUDGETS.name, aids::WHOLES.name, aids::LOOKUPS.name];
        for (name, settled) in names.into_iter().zip([late, unfitting, whole, looked_up]) {
            accounts.add(name, Account { effort: 0, settled: std::mem::take(settled) });
        }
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
