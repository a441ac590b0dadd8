//! A range of a family's ranks.

use super::{Cursor, Family, check_rank};
use crate::error::{Result, ensure};
use num_bigint::BigUint;
use num_traits::ToPrimitive;
use std::ops::Range;

/// Consecutive objects of another family, ranked from 0. See [`Family::slice`].
#[derive(Debug)]
pub struct Slice<'a, F: ?Sized> {
    space: &'a F,
    ranks: Range<BigUint>,
}

impl<'a, F: Family + ?Sized> Slice<'a, F> {
    pub(super) fn new(space: &'a F, ranks: Range<BigUint>) -> Self {
        let end = ranks.end.min(space.count());
        Self { space, ranks: ranks.start.min(end.clone())..end }
    }
}

pub(crate) fn check_shard(index: u64, shards: u64) -> Result<()> {
    ensure!(index < shards, Invalid, "there is no shard {index} of {shards}: shards count from 0");
    Ok(())
}

pub(crate) fn shard(ranks: &Range<BigUint>, index: u64, shards: u64) -> Result<Range<BigUint>> {
    check_shard(index, shards)?;
    let cut = |index: u64| &ranks.start + (&ranks.end - &ranks.start) * index / shards;
    Ok(cut(index)..cut(index + 1))
}

impl<F: Family + ?Sized> Slice<'_, F> {
    /// The number of objects after this rank. No run ever takes 2^128 steps.
    fn after(&self, rank: &BigUint) -> Result<u128> {
        check_rank(rank, &self.count())?;
        Ok((self.count() - rank - 1u32).to_u128().unwrap_or(u128::MAX))
    }
}

impl<'s, F: Family + ?Sized> Family for Slice<'s, F> {
    type Change = F::Change;
    type Cursor<'a>
        = SliceCursor<F::Cursor<'s>>
    where
        Self: 'a;

    fn count(&self) -> BigUint {
        &self.ranks.end - &self.ranks.start
    }

    fn rank(&self, object: &[u32]) -> Result<BigUint> {
        let rank = self.space.rank(object)?;
        ensure!(self.ranks.contains(&rank), NotAMember, "rank {rank} is outside the slice");
        Ok(rank - &self.ranks.start)
    }

    fn cursor_at(&self, rank: &BigUint) -> Result<Self::Cursor<'_>> {
        let after = self.after(rank)?;
        Ok(SliceCursor { cursor: self.space.cursor_at(&(rank + &self.ranks.start))?, after })
    }

    fn seek<'a>(&'a self, cursor: &mut Self::Cursor<'a>, rank: &BigUint) -> Result<()> {
        cursor.after = self.after(rank)?;
        self.space.seek(&mut cursor.cursor, &(rank + &self.ranks.start))
    }
}

/// The cursor of a [`Slice`].
#[derive(Clone, Debug)]
pub struct SliceCursor<C> {
    cursor: C,
    after: u128,
}

impl<C: Cursor> Cursor for SliceCursor<C> {
    type Change = C::Change;

    #[inline]
    fn object(&self) -> &[u32] {
        self.cursor.object()
    }

    #[inline]
    fn advance(&mut self) -> Option<C::Change> {
        self.after = self.after.checked_sub(1)?;
        self.cursor.advance()
    }

    #[inline]
    fn visit(&mut self, limit: u64, visit: impl FnMut(&[u32])) -> u64 {
        let limit = self.after.saturating_add(1).min(limit.into()) as u64;
        let visited = self.cursor.visit(limit, visit);
        self.after -= u128::from(visited.saturating_sub(1));
        visited
    }

    #[inline]
    fn visit_changes(&mut self, limit: u64, visit: impl FnMut(&[u32], C::Change)) -> u64 {
        let steps = self.cursor.visit_changes(self.after.min(limit.into()) as u64, visit);
        self.after -= u128::from(steps);
        steps
    }
}

impl<'a, 's, F: Family + ?Sized> IntoIterator for &'a Slice<'s, F> {
    type Item = Vec<u32>;
    type IntoIter = super::Objects<'a, Slice<'s, F>>;

    fn into_iter(self) -> Self::IntoIter {
        self.iter()
    }
}
