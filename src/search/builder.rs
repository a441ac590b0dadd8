//! Stating a search, and starting it.

use super::language::Layout;
use super::language::data::dates::First;
use super::language::data::items::Items;
use super::language::question::{Goal, Question, Units};
use super::language::sizes::Sizes;
use super::placed::model::definition::Placed;
use super::plan::settings::Settings;
use super::run::observer::Observer;
use super::run::outcome::{Outcome, Selection};
use super::run::ranks::Ranks;
use super::run::session::{Run, Session};
use super::selections::model::Model;
use super::store::course::Shard;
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
        self.question.sizes = Some(sizes.ends());
        self
    }

    /// Searches the orders of the rows, or of as many as are [chosen](Self::choose).
    ///
    /// ```
    /// use enumerant::{Engine, search::{Items, Search}};
    ///
    /// let jobs = Items::new(3).with_numbers("hours", [5, 1, 3])?;
    /// let best = Search::new(&jobs).arrange_line().minimize(&Engine::new()?, "sum(running(hours))", 1)?;
    /// assert_eq!(best[0].items, [(1, 1), (2, 1), (0, 1)]);
    /// # Ok::<(), enumerant::Error>(())
    /// ```
    pub fn arrange_line(self) -> Self {
        self.laid_out(Layout::Line)
    }

    /// The same round a ring, which starts with the first row that it has.
    pub fn arrange_cycle(self) -> Self {
        self.laid_out(Layout::Cycle)
    }

    /// Searches the ways to give each place a different row. The table has a row for each place; see
    /// [`Items::named`].
    pub fn places(mut self, places: &Items) -> Self {
        self.question.places = places.clone();
        self.laid_out(Layout::Places)
    }

    /// Searches the ways to put each row, or as many as are [chosen](Self::choose), in one of the places.
    pub fn into_places(self, places: &Items) -> Self {
        self.places(places).laid_out(Layout::Into)
    }

    /// Searches the ways to split the rows into this many unnamed groups, such as `3`, `2..=4` or `..`.
    pub fn split<Kind>(mut self, groups: impl Sizes<Kind>) -> Self {
        self.question.groups = groups.ends();
        self.question.group_sizes = Vec::new();
        self.laid_out(Layout::Split)
    }

    /// The same for groups of these sizes, in any order.
    pub fn split_sizes(mut self, sizes: &[u64]) -> Self {
        self.question.groups = (0, 0);
        self.question.group_sizes = sizes.to_vec();
        self.laid_out(Layout::Split)
    }

    fn laid_out(mut self, layout: Layout) -> Self {
        self.question.layout = layout;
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
        self.question.conventions.dates = Some(if day_first { First::Day } else { First::Month });
        self
    }

    /// Says that the date 26-02-03 is in 2026.
    pub fn year_first(mut self) -> Self {
        self.question.conventions.dates = Some(First::Year);
        self
    }

    /// Whether texts that differ only in case, spacing or leading zeros are one value. If it is not
    /// said, they are not, and there is a warning where that matters.
    pub fn match_loosely(mut self, loosely: bool) -> Self {
        self.question.conventions.loose = Some(loosely);
        self
    }

    /// Makes each of the best results the best other match that shares at most this many rows with
    /// each one before it. In a line or in places, a row is shared only if it has the same place in both.
    /// Such a search cannot be sharded.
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

    /// Leaves out the method that `--explain` gives this name, to measure what it is worth. The names
    /// may change, and an unknown one leaves nothing out.
    #[doc(hidden)]
    pub fn without_method(mut self, method: &str) -> Self {
        if let Some(bit) = super::placed::planner::names().iter().position(|name| *name == method) {
            self.run.settings.left_out |= 1 << bit;
        }
        self
    }

    /// Whether to tell the [`Observer`] how the question is read, which methods are chosen and why, and
    /// what each has done. It never changes a result.
    pub fn explain(mut self, explain: bool) -> Self {
        self.run.explains = explain;
        self
    }

    /// Whether to use vector instructions, which is the default. It never changes a result.
    pub fn simd(mut self, simd: bool) -> Self {
        self.run.settings.simd = simd;
        self
    }

    /// The most bytes for the tables and lists of all methods together; 1 GiB by default.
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
        let question = &Question { max_shared: None, ..self.question.clone() };
        let stop = &Default::default();
        let outline = match question.layout {
            Layout::Selection => {
                Model::new(self.items, question, &Goal::Count, stop, &mut Vec::new())?.outline
            }
            _ => Placed::new(self.items, question, &Goal::Count, stop, &mut Vec::new())?.outline,
        };
        Ok(outline.space.clone())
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
        ranks: Option<&Ranks>,
    ) -> Result<Outcome> {
        check_shard(self.run.shard.index, self.run.shard.of)?;
        ensure!(
            self.question.max_shared.is_none() || self.run.shard == Shard::WHOLE,
            Invalid,
            "a search with max-shared cannot be sharded, since each result depends on those before it; threads and MPI can share it"
        );
        let session = Session::new(&self.run, engine, observer, ranks);
        match self.question.layout {
            Layout::Selection => session.answer::<Model>(self.items, &self.question, goal),
            _ => session.answer::<Placed>(self.items, &self.question, goal),
        }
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
