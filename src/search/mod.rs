//! Exhaustive search over a table of items: the best selections, their number, or all of them.
//!
//! ```
//! use enumerant::{Engine, search::{Items, Search}};
//!
//! let items = Items::new(4)
//!     .with_numbers("value", [60, 100, 120, 30])?
//!     .with_numbers("weight", [0.1, 0.2, 0.3, 0.1])?;
//! let search = Search::new(&items).choose(2..=3).test("weight <= 0.5");
//! let best = search.maximize(&Engine::new()?, "value", 1)?;
//! assert_eq!(best[0].items, [(1, 1), (2, 1)]);
//! assert_eq!(best[0].objective.as_ref().unwrap().to_string(), "220");
//! # Ok::<(), enumerant::Error>(())
//! ```
//!
//! A selection takes x_i units of item i. In an expression:
//!
//! | Term | Value |
//! |---|---|
//! | `price`, or `` `unit price` `` | Σ x_i · price_i |
//! | `count()` | Σ x_i |
//! | `count(region = "West")` | Σ x_i over the rows with that text |
//! | `quad(cov)` | Σ_i Σ_j x_i · x_j · cov_ij |
//! | `+ - * / ^ ( )`, `sqrt abs ln exp min max` | as usual |
//!
//! Every value is exact, unless `sqrt`, `ln`, `exp` or a power that is not whole makes it an `f64`.

mod bounds;
pub(crate) mod expression;
mod goals;
pub(crate) mod items;
pub(crate) mod model;
pub(crate) mod run;
mod scan;
pub(crate) mod source;
pub(crate) mod store;
#[cfg(test)]
mod tests;
pub(crate) mod walk;

pub use crate::number::{Decimal, Number};
pub use items::Items;

use crate::error::{Result, ensure};
use crate::{BigUint, Checkpoint, Engine, ErrorKind};
use model::{Bound, Goal, Model, Question};
use run::{Observer, Run};
use std::ops::{self, ControlFlow, RangeBounds};
use store::state::State;
use walk::dealer::Shard;
use walk::job::Settings;

/// A selection that a search found.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Selection {
    /// The value of the objective, if the search had one.
    pub objective: Option<Number>,
    /// Each row that it takes, counted from 0, and how many units; in the order of the rows.
    pub items: Vec<(usize, u32)>,
    /// The sum of each column that the expressions use.
    pub totals: Vec<(String, Number)>,
}

/// Which selections to consider. By default: any number of items, at most one unit of each.
#[derive(Clone, Debug)]
#[must_use]
pub struct Search<'a> {
    items: &'a Items,
    question: Question,
    settings: Settings,
    checkpoint: Option<Checkpoint>,
}

impl<'a> Search<'a> {
    /// A search over these items.
    pub fn new(items: &'a Items) -> Self {
        Self {
            items,
            question: Question::default(),
            settings: Settings::default(),
            checkpoint: None,
        }
    }

    /// The number of units in a selection, such as `12..=12` or `..5`.
    pub fn choose(mut self, sizes: impl RangeBounds<u64>) -> Self {
        let least = match sizes.start_bound() {
            ops::Bound::Included(&least) => least,
            ops::Bound::Excluded(&below) => below.saturating_add(1),
            ops::Bound::Unbounded => 0,
        };
        self.question.sizes = match sizes.end_bound() {
            ops::Bound::Included(&most) => (least, most),
            ops::Bound::Excluded(&end) => end.checked_sub(1).map_or((1, 0), |most| (least, most)),
            ops::Bound::Unbounded => (least, u64::MAX),
        };
        self
    }

    /// The least units of every item.
    pub fn min_each(mut self, units: u32) -> Self {
        self.question.min_each = Bound::Each(units);
        self
    }

    /// The most units of every item.
    pub fn max_each(mut self, units: u32) -> Self {
        self.question.max_each = Bound::Each(units);
        self
    }

    /// Takes the least units of each item from a column.
    pub fn min_from(mut self, column: &str) -> Self {
        self.question.min_each = Bound::Column(column.to_owned());
        self
    }

