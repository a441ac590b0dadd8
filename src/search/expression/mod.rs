//! From text to the value of a selection. This stage defines every answer; the others only skip work.
//!
//! [`parse`] reads the text into [`syntax`], and [`rows`] evaluates the parts that speak of one row.
//! A [`Formula`](formula::Formula) is what is left once its aggregates are set apart. It has an exact
//! value, and a quick enclosure of that value in [`interval`]s of `f64`, which settles nearly every
//! question about it.

pub(crate) mod dates;
pub(crate) mod formula;
pub(crate) mod functions;
pub(crate) mod interval;
pub(crate) mod measures;
pub(crate) mod operators;
pub(crate) mod parse;
pub(crate) mod rows;
mod scanner;
pub(crate) mod syntax;
pub(crate) mod texts;
