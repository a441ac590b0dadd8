//! The tree of selections: a child picks a later row than its parent did.
//!
//! | Part | Job |
//! |---|---|
//! | [`course`] | Chooses the tree, and how its shards are dealt. **Frozen**, with [`dealer`]. |
//! | [`order`], [`groups`], [`shape`] | The order of the rows, and the children that it gives each node |
//! | [`sizes`] | About how many selections are under a node |
//! | [`inequalities`], [`node`] | The model's linear part in machine words, and its sums along a path |

pub(crate) mod dealer;
pub(crate) mod groups;
pub(crate) mod inequalities;
pub(crate) mod node;
pub(crate) mod shape;
pub(crate) mod sizes;
