//! Stating a search, and starting it.

use super::expression::dates::First;
use super::items::Items;
use super::model::Model;
use super::observer::Observer;
use super::outcome::{Outcome, Selection};
use super::plan::settings::Settings;
use super::question::{Goal, Question, Units};
use super::run::{Helpers, Run, preparation};
use super::sizes::Sizes;
use super::source::Source;
use super::tree::dealer::Shard;
use crate::error::{Result, ensure};
use crate::family::slice::check_shard;
use crate::{BigUint, Checkpoint, Engine};
use std::ops::ControlFlow;

/// Which selections to consider. By default: any number of items, at most one unit of each.
#[derive(Clone, Debug)]
#[must_use]
pub struct Search<'a> {
    items: &'a Items,
    pub(super) question: Question,
    pub(super) run: Run,
}

impl<'a> Search<'a> {
    /// A search over these items.
    pub fn new(items: &'a Items) -> Self {
        Self { items, question: Question::default(), run: Run::new(Settings::default()) }
    }

    /// The number of units in a selection, such as `12`, `3..=5` or `..5`.
    pub fn choose<Kind>(mut self, sizes: impl Sizes<Kind>) -> Self {
        self.question.sizes = sizes.ends();
        self
    }

    /// The least units of every item.
    pub fn min_each(mut self, units: u32) -> Self {
        self.question.min_each = Units::Each(units);
        self
    }

    /// The most units of every item.
    pub fn max_each(mut self, units: u32) -> Self {
        self.question.max_each = Units::Each(units);
        self
    }

    /// Takes the least units of each item from a column.
    pub fn min_from(mut self, column: &str) -> Self {
        self.question.min_each = Units::Column(column.to_owned());
        self
    }

    /// Takes the most units of each item from a column.
    pub fn max_from(mut self, column: &str) -> Self {
        self.question.max_each = Units::Column(column.to_owned());
        self
    }

    /// Leaves out the rows that fail a condition, such as `due <= "2026-01-31"`, before their other
    /// cells are read. Rows keep their numbers.
    pub fn only(mut self, condition: &str) -> Self {
        self.question.only.push(condition.to_owned());
        self
    }

    /// Whether the date 02/03/2026 is in March. It need only be said if no cell shows it.
    pub fn day_first(mut self, day_first: bool) -> Self {
        self.question.habits.dates = Some(if day_first { First::Day } else { First::Month });
        self
    }

    /// Says that the date 26-02-03 is in 2026.
    pub fn year_first(mut self) -> Self {
        self.question.habits.dates = Some(First::Year);
        self
    }

    /// Whether texts that differ only in case, spacing or leading zeros are one value. If it is not
    /// said, they are not, and there is a warning where that matters.
    pub fn match_loosely(mut self, loosely: bool) -> Self {
        self.question.habits.loose = Some(loosely);
        self
    }

    /// Makes each of the best results the best other match that shares at most this many rows with
    /// each one before it. Such a search cannot be sharded.
    pub fn max_shared(mut self, rows: u64) -> Self {
        self.question.max_shared = Some(rows);
        self
    }

    /// Adds a test, such as `"1900 <= weight <= 2000"` or `"count() <= 3 per team"`.
    pub fn test(mut self, test: &str) -> Self {
        self.question.tests.push(test.to_owned());
        self
    }

    /// Whether to skip what cannot matter, which is the default. It never changes a result.
    pub fn prune(mut self, prune: bool) -> Self {
        self.run.settings.prune = prune;
        self
    }

    /// Whether to tell the [`Observer`] how the question is read, which methods are chosen and why, and
    /// what each has done. It never changes a result.
    pub fn explain(mut self, explain: bool) -> Self {
        self.run.explains = explain;
        self
    }

    /// Leaves out the method that [`explain`](Self::explain) calls so, to measure what it is worth. The
    /// names may change, and one that no method has is ignored.
    #[doc(hidden)]
    pub fn without(mut self, method: &str) -> Self {
        let bit = super::plan::planner::names().iter().position(|name| *name == method);
        self.run.settings.left_out |= bit.map_or(0, |bit| 1 << bit);
        self
    }

    /// Whether to use vector instructions, which is the default. It never changes a result.
    pub fn simd(mut self, simd: bool) -> Self {
        self.run.settings.simd = simd;
        self
    }

    /// The most bytes for the sorted tables of a meet in the middle; 1 GiB by default.
    pub fn memory(mut self, bytes: u64) -> Self {
        self.run.settings.memory = bytes;
        self
    }

