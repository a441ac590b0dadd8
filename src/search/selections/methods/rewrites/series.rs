//! Runs a series of searches as a shortcut.
//!
//! A rewrite only says what to ask next, and what it learns from the answer. This file gives each search its
//! effort, and tries it again with more if that was not enough.

use crate::search::goals::{Aim, Entry};
use crate::search::language::exact::linear::Linear;
use crate::search::language::exact::pick::Pick;
use crate::search::plan::pace;
use crate::search::plan::settings::Settings;
use crate::search::plan::shortcut::{Found, Grant, Heartbeat, Means, Shortcut, Turn};
use crate::search::run::session::solve;
use crate::search::selections::model::{Gain, Model};
use crate::search::selections::walk::prepared::Prepared;
use crate::{Engine, Result};

/// About what it takes to prepare a search.
const PREPARING: u64 = 1_000_000;

pub(crate) trait Series {
    /// The search to make next.
    fn question(&self) -> &Model;

    /// If the question ranks as the walk does: the best so far, which its results must beat to matter.
    fn rivals(&self) -> Vec<Entry> {
        Vec::new()
    }

    /// Called before each try, so that the question can follow the best so far.
    fn refresh(&mut self) {}

    /// Takes its answer. `Unfinished` says that there is another question.
    fn learn(&mut self, answer: Found) -> Result<Turn>;
}

/// The same search for the best, with a linear gain. It is `None` if the results must differ in a way that
/// the constraints do not hold.
pub(super) fn by_gain(model: &Model, gain: Linear) -> Option<Model> {
    let top = model.outline.aim.top().filter(|_| model.earlier.is_empty())?;
    Some(model.with_goal(Aim::Best { top, maximize: true }, Gain::Linear(gain)))
}

/// The walk's best so far, if it is a search for the best.
pub(super) fn best_so_far(shared: &Prepared) -> Vec<Entry> {
    shared.model.outline.aim.top().map_or(Vec::new(), |_| shared.keeper.kept(usize::MAX))
}

/// Gives the walk's keeper the matches of an answer, whose first rows are the walk's own.
pub(super) fn offer(shared: &Prepared, answer: &Found) {
    let is_own = |pick: &Pick| (pick.0 as usize) < shared.model.outline.caps.len();
    for entry in answer.kept.iter() {
        shared.offer(entry.picks.iter().copied().filter(is_own).collect());
    }
}

struct Running<'a, S> {
    series: S,
    engine: &'a Engine,
    settings: Settings,
    allowance: u64,
    spent: u64,
    /// The most effort for the next try.
    budget: u64,
}

/// Whether the walk would take long enough to repay preparing other searches.
pub(crate) fn is_worthwhile(allowance: u64) -> bool {
    allowance >= 20 * PREPARING
}

pub(crate) fn start<'a>(
    series: impl Series + 'a,
    means: Means<'a>,
) -> Option<Box<dyn Shortcut + 'a>> {
    let Means { engine, settings, allowance } = means;
    if !is_worthwhile(allowance) {
        return None;
    }
    Some(Box::new(Running { series, engine, settings, allowance, spent: 0, budget: PREPARING }))
}

impl<S: Series> Shortcut for Running<'_, S> {
    fn spent(&self) -> u64 {
        self.spent
    }

    fn pace(&self) -> f64 {
        pace::REWRITE
    }

    fn advance(&mut self, grant: Grant, heartbeat: Heartbeat) -> Result<Turn> {
        while self.spent < grant.total {
            self.series.refresh();
            self.budget = self.budget.max(grant.turn);
            let settings = self.settings.for_part(self.budget);
            let question = self.series.question();
            let rivals = self.series.rivals();
            let Some(answer) = solve(question, rivals, settings, self.engine, heartbeat)? else {
                // A search cannot be resumed, so one that runs out starts again later with more.
                self.spent += self.budget;
                self.budget *= 8;
                continue;
            };
            self.spent += answer.effort + PREPARING;
            self.budget = self.budget.max(2 * answer.effort);
            match self.series.learn(answer)? {
                Turn::Unfinished => {}
                end => return Ok(end),
            }
        }
        Ok(if self.spent < self.allowance { Turn::Unfinished } else { Turn::Spent })
    }
}
