//! What a search is for.

use serde::{Deserialize, Serialize};

/// A [`Goal`](crate::search::Goal) without its texts. Fingerprints hash it, so variants are only
/// ever added, at the end.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) enum Aim {
    Best {
        top: u64,
        maximize: bool,
    },
    Count,
    All {
        limit: u64,
    },
    Tally,
    Front {
        maximize: [bool; 2],
    },
    /// The best, each sharing at most so many rows with each one before it.
    Varied {
        top: u64,
        maximize: bool,
        shared: u64,
    },
}

impl Aim {
    /// If one walk is for the best few: how many.
    pub fn top(self) -> Option<u64> {
        match self {
            Self::Best { top, .. } => Some(top),
            Self::Varied { top, .. } => Some(top.min(1)),
            _ => None,
        }
    }

    /// Whether the first gain is its objective, and not the negation; and the second.
    pub fn maximizes(self) -> [bool; 2] {
        match self {
            Self::Best { maximize, .. } | Self::Varied { maximize, .. } => [maximize; 2],
            Self::Front { maximize } => maximize,
            _ => [true; 2],
        }
    }
}
