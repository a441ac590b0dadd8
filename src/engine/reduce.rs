//! The operations on a family.

use super::Engine;
use super::chunks::Plan;
use super::top::{Ranked, Top};
use crate::{Family, Result};
use num_bigint::BigUint;
use std::ops::ControlFlow::{self, Break, Continue};

/// An object that [`Engine::find_first`] found.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Found {
    /// Its rank.
    pub rank: BigUint,
    /// The object.
    pub object: Vec<u32>,
}

/// An object that [`Engine::top_k`] kept.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Scored<S> {
    /// Its score.
    pub score: S,
    /// Its rank.
    pub rank: BigUint,
    /// The object.
    pub object: Vec<u32>,
}

/// A computation that follows a family's changes instead of reading each object afresh. Each
/// worker has one. For every chunk it gets one `seed`, a `step` for each further object, and one
/// `finish`.
pub trait Evaluator<Change> {
    /// The result of one chunk.
    type Output: Send;

    /// Forgets the past, and takes in the first object of a chunk.
    fn seed(&mut self, object: &[u32]);

    /// Takes in the next object, which `change` produced.
    fn step(&mut self, object: &[u32], change: Change);

    /// The result for the objects since `seed`.
    fn finish(&mut self) -> Self::Output;
}

/// Merges `next` into what has been merged so far.
pub(super) fn absorb<A>(merged: &mut Option<A>, next: A, merge: impl FnOnce(A, A) -> A) {
    *merged = Some(match merged.take() {
        Some(earlier) => merge(earlier, next),
        None => next,
    });
}

impl Engine {
    /// Calls `visit` on every object, from several threads and in no set order.
    pub fn for_each(&self, space: &impl Family, visit: impl Fn(&[u32]) + Sync) -> Result<()> {
        self.fold(space, || (), |(), object| visit(object), |(), ()| ())
    }

    /// Folds each chunk, in order, into its own `init()`, and merges the chunks from left to right.
    /// `merge` need not be commutative.
    pub fn fold<A: Send>(
        &self,
        space: &impl Family,
        init: impl Fn() -> A + Sync,
        step: impl Fn(&mut A, &[u32]) + Sync,
        mut merge: impl FnMut(A, A) -> A,
    ) -> Result<A> {
        let mut merged = None;
        self.run_chunks(
            (space, &Plan::of(self, space)),
            || (),
            |(), chunk| chunk.fold(init(), &step),
            |_| 0,
            |part| {
                absorb(&mut merged, part, &mut merge);
                Ok(Continue(()))
            },
        )?;
        Ok(merged.unwrap_or_else(init))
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
        let (mut merged, mut failure) = (None, None);
        self.run_chunks(
            (space, &Plan::of(self, space)),
            || (),
            |(), chunk| {
                let mut state = init();
                chunk.find(|_, object| step(&mut state, object).err()).map_or(Ok(state), Err)
            },
            |_| 0,
            |part| {
                failure = part.map(|part| absorb(&mut merged, part, &mut merge)).err();
                Ok(if failure.is_some() { Break(()) } else { Continue(()) })
            },
        )?;
        failure.map_or_else(|| Ok(merged.unwrap_or_else(init)), Err)
    }

    /// The number of objects that pass `test`.
    pub fn count(&self, space: &impl Family, test: impl Fn(&[u32]) -> bool + Sync) -> Result<u64> {
        self.fold(space, || 0, |count, object| *count += u64::from(test(object)), |a, b| a + b)
    }

    /// The `k` objects with the highest scores, best first; [`Reverse`](std::cmp::Reverse) gives
    /// the lowest. Of equal scores the lower rank wins. A score that is not equal to itself (a NaN)
    /// is never a result; all others must be comparable.
    pub fn top_k<S: PartialOrd + Clone + Send>(
        &self,
        space: &impl Family,
        k: usize,
        score: impl Fn(&[u32]) -> S + Sync,
    ) -> Result<Vec<Scored<S>>> {
        self.top_k_with(space, k, || (), |(), object| score(object))
    }

