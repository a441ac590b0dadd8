//! The most that the remaining items can add to each inequality, taken one at a time.
//!
//! With r units still to take, that is the sum of the r greatest words that are left, one from a group.
//! A table holds it for each item, and a band of levels. Other levels make do with r times the greatest word.

use super::bound::{Bound, Prospect, Table};
use crate::Result;
use crate::engine::signals::Stop;
use crate::search::goals::incumbent::Incumbent;
use crate::search::model::inequalities::Inequalities;
use crate::search::model::node::Node;
use crate::search::model::tree::Tree;
use std::ops::Range;

/// The most cells in a table of exact bounds: 16 MiB.
const MAX_CELLS: u64 = 1 << 21;

pub(crate) struct Extremes {
    width: usize,
    /// By item: the levels that have exact bounds, and the place of the first.
    bands: Vec<(Range<u64>, usize)>,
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

/// By item, and one more: the lowest of its levels at which the size matters, as many as there is room for.
fn bands(tree: &Tree, width: usize) -> Vec<(Range<u64>, usize)> {
    let (most, mut count) = (MAX_CELLS / ((tree.items() + 1) * width.max(1)) as u64, 0);
    let band = |item: usize| {
        let Range { start, mut end } = tree.levels(item);
        if tree.sizes(tree.top).0 == 0 {
            end = end.min(tree.capacity[item]);
        }
        // A high level needs a long list of the greatest words, however narrow its band.
        let (levels, first) = (start..end.min(start + most).min(16 * most).max(start), count);
        count += (levels.end - start) as usize;
        (levels, first)
    };
    (0..=tree.items()).map(band).collect()
}

impl Extremes {
    /// With `sign` −1, the most that they can take away.
    pub fn new(tree: &Tree, columns: &[&[i64]], sign: i64, stop: &Stop) -> Result<Self> {
        let (items, width) = (tree.items(), columns.len());
        let bands = bands(tree, width);
        let used = bands.iter().map(|band| &band.0).filter(|levels| !levels.is_empty());
        let kept = used.clone().map(|levels| levels.end - 1).max().unwrap_or(0) as usize;
        let cells = width * used.map(|levels| levels.end - levels.start).sum::<u64>() as usize;
        let (mut exact, mut loose) = (vec![0; cells], vec![(0, 0); (items + 1) * width]);
        for (index, words) in columns.iter().enumerate() {
            stop.check()?;
            // The units from the item on, and those from its successor on.
            let (mut units, mut later) = (Units::default(), Units::default());
            let (mut word, mut greatest) = (0, i64::MIN);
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
                loose[item * width + index] = (units.positive_sum, greatest);
                let (mut summed, mut sum) = (0, 0);
                for (level, place) in bands[item].0.clone().zip(bands[item].1..) {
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
        Ok(Self { width, bands, exact, loose })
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
        let (levels, first) = &self.bands[item];
        if levels.contains(&level) {
            let bounds =
                &self.exact[(first + (level - levels.start) as usize) * self.width..][..self.width];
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
