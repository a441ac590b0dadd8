//! Which nodes belong to a shard.
//!
//! The subtrees at one depth are dealt out by a hash of their paths, and so is each single node above
//! them. It is the first depth with thousands of nodes for each shard, so that they even out.
//!
//! Saved shards depend on every detail here.

use super::shape::Shape;
use crate::Incumbent;
use crate::engine::span::hash;
use std::ops::ControlFlow::{Break, Continue};

const SUBTREES_PER_SHARD: u64 = 4096;
const MAX_DEPTH: usize = 64;

pub(super) struct Dealer {
    index: u64,
    shards: u64,
    pub depth: usize,
}

impl Dealer {
    pub fn new(tree: &impl Shape, (index, shards): (u64, u64)) -> Self {
        let wanted = if shards == 1 { 0 } else { shards.saturating_mul(SUBTREES_PER_SHARD) };
        let is_enough =
            |&depth: &usize| !(1..wanted).contains(&width(tree, &mut tree.root(), depth, wanted));
        Self { index, shards, depth: (0..MAX_DEPTH).find(is_enough).unwrap_or(MAX_DEPTH) }
    }

    pub fn owns(&self, path: &[u64]) -> bool {
        // Child 0 must not hash as its parent does.
        hash(path.iter().take(self.depth).map(|key| key + 1)) % self.shards == self.index
    }
}

/// The nodes at this depth below `node`, counted up to `enough`.
///
/// Every shard must count alike, whatever score it knows, so the incumbent is empty. A loop that only an
/// incumbent would end is left once there are enough.
fn width<T: Shape>(tree: &T, node: &mut T::Node, depth: usize, enough: u64) -> u64 {
    let Some(depth) = depth.checked_sub(1) else { return 1 };
    let mut nodes = 0;
    tree.children(node, &Incumbent::new(None), |_, child| {
        nodes += if nodes < enough { width(tree, child, depth, enough - nodes) } else { 0 };
        if nodes < enough { Continue(()) } else { Break(()) }
    });
    nodes
}
