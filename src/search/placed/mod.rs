//! Orderings, places and splits: the spaces in which a row is not just taken, but put somewhere.
//!
//! An object is a *path* of choices: a row for each place in turn, or a place for each row in turn. The
//! tree of paths is in the order of the tie rule. The question is compiled into *accumulators*, which each
//! choice adds to, and formulas over their values, the *slots*. A path is written as picks, so the goals and
//! the store are those of selections.
//!
//! | Part | Job |
//! |---|---|
//! | [`space`], [`completions`] | The paths, and their number |
//! | [`definition`], [`forms`] | The model and its exact values; what in it is linear |
//! | [`compile`], [`cells`], [`syntax`] | From the texts to the model |
//! | [`program`], [`machine`], [`cursor`], [`screen`] | The model in `f64`: exact where the numbers are short, and else in intervals |
//! | [`reach`], [`assignment`], [`capacity`], [`sieve`] | Bounds on the slots, and their verdict on a subtree |
//! | [`shared`], [`walk`], [`scan`] | Branch and bound, with the last levels in lanes |
//! | [`start`] | A shortcut to a good answer |
//! | [`states`], [`groups`], [`catalog`], [`labels`], [`spread`] | Dynamic programming, by choices or by whole groups |
//! | [`pairs`] | A linear question as a selection of (row, place) pairs |

pub(crate) mod assignment;
pub(crate) mod capacity;
mod catalog;
mod cells;
mod compile;
mod completions;
mod cursor;
pub(crate) mod definition;
mod forms;
pub(crate) mod groups;
mod labels;
mod machine;
pub(crate) mod pairs;
mod program;
pub(crate) mod reach;
mod scan;
mod screen;
pub(crate) mod shared;
mod sieve;
mod space;
mod spread;
pub(crate) mod start;
pub(crate) mod states;
mod syntax;
pub(crate) mod walk;
