//! Ways to rule a subtree out.

pub(crate) mod extremes;
pub(crate) mod prices;
