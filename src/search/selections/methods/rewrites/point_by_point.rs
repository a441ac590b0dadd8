//! A front as a series of searches for the best: the ε-constraint method.
//!
//! If one gain is linear, find the best by the other; then demand more of the linear one than that has,
//! and go on until nothing matches. Every point of the front comes up so, and with it the first match by
//! the tie rule. So do some that a later one dominates, which the front then drops.

use super::series::{self, Series};
use crate::Result;
use crate::search::goals::Aim;
use crate::search::goals::Answer;
use crate::search::language::exact::linear::{Constraint, Linear, Origin};
use crate::search::plan::method::{Method, needs};
use crate::search::plan::shortcut::{Found, Solution, Turn};
use crate::search::selections::methods::Start;
use crate::search::selections::model::{Gain, Model};
use crate::search::selections::walk::prepared::Prepared;
use num_traits::Signed;

pub(crate) const METHOD: Method<Model, Start> = Method {
    name: "point by point",
    serves: &[Answer::Front],
    applies: |model| {
        needs(
            model.linear_gains.iter().any(Option::is_some),
            "the goal is not a front with a linear objective",
        )?;
        Ok("each point of the front is the best under one more linear test")
    },
    work: |context| series::start(PointByPoint::new(context.shared)?, context.means()),
};

struct PointByPoint<'a> {
    shared: &'a Prepared<'a>,
    /// The search for the next point. Its last constraint is on the linear gain.
    next: Model,
    /// Whether that gain rises with the constraint's sum.
    rises: bool,
}

impl<'a> PointByPoint<'a> {
    fn new(shared: &'a Prepared<'a>) -> Option<Self> {
        let model = shared.model;
        let (stepped, gain): (&Linear, _) = match &model.linear_gains {
            [Some(first), Some(second)] => (second, Gain::Linear(first.clone())),
            [None, Some(second)] => (second, model.gain.clone()),
            [first, None] => (first.as_ref()?, Gain::Formula(model.second.clone()?)),
        };
        let mut next = model.with_goal(Aim::Best { top: 1, maximize: true }, gain);
        let (factor, coefficients) = stepped.coefficients.clone().primitive();
        next.constraints.push(Constraint {
            coefficients,
            least: None,
            most: None,
            excluded: Vec::new(),
            origin: Origin::Rewritten,
        });
        Some(Self { shared, next, rises: factor.is_positive() })
    }
}

impl Series for PointByPoint<'_> {
    fn question(&self) -> &Model {
        &self.next
    }

    fn learn(&mut self, mut answer: Found) -> Result<Turn> {
        let Some(best) = answer.kept.pop() else {
            return Ok(Turn::Solved(Solution::Kept));
        };
        let step = self.next.constraints.last_mut().expect("it has its own");
        match (step.coefficients.dot(&best.picks), self.rises) {
            (sum, true) => step.least = Some(sum + 1),
            (sum, false) => step.most = Some(sum - 1),
        }
        self.shared.offer(best.picks);
        self.shared.keeper.check_size().map(|()| Turn::Unfinished)
    }
}
