//! A few layers that a team works on together. Each member has a *stripe* of the columns.
//!
//! To combine a layer with a shifted copy of itself, each member first posts the cells that the shift
//! takes out of its stripe. It then shifts its own, meets the others, and takes in what they posted.
//! It has two posts and uses them by turns, so one meeting for each shift is enough.

use super::grid::{Grid, Shift};
use super::layer::Layer;
use crate::Result;
use crate::engine::team::Member;
use std::ops::Range;
use std::sync::{PoisonError, RwLock, RwLockReadGuard, RwLockWriteGuard};

/// The meetings see to it that no lock is ever waited for.
pub(super) struct Stripe<T> {
    pub columns: Range<usize>,
    layers: Vec<RwLock<Layer<T>>>,
    posts: Vec<RwLock<Layer<T>>>,
}

pub(super) fn read<T>(lock: &RwLock<T>) -> RwLockReadGuard<'_, T> {
    lock.read().unwrap_or_else(PoisonError::into_inner)
}

pub(super) fn write<T>(lock: &RwLock<T>) -> RwLockWriteGuard<'_, T> {
    lock.write().unwrap_or_else(PoisonError::into_inner)
}

impl<T: Copy + Default> Stripe<T> {
    /// Cuts this many layers into `count` stripes.
    pub fn cut(grid: &Grid, count: usize, layers: usize, empty: T) -> Vec<Self> {
        let stripe = |index: usize| {
            let columns = grid.width * index / count..grid.width * (index + 1) / count;
            let some = |count: usize| {
                (0..count).map(|_| Layer::of_columns(grid, columns.clone(), empty).into()).collect()
            };
            Self { layers: some(layers), posts: some(if count > 1 { 2 } else { 0 }), columns }
        };
        (0..count).map(stripe).collect()
    }

    pub fn layer(&self, index: usize) -> &RwLock<Layer<T>> {
        &self.layers[index]
    }

    /// The columns that a shift takes into `others`.
    fn sent_to(&self, others: &Range<usize>, along: i64) -> Range<usize> {
        let source = |column: usize| {
            (column as i64 - along).clamp(self.columns.start as i64, self.columns.end as i64)
                as usize
        };
        source(others.start)..source(others.end)
    }
}

/// One member's view.
pub(super) struct Seat<'a, T> {
    pub member: &'a Member<'a>,
    pub stripes: &'a [Stripe<T>],
    post: usize,
}

impl<'a, T: Copy + Default> Seat<'a, T> {
    pub fn new(member: &'a Member<'a>, stripes: &'a [Stripe<T>]) -> Self {
        Self { member, stripes, post: 0 }
    }

    pub fn stripe(&self) -> &'a Stripe<T> {
        &self.stripes[self.member.index]
    }

    /// As [`Layer::absorb`] on a whole layer, of which this is its stripe. All members must call it.
    pub fn absorb(
        &mut self,
        grid: &Grid,
        layer: &mut Layer<T>,
        shift: &Shift,
        combine: impl Fn(T, T) -> T + Copy,
    ) -> Result<()> {
        let own = self.stripe();
        let Some(post) = own.posts.get(self.post) else {
            layer.absorb(grid, None, shift, combine);
            return Ok(());
        };
        let beyond =
            if shift.along > 0 { own.columns.end..grid.width } else { 0..own.columns.start };
        write(post).copy(layer, own.sent_to(&beyond, shift.along));
        layer.absorb(grid, None, shift, combine);
        self.member.meet()?;
        for other in self.stripes.iter().filter(|other| other.columns != own.columns) {
            if !other.sent_to(&own.columns, shift.along).is_empty() {
                layer.absorb(grid, Some(&read(&other.posts[self.post])), shift, combine);
            }
        }
        self.post ^= 1;
        Ok(())
    }
}
