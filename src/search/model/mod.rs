//! The question as mathematics, and the forms of it that the later stages work on.
//!
//! | Part | Job |
//! |---|---|
//! | [`question`], [`compile`], [`term`], [`sums`] | From the user's texts and table to a [`Model`] |
//! | [`definition`], [`outline`], [`fingerprint`] | The model itself |
//! | [`linear`], [`affine`], [`atom`], [`poly`], [`form`], [`pick`] | Its sums, in exact arithmetic |
//! | [`order`], [`tree`], [`node`], [`sizes`], [`inequalities`] | The tree of selections, and the linear part in machine words |

pub(crate) mod affine;
pub(crate) mod atom;
mod compile;
mod definition;
pub(crate) mod fingerprint;
pub(crate) mod form;
pub(crate) mod inequalities;
pub(crate) mod linear;
pub(crate) mod node;
pub(crate) mod order;
mod outline;
mod pick;
pub(crate) mod poly;
mod question;
pub(crate) mod sizes;
mod sums;
mod term;
pub(crate) mod tree;

pub(crate) use definition::{Gain, Model};
pub(crate) use linear::Linear;
pub(crate) use outline::Aim;
pub use outline::{Answer, Outline};
pub(crate) use pick::{Pick, fits, pick_order};
pub use question::Goal;
pub(crate) use question::{Question, Units};
