//! Checkpoint format 2. **Frozen**, as [`v1`] is, whose parts it shares.

use super::v1;
use serde::{Deserialize, Serialize};
use std::borrow::Cow;

#[derive(Serialize, Deserialize)]
pub(super) struct Search<'a> {
    pub goal: Goal,
    pub rows: Cow<'a, v1::Rows>,
    pub progress: v1::Progress,
    pub best: Vec<v1::Entry>,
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
}

#[derive(Serialize, Deserialize)]
pub(super) enum Dealing {
    Counted,
    Estimated,
}
