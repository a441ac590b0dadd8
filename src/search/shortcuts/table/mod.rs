//! Dynamic programming over the sums, where they are few and small.
//!
//! Its cost is known beforehand, so it waits until the other methods have spent a share of that, and
//! then runs to the end.

mod best;
mod counts;
mod grid;
mod layer;

use super::core::Fixer;
use super::shortcut::{Context, Pulse, Shortcut, Solution, Turn};
use crate::search::model::order::Order;
use crate::search::model::tally::Tally;
use crate::search::model::{Aim, Gain, Model};
use crate::search::settings::Settings;
use crate::search::walk::dealer::{Dealing, Shard};
use crate::{BigUint, Result};
use best::Best;
use counts::Counts;
use grid::Grid;
use num_traits::ToPrimitive;

const METHOD: &str = "a table over the sums";
/// No table is saved, so none may take much more than a minute.
const MOST_EFFORT: f64 = 6e10;
/// The effort of judging one cell exactly.
const JUDGING: f64 = 1000.0;

enum Plan<'a> {
    Counts(Grid<'a>),
    Best(Best<'a>, Order),
}

impl<'a> Plan<'a> {
    fn counts(model: &'a Model) -> Option<Self> {
        Grid::new(model, &Order::of(model.outline.free_rows().into_iter())).map(Self::Counts)
    }

    /// About its effort, unless it is too large to be worth it.
    fn effort(&self, model: &Model, settings: &Settings, threads: usize) -> Option<f64> {
        let (grid, (effort, bytes)) = match self {
            Self::Counts(grid) => (grid, counts::cost(grid, threads)),
            Self::Best(best, _) => (&best.grid, best.cost()),
        };
        (bytes <= settings.memory as f64 / 2.0).then_some(())?;
        let judged: usize = if grid.is_plain() {
            0
        } else {
            (0..grid.lines).map(|line| grid.passing(line).len()).sum()
        };
        let effort = effort + JUDGING * judged as f64;
        (effort <= MOST_EFFORT && (effort < model.scan_effort() / 2.0 || settings.first_turn == 0))
            .then_some(effort)
    }
}

/// Whether a table would count this model's matches, whatever the machine.
pub(crate) fn counts_quickly(model: &Model) -> bool {
    let is_count = matches!(model.outline.aim, Aim::Count | Aim::Tally);
    is_count
        && Plan::counts(model)
            .and_then(|plan| plan.effort(model, &Settings::default(), 1))
            .is_some()
}

pub(super) struct Tabulation<'a> {
    context: Context<'a>,
    fixer: Option<Fixer<'a>>,
    /// The effort that it has been offered.
    credit: u64,
    /// The credit at which to plan again. A better incumbent may make a smaller table.
    due: u64,
}

impl<'a> Tabulation<'a> {
    pub fn new(context: Context<'a>) -> Option<Self> {
        let (model, course) = (context.shared.model, &context.shared.course);
        let applies = match model.outline.aim {
            Aim::Count | Aim::Tally => {
                course.shard == Shard::WHOLE || course.dealing == Dealing::Whole
            }
            aim => matches!(aim, Aim::All { .. }) || context.relaxation.is_some(),
        };
        let due = if context.shared.settings.first_turn == 0 {
            0
        } else {
            200 * model.outline.caps.len() as u64
        };
        applies.then(|| Self { context, fixer: context.relaxation.map(Fixer::new), credit: 0, due })
    }

    fn plan(&self) -> Option<Plan<'a>> {
        let (shared, model) = (self.context.shared, self.context.shared.model);
        let (order, gains, k, is_exhaustive) = match (model.outline.aim, &model.gain, &self.fixer) {
            (Aim::All { limit }, ..) => {
                let (order, most) =
                    (shared.course.order.clone(), (1 << 22) / (shared.tree.items() as u64 + 16));
                (order, vec![0; shared.tree.items()], limit.min(most), limit > most)
            }
            (aim, Gain::Linear(gain), Some(fixer)) => {
                let ((free, full), unit) = (
                    fixer.core(shared.cutoff.get().map(|entry| entry.gain).as_ref()),
                    gain.coefficients.common_factor(),
                );
                let gains = free
                    .iter()
                    .map(|&row| {
                        gain.coefficients.get(row).map_or(Some(0), |value| (value / &unit).to_i64())
                    })
                    .collect::<Option<_>>()?;
                (Order { full, ..Order::of(free.into_iter()) }, gains, aim.top()?, false)
            }
            _ => return Plan::counts(model),
        };
        Some(Plan::Best(
            Best::new(Grid::new(model, &order)?, gains, k as usize, is_exhaustive)?,
            order,
        ))
    }

    fn count(&self, grid: &Grid) -> Result<Solution> {
        let (engine, is_tally) = (self.context.engine, self.context.shared.keeper.tallies());
        let (counts, mut tally, mut total) =
            (Counts::new(grid, engine)?, Tally::default(), BigUint::ZERO);
        for line in 0..grid.lines {
            if grid.is_plain() {
                total += counts.sum(line, grid.passing(line));
                continue;
            }
            for column in grid.passing(line) {
                engine.stop.check()?;
                let matches = counts.sum(line, column..column + 1);
                match (matches != BigUint::ZERO).then(|| grid.judge((line, column))).flatten() {
                    Some((value, _)) if is_tally => tally.add(value, matches).check_size()?,
                    Some(_) => total += matches,
                    None => {}
                }
            }
        }
        Ok(if is_tally { Solution::Tally(tally) } else { Solution::Count(total) })
    }

    fn solve(&self, plan: Plan) -> Result<Option<Solution>> {
        let (shared, model) = (self.context.shared, self.context.shared.model);
        let (matches, order) = match plan {
            Plan::Counts(grid) => return self.count(&grid).map(Some),
            Plan::Best(best, order) => (best.solve(&self.context.engine.stop)?, order),
        };
        if model.outline.aim.top().is_none() {
            return Ok(matches.map(Solution::Matches));
        }
        let origin = order.origin(&model.outline.caps);
        let entries = matches
            .iter()
            .flatten()
            .filter_map(|picks| model.entry(order.rows(&model.outline.caps, &origin, picks)));
        entries.for_each(|entry| shared.keeper.offer(entry));
        Ok(Some(Solution::Kept))
    }
}

impl Shortcut for Tabulation<'_> {
    fn advance(&mut self, effort: u64, _: Pulse) -> Result<Turn> {
        const HEAD_START: f64 = 4.0;
        let (shared, threads) = (self.context.shared, self.context.engine.threads());
        self.credit += effort;
        if self.credit < self.due {
            return Ok(Turn::Unfinished);
        }
        let may_shrink = self.fixer.is_some() && self.credit < self.context.allowance.min(1 << 30);
        let plan = self.plan().and_then(|plan| {
            Some((plan.effort(shared.model, &shared.settings, threads)? / HEAD_START, plan))
        });
        match plan {
            Some((wait, plan)) if wait <= self.credit as f64 || shared.settings.first_turn == 0 => {
                return Ok(self
                    .solve(plan)?
                    .map_or(Turn::Spent, |solution| Turn::Solved(solution, METHOD)));
            }
            Some((wait, _)) => {
                self.due = if may_shrink { (wait as u64).min(3 * self.credit) } else { wait as u64 }
            }
            None if may_shrink => self.due = 4 * self.credit,
            None => return Ok(Turn::Spent),
        }
        Ok(Turn::Unfinished)
    }
}
