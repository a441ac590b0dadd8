//! A search as a job for the engine: everything that its workers share.

use super::best::Best;
use super::bounds::Bounds;
use super::lineup::{Lineup, Shape};
use super::problem::{Goal, Pick, Problem};
use super::relax::Relaxation;
use super::scan::Tails;
use super::scan::curves::Curves;
use super::scan::kernel::Isa;
use super::scan::lookup::Lookups;
use super::shard::Shard;
use super::sides::Sides;
use super::walker::Searcher;
use crate::Result;
use crate::engine::job::{Job, Policy};
use crate::engine::signals::Signals;
use crate::engine::span::Span;
use crate::engine::subtrees::walk;
use num_bigint::BigUint;
use num_traits::ToPrimitive;
use serde::{Deserialize, Serialize};

/// The choices that change a search's speed and never its result.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Tuning {
    pub prune: bool,
    pub simd: bool,
    /// The most bytes in look-up tables.
    pub memory: u64,
}

impl Default for Tuning {
    fn default() -> Self {
        Self { prune: true, simd: true, memory: 1 << 30 }
    }
}

/// What one span gave. The best selections go straight to the shared list instead.
#[derive(Debug, Default, Serialize, Deserialize)]
pub(crate) struct Harvest {
    /// The selections that were looked at one by one.
    pub evaluated: u64,
    pub matches: BigUint,
    /// Under [`Goal::All`]: the matches in order, as [`journal`](super::journal) records.
    pub records: Vec<u8>,
}

pub(super) struct Plan<'a> {
    pub problem: &'a Problem,
    pub lineup: Lineup,
    /// The picks of rows at the root.
    pub origin: Vec<Pick>,
    pub shape: Shape,
    pub shard: Shard,
    pub sides: Sides,
    pub tails: Tails,
    pub curves: Option<Curves<'a>>,
    pub isa: Isa,
    /// Present if the search prunes.
    pub bounds: Option<Bounds>,
    /// The bounds of the negated sides, present if a subtree that passes whole may just be counted.
    pub floors: Option<Bounds>,
    pub lookups: Lookups,
    pub best: Best,
    /// By row: its item.
    pub items: Vec<u32>,
}

impl<'a> Plan<'a> {
    /// The space must not be empty.
    pub fn new(
        problem: &'a Problem,
        relaxation: &Relaxation,
        lineup: Lineup,
        shard: Shard,
        tuning: Tuning,
    ) -> Self {
        let (legend, shape) = (&problem.legend, Shape::new(problem, &lineup));
        let space = legend.space.to_f64().unwrap_or(f64::INFINITY);
        let surrogates = if tuning.prune { relaxation.surrogates() } else { Vec::new() };
        let sides = Sides::new(problem, &lineup, &shape, surrogates);
        let tails = Tails::new(&shape, &sides, space, Curves::bytes_per_tail(problem));
        let curves = Curves::is_needed(problem)
            .then(|| Curves::new(problem, &lineup, &shape, &tails.layout));
        let bounds = |sign: i64| {
            let signed =
                sides.all.iter().map(|side| side.words.iter().map(|word| sign * word).collect());
            Bounds::new(&shape, &signed.collect::<Vec<_>>())
        };
        let counts_whole = tuning.prune && legend.goal == Goal::Count && curves.is_none();
        let mut items = vec![u32::MAX; legend.caps.len()];
        lineup.0.iter().zip(0..).for_each(|(&(row, _), item)| items[row as usize] = item);
        Self {
            bounds: tuning.prune.then(|| bounds(1)),
            floors: counts_whole.then(|| bounds(-1)),
            lookups: Lookups::new(space, if tuning.prune { tuning.memory } else { 0 }),
            best: Best::new(if let Goal::Best { top, .. } = legend.goal { top } else { 0 }),
            isa: tuning.simd.then(fearless_simd::Level::new),
            origin: lineup.origin(&legend.caps),
            problem,
            lineup,
            shape,
            shard,
            sides,
            tails,
            curves,
            items,
        }
    }

    /// Turns picks of items into picks of rows.
    pub fn rows(&self, picks: &[Pick]) -> Vec<Pick> {
        self.lineup.rows(&self.problem.legend.caps, &self.origin, picks)
    }

    /// Whether the sides alone settle how many tails match.
    #[inline]
    pub fn counts_by_sides(&self) -> bool {
        self.problem.legend.goal == Goal::Count
            && self.curves.is_none()
            && self.sides.holes.is_empty()
    }

    /// Whether a look-up alone settles how many tails match.
    pub fn counts_by_lookup(&self) -> bool {
        self.floors.is_some() && self.problem.limits.len() == 1 && self.counts_by_sides()
    }

    /// The sides to sort tails by, given what each now needs, if a look-up would beat a scan.
    fn window(&self, needs: &[i64]) -> Option<(usize, Option<usize>)> {
        let share = |&(a, b): &(usize, usize)| {
            let spread: f64 =
                self.sides.all[a].words.iter().map(|&word| (word as f64).powi(2)).sum();
            (-needs[b] as f64 - needs[a] as f64 + 1.0) / spread.sqrt()
        };
        let narrowest = self.sides.opposites.iter().min_by(|x, y| share(x).total_cmp(&share(y)));
        match narrowest {
            Some(&(a, b)) if share(&(a, b)) < 0.02 || self.counts_by_lookup() => Some((a, Some(b))),
            None if self.counts_by_lookup() && !self.sides.all.is_empty() => Some((0, None)),
            _ => None,
        }
    }
}

/// The bytes of matches after which a worker hands in.
pub(super) const FULL: usize = 1 << 18;

impl<'a> Job for &'a Plan<'a> {
    type Output = Harvest;
    type Worker = Searcher<'a>;

    fn worker(&self) -> Searcher<'a> {
        Searcher::new(self)
    }

    fn policy(&self) -> Policy {
        let ordered = matches!(self.problem.legend.goal, Goal::All { .. });
        Policy { ordered, backlog: 8 * FULL, ..Policy::default() }
    }

    fn load(&self, harvest: &Harvest) -> usize {
        harvest.records.len() + 256
    }

    fn run(
        &self,
        searcher: &mut Searcher<'a>,
        span: &Span,
        signals: &Signals,
    ) -> Result<(Harvest, Vec<Span>)> {
        let window =
            || self.window(&self.sides.needs(self.best.bar().as_ref().map(|bar| &bar.gain), false));
        searcher.lookup = self.lookups.get((&self.shape, &self.sides), window, signals);
        let rest = walk(searcher, span, signals);
        searcher.lookup = None;
        Ok((searcher.harvest(), rest))
    }
}

#[cfg(feature = "mpi")]
impl<'a> crate::engine::cluster::Distributed for &'a Plan<'a> {
    /// The best so far, to the leader; and the bar, from it.
    type News = (Vec<super::best::Entry>, Option<super::best::Entry>);

    fn news(&self, for_leader: bool) -> Self::News {
        if for_leader { (self.best.entries(), None) } else { (Vec::new(), self.best.bar()) }
    }

    fn learn(&self, (entries, bar): Self::News) {
        entries.into_iter().for_each(|entry| self.best.offer(entry));
        bar.into_iter().for_each(|bar| self.best.raise_bar(bar));
    }
}
