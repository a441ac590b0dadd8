//! Checkpoint format 4, for orderings, places and splits. **Frozen**, as [`v3`] is, which it adds to.
//!
//! Its envelope has the full [fingerprint](super::fingerprint), and its shards keep to
//! their own objects. A search that was started in format 3 stays in it, since it is sure of neither.

use super::v3;
use serde::{Deserialize, Serialize};

pub(crate) const VERSION: u32 = 4;

#[derive(Serialize, Deserialize)]
pub(super) struct Search<'a> {
    pub search: v3::Search<'a>,
    /// The fingerprint that format 3 gives the same problem, so that shards of both can be merged.
    pub strict_fingerprint: [u8; 32],
}
