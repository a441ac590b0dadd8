//! The tree of selections: a child picks a later row than its parent did.
//!
//! | Part | Job |
//! |---|---|
//! | [`dealer`] | Which parts of it are a shard's. **Frozen**, with the sizes that it reads. |
//! | [`groups`], [`shape`] | The children that an order of the rows gives each node |
//! | [`sizes`] | About how many selections are under a node |
//! | [`inequalities`], [`node`] | The model's linear part in machine words, and its sums along a path |

pub(crate) mod dealer;
pub(crate) mod groups;
pub(crate) mod inequalities;
pub(crate) mod node;
pub(crate) mod shape;
pub(crate) mod sizes;
