//! Which selections belong to a shard.
//!
//! The children of a node from some item on are one *parcel*, from the first item at which they hold
//! few enough selections. A hash of the node's picks deals the parcels out. Pruning leaves most
//! parcels empty and a few heavy, and dealing many small ones at random evens that out. All of it
//! depends on the problem and the number of shards alone.

use crate::family::counting::bisect;
use crate::search::model::Pick;
use crate::search::model::tree::{Tree, key};
use num_bigint::BigUint;
use rustc_hash::FxHashMap;
use serde::{Deserialize, Serialize};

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

pub(crate) struct Dealer {
    shard: Shard,
    /// The most selections in a parcel.
    largest: BigUint,
    /// By level: the item at which a parcel starts.
    cuts: FxHashMap<u64, usize>,
}

impl Dealer {
    pub fn new(shard: Shard, space: &BigUint) -> Self {
        let largest =
            (space / shard.of / 4096u32).min(BigUint::from(1u32) << (space.bits() * 2 / 3));
        Self { shard, largest, cuts: FxHashMap::default() }
    }

    /// Whether the children of this node from `item` on are ours; `None` if they are not one parcel.
    pub fn owns(&mut self, tree: &Tree, node: &[Pick], level: u64, item: usize) -> Option<bool> {
        if self.cuts.len() > 1 << 16 {
            self.cuts.clear();
        }
        let small = |item: u64| {
            let selections = tree.selections(level, key(item as usize, u32::MAX));
            selections.is_some_and(|selections| selections <= self.largest)
        };
        let cut = *self
            .cuts
            .entry(level)
            .or_insert_with(|| bisect(0..tree.items() as u64, small) as usize);
        let hash =
            || node.iter().fold(0, |hash, &(item, units)| mix(hash ^ key(item as usize, units)));
        (item >= cut).then(|| hash() % self.shard.of == self.shard.index)
    }
}

/// One round of the SplitMix64 generator.
fn mix(state: u64) -> u64 {
    let z = state.wrapping_add(0x9e37_79b9_7f4a_7c15);
    let z = (z ^ (z >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
    let z = (z ^ (z >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb);
    z ^ (z >> 31)
}
