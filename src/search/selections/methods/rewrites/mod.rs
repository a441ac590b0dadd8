//! Shortcuts that answer a question by a [`series`] of others, which the methods answer well. Each of those
//! is planned anew, so rewrites combine.
//!
//! | Part | For | Asks |
//! |---|---|---|
//! | [`cases`] | `or`, `not`, `if`, `abs(…) >= c`; the greatest of some sums | Each linear case |
//! | [`dinkelbach`] | A mean or a ratio | The dividend less a multiple of the divisor |
//! | [`threshold`] | `min(F)` or `max(F)` | Whether anything matches beyond a value |
//! | [`majorant`] | `product(F)`, or a product of two sums | The best by a linear upper bound |
//! | [`value_sets`] | A test on `distinct` that allows few sets of values | Each set |
//! | [`indicators`] | Any other `distinct`, and `min` or `max` among other terms | A model with a row for each value |
//! | [`point_by_point`] | A front | The best for each point |

pub(crate) mod cases;
pub(crate) mod dinkelbach;
pub(crate) mod indicators;
pub(crate) mod majorant;
pub(crate) mod point_by_point;
pub(crate) mod series;
pub(crate) mod threshold;
pub(crate) mod value_sets;