    /// Takes the most units of each item from a column.
    pub fn max_from(mut self, column: &str) -> Self {
        self.question.max_each = Bound::Column(column.to_owned());
        self
    }

    /// Adds a test, such as `"1900 <= weight <= 2000"`. It compares with `<= < >= > == !=`.
    pub fn test(mut self, test: &str) -> Self {
        self.question.tests.push(test.to_owned());
        self
    }

    /// Whether to skip what cannot matter, which is the default. It never changes a result.
    pub fn prune(mut self, prune: bool) -> Self {
        self.settings.prune = prune;
        self
    }

    /// Whether to use vector instructions, which is the default. It never changes a result.
    pub fn simd(mut self, simd: bool) -> Self {
        self.settings.simd = simd;
        self
    }

    /// The most bytes for the sorted tables of a meet in the middle; 1 GiB by default.
    pub fn memory(mut self, bytes: u64) -> Self {
        self.settings.memory = bytes;
        self
    }

    /// Saves to this checkpoint, and resumes from it if it exists. A search knows its own data, so
    /// the checkpoint's `problem` is not used. A resumed [`for_each`](Self::for_each) starts again
    /// with the saved matches.
    pub fn checkpoint(self, checkpoint: Checkpoint) -> Self {
        Self { checkpoint: Some(checkpoint), ..self }
    }

    /// The number of selections before any test.
    pub fn space(&self) -> Result<BigUint> {
        Ok(Model::new(self.items, &self.question, Goal::Count, None)?.outline.space)
    }

    /// The `top` matches with the greatest objective, best first. Of two that are equal, the first
    /// takes more of the earliest row in which they differ. A NaN is never a result.
    pub fn maximize(&self, engine: &Engine, objective: &str, top: usize) -> Result<Vec<Selection>> {
        self.best(engine, objective, Goal::Best { top: top as u64, maximize: true })
    }

    /// As [`maximize`](Self::maximize), for the least objective.
    pub fn minimize(&self, engine: &Engine, objective: &str, top: usize) -> Result<Vec<Selection>> {
        self.best(engine, objective, Goal::Best { top: top as u64, maximize: false })
    }

    /// The number of matches.
    pub fn count(&self, engine: &Engine) -> Result<BigUint> {
        Ok(self.run(engine, Goal::Count, None, &mut |_| ControlFlow::Continue(()))?.matches)
    }

    /// Gives `visit` every match, on the calling thread, in an order that does not depend on the
    /// number of threads. `Break` ends the search for good.
    pub fn for_each(
        &self,
        engine: &Engine,
        mut visit: impl FnMut(Selection) -> ControlFlow<()>,
    ) -> Result<()> {
        let mut broke = false;
        let mut watch = |selection| {
            let flow = visit(selection);
            broke = flow.is_break();
            flow
        };
        let outcome = self.run(engine, Goal::All { limit: u64::MAX }, None, &mut watch);
        outcome.map(drop).or_else(|error| {
            if broke && error.kind() == ErrorKind::Cancelled { Ok(()) } else { Err(error) }
        })
    }

    fn best(&self, engine: &Engine, objective: &str, goal: Goal) -> Result<Vec<Selection>> {
        Ok(self
            .run(engine, goal, Some(objective), &mut |_| ControlFlow::Continue(()))?
            .best()
            .collect())
    }

    fn run(
        &self,
        engine: &Engine,
        goal: Goal,
        objective: Option<&str>,
        observer: &mut dyn Observer,
    ) -> Result<State> {
        let problem = Model::new(self.items, &self.question, goal, objective)?;
        let mut run = Run::new(&problem, Shard::WHOLE);
        if let Some(checkpoint) = &self.checkpoint {
            run = run.with_checkpoint(&checkpoint.path, checkpoint.interval)?;
        }
        let (state, _) = run.go(engine, self.settings, observer)?;
        ensure!(state.is_complete(), Cancelled, "the search was cancelled");
        Ok(state)
    }
}
