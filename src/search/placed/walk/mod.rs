//! Depth-first branch and bound over the paths.
//!
//! A worker of the [`job`] asks its [`pruner`] about each node. Where few objects are left under a node, it
//! leaves them to the [`scan`]. [`prepared`] is what all workers share.

pub(crate) mod job;
pub(crate) mod prepared;
pub(crate) mod pruner;
pub(crate) mod scan;
