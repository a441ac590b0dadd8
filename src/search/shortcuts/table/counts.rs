//! The number of selections that end in each cell.
//!
//! The numbers are long, so each digit has a layer of its own, with room above it for the carries of
//! a few items. Those layers do not depend on each other until the carries are made, so the workers
//! share them out. Then each even digit carries into the next, and then each odd one.

use super::grid::Grid;
use super::layer::Layer;
use crate::engine::team::Team;
use crate::search::scan::isa::vectorized;
use crate::search::settings::Settings;
use crate::{BigUint, Engine, Result};
use std::ops::Range;

/// The bits that taking an item adds at most.
fn growth(cap: u32) -> u32 {
    u32::BITS - cap.leading_zeros()
}

/// The bits of a digit.
fn digit_bits(grid: &Grid) -> u32 {
    62 - grid.caps.iter().copied().map(growth).fold(11, u32::max)
}

/// A bound on the bits of any cell's count. For any t, the selections that move at most `width` along
/// a line are no more than e^(t × width) × Π Σ e^(−t × step × units).
fn bits(grid: &Grid) -> f64 {
    let steps = Vec::from_iter((0..grid.caps.len()).map(|item| grid.shift(item, 1).along as f64));
    let bound = |t: f64| {
        let factor = |(&step, &cap): (&f64, &u32)| {
            let (ratio, cap) = ((-t * step).exp(), f64::from(cap));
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

/// About the effort, and the most bytes.
pub(super) fn cost(grid: &Grid, threads: usize) -> (f64, f64) {
    let (digits, cells) = (bits(grid) / f64::from(digit_bits(grid)) + 1.0, grid.cells() as f64);
    let passes: f64 =
        grid.caps.iter().map(|&cap| f64::from((2 * growth(cap)).saturating_sub(1))).sum();
    let spare = if grid.caps.iter().any(|&cap| cap > 1) { digits.min(threads as f64) } else { 0.0 };
    (
        passes * digits * (cells / 16.0 + 10.0 * grid.lines as f64),
        (8.0 * cells + 16.0 * grid.lines as f64) * (digits + spare),
    )
}

/// Multiplies by 1 + x + … + x^cap, a binary digit of cap + 1 at a time.
fn take(layer: &mut Layer<u64>, grid: &Grid, item: usize) {
    let (terms, add) = (i64::from(grid.caps[item]) + 1, |a: u64, b: u64| a + b);
    let mut rest = (terms.count_ones() > 1).then(|| Layer::new(grid, 0));
    for bit in 0..terms.ilog2() {
        if let Some(rest) = rest.as_mut().filter(|_| terms >> bit & 1 == 1) {
            rest.absorb(grid, Some(layer), &grid.shift(item, terms >> (bit + 1) << (bit + 1)), add);
        }
        layer.absorb(grid, None, &grid.shift(item, 1 << bit), add);
    }
    rest.into_iter().for_each(|rest| layer.absorb(grid, Some(&rest), &grid.shift(item, 0), add));
}

/// The columns of a line from the first that has more than `bits` to the last.
fn carrying(digit: &Layer<u64>, line: usize, bits: u32) -> Option<Range<usize>> {
    let (cells, start, carries) =
        (digit.used(line), digit.spans[line].start, |cell: &u64| cell >> bits > 0);
    Some(start + cells.iter().position(carries)?..start + cells.iter().rposition(carries)? + 1)
}

pub(super) struct Counts {
    /// The least significant first.
    digits: Vec<Layer<u64>>,
    bits: u32,
}

impl Counts {
    pub fn new(grid: &Grid, engine: &Engine, settings: &Settings) -> Result<Self> {
        let (mut counts, (line, column)) =
            (Self { digits: vec![Layer::new(grid, 0)], bits: digit_bits(grid) }, grid.root());
        counts.digits[0].open(line, column..column + 1)[0] = 1;
        // Long steps first keep the counts short for longest. Short ones first keep many lines short.
        let mut items = Vec::from_iter((0..grid.caps.len()).filter(|&item| grid.caps[item] > 0));
        items.sort_by_cached_key(|&item| {
            grid.shift(item, 1).along.abs() * if grid.lines > 1 { 1 } else { -1 }
        });
        let mut items = &items[..];
        while !items.is_empty() {
            let grown = items.iter().scan(counts.bits + 1, |bits, &item| {
                *bits += growth(grid.caps[item]);
                Some(*bits)
            });
            let batch;
            (batch, items) = items.split_at(grown.take_while(|&bits| bits <= 63).count());
            let busy =
                if grid.cells() < settings.smallest_stripe { 1 } else { counts.digits.len() };
            let team = engine.team(busy);
            team.share(counts.digits.iter_mut(), |_, layer| {
                batch
                    .iter()
                    .try_for_each(|&item| engine.stop.check().map(|()| take(layer, grid, item)))
            })?;
            counts.carry(grid, &team)?;
        }
        Ok(counts)
    }

    /// It leaves each digit under twice its base, for which there is a bit to spare.
    fn carry(&mut self, grid: &Grid, team: &Team) -> Result<()> {
        let (bits, top) = (self.bits, &self.digits[self.digits.len() - 1]);
        if (0..grid.lines).any(|line| carrying(top, line, bits).is_some()) {
            self.digits.push(Layer::new(grid, 0));
        }
        for first in [0, 1] {
            team.share(self.digits[first..].as_chunks_mut().0.iter_mut(), |_, [low, high]| {
                for line in 0..grid.lines {
                    let Some(columns) = carrying(low, line, bits) else { continue };
                    let cells =
                        low.open(line, columns.clone()).iter_mut().zip(high.open(line, columns));
                    vectorized!(fearless_simd::Level::new(), _simd => {
                        for (low, high) in cells {
                            (*low, *high) = (*low & ((1 << bits) - 1), *high + (*low >> bits));
                        }
                    });
                }
                Ok(())
            })?;
        }
        Ok(())
    }

    /// The selections in these columns of a line.
    pub fn sum(&self, line: usize, columns: Range<usize>) -> BigUint {
        let sum = |digit: &Layer<u64>| {
            columns.clone().map(|column| u128::from(digit.get((line, column)))).sum::<u128>()
        };
        self.digits
            .iter()
            .rev()
            .fold(BigUint::ZERO, |total, digit| (total << self.bits) + sum(digit))
    }
}
