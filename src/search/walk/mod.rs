//! One worker's walk over the tree of selections.
//!
//! At each node it looks at the children from some item on, all together, and does the first of
//! these that applies: rule them out by a bound; count them, if all must pass; find their matches by
//! look-up; scan them; sweep the first few; or enter the first.

pub(crate) mod dealer;
pub(crate) mod job;
mod settle;
mod siblings;
mod ties;

use crate::engine::span::END;
use crate::engine::subtrees::{Step, Walker};
use crate::search::goals::best::Entry;
use crate::search::model::Pick;
use crate::search::model::tree::{LEAF, first_pick, key};
use crate::search::scan::lookup::Lookup;
use crate::search::scan::{Room, formulas};
use crate::search::walk::dealer::{Dealer, Shard};
use crate::search::walk::job::{FULL, Findings, Plan};
use num_bigint::BigUint;
use rustc_hash::FxHashMap;
use std::sync::Arc;

#[derive(Clone, Copy)]
struct Node {
    level: u64,
    /// Whether the whole subtree is known to be in this shard.
    owned: bool,
}

pub(crate) struct Searcher<'a> {
    plan: &'a Plan<'a>,
    pub lookup: Option<Arc<Lookup>>,
    dealer: Dealer,

    /// The current node: its picks, and for it and each ancestor a `Node` and each side's sum.
    picks: Vec<Pick>,
    nodes: Vec<Node>,
    sums: Vec<i64>,

    /// This worker's copy of the bar, and each side's least sum to reach it and to beat it.
    bar: Option<Entry>,
    floor: f64,
    version: u64,
    needs: Vec<i64>,
    needs_to_beat: Vec<i64>,
    /// Whether the last scan met selections that only tied with the bar, and lost.
    tying: bool,
    /// The sweeps in a row that settled nothing, and the chances to let pass before the next.
    setbacks: (u32, u32),

    evaluated: u64,
    matches: u128,
    /// By level and item: the size of such a subtree, and how many of them passed whole.
    wholes: FxHashMap<(u64, usize), (Option<BigUint>, u64)>,
    records: Vec<u8>,

    residuals: Vec<i64>,
    room: Room,
    candidates: Vec<(i64, usize)>,
    formulas: formulas::Scratch,
}

impl<'a> Searcher<'a> {
    pub fn new(plan: &'a Plan<'a>) -> Self {
        let needs = plan.sides.needs(None, false);
        Self {
            plan,
            lookup: None,
            dealer: Dealer::new(plan.shard, &plan.problem.outline.space),
            picks: Vec::new(),
            nodes: vec![Node { level: plan.tree.top, owned: plan.shard == Shard::WHOLE }],
            sums: vec![0; needs.len()],
            bar: None,
            floor: f64::NEG_INFINITY,
            version: 0,
            needs_to_beat: needs.clone(),
            needs,
            tying: false,
            setbacks: (0, 0),
            evaluated: 0,
            matches: 0,
            wholes: FxHashMap::default(),
            records: Vec::new(),
            residuals: Vec::new(),
            room: Room::default(),
            candidates: Vec::new(),
            formulas: formulas::Scratch::default(),
        }
    }

    /// Takes what has been found since the last call.
    pub fn findings(&mut self) -> Findings {
        let mut matches = BigUint::from(std::mem::take(&mut self.matches));
        for (size, times) in self.wholes.values_mut().filter(|(_, times)| *times > 0) {
            size.iter().for_each(|size| matches += size * *times);
            *times = 0;
        }
        if self.wholes.len() > 1 << 16 {
            self.wholes.clear();
        }
        Findings {
            evaluated: std::mem::take(&mut self.evaluated),
            matches,
            records: std::mem::take(&mut self.records),
        }
    }

    #[inline]
    fn sums(&self) -> &[i64] {
        &self.sums[self.sums.len() - self.needs.len()..]
    }

    #[inline]
    fn refresh_bar(&mut self) {
        if self.plan.best.version() != self.version {
            self.load_bar();
        }
    }

