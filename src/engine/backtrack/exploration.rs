//! The operations on a backtracking search.

use super::mode::{Durable, Holds, Volatile};
use super::purposes::{Best, First, Fold};
use super::run::Setup;
use crate::engine::span::Path;
use crate::error::{Result, ensure, error};
use crate::family::backtrack::follow;
use crate::{Backtrack, Checkpoint, Engine};
use std::marker::PhantomData;

/// A node that a search found.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Reached<Node> {
    /// Its state.
    pub node: Node,
    /// Which child, from 0, each step from the root takes. Paths sort in depth-first order.
    pub path: Vec<u64>,
}

/// The result of [`Exploration::top_k`].
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Leaders<S, Node> {
    /// The scores and their nodes, best first.
    pub best: Vec<(S, Reached<Node>)>,
    /// False if the search was stopped, so that these are only the best so far.
    pub complete: bool,
}

/// A backtracking search that is ready to run. See [`Backtrack`].
///
/// Each operation visits the nodes as a depth-first recursion would, the root included, and gives
/// the same result on any number of threads. [Progress](Engine::with_progress) is an estimate, in
/// millionths.
#[must_use]
pub struct Exploration<'a, T, Mode = Volatile> {
    setup: Setup<'a, T>,
    mode: PhantomData<Mode>,
}

impl Engine {
    /// Searches a tree whose nodes carry state.
    pub fn backtrack<'a, T: Backtrack>(&'a self, tree: &'a T) -> Exploration<'a, T> {
        let setup = Setup {
            engine: self,
            tree,
            shard: (0, 1),
            checkpoint: None,
            #[cfg(feature = "cluster")]
            cluster: None,
        };
        Exploration { setup, mode: PhantomData }
    }
}

impl<'a, T: Backtrack, Mode> Exploration<'a, T, Mode> {
    /// Visits only part `index`, from 0, of `shards`. Each node is in one part, which depends on the
    /// tree alone. The parts are scattered through it, so that they take about the same time.
    pub fn shard(mut self, index: u64, shards: u64) -> Self {
        self.setup.shard = (index, shards);
        self
    }

    /// Saves to this checkpoint, and resumes from it if it exists.
    pub fn checkpoint(self, checkpoint: Checkpoint) -> Exploration<'a, T, Durable> {
        Exploration {
            setup: Setup { checkpoint: Some(checkpoint), ..self.setup },
            mode: PhantomData,
        }
    }

    /// Shares the search among the ranks of a cluster. Every rank must make the same call, and each
    /// gets the result. Only the leader's checkpoint and stop count.
    #[cfg(feature = "cluster")]
    pub fn on(self, cluster: &'a crate::Cluster) -> Exploration<'a, T, Durable> {
        Exploration { setup: Setup { cluster: Some(cluster), ..self.setup }, mode: PhantomData }
    }

    /// Folds stretches of the nodes, each into its own `init()`, and merges them from left to right.
    ///
    /// Where the tree is cut depends on timing. For the result to be the same every time, `merge`
    /// must be exactly associative, with `init()` as its identity. A sum of floats is not.
    pub fn fold<A: Send>(
        &self,
        init: impl Fn() -> A + Sync,
        step: impl Fn(&mut A, &T::Node) + Sync,
        mut merge: impl FnMut(A, A) -> A,
    ) -> Result<A>
    where
        Mode: Holds<A>,
    {
        let fold = Fold { init, step };
        Ok(whole(self.setup.run(("fold", &fold), Mode::CODEC, &mut merge)?)?
            .unwrap_or_else(fold.init))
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
        let found = self.setup.run(("first", &First(test)), Mode::CODEC, &mut Option::or)?;
        whole(found)?.flatten().map(|path| self.reach(path)).transpose()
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
        let best = Best::new(k, score, bound);
        let complete = k == 0
            || self.setup.run((&format!("top {k}"), &best), Mode::CODEC, &mut |none, _| none)?.1;
        let best = best.entries().into_iter().map(|(score, path)| Ok((score, self.reach(path)?)));
        Ok(Leaders { best: best.collect::<Result<_>>()?, complete })
    }

    fn reach(&self, path: Path) -> Result<Reached<T::Node>> {
        let changed = || {
            error!(
                Invalid,
                "the tree no longer has a node at {path:?}: its children must not change"
            )
        };
        Ok(Reached { node: follow(self.setup.tree, &path, |_| {}).ok_or_else(changed)?, path })
    }
}

fn whole<T>((result, complete): (T, bool)) -> Result<T> {
    ensure!(complete, Cancelled, "the run was cancelled");
    Ok(result)
}
