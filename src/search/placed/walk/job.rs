//! Depth-first branch and bound over the paths, as a job for the engine.
//!
//! At a node, a worker first asks whether it is its shard's, and then asks the bounds. If the node is still
//! open and has few objects under it, they are scanned. If it has many, the worker enters its first child.

use super::prepared::Prepared;
use super::pruner::{Backoff, Pruner, Subtree};
use super::scan::{LANES, Scanner, Tails};
use crate::engine::job::{Collector, Job, Policy, Turn};
use crate::engine::signals::Signals;
use crate::engine::span::{END, Span};
use crate::engine::subtrees::{self, Step};
use crate::family::hot::hot;
use crate::number::Value;
use crate::search::goals::{Aim, Entry, Findings};
use crate::search::placed::model::cursor::Cursor;
use crate::search::placed::model::machine::Efforts;
use crate::search::plan::explanation::WALK;
use crate::search::plan::meter::Meter;
use crate::search::plan::walking::Walking;
use crate::search::store::dealing::PathDealer;
use crate::{BigUint, Engine, Result};
use rustc_hash::FxHashMap;
use std::rc::Rc;

/// The bytes of findings after which a worker hands in.
const FULL: usize = 1 << 18;
/// The most tails that a worker keeps.
const MOST_KEPT: usize = 1 << 18;

pub(crate) struct Walk<'a> {
    shared: &'a Prepared<'a>,
    meter: Meter,
}

/// What is known of the nodes of one shape.
struct Shape {
    tails: Option<Rc<Tails>>,
    /// Once they have been asked for.
    completions: Option<Option<BigUint>>,
}

pub(crate) struct Walker<'a> {
    shared: &'a Prepared<'a>,
    cursor: Cursor<'a>,
    pruner: Pruner<'a>,
    scanner: Option<Scanner<'a>>,
    dealer: PathDealer,
    shapes: FxHashMap<Vec<u32>, Shape>,
    kept: usize,
    key: Vec<u32>,
    /// By depth: whether to ask the bounds.
    backoffs: Vec<Backoff>,
    findings: Findings,
    /// Matches that are only counted; and in a tally, those with each exact gain.
    matches: u64,
    by_gain: FxHashMap<i64, u64>,
    effort: u64,
    allowed: u64,
    efforts: Efforts,
}

