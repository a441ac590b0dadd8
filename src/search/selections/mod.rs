//! Selections: some units of each row, in no order.
//!
//! The rows are put in an order, and a child of a node picks a later row than its parent did. For two of
//! `a b c`, the root's children are `a` and `b`, and the leaves are `ab`, `ac` and `bc`.
//!
//! | Part | Job |
//! |---|---|
//! | [`space`] | What the run calls, in its order |
//! | [`planner`] | Lists the methods, and chooses among them |
//! | [`model`] | The question as mathematics, and the tree of picks |
//! | [`course`] | Chooses the order of the rows, and how shards are dealt |
//! | [`walk`] | Branch and bound, with a vector scan of the last levels |
//! | [`bounds`] | Ways to rule out a subtree |
//! | [`methods`] | Ways to the whole answer without the walk |

pub(crate) mod bounds;
pub(crate) mod course;
pub(crate) mod methods;
pub(crate) mod model;
pub(crate) mod planner;
mod space;
pub(crate) mod walk;
