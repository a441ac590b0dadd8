//! A front as a series of searches for the best: the ε-constraint method.
//!
//! If one gain is linear, find the best by the other; then demand more of the linear one than that has,
//! and go on until nothing matches. Every point of the front comes up so, and with it the first match by
//! the tie rule. So do some that a later one dominates, which the front then drops.

use super::shortcut::{Attempt, Context, Pulse, Shortcut, Solution, Turn};
use crate::Result;
use crate::search::model::linear::{Constraint, Linear, Origin};
use crate::search::model::{Aim, Gain, Model, Outline};
use num_bigint::BigInt;
use num_traits::Signed;

pub(super) struct Steps<'a> {
    context: Context<'a>,
    /// The search for the next point. Its last constraint is on the linear gain.
    next: Model,
    /// Whether that gain rises with the constraint's sum.
    rises: bool,
    credit: i64,
    spent: u64,
    /// The most effort for the next try at a point.
    budget: u64,
}

impl<'a> Steps<'a> {
    pub fn new(context: Context<'a>) -> Option<Self> {
        let model = context.shared.model;
        let (stepped, gain): (&Linear, _) = match &model.linear_gains {
            [Some(first), Some(second)] => (second, Gain::Linear(first.clone())),
            [None, Some(second)] => (second, model.gain.clone()),
            [Some(first), None] => (first, Gain::Formula(model.second.clone()?)),
            [None, None] => return None,
        };
        let outline =
            Outline { aim: Aim::Best { top: 1, maximize: true }, ..(*model.outline).clone() }
                .into();
        let mut next =
            Model { outline, gain, second: None, linear_gains: [None, None], ..model.clone() };
        if next.is_linear() {
            next.atoms.clear();
        }
        let (factor, coefficients) = stepped.coefficients.clone().primitive();
        next.constraints.push(Constraint {
            coefficients,
            least: None,
            most: None,
            excluded: Vec::new(),
            origin: Origin::Rewritten,
        });
        Some(Self {
            context,
            next,
            rises: factor.is_positive(),
            credit: 0,
            spent: 0,
            budget: 1_000_000,
        })
    }
}

impl Shortcut for Steps<'_> {
    fn advance(&mut self, effort: u64, pulse: Pulse) -> Result<Turn> {
        /// About what it takes to prepare a search.
        const PREPARING: u64 = 2_000_000;
        let Context { shared, solve, allowance, .. } = self.context;
        let is_forced = self.context.shared.settings.is_forced();
        if !is_forced && self.spent + 20 * PREPARING > allowance {
            return Ok(Turn::Spent);
        }
        self.credit += 4 * effort as i64;
        while self.credit > 0 || is_forced {
            // A search cannot be resumed, so one that runs out starts again later with more.
            let Attempt::Finished(best, effort) = solve(&self.next, self.budget, pulse)? else {
                (self.credit, self.budget) =
                    (self.credit - 4 * self.budget as i64, 3 * self.budget);
                continue;
            };
            let Some(best) = best else {
                return Ok(Turn::Solved(Solution::Kept, "one search for each point"));
            };
            let step = self.next.constraints.last_mut().expect("it has its own");
            let sum: BigInt = step.coefficients.dot(&best.picks);
            if self.rises {
                step.least = Some(sum + 1)
            } else {
                step.most = Some(sum - 1)
            }
            shared.model.entry(best.picks).into_iter().for_each(|entry| shared.keeper.offer(entry));
            shared.keeper.check_size()?;
            (self.credit, self.spent) =
                (self.credit - (effort + PREPARING) as i64, self.spent + effort + PREPARING);
        }
        Ok(Turn::Unfinished)
    }
}
