//! Settles all the tails of a node at once, and decides on those that come through.
//!
//! The scan compares words, which may be rounded. A tail that comes through is judged exactly here before it
//! becomes a match.

use super::scan::kernel::places;
use super::scan::layout::Layout;
use super::scan::polynomials::Batch;
use super::walker::Walker;
use crate::search::goals::Entry;
use crate::search::language::exact::pick::Pick;
use crate::search::selections::bounds::enclosure::Target;
use crate::search::selections::model::Gain;
use std::collections::BinaryHeap;
use std::ops::Range;

/// The effort of a formula's value in fractions.
const EXACT_EFFORT: u64 = 500;

/// What the sums of words say of a selection's linear tests.
#[derive(Clone, Copy, PartialEq)]
enum Verdict {
    Fails,
    Unsure,
    Passes,
}

/// An integer that is in the order of the `f64`s. An unknown ceiling is the highest.
fn promise(ceiling: f64) -> i64 {
    let bits = if ceiling.is_nan() { f64::INFINITY } else { ceiling + 0.0 }.to_bits() as i64;
    bits ^ ((bits >> 63) & i64::MAX)
}

impl Walker<'_> {
    /// For the current node with a tail that adds `tail(inequality)`.
    #[inline]
    fn verdict(&self, tail: impl Fn(usize) -> i64) -> Verdict {
        let inequalities = &self.shared.inequalities;
        let sum = |index| self.node.sums()[index] + tail(index);
        let mut sure = inequalities.sparse_are_exact
            && inequalities.excluded.iter().all(|(index, sums)| !sums.contains(&sum(*index)));
        for index in 0..inequalities.tests.end {
            let slack = sum(index) - self.incumbent.to_reach[index];
            if slack < 0 {
                return Verdict::Fails;
            }
            sure &= slack >= inequalities.all[index].rounding || index < inequalities.tests.start;
        }
        if sure { Verdict::Passes } else { Verdict::Unsure }
    }

    /// Takes the current node as a selection.
    pub(super) fn visit_node(&mut self) {
        self.found.findings.evaluated += 1;
        self.decide(self.verdict(|_| 0));
    }

    /// Takes the selection in the node's picks: this is where every match is made.
    fn decide(&mut self, verdict: Verdict) {
        let shared = self.shared;
        let picks = &self.node.picks;
        let holds = |rows: Vec<Pick>| {
            shared.model.constraints.iter().all(|constraint| constraint.holds(&rows))
        };
        self.found.steps += 1;
        if verdict == Verdict::Fails
            || !self.deadlines.are_met_with(&picks[self.node.depth()..])
            || (verdict == Verdict::Unsure && !holds(shared.rows(picks)))
        {
            return;
        }
        self.found.steps += 4 + (picks.len() * shared.model.aggregates.len()) as u64;
        let judged = self.stage.formulas.as_ref().map(|formulas| {
            formulas.judge(
                shared.model,
                &mut self.scratch.formulas,
                picks,
                || shared.rows(picks),
                self.incumbent.target(),
            )
        });
        let (gain, second) = match (judged, &shared.model.gain) {
            (Some(None), _) => return,
            (Some(Some(Some(gains))), _) => {
                self.found.effort += EXACT_EFFORT;
                gains
            }
            (_, Gain::Linear(gain)) => (gain.value(&shared.rows(picks)), None),
            _ => return self.keeper.take(picks, &mut self.found.findings),
        };
        if self.keeper.tallies() {
            self.found.findings.tally.add(gain, 1u32.into());
            self.found.steps += 8;
            return;
        }
        let entry = Entry { gain, second, picks: shared.rows(picks) };
        if !shared.model.differs(&entry.picks) {
            return;
        }
        self.found.steps += 8 + (entry.picks.len() + picks.len()) as u64 / 2;
        // The incumbent itself is offered too: a scout may have found it, and this list must have it.
        match &self.incumbent.entry {
            Some(incumbent) if entry > *incumbent => {
                self.hints.tying |= entry.gain == incumbent.gain
            }
            _ => self.keeper.offer(entry),
        }
        self.refresh_incumbent();
        self.incumbent.front = self.keeper.staircase();
    }

    /// Decides on the node with the tail at this place. `verdict` is given the tail's picks.
    #[inline]
    fn decide_tail(
        &mut self,
        layout: &Layout,
        place: usize,
        verdict: impl FnOnce(&Self, &[Pick]) -> Verdict,
    ) {
        let head = self.node.depth();
        layout.decode(self.node.level(), place, &mut self.node.picks);
        self.decide(verdict(self, &self.node.picks[head..]));
        self.node.picks.truncate(head);
    }

    /// Scans the tails from `item` on, if they are in the table.
    #[inline]
    pub(super) fn scan(&mut self, item: usize) -> bool {
        let shared = self.shared;
        let table = &self.stage.tails;
        let level = self.node.level();
        let Some(tails) = table.tails(level, item) else { return false };
        self.found.findings.evaluated += tails.len() as u64;
        if shared.counts_around_exclusions {
            self.count_around_exclusions(&tails);
            return true;
        }
        let must_beat = self.hints.tying && self.loses_ties(item);
        self.find_residuals(must_beat);
        let residuals = &self.scratch.residuals;
        let scratch = &mut self.scratch.tails;
        // The kernel may count on its own, unless it could pass a tail that rounding has helped.
        let counts = shared.counts_tails
            && residuals.iter().zip(&shared.inequalities.all).enumerate().all(
                |(index, (&residual, inequality))| {
                    table.same_threshold(level, index, residual, residual + inequality.rounding)
                },
            );
        if counts {
            self.found.tails +=
                u128::from(table.scan::<true>(shared.isa, (level, &tails), residuals, scratch));
        } else {
            table.scan::<false>(shared.isa, (level, &tails), residuals, scratch);
        }
        if !scratch.hits.is_empty() {
            self.hints.tying = must_beat;
            self.follow_up(item, tails, must_beat);
        }
        true
    }

    /// Decides on the hits of a scan.
    #[inline(never)]
    fn follow_up(&mut self, item: usize, tails: Range<usize>, must_beat: bool) {
        let shared = self.shared;
        let table = &self.stage.tails;
        let start = tails.start;
        let mut hits = std::mem::take(&mut self.scratch.tails.hits);
        let filtered = self.stage.formulas.as_ref().is_none_or(|formulas| {
            let ties_lose = must_beat && matches!(shared.model.gain, Gain::Formula(_));
            let to_beat =
                self.incumbent.entry.as_ref().filter(|_| ties_lose).map(|entry| &entry.gain);
            let batch = Batch { head: &self.node.picks, level: self.node.level(), item, tails };
            let target = Target { to_beat, ..self.incumbent.target() };
            formulas.filter(
                shared.model,
                shared.isa,
                (&table.layout, &batch),
                &mut self.scratch.formulas,
                target,
                &mut hits,
            )
        });
        // Whether a tail that passes the scanned inequalities is a match.
        let are_matches = filtered && shared.inequalities.sparse.is_empty();
        let counts = are_matches && self.keeper.only_counts();
        let tallies = are_matches
            && self.keeper.tallies()
            && matches!(shared.model.gain, Gain::Linear(_))
            && shared.inequalities.all[0].rounding == 0;
        let take = |this: &mut Self, place: usize| match this
            .verdict(|index| table.words[index][start + place])
        {
            Verdict::Fails => {}
            Verdict::Passes if counts => this.found.tails += 1,
            Verdict::Passes if tallies => {
                *this
                    .found
                    .by_gain
                    .entry(this.node.sums()[0] + table.words[0][start + place])
                    .or_default() += 1
            }
            verdict => this.decide_tail(&table.layout, place, |_, _| verdict),
        };
        self.found.steps +=
            hits.len() as u64 * if self.keeper.only_counts() || tallies { 8 } else { 1 };
        match shared.model.gain {
            _ if shared.model.outline.aim.top().is_none() => {
                places(&hits).for_each(|place| take(self, place))
            }
            Gain::Linear(_) => {
                let head = self.node.sums()[0];
                let gains =
                    places(&hits).map(|place| (head + table.words[0][start + place], place));
                let least = self.incumbent.thresholds(must_beat)[0];
                self.scratch.candidates.extend(gains.filter(|&(gain, _)| gain >= least));
                self.take_best_first(|this| this.incumbent.to_reach[0], take);
            }
            Gain::Formula(_) if filtered => {
                let ceilings = &self.scratch.formulas.ceilings;
                self.scratch
                    .candidates
                    .extend(places(&hits).map(|place| (promise(ceilings[place]), place)));
                self.take_best_first(|this| promise(this.incumbent.floor), take);
            }
            _ => places(&hits).for_each(|place| take(self, place)),
        }
        self.scratch.tails.hits = hits;
    }

    /// The best candidate raises the incumbent, and the rest may then fall below the `least` promise.
    fn take_best_first(&mut self, least: impl Fn(&Self) -> i64, take: impl Fn(&mut Self, usize)) {
        let mut candidates = BinaryHeap::from(std::mem::take(&mut self.scratch.candidates));
        while let Some((_, place)) = candidates.pop().filter(|&(promise, _)| promise >= least(self))
        {
            take(self, place);
        }
        candidates.clear();
        self.scratch.candidates = candidates.into_vec();
    }

    /// Finds the matches among the tails from `item` on in the sorted table, unless they are not
    /// there or are so many that scanning is faster.
    #[inline]
    pub(super) fn look_up(&mut self, item: usize) -> bool {
        let (shared, level, Some(lookup)) = (self.shared, self.node.level(), &self.lookup) else {
            return false;
        };
        let Some(len) = lookup.layout.tails(level, item).map(|tails| tails.len()) else {
            return false;
        };
        let rounding = shared.inequalities.all[lookup.window.0].rounding;
        let (least, most) = self.window(lookup);
        let (entries, exact) = lookup.find(level, least, most);
        let (all, mask) = lookup.places(level);
        let ours = entries.iter().map(|entry| (entry & mask) as usize).filter(|&place| place < len);
        if exact
            && rounding == 0
            && shared.counts_by_lookup()
            && (len == all || entries.len() <= len / 32)
        {
            self.found.tails += if len == all { entries.len() } else { ours.count() } as u128;
            return true;
        }
        if entries.len() > 2 + len / 4096 {
            return false;
        }
        let mut found: Vec<usize> = ours.collect();
        if found.is_empty() {
            return true;
        }
        found.sort_unstable();
        self.found.findings.evaluated += found.len() as u64;
        let lookup = lookup.clone();
        for place in found.into_iter().rev() {
            self.decide_tail(&lookup.layout, place, |this, tail| {
                let word = |index: usize, &(item, units): &Pick| {
                    shared.inequalities.all[index].words[item as usize] * i64::from(units)
                };
                this.verdict(|index| tail.iter().map(|pick| word(index, pick)).sum())
            });
        }
        true
    }
}
