//! The tree of selections.
//!
//! A node is a list of picks of *items*, which are the rows in their [`Order`]. Its children add
//! one pick of a later item, earlier items and more units first. A pick in a group passes over the
//! rest of that group. A node's last child is a leaf: the node itself as a selection.

use crate::engine::span::END;
use crate::family::ways;
use crate::search::selections::model::definition::Model;
use crate::search::store::order::Order;
use num_bigint::BigUint;
use std::ops::Range;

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
    /// By item: the first that may follow it.
    successors: Vec<u32>,
    /// By item: the most units that it and all later ones can give; then 0.
    pub capacity: Vec<u64>,
    pub has_groups: bool,
    /// The level of the root.
    pub top: u64,
    /// The most units less the least, if there is a limit to the most.
    spread: Option<u64>,
}

impl Tree {
    pub fn new(model: &Model, order: &Order) -> Self {
        let mut caps: Vec<u32> =
            order.items.iter().map(|&(row, _)| model.outline.caps[row as usize]).collect();
        let mut successors = Vec::from_iter(1..=caps.len() as u32);
        for &(start, end) in &order.groups {
            caps[start as usize..end as usize].fill(1);
            successors[start as usize..end as usize].fill(end);
        }
        let mut capacity = vec![0; caps.len() + 1];
        for item in (0..caps.len()).rev() {
            capacity[item] = capacity[successors[item] as usize] + u64::from(caps[item]);
        }
        let total = capacity[0];
        let (mut least, mut most) = order.sizes.unwrap_or(model.sizes);
        // With a limit on the size, either all items are flipped or none is.
        if order.items.first().is_some_and(|&(_, flipped)| flipped) {
            (least, most) = (total.saturating_sub(most), total.saturating_sub(least));
        }
        let spread = (most < total).then(|| most.saturating_sub(least));
        let top = if spread.is_some() { most } else { least };
        let has_groups = !order.groups.is_empty();
        Self { caps, successors, capacity, has_groups, top, spread }
    }

    #[inline]
    pub fn items(&self) -> usize {
        self.caps.len()
    }

    /// The first item that may be picked after this one.
    #[inline]
    pub fn after(&self, item: usize) -> usize {
        self.successors[item] as usize
    }

    /// The least and the most units that a node on this level has yet to take.
    #[inline]
    pub fn sizes(&self, level: u64) -> (u64, u64) {
        self.spread.map_or((level, u64::MAX), |spread| (level.saturating_sub(spread), level))
    }

    /// The levels on which a node may get to this item, and still be finished.
    pub fn levels(&self, item: usize) -> Range<u64> {
        let lowest = self.top.saturating_sub(self.capacity[0] - self.capacity[item]);
        let lacking = self.sizes(self.top).0.saturating_sub(self.capacity[item]);
        lowest..(self.top - lacking + 1).max(lowest)
    }

    /// The most units in any selection.
    pub fn most_units(&self) -> u64 {
        self.sizes(self.top).1.min(self.capacity[0])
    }

    /// The units of `item` with which a node on this level can still become a selection.
    #[inline]
    pub fn units(&self, item: usize, level: u64) -> (u64, u64) {
        let (least, most) = self.sizes(level);
        (
            least.saturating_sub(self.capacity[self.after(item)]).max(1),
            most.min(self.caps[item].into()),
        )
    }

    /// The number of selections under a node's children from `item` on, unless that is too hard to
    /// count, or `stop` says to give up.
    pub fn selections(&self, level: u64, item: usize, stop: &dyn Fn() -> bool) -> Option<BigUint> {
        let (least, most) = self.sizes(level);
        if !self.has_groups {
            return ways::count(&self.caps[item..], least, most, stop).ok();
        }
        let firsts =
            std::iter::successors(Some(item), |&item| Some(*self.successors.get(item)? as usize));
        let widths = Vec::from_iter(
            firsts.filter(|&item| item < self.items()).map(|item| self.after(item) - item),
        );
        (widths.len() as u64 == self.capacity[item]).then_some(())?;
        if least == 0 && most >= widths.len() as u64 {
            return Some(widths.iter().map(|width| BigUint::from(width + 1)).product());
        }
        // By the number of groups that are passed over or, if those may be more, that are picked from.
        let passed = (widths.len() as u64).checked_sub(least)?;
        let mut ways = vec![BigUint::ZERO; passed.min(most) as usize + 1];
        ways[0] = 1u32.into();
        for &width in &widths {
            (!stop()).then_some(())?;
            let (stay, step) = if passed < most { (width, 1) } else { (1, width) };
            for count in (0..ways.len()).rev() {
                ways[count] = &ways[count] * stay
                    + count.checked_sub(1).map_or(BigUint::ZERO, |fewer| &ways[fewer] * step);
            }
        }
        let first = if passed < most { (widths.len() as u64).saturating_sub(most) } else { least };
        Some(ways.into_iter().skip(first as usize).sum())
    }
}