impl Walker<'_> {
    fn shape(&mut self) -> &mut Shape {
        let cursor = &self.cursor;
        let key = &mut self.key;
        key.clear();
        cursor.space.shape(&cursor.at, key);
        if !self.shapes.contains_key(key) {
            if self.kept > MOST_KEPT {
                self.kept = 0;
                self.shapes.clear();
            }
            let most =
                self.shared.settings.most_tails * if self.shared.settings.prune { 1 } else { 3 };
            // A place may have thousands of rows to pick from.
            let most = most.max(cursor.space.nothing() + 1);
            let tails = Tails::new(cursor.machine, &cursor.at, most).map(Rc::new);
            self.kept +=
                4 + tails.as_ref().map_or(0, |tails| tails.len() * (1 + cursor.slots.len() / 8));
            self.shapes.insert(key.clone(), Shape { tails, completions: None });
        }
        self.shapes.get_mut(key).expect("it has been entered")
    }

    /// Takes the leaf where the cursor is, which may matter.
    fn take(&mut self, is_sure: bool) {
        let Prepared { model, keeper, .. } = self.shared;
        let gains = (!is_sure || !model.gains.is_empty()).then(|| self.pruner.judge(&self.cursor));
        match (gains, model.outline.aim) {
            (Some(None), _) => {}
            (_, Aim::Count) => self.matches += 1,
            (Some(Some((gain, _))), Aim::Tally) => _ = self.findings.tally.add(gain, 1u32.into()),
            (
                Some(Some((gain, second))),
                Aim::Best { .. } | Aim::Varied { .. } | Aim::Front { .. },
            ) => {
                keeper.offer(Entry { gain, second, picks: model.picks(&self.cursor.at.path) });
                self.effort += 300;
                self.pruner.refresh();
            }
            _ => keeper.take(&model.picks(&self.cursor.at.path), &mut self.findings),
        }
    }

    #[inline(always)]
    fn scan(&mut self, scanner: &mut Scanner, tails: &Tails) {
        let depth = self.cursor.at.depth();
        let aim = self.shared.model.outline.aim;
        let tallies_exactly = aim == Aim::Tally && self.shared.gain_scale().is_exact();
        scanner.begin(tails, &self.cursor);
        for first in (0..tails.len()).step_by(LANES) {
            let allowed = scanner.load(tails, first, &mut self.cursor, depth);
            let target = &self.pruner.target;
            let verdict = scanner
                .screen
                .run(target.floor(&self.cursor.at.path[..depth]), target.front.as_deref());
            let mut doubtful = verdict.possibly & allowed;
            if aim == Aim::Count {
                self.matches += u64::from((verdict.surely & allowed).count_ones());
                doubtful &= !verdict.surely;
            }
            while doubtful != 0 {
                let lane = doubtful.trailing_zeros() as usize;
                doubtful &= doubtful - 1;
                let is_sure = verdict.surely >> lane & 1 == 1;
                let gain = scanner.screen.gain().map_or(0.0, |gain| gain.high[lane]);
                if is_sure && tallies_exactly {
                    *self.by_gain.entry(gain as i64).or_default() += 1;
                    continue;
                }
                tails.enter(first + lane, &mut self.cursor, depth, &scanner.free);
                self.effort += 4 * self.efforts.step;
                // The target may have risen, and only now is it known whether a tie would lose.
                if gain.partial_cmp(&self.pruner.target.floor(&self.cursor.at.path))
                    != Some(std::cmp::Ordering::Less)
                {
                    self.take(is_sure);
                }
            }
        }
        for _ in depth..self.cursor.at.depth() {
            self.cursor.pop();
        }
        self.findings.evaluated += tails.len() as u64;
        self.effort += tails.len() as u64
            * (3 + self.efforts.run / 8
                + if tails.is_stepped() { 2 * self.efforts.step } else { 0 });
    }

    /// Counts every object under the node as a match. Returns false if they cannot be counted quickly.
    fn count_whole(&mut self) -> bool {
        let known = self.shape().completions.take();
        let completions = known.unwrap_or_else(|| self.cursor.space.completions(&self.cursor.at));
        let is_counted = completions.is_some();
        if let Some(completions) = &completions {
            self.findings.matches += completions;
        }
        self.shape().completions = Some(completions);
        is_counted
    }

    /// Whether the node is settled without entering its children. That may only visit them if they `are_wanted`.
    fn settle(&mut self, are_wanted: bool) -> bool {
        let depth = self.cursor.at.depth();
        let is_leaf = self.cursor.is_leaf();
        self.pruner.refresh();
        if is_leaf {
            let verdict = self.pruner.screen_leaf(&self.cursor);
            self.findings.evaluated += 1;
            if verdict.possibly != 0 {
                self.take(verdict.surely != 0);
            }
            return true;
        }
        let prospect = match self.backoffs[depth].is_due() {
            _ if self.cursor.faults > 0 => Subtree::Hopeless,
            true => self.pruner.classify(&self.cursor, true),
            false => Subtree::Open,
        };
        let is_ours = are_wanted && depth >= self.dealer.depth;
        self.backoffs[depth].note(prospect != Subtree::Open, 256);
        if prospect == Subtree::Hopeless || !is_ours {
            return prospect == Subtree::Hopeless;
        }
        if prospect == Subtree::AllMatch && self.count_whole() {
            return true;
        }
        let Some(tails) = self.shape().tails.clone() else { return false };
        let mut scanner = self.scanner.take().unwrap_or_else(|| Scanner::new(self.cursor.machine));
        hot(
            (self, &mut scanner, &*tails),
            #[inline(always)]
            |this, scanner, tails| this.scan(scanner, tails),
        );
        self.scanner = Some(scanner);
        true
    }
}

impl subtrees::Walker for Walker<'_> {
    fn step(&mut self, from: u64, to: u64, _: &Signals) -> Step {
        self.effort += 20 + self.efforts.step;
        // A span may start among a node's later children, so its owner is checked at every step.
        let is_leaf = self.cursor.is_leaf();
        let is_foreign = self.dealer.is_foreign(&self.cursor.at.path, is_leaf);
        if is_foreign || (from == 0 && self.settle(to == END)) || is_leaf {
            return Step::Reached(to);
        }
        match self
            .cursor
            .next_choice(from.min(1 << 31) as usize)
            .filter(|&choice| (choice as u64) < to)
        {
            Some(choice) => {
                self.cursor.push(choice);
                Step::Entered(choice as u64)
            }
            None => Step::Reached(to),
        }
    }

    fn leave(&mut self) {
        self.cursor.pop();
    }

    fn is_full(&self) -> bool {
        self.findings.bytes() + 4 * self.by_gain.len() >= FULL
            || self.effort + self.pruner.spent() >= self.allowed
    }
}

