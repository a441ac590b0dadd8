//! Linear sums and the constraints on them, in whole numbers.
//!
//! With prices of 1.5 and 2, the test `price <= 7` is the constraint 3 x₀ + 4 x₁ ≤ 14.

use super::affine::Affine;
use super::operators::Comparison;
use super::pick::Pick;
use crate::number::Value;
use num_bigint::BigInt;
use num_integer::Integer as _;
use num_rational::BigRational;
use num_traits::{One, Signed, ToPrimitive, Zero};
use rustc_hash::{FxBuildHasher, FxHashMap};
use serde::{Deserialize, Serialize};
use std::hash::BuildHasher;
use std::sync::Arc;

/// Rows and their coefficients, which copies share. Invariant: the rows increase, and no coefficient is 0.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub(crate) struct Coefficients(Arc<Vec<(u32, BigInt)>>);

/// Adds up the coefficients of a row that comes more than once.
impl FromIterator<(u32, BigInt)> for Coefficients {
    fn from_iter<I: IntoIterator<Item = (u32, BigInt)>>(terms: I) -> Self {
        Self::new(terms.into_iter().collect())
    }
}

impl std::ops::Deref for Coefficients {
    type Target = [(u32, BigInt)];

    fn deref(&self) -> &Self::Target {
        &self.0
    }
}

impl Coefficients {
    fn new(mut terms: Vec<(u32, BigInt)>) -> Self {
        if !terms.is_sorted_by_key(|term| term.0) {
            terms.sort_by_key(|term| term.0);
        }
        terms.dedup_by(|next, kept| {
            if next.0 == kept.0 {
                kept.1 += &next.1;
            }
            next.0 == kept.0
        });
        terms.retain(|term| !term.1.is_zero());
        Self(terms.into())
    }

    pub fn get(&self, row: u32) -> Option<&BigInt> {
        // Most sums have every row.
        let guess = self.0.get(row as usize).filter(|term| term.0 == row);
        let search = || Some(&self.0[self.binary_search_by_key(&row, |term| term.0).ok()?]);
        guess.or_else(search).map(|term| &term.1)
    }

    pub fn values(&self) -> impl Iterator<Item = &BigInt> {
        self.iter().map(|term| &term.1)
    }

    /// It goes through whichever is shorter, since there may be thousands of short sums.
    pub fn dot(&self, picks: &[Pick]) -> BigInt {
        debug_assert!(picks.is_sorted());
        let mut small = 0i128;
        let mut large = BigInt::ZERO;
        let add = |(value, units): (&BigInt, u32)| match value.to_i64() {
            Some(value) => small += i128::from(value) * i128::from(units),
            None => large += value * units,
        };
        if picks.len() <= 8 * self.len() {
            picks.iter().filter_map(|&(row, units)| Some((self.get(row)?, units))).for_each(add);
        } else {
            let units = |row| Some(picks[picks.binary_search_by_key(row, |pick| pick.0).ok()?].1);
            self.iter().filter_map(|(row, value)| Some((value, units(row)?))).for_each(add);
        }
        large + small
    }

    /// The size of the largest.
    pub fn bits(&self) -> u64 {
        self.values().map(BigInt::bits).max().unwrap_or(0)
    }

    /// The greatest common factor, or 1 if there are none.
    pub fn common_factor(&self) -> BigInt {
        let mut factor = BigInt::ZERO;
        for value in self.values() {
            if factor.is_one() {
                break;
            }
            // A remainder is far cheaper than the crate's binary gcd, and is nearly always 0.
            let rest = if factor.is_zero() { value.clone() } else { value % &factor };
            factor = num_integer::Integer::gcd(&factor, &rest);
        }
        factor.max(BigInt::one())
    }

    /// As a factor times a *primitive* sum: one with no common factor, whose first coefficient is positive.
    pub fn primitive(mut self) -> (BigInt, Self) {
        let is_negative = self.first().is_some_and(|term| term.1.is_negative());
        let factor = if is_negative { -self.common_factor() } else { self.common_factor() };
        if !factor.is_one() {
            for term in Arc::make_mut(&mut self.0).iter_mut() {
                term.1 /= &factor;
            }
        }
        (factor, self)
    }
}

/// (`constant` + Σ units × coefficient) / `denominator`, over picks.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Linear {
    pub coefficients: Coefficients,
    pub constant: BigInt,
    pub denominator: BigInt,
}

impl Linear {
    /// The units taken of these rows, plus a constant.
    pub fn count(rows: impl IntoIterator<Item = u32>, constant: i64) -> Self {
        Self {
            coefficients: rows.into_iter().map(|row| (row, 1.into())).collect(),
            constant: constant.into(),
            denominator: 1.into(),
        }
    }

