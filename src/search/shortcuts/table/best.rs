//! The first k matches by gain, and then by the order of the items.
//!
//! Going backward through the items gives, for each cell, the best that a tail can add: a perfect
//! bound. Each of the first k matches then starts with one of the k heads that are first by that
//! bound, so one pass forward with a *beam* of k heads finds them.
//!
//! Only every √n-th layer is kept. Those between are made again when the beam gets there.

use super::grid::Grid;
use super::layer::Layer;
use crate::Result;
use crate::engine::signals::Stop;
use crate::search::model::Pick;
use num_traits::{AsPrimitive, PrimInt};
use std::cmp::Reverse;

pub(super) struct Best<'a> {
    pub grid: Grid<'a>,
    /// By item.
    gains: Vec<i64>,
    /// A bound on the size of any selection's gain.
    reach: i64,
    k: usize,
    /// Whether to give up if there are more than k matches.
    is_exhaustive: bool,
}

#[derive(Clone, Copy)]
struct Head {
    cell: (usize, usize),
    gain: i64,
    /// With the best tail.
    promise: i64,
    /// Its last pick, as an index into the links; and units of the current item, not yet linked.
    link: usize,
    units: u32,
}

impl<'a> Best<'a> {
    pub fn new(grid: Grid<'a>, gains: Vec<i64>, k: usize, is_exhaustive: bool) -> Option<Self> {
        let add = |sum: i64, (gain, &cap): (&i64, &u32)| {
            sum.checked_add(gain.checked_abs()?.checked_mul(cap.into())?)
        };
        let reach =
            gains.iter().zip(&grid.caps).try_fold(0, add).filter(|&reach| reach < 1 << 60)?;
        Some(Self { grid, gains, reach, k, is_exhaustive })
    }

    /// The bytes of a cell. A quarter of its range is for gains, and the lowest half stands for "no tail".
    fn bytes(&self) -> usize {
        [2, 4].into_iter().find(|bytes| self.reach < 1 << (8 * bytes - 3)).unwrap_or(8)
    }

    fn stride(&self) -> usize {
        self.gains.len().isqrt() + 1
    }

    /// An item's step, if the grid is one line and runs out before the item does. A short step would
    /// leave too little to do in vectors.
    fn unbounded_step(&self, item: usize) -> Option<i64> {
        let Grid { caps, lines, width, .. } = &self.grid;
        let step = (*lines == 1 && caps[item] > 1).then(|| self.grid.shift(item, 1).along)?;
        let most_units = (*width as i64 - 1).checked_div(step.abs())?;
        (most_units <= caps[item].into() && (step.abs() >= 32 || *width < 1024)).then_some(step)
    }

    /// About the effort, and the most bytes.
    pub fn cost(&self) -> (f64, f64) {
        let Grid { caps, lines, .. } = &self.grid;
        let layer = (self.grid.cells() * self.bytes() + 16 * lines) as f64;
        let lots = |item: usize| u32::BITS - caps[item].leading_zeros();
        let passes: f64 = (0..caps.len())
            .map(|item| self.unbounded_step(item).map_or(lots(item).into(), |_| 1.0))
            .sum();
        let (heads, widest) = (
            if self.is_exhaustive { 1.0 } else { self.k as f64 },
            f64::from(caps.iter().copied().max().unwrap_or(0)),
        );
        let bytes = layer * (2 * self.stride() + 2) as f64;
        let effort = passes * (layer / 20.0 + 20.0 * *lines as f64)
            + bytes / 2.0
            + 50.0 * heads * crate::family::sum(caps) as f64;
        (effort, bytes + self.k as f64 * (16.0 * caps.len() as f64 + 64.0 * (widest + 2.0)))
    }

    /// The matches in the order of the items, as their picks; `None` if it gave up.
    pub fn solve(&self, stop: &Stop) -> Result<Option<Vec<Vec<Pick>>>> {
        match self.bytes() {
            2 => self.solve_in::<i16>(stop),
            4 => self.solve_in::<i32>(stop),
            _ => self.solve_in::<i64>(stop),
        }
    }

