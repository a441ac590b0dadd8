//! The tree of selections.
//!
//! A node is a list of picks of *items*, which are the rows in their [`Order`]. Its children add
//! one pick of a later item, earlier items and more units first. Its last child is a leaf: the node
//! itself as a selection.

use super::definition::Model;
use super::order::Order;
use crate::engine::span::END;
use crate::family::{sum, ways};
use num_bigint::BigUint;

/// The key of a node's last child.
pub(crate) const LEAF: u64 = END - 1;

#[inline]
pub(crate) fn key(item: usize, units: u32) -> u64 {
    (item as u64) << 32 | u64::from(!units)
}

/// The first item with a child at or after `key`, and the most units that it may have there.
#[inline]
pub(crate) fn first_pick(key: u64) -> (usize, u32) {
    match ((key >> 32) as usize, !(key as u32)) {
        (item, 0) => (item.saturating_add(1), u32::MAX),
        pick => pick,
    }
}

/// What may follow a node depends only on the next item and on the node's *level*: the units that
/// it may still take or, if there is no limit to those, the units that it still needs.
#[derive(Debug)]
pub(crate) struct Tree {
    /// By item.
    pub caps: Vec<u32>,
    /// By item: the sum of its cap and all later ones; then 0.
    pub capacity: Vec<u64>,
    /// The level of the root.
    pub top: u64,
    /// The most units less the least, if there is a limit to the most.
    spread: Option<u64>,
}

impl Tree {
    pub fn new(problem: &Model, order: &Order) -> Self {
        let caps: Vec<u32> =
            order.0.iter().map(|&(row, _)| problem.outline.caps[row as usize]).collect();
        let (total, (mut least, mut most)) = (sum(&caps), problem.sizes);
        // With a limit on the size, either all items are flipped or none is.
        if order.0.first().is_some_and(|&(_, flipped)| flipped) {
            (least, most) = (total - most, total - least);
        }
        let mut capacity = vec![0; caps.len() + 1];
        (0..caps.len())
            .rev()
            .for_each(|item| capacity[item] = capacity[item + 1] + u64::from(caps[item]));
        let spread = (most < total).then(|| most - least);
        Self { caps, capacity, top: if spread.is_some() { most } else { least }, spread }
    }

    #[inline]
    pub fn items(&self) -> usize {
        self.caps.len()
    }

    /// The least and the most units that a node on this level has yet to take.
    #[inline]
    pub fn sizes(&self, level: u64) -> (u64, u64) {
        self.spread.map_or((level, u64::MAX), |spread| (level.saturating_sub(spread), level))
    }

    /// The most units in any selection.
    pub fn most_units(&self) -> u64 {
        self.sizes(self.top).1.min(self.capacity[0])
    }

    /// The units of `item` with which a node on this level can still become a selection.
    #[inline]
    pub fn units(&self, item: usize, level: u64) -> (u64, u64) {
        let (least, most) = self.sizes(level);
        (least.saturating_sub(self.capacity[item + 1]).max(1), most.min(self.caps[item].into()))
    }

    /// The number of selections under a node's children from `key` on, unless that is too hard to
    /// count, or `stop` says to give up.
    pub fn selections(&self, level: u64, key: u64, stop: &dyn Fn() -> bool) -> Option<BigUint> {
        let ((item, units), (least, most)) = (first_pick(key), self.sizes(level));
        let mut caps = self.caps.get(item..).unwrap_or_default().to_vec();
        caps.iter_mut().take(1).for_each(|cap| *cap = units.min(*cap));
        ways::count(&caps, least, most, stop).ok()
    }
}
