//! What every bound does.

use crate::search::goals::incumbent::Incumbent;
use crate::search::tree::inequalities::Inequalities;
use crate::search::tree::node::Node;
use crate::search::tree::shape::Tree;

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
    /// A worker's own part.
    fn bound<'a>(&'a self, tree: &'a Tree, inequalities: &'a Inequalities) -> Box<dyn Bound + 'a>;
}

/// A worker's own part. It is asked about one node after another, but not about every one, so it
/// may keep whatever helps with the next.
pub(crate) trait Bound {
    /// Whether it costs so much that it should be asked only while it pays.
    fn is_dear(&self) -> bool {
        true
    }

    /// About the nanoseconds that it has spent since the last call, if that is more than a step's.
    fn take_effort(&mut self) -> u64 {
        0
    }

    /// For the children of `node` from `item` on, which hold at least one selection.
    fn prospect(&mut self, node: &Node, item: usize, incumbent: &Incumbent) -> Prospect;
}
