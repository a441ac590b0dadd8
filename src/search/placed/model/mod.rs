//! A placed question as mathematics.
//!
//! It is compiled into *accumulators*, which each choice adds to, and formulas over their values, the
//! *slots*. `max(hours per place)` with two places is one accumulator with two slots, and the formula
//! `max(S0, S1)`.
//!
//! | Part | Job |
//! |---|---|
//! | [`paths`], [`completions`] | The paths, and their number |
//! | [`definition`], [`forms`] | The model and its exact values; what in it is linear |
//! | [`varied`] | The tests that `--max-shared` adds to it |
//! | [`compile`], [`setting`], [`aggregates`], [`folds`], [`cells`], [`syntax`] | From the texts to the model |
//! | [`program`], [`machine`], [`cursor`], [`screen`] | The model in `f64`: exact where the numbers are short, and else in intervals |

mod aggregates;
pub(crate) mod cells;
pub(crate) mod compile;
pub(crate) mod completions;
pub(crate) mod cursor;
pub(crate) mod definition;
mod folds;
pub(crate) mod forms;
pub(crate) mod machine;
pub(crate) mod paths;
pub(crate) mod program;
pub(crate) mod screen;
mod setting;
pub(crate) mod syntax;
mod varied;