    /// As [`top_k`](Self::top_k), with scratch space that each worker makes once and reuses.
    pub fn top_k_with<W, S: PartialOrd + Clone + Send>(
        &self,
        space: &impl Family,
        k: usize,
        scratch: impl Fn() -> W + Sync,
        score: impl Fn(&mut W, &[u32]) -> S + Sync,
    ) -> Result<Vec<Scored<S>>> {
        if k == 0 {
            return Ok(Vec::new());
        }
        let mut best = Top::new(k);
        self.run_chunks(
            (space, &Plan::of(self, space)),
            || (scratch(), Contenders { best: Top::new(k), to_beat: None, fresh: Vec::new() }),
            |(scratch, contenders), chunk| {
                contenders.start_at(chunk.offset);
                let state = (chunk.offset, scratch, contenders);
                let (.., contenders) = chunk.fold(state, |(rank, scratch, contenders), object| {
                    let score = score(scratch, object);
                    if contenders.admit(&score) {
                        contenders.add(score, *rank, object);
                    }
                    *rank += 1;
                });
                contenders.take()
            },
            Vec::len,
            |part| {
                part.into_iter().for_each(|entry| best.offer(entry));
                Ok(Continue(()))
            },
        )?;
        let scored = |Ranked { score, place, item }: Entry<S>| Scored {
            score,
            rank: place.into(),
            object: item,
        };
        Ok(best.into_entries().into_iter().map(scored).collect())
    }

    /// The object of lowest rank that passes `test`. The search stops soon after it is known.
    pub fn find_first(
        &self,
        space: &impl Family,
        test: impl Fn(&[u32]) -> bool + Sync,
    ) -> Result<Option<Found>> {
        let mut first = None;
        self.run_chunks(
            (space, &Plan::of(self, space)),
            || (),
            |(), chunk| {
                chunk.find(|rank, object| {
                    test(object).then(|| Found { rank: rank.into(), object: object.to_vec() })
                })
            },
            |_| 0,
            |found| {
                first = found;
                Ok(if first.is_some() { Break(()) } else { Continue(()) })
            },
        )?;
        Ok(first)
    }

    /// Feeds every change to an [`Evaluator`], and merges the chunks' results from left to right.
    /// An empty space gives `None`.
    pub fn evaluate<F: Family, E: Evaluator<F::Change>>(
        &self,
        space: &F,
        evaluator: impl Fn() -> E + Sync,
        mut merge: impl FnMut(E::Output, E::Output) -> E::Output,
    ) -> Result<Option<E::Output>> {
        let mut merged = None;
        self.run_chunks(
            (space, &Plan::of(self, space)),
            || Some(evaluator()),
            |evaluator, chunk| {
                let has_begun = chunk.follow(evaluator, E::seed, E::step);
                evaluator.as_mut().filter(|_| has_begun).map(E::finish)
            },
            |_| 0,
            |part| {
                part.into_iter().for_each(|part| absorb(&mut merged, part, &mut merge));
                Ok(Continue(()))
            },
        )?;
        Ok(merged)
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

type Entry<S> = Ranked<S, u128, Vec<u32>>;

/// What one worker has seen that may be among the best.
struct Contenders<S> {
    best: Top<Ranked<S, u128, ()>>,
    /// The score of the cutoff, if that is earlier than the objects to come, so that a tie loses.
    to_beat: Option<S>,
    /// The entries that are not yet handed in. Some have since been displaced.
    fresh: Vec<Entry<S>>,
}

impl<S: PartialOrd + Clone> Contenders<S> {
    fn start_at(&mut self, rank: u128) {
        self.to_beat =
            self.best.cutoff().filter(|last| last.place <= rank).map(|last| last.score.clone());
    }

    #[inline]
    fn admit(&self, score: &S) -> bool {
        match &self.to_beat {
            Some(to_beat) => score > to_beat,
            None => score.partial_cmp(score).is_some(),
        }
    }

    #[cold]
    fn add(&mut self, score: S, place: u128, object: &[u32]) {
        self.best.offer(Ranked { score: score.clone(), place, item: () });
        self.start_at(place);
        if self.fresh.len() == self.fresh.capacity() {
            self.fresh = self.take();
            self.fresh.reserve(self.fresh.len());
        }
        self.fresh.push(Ranked { score, place, item: object.to_vec() });
    }

    fn take(&mut self) -> Vec<Entry<S>> {
        let cutoff = self.best.cutoff();
        self.fresh.retain(|entry| cutoff.is_none_or(|last| entry.score >= last.score));
        std::mem::take(&mut self.fresh)
    }
}
