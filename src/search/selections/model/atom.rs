//! The sums that formulas read, in a form that is both quick and exact.
//!
//! Floating-point sums are quick, but they round. So each sum, an [`Atom`], is cut into *limbs*:
//! polynomials whose coefficients are so short that every partial sum is exact in an `f64`. From the
//! limbs' values come both a tight interval and, when that is not enough, the exact fraction.

use super::poly::Poly;
use crate::error::{Result, ensure};
use crate::number::{Decimal, Value};
use crate::search::language::data::source::Numbers;
use crate::search::language::exact::formula::Precision;
use crate::search::language::exact::interval::{Interval, Intervals};
use crate::search::language::exact::linear::Linear;
use crate::search::language::exact::pick::Pick;
use num_bigint::BigInt;
use num_traits::Signed;
use serde::{Deserialize, Serialize};

const MAX_QUADRATIC_UNITS: u64 = 1 << 20;
const MAX_MATRIX_CELLS: usize = 32_000_000;

/// The limbs are the digits of a numerator, `width` bits each and the highest first.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Atom {
    /// Each with about what one of it is worth.
    pub limbs: Vec<(f64, Poly)>,
    width: u64,
    denominator: BigInt,
    /// Itself over the rows, if it is linear.
    pub linear: Option<Linear>,
}

/// Cuts integers into `count` digits of `width` bits.
struct Digits {
    width: u64,
    count: u64,
}

impl Digits {
    /// `terms` bounds the number of coefficients that any sum adds up.
    fn new(terms: u64, bits: u64) -> Self {
        let width = 53 - u64::from(terms.next_power_of_two().ilog2());
        Self { width, count: bits.div_ceil(width).max(1) }
    }

    fn digit(&self, number: &BigInt, index: u64) -> f64 {
        let low =
            (number.magnitude() >> (index * self.width)).iter_u64_digits().next().unwrap_or(0);
        let digit = (low & ((1 << self.width) - 1)) as f64;
        if number.is_negative() { -digit } else { digit }
    }

    fn small_digit(&self, number: i64, index: u64) -> f64 {
        (number.signum() * (number.abs() >> (index * self.width) & ((1 << self.width) - 1))) as f64
    }

    fn atom(&self, denominator: &BigInt, limb: impl Fn(u64) -> Poly) -> Atom {
        let weight = |index: u64| {
            Value::Exact(BigInt::from(1) << (index * self.width), denominator.clone())
                .to_f64()
                .min(f64::MAX)
        };
        let limbs = (0..self.count).rev().map(|index| (weight(index), limb(index))).collect();
        Atom { limbs, width: self.width, denominator: denominator.clone(), linear: None }
    }
}

// A search may count an item's units down from its cap, when that at most doubles the units in
// play. Then a sum has at most 4 times as many terms, and a quadratic one 32 times.
impl Atom {
    pub(crate) fn linear(linear: Linear, rows: usize, units: u64) -> Self {
        let digits =
            Digits::new(4 * units + 1, linear.coefficients.bits().max(linear.constant.bits()));
        let atom = digits.atom(&linear.denominator, |index| {
            let mut poly = Poly {
                constant: digits.digit(&linear.constant, index),
                linear: vec![0.0; rows],
                pairs: Vec::new(),
            };
            for (row, value) in linear.coefficients.iter() {
                poly.linear[*row as usize] = digits.digit(value, index);
            }
            poly
        });
        Self { linear: Some(linear), ..atom }
    }

