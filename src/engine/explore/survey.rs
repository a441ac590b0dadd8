//! What tells one tree's checkpoints from another's.
//!
//! A user's nodes cannot be hashed, but the shape of the tree can. A *survey* walks the start of the tree
//! several times, to the depths 1, 2, 4 and so on, and hashes the depth and the key of each node. The
//! shallow passes see how wide the tree is, and the deep ones where it ends: ten queens and eleven differ
//! in the first, and rulers of nine marks and of ten in the last. A tree that differs only in its scores,
//! or far from its start, is not told apart.
//!
//! Nodes may be dear, so a pass also ends after a time. It notes how many nodes it was allowed, and a later
//! run repeats it with just as many. **Frozen** with checkpoint format 4.

use super::shape::Shape;
use super::stack::{Stacks, address};
use crate::engine::span::hash;
use crate::{Incumbent, Result};
use serde::{Deserialize, Serialize};
use std::ops::ControlFlow::{self, Break, Continue};
use std::time::{Duration, Instant};

const MOST_NODES: u64 = 1 << 14;
const MOST_TIME: Duration = Duration::from_millis(50);
const MOST_DEPTH: u64 = 1 << 12;

#[derive(Clone, Copy, PartialEq, Serialize, Deserialize)]
pub(super) struct Pass {
    depth: u64,
    /// The nodes that it was allowed.
    nodes: u64,
    digest: u64,
}

/// A pass that is under way.
struct Surveyor<'a, T: Shape> {
    tree: &'a T,
    pass: Pass,
    seen: u64,
    deadline: Option<Instant>,
    /// Whether a node was as deep as the pass may go.
    is_cut_off: bool,
    /// The lowest address for the stack, and whether it came to that.
    floor: usize,
    has_run_out: bool,
}

impl<T: Shape> Surveyor<'_, T> {
    fn is_over(&self) -> bool {
        self.seen == self.pass.nodes || self.has_run_out
    }

    fn visit_children(&mut self, node: &mut T::Node, depth: u64, best: &Incumbent<T::Score>) {
        let tree = self.tree;
        self.has_run_out |= address(&tree) < self.floor;
        if !self.is_over() && !tree.is_leaf(node) {
            tree.children(node, best, |key, child| self.visit(key, child, depth + 1, best));
        }
    }

    fn visit(
        &mut self,
        key: u64,
        node: &mut T::Node,
        depth: u64,
        best: &Incumbent<T::Score>,
    ) -> ControlFlow<()> {
        if self.is_over() {
            return Break(());
        }
        self.seen += 1;
        self.pass.digest = hash([self.pass.digest, depth, key]);
        if self.deadline.is_some_and(|deadline| Instant::now() > deadline) {
            self.pass.nodes = self.seen;
        }
        if depth < self.pass.depth {
            self.visit_children(node, depth, best);
        } else {
            self.is_cut_off = true;
        }
        if self.is_over() { Break(()) } else { Continue(()) }
    }
}

/// Surveys the tree that `view` gives, as it is under the incumbent that `best` gives.
pub(super) struct Survey<'a, T: Shape> {
    pub view: &'a (dyn Fn() -> T + Sync),
    pub best: &'a (dyn Fn() -> Incumbent<T::Score> + Sync),
    pub stacks: &'a Stacks,
}

impl<T: Shape> Survey<'_, T> {
    /// Returns the pass, and whether a deeper one would see more.
    fn pass(&self, depth: u64, nodes: u64, time: Option<Duration>) -> Result<(Pass, bool)> {
        self.stacks.retry(|floor| {
            let tree = &(self.view)();
            let mut root = tree.root();
            let mut surveyor = Surveyor {
                tree,
                pass: Pass { depth, nodes, digest: 0 },
                seen: 0,
                deadline: time.map(|time| Instant::now() + time),
                is_cut_off: false,
                floor,
                has_run_out: false,
            };
            surveyor.visit_children(&mut root, 0, &(self.best)());
            (!surveyor.has_run_out).then_some((surveyor.pass, surveyor.is_cut_off))
        })
    }

    pub fn take(&self) -> Result<Vec<Pass>> {
        let mut passes = Vec::new();
        for depth in (0..=MOST_DEPTH.ilog2()).map(|power| 1 << power) {
            let (pass, is_cut_off) = self.pass(depth, MOST_NODES, Some(MOST_TIME))?;
            passes.push(pass);
            if !is_cut_off {
                break;
            }
        }
        Ok(passes)
    }

    /// Whether this tree gives the same passes.
    pub fn confirms(&self, passes: &[Pass]) -> Result<bool> {
        for saved in passes {
            if self.pass(saved.depth, saved.nodes, None)?.0 != *saved {
                return Ok(false);
            }
        }
        Ok(true)
    }
}
