//! Arithmetic that gives one answer on every machine.
//!
//! A [`Formula`](formula::Formula) such as `(S0 - 3) / S1` is over numbered *atoms*, which stand for
//! aggregates. It has an exact value, and a quick enclosure of that value in [`interval`]s of `f64`, which
//! settles nearly every question about it. Where it is linear in its atoms it is also an [`affine`]
//! function, and where it is linear in the rows it is a [`linear`] function of the [`pick`]s.

pub(crate) mod affine;
pub(crate) mod formula;
pub(crate) mod functions;
pub(crate) mod interval;
pub(crate) mod linear;
pub(crate) mod operators;
pub(crate) mod pick;
