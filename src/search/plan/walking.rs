//! What a run needs of a walk, whatever its space.

use super::meter::Meter;
use super::shortcut::Solution;
use crate::engine::job::Collector;
use crate::engine::span::Span;
use crate::number::Value;
use crate::search::goals::{Findings, Keeper};
use crate::{Engine, Result};

pub(crate) trait Walking: Sync {
    fn keeper(&self) -> &dyn Keeper;

    fn meter(&self) -> &Meter;

    /// Walks on this machine until the meter pauses it.
    fn walk(
        &self,
        engine: &Engine,
        spans: Vec<Span>,
        collector: &mut dyn Collector<Findings>,
    ) -> Result<Vec<Span>>;

    /// Walks on this machine for about this much effort, and returns the spans that are left.
    fn run(
        &self,
        engine: &Engine,
        spans: Vec<Span>,
        effort: u64,
        collector: &mut dyn Collector<Findings>,
    ) -> Result<Vec<Span>> {
        self.meter().allow(effort, engine.threads());
        self.walk(engine, spans, collector)
    }

    /// Walks to the end or a stop, with the other ranks.
    #[cfg(feature = "cluster")]
    fn lead(
        &self,
        cluster: &crate::Cluster,
        engine: &Engine,
        spans: Vec<Span>,
        collector: &mut dyn Collector<Findings>,
    ) -> Result<Vec<Span>>;

    /// Walks the spans that the leader sends, until it sends no more.
    #[cfg(feature = "cluster")]
    fn follow(&self, cluster: &crate::Cluster, engine: Result<&Engine>) -> Result<()>;

    /// About the share of the space that is in these spans.
    fn share(&self, spans: &[Span]) -> f64;

    /// This shard's part of a shortcut's solution, if any of it is.
    fn own(&self, solution: Solution) -> Solution {
        solution
    }

    /// In a search for the best: a gain that its bounds show no match to beat.
    fn bound(&self) -> Option<Value>;

    /// The name of the method that it has worked by.
    fn method(&self) -> &'static str;
}
