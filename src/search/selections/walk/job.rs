//! A search as the engine sees it.
//!
//! A worker takes a span of the tree, walks it until its turn is over, and hands in what it has found with
//! the spans that are left.

use super::prepared::Prepared;
use super::scout::Scout;
use super::step::FULL;
use super::walker::Walker;
use crate::engine::job::{Collector, Job, Policy, Turn};
use crate::engine::signals::Signals;
use crate::engine::span::Span;
use crate::engine::subtrees::walk;
use crate::number::Value;
use crate::search::goals::{Findings, Keeper};
use crate::search::plan::meter::Meter;
use crate::search::plan::shortcut::Solution;
use crate::search::plan::walking::Walking;
use crate::search::store::course::Shard;
use crate::{Engine, Result};

/// The effort of each key in the spans that a turn leaves.
const KEY_EFFORT: u64 = 30;

pub(crate) struct Walk<'a> {
    pub shared: &'a Prepared<'a>,
    scout: Option<Scout>,
    /// Without the scout's effort.
    meter: Meter,
}

impl<'a> Walk<'a> {
    pub fn new(shared: &'a Prepared<'a>) -> Self {
        Self::resumed(shared, 0)
    }

    pub fn resumed(shared: &'a Prepared<'a>, effort: u64) -> Self {
        Self { shared, scout: Scout::new(shared), meter: Meter::starting_at(effort) }
    }

    fn turn(
        &self,
        walker: &mut Walker<'a>,
        span: &Span,
        signals: &Signals,
    ) -> ((Findings, u64), Vec<Span>) {
        let shared = self.shared;
        let effort = self.meter.spent();
        shared.grow(effort);
        walker.move_to(shared.stages.current());
        walker.lookup = shared.lookups.get(
            (&shared.tree, &shared.inequalities),
            effort,
            || shared.window(),
            signals,
        );
        // It hands in when a larger table has been earned, too.
        let prices = shared.stages.prices().skip(1).chain(shared.lookups.prices());
        let waits = prices.filter(|&price| price > effort).map(|price| price - effort);
        walker.allowed = waits.fold(self.meter.left(), u64::min);
        let rest = walk(walker, span, signals);
        let (findings, effort) = walker.hand_in();
        // In a deep tree, the paths cost more than a short turn does.
        let keys: usize = rest.iter().map(|span| span.from.len()).sum();
        ((findings, effort + KEY_EFFORT * keys as u64), rest)
    }
}

impl Walking for Walk<'_> {
    fn keeper(&self) -> &dyn Keeper {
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
        self.shared.sizes.share(&self.shared.tree, spans)
    }

    /// A shortcut counts only if the whole tree is dealt to the first shard.
    fn own(&self, solution: Solution) -> Solution {
        let shard = self.shared.course.shard;
        match solution {
            Solution::Matches(mut matches) => {
                let mut dealer = self.shared.dealer(shard);
                matches.retain(|picks| dealer.owns_selection(picks));
                Solution::Matches(matches)
            }
            _ if shard.index > 0 => Solution::Kept,
            whole => whole,
        }
    }

    fn bound(&self) -> Option<Value> {
        self.shared.proved_bound()
    }

    fn method(&self) -> &'static str {
        self.shared.method()
    }
}

impl<'a> Job for &'a Walk<'a> {
    type Output = Findings;
    /// The shard's walker, and the scout's.
    type Worker = (Walker<'a>, Option<Walker<'a>>);

    fn policy(&self) -> Policy {
        Policy { ordered: self.shared.keeper.is_ordered(), backlog: 8 * FULL, ..Policy::default() }
    }

    fn worker(&self) -> Self::Worker {
        let Walk { shared, scout, .. } = *self;
        let scout = scout.as_ref().map(|scout| Walker::new(shared, Shard::WHOLE, &*scout.keeper));
        (Walker::new(shared, shared.course.shard, &*shared.keeper), scout)
    }

    fn load(&self, findings: &Findings) -> usize {
        findings.bytes() + 256
    }

    fn run(
        &self,
        (own, scouting): &mut Self::Worker,
        turn: &mut Turn<Findings>,
    ) -> Result<(Findings, Vec<Span>)> {
        let span = turn.span();
        let signals = turn.signals();
        if let Some((scout, walker)) = self.scout.as_ref().zip(scouting.as_mut()) {
            let listener = signals.listen();
            while !listener.is_called()
                && let Some(span) = scout.take(self.meter.spent())
            {
                let (found, rest) = self.turn(walker, &span, signals);
                scout.report(span, found, rest);
            }
            if scout.rules_out(span) {
                return Ok(Default::default());
            }
        }
        let ((findings, effort), rest) = self.turn(own, span, signals);
        self.meter.charge(effort, signals);
        Ok((findings, rest))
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
