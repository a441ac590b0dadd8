//! Runs a series of searches as a shortcut.

use crate::Result;
use crate::search::goals::{Aim, Entry};
use crate::search::language::exact::linear::Linear;
use crate::search::language::exact::pick::Pick;
use crate::search::plan::pace;
use crate::search::plan::shortcut::{Answer, Grant, Pulse, Shortcut, Solver, Turn};
use crate::search::selections::model::{Gain, Model};
use crate::search::selections::walk::prepared::Prepared;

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
    fn learn(&mut self, answer: Answer) -> Result<Turn>;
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
pub(super) fn offer(shared: &Prepared, answer: &Answer) {
    let is_own = |pick: &Pick| (pick.0 as usize) < shared.model.outline.caps.len();
    answer
        .kept
        .iter()
        .for_each(|entry| shared.offer(entry.picks.iter().copied().filter(is_own).collect()));
}

struct Running<'a, S> {
    series: S,
    solve: Solver<'a>,
    allowance: u64,
    spent: u64,
    /// The most effort for the next try.
    budget: u64,
}

pub(crate) fn start<'a>(
    series: impl Series + 'a,
    solve: Solver<'a>,
    allowance: u64,
) -> Option<Box<dyn Shortcut + 'a>> {
    let is_worthwhile = allowance >= 20 * PREPARING;
    is_worthwhile
        .then(|| Box::new(Running { series, solve, allowance, spent: 0, budget: PREPARING }) as _)
}

impl<S: Series> Shortcut for Running<'_, S> {
    fn spent(&self) -> u64 {
        self.spent
    }

    fn pace(&self) -> f64 {
        pace::REWRITE
    }

    fn advance(&mut self, grant: Grant, pulse: Pulse) -> Result<Turn> {
        while self.spent < grant.total {
            self.series.refresh();
            self.budget = self.budget.max(grant.turn);
            // A search cannot be resumed, so one that runs out starts again later with more.
            let Some(answer) =
                (self.solve)(self.series.question(), self.series.rivals(), self.budget, pulse)?
            else {
                (self.spent, self.budget) = (self.spent + self.budget, 8 * self.budget);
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