    /// A constant plus multiples of some others.
    pub fn combination<'a>(
        constant: &BigRational,
        parts: impl Iterator<Item = (&'a Self, &'a BigRational)> + Clone,
    ) -> Self {
        let denominators = parts.clone().map(|(sum, multiple)| &sum.denominator * multiple.denom());
        let denominator = denominators.fold(constant.denom().clone(), |a, b| a.lcm(&b));
        let mut constant = (constant * &denominator).to_integer();
        let mut terms = Vec::new();
        let is_alone = parts.clone().count() == 1;
        for (sum, multiple) in parts {
            let factor = (multiple * &denominator / &sum.denominator).to_integer();
            constant += &factor * &sum.constant;
            if is_alone && factor.is_one() {
                return Self { coefficients: sum.coefficients.clone(), constant, denominator };
            }
            terms.extend(sum.coefficients.iter().map(|(row, value)| (*row, value * &factor)));
        }
        Self { coefficients: terms.into_iter().collect(), constant, denominator }
    }

    /// An affine function of `sums`.
    pub fn of(affine: &Affine, sums: &[Self]) -> Self {
        Self::combination(
            &affine.constant,
            affine.multiples.iter().map(|(&sum, multiple)| (&sums[sum], multiple)),
        )
    }

    pub fn value(&self, picks: &[Pick]) -> Value {
        self.at(self.coefficients.dot(picks))
    }

    /// The least Σ units × coefficient at which it reaches `value`, if that is a fraction.
    pub fn least_sum(&self, value: &Value) -> Option<BigInt> {
        Some((value.to_fraction()? * &self.denominator).ceil().to_integer() - &self.constant)
    }

    /// The value at which Σ units × coefficient is `sum`.
    pub fn at(&self, sum: BigInt) -> Value {
        Value::Exact(sum + &self.constant, self.denominator.clone())
    }
}

/// Where a constraint comes from. The order of `--all` rests on this, so it must not shift.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub(crate) enum Origin {
    /// It follows from the others.
    Implied,
    /// A test that is linear underneath, such as `abs(a) <= 5`.
    Rewritten,
    /// `per` or `fills`.
    Grouping,
    /// A test that is linear as it is written.
    Stated,
}

/// All the linear tests on one primitive sum over picks.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Constraint {
    pub coefficients: Coefficients,
    pub least: Option<BigInt>,
    pub most: Option<BigInt>,
    /// The values that `!=` forbids.
    pub excluded: Vec<BigInt>,
    pub origin: Origin,
}

impl Constraint {
    pub fn admits(&self, sum: &BigInt) -> bool {
        self.least.as_ref().is_none_or(|least| sum >= least)
            && self.most.as_ref().is_none_or(|most| sum <= most)
            && !self.excluded.contains(sum)
    }

    pub fn holds(&self, picks: &[Pick]) -> bool {
        self.admits(&self.coefficients.dot(picks))
    }
}

/// Gathers the tests on each sum.
#[derive(Default)]
pub(crate) struct Constraints {
    pub all: Vec<Constraint>,
    by_hash: FxHashMap<u64, usize>,
}

impl From<Vec<Constraint>> for Constraints {
    fn from(all: Vec<Constraint>) -> Self {
        Self {
            by_hash: all
                .iter()
                .map(|each| FxBuildHasher.hash_one(&each.coefficients))
                .zip(0..)
                .collect(),
            all,
        }
    }
}

impl Constraints {
    /// Adds one equality whose digits are the stated ones, so that one look-up can meet them all.
    pub fn pack_equalities(&mut self, caps: &[u32]) {
        /// A look-up keeps about this many bits of its key.
        const KEY_BITS: u64 = 56;
        let mut terms = Vec::new();
        let mut target = BigInt::ZERO;
        let mut radix = BigInt::one();
        let mut packed = 0;
        let is_dense = |each: &&Constraint| {
            each.least == each.most
                && each.coefficients.bits() > 1
                && 2 * each.coefficients.len() > caps.len()
        };
        for Constraint { coefficients, least, .. } in self.all.iter().filter(is_dense) {
            let range: BigInt =
                coefficients.iter().map(|(row, value)| value.abs() * caps[*row as usize]).sum();
            // Digits may overlap, since any sum of equalities holds. Most tails' sums are near their middle.
            let next = &radix * (range / 8 + 2u8);
            let Some(value) = least.as_ref().filter(|_| BigInt::bits(&next) <= KEY_BITS) else {
                continue;
            };
            terms.extend(coefficients.iter().map(|(row, own)| (*row, own * &radix)));
            target += value * &radix;
            radix = next;
            packed += 1;
        }
        if packed > 1 {
            let difference = Linear {
                coefficients: Coefficients::new(terms),
                constant: -target,
                denominator: BigInt::one(),
            };
            self.add(difference, Comparison::EQUAL, Origin::Implied);
        }
    }

    /// Records that `difference` compares so with 0.
    pub fn add(&mut self, difference: Linear, comparison: Comparison, origin: Origin) {
        let (factor, coefficients) = difference.coefficients.primitive();
        let comparison = if factor.is_negative() { comparison.mirrored() } else { comparison };
        let mut index =
            *self.by_hash.entry(FxBuildHasher.hash_one(&coefficients)).or_insert(self.all.len());
        if self.all.get(index).is_none_or(|known| known.coefficients != coefficients) {
            index = self.all.len();
            self.all.push(Constraint {
                coefficients,
                least: None,
                most: None,
                excluded: Vec::new(),
                origin,
            });
        }
        let constraint = &mut self.all[index];
        let target = BigRational::new(-difference.constant, factor);
        let floor = target.floor().to_integer();
        let ceiling = target.ceil().to_integer();
        constraint.origin = constraint.origin.max(origin);
        if !comparison.less {
            let least = if comparison.equal { ceiling.clone() } else { &floor + 1 };
            constraint.least = constraint.least.take().max(Some(least));
        }
        if !comparison.greater {
            let most = if comparison.equal { floor.clone() } else { &ceiling - 1 };
            constraint.most = constraint.most.take().into_iter().chain([most]).min();
        }
        if comparison.less && comparison.greater && floor == ceiling {
            constraint.excluded.push(floor);
            constraint.excluded.sort();
        }
    }
}
