//! A family as a standard iterator, a rayon iterator and a stream of samples.

use super::{Cursor, Family};
use chacha20::ChaCha8Rng;
use chacha20::rand_core::{Rng, SeedableRng};
use num_bigint::BigUint;
use num_traits::ToPrimitive;
use rayon::prelude::*;
use std::ops::Range;

/// The iterator of [`Family::iter`].
pub struct Objects<'a, F: Family + ?Sized + 'a> {
    space: &'a F,
    /// The ranks still to come.
    ranks: Range<BigUint>,
    /// If there is one, it is on the object before `ranks`.
    cursor: Option<F::Cursor<'a>>,
}

impl<'a, F: Family + ?Sized> Objects<'a, F> {
    pub(crate) fn new(space: &'a F, ranks: Range<BigUint>) -> Self {
        Self { space, ranks, cursor: None }
    }
}

impl<F: Family + ?Sized> Iterator for Objects<'_, F> {
    type Item = Vec<u32>;

    fn next(&mut self) -> Option<Vec<u32>> {
        if self.ranks.is_empty() {
            return None;
        }
        match &mut self.cursor {
            Some(cursor) => _ = cursor.advance()?,
            None => self.cursor = Some(self.space.cursor_at(&self.ranks.start).ok()?),
        }
        self.ranks.start += 1u32;
        self.cursor.as_ref().map(|cursor| cursor.object().to_vec())
    }

    fn nth(&mut self, skipped: usize) -> Option<Vec<u32>> {
        const WORTH_A_JUMP: usize = 256;
        self.ranks.start += skipped;
        match &mut self.cursor {
            Some(cursor) if skipped < WORTH_A_JUMP => {
                cursor.visit(skipped as u64 + 1, |_| {});
            }
            _ => self.cursor = None,
        }
        self.next()
    }

    fn size_hint(&self) -> (usize, Option<usize>) {
        let Range { start, end } = &self.ranks;
        let left = (end - start.min(end)).to_usize();
        (left.unwrap_or(usize::MAX), left)
    }

    fn last(mut self) -> Option<Vec<u32>> {
        if !self.ranks.is_empty() {
            (self.ranks.start, self.cursor) = (&self.ranks.end - 1u32, None);
        }
        self.next()
    }
}

impl<F: Family + ?Sized> std::iter::FusedIterator for Objects<'_, F> {}

pub(super) fn parallel<F: Family + ?Sized>(space: &F) -> impl ParallelIterator<Item = Vec<u32>> {
    const PIECES: usize = 1024;
    let count = space.count();
    let pieces = count.to_usize().map_or(PIECES, |count| count.min(PIECES));
    (0..pieces).into_par_iter().with_max_len(1).flat_map_iter(move |piece| {
        Objects::new(space, &count * piece / pieces..&count * (piece + 1) / pieces)
    })
}

/// The iterator of [`Family::samples`].
pub struct Samples<'a, F: ?Sized> {
    space: &'a F,
    count: BigUint,
    seed: u64,
    drawn: u64,
}

impl<'a, F: Family + ?Sized> Samples<'a, F> {
    pub(super) fn new(space: &'a F, seed: u64) -> Self {
        Self { space, count: space.count(), seed, drawn: 0 }
    }

    /// The rank of the next draw. Each draw has its own stream, so none depends on another.
    pub(crate) fn next_rank(&mut self) -> Option<BigUint> {
        let mut rng = ChaCha8Rng::seed_from_u64(self.seed);
        rng.set_stream(self.drawn);
        self.drawn = self.drawn.wrapping_add(1);
        let bits = self.count.bits();
        let words = bits.div_ceil(32);
        let draw =
            || BigUint::new((0..words).map(|_| rng.next_u32()).collect()) >> (32 * words - bits);
        std::iter::repeat_with(draw).take_while(|_| bits > 0).find(|rank| *rank < self.count)
    }
}

impl<F: Family + ?Sized> Iterator for Samples<'_, F> {
    type Item = Vec<u32>;

    fn next(&mut self) -> Option<Vec<u32>> {
        self.space.unrank(&self.next_rank()?).ok()
    }

    fn nth(&mut self, skipped: usize) -> Option<Vec<u32>> {
        self.drawn = self.drawn.wrapping_add(skipped as u64);
        self.next()
    }
}
