//! Checkpoint format 2. **Frozen**, as [`v1`] is, whose parts it shares.

use super::v1;
use num_bigint::BigUint;
use serde::{Deserialize, Serialize};
use std::borrow::Cow;

pub(super) const VERSION: u32 = 2;

#[derive(Serialize, Deserialize)]
pub(super) struct Search<'a> {
    pub goal: Goal,
    pub rows: Cow<'a, v1::Rows>,
    pub progress: v1::Progress,
    /// The runs of items that give at most one unit, and the sizes if the tests narrow them.
    pub groups: Vec<(u32, u32)>,
    pub sizes: Option<(u64, u64)>,
    /// The slots' names, and by row a bit for each that it fits.
    pub slots: (Vec<String>, Vec<u64>),
    /// Each with its second gain, if the goal is a front.
    pub best: Vec<(v1::Entry, Option<v1::Value>)>,
    /// The results of the earlier walks, if the goal is varied.
    pub earlier: Vec<(v1::Entry, Option<v1::Value>)>,
    pub tally: Vec<(v1::Value, BigUint)>,
    pub journal: v1::Journal,
    pub dealing: Dealing,
    /// The fingerprint that format 1 gives the same problem.
    pub loose_fingerprint: [u8; 32],
    /// Whether a part of the work was done by a release that computed formulas in `f64`.
    pub rounded: bool,
}

#[derive(Serialize, Deserialize)]
pub(super) enum Goal {
    Best { top: u64, maximize: bool },
    Count,
    All { limit: u64 },
    Tally,
    Front { maximize: [bool; 2] },
    Varied { top: u64, maximize: bool, shared: u64 },
}

#[derive(Serialize, Deserialize)]
pub(super) enum Dealing {
    Counted,
    Estimated,
    Whole,
}
