//! Dynamic programming over the sums, where they are few and small.
//!
//! Its cost is known beforehand, so it waits until the other methods have spent a share of that, and
//! then runs to the end. Meanwhile, far smaller tables over the most doubtful rows look for a better
//! incumbent, which leaves fewer rows open.

mod beam;
mod best;
mod counts;
mod grid;
mod layer;
mod quotas;
mod replay;
mod stripes;

use super::context::{Context, Start};
use super::core::Fixer;
use crate::search::goals::Aim;
use crate::search::goals::Answer;
use crate::search::goals::tally::Tally;
use crate::search::plan::method::{Method, needs};
use crate::search::plan::pace;
use crate::search::plan::settings::Settings;
use crate::search::plan::shortcut::{Grant, Heartbeat, Shortcut, Solution, Turn};
use crate::search::selections::model::{Gain, Model};
use crate::search::selections::walk::prepared::Prepared;
use crate::search::store::order::Order;
use crate::{BigUint, Result};
use best::{Best, Layout};
use counts::Counter;
use grid::Grid;
use num_traits::ToPrimitive;
use std::borrow::Cow;

pub(crate) const METHOD: Method<Model, Start> = Method {
    name: "table over sums",
    serves: &[Answer::Best, Answer::Count, Answer::All, Answer::Tally],
    applies: |model| {
        let is_ranked = model.outline.answer() == Answer::Best;
        needs(
            !is_ranked || matches!(model.gain, Gain::Linear(_)),
            "the objective is not one linear sum",
        )?;
        Ok("if the sums are few and small, dynamic programming goes through their values")
    },
    work: |context| Some(Box::new(Tabulation::new(context)?)),
};

/// A table is sure to finish, so it may take this many times what a doubtful shortcut may.
const SURENESS: f64 = 16.0;
/// No table is saved, so none may take much more than a minute.
const MOST_EFFORT: f64 = 6e10;
/// The effort of judging one cell exactly.
const JUDGING: f64 = 1000.0;

enum Kind<'a> {
    Counts(Counter<'a>),
    Best(Best<'a>, Layout, Order),
}

struct Plan<'a> {
    kind: Kind<'a>,
    effort: f64,
}

impl<'a> Plan<'a> {
    /// `None` if it is too large to be worth it.
    fn new(kind: Kind<'a>, effort: f64, model: &Model, settings: &Settings) -> Option<Self> {
        let (Kind::Counts(Counter { grid, .. }) | Kind::Best(Best { grid, .. }, ..)) = &kind;
        let judged: usize = if grid.is_plain() {
            0
        } else {
            (0..grid.lines).map(|line| grid.passing(line).len()).sum()
        };
        let effort = effort + JUDGING * judged as f64;
        (effort <= MOST_EFFORT && effort < model.scan_effort() * settings.allowance * SURENESS)
            .then_some(Self { kind, effort })
    }

    fn counts(
        model: &'a Model,
        settings: &Settings,
        grid: fn(&'a Model, &Order) -> Option<Grid<'a>>,
    ) -> Option<Self> {
        let counter = Counter::new(grid(model, &Order::of(model.outline.free_rows().into_iter()))?);
        let effort = counter.fits(0, settings.shares(model).table).then(|| counter.effort())?;
        Self::new(Kind::Counts(counter), effort, model, settings)
    }
}

/// Whether a table with an axis for each test would count this model's matches, whatever the machine.
/// Frozen: the dealing of shards depends on it.
pub(crate) fn counts_quickly(model: &Model) -> bool {
    model.outline.aim.is_counted() && Plan::counts(model, &Settings::default(), Grid::new).is_some()
}

pub(super) struct Tabulation<'a> {
    context: Context<'a>,
    fixer: Option<Fixer<'a>>,
    spent: u64,
    /// The total grant at which to plan again. A better incumbent may make a smaller table.
    due: u64,
    /// The rows of the next table that only looks for an incumbent.
    guessed_rows: usize,
}

impl<'a> Tabulation<'a> {
    pub fn new(context: Context<'a>) -> Option<Self> {
        let model = context.shared.model;
        let applies = match model.outline.aim {
            Aim::Count | Aim::Tally => context.may_count(),
            aim => matches!(aim, Aim::All { .. }) || context.relaxation.is_some(),
        };
        let due = 1000 * model.outline.caps.len() as u64;
        applies.then(|| Self {
            context,
            fixer: context.relaxation.map(|relaxation| Fixer::new(Cow::Borrowed(relaxation))),
            spent: 0,
            due,
            guessed_rows: 16,
        })
    }

