//! The operations on a tree.

use super::exploration::{ByValue, Exploration, InPlace, Setup};
use super::mode::Holds;
use super::purposes::{Best, First, Fold};
use super::shape::{Changes, Prefixes, Shape, Values};
use super::stack::{Stacks, address};
use crate::engine::span::{Path, whole};
use crate::error::{Error, Result, error};
use crate::family::backtrack::follow;
use crate::{Backtrack, Branch, Engine, Incumbent, Tree};
use std::ops::ControlFlow::{Break, Continue};
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};

/// A node that a search found.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Reached<Node> {
    /// Its state.
    pub node: Node,
    /// Which child, from 0, each step from the root takes; or under [`Branch`], each step's key. Paths sort
    /// in depth-first order.
    pub path: Vec<u64>,
}

/// The result of `top_k` on a tree.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Leaders<S, Node> {
    /// The scores and their nodes, best first.
    pub best: Vec<(S, Reached<Node>)>,
    /// False if the search was stopped, so that these are only the best so far.
    pub complete: bool,
}

impl Setup<'_> {
    fn fold<T: Shape, A: Send, Mode: Holds<A>>(
        &self,
        view: impl Fn() -> T + Sync,
        fold: Fold<impl Fn() -> A + Sync, impl Fn(&mut A, &T::Node) + Sync>,
        mut merge: impl FnMut(A, A) -> A,
    ) -> Result<A> {
        Ok(whole(self.run_tree(&view, "fold", &fold, Mode::CODEC, &mut merge)?)?
            .unwrap_or_else(fold.init))
    }

    fn first<T: Shape, Mode: Holds<Option<Path>>>(
        &self,
        view: impl Fn() -> T + Sync,
        test: impl Fn(&T::Node) -> bool + Sync,
    ) -> Result<Option<Path>> {
        Ok(whole(self.run_tree(&view, "first", &First(test), Mode::CODEC, &mut Option::or)?)?
            .flatten())
    }

    /// `reach` makes the node with a score and a path.
    fn best<T: Shape<Score: Send>, Mode: Holds<Vec<(T::Score, Path)>>>(
        &self,
        view: impl Fn() -> T + Sync,
        k: usize,
        best: Best<
            T::Score,
            impl Fn(&T::Node) -> Option<T::Score> + Sync,
            impl Fn(&T::Node) -> Option<T::Score> + Sync,
        >,
        reach: impl Fn(&T::Score, Path) -> Result<Reached<T::Node>>,
    ) -> Result<Leaders<T::Score, T::Node>> {
        let mut complete = true;
        if k > 0 {
            // Its parts are empty, since the workers share one list.
            let merge = &mut |empty, _| empty;
            (_, complete) = self.run_tree(&view, &format!("top {k}"), &best, Mode::CODEC, merge)?;
        }
        let best = best
            .entries()
            .into_iter()
            .map(|(score, path)| reach(&score, path).map(|node| (score, node)));
        Ok(Leaders { best: best.collect::<Result<_>>()?, complete })
    }
}

fn lost(path: &[u64]) -> Error {
    error!(
        Invalid,
        "the node that was found at {path:?} cannot be made again: a node's children must never change, and a search that changes one state in place is a Branch"
    )
}

/// The node at `path`, from inside its ancestors' loops. It leaves them by unwinding, so that nothing
/// that they share with it is undone.
fn remake_by_unwinding<T: Backtrack>(tree: &T, path: &[u64]) -> Option<T::Node> {
    struct Arrived;
    fn go<T: Backtrack>(tree: &T, node: T::Node, path: &[u64], found: &mut Option<T::Node>) {
        let Some((&next, deeper)) = path.split_first() else {
            *found = Some(node);
            resume_unwind(Box::new(Arrived))
        };
        let mut keys = 0..;
        tree.children(&node, |child| {
            if keys.next() == Some(next) {
                go(tree, child, deeper, found)
            }
        });
    }
    let mut found = None;
    if cfg!(panic = "unwind")
        && path.len() <= 1000
        && let Err(panic) =
            catch_unwind(AssertUnwindSafe(|| go(tree, tree.root(), path, &mut found)))
        && !panic.is::<Arrived>()
    {
        resume_unwind(panic)
    }
    found
}

