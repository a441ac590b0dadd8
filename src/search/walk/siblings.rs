//! Settles many small children of a node without entering them.

use super::Searcher;
use crate::family::counting::bisect;
use crate::search::model::tree::{first_pick, key};
use crate::search::scan::sweep::{SHORT, Siblings, Swept};
use fearless_simd::dispatch;
use std::ops::Range;

/// The most selections that `sweep_pair` takes at a time.
const MOST_SPLITS: u32 = if cfg!(test) { 3 } else { 512 };

impl Searcher<'_> {
    /// Settles the first children with these keys, and returns the key reached if there were any.
    /// The first key must be a child's.
    #[inline]
    pub(crate) fn sweep(&mut self, level: u64, keys: Range<u64>) -> Option<u64> {
        let (plan, (item, units)) = (self.plan, first_pick(keys.start));
        let isa = plan.isa.filter(|_| plan.sides.tests.end > 0)?;
        let tails = plan.tails.tails(level.saturating_sub(units.into()), item + 1);
        let (least, most) = plan.tree.sizes(level);
        let is_pair = least == most && item + 2 == plan.tree.items();
        if !is_pair && (tails.is_none_or(|tails| tails.len() > SHORT) || self.lookup.is_some()) {
            return None;
        }
        // Where most heads have a tail to follow up, sweeps only repeat the work.
        let (in_a_row, to_let_pass) = self.setbacks;
        if to_let_pass > 0 {
            self.setbacks.1 -= 1;
            return None;
        }
        self.find_lacking(false);
        let counts = plan.counts_by_sides() && plan.sides.all.iter().all(|side| side.rounding == 0);
        let Swept { reached, evaluated, matches } = if is_pair {
            dispatch!(isa, _ => self.sweep_pair(level, &keys, counts))
        } else {
            let keys = keys.start..keys.end.min(self.first_hopeless(level, item));
            let (tree, sides, residuals) = (&plan.tree, &plan.sides, &self.residuals[..]);
            let siblings = Siblings { tree, sides, level, keys, residuals };
            if counts {
                plan.tails.sweep::<true>(isa, &siblings, &mut self.room)
            } else {
                plan.tails.sweep::<false>(isa, &siblings, &mut self.room)
            }
        };
        self.evaluated += evaluated;
        self.matches += u128::from(matches);
        let moved = reached > keys.start;
        self.setbacks =
            if moved { (0, 0) } else { ((in_a_row + 1).min(12), (1 << (in_a_row / 2)) - 1) };
        moved.then_some(reached)
    }

    /// The key, after `item`, from which the bounds rule out every child.
    fn first_hopeless(&self, level: u64, item: usize) -> u64 {
        let (tree, Some(bounds)) = (&self.plan.tree, &self.plan.bounds) else { return u64::MAX };
        let hopeless =
            |item: u64| !bounds.reach(tree, item as usize, level, self.sums(), &self.needs);
        key(bisect(item as u64 + 1..tree.items() as u64, hopeless) as usize, u32::MAX)
    }

    /// Takes the ways to split `level` units between the last two items. A large budget has too many
    /// levels for the tables, but here each side is an arithmetic progression.
    #[inline(always)]
    fn sweep_pair(&self, level: u64, keys: &Range<u64>, counts: bool) -> Swept {
        let (plan, (item, units)) = (self.plan, first_pick(keys.start));
        let splits = (u64::from(units) + 1 - plan.tree.units(item, level).0)
            .min(keys.end - keys.start)
            .min(MOST_SPLITS.into());
        let mut margins = [0; MOST_SPLITS as usize];
        let margins = &mut margins[..splits as usize];
        let words = plan.sides.of_item(item).iter().zip(plan.sides.of_item(item + 1));
        for ((first, second), lack) in words.zip(&self.residuals) {
            let mut margin =
                first * i64::from(units) + second * (level as i64 - i64::from(units)) - lack;
            // Only the signs matter, and one negative margin makes the union negative.
            for union in &mut *margins {
                *union |= margin;
                margin += second - first;
            }
        }
        let passing = margins.iter().filter(|&&margin| margin >= 0).count() as u64;
        let (settled, matches) = match passing {
            _ if counts || passing == 0 => (splits, passing),
            _ => (margins.iter().take_while(|&&margin| margin < 0).count() as u64, 0),
        };
        Swept { reached: keys.start + settled, evaluated: settled, matches }
    }
}
