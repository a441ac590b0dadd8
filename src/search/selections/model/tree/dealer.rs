//! Which selections belong to a shard.
//!
//! The children of a node from some item on are one *parcel*, from the first item at which they hold
//! few enough selections. A hash of the node's picks deals the parcels out. Pruning leaves most
//! parcels empty and a few heavy, and dealing many small ones at random evens that out. All of it
//! depends on the problem and the number of shards alone.
//!
//! Saved shards depend on every detail here. A change needs a new [`Dealing`].

use super::shape::{Tree, key};
use super::sizes::Sizes;
use crate::engine::span::hash;
use crate::family::counting::bisect;
use crate::search::language::exact::pick::Pick;
use crate::search::store::course::{Dealing, Shard};
use num_bigint::BigUint;
use rustc_hash::FxHashMap;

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
        shard: Shard,
        dealing: Dealing,
        tree: &'a Tree,
        sizes: &'a Sizes,
        space: &BigUint,
        parcels: u32,
    ) -> Self {
        let count = (space / shard.of / parcels).min(BigUint::from(1u32) << (space.bits() * 2 / 3));
        let all = sizes.ln(tree, tree.top, 0);
        let estimate = (all - libm::log(shard.of as f64 * f64::from(parcels))).min(all * 2.0 / 3.0);
        Self { shard, dealing, tree, sizes, largest: (count, estimate), cuts: FxHashMap::default() }
    }

    /// Whether a selection is ours, in a search that does not count.
    pub fn owns_selection(&mut self, picks: &[Pick]) -> bool {
        let mut level = self.tree.top;
        let verdict = (0..=picks.len()).find_map(|depth| {
            let (item, units) = picks
                .get(depth)
                .map_or((self.tree.items(), 0), |&(item, units)| (item as usize, units));
            let verdict = self.owns(&picks[..depth], level, item, || false);
            level = level.saturating_sub(units.into());
            verdict
        });
        verdict == Some(true)
    }

    /// Whether the children of this node from `item` on are ours; `None` if they are not one parcel.
    pub fn owns(
        &mut self,
        picks: &[Pick],
        level: u64,
        item: usize,
        passes_whole: impl Fn() -> bool,
    ) -> Option<bool> {
        if self.dealing == Dealing::Whole || self.shard.of == 1 {
            return Some(self.shard.index == 0);
        }
        let tree = self.tree;
        if self.cuts.len() > 1 << 16 {
            self.cuts.clear();
        }
        let small = |item: u64| match self.dealing {
            Dealing::Counted => {
                let selections = tree.selections(level, item as usize, &|| false);
                selections.is_some_and(|selections| selections <= self.largest.0)
            }
            Dealing::Estimated | Dealing::Whole => {
                self.sizes.ln(tree, level, item as usize) <= self.largest.1
            }
        };
        let cut = *self
            .cuts
            .entry(level)
            .or_insert_with(|| bisect(0..tree.items() as u64, small) as usize);
        let is_parcel = item >= cut || (self.dealing == Dealing::Estimated && passes_whole());
        let path = picks.iter().map(|&(item, units)| key(item as usize, units));
        is_parcel.then(|| hash(path) % self.shard.of == self.shard.index)
    }
}
