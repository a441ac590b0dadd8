//! The operations on a family.

use super::exploration::{ByRank, Exploration};
use super::mode::Holds;
use super::ranked::{Total, Work};
use crate::engine::chunks::Chunk;
use crate::engine::span::whole;
use crate::engine::top::{Ranked, Top};
use crate::{Family, Result};
use num_bigint::BigUint;
use std::ops::ControlFlow::{self, Break, Continue};
use std::sync::{Mutex, PoisonError};

/// An object that `find_first` found.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Found {
    /// Its rank.
    pub rank: BigUint,
    /// The object.
    pub object: Vec<u32>,
}

/// An object that `top_k` kept.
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

/// The result of `top_k` on a family.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Ranking<S> {
    /// Best first.
    pub best: Vec<Scored<S>>,
    /// False if the run was stopped, so that these are only the best so far.
    pub complete: bool,
}

/// Parts that are merged from left to right, until one `is_final`.
struct Merged<A, M> {
    so_far: Option<A>,
    merge: M,
    is_final: fn(&A) -> bool,
}

impl<A, M: FnMut(A, A) -> A> Total<A> for Merged<A, M> {
    fn add(&mut self, part: A) -> ControlFlow<()> {
        let flow = if (self.is_final)(&part) { Break(()) } else { Continue(()) };
        self.so_far = Some(match self.so_far.take() {
            Some(earlier) => (self.merge)(earlier, part),
            None => part,
        });
        flow
    }

    fn as_part(&self, visit: &mut dyn FnMut(&A)) {
        self.so_far.iter().for_each(visit);
    }
}

/// Scores, each with its offset in the shard and its object.
type Entries<S> = Vec<(S, u128, Vec<u32>)>;

impl<S: PartialOrd + Clone> Total<Entries<S>> for &Mutex<Top<Entry<S>>> {
    fn add(&mut self, entries: Entries<S>) -> ControlFlow<()> {
        for (score, place, item) in entries {
            self.lock().unwrap_or_else(PoisonError::into_inner).offer(Ranked {
                score,
                place,
                item,
            });
        }
        Continue(())
    }

    fn as_part(&self, visit: &mut dyn FnMut(&Entries<S>)) {
        let top = self.lock().unwrap_or_else(PoisonError::into_inner);
        visit(
            &top.entries()
                .map(|entry| (entry.score.clone(), entry.place, entry.item.clone()))
                .collect(),
        );
    }
}

impl<'a, F: Family, Mode> Exploration<'a, F, Mode, ByRank> {
    /// Merges what `chunk` makes of each chunk. An empty space gives `None`.
    pub(in crate::engine) fn merged<A: Send, Scratch>(
        &self,
        name: &str,
        scratch: impl Fn() -> Scratch + Sync,
        chunk: impl Fn(&mut Scratch, &mut Chunk<'_, F::Cursor<'a>>) -> A + Sync,
        (merge, is_final): (impl FnMut(A, A) -> A, fn(&A) -> bool),
    ) -> Result<Option<A>>
    where
        Mode: Holds<A>,
    {
        let mut total = Merged { so_far: None, merge, is_final };
        let work = Work { name, codec: Mode::CODEC, scratch, chunk, weigh: |_| 0 };
        let complete = self.setup.run_family(self.space, work, &mut total)?;
        whole((total.so_far, complete))
    }

    /// Folds each chunk, in order, into its own `init()`, and merges the chunks from left to right.
    /// `merge` need not be commutative. The chunks depend on the space alone, so a sum of floats has
    /// the same bits every time.
    pub fn fold<A: Send>(
        &self,
        init: impl Fn() -> A + Sync,
        step: impl Fn(&mut A, &[u32]) + Sync,
        merge: impl FnMut(A, A) -> A,
    ) -> Result<A>
    where
        Mode: Holds<A>,
    {
        Mode::CODEC.map(|codec| codec.encode_soundly(&init())).transpose()?;
        let merged =
            self.merged("fold", || (), |(), chunk| chunk.fold(init(), &step), (merge, |_| false))?;
        Ok(merged.unwrap_or_else(init))
    }

    /// The number of objects that pass `test`.
    pub fn count(&self, test: impl Fn(&[u32]) -> bool + Sync) -> Result<u64>
    where
        Mode: Holds<u64>,
    {
        self.fold(|| 0, |count, object| *count += u64::from(test(object)), |a, b| a + b)
    }

