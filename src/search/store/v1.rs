//! Checkpoint format 1. **Frozen**: postcard writes fields by position and variants by number, so
//! nothing here may be added, removed or moved.

use num_bigint::{BigInt, BigUint};
use serde::{Deserialize, Serialize};

#[derive(Deserialize)]
pub(super) struct Search {
    pub goal: Goal,
    pub rows: Rows,
    pub progress: Progress,
    pub best: Vec<Entry>,
    pub journal: Journal,
}

#[derive(Deserialize)]
pub(super) enum Goal {
    Best { top: u64, maximize: bool },
    Count,
    All { limit: u64 },
}

#[derive(Clone, Serialize, Deserialize)]
pub(super) struct Rows {
    pub space: BigUint,
    pub names: Vec<String>,
    /// By row: the units that every selection takes, and how many more one may take.
    pub minimums: Vec<u32>,
    pub caps: Vec<u32>,
    pub totals: Vec<Total>,
}

/// A column's sum: (`constant` + Σ further units × coefficient) / `denominator`.
#[derive(Clone, Serialize, Deserialize)]
pub(super) struct Total {
    pub name: String,
    pub coefficients: Vec<BigInt>,
    pub constant: BigInt,
    pub denominator: BigInt,
}

#[derive(Serialize, Deserialize)]
pub(super) struct Progress {
    /// I and N.
    pub shard: (u64, u64),
    /// By item: its row, and whether it counts the units left out.
    pub order: Vec<(u32, bool)>,
    /// The unfinished spans. A key in a path is item × 2^32 + (2^32 − 1 − units).
    pub remaining: Vec<(Vec<u64>, Vec<u64>)>,
    pub evaluated: u128,
    pub matches: BigUint,
}

#[derive(Serialize, Deserialize)]
pub(super) struct Entry {
    /// The objective, negated if it is minimised.
    pub gain: Value,
    /// Rows, and their further units.
    pub picks: Vec<(u32, u32)>,
}

#[derive(Serialize, Deserialize)]
pub(super) enum Value {
    Fraction(BigInt, BigInt),
    Float(f64),
}

#[derive(Serialize, Deserialize)]
pub(super) struct Journal {
    /// The length and the SHA-256 of the valid part of `FILE.matches`.
    pub spilled_len: u64,
    pub spilled_hash: [u8; 32],
    /// The newer records.
    pub recent: Vec<u8>,
}
