//! What every shortcut does. It is not saved, dealt to shards or shared among ranks: it starts again
//! with each run.

use super::pace;
use super::settings::Settings;
use crate::number::Value;
use crate::search::goals::Entry;
use crate::search::goals::tally::Tally;
use crate::search::language::exact::pick::Pick;
use crate::{BigUint, Engine, Result};

/// The effort that the ledger offers.
#[derive(Clone, Copy, Default)]
pub(crate) struct Grant {
    pub turn: u64,
    /// In all turns so far, this one included.
    pub total: u64,
}

/// Shows the progress and saves the checkpoint, for a turn that goes on for long.
pub(crate) type Heartbeat<'a> = &'a mut dyn FnMut() -> Result<()>;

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
    Solved(Solution),
}

pub(crate) trait Shortcut {
    fn advance(&mut self, grant: Grant, heartbeat: Heartbeat) -> Result<Turn>;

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

/// What a run gives every shortcut.
#[derive(Clone, Copy)]
pub(crate) struct Means<'a> {
    pub engine: &'a Engine,
    pub settings: Settings,
    /// The most effort for a shortcut that may come to nothing.
    pub allowance: u64,
}

/// The plan's shortcuts by name, with `None` for one that has found nothing to work with.
pub(crate) type Started<'a> = Vec<(&'static str, Option<Box<dyn Shortcut + 'a>>)>;

/// What a search inside a search has found.
pub(crate) struct Found {
    /// Best first.
    pub kept: Vec<Entry>,
    pub matches: BigUint,
    pub tally: Tally,
    pub effort: u64,
}