impl<T: Backtrack, Mode> Exploration<'_, T, Mode, ByValue> {
    /// Folds stretches of the nodes, each into its own `init()`, and merges them from left to right.
    ///
    /// Where the tree is cut depends on timing. For the result to be the same every time, `merge`
    /// must be exactly associative, with `init()` as its identity. A sum of floats is not.
    pub fn fold<A: Send>(
        &self,
        init: impl Fn() -> A + Sync,
        step: impl Fn(&mut A, &T::Node) + Sync,
        merge: impl FnMut(A, A) -> A,
    ) -> Result<A>
    where
        Mode: Holds<A>,
    {
        let tree = self.space;
        self.setup.fold::<_, A, Mode>(|| Values::<T, ()>::new(tree), Fold { init, step }, merge)
    }

    /// The number of nodes that pass `test`.
    pub fn count(&self, test: impl Fn(&T::Node) -> bool + Sync) -> Result<u64>
    where
        Mode: Holds<u64>,
    {
        self.fold(|| 0, move |count, node| *count += u64::from(test(node)), |a, b| a + b)
    }

    /// The first node that passes `test`. The search stops soon after it is known.
    pub fn find_first(
        &self,
        test: impl Fn(&T::Node) -> bool + Sync,
    ) -> Result<Option<Reached<T::Node>>>
    where
        Mode: Holds<Option<Vec<u64>>>,
    {
        let tree = self.space;
        let found = self.setup.first::<_, Mode>(|| Values::<T, ()>::new(tree), &test)?;
        found.map(|path| self.reach(path, test)).transpose()
    }

    /// The `k` nodes with the highest scores, by branch and bound; [`Reverse`](std::cmp::Reverse)
    /// gives the lowest. Of equal scores the earlier node wins, and a NaN is never a result.
    ///
    /// A node that is no solution has no `score`. Its `bound` must be at least the score of itself
    /// and of every node below it. A subtree is skipped if that cannot get into the best `k` that any
    /// worker has found. If the engine is stopped, the result is the best so far.
    pub fn top_k<S: PartialOrd + Clone + Send>(
        &self,
        k: usize,
        score: impl Fn(&T::Node) -> Option<S> + Sync,
        bound: impl Fn(&T::Node) -> S + Sync,
    ) -> Result<Leaders<S, T::Node>>
    where
        Mode: Holds<Vec<(S, Vec<u64>)>>,
    {
        let tree = self.space;
        let best = Best::new(k, None, &score, move |node: &T::Node| Some(bound(node)));
        let reach =
            |wanted: &S, path| self.reach(path, |node| score(node).as_ref() == Some(wanted));
        self.setup.best::<_, Mode>(|| Values::new(tree), k, best, reach)
    }

    /// The node that was found. It fails `is_it` if it shares state that its ancestors have restored.
    fn reach(&self, path: Path, is_it: impl Fn(&T::Node) -> bool) -> Result<Reached<T::Node>> {
        let node = follow(self.space, &path, |_| {}).filter(&is_it);
        let node = node.or_else(|| remake_by_unwinding(self.space, &path).filter(is_it));
        Ok(Reached { node: node.ok_or_else(|| lost(&path))?, path })
    }
}

