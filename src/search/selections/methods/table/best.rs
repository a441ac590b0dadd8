//! The first k matches by gain, and then by the order of the items.
//!
//! Going backward through the items gives, for each cell, the best that a tail can add: a perfect
//! bound. Each of the first k matches then starts with one of the k heads that are first by that
//! bound, so one pass forward with a [`Beam`] of k heads finds them.
//!
//! Fresh memory costs as much as twenty passes over it, so few layers are kept, and the others are made
//! again by [`replay`]. Only the columns that the beam can still reach are made at all.

use super::beam::Beam;
use super::grid::Grid;
use super::replay;
use super::stripes::{POSTS, Seat, Stripes, most_members, read, write};
use crate::engine::signals::Stop;
use crate::search::language::exact::pick::Pick;
use crate::search::plan::settings::Settings;
use crate::{Engine, Result};
use num_traits::{AsPrimitive, PrimInt};
use std::ops::Range;
use std::sync::RwLock;

pub(super) struct Best<'a> {
    pub grid: Grid<'a>,
    /// By item.
    gains: Vec<i64>,
    /// A bound on the size of any selection's gain.
    reach: i64,
    k: usize,
    /// Whether to give up if there are more than k matches.
    is_exhaustive: bool,
    /// By item, and one more: how far the items before it can move down a line, and up it.
    travel: Vec<(i64, i64)>,
}

/// A gain in a table. A quarter of its range is for gains, and the lowest half stands for "no tail".
trait Cell: PrimInt + Default + AsPrimitive<i64> + Send + Sync {}

impl<T: PrimInt + Default + AsPrimitive<i64> + Send + Sync> Cell for T {}

/// How a table is to be built.
#[derive(Clone, Copy)]
pub(super) struct Layout {
    /// The layers besides the last.
    spare: usize,
    members: usize,
    pub effort: f64,
}

impl<'a> Best<'a> {
    pub fn new(grid: Grid<'a>, gains: Vec<i64>, k: usize, is_exhaustive: bool) -> Option<Self> {
        let add = |sum: i64, (gain, &cap): (&i64, &u32)| {
            sum.checked_add(gain.checked_abs()?.checked_mul(cap.into())?)
        };
        let reach =
            gains.iter().zip(&grid.caps).try_fold(0, add).filter(|&reach| reach < 1 << 60)?;
        let mut travel = vec![(0, 0)];
        for (item, &cap) in grid.caps.iter().enumerate() {
            let (down, up) = travel[item];
            let along = grid.shift(item, cap.into()).along;
            travel.push((down + along.min(0), up + along.max(0)));
        }
        Some(Self { grid, gains, reach, k, is_exhaustive, travel })
    }

    fn cell_bytes(&self) -> usize {
        [2, 4].into_iter().find(|bytes| self.reach < 1 << (8 * bytes - 3)).unwrap_or(8)
    }

    /// An item's step, if the grid is one line and runs out before the item does. A short step would
    /// leave too little to do in vectors.
    fn unbounded_step(&self, item: usize) -> Option<i64> {
        let Grid { caps, lines, width, .. } = &self.grid;
        let step = (*lines == 1 && caps[item] > 1).then(|| self.grid.shift(item, 1).along)?;
        let most_units = (*width as i64 - 1).checked_div(step.abs())?;
        (most_units <= caps[item].into() && (step.abs() >= 32 || *width < 1024)).then_some(step)
    }

    /// The quickest that fits in this many bytes.
    pub fn layout(&self, bytes: f64, threads: usize, settings: &Settings) -> Option<Layout> {
        let Grid { caps, lines, .. } = &self.grid;
        let items = self.gains.len();
        let layer = (self.grid.cells() * self.cell_bytes() + 16 * lines) as f64;
        let lots = |item: usize| f64::from(u32::BITS - caps[item].leading_zeros());
        let alone: f64 =
            (0..items).map(|item| self.unbounded_step(item).map_or(lots(item), |_| 1.0)).sum();
        // An unbounded item's one pass cannot be shared.
        let together: f64 = (0..items).map(lots).sum();
        let members = Some(threads.min(most_members(&self.grid, settings)))
            .filter(|&members| together < alone * members as f64)
            .unwrap_or(1);
        let heads = if self.is_exhaustive { 1.0 } else { self.k as f64 };
        let widest = f64::from(caps.iter().copied().max().unwrap_or(0));
        let beam = self.k as f64 * (16.0 * items as f64 + 64.0 * (widest + 2.0));
        let fitting = (((bytes - beam) / layer) as usize).checked_sub(if members > 1 {
            1 + POSTS
        } else {
            1
        })?;
        let layout = |spare: usize| {
            let passes = alone * replay::passes(items, spare) as f64 / items.max(1) as f64;
            let effort = passes * (layer / 32.0 + 20.0 * *lines as f64)
                + (spare + 1) as f64 * layer * 0.6
                + 50.0 * heads * crate::family::sum(caps) as f64;
            Layout { spare, members, effort }
        };
        (1..=fitting.min(2 * items.isqrt() + 2))
            .map(layout)
            .min_by(|a, b| a.effort.total_cmp(&b.effort))
    }

