//! The walk's own ways to skip work, which the planner switches on.

use crate::search::goals::Answer;
use crate::search::plan::method::FIVE_GOALS;
use crate::search::plan::method::{Method, needs};
use crate::search::selections::model::{Gain, Model};

/// See [`deadlines`](crate::search::selections::bounds::deadlines).
pub(crate) const DEADLINES: Method<Model, ()> = Method {
    name: "deadlines",
    serves: FIVE_GOALS,
    applies: |model| {
        needs(model.constraints.len() > 1, "there are not many tests")?;
        Ok("each sparse test must be met before its rows run out")
    },
    work: (),
};

/// See [`budgets`](crate::search::selections::bounds::budgets).
pub(crate) const BUDGETS: Method<Model, ()> = Method {
    name: "budgets",
    serves: FIVE_GOALS,
    applies: |_| Ok("rows that no longer fit a budget are passed over"),
    work: (),
};

/// See [`prices`](crate::search::selections::bounds::prices).
pub(crate) const PRICES: Method<Model, ()> = Method {
    name: "prices",
    serves: &[Answer::Best],
    applies: |model| {
        needs(matches!(model.gain, Gain::Linear(_)), "the objective is not linear")?;
        Ok("the linear relaxation's prices join the objective and the tests in one inequality")
    },
    work: (),
};

/// See [`whole`](super::whole).
pub(crate) const WHOLES: Method<Model, ()> = Method {
    name: "whole subtrees",
    serves: &[Answer::Count],
    applies: |model| {
        needs(model.is_linear(), "some test is not linear")?;
        Ok("a subtree whose worst selection passes is counted unseen")
    },
    work: (),
};

/// See [`lookup`](super::scan::lookup).
pub(crate) const LOOKUPS: Method<Model, ()> = Method {
    name: "meeting in the middle",
    serves: FIVE_GOALS,
    applies: |_| {
        Ok("where a sum has a narrow window, or is counted, tails are sorted and looked up")
    },
    work: (),
};
