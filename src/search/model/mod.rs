//! The question as mathematics: what counts as a match, and what each selection is worth.
//!
//! | Part | Job |
//! |---|---|
//! | [`definition`], [`outline`], [`fingerprint`] | The model itself; what it takes to show its results; what tells it from another |
//! | [`linear`], [`affine`], [`atom`], [`poly`], [`form`], [`aggregate`], [`slots`], [`spellings`] | Its parts, in exact arithmetic |
//! | [`pick`], [`entry`], [`tally`] | A selection, a match with its gain, and matches by value |
//! | [`narrowing`] | Lowers the caps to what the tests allow |
//! | [`trial`] | One selection in `f64`, for trying swaps |

pub(crate) mod affine;
pub(crate) mod aggregate;
pub(crate) mod atom;
pub(crate) mod definition;
pub(crate) mod entry;
pub(crate) mod fingerprint;
pub(crate) mod form;
pub(crate) mod linear;
mod narrowing;
pub(crate) mod outline;
pub(crate) mod pick;
pub(crate) mod poly;
pub(crate) mod slots;
pub(crate) mod spellings;
pub(crate) mod tally;
pub(crate) mod trial;

pub(crate) use definition::{Gain, Model};
pub(crate) use entry::{Entry, Gains};
pub(crate) use linear::Linear;
pub(crate) use outline::Aim;
pub use outline::{Answer, Layout, Outline};
pub(crate) use pick::{Pick, fits, pick_order};
