//! From text to the value of a selection. This stage defines every answer; the others only skip work.
//!
//! [`parse`] reads the text. A [`Formula`](formula::Formula) is what is left of it once its sums over
//! the rows are set apart. It has an exact value, and a quick enclosure of that value in
//! [`interval`]s of `f64`, which settles nearly every question about it.

pub(crate) mod formula;
pub(crate) mod functions;
pub(crate) mod interval;
pub(crate) mod operators;
pub(crate) mod parse;