    /// The matches in the order of the items, as their picks; `None` if it gave up.
    pub fn solve(
        &self,
        layout: Layout,
        engine: &Engine,
        settings: &Settings,
    ) -> Result<Option<Vec<Vec<Pick>>>> {
        if self.gains.is_empty() {
            let root @ (line, column) = self.grid.root();
            let is_match =
                self.grid.passing(line).contains(&column) && self.grid.judge(root).is_some();
            return Ok(Some(Vec::from_iter(is_match.then(Vec::new))));
        }
        let beam = match self.cell_bytes() {
            2 => self.solve_in::<i16>(layout, engine, settings),
            4 => self.solve_in::<i32>(layout, engine, settings),
            _ => self.solve_in::<i64>(layout, engine, settings),
        }?;
        Ok((!(self.is_exhaustive && beam.has_overflowed)).then(|| beam.picks()))
    }

    fn solve_in<T: Cell>(
        &self,
        Layout { spare, members, .. }: Layout,
        engine: &Engine,
        settings: &Settings,
    ) -> Result<Beam>
    where
        i64: AsPrimitive<T>,
    {
        let team = engine.team(members);
        let beam = RwLock::new(Beam::new(&self.grid, self.k));
        let stripes =
            Stripes::new(&self.grid, (spare + 1, T::min_value() >> 1), team.size(), settings);
        team.run(&|member| {
            let seat = Seat::new(member, &stripes);
            let mut builder = Builder { best: self, seat, beam: &beam, stop: &engine.stop };
            builder.finish_tails(spare)?;
            builder.decide(0..self.gains.len(), spare)
        })?;
        Ok(beam.into_inner().unwrap_or_else(std::sync::PoisonError::into_inner))
    }
}

/// One member of the team that builds a table. A layer's number is that of the spare ones below it.
struct Builder<'a, T> {
    best: &'a Best<'a>,
    seat: Seat<'a, T>,
    beam: &'a RwLock<Beam>,
    stop: &'a Stop,
}

impl<T: Cell> Builder<'_, T>
where
    i64: AsPrimitive<T>,
{
    /// Fills a layer with the empty tails: those from the cells that match as they are.
    fn finish_tails(&self, layer: usize) -> Result<()> {
        let grid = &self.best.grid;
        let is_plain = self.best.grid.is_plain();
        let lines = |stripe| (0..grid.lines).map(move |line| (stripe, line));
        for (stripe, line) in self.seat.own().flat_map(lines) {
            let mut layer = write(&stripe.layers[layer]);
            let columns = layer.own(grid.passing(line));
            let cells = layer.open(line, columns.clone());
            if is_plain {
                cells.fill(T::zero());
                continue;
            }
            for (cell, column) in cells.iter_mut().zip(columns) {
                self.stop.check()?;
                *cell = grid.judge((line, column)).map_or(*cell, |_| T::zero());
            }
        }
        Ok(())
    }

    /// Adds an item to the tails: in one pass if it is unbounded, and else in lots of 1, 2, 4, … units.
    fn prepend(&mut self, layer: usize, item: usize) -> Result<()> {
        let Best { grid, gains, .. } = self.best;
        if let (Some(step), [whole]) = (self.best.unbounded_step(item), &self.seat.stripes.0[..]) {
            let gain: T = gains[item].as_();
            write(&whole.layers[layer])
                .absorb_repeatedly(-step, move |own, other| own.max(other + gain));
            return self.stop.check();
        }
        let mut left = i64::from(grid.caps[item]);
        let mut lot = 1;
        while left > 0 {
            let (gain, shift): (T, _) =
                ((gains[item] * lot.min(left)).as_(), grid.shift(item, -lot.min(left)));
            self.seat
                .absorb(grid, (layer, layer), &shift, move |own, other| own.max(other + gain))?;
            left -= lot;
            lot *= 2;
            self.stop.check()?;
        }
        Ok(())
    }

    /// Takes the beam through these items, given the layer of the tails that follow them.
    fn decide(&mut self, mut items: Range<usize>, tails: usize) -> Result<()> {
        let best = self.best;
        loop {
            let beam = read(self.beam);
            let columns = beam.columns().filter(|_| !(best.is_exhaustive && beam.has_overflowed));
            drop(beam);
            let Some((low, high)) = columns else { return Ok(()) };
            if items.len() == 1 {
                return self.advance(items.start, tails);
            }
            let within_reach = |item: usize| {
                let (from, to) = (best.travel[items.start], best.travel[item]);
                (low as i64 + to.0 - from.0).max(0) as usize..high + (to.1 - from.1) as usize + 1
            };
            let middle = items.end - replay::last_part(items.len(), tails);
            for layers in self.seat.own().map(|stripe| &stripe.layers) {
                write(&layers[tails - 1]).copy(&read(&layers[tails]), within_reach(items.end));
            }
            for item in (middle..items.end).rev() {
                self.prepend(tails - 1, item)?;
                for stripe in self.seat.own() {
                    write(&stripe.layers[tails - 1]).clip(&within_reach(item));
                }
            }
            self.decide(items.start..middle, tails - 1)?;
            items.start = middle;
        }
    }

    /// The first member decides an item, while the others wait.
    fn advance(&self, item: usize, tails: usize) -> Result<()> {
        let Seat { member, stripes, .. } = self.seat;
        member.meet()?;
        if member.index == 0 {
            let tail = |cell| {
                Some(stripes.get(tails, cell).as_()).filter(|&gain| gain >= -self.best.reach)
            };
            write(self.beam).advance(&self.best.grid, (item, self.best.gains[item]), &tail);
        }
        self.stop.check().and_then(|()| member.meet())
    }
}