    /// Saves to this checkpoint, and resumes from it if it exists. A search knows its own data, so
    /// the checkpoint's `problem` is not used. A resumed [`for_each`](Self::for_each) starts again
    /// with the saved matches.
    pub fn checkpoint(mut self, checkpoint: Checkpoint) -> Self {
        self.run.checkpoint = Some(checkpoint);
        self
    }

    /// Searches only part `index`, from 0, of `shards`. Its result is its finished
    /// [`checkpoint`](Self::checkpoint), for [`merge`](super::merge()).
    pub fn shard(mut self, index: u64, shards: u64) -> Self {
        self.run.shard = Shard { index, of: shards };
        self
    }

    /// The number of selections before any test.
    pub fn space(&self) -> Result<BigUint> {
        let model = Model::new(
            self.items,
            &Question { max_shared: None, ..self.question.clone() },
            &Goal::Count,
            &Default::default(),
            &mut Vec::new(),
        )?;
        Ok(model.outline.space.clone())
    }

    /// The `top` matches with the greatest objective, best first. See [`Goal::Maximize`].
    pub fn maximize(&self, engine: &Engine, objective: &str, top: usize) -> Result<Vec<Selection>> {
        let goal = Goal::Maximize { objective: objective.to_owned(), top: top as u64 };
        Ok(self.finish(engine, &goal)?.best().collect())
    }

    /// As [`maximize`](Self::maximize), for the least objective.
    pub fn minimize(&self, engine: &Engine, objective: &str, top: usize) -> Result<Vec<Selection>> {
        let goal = Goal::Minimize { objective: objective.to_owned(), top: top as u64 };
        Ok(self.finish(engine, &goal)?.best().collect())
    }

    /// The number of matches.
    pub fn count(&self, engine: &Engine) -> Result<BigUint> {
        Ok(self.finish(engine, &Goal::Count)?.matches().clone())
    }

    /// Gives `visit` every match, on the calling thread, in an order that does not depend on the
    /// number of threads. `Break` ends the search for good.
    pub fn for_each(
        &self,
        engine: &Engine,
        visit: impl FnMut(Selection) -> ControlFlow<()>,
    ) -> Result<()> {
        let mut visitor = Visitor { visit, broke: false };
        let outcome = self.run(engine, &Goal::All { limit: None }, &mut visitor)?;
        ensure!(outcome.is_complete() || visitor.broke, Cancelled, "the search was cancelled");
        Ok(())
    }

    /// Runs the search for any goal, with progress and warnings.
    ///
    /// If the engine is [cancelled](Engine::with_cancel) or reaches its
    /// [deadline](Engine::with_deadline), the outcome is incomplete and has the best so far. Only a
    /// search that was still being prepared gives an error. The time that it takes to read a
    /// checkpoint, and to give its matches again, is added to the deadline.
    pub fn run(
        &self,
        engine: &Engine,
        goal: &Goal,
        observer: &mut dyn Observer,
    ) -> Result<Outcome> {
        self.run_with(engine, goal, observer, None)
    }

    pub(super) fn run_with(
        &self,
        engine: &Engine,
        goal: &Goal,
        observer: &mut dyn Observer,
        helpers: Option<Helpers>,
    ) -> Result<Outcome> {
        check_shard(self.run.shard.index, self.run.shard.of)?;
        ensure!(
            self.question.max_shared.is_none() || self.run.shard == Shard::WHOLE,
            Invalid,
            "a search with max-shared cannot be sharded, since each result depends on those before it; threads and MPI can share it"
        );
        let mut warnings = Vec::new();
        let model =
            Model::new(self.items, &self.question, goal, &preparation(engine), &mut warnings);
        self.items.take_warnings().iter().chain(&warnings).for_each(|text| observer.warning(text));
        self.run.session(engine, observer, helpers.map(|helpers| helpers as _)).selections(model?)
    }

    fn finish(&self, engine: &Engine, goal: &Goal) -> Result<Outcome> {
        let outcome = self.run(engine, goal, &mut ())?;
        ensure!(outcome.is_complete(), Cancelled, "the search was cancelled");
        Ok(outcome)
    }
}

struct Visitor<F> {
    visit: F,
    broke: bool,
}

impl<F: FnMut(Selection) -> ControlFlow<()>> Observer for Visitor<F> {
    fn found(&mut self, selection: Selection) -> Result<ControlFlow<()>> {
        let flow = (self.visit)(selection);
        self.broke = flow.is_break();
        Ok(flow)
    }
}
