//! Ways to rule a subtree out without looking inside it.
//!
//! Each is a [`Bound`], which a worker asks about the children of its node. It says whether they could
//! hold a match that reaches the [`incumbent`]. The planner lists the bounds.
//! Floating point may steer a bound, but only exact arithmetic or a
//! proved margin may rule anything out.
//!
//! | Part | Idea |
//! |---|---|
//! | [`extremes`] | The most that the remaining items can add to each inequality |
//! | [`deadlines`] | The same for any number of sparse ones |
//! | [`budgets`] | Children that no longer fit are passed over |
//! | [`program`], [`simplex`], [`choices`] | The linear relaxation |
//! | [`prices`] | Its prices at the root, which give more inequalities |
//! | [`relaxed`] | Its prices at every node |
//! | [`dominance`], [`undominated`] | Dominance among rows, and among the tails under one budget |
//! | [`planes`], [`row_bound`] | Quadratics and ratios |
//! | [`upper_planes`] | A quadratic under a budget |
//! | [`convex`] | The continuous relaxation of a variance |
//! | [`intervals`], [`enclosure`] | Any other formula |
//! | [`ordering`] | An order of the rows in which bounds bite early |

mod bound;
mod box_program;
pub(crate) mod budgets;
mod choices;
mod cholesky;
pub(crate) mod convex;
pub(crate) mod deadlines;
pub(crate) mod dominance;
pub(crate) mod enclosure;
pub(crate) mod extremes;
pub(crate) mod incumbent;
pub(crate) mod intervals;
pub(crate) mod ordering;
mod planes;
pub(crate) mod prices;
mod program;
pub(crate) mod relaxed;
pub(crate) mod row_bound;
mod simplex;
mod states;
pub(crate) mod undominated;
pub(crate) mod upper_planes;

pub(crate) use bound::{Bound, Build, Ground, Potential, Table};
