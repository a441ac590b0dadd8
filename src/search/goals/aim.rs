//! What a search is for.
//!
//! A goal says `minimize km, top 3`. Its aim is `Best { top: 3, maximize: false }`, and the model has `-km`
//! as its *gain*, so that more is better in every method.

use crate::error::{Result, ensure};
use crate::search::language::question::Goal;
use serde::{Deserialize, Serialize};

const MAX_TOP: u64 = 1_000_000;
const MAX_VARIED: u64 = 10_000;

/// A [`Goal`](crate::search::Goal) without its texts.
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
    pub fn of(goal: &Goal, max_shared: Option<u64>) -> Result<Self> {
        let is_greatest = |index: usize| goal.objectives()[index].1;
        let aim = match *goal {
            Goal::Maximize { top, .. } | Goal::Minimize { top, .. } => {
                let most = if max_shared.is_some() { MAX_VARIED } else { MAX_TOP };
                ensure!(
                    top <= most,
                    TooLarge,
                    "keeping the best {top} is past the limit of {most}"
                );
                let maximize = is_greatest(0);
                return Ok(match max_shared {
                    Some(shared) => Self::Varied { top, maximize, shared },
                    None => Self::Best { top, maximize },
                });
            }
            Goal::Count => Self::Count,
            Goal::All { limit } => Self::All { limit: limit.unwrap_or(u64::MAX) },
            Goal::Tally { .. } => Self::Tally,
            Goal::Pareto { .. } => Self::Front { maximize: [0, 1].map(is_greatest) },
        };
        ensure!(max_shared.is_none(), Invalid, "max-shared is only for a search for the best");
        Ok(aim)
    }

    /// Whether its matches are added up, so that each must be taken exactly once.
    pub fn is_counted(self) -> bool {
        matches!(self, Self::Count | Self::Tally)
    }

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
