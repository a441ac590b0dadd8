//! Expressions that are not linear.
//!
//! A selection's value must not depend on how it was reached, but floating-point sums do depend on
//! their order. So each sum that a formula reads, an [`Atom`], is cut into *limbs*: polynomials
//! with integer coefficients so short that every partial sum is exact in an `f64`. Rounding starts
//! only when the limbs are put together, which always happens in the same way.

use super::poly::Poly;
use super::{Linear, Pick};
use crate::error::{Result, ensure};
use crate::search::Decimal;
use crate::search::expression::parse::{Binary, Unary};
use num_bigint::BigInt;
use num_traits::{Signed, ToPrimitive};

const MAX_QUADRATIC_UNITS: u64 = 1 << 20;
const MAX_MATRIX_CELLS: usize = 32_000_000;

/// (Σ weight × limb) / `divisor`, the highest limb first.
#[derive(Clone, Debug)]
pub(crate) struct Atom {
    pub limbs: Vec<(f64, Poly)>,
    pub divisor: f64,
}

/// Cuts integers over one denominator into digits of `width` bits.
struct Digits {
    width: u64,
    count: u64,
    /// The denominator's bits. Weights and divisor are both scaled by this, to stay in range.
    scale: u64,
}

impl Digits {
    /// `terms` bounds the number of coefficients that any sum adds up.
    fn new(terms: u64, bits: u64, denominator: &BigInt) -> Self {
        let width = 53 - u64::from(terms.next_power_of_two().ilog2());
        Self { width, count: bits.div_ceil(width).max(1), scale: denominator.bits() }
    }

    fn digit(&self, number: &BigInt, index: u64) -> f64 {
        let low =
            (number.magnitude() >> (index * self.width)).iter_u64_digits().next().unwrap_or(0);
        let digit = (low & ((1 << self.width) - 1)) as f64;
        if number.is_negative() { -digit } else { digit }
    }

    fn atom(&self, denominator: &BigInt, limb: impl Fn(u64) -> Poly) -> Atom {
        let weight = |index: u64| libm::ldexp(1.0, (index * self.width) as i32 - self.scale as i32);
        let dropped = self.scale.saturating_sub(1000);
        let divisor = (denominator >> dropped).to_f64().unwrap_or(f64::NAN);
        Atom {
            limbs: (0..self.count).rev().map(|index| (weight(index), limb(index))).collect(),
            divisor: libm::ldexp(divisor, -((self.scale - dropped) as i32)),
        }
    }
}

// A search may count an item's units down from its cap, when that at most doubles the units in
// play. Then a sum has at most 4 times as many terms, and a quadratic one 32 times.
impl Atom {
    pub(crate) fn linear(linear: &Linear, units: u64) -> Self {
        let bits = linear.coefficients.iter().chain([&linear.constant]).map(BigInt::bits).max();
        let digits = Digits::new(4 * units + 1, bits.unwrap_or(0), &linear.denominator);
        digits.atom(&linear.denominator, |index| Poly {
            constant: digits.digit(&linear.constant, index),
            linear: linear.coefficients.iter().map(|c| digits.digit(c, index)).collect(),
            pairs: Vec::new(),
        })
    }

    pub(crate) fn quadratic(matrix: &[Decimal], minimums: &[u32], units: u64) -> Result<Self> {
        ensure!(
            units <= MAX_QUADRATIC_UNITS,
            TooLarge,
            "quad() of {units} units is past the limit of 2^20"
        );
        let (n, (exponent, denominator)) = (minimums.len(), Decimal::common_unit(matrix));
        let pair =
            |k: usize| matrix[k].in_units(exponent) + matrix[k % n * n + k / n].in_units(exponent);
        let bits = matrix.iter().map(|cell| cell.in_units(exponent).bits() + 1).max();
        let digits = Digits::new(32 * units * units + 2, bits.unwrap_or(0), &denominator);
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
            let pairs = (0..n * n).map(|k| digits.digit(&pair(k), index)).collect();
            Poly { constant: 0.0, linear: vec![0.0; n], pairs }.moved(&origin, &axes)
        }))
    }
}

#[derive(Clone, Copy, Debug)]
pub(crate) enum Op {
    Atom(usize),
    Constant(f64),
    Unary(Unary),
    Binary(Binary),
}

/// Operations in postfix order.
#[derive(Clone, Debug)]
pub(crate) struct Formula(pub Vec<Op>);

impl Formula {
    /// Appends an operation, and folds it if its operands are constants.
    pub(crate) fn then(mut self, op: Op) -> Self {
        self.0.push(op);
        if self.0.len() <= 3 && !self.0.iter().any(|op| matches!(op, Op::Atom(_))) {
            return Self(vec![Op::Constant(self.evaluate(&[], 1, &mut Vec::new())[0])]);
        }
        self
    }

    pub(crate) fn join(mut self, op: Binary, right: Self) -> Self {
        self.0.extend(right.0);
        self.then(Op::Binary(op))
    }

    /// The values for `lanes` selections at once. `atoms` holds `lanes` values of each atom in turn.
    /// The library `libm` gives the same bits on every machine, which the system's does not.
    #[inline(always)]
    pub fn evaluate<'a>(&self, atoms: &[f64], lanes: usize, stack: &'a mut Vec<f64>) -> &'a [f64] {
        #[inline(always)]
        fn map(values: &mut [f64], f: impl Fn(f64) -> f64) {
            values.iter_mut().for_each(|value| *value = f(*value));
        }
        #[inline(always)]
        fn zip(left: &mut [f64], right: &[f64], f: impl Fn(f64, f64) -> f64) {
            left.iter_mut().zip(right).for_each(|(a, &b)| *a = f(*a, b));
        }
        stack.clear();
        for &op in &self.0 {
            let top = stack.len().saturating_sub(lanes);
            match op {
                Op::Atom(atom) => stack.extend_from_slice(&atoms[atom * lanes..][..lanes]),
                Op::Constant(value) => stack.resize(stack.len() + lanes, value),
                Op::Unary(Unary::Negate) => map(&mut stack[top..], |x| -x),
                Op::Unary(Unary::Square) => map(&mut stack[top..], |x| x * x),
                Op::Unary(Unary::Sqrt) => map(&mut stack[top..], f64::sqrt),
                Op::Unary(Unary::Abs) => map(&mut stack[top..], f64::abs),
                Op::Unary(Unary::Ln) => map(&mut stack[top..], libm::log),
                Op::Unary(Unary::Exp) => map(&mut stack[top..], libm::exp),
                Op::Binary(op) => {
                    let (left, right) = stack[top - lanes..].split_at_mut(lanes);
                    match op {
                        Binary::Add => zip(left, right, |a, b| a + b),
                        Binary::Subtract => zip(left, right, |a, b| a - b),
                        Binary::Multiply => zip(left, right, |a, b| a * b),
                        Binary::Divide => zip(left, right, |a, b| a / b),
                        Binary::Power => zip(left, right, libm::pow),
                        Binary::Min => {
                            zip(left, right, |a, b| if a < b || a.is_nan() { a } else { b })
                        }
                        Binary::Max => {
                            zip(left, right, |a, b| if a > b || a.is_nan() { a } else { b })
                        }
                    }
                    stack.truncate(top);
                }
            }
        }
        stack
    }
}