    /// Adds an item to the tails: in one pass if it is unbounded, and else in lots of 1, 2, 4, … units.
    fn prepend<T: PrimInt + Default + 'static>(
        &self,
        layer: &mut Layer<T>,
        item: usize,
        stop: &Stop,
    ) -> Result<()>
    where
        i64: AsPrimitive<T>,
    {
        if let Some(step) = self.unbounded_step(item) {
            let gain: T = self.gains[item].as_();
            layer.absorb_repeatedly(-step, move |own, other| own.max(other + gain));
            return stop.check();
        }
        let (mut left, mut lot) = (i64::from(self.grid.caps[item]), 1);
        while left > 0 {
            let gain: T = (self.gains[item] * lot.min(left)).as_();
            layer.absorb(
                &self.grid,
                None,
                &self.grid.shift(item, -lot.min(left)),
                move |own, other| own.max(other + gain),
            );
            (left, lot) = (left - lot, 2 * lot);
            stop.check()?;
        }
        Ok(())
    }

    fn solve_in<T: PrimInt + Default + AsPrimitive<i64>>(
        &self,
        stop: &Stop,
    ) -> Result<Option<Vec<Vec<Pick>>>>
    where
        i64: AsPrimitive<T>,
    {
        let (grid, items, stride, none) =
            (&self.grid, self.gains.len(), self.stride(), T::min_value() >> 1);
        let mut layer = Layer::new(grid, none);
        for line in 0..grid.lines {
            for (cell, column) in
                layer.open(line, grid.passing(line)).iter_mut().zip(grid.passing(line))
            {
                *cell = if grid.is_plain()
                    || stop.check().map(|()| grid.judge((line, column)))?.is_some()
                {
                    T::zero()
                } else {
                    none
                };
            }
        }
        // Each is for the tails after one block of items.
        let mut kept = Vec::new();
        for item in (0..items).rev() {
            if item + 1 == items || (item + 1).is_multiple_of(stride) {
                kept.push(Layer::new(grid, none));
                kept.last_mut().into_iter().for_each(|copy| copy.copy(&layer, 0..grid.width));
            }
            self.prepend(&mut layer, item, stop)?;
        }
        let root = Head {
            cell: grid.root(),
            gain: 0,
            promise: layer.get(grid.root()).as_(),
            link: usize::MAX,
            units: 0,
        };
        let (mut beam, mut links) =
            (Vec::from_iter((root.promise >= -self.reach).then_some(root)), Vec::new());
        let mut block = Vec::from_iter((0..stride.min(items)).map(|_| Layer::new(grid, none)));
        for (first, last_layer) in (0..items).step_by(stride).zip(kept.into_iter().rev()) {
            let (len, columns) =
                (stride.min(items - first), beam.iter().map(|head| head.cell.1 as i64));
            let moves =
                (first..first + len).map(|item| grid.shift(item, grid.caps[item].into()).along);
            let low = columns.clone().min().unwrap_or(0)
                + moves.clone().map(|along| along.min(0)).sum::<i64>();
            let high = columns.max().unwrap_or(0) + moves.map(|along| along.max(0)).sum::<i64>();
            let within_reach = low.max(0) as usize..high as usize + 1;
            layer.copy(&last_layer, within_reach.clone());
            for offset in (0..len).rev() {
                layer.clip(&within_reach);
                block[offset].copy(&layer, within_reach.clone());
                if offset > 0 {
                    self.prepend(&mut layer, first + offset, stop)?;
                }
            }
            for (item, tails) in (first..first + len).zip(&block) {
                stop.check()?;
                beam = self.extend(&beam, item, &|cell| tails.get(cell).as_());
                if beam.len() > self.k && self.is_exhaustive {
                    return Ok(None);
                }
                self.narrow(&mut beam);
                for head in beam.iter_mut().filter(|head| head.units > 0) {
                    links.push((
                        std::mem::replace(&mut head.link, links.len()),
                        (item as u32, head.units),
                    ));
                }
            }
        }
        let picks = |head: Head| {
            let mut picks = Vec::from_iter(
                std::iter::successors(links.get(head.link), |link| links.get(link.0))
                    .map(|link| link.1),
            );
            picks.reverse();
            picks
        };
        Ok(Some(beam.into_iter().map(picks).collect()))
    }

    /// Each head with each number of units of an item that some tail can finish, in order.
    fn extend(
        &self,
        beam: &[Head],
        item: usize,
        tail: &dyn Fn((usize, usize)) -> i64,
    ) -> Vec<Head> {
        let shifts = Vec::from_iter(
            (0..=self.grid.caps[item])
                .rev()
                .map(|units| (units, self.grid.shift(item, units.into()))),
        );
        let child = |head: &Head, (units, shift): &(u32, _)| {
            let line = self.grid.moved(head.cell.0, shift)?;
            let cell = (
                line,
                head.cell
                    .1
                    .checked_add_signed(shift.along as isize)
                    .filter(|&column| column < self.grid.width)?,
            );
            let (gain, tail) = (head.gain + self.gains[item] * i64::from(*units), tail(cell));
            (tail >= -self.reach).then_some(Head {
                cell,
                gain,
                promise: gain + tail,
                link: head.link,
                units: *units,
            })
        };
        beam.iter().flat_map(|head| shifts.iter().filter_map(|shift| child(head, shift))).collect()
    }

    /// Keeps the first k, in their order.
    fn narrow(&self, beam: &mut Vec<Head>) {
        if beam.len() > self.k {
            let mut keys = Vec::from_iter(beam.iter().map(|head| Reverse(head.promise)).zip(0..));
            let (bar, mut places) = (*keys.select_nth_unstable(self.k).1, 0..);
            beam.retain(|head| {
                places.next().is_some_and(|place| (Reverse(head.promise), place) < bar)
            });
        }
    }
}
