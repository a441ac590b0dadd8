//! A constant plus multiples of some numbered quantities, in fractions.

use num_rational::BigRational;
use num_traits::{One, Zero};
use std::collections::BTreeMap;

/// Invariant: no multiple is 0.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Affine {
    pub constant: BigRational,
    pub multiples: BTreeMap<usize, BigRational>,
}

impl Affine {
    pub fn constant(constant: BigRational) -> Self {
        Self { constant, ..Self::default() }
    }

    pub fn quantity(index: usize) -> Self {
        Self { multiples: [(index, BigRational::one())].into(), ..Self::default() }
    }

    pub fn as_constant(&self) -> Option<&BigRational> {
        self.multiples.is_empty().then_some(&self.constant)
    }

    /// `self` + `factor` × `other`.
    pub fn plus(mut self, factor: &BigRational, other: &Self) -> Self {
        self.constant += factor * &other.constant;
        for (&index, multiple) in &other.multiples {
            *self.multiples.entry(index).or_default() += factor * multiple;
        }
        self.multiples.retain(|_, multiple| !multiple.is_zero());
        self
    }

    pub fn minus(self, other: &Self) -> Self {
        self.plus(&-BigRational::one(), other)
    }

    pub fn times(&self, factor: &BigRational) -> Self {
        Self::default().plus(factor, self)
    }

    /// The size of its longest numerator or denominator.
    pub fn bits(&self) -> u64 {
        let numbers = self.multiples.values().chain([&self.constant]);
        numbers.map(|number| number.numer().bits().max(number.denom().bits())).max().unwrap_or(0)
    }
}
