//! The five placed spaces, and selections.

use serde::{Deserialize, Serialize};

/// The kind of object that a search is over.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub enum Layout {
    /// Some units of each row.
    #[default]
    Selection,
    /// Rows in order.
    Line,
    /// Rows round a ring.
    Cycle,
    /// A different row for each place.
    Places,
    /// A place for each row.
    Into,
    /// The rows in unnamed groups.
    Split,
}

impl Layout {
    pub(crate) fn is_arrangement(self) -> bool {
        matches!(self, Self::Line | Self::Cycle)
    }

    /// Whether a row is picked for each place in turn.
    #[inline]
    pub(crate) fn picks_rows(self) -> bool {
        matches!(self, Self::Line | Self::Cycle | Self::Places)
    }
}
