//! What every bound does.

use crate::search::goals::incumbent::Incumbent;
use crate::search::model::node::Node;
use crate::search::model::tree::Tree;

/// The best that a subtree may hold.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Prospect {
    /// No match whose gain reaches the incumbent's.
    Nothing,
    /// None whose gain beats it. The tie rule decides.
    Tie,
    Open,
}

/// The part of a bound that all workers share.
pub(crate) trait Table: Sync {
    /// A worker's own part, at the root.
    fn bound<'a>(&'a self, tree: &'a Tree) -> Box<dyn Bound + 'a>;
}

/// Follows a worker up and down the tree.
pub(crate) trait Bound {
    /// The worker has moved down to `node`.
    fn enter(&mut self, _node: &Node) {}

    /// The worker has moved up to the parent.
    fn leave(&mut self) {}

    /// For the children of `node` from `item` on, which hold at least one selection.
    fn prospect(&mut self, node: &Node, item: usize, incumbent: &Incumbent) -> Prospect;
}
