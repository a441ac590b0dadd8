//! The question as mathematics, and the forms of it that the later stages work on.
//!
//! | Part | Job |
//! |---|---|
//! | [`question`], [`compile`] | From the user's texts and table to a [`Model`] |
//! | [`translate`], [`reader`], [`slots`], [`sums`], [`term`], [`pieces`], [`logic`], [`drafts`] | The steps of that, which keep linear whatever can be |
//! | [`definition`], [`outline`], [`fingerprint`] | The model itself |
//! | [`linear`], [`affine`], [`atom`], [`poly`], [`form`], [`aggregate`], [`pick`], [`entry`], [`tally`] | Its parts, in exact arithmetic |
//! | [`trial`] | One selection in `f64`, for trying swaps |
//! | [`order`], [`groups`], [`tree`], [`node`], [`sizes`], [`inequalities`] | The tree of selections, and the linear part in machine words |

mod advice;
pub(crate) mod affine;
pub(crate) mod aggregate;
pub(crate) mod atom;
mod compile;
mod definition;
mod drafts;
mod entry;
pub(crate) mod fingerprint;
pub(crate) mod form;
pub(crate) mod groups;
pub(crate) mod inequalities;
pub(crate) mod linear;
mod logic;
mod narrowing;
pub(crate) mod node;
pub(crate) mod order;
mod outline;
mod pick;
mod pieces;
pub(crate) mod poly;
mod question;
mod reader;
pub(crate) mod sizes;
pub(crate) mod slots;
mod sums;
pub(crate) mod tally;
mod term;
mod translate;
pub(crate) mod tree;
pub(crate) mod trial;

pub(crate) use definition::{Gain, Model};
pub(crate) use entry::{Entry, Gains};
pub(crate) use linear::Linear;
pub(crate) use outline::Aim;
pub use outline::{Answer, Outline};
pub(crate) use pick::{Pick, fits, pick_order};
pub use question::{Goal, Objective};
pub(crate) use question::{Question, Units};
