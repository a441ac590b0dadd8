//! The most that the remaining items can add to each inequality, taken one at a time.
//!
//! With r units still to take, that is the sum of the r greatest words that are left, one from a group.
//! A table holds it for each item, and a band of levels. Other levels make do with this: for any *pivot*,
//! r units add at most r pivots, and all that the words have above the pivot. Three pivots are tried: 0,
//! the greatest word, and the last word that the best tail of the root takes.
//!
//! In a count, these bounds say which subtrees pass whole, and so how they are dealt to shards. A change
//! to their values needs a new `Dealing`.

use super::bound::{Bound, Build, Ground, Potential, Table, boxed};
use super::incumbent::Incumbent;
use super::states::States;
use crate::Result;
use crate::engine::signals::Stop;
use crate::search::plan::method::FIVE_GOALS;
use crate::search::plan::method::Method;
use crate::search::selections::model::Model;
use crate::search::selections::model::tree::inequalities::Inequalities;
use crate::search::selections::model::tree::node::Node;
use crate::search::selections::model::tree::shape::Tree;
use std::ops::Range;

/// The most cells in a table of exact bounds: 16 MiB.
const MAX_CELLS: u64 = 1 << 21;

pub(crate) struct Extremes {
    width: usize,
    /// Those that have exact bounds.
    bands: States,
    /// By state and inequality: the greatest sum of any tail.
    exact: Vec<i64>,
    /// By item and inequality, for the other levels.
    loose: Vec<Loose>,
    /// By inequality.
    pivots: Vec<i64>,
}

/// What the units from some item on have above 0 and above the pivot, and their greatest word.
#[derive(Clone, Copy, Default)]
struct Loose {
    above_zero: i64,
    above_pivot: i64,
    greatest: i64,
}

/// The least word in the best tail of the root, if the size keeps that from being 0. A group counts as
/// its first item, which only makes the pivot poorer.
fn pivot(tree: &Tree, words: impl Fn(usize) -> i64) -> i64 {
    let firsts =
        std::iter::successors(Some(0), |&item| (item < tree.items()).then(|| tree.after(item)));
    let mut offers = Vec::from_iter(
        firsts.filter(|&item| item < tree.items()).map(|item| (words(item), tree.caps[item])),
    );
    let positive =
        offers.iter().filter(|offer| offer.0 > 0).map(|offer| u64::from(offer.1)).sum::<u64>();
    let (least, most) = tree.sizes(tree.top);
    if (least..=most).contains(&positive) {
        return 0;
    }
    offers.sort_unstable_by_key(|offer| -offer.0);
    let mut wanted = positive.clamp(least, most);
    let is_last = |offer: &&(i64, u32)| {
        wanted = wanted.saturating_sub(offer.1.into());
        wanted == 0
    };
    offers.iter().find(is_last).map_or(0, |offer| offer.0)
}

/// The units that some items offer.
#[derive(Default)]
struct Units {
    /// The greatest few words, greatest first.
    best: Vec<i64>,
    /// The number and the sum of all the positive ones.
    positive: u64,
    positive_sum: i64,
}

impl Units {
    fn clone_from(&mut self, other: &Self) {
        self.best.clone_from(&other.best);
        self.positive = other.positive;
        self.positive_sum = other.positive_sum;
    }

    fn add(&mut self, word: i64, cap: u32, kept: usize) {
        if word > 0 {
            self.positive_sum = self.positive_sum.saturating_add(word.saturating_mul(cap.into()));
            self.positive += u64::from(cap);
        }
        let place = self.best.partition_point(|&other| other >= word);
        self.best.splice(place..place, std::iter::repeat_n(word, (cap as usize).min(kept)));
        self.best.truncate(kept);
    }
}

/// By item, and one more: the lowest of its levels at which the size matters, as many as there is room for.
fn bands(tree: &Tree, width: usize) -> States {
    let most = MAX_CELLS / ((tree.items() + 1) * width.max(1)) as u64;
    let band = |item: usize| {
        let Range { start, mut end } = tree.levels(item);
        if tree.sizes(tree.top).0 == 0 {
            end = end.min(tree.capacity[item]);
        }
        // A high level needs a long list of the greatest words, however narrow its band.
        start..end.min(start + most).min(16 * most).max(start)
    };
    States::new((0..=tree.items()).map(band))
}

