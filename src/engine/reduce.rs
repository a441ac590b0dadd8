//! Short forms of the operations on a whole family.

use super::chunks::Plan;
use super::span::whole;
use super::{Checkpoint, Engine, Evaluator, Found, Scored};
use crate::{Family, Result};
use num_bigint::BigUint;
use serde::{Serialize, de::DeserializeOwned};
use std::ops::ControlFlow;

impl Engine {
    /// Calls `visit` on every object, from several threads and in no set order.
    pub fn for_each(&self, space: &impl Family, visit: impl Fn(&[u32]) + Sync) -> Result<()> {
        self.fold(space, || (), |(), object| visit(object), |(), ()| ())
    }

    /// Short for [`over`](Self::over) and `fold`.
    pub fn fold<A: Send>(
        &self,
        space: &impl Family,
        init: impl Fn() -> A + Sync,
        step: impl Fn(&mut A, &[u32]) + Sync,
        merge: impl FnMut(A, A) -> A,
    ) -> Result<A> {
        self.over(space).fold(init, step, merge)
    }

    /// Short for [`over`](Self::over), `checkpoint` and `fold`.
    pub fn fold_resumable<F: Family, A: Send + Serialize + DeserializeOwned>(
        &self,
        space: &F,
        checkpoint: &Checkpoint,
        init: impl Fn() -> A + Sync,
        step: impl Fn(&mut A, &[u32]) + Sync,
        merge: impl FnMut(A, A) -> A,
    ) -> Result<A> {
        self.over(space).checkpoint(checkpoint.clone()).fold(init, step, merge)
    }

    /// Short for [`over`](Self::over), `on`, `checkpoint` and `fold`.
    #[cfg(feature = "cluster")]
    pub fn fold_on<F: Family, A: Send + Serialize + DeserializeOwned>(
        &self,
        cluster: &crate::Cluster,
        space: &F,
        checkpoint: Option<&Checkpoint>,
        init: impl Fn() -> A + Sync,
        step: impl Fn(&mut A, &[u32]) + Sync,
        merge: impl FnMut(A, A) -> A,
    ) -> Result<A> {
        let shared = self.over(space).on(cluster);
        checkpoint
            .into_iter()
            .fold(shared, |run, file| run.checkpoint(file.clone()))
            .fold(init, step, merge)
    }

    /// As [`fold`](Self::fold), with a step that may fail. The error is that of the object of lowest
    /// rank that has one, and the fold stops soon after it is known.
    pub fn try_fold<A: Send, E: Send + From<crate::Error>>(
        &self,
        space: &impl Family,
        init: impl Fn() -> A + Sync,
        step: impl Fn(&mut A, &[u32]) -> Result<(), E> + Sync,
        mut merge: impl FnMut(A, A) -> A,
    ) -> Result<A, E> {
        let merged = self.over(space).merged(
            "",
            || (),
            |(), chunk| {
                let mut state = init();
                chunk.find(|_, object| step(&mut state, object).err()).map_or(Ok(state), Err)
            },
            (
                |earlier: Result<A, E>, later: Result<A, E>| Ok(merge(earlier?, later?)),
                Result::is_err,
            ),
        )?;
        merged.unwrap_or_else(|| Ok(init()))
    }

    /// Short for [`over`](Self::over) and `count`.
    pub fn count(&self, space: &impl Family, test: impl Fn(&[u32]) -> bool + Sync) -> Result<u64> {
        self.over(space).count(test)
    }

    /// Short for [`over`](Self::over) and `top_k`, but a stop is an error.
    pub fn top_k<S: PartialOrd + Clone + Send>(
        &self,
        space: &impl Family,
        k: usize,
        score: impl Fn(&[u32]) -> S + Sync,
    ) -> Result<Vec<Scored<S>>> {
        self.top_k_with(space, k, || (), |(), object| score(object))
    }

    /// Short for [`over`](Self::over) and `top_k_with`, but a stop is an error.
    pub fn top_k_with<W, S: PartialOrd + Clone + Send>(
        &self,
        space: &impl Family,
        k: usize,
        scratch: impl Fn() -> W + Sync,
        score: impl Fn(&mut W, &[u32]) -> S + Sync,
    ) -> Result<Vec<Scored<S>>> {
        let found = self.over(space).top_k_with(k, scratch, score)?;
        whole((found.best, found.complete))
    }

    /// Short for [`over`](Self::over) and `find_first`.
    pub fn find_first(
        &self,
        space: &impl Family,
        test: impl Fn(&[u32]) -> bool + Sync,
    ) -> Result<Option<Found>> {
        self.over(space).find_first(test)
    }

    /// Short for [`over`](Self::over) and `evaluate`.
    pub fn evaluate<F: Family, E: Evaluator<F::Change>>(
        &self,
        space: &F,
        evaluator: impl Fn() -> E + Sync,
        merge: impl FnMut(E::Output, E::Output) -> E::Output,
    ) -> Result<Option<E::Output>> {
        self.over(space).evaluate(evaluator, merge)
    }

    /// Maps objects on all workers, and gives `sink` the values in rank order on the calling
    /// thread. Workers wait for a slow sink, so memory stays bounded. `Break` ends the stream.
    pub fn stream<T: Send>(
        &self,
        space: &impl Family,
        map: impl Fn(&[u32]) -> Option<T> + Sync,
        mut sink: impl FnMut(T) -> ControlFlow<()>,
    ) -> Result<()> {
        self.run_chunks(
            (space, &Plan::new(self, BigUint::ZERO..space.count(), 1 << 13)),
            || (),
            |(), chunk| chunk.fold(Vec::new(), |values, object| values.extend(map(object))),
            Vec::len,
            |values| Ok(values.into_iter().try_for_each(&mut sink)),
        )
    }
}
