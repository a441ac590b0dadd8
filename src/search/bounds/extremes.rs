//! The most that the remaining items can add to each side.

use crate::search::model::tree::Tree;

/// The most cells in a table of exact bounds: 16 MiB.
const MAX_CELLS: u64 = 1 << 21;

pub(crate) struct Bounds {
    sides: usize,
    /// The levels from 0 that have exact bounds.
    levels: u64,
    /// By item, level and side: the greatest sum of any tail.
    exact: Vec<i64>,
    /// By item and side, for the other levels: the sum of all positive units, and the greatest word.
    loose: Vec<(i64, i64)>,
}

impl Bounds {
    pub fn new(tree: &Tree, sides: &[Vec<i64>]) -> Self {
        let (items, width) = (tree.items(), sides.len());
        let levels =
            (tree.top + 1).min(MAX_CELLS / ((items + 1) * width.max(1)) as u64).max(1) as usize;
        let (mut exact, mut loose) =
            (vec![0; (items + 1) * levels * width], vec![(0, 0); (items + 1) * width]);
        for (side, words) in sides.iter().enumerate() {
            // The best units among the items so far, best first, and their running sums.
            let (mut best, mut sums) = (Vec::<i64>::new(), vec![0]);
            let (mut positive_sum, mut positive_units, mut greatest) = (0i64, 0, i64::MIN);
            for (item, (&word, &cap)) in words.iter().zip(&tree.caps).enumerate().rev() {
                if word > 0 {
                    positive_sum = positive_sum.saturating_add(word.saturating_mul(cap.into()));
                    positive_units += u64::from(cap);
                }
                greatest = greatest.max(word);
                loose[item * width + side] = (positive_sum, greatest);
                let place = best.partition_point(|&other| other >= word);
                best.splice(place..place, std::iter::repeat_n(word, (cap as usize).min(levels)));
                best.truncate(levels - 1);
                sums.truncate(1);
                best.iter().enumerate().for_each(|(i, word)| sums.push(sums[i] + word));
                for level in 0..levels {
                    let (least, most) = tree.sizes(level as u64);
                    exact[(item * levels + level) * width + side] =
                        match positive_units.clamp(least, most) {
                            units if units == positive_units => positive_sum,
                            units => sums[(units as usize).min(best.len())],
                        };
                }
            }
        }
        Self { sides: width, levels: levels as u64, exact, loose }
    }

    /// Whether, on every side, some tail from `item` on takes `sums` to `needs`.
    #[inline]
    pub fn reach(&self, tree: &Tree, item: usize, level: u64, sums: &[i64], needs: &[i64]) -> bool {
        self.all(tree, item, level, |side, most| sums[side] + most >= needs[side])
    }

    /// Whether `test` holds for each side and an upper bound on what a tail adds to it.
    #[inline]
    pub fn all(
        &self,
        tree: &Tree,
        item: usize,
        level: u64,
        test: impl Fn(usize, i64) -> bool,
    ) -> bool {
        if level < self.levels {
            let bounds = &self.exact[(item * self.levels as usize + level as usize) * self.sides..]
                [..self.sides];
            return bounds.iter().enumerate().all(|(side, &most)| test(side, most));
        }
        let (least, most) = tree.sizes(level);
        self.loose[item * self.sides..][..self.sides].iter().enumerate().all(
            |(side, &(positive, greatest))| {
                let units = if greatest > 0 { most.min(tree.capacity[item]) } else { least };
                test(side, positive.min(greatest * units as i64))
            },
        )
    }
}
