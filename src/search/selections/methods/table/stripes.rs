//! A few layers that a team works on together. They are cut into *stripes* of columns, which are dealt
//! to the members forth and back, so that the work is even where one end of a line has more of it.
//!
//! To combine a layer with a shifted copy of another, each member first posts the cells that the shift
//! takes out of its stripes. It then shifts the rest, meets the others, and takes in what was posted.
//! A stripe has two posts and uses them by turns, so one meeting for each shift is enough.

use super::grid::{Grid, Shift};
use super::layer::Layer;
use crate::Result;
use crate::engine::team::Member;
use crate::search::plan::settings::Settings;
use std::ops::Range;
use std::sync::{PoisonError, RwLock, RwLockReadGuard, RwLockWriteGuard};

/// The layers that posts take, at worst.
pub(super) const POSTS: usize = 2;

/// The meetings see to it that no lock is ever waited for.
pub(super) fn read<T>(lock: &RwLock<T>) -> RwLockReadGuard<'_, T> {
    lock.read().unwrap_or_else(PoisonError::into_inner)
}

pub(super) fn write<T>(lock: &RwLock<T>) -> RwLockWriteGuard<'_, T> {
    lock.write().unwrap_or_else(PoisonError::into_inner)
}

pub(super) struct Stripe<T> {
    columns: Range<usize>,
    pub layers: Vec<RwLock<Layer<T>>>,
    posts: Vec<RwLock<Layer<T>>>,
}

impl<T> Stripe<T> {
    /// Its columns that a shift takes into `others`.
    fn sent_to(&self, others: Range<usize>, along: i64) -> Range<usize> {
        let first = self.columns.start as i64;
        let end = self.columns.end as i64;
        let source = |column: usize| (column as i64 - along).clamp(first, end) as usize;
        source(others.start)..source(others.end)
    }
}

/// The most stripes that are each worth a meeting. A table that is soon done is not worth waking a team.
fn most_stripes(grid: &Grid, settings: &Settings) -> usize {
    let least = settings.smallest_stripe;
    let is_long = grid.cells().saturating_mul(grid.caps.len()) >= least.saturating_mul(least / 16);
    if is_long { (grid.cells() / least).min(grid.width / least.div_ceil(32)).max(1) } else { 1 }
}

/// The most workers that are worth having in lockstep.
pub(super) fn most_members(grid: &Grid, settings: &Settings) -> usize {
    let stripes = most_stripes(grid, settings);
    if stripes == 1 || settings.oversubscribes {
        stripes
    } else {
        stripes.min(crate::cores::available())
    }
}

pub(super) struct Stripes<T>(pub Vec<Stripe<T>>);

impl<T: Copy + Default> Stripes<T> {
    /// This many layers, for a team of this size.
    pub fn new(
        grid: &Grid,
        (layers, empty): (usize, T),
        members: usize,
        settings: &Settings,
    ) -> Self {
        // Few cells are posted if a stripe is several steps wide.
        let steps =
            (0..grid.caps.len()).map(|item| grid.shift(item, 1).along.unsigned_abs() as usize);
        let step = steps.map(|step| step.min(grid.width)).sum::<usize>() / grid.caps.len().max(1);
        let wanted = most_stripes(grid, settings).min(grid.width / (2 * step).max(1));
        let rounds = if members == 1 { 1 } else { (wanted / members / 2 * 2).clamp(1, 8) };
        let count = members * rounds;
        let stripe = |index: usize| {
            let columns = grid.width * index / count..grid.width * (index + 1) / count;
            let some = |layers: usize| {
                (0..layers).map(|_| Layer::new(grid, columns.clone(), empty).into()).collect()
            };
            Stripe { layers: some(layers), posts: some(if count > 1 { POSTS } else { 0 }), columns }
        };
        Self((0..count).map(stripe).collect())
    }

    /// Those that have some of these columns.
    pub fn covering(&self, columns: Range<i64>) -> impl Iterator<Item = &Stripe<T>> {
        let first = self.0.partition_point(|stripe| stripe.columns.end as i64 <= columns.start);
        self.0[first..].iter().take_while(move |stripe| (stripe.columns.start as i64) < columns.end)
    }

    pub fn get(&self, layer: usize, cell: (usize, usize)) -> T {
        read(&self.0[self.0.partition_point(|stripe| stripe.columns.end <= cell.1)].layers[layer])
            .get(cell)
    }
}

/// One member's view.
pub(super) struct Seat<'a, T> {
    pub member: &'a Member<'a>,
    pub stripes: &'a Stripes<T>,
    post: usize,
}

impl<'a, T: Copy + Default> Seat<'a, T> {
    pub fn new(member: &'a Member<'a>, stripes: &'a Stripes<T>) -> Self {
        Self { member, stripes, post: 0 }
    }

    pub fn own(&self) -> impl Iterator<Item = &'a Stripe<T>> + use<'a, T> {
        let Member { index, team_size, .. } = *self.member;
        let rounds = self.stripes.0.chunks(team_size).enumerate();
        rounds.map(move |(round, stripes)| {
            &stripes[if round % 2 == 0 { index } else { team_size - 1 - index }]
        })
    }

    /// As [`Layer::absorb`], into the layer `to` from the layer `from`. All members must call it.
    pub fn absorb(
        &mut self,
        grid: &Grid,
        (to, from): (usize, usize),
        shift: &Shift,
        combine: impl Fn(T, T) -> T + Copy,
    ) -> Result<()> {
        for stripe in self.own() {
            let Range { start, end } = stripe.columns;
            if let Some(post) = stripe.posts.get(self.post) {
                let beyond = if shift.along > 0 { end..grid.width } else { 0..start };
                write(post).copy(&read(&stripe.layers[from]), stripe.sent_to(beyond, shift.along));
            }
            let source = (from != to).then(|| read(&stripe.layers[from]));
            write(&stripe.layers[to]).absorb(grid, source.as_deref(), shift, combine);
        }
        self.member.meet()?;
        for stripe in self.own() {
            let Range { start, end } = stripe.columns;
            let senders =
                self.stripes.covering(start as i64 - shift.along..end as i64 - shift.along);
            for other in senders.filter(|other| other.columns != stripe.columns) {
                write(&stripe.layers[to]).absorb(
                    grid,
                    Some(&read(&other.posts[self.post])),
                    shift,
                    combine,
                );
            }
        }
        self.post ^= 1;
        Ok(())
    }
}
