//! A selection as its *picks*: the units that it takes of each row beyond that row's minimum.

use std::cmp::{Ordering, Reverse};

/// An index and a positive number of units. Lists of them are in order of index.
pub(crate) type Pick = (u32, u32);

/// Of two selections, the first is the one that takes more of the earliest index where they differ.
pub(crate) fn pick_order(a: &[Pick], b: &[Pick]) -> Ordering {
    let key = |&(index, units): &Pick| (index, Reverse(units));
    let end = [(u32::MAX, Reverse(0))];
    a.iter().map(key).chain(end).cmp(b.iter().map(key).chain(end))
}

/// Whether these are picks within the caps that `cap` gives by index.
pub(crate) fn fits(picks: &[Pick], cap: impl Fn(usize) -> Option<u32>) -> bool {
    picks.is_sorted_by(|a, b| a.0 < b.0)
        && picks.iter().all(|&(i, units)| cap(i as usize).is_some_and(|cap| units <= cap))
}
