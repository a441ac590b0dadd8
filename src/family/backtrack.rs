//! A tree whose nodes carry state.

/// Words that one worker's nodes share, and that are restored after each child.
pub(crate) type Scratch = [std::cell::Cell<u64>];

/// A backtracking search, written as you would write its recursion. [`Engine::backtrack`] runs it
/// on every core, with your code inlined, for the price of a counter.
///
/// ```
/// use enumerant::{Backtrack, Engine};
///
/// struct Queens(u32);
///
/// /// The columns that are taken, and those that a diagonal attacks on the next row.
/// struct Attacks { columns: u32, left: u32, right: u32 }
///
/// impl Backtrack for Queens {
///     type Node = Attacks;
///
///     fn root(&self) -> Attacks {
///         Attacks { columns: 0, left: 0, right: 0 }
///     }
///
///     #[inline(always)]
///     fn children(&self, &Attacks { columns, left, right }: &Attacks, mut visit: impl FnMut(Attacks)) {
///         let mut free = !(columns | left | right) & ((1 << self.0) - 1);
///         while free != 0 {
///             let queen = free & free.wrapping_neg();
///             free ^= queen;
///             visit(Attacks { columns: columns | queen, left: (left | queen) << 1, right: (right | queen) >> 1 });
///         }
///     }
/// }
///
/// assert_eq!(Engine::new()?.backtrack(&Queens(8)).count(|node| node.columns == 0xff)?, 92);
/// # Ok::<(), enumerant::Error>(())
/// ```
///
/// A node is known by its *path*: which child, counted from 0, each step takes. That is how work is
/// shared and saved, so [`children`](Self::children) must give the same children in the same order
/// every time. Rule out there what breaks the rules. Leave what merely cannot beat the best so far to
/// the bound of [`top_k`](crate::Exploration::top_k).
///
/// Each node is a value of its own. To change one state in place, or to leave the loop early, implement
/// [`Branch`](crate::Branch). The tree must be finite, and may be as deep as memory allows.
///
/// [`Engine::backtrack`]: crate::Engine::backtrack
pub trait Backtrack: Sync {
    /// The state at one node.
    type Node;

    /// The state at the start.
    fn root(&self) -> Self::Node;

    /// Gives `visit` each child of `node` in turn. Mark it `#[inline(always)]`, so that it is compiled into
    /// the recursion, with the instructions of the CPU at hand.
    fn children(&self, node: &Self::Node, visit: impl FnMut(Self::Node));

    /// May say that a node has no children, which spares a call.
    #[inline(always)]
    fn is_leaf(&self, _: &Self::Node) -> bool {
        false
    }

    /// If all of a node's children are leaves: at most how many. They then get a loop of their own.
    #[doc(hidden)]
    #[inline(always)]
    fn most_leaves(&self, _: &Self::Node) -> Option<u32> {
        None
    }

    /// The children of such a node.
    #[doc(hidden)]
    #[inline(always)]
    fn leaves(&self, node: &Self::Node, _: &Scratch, visit: impl FnMut(Self::Node)) {
        self.children(node, visit);
    }

    /// A worker's scratch at the root.
    #[doc(hidden)]
    fn root_scratch(&self) -> Vec<u64> {
        Vec::new()
    }

    /// The children, for a worker that goes down depth first.
    #[doc(hidden)]
    #[inline(always)]
    fn children_with(&self, node: &Self::Node, _: &Scratch, visit: impl FnMut(Self::Node)) {
        self.children(node, visit);
    }
}

/// The node at the end of `path`, if there is one. `passing` sees each node below the root.
pub(crate) fn follow<T: Backtrack>(
    tree: &T,
    path: &[u64],
    mut passing: impl FnMut(&T::Node),
) -> Option<T::Node> {
    path.iter().try_fold(tree.root(), |node, &key| {
        let (mut found, mut index) = (None, 0);
        tree.children(&node, |child| {
            if index == key {
                found = Some(child);
            }
            index += 1;
        });
        found.inspect(&mut passing)
    })
}