    #[cold]
    fn load_bar(&mut self) {
        (self.version, self.bar) = (self.plan.best.version(), self.plan.best.bar());
        let gain = self.bar.as_ref().map(|bar| &bar.gain);
        self.floor = gain.map_or(f64::NEG_INFINITY, |gain| gain.to_f64().next_down().next_down());
        (self.needs, self.needs_to_beat) =
            (self.plan.sides.needs(gain, false), self.plan.sides.needs(gain, true));
    }

    /// Whether a bound shows that no child from `item` on holds a result.
    #[inline]
    fn is_hopeless(&self, level: u64, item: usize) -> bool {
        self.plan.bounds.as_ref().is_some_and(|bounds| {
            let reach =
                |needs: &[i64]| bounds.reach(&self.plan.tree, item, level, self.sums(), needs);
            !reach(&self.needs_to_beat) && (!reach(&self.needs) || self.loses_ties(level, item))
        })
    }

    /// Counts the children from `item` on, if a bound shows that all their selections match.
    #[inline]
    fn count_whole(&mut self, level: u64, item: usize) -> bool {
        let Plan { floors: Some(floors), tree, sides, .. } = self.plan else { return false };
        let (sums, needs) = (self.sums(), &self.needs);
        let sure = |side: usize, fall: i64| {
            let least = sums[side] - fall;
            least >= needs[side] + sides.all[side].rounding
                && sides.excluded.iter().all(|(holed, hole)| *holed != side || least > *hole.end())
        };
        if !floors.all(tree, item, level, sure) {
            return false;
        }
        let size = || (tree.selections(level, key(item, u32::MAX)), 0);
        let (size, times) = self.wholes.entry((level, item)).or_insert_with(size);
        *times += 1;
        size.is_some()
    }

    #[inline]
    fn enter(&mut self, item: usize, units: u32, owned: bool) {
        let level = self.nodes[self.picks.len()].level.saturating_sub(units.into());
        self.picks.push((item as u32, units));
        self.nodes.push(Node { level, owned });
        let words = self.plan.sides.of_item(item);
        for word in words {
            self.sums.push(self.sums[self.sums.len() - words.len()] + word * i64::from(units));
        }
    }
}

impl Walker for Searcher<'_> {
    #[inline]
    fn step(&mut self, from: u64, to: u64) -> Step {
        let (tree, Node { level, mut owned }) = (&self.plan.tree, self.nodes[self.picks.len()]);
        let (least, most) = tree.sizes(level);
        let next = self.picks.last().map_or(0, |&(last, _)| last as usize + 1);
        let (item, allowed) = first_pick(from.max(key(next, u32::MAX)));
        let item = if most == 0 { tree.items() } else { item.min(tree.items()) };
        self.refresh_bar();
        if tree.capacity[item] < least || self.is_hopeless(level, item) {
            return Step::Reached(to);
        }
        if !owned {
            match self.dealer.owns(tree, &self.picks, level, item) {
                Some(false) => return Step::Reached(to),
                verdict => owned = verdict.is_some(),
            }
        }
        if item == tree.items() {
            if to > LEAF {
                self.evaluated += 1;
                self.visit_node();
            }
            return Step::Reached(to);
        }
        let (fewest, greatest) = tree.units(item, level);
        let all_children = owned && to == END && u64::from(allowed) >= greatest;
        if all_children
            && (self.count_whole(level, item)
                || self.look_up(level, item)
                || self.scan(level, item))
        {
            return Step::Reached(END);
        }
        let units = greatest.min(allowed.into()) as u32;
        if u64::from(units) < fewest {
            return Step::Reached(key(item + 1, u32::MAX));
        }
        if key(item, units) >= to {
            return Step::Reached(to);
        }
        let whole = key(item, units)..if to == END { END } else { to - 1 };
        if let Some(reached) =
            (owned && !whole.is_empty()).then(|| self.sweep(level, whole)).flatten()
        {
            return Step::Reached(reached.min(to));
        }
        self.enter(item, units, owned);
        Step::Entered(key(item, units))
    }

    #[inline]
    fn leave(&mut self) {
        self.picks.pop();
        self.nodes.pop();
        self.sums.truncate(self.sums.len() - self.needs.len());
    }

    #[inline]
    fn is_full(&self) -> bool {
        self.records.len() >= FULL
    }
}
