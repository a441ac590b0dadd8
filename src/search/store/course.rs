//! Which tree a checkpoint's paths are in, and which part of it is the shard's.

use super::order::Order;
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

/// What makes a parcel.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) enum Dealing {
    /// An exact count of its selections. Every shard of format 1 was dealt so.
    Counted,
    /// An estimate of that count, which is quick at any size. In a count, a subtree in which
    /// everything passes is a parcel too: a vast one has more parcels than a shard could ever visit.
    Estimated,
    /// The whole tree, which the first shard gets. A table over the sums can count it at once.
    Whole,
}

/// What fixes the tree, and the part of it to walk. A checkpoint's paths mean nothing without it.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Course {
    pub order: Order,
    pub shard: Shard,
    pub dealing: Dealing,
}
