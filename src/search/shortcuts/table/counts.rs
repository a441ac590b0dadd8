//! The number of selections that end in each cell.
//!
//! The numbers are long, so each digit has a layer of its own, with room above it for the carries of
//! a few items. Those layers do not depend on each other until the carries are made, so the workers
//! share them out.

use super::grid::Grid;
use super::layer::Layer;
use crate::family::Combinations;
use crate::{BigUint, Engine, Result};
use std::sync::{Mutex, PoisonError};

/// The bits that taking an item adds at most.
fn growth(cap: u32) -> u32 {
    u32::BITS - cap.leading_zeros()
}

/// The bits of a digit.
fn digit_bits(grid: &Grid) -> u32 {
    63 - grid.caps.iter().copied().map(growth).fold(11, u32::max)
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

pub(super) struct Counts {
    /// The least significant first.
    digits: Vec<Layer<u64>>,
    bits: u32,
}

impl Counts {
    pub fn new(grid: &Grid, engine: &Engine) -> Result<Self> {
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
            let grown = items.iter().scan(counts.bits, |bits, &item| {
                *bits += growth(grid.caps[item]);
                Some(*bits)
            });
            let batch;
            (batch, items) = items.split_at(grown.take_while(|&bits| bits <= 63).count());
            let digits = Vec::from_iter(counts.digits.iter_mut().map(Mutex::new));
            let work = |digit: &[u32]| {
                let mut layer =
                    digits[digit[0] as usize].lock().unwrap_or_else(PoisonError::into_inner);
                batch
                    .iter()
                    .take_while(|_| !engine.stop.is_due())
                    .for_each(|&item| take(&mut layer, grid, item));
            };
            engine
                .quiet()
                .with_chunk_size(1)
                .for_each(&Combinations::new(digits.len() as u32, 1)?, work)?;
            engine.stop.check()?;
            counts.carry(grid);
        }
        Ok(counts)
    }

    fn carry(&mut self, grid: &Grid) {
        let (bits, mut digit) = (self.bits, 0);
        while digit < self.digits.len() {
            for line in 0..grid.lines {
                let span = self.digits[digit].spans[line].clone();
                let (cells, carries) =
                    (self.digits[digit].open(line, span.clone()), |cell: &u64| cell >> bits > 0);
                let Some((first, last)) =
                    cells.iter().position(carries).zip(cells.iter().rposition(carries))
                else {
                    continue;
                };
                if digit + 1 == self.digits.len() {
                    self.digits.push(Layer::new(grid, 0));
                }
                let [low, high] =
                    self.digits.get_disjoint_mut([digit, digit + 1]).expect("two digits");
                let columns = span.start + first..span.start + last + 1;
                for (low, high) in
                    low.open(line, columns.clone()).iter_mut().zip(high.open(line, columns))
                {
                    (*low, *high) = (*low & ((1 << bits) - 1), *high + (*low >> bits));
                }
            }
            digit += 1;
        }
    }

    /// The selections in these columns of a line.
    pub fn sum(&self, line: usize, columns: std::ops::Range<usize>) -> BigUint {
        let sum = |digit: &Layer<u64>| {
            columns.clone().map(|column| u128::from(digit.get((line, column)))).sum::<u128>()
        };
        self.digits
            .iter()
            .rev()
            .fold(BigUint::ZERO, |total, digit| (total << self.bits) + sum(digit))
    }
}