    /// The object of lowest rank that passes `test`. The search stops soon after it is known.
    pub fn find_first(&self, test: impl Fn(&[u32]) -> bool + Sync) -> Result<Option<Found>>
    where
        Mode: Holds<Option<(u128, Vec<u32>)>>,
    {
        let find = |offset, object: &[u32]| test(object).then(|| (offset, object.to_vec()));
        let found = self.merged(
            "first",
            || (),
            |(), chunk| chunk.find(find),
            (Option::or, Option::is_some),
        )?;
        let start = self.setup.ranks(self.space)?.start;
        Ok(found.flatten().map(|(offset, object)| Found { rank: start + offset, object }))
    }

    /// Feeds every change to an [`Evaluator`], and merges the chunks' results from left to right.
    /// An empty space gives `None`.
    pub fn evaluate<E: Evaluator<F::Change>>(
        &self,
        evaluator: impl Fn() -> E + Sync,
        mut merge: impl FnMut(E::Output, E::Output) -> E::Output,
    ) -> Result<Option<E::Output>>
    where
        Mode: Holds<Option<E::Output>>,
    {
        let chunk = |evaluator: &mut Option<E>, chunk: &mut Chunk<'_, _>| {
            let has_begun = chunk.follow(evaluator, E::seed, E::step);
            evaluator.as_mut().filter(|_| has_begun).map(E::finish)
        };
        let merge = |earlier: Option<_>, later| earlier.into_iter().chain(later).reduce(&mut merge);
        Ok(self.merged("evaluate", || Some(evaluator()), chunk, (merge, |_| false))?.flatten())
    }

    /// The `k` objects with the highest scores, best first; [`Reverse`](std::cmp::Reverse) gives
    /// the lowest. Of equal scores the lower rank wins. A score that is not equal to itself (a NaN)
    /// is never a result; all others must be comparable. If the engine is stopped, the result is the best
    /// so far.
    pub fn top_k<S: PartialOrd + Clone + Send>(
        &self,
        k: usize,
        score: impl Fn(&[u32]) -> S + Sync,
    ) -> Result<Ranking<S>>
    where
        Mode: Holds<Entries<S>>,
    {
        self.top_k_with(k, || (), |(), object| score(object))
    }

    /// As `top_k`, with scratch space that each worker makes once and reuses.
    pub fn top_k_with<W, S: PartialOrd + Clone + Send>(
        &self,
        k: usize,
        scratch: impl Fn() -> W + Sync,
        score: impl Fn(&mut W, &[u32]) -> S + Sync,
    ) -> Result<Ranking<S>>
    where
        Mode: Holds<Entries<S>>,
    {
        let top = Mutex::new(Top::new(k));
        let is_remote = self.setup.is_remote();
        let scratch =
            || (scratch(), Contenders { best: Top::new(k), to_beat: None, fresh: Vec::new() });
        let chunk = |(scratch, contenders): &mut (W, Contenders<S>), chunk: &mut Chunk<'_, _>| {
            contenders.start_at(chunk.offset);
            let state = (chunk.offset, scratch, contenders);
            let (.., contenders) = chunk.fold(state, |(rank, scratch, contenders), object| {
                let score = score(scratch, object);
                if contenders.admit(&score) {
                    contenders.add(score, *rank, object);
                }
                *rank += 1;
            });
            let fresh = contenders
                .take()
                .into_iter()
                .map(|Ranked { score, place, item }| (score, place, item));
            // They go to the list at once, since a stop drops the parts of unfinished chunks.
            let entries = Vec::from_iter(fresh);
            let sent = if is_remote { entries.clone() } else { Vec::new() };
            _ = (&top).add(entries);
            sent
        };
        let work =
            Work { name: &format!("top {k}"), codec: Mode::CODEC, scratch, chunk, weigh: Vec::len };
        let complete = k == 0 || self.setup.run_family(self.space, work, &mut &top)?;
        let start = self.setup.ranks(self.space)?.start;
        let scored = |Ranked { score, place, item }: Entry<S>| Scored {
            score,
            rank: &start + place,
            object: item,
        };
        let best = top.into_inner().unwrap_or_else(PoisonError::into_inner).into_entries();
        Ok(Ranking { best: best.into_iter().map(scored).collect(), complete })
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
