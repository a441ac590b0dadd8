//! How much of a tree is done, supposing that the children of a node are alike.
//!
//! If the root has 4 children and the second has 2, then 3/8 of the tree is before the path `[1, 1]`.

use super::shape::Shape;
use crate::engine::span::{END, Path, Span};
use crate::{Incumbent, Progress};
use std::cmp::Ordering;
use std::ops::ControlFlow::{self, Break, Continue};

/// What progress is counted in.
const MILLION: u32 = 1_000_000;

pub(super) fn estimate<T: Shape>(
    view: &impl Fn() -> T,
    best: &dyn Fn() -> Incumbent<T::Score>,
    remaining: &[Span],
) -> Progress {
    let share = |path: &Path| {
        if *path == [END] {
            return 1.0;
        }
        let tree = view();
        let (Break(share) | Continue(share)) = share_before(&tree, &mut tree.root(), path, &best());
        share
    };
    let left: f64 = remaining.iter().map(|span| share(&span.to) - share(&span.from)).sum();
    let done = ((1.0 - left) * f64::from(MILLION)) as u32;
    Progress { done: done.into(), total: MILLION.into() }
}

/// The share of a node's subtree that is before `path`, as a `Break` if a loop was left early.
fn share_before<T: Shape>(
    tree: &T,
    node: &mut T::Node,
    path: &[u64],
    best: &Incumbent<T::Score>,
) -> ControlFlow<f64, f64> {
    /// Deeper levels hardly count, and each costs a node's children.
    const LEVELS: usize = 16;
    /// A loop that only an incumbent would end is left after so many children past the path.
    const MOST_LATER: u32 = 1 << 16;
    let Some((&next, deeper)) = path[..path.len().min(LEVELS)].split_first() else {
        return Continue(0.0);
    };
    let mut before = 0.0;
    let mut children = 0u64;
    let mut later = 0;
    let mut is_left = false;
    tree.children(node, best, |key, child| {
        children += 1;
        match key.cmp(&next) {
            Ordering::Less => before += 1.0,
            Ordering::Equal => {
                let within = share_before(tree, child, deeper, best);
                let (Break(share) | Continue(share)) = within;
                before += share;
                is_left |= within.is_break();
            }
            Ordering::Greater => later += 1,
        }
        is_left |= later > MOST_LATER;
        if is_left { Break(()) } else { Continue(()) }
    });
    // Once a loop has been left, the state is of no use to the loops above it.
    let share = before / children.max(1) as f64;
    if is_left { Break(share) } else { Continue(share) }
}
