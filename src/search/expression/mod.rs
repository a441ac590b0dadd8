//! Text to a tree.

pub(crate) mod parse;
