//! The number of selections that end in each cell.
//!
//! The numbers are long, so each digit has a layer of its own, with room above it for the carries of
//! a few items.

use super::grid::Grid;
use super::layer::Layer;
use super::stripes::{POSTS, Seat, Stripe, Stripes, most_members, read, write};
use crate::engine::signals::Stop;
use crate::search::plan::settings::Settings;
use crate::search::selections::walk::scan::isa::vectorized;
use crate::{BigUint, Engine, Result};
use std::ops::Range;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

/// The bits that taking an item adds at most.
fn growth(cap: u32) -> u32 {
    u32::BITS - cap.leading_zeros()
}

#[derive(Clone, Copy)]
enum Step {
    Take(usize),
    /// Tests a quota, all of whose items have been taken.
    Close(usize),
}

impl Step {
    fn growth(self, grid: &Grid) -> u32 {
        growth(match self {
            Self::Take(item) => grid.caps[item],
            Self::Close(quota) => (*grid.quotas[quota].units.end()).max(0) as u32,
        })
    }
}

/// The bits of a digit.
fn digit_bits(grid: &Grid) -> u32 {
    let steps = (0..grid.caps.len()).map(Step::Take).chain((0..grid.quotas.len()).map(Step::Close));
    63 - steps.map(|step| step.growth(grid)).fold(11, u32::max)
}

/// A bound on the bits of any cell's count. For any t, the selections that move at most `width` along
/// a line are no more than e^(t × width) × Π Σ e^(−t × step × units).
fn count_bits(grid: &Grid) -> f64 {
    let steps = Vec::from_iter((0..grid.caps.len()).map(|item| grid.shift(item, 1).along as f64));
    let bound = |t: f64| {
        let factor = |(&step, &cap): (&f64, &u32)| {
            let ratio = (-t * step).exp();
            let cap = f64::from(cap);
            if ratio < 1.0 {
                (1.0 + ratio * cap).min(1.0 / (1.0 - ratio)).ln()
            } else {
                cap.ln_1p() - t * step * cap
            }
        };
        t * grid.width as f64 + steps.iter().zip(&grid.caps).map(factor).sum::<f64>()
    };
    (0..12).map(|i| bound(f64::from((1 << i) - 1) / grid.width as f64)).fold(f64::MAX, f64::min)
        / std::f64::consts::LN_2
}

pub(super) struct Counter<'a> {
    pub grid: Grid<'a>,
    /// The bits of a digit, and the most digits.
    bits: u32,
    digits: usize,
}

impl<'a> Counter<'a> {
    pub fn new(grid: Grid<'a>) -> Self {
        let bits = digit_bits(&grid);
        Self { digits: ((count_bits(&grid) + 1.0) / f64::from(bits)) as usize + 1, bits, grid }
    }

    pub fn effort(&self) -> f64 {
        let Grid { caps, lines, .. } = &self.grid;
        let passes: f64 =
            caps.iter().map(|&cap| f64::from((2 * growth(cap)).saturating_sub(1))).sum();
        passes * self.digits as f64 * (self.grid.cells() as f64 / 16.0 + 10.0 * *lines as f64)
    }

    /// The digits, and a spare one if an item has several units.
    fn layers(&self) -> usize {
        self.digits + usize::from(self.grid.caps.iter().any(|&cap| cap > 1))
    }

    /// Whether its layers, and this many more, fit in `bytes`.
    pub fn fits(&self, more: usize, bytes: f64) -> bool {
        (8 * self.grid.cells() + 16 * self.grid.lines) as f64 * (self.layers() + more) as f64
            <= bytes
    }

    pub fn count(&self, bytes: f64, engine: &Engine, settings: &Settings) -> Result<Counts> {
        let grid = &self.grid;
        let team =
            engine.team(if self.fits(POSTS, bytes) { most_members(grid, settings) } else { 1 });
        let stripes = Stripes::new(grid, (self.layers(), 0), team.size(), settings);
        let (line, column) = grid.root();
        for mut lowest in stripes.0.iter().map(|stripe| write(&stripe.layers[0])) {
            let root = lowest.own(column..column + 1);
            lowest.open(line, root).fill(1);
        }
        // Long steps first keep the counts short for longest. Short ones first keep many lines short.
        let mut items = Vec::from_iter((0..grid.caps.len()).filter(|&item| grid.caps[item] > 0));
        items.sort_by_cached_key(|&item| {
            grid.shift(item, 1).along.abs() * if grid.lines > 1 { 1 } else { -1 }
        });
        let mut steps = Vec::from_iter(
            items.into_iter().map(Step::Take).chain((0..grid.quotas.len()).map(Step::Close)),
        );
        steps.sort_by_key(|&step| match step {
            Step::Take(item) => grid.owners[item],
            Step::Close(quota) => Some(quota),
        });
        let used = AtomicUsize::new(1);
        team.run(&|member| {
            self.take_all(Seat::new(member, &stripes), &steps, &used, &engine.stop)
        })?;
        Ok(Counts { stripes, bits: self.bits, digits: used.into_inner() })
    }

