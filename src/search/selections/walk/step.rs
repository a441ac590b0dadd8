//! What a worker does at a node.

use super::prepared::Prepared;
use super::walker::Walker;
use super::whole;
use crate::engine::signals::Signals;
use crate::engine::span::END;
use crate::engine::subtrees::{self, Step};
use crate::search::selections::bounds::Potential;
use crate::search::selections::model::tree::shape::{LEAF, first_pick, key};

/// The bytes of matches after which a worker hands in.
pub(super) const FULL: usize = 1 << 18;

impl Walker<'_> {
    /// Whether the bounds show that no child from `item` on holds a result.
    #[inline]
    fn is_hopeless(&mut self, item: usize) -> bool {
        if self.deadlines.is_late(item) && self.shared.heeds_deadlines {
            self.found.late += 1;
            return true;
        }
        let Some(((cheapest, account), others)) = self.bounds.split_first_mut() else {
            return false;
        };
        let mut potential = cheapest.potential(&self.node, item, &self.incumbent);
        account.settled += u64::from(potential == Potential::Nothing);
        potential = potential.min(if self.incumbent.is_unbeatable {
            Potential::Tie
        } else {
            Potential::Open
        });
        if potential != Potential::Nothing && !others.is_empty() {
            let is_trusting = self.hints.trusts_bounds();
            for (bound, account) in
                others.iter_mut().filter(|(bound, _)| is_trusting || !bound.is_dear())
            {
                potential = potential.min(bound.potential(&self.node, item, &self.incumbent));
                let effort = bound.take_effort();
                self.found.effort += effort;
                self.hints.credit -= effort as i64;
                account.effort += effort;
                if potential == Potential::Nothing {
                    account.settled += 1;
                    if !bound.is_dear() {
                        break;
                    }
                    let tails = self
                        .stage
                        .tails
                        .tails(self.node.level(), item)
                        .filter(|_| !self.shared.judges_singly());
                    self.hints
                        .reward(tails.map_or(1_000_000, |tails| tails.len() as i64 / 2 + 100));
                    break;
                }
            }
        }
        potential == Potential::Nothing || (potential == Potential::Tie && self.loses_ties(item))
    }

    /// Settles all the children from `item` on, if there is a way to.
    #[inline]
    fn settle(&mut self, item: usize, signals: &Signals) -> bool {
        let shared = self.shared;
        let level = self.node.level();
        let is_whole = shared.counts_wholes
            && whole::passes(shared, &self.node, item, &self.incumbent.to_reach);
        if is_whole && self.found.wholes.add(&shared.tree, level, item, &|| signals.stop_is_due()) {
            self.found.whole += 1;
            return true;
        }
        let is_looked_up = self.look_up(item) || self.look_up_batch(item);
        self.found.looked_up += u64::from(is_looked_up);
        is_looked_up || self.scan(item)
    }
}

impl subtrees::Walker for Walker<'_> {
    #[inline]
    fn step(&mut self, from: u64, to: u64, signals: &Signals) -> Step {
        let tree = &self.shared.tree;
        let level = self.node.level();
        let (least, most) = tree.sizes(level);
        let (item, allowed) = first_pick(from.max(key(self.node.next_item(tree), u32::MAX)));
        let item = if most == 0 { tree.items() } else { item.min(tree.items()) };
        self.found.steps += 1;
        self.refresh_incumbent();
        if tree.capacity[item] < least || self.is_hopeless(item) {
            return Step::Reached(to);
        }
        let mut owned = self.node.depth() >= self.owned_from;
        if !owned {
            let passes_whole =
                || whole::passes(self.shared, &self.node, item, &self.incumbent.to_reach);
            match self.dealer.owns(&self.node.picks, level, item, passes_whole) {
                Some(false) => return Step::Reached(to),
                verdict => owned = verdict.is_some(),
            }
        }
        if item == tree.items() {
            debug_assert!(owned);
            if to > LEAF {
                self.visit_node();
            }
            return Step::Reached(to);
        }
        let (fewest, greatest) = tree.units(item, level);
        let wants_all = owned && to == END && u64::from(allowed) >= greatest;
        if wants_all && self.settle(item, signals) {
            return Step::Reached(END);
        }
        let units = greatest.min(allowed.into()) as u32;
        if u64::from(units) < fewest {
            return Step::Reached(key(item + 1, u32::MAX));
        }
        if key(item, units) >= to {
            return Step::Reached(to);
        }
        // Only a part of the last child may be wanted, so that one cannot be swept.
        let sweepable = key(item, units)..if to == END { END } else { to - 1 };
        if let Some(reached) =
            (owned && !sweepable.is_empty()).then(|| self.sweep(sweepable)).flatten()
        {
            return Step::Reached(reached.min(to));
        }
        let Prepared { budgets, inequalities, .. } = self.shared;
        let fitting =
            budgets.first_fitting(inequalities, &self.node, &self.incumbent.to_reach, item);
        if fitting > item {
            self.found.unfitting += 1;
            self.found.effort +=
                if fitting < tree.items() { (fitting - item) as u64 / 2 } else { 0 };
            return Step::Reached(key(fitting, u32::MAX).min(to));
        }
        self.node.enter(&self.shared.inequalities, item, units);
        self.deadlines.pick((item as u32, units), 1);

        if self.owned_from >= self.node.depth() {
            self.owned_from = if owned { self.node.depth() } else { usize::MAX };
        }
        Step::Entered(key(item, units))
    }

    #[inline]
    fn leave(&mut self) {
        if let Some(&pick) = self.node.picks.last() {
            self.deadlines.pick(pick, -1);
        }
        self.node.leave();
    }

    #[inline]
    fn is_full(&self) -> bool {
        self.found.findings.bytes() + 4 * self.found.by_gain.len() >= FULL
            || self.effort() >= self.allowed
    }
}
