//! Linear sums and the constraints on them, in whole numbers.

use super::pick::Pick;
use crate::number::Value;
use crate::search::expression::operators::Comparison;
use num_bigint::BigInt;
use num_rational::BigRational;
use num_traits::{Signed, Zero};
use serde::{Deserialize, Serialize};

/// (`constant` + Σ units × coefficient) / `denominator`, over picks.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Linear {
    pub coefficients: Vec<BigInt>,
    pub constant: BigInt,
    pub denominator: BigInt,
}

pub(crate) fn dot(coefficients: &[BigInt], picks: &[Pick]) -> BigInt {
    picks.iter().map(|&(row, units)| &coefficients[row as usize] * units).sum()
}

impl Linear {
    pub fn value(&self, picks: &[Pick]) -> Value {
        Value::Exact(dot(&self.coefficients, picks) + &self.constant, self.denominator.clone())
    }
}

/// All the linear tests on one sum over picks. Its coefficients have no common factor, and the
/// first that is not 0 is positive.
#[derive(Debug, Serialize, Deserialize)]
pub(crate) struct Constraint {
    pub coefficients: Vec<BigInt>,
    pub least: Option<BigInt>,
    pub most: Option<BigInt>,
    /// The values that `!=` forbids.
    pub excluded: Vec<BigInt>,
}

impl Constraint {
    pub fn holds(&self, picks: &[Pick]) -> bool {
        let sum = dot(&self.coefficients, picks);
        self.least.as_ref().is_none_or(|least| sum >= *least)
            && self.most.as_ref().is_none_or(|most| sum <= *most)
            && !self.excluded.contains(&sum)
    }
}

/// The greatest common factor, or 1 if all are 0.
pub(crate) fn common_factor(numbers: &[BigInt]) -> BigInt {
    let (mut factor, one) = (BigInt::ZERO, BigInt::from(1));
    for number in numbers {
        if factor == one {
            break;
        }
        factor = num_integer::Integer::gcd(&factor, number);
    }
    factor.max(one)
}

/// Records that `difference` compares so with 0.
pub(super) fn constrain(
    constraints: &mut Vec<Constraint>,
    difference: Linear,
    mut comparison: Comparison,
) {
    let Linear { mut coefficients, constant, .. } = difference;
    let mut factor = common_factor(&coefficients);
    if coefficients.iter().find(|c| !c.is_zero()).is_some_and(Signed::is_negative) {
        (factor, comparison) = (-factor, comparison.mirrored());
    }
    coefficients.iter_mut().for_each(|coefficient| *coefficient /= &factor);
    let index = constraints
        .iter()
        .position(|constraint| constraint.coefficients == coefficients)
        .unwrap_or_else(|| {
            constraints.push(Constraint {
                coefficients,
                least: None,
                most: None,
                excluded: Vec::new(),
            });
            constraints.len() - 1
        });
    let (constraint, target) = (&mut constraints[index], BigRational::new(-constant, factor));
    let (floor, ceiling) = (target.floor().to_integer(), target.ceil().to_integer());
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
    }
}