impl<'a> Job for &'a Walk<'a> {
    type Output = Findings;
    type Worker = Walker<'a>;

    fn policy(&self) -> Policy {
        Policy { ordered: self.shared.keeper.is_ordered(), backlog: 8 * FULL, ..Policy::default() }
    }

    fn worker(&self) -> Walker<'a> {
        let shared = self.shared;
        let space = &self.shared.model.space;
        let (scanner, shapes, kept, key, findings, matches, by_gain, effort, allowed) =
            Default::default();
        Walker {
            shared,
            cursor: Cursor::new(&shared.machine),
            pruner: Pruner::new(shared),
            dealer: space.dealer(shared.shard, shared.settings.parcels),
            backoffs: vec![Backoff::default(); space.length() + 1],
            efforts: shared.machine.efforts(),
            scanner,
            shapes,
            kept,
            key,
            findings,
            matches,
            by_gain,
            effort,
            allowed,
        }
    }

    fn load(&self, findings: &Findings) -> usize {
        findings.bytes() + 256
    }

    fn run(
        &self,
        walker: &mut Walker<'a>,
        turn: &mut Turn<Findings>,
    ) -> Result<(Findings, Vec<Span>)> {
        /// A worker learns of the others' front only between turns.
        const LONGEST_TURN: u64 = 20_000_000;
        walker.allowed = self.meter.left().min(LONGEST_TURN);
        walker.pruner.target.front = self.shared.keeper.staircase();
        let rest = subtrees::walk(walker, turn.span(), turn.signals());
        let mut findings = std::mem::take(&mut walker.findings);
        let scale = self.shared.gain_scale();
        findings.matches += std::mem::take(&mut walker.matches);
        for (gain, matches) in walker.by_gain.drain() {
            _ = findings.tally.add(scale.value(gain as f64), matches.into())
        }
        self.shared.accounts.charge(WALK, walker.effort + walker.pruner.effort);
        let effort = std::mem::take(&mut walker.effort) + walker.pruner.settle_accounts();
        self.meter.charge(effort, turn.signals());
        Ok((findings, rest))
    }
}

impl<'a> Walk<'a> {
    pub fn new(shared: &'a Prepared<'a>) -> Self {
        Self { shared, meter: Meter::starting_at(0) }
    }
}

impl Walking for Walk<'_> {
    fn keeper(&self) -> &dyn crate::search::goals::Keeper {
        &*self.shared.keeper
    }

    fn meter(&self) -> &Meter {
        &self.meter
    }

    fn walk(
        &self,
        engine: &Engine,
        spans: Vec<Span>,
        collector: &mut dyn Collector<Findings>,
    ) -> Result<Vec<Span>> {
        engine.run(&self, spans, collector)
    }

    #[cfg(feature = "cluster")]
    fn lead(
        &self,
        cluster: &crate::Cluster,
        engine: &Engine,
        spans: Vec<Span>,
        collector: &mut dyn Collector<Findings>,
    ) -> Result<Vec<Span>> {
        cluster.lead(engine, &self, spans, collector)
    }

    #[cfg(feature = "cluster")]
    fn follow(&self, cluster: &crate::Cluster, engine: Result<&Engine>) -> Result<()> {
        cluster.follow(engine.map(|engine| (engine, &self)))
    }

    fn share(&self, spans: &[Span]) -> f64 {
        let space = &self.shared.model.space;
        spans.iter().map(|span| space.share_before(&span.to) - space.share_before(&span.from)).sum()
    }

    /// The greatest over the root's children, since no step can be bounded before the first row is known.
    fn bound(&self) -> Option<Value> {
        const MOST_EFFORT: u64 = 100_000_000;
        let shared = self.shared;
        let mut highest = f64::NEG_INFINITY;
        let mut cursor = Cursor::new(&shared.machine);
        let mut pruner = Pruner::new(shared);
        let mut from = 0;
        shared
            .model
            .outline
            .aim
            .top()
            .filter(|_| shared.reach.is_some() && shared.model.space.length() > 1)?;
        while let Some(choice) = cursor.next_choice(from) {
            if pruner.spent() >= 2 * MOST_EFFORT {
                return None;
            }
            cursor.push(choice);
            let may_match = match cursor.is_leaf() {
                true => pruner.screen_leaf(&cursor).possibly != 0,
                false => {
                    pruner.classify(&cursor, pruner.spent() < MOST_EFFORT) != Subtree::Hopeless
                }
            };
            let gain = pruner.gain();
            if may_match {
                highest = highest
                    .max(Some(gain.high).filter(|high| high.is_finite() && gain.low <= *high)?);
            }
            from = choice + 1;
            cursor.pop();
        }
        let scale = shared.gain_scale();
        highest
            .is_finite()
            .then(|| if scale.is_exact() { scale.value(highest) } else { Value::float(highest) })
    }

    fn method(&self) -> &'static str {
        if self.shared.settings.prune { WALK } else { "a full scan" }
    }
}

#[cfg(feature = "cluster")]
impl<'a> crate::engine::cluster::Distributed for &'a Walk<'a> {
    type News = crate::search::goals::News;

    fn news(&self, for_leader: bool) -> Self::News {
        Self::News::new(&*self.shared.keeper, &self.shared.cutoff, for_leader)
    }

    fn learn(&self, news: Self::News) {
        news.tell(&*self.shared.keeper, &self.shared.cutoff);
    }
}
