//! Counts a subtree without entering it, if even its worst selection passes.

use super::prepared::Prepared;
use crate::search::selections::model::tree::node::Node;
use crate::search::selections::model::tree::shape::Tree;
use num_bigint::BigUint;
use rustc_hash::FxHashMap;

/// Whether every selection under the children from `item` on meets the `thresholds`.
#[inline]
pub(super) fn passes(shared: &Prepared, node: &Node, item: usize, thresholds: &[i64]) -> bool {
    let Prepared { drops: Some(drops), tree, inequalities, .. } = shared else { return false };
    drops.all(tree, item, node.level(), |index, drop| {
        let least = node.sums()[index] - drop;
        least >= thresholds[index] + inequalities.all[index].rounding
            && inequalities.excluded.iter().all(|(of, sums)| *of != index || least > *sums.end())
    })
}

/// By level and item: the size of such a subtree, and how many of them have passed.
#[derive(Default)]
pub(super) struct Wholes(FxHashMap<(u64, usize), (Option<BigUint>, u64)>);

impl Wholes {
    /// Adds a subtree, unless it is too hard to count or `stop` says to give up.
    #[inline]
    pub fn add(&mut self, tree: &Tree, level: u64, item: usize, stop: &dyn Fn() -> bool) -> bool {
        let size = || (tree.selections(level, item, stop), 0);
        let (size, times) = self.0.entry((level, item)).or_insert_with(size);
        *times += 1;
        size.is_some()
    }

    /// The selections in the subtrees that were added since the last call.
    pub fn take(&mut self) -> BigUint {
        let mut selections = BigUint::ZERO;
        for (size, times) in self.0.values_mut().filter(|(_, times)| *times > 0) {
            for size in size.iter() {
                selections += size * *times;
            }
            *times = 0;
        }
        if self.0.len() > 1 << 16 {
            self.0.clear();
        }
        selections
    }
}
