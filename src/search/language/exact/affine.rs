//! A constant plus multiples of some numbered quantities, in fractions.
//!
//! `(a - 3) / 2 + b` is −3/2 + a/2 + b. A formula that has this form can be given to the linear methods.

use super::formula::{Formula, Op};
use super::operators::{Binary, Comparison};
use crate::number::Value;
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

    /// A formula as one, if it is. `atom` says what each atom stands for.
    pub fn of(ops: &[Op], atom: &dyn Fn(usize) -> Option<Self>) -> Option<Self> {
        let mut stack = Vec::<Self>::new();
        for op in ops {
            let result = match op {
                Op::Atom(index) => atom(*index)?,
                Op::Constant(value @ Value::Exact(..), ..) => {
                    Self::constant(value.to_fraction()?.reduced())
                }
                Op::Negate => Self::default().minus(&stack.pop()?),
                Op::Binary(operator) => {
                    let right = stack.pop()?;
                    stack.pop()?.combined(*operator, &right)?
                }
                _ => return None,
            };
            stack.push(result);
        }
        stack.pop().filter(|_| stack.is_empty())
    }

    /// A test as one that compares so with 0.
    pub fn of_test(
        test: &Formula,
        atom: &dyn Fn(usize) -> Option<Self>,
    ) -> Option<(Self, Comparison)> {
        let (Op::Compare(comparison), sides) = test.0.split_last()? else { return None };
        Some((Self::of(&[sides, &[Op::Binary(Binary::Subtract)]].concat(), atom)?, *comparison))
    }

    /// The two under an operator, if that is linear.
    pub fn combined(&self, operator: Binary, other: &Self) -> Option<Self> {
        Some(match (operator, self.as_constant(), other.as_constant()) {
            (Binary::Add, ..) => self.clone().plus(&BigRational::one(), other),
            (Binary::Subtract, ..) => self.clone().minus(other),
            (Binary::Multiply, Some(factor), _) => other.times(factor),
            (Binary::Multiply, _, Some(factor)) => self.times(factor),
            (Binary::Divide, _, Some(divisor)) if !divisor.is_zero() => {
                self.times(&divisor.recip())
            }
            (Binary::Power, _, Some(power)) if power.is_one() => self.clone(),
            _ => return None,
        })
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
