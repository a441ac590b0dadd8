//! A search as a job for the engine: everything that its workers share.

use crate::Result;
use crate::engine::job::{Job, Policy};
use crate::engine::signals::Signals;
use crate::engine::span::Span;
use crate::engine::subtrees::walk;
use crate::search::bounds::extremes::Bounds;
use crate::search::bounds::prices::Relaxation;
use crate::search::goals::best::Best;
use crate::search::model::inequalities::Inequalities;
use crate::search::model::order::Order;
use crate::search::model::tree::Tree;
use crate::search::model::{Goal, Model, Pick};
use crate::search::scan::Tails;
use crate::search::scan::formulas::Formulas;
use crate::search::scan::kernel::Isa;
use crate::search::scan::lookup::Lookups;
use crate::search::walk::Searcher;
use crate::search::walk::dealer::Shard;
use num_bigint::BigUint;
use num_traits::ToPrimitive;
use serde::{Deserialize, Serialize};

/// The choices that change a search's speed and never its result.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Settings {
    pub prune: bool,
    pub simd: bool,
    /// The most bytes in look-up tables.
    pub memory: u64,
}

impl Default for Settings {
    fn default() -> Self {
        Self { prune: true, simd: true, memory: 1 << 30 }
    }
}

/// What one span gave. The best selections go straight to the shared list instead.
#[derive(Debug, Default, Serialize, Deserialize)]
pub(crate) struct Findings {
    /// The selections that were looked at one by one.
    pub evaluated: u64,
    pub matches: BigUint,
    /// Under [`Goal::All`]: the matches in order, as [`journal`](crate::search::journal) records.
    pub records: Vec<u8>,
}

pub(crate) struct Plan<'a> {
    pub problem: &'a Model,
    pub order: Order,
    /// The picks of rows at the root.
    pub origin: Vec<Pick>,
    pub tree: Tree,
    pub shard: Shard,
    pub sides: Inequalities,
    pub tails: Tails,
    pub formulas: Option<Formulas<'a>>,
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
        problem: &'a Model,
        relaxation: &Relaxation,
        order: Order,
        shard: Shard,
        settings: Settings,
    ) -> Self {
        let (outline, tree) = (&problem.outline, Tree::new(problem, &order));
        let space = outline.space.to_f64().unwrap_or(f64::INFINITY);
        let surrogates = if settings.prune { relaxation.surrogates() } else { Vec::new() };
        let sides = Inequalities::new(problem, &order, &tree, surrogates);
        let tails = Tails::new(&tree, &sides, space, Formulas::bytes_per_tail(problem));
        let formulas =
            (!problem.is_linear()).then(|| Formulas::new(problem, &order, &tree, &tails.layout));
        let bounds = |sign: i64| {
            let signed =
                sides.all.iter().map(|side| side.words.iter().map(|word| sign * word).collect());
            Bounds::new(&tree, &signed.collect::<Vec<_>>())
        };
        let counts_whole = settings.prune && outline.goal == Goal::Count && formulas.is_none();
        let mut items = vec![u32::MAX; outline.caps.len()];
        order.0.iter().zip(0..).for_each(|(&(row, _), item)| items[row as usize] = item);
        Self {
            bounds: settings.prune.then(|| bounds(1)),
            floors: counts_whole.then(|| bounds(-1)),
            lookups: Lookups::new(space, if settings.prune { settings.memory } else { 0 }),
            best: Best::new(if let Goal::Best { top, .. } = outline.goal { top } else { 0 }),
            isa: settings.simd.then(fearless_simd::Level::new),
            origin: order.origin(&outline.caps),
            problem,
            order,
            tree,
            shard,
            sides,
            tails,
            formulas,
            items,
        }
    }

    /// Turns picks of items into picks of rows.
    pub fn rows(&self, picks: &[Pick]) -> Vec<Pick> {
        self.order.rows(&self.problem.outline.caps, &self.origin, picks)
    }

    /// Whether the sides alone settle how many tails match.
    #[inline]
    pub fn counts_by_sides(&self) -> bool {
        self.problem.outline.goal == Goal::Count
            && self.formulas.is_none()
            && self.sides.excluded.is_empty()
    }

    /// Whether a look-up alone settles how many tails match.
    pub fn counts_by_lookup(&self) -> bool {
        self.floors.is_some() && self.problem.constraints.len() == 1 && self.counts_by_sides()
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
pub(crate) const FULL: usize = 1 << 18;

impl<'a> Job for &'a Plan<'a> {
    type Output = Findings;
    type Worker = Searcher<'a>;

    fn worker(&self) -> Searcher<'a> {
        Searcher::new(self)
    }

    fn policy(&self) -> Policy {
        let ordered = matches!(self.problem.outline.goal, Goal::All { .. });
        Policy { ordered, backlog: 8 * FULL, ..Policy::default() }
    }

    fn load(&self, findings: &Findings) -> usize {
        findings.records.len() + 256
    }

    fn run(
        &self,
        searcher: &mut Searcher<'a>,
        span: &Span,
        signals: &Signals,
    ) -> Result<(Findings, Vec<Span>)> {
        let window =
            || self.window(&self.sides.needs(self.best.bar().as_ref().map(|bar| &bar.gain), false));
        searcher.lookup = self.lookups.get((&self.tree, &self.sides), window, signals);
        let rest = walk(searcher, span, signals);
        searcher.lookup = None;
        Ok((searcher.findings(), rest))
    }
}

#[cfg(feature = "cluster")]
impl<'a> crate::engine::cluster::Distributed for &'a Plan<'a> {
    /// The best so far, to the leader; and the bar, from it.
    type News = (Vec<crate::search::goals::best::Entry>, Option<crate::search::goals::best::Entry>);

    fn news(&self, for_leader: bool) -> Self::News {
        if for_leader { (self.best.entries(), None) } else { (Vec::new(), self.best.bar()) }
    }

    fn learn(&self, (entries, bar): Self::News) {
        entries.into_iter().for_each(|entry| self.best.offer(entry));
        bar.into_iter().for_each(|bar| self.best.raise_bar(bar));
    }
}
