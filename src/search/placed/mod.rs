//! Orderings, places and splits: the spaces in which a row is not just taken, but put somewhere.
//!
//! An object is a *path* of choices: a row for each place in turn, or a place for each row in turn. With
//! `--into A,B`, the path `0 1 0` puts the first and third rows in A. The tree of paths is in the order of
//! the tie rule. A path is written as picks, so the goals and the store are those of selections.
//!
//! | Part | Job |
//! |---|---|
//! | [`space`] | What the run calls, in its order |
//! | [`planner`] | Lists the methods, and chooses among them |
//! | [`model`] | The question as mathematics, and the tree of paths |
//! | [`walk`] | Branch and bound, with a vector scan of the last levels |
//! | [`bounds`] | Ways to rule out a subtree |
//! | [`methods`] | Ways to the whole answer without the walk |

pub(crate) mod bounds;
pub(crate) mod methods;
pub(crate) mod model;
pub(crate) mod planner;
mod space;
pub(crate) mod walk;