    pub(crate) fn quadratic(matrix: &Numbers, minimums: &[u32], units: u64) -> Result<Self> {
        ensure!(
            units <= MAX_QUADRATIC_UNITS,
            TooLarge,
            "quad() of {units} units is past the limit of 2^20"
        );
        let n = minimums.len();
        let (exponent, one) = Decimal::common_unit(&matrix.cells);
        let (matrix, denominator) = (&matrix.cells, one * matrix.divisor);
        let small = small_units(matrix, exponent);
        let bits = match &small {
            Some(cells) => cells
                .iter()
                .map(|cell| cell.unsigned_abs())
                .max()
                .map(|most| u64::from(65 - most.leading_zeros())),
            None => matrix.iter().map(|cell| cell.in_units(exponent).bits() + 1).max(),
        };
        let digits = Digits::new(32 * units * units + 2, bits.unwrap_or(0));
        let fits = digits.count as usize * n * n <= MAX_MATRIX_CELLS;
        ensure!(
            fits,
            TooLarge,
            "the matrix's values span too many decimal places for its size; round them"
        );
        let origin: Vec<Pick> =
            (0..).zip(minimums.iter().copied()).filter(|pick| pick.1 > 0).collect();
        let axes: Vec<_> = (0..n as u32).map(|row| (row, false)).collect();
        Ok(digits.atom(&denominator, |index| {
            let pair = |own: usize, mirrored: usize| match &small {
                Some(cells) => digits.small_digit(cells[own] + cells[mirrored], index),
                None => {
                    let [own, mirrored] = [own, mirrored].map(|k| matrix[k].in_units(exponent));
                    digits.digit(&(own + mirrored), index)
                }
            };
            let mut pairs = Vec::with_capacity(n * n);
            for i in 0..n {
                pairs.extend((0..n).map(|j| pair(i * n + j, j * n + i)));
            }
            let poly = Poly { constant: 0.0, linear: vec![0.0; n], pairs };
            if origin.is_empty() { poly } else { poly.moved(&origin, &axes) }
        }))
    }
}

/// The cells in units of 10^`exponent`, if the sum of any two fits in a word.
fn small_units(cells: &[Decimal], exponent: i32) -> Option<Vec<i64>> {
    let units = |cell: &Decimal| {
        let scale = 10i64.checked_pow(cell.exponent.abs_diff(exponent))?;
        i64::try_from(cell.mantissa)
            .ok()?
            .checked_mul(scale)
            .filter(|units| units.unsigned_abs() < 1 << 61)
    };
    cells.iter().map(units).collect()
}

impl Atom {
    /// Whether its one limb is its value.
    #[inline(always)]
    pub fn is_plain(&self) -> bool {
        matches!(self.limbs[..], [(1.0, _)])
    }

    pub fn precision(&self) -> Precision {
        if self.denominator == 1.into() { Precision::Whole } else { Precision::Exact }
    }

    /// The exact value, given those of the limbs.
    pub fn value(&self, limbs: &[f64]) -> Value {
        // A quadratic's limb may be half a whole number.
        let doubled =
            limbs.iter().fold(BigInt::ZERO, |sum, limb| (sum << self.width) + (2.0 * limb) as i64);
        Value::Exact(doubled, &self.denominator * 2)
    }

    /// Encloses the values of `N` selections, given `limb(index, lane)`.
    ///
    /// Each term is rounded twice, in its weight and its product, and then once for each term that
    /// is added. Each rounding errs by at most ε/2 of the sum of the terms' sizes, and the radius
    /// allows ε for each, which also covers its own rounding. A weight that overflows is the
    /// greatest `f64` instead, so a limb that is not 0 makes an end infinite. One that underflows
    /// loses less than 2^53 times the least normal number.
    #[inline(always)]
    pub fn enclose<const N: usize>(
        &self,
        into: &mut Intervals<N>,
        limb: impl Fn(usize) -> [f64; N],
    ) {
        let mut sums = [0.0; N];
        let mut sizes = [0.0; N];
        for (index, (weight, _)) in self.limbs.iter().enumerate() {
            for ((sum, size), value) in sums.iter_mut().zip(&mut sizes).zip(limb(index)) {
                *sum += weight * value;
                *size += (weight * value).abs();
            }
        }
        let underflows = self.limbs.last().is_some_and(|(weight, _)| *weight < 1e-290);
        let roundings = if self.is_plain() { 0 } else { self.limbs.len() + 2 };
        let relative = roundings as f64 * f64::EPSILON;
        let absolute = if underflows { 1e-270 } else { 0.0 };
        into.undefined = 0;
        into.fill(
            #[inline(always)]
            |lane, _| {
                let radius = sizes[lane] * relative + absolute;
                Interval { low: sums[lane] - radius, high: sums[lane] + radius }
            },
        );
    }

    /// The same atom around the point `origin`, in the variables `axes`. See [`Poly::moved`].
    pub fn moved(&self, origin: &[Pick], axes: &[(u32, bool)]) -> Self {
        let limbs = self.limbs.iter().map(|(weight, limb)| (*weight, limb.moved(origin, axes)));
        Self {
            limbs: limbs.collect(),
            width: self.width,
            denominator: self.denominator.clone(),
            linear: None,
        }
    }
}
