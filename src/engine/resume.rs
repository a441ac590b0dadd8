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
    problem: String,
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
        let ends = (space.unrank(&BigUint::ZERO).ok(), space.iter().last());
        let problem = checkpoint::fingerprint(&("fold", &checkpoint.problem, space.count(), ends))?;
        let (store, saved) = Store::open(&checkpoint.path, checkpoint.interval)?;
        let read = |saved: Saved| {
            saved.check_problem(&problem).and_then(|()| checkpoint::decode(&saved.state))
        };
        let saved =
            saved.map(read).transpose().map_err(|error| error.at(checkpoint.path.display()))?;
        let mut plan = Plan::of(self, space);
        let (size, next, merged) = saved.unwrap_or((plan.size, 0, None));
        ensure!(size > 0, Checkpoint, "the checkpoint is damaged: its chunks are empty");
        plan.size = size;

        check_loads(&init())?;
        let mut saver = Saver { engine: self, plan: &plan, store, problem, next, merged, merge };
        saver.save()?;
        let work = |(): &mut (), chunk: &mut Chunk<'_, _>| chunk.fold(init(), &step);
        let job = Chunks { space, plan: &plan, scratch: || (), work, weigh: |_| 0 };
        let remaining = self.run(&job, plan.spans_from(next), &mut saver)?;
        saver.save()?;
        plan.report(self, &remaining);
        finished(&remaining)?;
        Ok(saver.merged.unwrap_or_else(&init))
    }
}

struct Saver<'a, A, M> {
    engine: &'a Engine,
    plan: &'a Plan,
    store: Store,
    problem: Hash,
    /// The first chunk that is not in `merged`.
    next: u64,
    merged: Option<A>,
    merge: M,
}

fn check_loads<A: Serialize + DeserializeOwned>(state: &A) -> Result<()> {
    ensure!(
        checkpoint::decode::<A>(&checkpoint::encode(state)?).is_ok(),
        Checkpoint,
        "the fold's state, a {}, could be saved but never loaded: a checkpoint has no field names, \
         so it cannot hold untagged enums, or flattened or skipped fields",
        std::any::type_name::<A>()
    );
    Ok(())
}

impl<A: Serialize + DeserializeOwned, M> Saver<'_, A, M> {
    fn save(&mut self) -> Result<()> {
        self.merged.iter().try_for_each(check_loads)?;
        self.store.save(1, &self.problem, &(self.plan.size, self.next, &self.merged))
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
        if self.store.is_due() { self.save() } else { Ok(()) }
    }
}
