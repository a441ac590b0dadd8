//! What every shortcut does. It is not saved, dealt to shards or shared among ranks: it starts again
//! with each run.

use super::pace;
use crate::number::Value;
use crate::search::goals::Entry;
use crate::search::goals::tally::Tally;
use crate::search::language::exact::pick::Pick;
use crate::search::selections::model::Model;
use crate::{BigUint, Result};

/// The effort that the ledger offers.
#[derive(Clone, Copy, Default)]
pub(crate) struct Grant {
    pub turn: u64,
    /// In all turns so far, this one included.
    pub total: u64,
}

/// Shows the progress and saves the checkpoint, for a turn that goes on for long.
pub(crate) type Pulse<'a> = &'a mut dyn FnMut() -> Result<()>;

pub(crate) enum Solution {
    /// The keeper has it.
    Kept,
    Count(BigUint),
    Tally(Tally),
    /// The first matches in the tree's order, as picks of items: all that are wanted.
    Matches(Vec<Vec<Pick>>),
}

pub(crate) enum Turn {
    Unfinished,
    /// It has nothing more to offer.
    Spent,
    /// With the method, in plain words.
    Solved(Solution, &'static str),
}

pub(crate) trait Shortcut {
    fn advance(&mut self, grant: Grant, pulse: Pulse) -> Result<Turn>;

    /// The effort that it has used.
    fn spent(&self) -> u64;

    /// Which of the [`pace`]s its next turn is at.
    fn pace(&self) -> f64 {
        pace::EVEN
    }

    /// The share that it has done, if it knows its whole work.
    fn progress(&self) -> f64 {
        0.0
    }

    /// A gain that it has shown no match to beat.
    fn bound(&self) -> Option<Value> {
        None
    }
}

/// Searches a model that a shortcut has made, as if these entries were matches of it, with at most this
/// much effort for the walk. `None` if that was not enough.
pub(crate) type Solver<'a> = &'a dyn Fn(&Model, Vec<Entry>, u64, Pulse) -> Result<Option<Answer>>;

/// What such a search has found.
pub(crate) struct Answer {
    /// Best first.
    pub kept: Vec<Entry>,
    pub matches: BigUint,
    pub tally: Tally,
    pub effort: u64,
}