    fn plan_beam(
        &self,
        order: Order,
        gains: Vec<i64>,
        k: u64,
        is_exhaustive: bool,
    ) -> Option<Plan<'a>> {
        let Prepared { model, settings, .. } = self.context.shared;
        let best = Best::new(Grid::new(model, &order)?, gains, k as usize, is_exhaustive)?;
        let layout =
            best.layout(settings.shares(model).table, self.context.engine.threads(), settings)?;
        Plan::new(Kind::Best(best, layout, order), layout.effort, model, settings)
    }

    /// For the best selections that differ only in the `free` rows.
    fn plan_core(&self, (free, full): (Vec<u32>, Vec<u32>)) -> Option<Plan<'a>> {
        let coefficients = &self.context.relaxation?.gain.coefficients;
        let unit = coefficients.common_factor();
        let gain =
            |&row: &u32| coefficients.get(row).map_or(Some(0), |value| (value / &unit).to_i64());
        let gains = free.iter().map(gain).collect::<Option<_>>()?;
        let order = Order { full, ..Order::of(free.into_iter()) };
        self.plan_beam(order, gains, self.context.shared.model.outline.aim.top()?, false)
    }

    fn plan(&self) -> Option<Plan<'a>> {
        let Prepared { model, settings, course, tree, cutoff, .. } = self.context.shared;
        match (model.outline.aim, &self.fixer) {
            (Aim::All { limit }, _) => {
                let most = (1 << 22) / (tree.items() as u64 + 16);
                self.plan_beam(
                    course.order.clone(),
                    vec![0; tree.items()],
                    limit.min(most),
                    limit > most,
                )
            }
            (_, Some(fixer)) => {
                self.plan_core(fixer.core(cutoff.get().map(|entry| entry.gain).as_ref()))
            }
            _ => Plan::counts(model, settings, Grid::with_quotas)
                .or_else(|| Plan::counts(model, settings, Grid::new)),
        }
    }

    /// Looks for an incumbent, once that is cheap beside the effort so far and that of the `whole` table.
    fn guess(&mut self, whole: Option<&Plan>, granted: u64) -> Result<()> {
        let Some(core) = self.fixer.as_ref().and_then(|fixer| fixer.doubtful(self.guessed_rows))
        else {
            return Ok(());
        };
        let most = whole.map_or(f64::MAX, |whole| whole.effort / 6.0).min(granted as f64);
        if let Some(plan) = self.plan_core(core).filter(|plan| plan.effort <= most) {
            self.guessed_rows *= 3;
            self.solve(plan)?;
        }
        Ok(())
    }

    fn count(&self, counter: &Counter) -> Result<Solution> {
        let Context { shared: Prepared { model, settings, keeper, .. }, engine, .. } = self.context;
        let counts = counter.count(settings.shares(model).table, engine, settings)?;
        let grid = &counter.grid;
        let is_tally = keeper.tallies();
        let mut tally = Tally::default();
        let mut total = BigUint::ZERO;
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

    fn solve(&mut self, plan: Plan) -> Result<Option<Solution>> {
        self.spent += plan.effort as u64 + 1;
        let shared = self.context.shared;
        let model = self.context.shared.model;
        let (matches, order) = match plan.kind {
            Kind::Counts(counter) => return self.count(&counter).map(Some),
            Kind::Best(best, layout, order) => {
                (best.solve(layout, self.context.engine, &shared.settings)?, order)
            }
        };
        if model.outline.aim.top().is_none() {
            return Ok(matches.map(Solution::Matches));
        }
        let origin = order.origin(&model.outline.caps);
        let entries = matches
            .iter()
            .flatten()
            .filter_map(|picks| model.entry(order.rows(&model.outline.caps, &origin, picks)));
        for entry in entries {
            shared.keeper.offer(entry);
        }
        Ok(Some(Solution::Kept))
    }
}

impl Shortcut for Tabulation<'_> {
    fn spent(&self) -> u64 {
        self.spent
    }

    fn pace(&self) -> f64 {
        match self.context.shared.model.outline.aim {
            // A walk for the first few matches may end at any moment.
            Aim::All { limit } if limit < u64::MAX => pace::EVEN,
            _ if self.fixer.is_some() => pace::SURE_BESIDE_DEEPENING,
            _ => pace::SURE,
        }
    }

    fn advance(&mut self, grant: Grant, _: Heartbeat) -> Result<Turn> {
        if grant.total < self.due {
            return Ok(Turn::Unfinished);
        }
        let patience = self.pace() * self.context.allowance.min(1 << 30) as f64;
        let may_shrink = self.fixer.is_some() && (grant.total as f64) < patience;
        match self.plan() {
            Some(plan) if plan.effort <= grant.total as f64 => {
                let _loan = self.context.shared.lookups.lend();
                let solution = self.solve(plan)?;
                return Ok(solution.map_or(Turn::Spent, Turn::Solved));
            }
            plan if may_shrink => {
                self.guess(plan.as_ref(), grant.total)?;
                let wait = plan.map_or(u64::MAX, |plan| plan.effort as u64);
                self.due = wait.min(2 * grant.total);
            }
            Some(plan) => self.due = plan.effort as u64,
            None => return Ok(Turn::Spent),
        }
        Ok(Turn::Unfinished)
    }
}
