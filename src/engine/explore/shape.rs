//! The three kinds of tree that users write, in the one form that a worker descends.

use crate::error::{Error, error};
use crate::family::Scratch;
use crate::{Backtrack, Branch, Incumbent, Tree};
use std::cell::{Cell, OnceCell};
use std::marker::PhantomData;
use std::ops::ControlFlow::{self, Break, Continue};

/// One worker's view of a tree.
pub(super) trait Shape {
    type Node;
    type Score: PartialOrd + Clone;

    fn root(&self) -> Self::Node;

    /// Gives `visit` each child and its key, in increasing order. After a `Break` it may stop.
    fn children(
        &self,
        node: &mut Self::Node,
        best: &Incumbent<Self::Score>,
        visit: impl FnMut(u64, &mut Self::Node) -> ControlFlow<()>,
    );

    #[inline(always)]
    fn is_leaf(&self, _: &Self::Node) -> bool {
        false
    }

    /// If all of a node's children are leaves: at most how many. [`leaves`](Self::leaves) gives them.
    #[inline(always)]
    fn most_leaves(&self, _: &Self::Node) -> Option<u32> {
        None
    }

    fn leaves(&self, _: &Self::Node, _: impl FnMut(&Self::Node)) {}

    /// How the user's tree has broken its contract, if it has.
    fn fault(&self) -> Option<Error> {
        None
    }
}

/// A [`Backtrack`], whose children are numbered as they come.
pub(super) struct Values<'a, T, Score> {
    tree: &'a T,
    scratch: Box<Scratch>,
    score: PhantomData<Score>,
}

impl<'a, T: Backtrack, Score> Values<'a, T, Score> {
    pub fn new(tree: &'a T) -> Self {
        Self {
            tree,
            scratch: tree.root_scratch().into_iter().map(Cell::new).collect(),
            score: PhantomData,
        }
    }
}

impl<T: Backtrack, Score: PartialOrd + Clone> Shape for Values<'_, T, Score> {
    type Node = T::Node;
    type Score = Score;

    fn root(&self) -> T::Node {
        self.tree.root()
    }

    #[inline(always)]
    fn children(
        &self,
        node: &mut T::Node,
        _: &Incumbent<Score>,
        mut visit: impl FnMut(u64, &mut T::Node) -> ControlFlow<()>,
    ) {
        let mut key = 0;
        self.tree.children_with(
            node,
            &self.scratch,
            #[inline(always)]
            |mut child| {
                _ = visit(key, &mut child);
                key += 1;
            },
        );
    }

    #[inline(always)]
    fn is_leaf(&self, node: &T::Node) -> bool {
        self.tree.is_leaf(node)
    }

    #[inline(always)]
    fn most_leaves(&self, node: &T::Node) -> Option<u32> {
        self.tree.most_leaves(node)
    }

    #[inline(always)]
    fn leaves(&self, node: &T::Node, mut visit: impl FnMut(&T::Node)) {
        self.tree.leaves(
            node,
            &self.scratch,
            #[inline(always)]
            |leaf| visit(&leaf),
        );
    }
}

/// A [`Branch`], whose keys are checked.
pub(super) struct Changes<'a, T>(pub &'a T, pub OnceCell<Error>);

impl<T: Branch> Changes<'_, T> {
    #[cold]
    fn refuse(&self, key: u64) -> ControlFlow<()> {
        _ = self.1.set(error!(Invalid, "Branch::branch gave the key {key} out of order: each must be above the last, and below 2^63"));
        Break(())
    }
}

impl<T: Branch> Shape for Changes<'_, T> {
    type Node = T::State;
    type Score = T::Score;

    fn root(&self) -> T::State {
        self.0.start()
    }

    #[inline(always)]
    fn children(
        &self,
        state: &mut T::State,
        best: &Incumbent<T::Score>,
        mut visit: impl FnMut(u64, &mut T::State) -> ControlFlow<()>,
    ) {
        let mut last = -1;
        _ = self.0.branch(
            state,
            best,
            #[inline(always)]
            |key, state| match std::mem::replace(&mut last, key as i64) < last {
                true => visit(key as u64, state),
                false => self.refuse(key as u64),
            },
        );
    }

    fn fault(&self) -> Option<Error> {
        self.1.get().cloned()
    }
}

/// A [`Tree`], with the prefixes that `keep` passes. A child's key is its value.
pub(super) struct Prefixes<'a, T, K> {
    pub tree: &'a T,
    pub keep: &'a K,
    pub fault: OnceCell<Error>,
}

impl<T: Tree, K: Fn(&[u32]) -> bool> Shape for Prefixes<'_, T, K> {
    type Node = Vec<u32>;
    type Score = ();

    fn root(&self) -> Vec<u32> {
        Vec::new()
    }

    #[inline(always)]
    fn children(
        &self,
        prefix: &mut Vec<u32>,
        _: &Incumbent<()>,
        mut visit: impl FnMut(u64, &mut Vec<u32>) -> ControlFlow<()>,
    ) {
        let mut least = Some(0);
        while let Some(from) = least
            && let Some(value) = self.tree.next_child(prefix, from)
        {
            if value < from {
                let call = format!("Tree::next_child({prefix:?}, {from})");
                _ = self
                    .fault
                    .set(error!(Invalid, "{call} returned {value}, which is below `from`"));
                return;
            }
            prefix.push(value);
            let flow = if (self.keep)(prefix) { visit(value.into(), prefix) } else { Continue(()) };
            prefix.pop();
            least = value.checked_add(1).filter(|_| flow.is_continue());
        }
    }

    fn fault(&self) -> Option<Error> {
        self.fault.get().cloned()
    }
}
