//! Settles many small children of a node without entering them.

use super::scan::isa::vectorized;
use super::scan::sweep::{Siblings, Swept};
use super::walker::Walker;
use crate::family::counting::bisect;
use crate::search::selections::bounds::Potential;
use crate::search::selections::model::tree::shape::{first_pick, key};
use std::ops::Range;

/// The most selections that `sweep_pair` has room for.
const MOST_SPLITS: usize = 512;

/// The splits at which neither of two margins is negative. Two fit in registers, and need no table.
#[inline(always)]
fn count_passing([(mut a, a_step), (mut b, b_step)]: [(i64, i64); 2], splits: u64) -> u64 {
    let mut failing = 0;
    for _ in 0..splits {
        failing += (a | b) as u64 >> 63;
        (a, b) = (a + a_step, b + b_step);
    }
    splits - failing
}

impl Walker<'_> {
    /// Settles the first children with these keys, and returns the key reached if there were any.
    /// The first key must be a child's.
    #[inline]
    pub(super) fn sweep(&mut self, keys: Range<u64>) -> Option<u64> {
        let shared = self.shared;
        let level = self.node.level();
        let (item, units) = first_pick(keys.start);
        let tree = &shared.tree;
        let inequalities = &shared.inequalities;
        let settings = &shared.settings;
        let isa = shared.isa.filter(|_| inequalities.tests.end > 0)?;
        let tails = self.stage.tails.tails(level.saturating_sub(units.into()), tree.after(item));
        let (least, most) = tree.sizes(level);
        let is_pair = least == most && item + 2 == tree.items() && !tree.has_groups;
        if !is_pair
            && (tails.is_none_or(|tails| tails.len() > settings.longest_swept)
                || self.lookup.is_some())
        {
            return None;
        }
        // Where most heads have a tail to follow up, sweeps only repeat the work.
        if !self.hints.sweeps.is_due() {
            return None;
        }
        self.find_residuals(false);
        let counts = shared.counts_tails && inequalities.all.iter().all(|each| each.rounding == 0);
        let Swept { reached, evaluated, matches } = if is_pair {
            vectorized!(isa, _simd => self.sweep_pair(level, &keys, counts))
        } else {
            let keys = keys.start..keys.end.min(self.first_hopeless(item));
            let siblings = Siblings {
                tree,
                inequalities,
                settings,
                level,
                keys,
                residuals: &self.scratch.residuals,
            };
            if counts {
                self.stage.tails.sweep::<true>(isa, &siblings, &mut self.scratch.tails)
            } else {
                self.stage.tails.sweep::<false>(isa, &siblings, &mut self.scratch.tails)
            }
        };
        self.found.findings.evaluated += evaluated;
        self.found.tails += u128::from(matches);
        let moved = reached > keys.start;
        self.hints.sweeps.note(moved);
        moved.then_some(reached)
    }

    /// About the key, after `item`, from which the cheapest bound rules out every child.
    fn first_hopeless(&mut self, item: usize) -> u64 {
        let (tree, Some((bound, _))) = (&self.shared.tree, self.bounds.first_mut()) else {
            return u64::MAX;
        };
        let hopeless = |item: u64| {
            tree.capacity[item as usize] < tree.sizes(self.node.level()).0
                || bound.potential(&self.node, item as usize, &self.incumbent) == Potential::Nothing
        };
        key(bisect(item as u64 + 1..tree.items() as u64, hopeless) as usize, u32::MAX)
    }

    /// Takes the ways to split `level` units between the last two items. A large budget has too many
    /// levels for the tables, but here each sum is an arithmetic progression.
    #[inline(always)]
    fn sweep_pair(&self, level: u64, keys: &Range<u64>, counts: bool) -> Swept {
        let shared = self.shared;
        let (item, units) = first_pick(keys.start);
        let all =
            (u64::from(units) + 1 - shared.tree.units(item, level).0).min(keys.end - keys.start);
        // By inequality: its margin at the first split, and what each later one adds.
        let words =
            shared.inequalities.of_item(item).iter().zip(shared.inequalities.of_item(item + 1));
        let lines = words.zip(&self.scratch.residuals).map(|((first, second), residual)| {
            (
                first * i64::from(units) + second * (level as i64 - i64::from(units)) - residual,
                second - first,
            )
        });
        let splits = all.min(MOST_SPLITS.min(shared.settings.most_swept) as u64);
        if self.scratch.residuals.len() <= 2 {
            let mut lines = lines.clone();
            let lines = [lines.next(), lines.next()].map(Option::unwrap_or_default);
            let mut settled = 0;
            let mut matches = 0;
            while settled < all.min(64 * splits) {
                let ahead = lines.map(|(margin, step)| (margin + step * settled as i64, step));
                let passing = count_passing(ahead, splits.min(all - settled));
                if passing > 0 && !counts {
                    break;
                }
                settled = all.min(settled + splits);
                matches += passing;
            }
            if settled > 0 {
                return Swept { reached: keys.start + settled, evaluated: settled, matches };
            }
        }
        let mut margins = [0; MOST_SPLITS];
        let margins = &mut margins[..splits as usize];
        for (mut margin, step) in lines {
            // Only the signs matter, and one negative margin makes the union negative.
            for union in &mut *margins {
                *union |= margin;
                margin += step;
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
