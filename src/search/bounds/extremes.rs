//! The most that the remaining items can add to each inequality, taken one at a time.
//!
//! With r units still to take, that is the sum of the r greatest words that are left, one from a group.
//! A table holds
//! it for each item and level. Levels past the table make do with r times the greatest word.

use super::bound::{Bound, Prospect, Table};
use crate::Result;
use crate::engine::signals::Stop;
use crate::search::goals::incumbent::Incumbent;
use crate::search::model::inequalities::Inequalities;
use crate::search::model::node::Node;
use crate::search::model::tree::Tree;

/// The most cells in a table of exact bounds: 16 MiB.
const MAX_CELLS: u64 = 1 << 21;

pub(crate) struct Extremes {
    width: usize,
    /// The levels from 0 that have exact bounds.
    levels: u64,
    /// By item, level and inequality: the greatest sum of any tail.
    exact: Vec<i64>,
    /// By item and inequality, for the other levels: the sum of all positive units, and the greatest word.
    loose: Vec<(i64, i64)>,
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
        (self.positive, self.positive_sum) = (other.positive, other.positive_sum);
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

impl Extremes {
    /// With `sign` −1, the most that they can take away.
    pub fn new(tree: &Tree, columns: &[&[i64]], sign: i64, stop: &Stop) -> Result<Self> {
        let (items, width) = (tree.items(), columns.len());
        let levels =
            (tree.top + 1).min(MAX_CELLS / ((items + 1) * width.max(1)) as u64).max(1) as usize;
        let (mut exact, mut loose) =
            (vec![0; (items + 1) * levels * width], vec![(0, 0); (items + 1) * width]);
        for (index, words) in columns.iter().enumerate() {
            stop.check()?;
            // The units from the item on, and those from its successor on.
            let (mut units, mut later, mut word) = (Units::default(), Units::default(), 0);
            let (mut greatest, mut sums) = (i64::MIN, vec![0]);
            for item in (0..items).rev() {
                if tree.after(item) == item + 1 {
                    later.clone_from(&units);
                    word = sign * words[item];
                } else {
                    units.clone_from(&later);
                    word = word.max(sign * words[item]);
                }
                units.add(word, tree.caps[item], levels - 1);
                greatest = greatest.max(word);
                loose[item * width + index] = (units.positive_sum, greatest);
                sums.truncate(1);
                units.best.iter().enumerate().for_each(|(i, word)| sums.push(sums[i] + word));
                for level in 0..levels {
                    let (least, most) = tree.sizes(level as u64);
                    exact[(item * levels + level) * width + index] =
                        match units.positive.clamp(least, most) {
                            taken if taken == units.positive => units.positive_sum,
                            taken => sums[(taken as usize).min(units.best.len())],
                        };
                }
            }
        }
        Ok(Self { width, levels: levels as u64, exact, loose })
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
        if level < self.levels {
            let bounds = &self.exact[(item * self.levels as usize + level as usize) * self.width..]
                [..self.width];
            return bounds.iter().enumerate().all(|(index, &most)| test(index, most));
        }
        let (least, most) = tree.sizes(level);
        self.loose[item * self.width..][..self.width].iter().enumerate().all(
            |(index, &(positive, greatest))| {
                let units = if greatest > 0 { most.min(tree.capacity[item]) } else { least };
                test(index, positive.min(greatest * units as i64))
            },
        )
    }
}

impl Table for Extremes {
    fn bound<'a>(&'a self, tree: &'a Tree, _: &'a Inequalities) -> Box<dyn Bound + 'a> {
        Box::new((self, tree))
    }
}

impl Bound for (&Extremes, &Tree) {
    fn prospect(&mut self, node: &Node, item: usize, incumbent: &Incumbent) -> Prospect {
        let ((extremes, tree), sums) = (*self, node.sums());
        let reach = |thresholds: &[i64]| {
            extremes.all(tree, item, node.level(), |index, most| {
                sums[index] + most >= thresholds[index]
            })
        };
        if reach(&incumbent.to_beat) {
            Prospect::Open
        } else if reach(&incumbent.to_reach) {
            Prospect::Tie
        } else {
            Prospect::Nothing
        }
    }
}