impl Extremes {
    /// With `sign` −1, the most that they can take away.
    pub fn new(tree: &Tree, columns: &[&[i64]], sign: i64, stop: &Stop) -> Result<Self> {
        let items = tree.items();
        let width = columns.len();
        let bands = bands(tree, width);
        let highest = (0..=items).filter_map(|item| bands.levels(item).next_back()).max();
        let kept = highest.unwrap_or(0) as usize;
        let cells = width * bands.count;
        let mut exact = vec![0; cells];
        let mut loose = vec![Loose::default(); (items + 1) * width];
        let pivots =
            Vec::from_iter(columns.iter().map(|words| pivot(tree, |item| sign * words[item])));
        for (index, words) in columns.iter().enumerate() {
            stop.check()?;
            // The units from the item on, and those from its successor on.
            let mut units = Units::default();
            let mut later = Units::default();
            let mut word = 0;
            let mut greatest = i64::MIN;
            for item in (0..items).rev() {
                if tree.after(item) > item + 1 {
                    units.clone_from(&later);
                    word = word.max(sign * words[item]);
                } else {
                    if item > 0 && tree.after(item - 1) > item {
                        later.clone_from(&units);
                    }
                    word = sign * words[item];
                }
                units.add(word, tree.caps[item], kept);
                greatest = greatest.max(word);
                let above = (word - pivots[index]).max(0).saturating_mul(tree.caps[item].into());
                let above_pivot =
                    above.saturating_add(loose[tree.after(item) * width + index].above_pivot);
                loose[item * width + index] =
                    Loose { above_zero: units.positive_sum, above_pivot, greatest };
                let mut summed = 0;
                let mut sum = 0;
                for (level, place) in bands.of(item) {
                    let (least, most) = tree.sizes(level);
                    exact[place * width + index] = match units.positive.clamp(least, most) {
                        taken if taken == units.positive => units.positive_sum,
                        taken => {
                            let taken = (taken as usize).min(units.best.len());
                            sum += units.best[summed..taken].iter().sum::<i64>();
                            summed = taken;
                            sum
                        }
                    };
                }
            }
        }
        Ok(Self { width, bands, exact, loose, pivots })
    }

    /// Whether `test` holds for each inequality and an upper bound on what a tail adds to it.
    #[inline]
    pub fn all(
        &self,
        tree: &Tree,
        item: usize,
        level: u64,
        mut test: impl FnMut(usize, i64) -> bool,
    ) -> bool {
        if let Some(state) = self.bands.index(item, level) {
            let bounds = &self.exact[state * self.width..][..self.width];
            return bounds.iter().enumerate().all(|(index, &most)| test(index, most));
        }
        let (least, most) = tree.sizes(level);
        let times =
            |word: i64| word * if word > 0 { most.min(tree.capacity[item]) } else { least } as i64;
        let mut loose = self.loose[item * self.width..].iter().zip(&self.pivots).enumerate();
        loose.all(|(index, (&Loose { above_zero, above_pivot, greatest }, &pivot))| {
            test(
                index,
                above_zero.min(times(greatest)).min(above_pivot.saturating_add(times(pivot))),
            )
        })
    }
}

impl Table for Extremes {
    fn bound<'a>(&'a self, tree: &'a Tree, _: &'a Inequalities) -> Box<dyn Bound + 'a> {
        Box::new((self, tree))
    }
}

impl Bound for (&Extremes, &Tree) {
    fn potential(&mut self, node: &Node, item: usize, incumbent: &Incumbent) -> Potential {
        let (extremes, tree) = *self;
        let sums = node.sums();
        let reach = |thresholds: &[i64]| {
            extremes.all(tree, item, node.level(), |index, most| {
                sums[index] + most >= thresholds[index]
            })
        };
        if reach(&incumbent.to_beat) {
            Potential::Open
        } else if reach(&incumbent.to_reach) {
            Potential::Tie
        } else {
            Potential::Nothing
        }
    }
}

#[test]
fn a_loose_bound_is_never_below_the_best_tail() {
    use crate::search::store::order::Order;
    use crate::search::{Goal, Items, Search, selections::model::Model};
    use itertools::Itertools;
    use rand::prelude::*;
    let rng = &mut StdRng::seed_from_u64(1);
    let stop = Stop::default();
    for _ in 0..300 {
        let items = Items::new(7);
        let least = rng.random_range(0..4);
        let search = Search::new(&items).choose(least..=least + rng.random_range(0..9)).max_each(2);
        let model =
            Model::new(&items, &search.question, &Goal::Count, &stop, &mut Vec::new()).unwrap();
        let groups = if rng.random() { vec![(1, 4)] } else { Vec::new() };
        let tree = Tree::new(&model, &Order { groups, ..Order::of(0..7) });
        let words = (0..7).map(|_| rng.random_range(-9..9)).collect_vec();
        let exact = Extremes::new(&tree, &[&words], 1, &stop).unwrap();
        let loose = Extremes {
            bands: States::new((0..8).map(|_| 0..0)),
            ..Extremes::new(&tree, &[&words], 1, &stop).unwrap()
        };
        for (item, level) in
            (0..7).flat_map(|item| tree.levels(item).map(move |level| (item, level)))
        {
            let best = best_tail(&tree, &words, item, level).unwrap();
            assert!(exact.all(&tree, item, level, |_, most| most == best));
            assert!(loose.all(&tree, item, level, |_, most| most >= best));
        }
    }

    fn best_tail(tree: &Tree, words: &[i64], item: usize, level: u64) -> Option<i64> {
        let Some(word) = words.get(item) else { return (tree.sizes(level).0 == 0).then_some(0) };
        let with = |units: u64| {
            Some(
                word * units as i64
                    + best_tail(tree, words, tree.after(item), level.saturating_sub(units))?,
            )
        };
        (1..=tree.units(item, level).1)
            .map(with)
            .chain([best_tail(tree, words, item + 1, level)])
            .max()?
    }
}

pub(crate) const METHOD: Method<Model, Build> = Method {
    name: "extremes",
    serves: FIVE_GOALS,
    applies: |_| Ok("the rows that are left can add only so much to each linear sum"),
    work: |Ground { tree, inequalities, stop, .. }| {
        boxed([Extremes::new(tree, &inequalities.columns(), 1, stop)?])
    },
};
