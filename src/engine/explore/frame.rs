//! What a worker's recursion keeps on its stack, from which it can read where it is.

use crate::engine::span::Path;
use std::cell::Cell;

/// One for each node whose children are being made.
pub(super) struct Frame<'a> {
    place: Place<'a>,
    /// The first key that is no longer this worker's. It falls when the worker gives work away.
    pub limit: Cell<u64>,
}

/// Where a node is.
#[derive(Clone, Copy)]
pub(super) struct Place<'a> {
    /// The root has none.
    pub parent: Option<&'a Frame<'a>>,
    pub key: u64,
}

impl<'a> Frame<'a> {
    #[inline(always)]
    pub fn new(place: Place<'a>) -> Self {
        Self { place, limit: Cell::new(u64::MAX) }
    }

    #[inline(always)]
    pub fn child(&'a self, key: u64) -> Place<'a> {
        Place { parent: Some(self), key }
    }
}

impl<'a> Place<'a> {
    pub const ROOT: Self = Self { parent: None, key: 0 };

    /// Each frame above it, the nearest first, and the key that is taken from there.
    fn steps(self) -> impl Iterator<Item = (&'a Frame<'a>, u64)> {
        let places = std::iter::successors(Some(self), |place| Some(place.parent?.place));
        places.filter_map(|place| Some((place.parent?, place.key)))
    }

    pub fn path(self) -> Path {
        let mut path = Vec::from_iter(self.steps().map(|(_, key)| key));
        path.reverse();
        path
    }

    /// Makes the recursion end at `cut`, which is a later sibling of this node or of an ancestor.
    /// `depth` is this node's.
    pub fn end_at(self, depth: usize, cut: &[u64]) {
        for ((frame, key), level) in self.steps().zip((1..=depth).rev()).skip(depth - cut.len()) {
            frame.limit.set(if level == cut.len() { cut[level - 1] } else { key + 1 });
        }
    }
}
