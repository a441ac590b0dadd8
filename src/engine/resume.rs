//! Folds that survive being killed.

use super::Engine;
use super::checkpoint::{self, Hash, Saved, Store};
use super::chunks::{Chunk, Chunks, Outputs, Plan};
use super::job::Collector;
use super::reduce::absorb;
use super::span::{Span, finished};
use crate::Family;
use crate::error::{Result, ensure};
use num_bigint::BigUint;
use serde::{Serialize, de::DeserializeOwned};
use std::ops::ControlFlow::{self, Continue};
use std::path::PathBuf;
use std::time::Duration;

/// Where and how often [`Engine::fold_resumable`] saves.
#[derive(Clone, Debug)]
#[must_use]
pub struct Checkpoint {
    pub(crate) path: PathBuf,
    pub(super) problem: String,
    pub(crate) interval: Duration,
}

impl Checkpoint {
    /// Saves to `path` every 30 seconds. The engine cannot see inside your closures, so `problem`
    /// must change whenever they or their data do. A file saved for another `problem`, or for a
    /// space of another size or with other objects at its ends, is refused.
    pub fn new(path: impl Into<PathBuf>, problem: impl Into<String>) -> Self {
        Self { path: path.into(), problem: problem.into(), interval: checkpoint::DEFAULT_INTERVAL }
    }

    /// Saves at this interval instead.
    pub fn every(self, interval: Duration) -> Self {
        Self { interval, ..self }
    }
}

impl Engine {
    /// As [`fold`](Self::fold), saving its state periodically, when cancelled and at the end. If
    /// the file exists the fold resumes from it, on any number of threads, and gives the same bits
    /// as an unbroken run. To spread a fold over machines, give each a [`shard`](Family::shard)
    /// and a file of its own.
    ///
    /// The state is saved by position, without field names, so untagged enums, flattened fields and
    /// fields that are sometimes skipped cannot be read back. Every save checks that, and fails
    /// rather than replace a good file.
    pub fn fold_resumable<F: Family, A: Send + Serialize + DeserializeOwned>(
        &self,
        space: &F,
        checkpoint: &Checkpoint,
        init: impl Fn() -> A + Sync,
        step: impl Fn(&mut A, &[u32]) + Sync,
        merge: impl FnMut(A, A) -> A,
    ) -> Result<A> {
        let mut saver = Saver::open(self, space, Some(checkpoint), merge)?;
        let (plan, work) =
            (saver.plan.clone(), |(): &mut (), chunk: &mut Chunk<'_, _>| chunk.fold(init(), &step));
        check_loads(&init())?;
        let job = Chunks { space, plan: &plan, scratch: || (), work, weigh: |_| 0 };
        let remaining = self.run(&job, plan.spans_from(saver.next), &mut saver)?;
        Ok(saver.finish(&remaining)?.unwrap_or_else(&init))
    }

    /// As [`fold_resumable`](Self::fold_resumable), shared among the ranks of a cluster, and with the
    /// same bits. Every rank must make the same call, and each gets the result. Only the leader's
    /// checkpoint and stop count.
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
        let saver = Saver::open(self, space, checkpoint.filter(|_| cluster.is_leader()), merge);
        let (size, next) = cluster.agree(|| {
            saver.as_ref().map(|saver| (saver.plan.size, saver.next)).map_err(Clone::clone)
        })?;
        let (mut saver, work) =
            (saver?, |(): &mut (), chunk: &mut Chunk<'_, _>| chunk.fold(init(), &step));
        let mut plan = saver.plan.clone();
        // The leader's workers run ahead for as long as another rank's turn lasts.
        (plan.size, plan.waiting) = (size, 1024);
        let job = Chunks { space, plan: &plan, scratch: || (), work, weigh: |_| 0 };
        let remaining = cluster.share(self, &job, plan.spans_from(next), &mut saver);
        Ok(cluster.agree(|| saver.finish(&remaining?))?.unwrap_or_else(&init))
    }
}

struct Saver<'a, A, M> {
    engine: &'a Engine,
    plan: Plan,
    /// With the fingerprint of the problem.
    file: Option<(Store, Hash)>,
    /// The first chunk that is not in `merged`.
    next: u64,
    merged: Option<A>,
    merge: M,
}

fn check_loads<A: Serialize + DeserializeOwned>(state: &A) -> Result<()> {
    checkpoint::decode::<A>(&checkpoint::encode(state)?)
        .map(drop)
        .map_err(|_| checkpoint::unloadable::<A>())
}

impl<'a, A: Serialize + DeserializeOwned, M> Saver<'a, A, M> {
    fn open(
        engine: &'a Engine,
        space: &impl Family,
        checkpoint: Option<&Checkpoint>,
        merge: M,
    ) -> Result<Self> {
        let mut saver = Self {
            engine,
            plan: Plan::of(engine, space),
            file: None,
            next: 0,
            merged: None,
            merge,
        };
        let Some(Checkpoint { path, problem, interval }) = checkpoint else { return Ok(saver) };
        let ends = (space.unrank(&BigUint::ZERO).ok(), space.iter().last());
        let problem = checkpoint::fingerprint(&("fold", problem, space.count(), ends))?;
        let (store, saved) = Store::open(path, *interval)?;
        let read = |saved: Saved| {
            saved.check_problem(&problem).and_then(|()| checkpoint::decode(&saved.state))
        };
        if let Some(state) =
            saved.map(read).transpose().map_err(|error| error.at(path.display()))?
        {
            (saver.plan.size, saver.next, saver.merged) = state;
        }
        ensure!(saver.plan.size > 0, Checkpoint, "the checkpoint is damaged: its chunks are empty");
        saver.file = Some((store, problem));
        saver.save().map(|()| saver)
    }

    /// In format 1, which is **frozen**.
    fn save(&mut self) -> Result<()> {
        let Some((store, problem)) = &mut self.file else { return Ok(()) };
        self.merged.iter().try_for_each(check_loads)?;
        store.save(1, problem, &(self.plan.size, self.next, &self.merged))
    }

    fn finish(mut self, remaining: &[Span]) -> Result<Option<A>> {
        self.save()?;
        self.plan.report(self.engine, remaining);
        finished(remaining).map(|()| self.merged)
    }
}

impl<A: Serialize + DeserializeOwned, M: FnMut(A, A) -> A> Collector<Outputs<A>>
    for Saver<'_, A, M>
{
    fn accept(&mut self, span: Span, (parts, _): Outputs<A>) -> Result<ControlFlow<()>> {
        for part in parts {
            if self.merged.is_none() {
                // An empty state may load where a filled one does not.
                check_loads(&part)?;
            }
            absorb(&mut self.merged, part, &mut self.merge);
        }
        self.next = span.to[0];
        Ok(Continue(()))
    }

    fn tick(&mut self, remaining: &[Span]) -> Result<()> {
        self.plan.report(self.engine, remaining);
        if self.file.as_ref().is_some_and(|(store, _)| store.is_due()) {
            self.save()
        } else {
            Ok(())
        }
    }
}
