//! Settles all the tails of a node at once, and decides on those that come through.

use super::Searcher;
use crate::search::goals::best::Entry;
use crate::search::model::inequalities::FAR;
use crate::search::model::{Gain, Goal};
use crate::search::scan::formulas::Target;
use crate::search::scan::kernel::places;
use crate::search::scan::layout::Layout;
use crate::search::scan::polynomials::Batch;
use crate::search::store::journal;
use std::collections::BinaryHeap;

/// What the word sums say of a selection's linear tests.
#[derive(Clone, Copy, PartialEq)]
enum Verdict {
    Fails,
    Unsure,
    Passes,
}

impl Searcher<'_> {
    #[inline]
    fn verdict(&self, sum: impl Fn(usize) -> i64) -> Verdict {
        let sides = &self.plan.sides;
        let mut sure = sides.excluded.iter().all(|(side, hole)| !hole.contains(&sum(*side)));
        for side in 0..sides.tests.end {
            let margin = sum(side) - self.needs[side];
            if margin < 0 {
                return Verdict::Fails;
            }
            sure &= margin >= sides.all[side].rounding || side < sides.tests.start;
        }
        if sure { Verdict::Passes } else { Verdict::Unsure }
    }

    /// Takes the current node as a selection.
    pub(crate) fn visit_node(&mut self) {
        self.decide(self.verdict(|side| self.sums()[side]));
    }

    /// Takes the selection in `picks`: this is where every match is made.
    fn decide(&mut self, verdict: Verdict) {
        let plan = self.plan;
        let holds = |picks| plan.problem.constraints.iter().all(|limit| limit.holds(picks));
        if verdict == Verdict::Fails
            || (verdict == Verdict::Unsure && !holds(&plan.rows(&self.picks)))
        {
            return;
        }
        let floor = self.floor;
        let judged = plan
            .formulas
            .as_ref()
            .map_or(Some(None), |formulas| formulas.judge(&mut self.formulas, &self.picks, floor));
        let Some(gain) = judged else { return };
        match plan.problem.outline.goal {
            Goal::Count => self.matches += 1,
            Goal::All { .. } => journal::encode(&self.picks, &mut self.records),
            Goal::Best { .. } => {
                let picks = plan.rows(&self.picks);
                let gain = if let Gain::Linear(gain) = &plan.problem.gain {
                    gain.value(&picks)
                } else {
                    gain.expect("a formula has been judged")
                };
                let entry = Entry { gain, picks };
                match &self.bar {
                    Some(bar) if entry >= *bar => self.tying |= entry.gain == bar.gain,
                    _ => plan.best.offer(entry),
                }
                self.refresh_bar();
            }
        }
    }

    /// Runs `visit` with one tail added to the picks.
    #[inline]
    fn with_tail(
        &mut self,
        layout: &Layout,
        level: u64,
        place: usize,
        visit: impl FnOnce(&mut Self, usize),
    ) {
        let head = self.picks.len();
        layout.decode(level, place, &mut self.picks);
        visit(self, head);
        self.picks.truncate(head);
    }

    /// Notes what each scanned side lacks at this node, to reach the bar or to beat it.
    #[inline]
    pub(crate) fn find_lacking(&mut self, must_beat: bool) {
        let needs = if must_beat { &self.needs_to_beat } else { &self.needs };
        let sums = &self.sums[self.sums.len() - needs.len()..][..self.plan.sides.tests.end];
        self.residuals.clear();
        self.residuals.extend(needs.iter().zip(sums).map(|(need, sum)| need - sum));
    }

    /// Scans the tails from `item` on, if they are in the table.
    #[inline]
    pub(crate) fn scan(&mut self, level: u64, item: usize) -> bool {
        let (plan, tables) = (self.plan, &self.plan.tails);
        let Some(tails) = tables.tails(level, item) else { return false };
        self.evaluated += tails.len() as u64;
        let must_beat = self.tying && self.loses_ties(level, item);
        self.find_lacking(must_beat);
        // The kernel may count on its own if passing the bars is all there is to it.
        let plain = plan.counts_by_sides()
            && self.residuals.iter().zip(&plan.sides.all).enumerate().all(
                |(index, (&lack, side))| tables.same_bar(level, index, lack, lack + side.rounding),
            );
        let (list, room) = ((level, &tails), &mut self.room);
        if plain {
            self.matches += u128::from(tables.scan::<true>(plan.isa, list, &self.residuals, room));
        } else {
            tables.scan::<false>(plan.isa, list, &self.residuals, room);
        }
        if !self.room.hits.is_empty() {
            self.tying = must_beat;
            self.follow_up(Batch { head: &[], level, item, tails }, must_beat);
        }
        true
    }

    /// Decides on the hits of a scan.
    #[inline(never)]
    fn follow_up(&mut self, batch: Batch, must_beat: bool) {
        let (plan, tables) = (self.plan, &self.plan.tails);
        let mut hits = std::mem::take(&mut self.room.hits);
        let curves_settled = plan.formulas.as_ref().is_none_or(|formulas| {
            let is_formula = matches!(plan.problem.gain, Gain::Formula(_));
            let to_beat =
                self.bar.as_ref().filter(|_| must_beat && is_formula).map(|bar| &bar.gain);
            let batch = Batch { head: &self.picks, ..batch.clone() };
            formulas.filter(
                plan.isa,
                (&tables.layout, &batch),
                &mut self.formulas,
                Target { floor: self.floor, to_beat },
                &mut hits,
            )
        });
        let sum = |this: &Self, side: usize, place: usize| {
            this.sums()[side] + tables.words[side][batch.tails.start + place]
        };
        let take =
            |this: &mut Self, place: usize| match this.verdict(|side| sum(this, side, place)) {
                Verdict::Fails => {}
                Verdict::Passes if curves_settled && plan.problem.outline.goal == Goal::Count => {
                    this.matches += 1
                }
                verdict => this
                    .with_tail(&tables.layout, batch.level, place, |this, _| this.decide(verdict)),
            };
        if let Gain::Linear(_) = plan.problem.gain {
            // The best first: it raises the bar, and the rest then fail on their words alone.
            let mut candidates = std::mem::take(&mut self.candidates);
            candidates.clear();
            let need = if must_beat { self.needs_to_beat[0] } else { self.needs[0] };
            let gains = places(&hits).map(|place| (sum(self, 0, place), place));
            candidates.extend(gains.filter(|&(gain, _)| gain >= need));
            let mut candidates = BinaryHeap::from(candidates);
            while let Some((_, place)) = candidates.pop().filter(|&(gain, _)| gain >= self.needs[0])
            {
                take(self, place);
            }
            self.candidates = candidates.into_vec();
        } else if curves_settled && matches!(plan.problem.gain, Gain::Formula(_)) {
            let ceiling = |place: usize| {
                Some(self.formulas.ceilings[place]).filter(|c| !c.is_nan()).unwrap_or(f64::INFINITY)
            };
            let mut candidates: Vec<_> =
                places(&hits).map(|place| (ceiling(place), place)).collect();
            candidates.sort_by(|a, b| b.0.total_cmp(&a.0));
            for (ceiling, place) in candidates {
                if ceiling >= self.floor {
                    take(self, place);
                }
            }
        } else {
            places(&hits).for_each(|place| take(self, place));
        }
        self.room.hits = hits;
    }

    /// Finds the matches among the tails from `item` on in the sorted table, unless they are not
    /// there or are so many that scanning is faster.
    #[inline]
    pub(crate) fn look_up(&mut self, level: u64, item: usize) -> bool {
        let (plan, Some(lookup)) = (self.plan, &self.lookup) else { return false };
        let Some(len) = lookup.layout.tails(level, item).map(|tails| tails.len()) else {
            return false;
        };
        let (side, opposite) = lookup.window;
        let (sums, rounding) = (self.sums(), plan.sides.all[side].rounding);
        let most =
            opposite.map_or(FAR, |opposite| sums[opposite] - self.needs[opposite] + 2 * rounding);
        let (entries, exact) = lookup.find(level, self.needs[side] - sums[side], most);
        let (all, mask) = lookup.places(level);
        let ours = entries.iter().map(|entry| (entry & mask) as usize).filter(|&place| place < len);
        if exact
            && rounding == 0
            && plan.counts_by_lookup()
            && (len == all || entries.len() <= len / 32)
        {
            self.matches += if len == all { entries.len() } else { ours.count() } as u128;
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
        self.evaluated += found.len() as u64;
        let lookup = lookup.clone();
        for place in found.into_iter().rev() {
            self.with_tail(&lookup.layout, level, place, |this, head| {
                let word = |side: usize, &(item, units): &(u32, u32)| {
                    plan.sides.all[side].words[item as usize] * i64::from(units)
                };
                let sum = |side| {
                    this.sums()[side]
                        + this.picks[head..].iter().map(|pick| word(side, pick)).sum::<i64>()
                };
                this.decide(this.verdict(sum));
            });
        }
        true
    }
}
