//! Ways to rule out a subtree of paths without looking inside it.

pub(crate) mod assignment;
pub(crate) mod capacity;
pub(crate) mod ranges;
