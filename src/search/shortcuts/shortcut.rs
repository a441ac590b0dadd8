//! What every shortcut does.

use crate::number::Value;
use crate::search::bounds::prices::Relaxation;
use crate::search::model::tally::Tally;
use crate::search::model::{Entry, Model, Pick};
use crate::search::tree::dealer::{Dealing, Shard};
use crate::search::walk::prepared::Prepared;
use crate::{BigUint, Engine, Result};

#[derive(Clone, Copy)]
pub(crate) struct Context<'a> {
    /// That of the walk. Its keeper takes whatever matches a shortcut finds.
    pub shared: &'a Prepared<'a>,
    pub relaxation: Option<&'a Relaxation<'a>>,
    pub engine: &'a Engine,
    /// The most effort for a shortcut that may come to nothing.
    pub allowance: u64,
    pub solve: Solver<'a>,
}

impl Context<'_> {
    /// Whether the whole tree's count is of use: it is not if other shards count parts of it.
    pub fn may_count(&self) -> bool {
        let course = &self.shared.course;
        course.shard == Shard::WHOLE || course.dealing == Dealing::Whole
    }
}

/// Searches another model for its best match, with at most this much effort.
pub(crate) type Solver<'a> = &'a dyn Fn(&Model, u64, Pulse) -> Result<Attempt>;

pub(crate) enum Attempt {
    /// The best match if there is one, and about the effort that it took.
    Finished(Option<Entry>, u64),
    Unfinished,
}

/// Shows the progress and saves the checkpoint, for a turn that goes on for long.
pub(crate) type Pulse<'a> = &'a mut dyn FnMut() -> Result<()>;

/// The answer for the whole tree, in every shard.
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
    /// Works for about this much effort.
    fn advance(&mut self, effort: u64, pulse: Pulse) -> Result<Turn>;

    /// The share that it has done, if it knows its whole work.
    fn progress(&self) -> f64 {
        0.0
    }

    /// A gain that it has shown no match to beat.
    fn bound(&self) -> Option<Value> {
        None
    }
}
