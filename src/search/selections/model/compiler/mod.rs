//! From the user's texts and table to a [`Model`](super::Model), keeping linear whatever can be.
//!
//! `mean(gpa) >= 2.7` is a quotient of two sums. Its divisor is never negative, so it becomes two linear
//! constraints: `gpa - 2.7 * count() >= 0` and `count() > 0`.
//!
//! | Part | Job |
//! |---|---|
//! | [`compile`] | The whole, in order |
//! | [`translate`] | Walks the syntax |
//! | [`reader`], [`sums`] | Reads each aggregate from the table |
//! | [`term`], [`pieces`], [`logic`] | Arithmetic and tests on what was read |
//! | [`assemble`], [`drafts`] | Makes a model of those, and builds the atoms of what is not linear |

pub(crate) mod assemble;
mod compile;
mod drafts;
pub(crate) mod logic;
mod pieces;
mod reader;
pub(crate) mod sums;
pub(crate) mod term;
mod translate;