impl<T: Branch, Mode> Exploration<'_, T, Mode, InPlace> {
    /// Folds stretches of the nodes, on the terms of the same call on a [`Backtrack`].
    pub fn fold<A: Send>(
        &self,
        init: impl Fn() -> A + Sync,
        step: impl Fn(&mut A, &T::State) + Sync,
        merge: impl FnMut(A, A) -> A,
    ) -> Result<A>
    where
        Mode: Holds<A>,
    {
        let tree = self.space;
        self.setup.fold::<_, A, Mode>(
            || Changes(tree, Default::default()),
            Fold { init, step },
            merge,
        )
    }

    /// The number of nodes that pass `test`.
    pub fn count(&self, test: impl Fn(&T::State) -> bool + Sync) -> Result<u64>
    where
        Mode: Holds<u64>,
    {
        self.fold(|| 0, move |count, node| *count += u64::from(test(node)), |a, b| a + b)
    }

    /// The first node that passes `test`. The search stops soon after it is known.
    pub fn find_first(
        &self,
        test: impl Fn(&T::State) -> bool + Sync,
    ) -> Result<Option<Reached<T::State>>>
    where
        T::State: Clone + Send,
        Mode: Holds<Option<Vec<u64>>>,
    {
        let tree = self.space;
        let found = self.setup.first::<_, Mode>(|| Changes(tree, Default::default()), test)?;
        found.map(|path| copy_of(tree, path)).transpose()
    }

    /// The `k` nodes with the highest scores; [`Reverse`](std::cmp::Reverse) gives the lowest. Of equal
    /// scores the earlier node wins, and a NaN is never a result.
    ///
    /// A node that is no solution has no `score`. The tree prunes for itself, by its [`Incumbent`]. If the
    /// engine is stopped, the result is the best so far.
    pub fn top_k(
        &self,
        k: usize,
        score: impl Fn(&T::State) -> Option<T::Score> + Sync,
    ) -> Result<Leaders<T::Score, T::State>>
    where
        T::State: Clone + Send,
        Mode: Holds<Vec<(T::Score, Vec<u64>)>>,
    {
        let tree = self.space;
        let best = Best::new(k, self.space.known(), score, |_: &T::State| None);
        self.setup.best::<_, Mode>(
            || Changes(tree, Default::default()),
            k,
            best,
            |_, path| copy_of(tree, path),
        )
    }
}

/// A copy of the state at a path.
fn copy_of<T: Branch<State: Clone + Send>>(tree: &T, path: Path) -> Result<Reached<T::State>> {
    /// `None` if the stack ran out.
    fn go<T: Branch<State: Clone>>(
        tree: &T,
        state: &mut T::State,
        path: &[u64],
        floor: usize,
    ) -> Option<Option<T::State>> {
        let Some((&next, deeper)) = path.split_first() else { return Some(Some(state.clone())) };
        let mut found = Some(None);
        (address(&found) >= floor).then_some(())?;
        _ = tree.branch(state, &Incumbent::new(None), |key, state| {
            if key as u64 == next {
                found = go(tree, state, deeper, floor);
            }
            if (key as u64) < next { Continue(()) } else { Break(()) }
        });
        found
    }
    let node = Stacks::new(size_of::<T::State>(), 1)
        .retry(|floor| go(tree, &mut tree.start(), &path, floor))?;
    Ok(Reached { node: node.ok_or_else(|| lost(&path))?, path })
}

impl Engine {
    /// Folds the objects of a [`Tree`], skipping every subtree whose prefix `keep` rejects. Idle
    /// workers take over parts of busy workers' subtrees, so the work may be as uneven as it likes.
    ///
    /// The contract:
    /// - `keep` is asked about a non-empty prefix only after all shorter ones have passed, and about
    ///   a whole object before `step` sees it. It may be asked more than once about a prefix.
    /// - It may reject a prefix only if no object that starts with it matters to the result. It may
    ///   grow stricter as the run goes on, as a bound shared through an atomic does.
    /// - `step` sees each object at most once, and exactly once if `keep` never rejects a prefix of it.
    /// - Where the tree is cut depends on timing. For the result to be the same every time, `merge`
    ///   must be exactly associative, with `init()` as its identity. A sum of floats is not.
    ///
    /// [`backtrack`](Self::backtrack) does this job many times faster, since its nodes carry state.
    pub fn fold_tree<A: Send>(
        &self,
        tree: &impl Tree,
        keep: impl Fn(&[u32]) -> bool + Sync,
        init: impl Fn() -> A + Sync,
        step: impl Fn(&mut A, &[u32]) + Sync,
        merge: impl FnMut(A, A) -> A,
    ) -> Result<A> {
        let step = |state: &mut A, prefix: &Vec<u32>| {
            if tree.is_object(prefix) {
                step(state, prefix)
            }
        };
        let view = || Prefixes { tree, keep: &keep, fault: Default::default() };
        let unwatched = Engine { progress: None, ..self.clone() };
        Setup::new(&unwatched).fold::<_, A, super::Volatile>(view, Fold { init, step }, merge)
    }
}
