//! Which selections belong to a shard.
//!
//! The children of a node from some item on are one *parcel*, from the first item at which they hold
//! few enough selections. A hash of the node's picks deals the parcels out. Pruning leaves most
//! parcels empty and a few heavy, and dealing many small ones at random evens that out. All of it
//! depends on the problem and the number of shards alone.
//!
//! Saved shards depend on every detail here. A change needs a new [`Dealing`].

use crate::engine::span::hash;
use crate::family::counting::bisect;
use crate::search::model::node::Node;
use crate::search::model::sizes::Sizes;
use crate::search::model::tree::{Tree, key};
use crate::search::settings::Settings;
use num_bigint::BigUint;
use rustc_hash::FxHashMap;
use serde::{Deserialize, Serialize};

/// The fewest parcels for each shard.
const PARCELS: u32 = 4096;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct Shard {
    pub index: u64,
    pub of: u64,
}

impl Shard {
    pub const WHOLE: Self = Self { index: 0, of: 1 };
}

impl std::fmt::Display for Shard {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "{}/{}", self.index, self.of)
    }
}

/// What makes a parcel.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) enum Dealing {
    /// An exact count of its selections. Every shard of format 1 was dealt so.
    Counted,
    /// An estimate of that count, which is quick at any size. In a count, a subtree in which
    /// everything passes is a parcel too: a vast one has more parcels than a shard could ever visit.
    Estimated,
}

impl Dealing {
    /// Where the exact way is quick it stays, so that old and new shards can be merged.
    pub fn for_space(space: &BigUint, settings: &Settings) -> Self {
        if space.bits() <= settings.most_counted_bits { Self::Counted } else { Self::Estimated }
    }
}

pub(crate) struct Dealer<'a> {
    shard: Shard,
    dealing: Dealing,
    tree: &'a Tree,
    sizes: &'a Sizes,
    /// The most selections in a parcel, and the estimate's logarithm for that.
    largest: (BigUint, f64),
    /// By level: the item at which a parcel starts.
    cuts: FxHashMap<u64, usize>,
}

impl<'a> Dealer<'a> {
    pub fn new(
        (shard, dealing): (Shard, Dealing),
        tree: &'a Tree,
        sizes: &'a Sizes,
        space: &BigUint,
    ) -> Self {
        let count = (space / shard.of / PARCELS).min(BigUint::from(1u32) << (space.bits() * 2 / 3));
        let all = sizes.ln(tree, tree.top, 0);
        let estimate = (all - libm::log(shard.of as f64 * f64::from(PARCELS))).min(all * 2.0 / 3.0);
        Self { shard, dealing, tree, sizes, largest: (count, estimate), cuts: FxHashMap::default() }
    }

    /// Whether the children of this node from `item` on are ours; `None` if they are not one parcel.
    pub fn owns(
        &mut self,
        node: &Node,
        item: usize,
        passes_whole: impl Fn() -> bool,
    ) -> Option<bool> {
        let (tree, level) = (self.tree, node.level());
        if self.cuts.len() > 1 << 16 {
            self.cuts.clear();
        }
        let small = |item: u64| match self.dealing {
            Dealing::Counted => {
                let selections = tree.selections(level, key(item as usize, u32::MAX), &|| false);
                selections.is_some_and(|selections| selections <= self.largest.0)
            }
            Dealing::Estimated => self.sizes.ln(tree, level, item as usize) <= self.largest.1,
        };
        let cut = *self
            .cuts
            .entry(level)
            .or_insert_with(|| bisect(0..tree.items() as u64, small) as usize);
        let is_parcel = item >= cut || (self.dealing == Dealing::Estimated && passes_whole());
        let path = node.picks.iter().map(|&(item, units)| key(item as usize, units));
        is_parcel.then(|| hash(path) % self.shard.of == self.shard.index)
    }
}
