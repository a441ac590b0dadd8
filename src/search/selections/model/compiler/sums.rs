//! The sums over the rows that the expressions name. An [`Affine`] function's quantities are these.

use crate::error::{Result, ensure};
use crate::number::Decimal;
use crate::search::language::data::rows::MAX_BITS;
use crate::search::language::data::source::Numbers;
use crate::search::language::exact::affine::Affine;
use crate::search::language::exact::linear::{Coefficients, Linear};
use num_bigint::BigInt;
use num_integer::Integer;
use num_rational::BigRational;
use num_traits::{One, Signed, Zero};

/// The most coefficients in all the sums of one problem.
const MAX_COEFFICIENTS: usize = 20_000_000;
const MAX_DENOMINATOR_BITS: u64 = 1 << 15;

pub(crate) struct Sums<'a> {
    /// By row: the units that every selection takes.
    pub minimums: &'a [u32],
    all: Vec<Linear>,
    coefficients: usize,
}

impl<'a> Sums<'a> {
    pub fn new(minimums: &'a [u32]) -> Self {
        Self { minimums, all: Vec::new(), coefficients: 0 }
    }

    /// Counts this many coefficients against the limit.
    pub fn spend(&mut self, coefficients: usize) -> Result<()> {
        self.coefficients += coefficients;
        ensure!(
            self.coefficients <= MAX_COEFFICIENTS,
            TooLarge,
            "rows × (columns in use + tests) is past the limit of {MAX_COEFFICIENTS}"
        );
        Ok(())
    }

    pub fn get(&self, sum: usize) -> &Linear {
        &self.all[sum]
    }

    fn add(&mut self, coefficients: Coefficients, denominator: BigInt) -> Result<usize> {
        self.spend(coefficients.len())?;
        let always = coefficients.iter().filter(|(row, _)| self.minimums[*row as usize] > 0);
        let constant = always.map(|(row, value)| value * self.minimums[*row as usize]).sum();
        self.all.push(Linear { coefficients, constant, denominator });
        Ok(self.all.len() - 1)
    }

    pub fn of_decimals(&mut self, rows: &[u32], numbers: &Numbers) -> Result<usize> {
        let values = &numbers.cells;
        let (exponent, denominator) = Decimal::common_unit(values);
        self.add(
            rows.iter().zip(values).map(|(&row, value)| (row, value.in_units(exponent))).collect(),
            denominator * numbers.divisor,
        )
    }

    pub fn of_fractions(&mut self, terms: Vec<(u32, BigRational)>) -> Result<usize> {
        let mut denominator = BigInt::one();
        for (_, value) in &terms {
            let rest = &denominator % value.denom();
            if !rest.is_zero() {
                denominator *= value.denom() / rest.gcd(value.denom());
            }
            let bits = denominator.bits();
            ensure!(
                bits <= MAX_DENOMINATOR_BITS && bits * terms.len() as u64 <= MAX_BITS,
                TooLarge,
                "the rows' common denominator is past the limit of 2^15 bits, or 2^30 over all rows; put the rounded values in a column"
            );
        }
        let whole =
            |(row, value): (u32, BigRational)| (row, &denominator / value.denom() * value.numer());
        self.add(terms.into_iter().map(whole).collect(), denominator)
    }

    /// The units taken of these rows.
    pub fn count(&mut self, rows: impl Iterator<Item = u32>) -> Result<Affine> {
        self.add(rows.map(|row| (row, BigInt::one())).collect(), BigInt::one())
            .map(Affine::quantity)
    }

    /// The part of a sum that is in these rows.
    pub fn within(&mut self, sum: usize, rows: &[u32]) -> Result<usize> {
        let Linear { coefficients, denominator, .. } = &self.all[sum];
        let part = rows.iter().filter_map(|&row| Some((row, coefficients.get(row)?.clone())));
        self.add(part.collect(), denominator.clone())
    }

    /// An affine function of the sums, row by row.
    pub fn linear(&mut self, affine: &Affine) -> Result<Linear> {
        let linear = self.spare(affine);
        self.spend(linear.coefficients.len()).map(|()| linear)
    }

    /// The same, for a few that can be done without, and so do not count against the limit.
    pub fn spare(&self, affine: &Affine) -> Linear {
        Linear::of(affine, &self.all)
    }

    /// Whether `divisor` is never negative, and is 0 only where `dividend` is 0 too.
    pub fn divides_safely(&mut self, dividend: &Affine, divisor: &Affine) -> Result<bool> {
        let dividend = self.linear(dividend)?;
        let divisor = self.linear(divisor)?;
        let vanishes = || {
            dividend.constant.is_zero()
                && dividend
                    .coefficients
                    .iter()
                    .all(|(row, _)| divisor.coefficients.get(*row).is_some())
        };
        Ok(divisor.coefficients.values().all(Signed::is_positive)
            && (divisor.constant.is_positive() || (divisor.constant.is_zero() && vanishes())))
    }
}