    /// One member's part. `used` is the number of digits that any cell has.
    fn take_all(
        &self,
        mut seat: Seat<u64>,
        mut steps: &[Step],
        used: &AtomicUsize,
        stop: &Stop,
    ) -> Result<()> {
        while !steps.is_empty() {
            let grown = steps.iter().scan(self.bits, |bits, step| {
                *bits += step.growth(&self.grid);
                Some(*bits)
            });
            let batch;
            (batch, steps) = steps.split_at(grown.take_while(|&bits| bits <= 63).count());
            let digits = used.load(Relaxed);
            for digit in 0..digits {
                for &step in batch {
                    stop.check()?;
                    match step {
                        Step::Take(item) => self.take(&mut seat, digit, item)?,
                        Step::Close(quota) => seat.own().for_each(|stripe| {
                            self.close(&mut write(&stripe.layers[digit]), quota)
                        }),
                    }
                }
            }
            for stripe in seat.own() {
                // A new digit may have to carry in its turn.
                for digit in 0..self.digits {
                    if self.carry(stripe, digit) {
                        used.fetch_max(digit + 2, Relaxed);
                    }
                }
            }
            seat.member.meet()?;
        }
        Ok(())
    }

    /// Multiplies by 1 + x + … + x^cap, a binary digit of cap + 1 at a time.
    fn take(&self, seat: &mut Seat<u64>, digit: usize, item: usize) -> Result<()> {
        let grid = &self.grid;
        let rest = self.digits;
        let terms = i64::from(grid.caps[item]) + 1;
        let add = |a: u64, b: u64| a + b;
        for bit in 0..terms.ilog2() {
            if terms >> bit & 1 == 1 {
                seat.absorb(
                    grid,
                    (rest, digit),
                    &grid.shift(item, terms >> (bit + 1) << (bit + 1)),
                    add,
                )?;
            }
            seat.absorb(grid, (digit, digit), &grid.shift(item, 1 << bit), add)?;
        }
        if terms.count_ones() > 1 {
            seat.absorb(grid, (digit, rest), &grid.shift(item, 0), add)?;
            for stripe in seat.own() {
                write(&stripe.layers[rest]).clip(&(0..0));
            }
        }
        Ok(())
    }

    /// Brings the selections that meet a quota back to the count 0, and drops the others.
    fn close(&self, layer: &mut Layer<u64>, quota: usize) {
        let units = &self.grid.quotas[quota].units;
        let stride = self.grid.lines_per_count();
        for line in 0..self.grid.lines {
            let is_met = units.contains(&((line / stride) as i64));
            let is_moved = line >= stride;
            if is_met && is_moved {
                layer.gather(line % stride, line, |a, b| a + b);
            }
            if is_moved || !is_met {
                layer.clear(line);
            }
        }
    }

    /// Says whether it carried anything.
    fn carry(&self, stripe: &Stripe<u64>, digit: usize) -> bool {
        let bits = self.bits;
        let mut low = write(&stripe.layers[digit]);
        let mut has_carried = false;
        for line in 0..self.grid.lines {
            let Some(columns) = carrying(&low, line, bits) else { continue };
            let mut high = write(&stripe.layers[..self.digits][digit + 1]);
            let cells = low.open(line, columns.clone()).iter_mut().zip(high.open(line, columns));
            vectorized!(fearless_simd::Level::new(), _simd => {
                for (low, high) in cells {
                    (*low, *high) = (*low & ((1 << bits) - 1), *high + (*low >> bits));
                }
            });
            has_carried = true;
        }
        has_carried
    }
}

/// The columns of a line from the first that has more than `bits` to the last.
fn carrying(digit: &Layer<u64>, line: usize, bits: u32) -> Option<Range<usize>> {
    let span = &digit.spans[line];
    let carries = |cell: &u64| cell >> bits > 0;
    let cells = digit.used(line, span.clone());
    Some(
        span.start + cells.iter().position(carries)?
            ..span.start + cells.iter().rposition(carries)? + 1,
    )
}

pub(super) struct Counts {
    /// Its layers are the digits, the least significant first.
    stripes: Stripes<u64>,
    bits: u32,
    digits: usize,
}

impl Counts {
    /// The selections in these columns of a line.
    pub fn sum(&self, line: usize, columns: Range<usize>) -> BigUint {
        let sum = |digit: usize| {
            let part = |stripe: &Stripe<u64>| {
                read(&stripe.layers[digit])
                    .used(line, columns.clone())
                    .iter()
                    .map(|&cell| u128::from(cell))
                    .sum::<u128>()
            };
            self.stripes.covering(columns.start as i64..columns.end as i64).map(part).sum::<u128>()
        };
        (0..self.digits).rev().fold(BigUint::ZERO, |total, digit| (total << self.bits) + sum(digit))
    }
}
