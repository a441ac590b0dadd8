//! Checkpoint format 3, for orderings, places and splits. **Frozen**, as [`v2`] is, which it adds to.
//!
//! A key in a path is a [choice](crate::search::placed). Where rows are picked, a pick is a place and the
//! number of rows less its row; else a row and the number of places less its place.

use super::v2;
use serde::{Deserialize, Serialize};

pub(super) const VERSION: u32 = 3;

#[derive(Serialize, Deserialize)]
pub(super) struct Search<'a> {
    pub search: v2::Search<'a>,
    pub layout: Layout,
    pub place_names: Vec<String>,
}

#[derive(Serialize, Deserialize)]
pub(super) enum Layout {
    Line,
    Cycle,
    Places,
    Into,
    Split,
}
