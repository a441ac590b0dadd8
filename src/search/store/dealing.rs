//! Which objects of a placed search belong to a shard. **Frozen**: saved shards were dealt so.
//!
//! The subtrees at one depth are dealt out by a hash of their path, as are the leaves above it.

use super::course::Shard;
use crate::engine::span::hash;
use crate::search::language::Layout;

/// All that the dealing knows of the tree.
pub(crate) struct PathTree {
    pub layout: Layout,
    pub rows: usize,
    pub places: usize,
    /// That of the longest path.
    pub length: usize,
}

#[derive(Clone, Copy)]
pub(crate) struct PathDealer {
    shard: Shard,
    /// Each node at this depth or below it has one owner.
    pub depth: usize,
}

impl PathDealer {
    /// Deals at the first depth that has about `parcels` subtrees for each shard.
    pub fn new(shard: Shard, parcels: u32, tree: PathTree) -> Self {
        let wanted = if shard.of > 1 { u128::from(parcels) * u128::from(shard.of) } else { 0 };
        let mut nodes = 1u128;
        let mut depth = 0;
        while depth < tree.length && nodes < wanted {
            let children = match tree.layout {
                Layout::Into => tree.places.max(2),
                Layout::Split => (depth / 2 + 1).min(tree.places),
                Layout::Cycle if depth == 0 => 1,
                _ => tree.rows - depth,
            };
            nodes *= children as u128;
            depth += 1;
        }
        Self { shard, depth }
    }

    /// Whether this node is one of those that are dealt out, and went to another shard.
    #[inline]
    pub fn is_foreign(&self, path: &[u32], is_leaf: bool) -> bool {
        let Shard { index, of } = self.shard;
        let is_dealt = path.len() == self.depth || (is_leaf && path.len() < self.depth);
        of > 1 && is_dealt && hash(path.iter().map(|&choice| choice.into())) % of != index
    }
}
