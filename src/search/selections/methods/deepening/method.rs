//! The ways to walk a floor.

use crate::search::goals::Answer;
use crate::search::language::exact::linear::Constraint;
use crate::search::plan::method::{self, needs};
use crate::search::selections::bounds::ordering::invites_ties;
use crate::search::selections::model::{Gain, Model};
use num_traits::One;

pub(crate) const PASSES: &[method::Method<Model, ()>] = &[
    method::Method {
        name: "deepening: root prices",
        serves: &[Answer::Best],
        applies: |model| {
            is_linear(model).map(|()| "each floor is walked with the prices of the root")
        },
        work: (),
    },
    method::Method {
        name: "deepening: node prices",
        serves: &[Answer::Best],
        applies: |model| {
            is_linear(model)?;
            needs(
                Method::dearer(model) == Some(Method::NodePrices),
                "there is at most one test besides groups",
            )?;
            Ok("with several tests, a linear program at each node cuts far more")
        },
        work: (),
    },
    method::Method {
        name: "deepening: lists",
        serves: &[Answer::Best],
        applies: |model| {
            is_linear(model)?;
            needs(
                matches!(Method::dearer(model), Some(Method::Lists(_))),
                "the tests are not one budget and groups",
            )?;
            Ok("under one budget, only the undominated tails matter")
        },
        work: (),
    },
    method::Method {
        name: "deepening: heaviest first",
        serves: &[Answer::Best],
        applies: |model| {
            is_linear(model)?;
            needs(
                Method::dearer(model) == Some(Method::HeaviestFirst),
                "another pass suits the tests, or few selections tie",
            )?;
            Ok("the rows' own order is kept for ties, but there may be few")
        },
        work: (),
    },
];

pub(super) fn is_linear(model: &Model) -> Result<(), &'static str> {
    needs(matches!(model.gain, Gain::Linear(_)), "the objective is not linear")
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Method {
    RootPrices,
    /// For several tests.
    NodePrices,
    /// For this one constraint, with perhaps some groups beside it.
    Lists(usize),
    /// Where the first keeps to the rows' own order for the sake of ties, of which there may be few.
    HeaviestFirst,
}

impl Method {
    /// The one that suits a model besides the first, if any does.
    pub fn dearer(model: &Model) -> Option<Self> {
        let is_group = |each: &Constraint| {
            each.most.as_ref().is_some_and(One::is_one)
                && each.coefficients.values().all(One::is_one)
        };
        let (groups, others): (Vec<_>, Vec<_>) =
            model.constraints.iter().enumerate().partition(|(_, each)| is_group(each));
        let grouped: usize = groups.iter().map(|(_, group)| group.coefficients.len()).sum();
        match others[..] {
            [(index, budget)]
                if budget.least.is_some() != budget.most.is_some()
                    && grouped <= model.outline.caps.len() =>
            {
                Some(Self::Lists(index))
            }
            _ if model.constraints.len() > 1 => Some(Self::NodePrices),
            _ => invites_ties(model).then_some(Self::HeaviestFirst),
        }
    }

    /// Its entry in [`PASSES`].
    pub fn listed(self) -> &'static method::Method<Model, ()> {
        &PASSES[match self {
            Self::RootPrices => 0,
            Self::NodePrices => 1,
            Self::Lists(_) => 2,
            Self::HeaviestFirst => 3,
        }]
    }
}
