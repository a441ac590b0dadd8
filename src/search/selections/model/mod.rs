//! The question as mathematics: what counts as a match, and what each selection is worth.
//!
//! | Part | Job |
//! |---|---|
//! | [`definition`] | The model itself |
//! | [`atom`], [`poly`], [`form`], [`aggregate`], [`spellings`] | Its parts, in exact arithmetic |
//! | [`compiler`] | From the texts to the model |
//! | [`tree`] | Its selections as a tree, with the linear part in machine words |
//! | [`memory`], [`description`] | How its methods share the memory; how `--explain` shows it |
//! | [`narrowing`] | Lowers the caps to what the tests allow |
//! | [`trial`] | One selection in `f64`, for trying swaps |

pub(crate) mod aggregate;
pub(crate) mod atom;
pub(crate) mod compiler;
pub(crate) mod definition;
mod description;
pub(crate) mod form;
mod memory;
mod narrowing;
pub(crate) mod poly;
pub(crate) mod spellings;
pub(crate) mod tree;
pub(crate) mod trial;

pub(crate) use definition::{Gain, Model};
