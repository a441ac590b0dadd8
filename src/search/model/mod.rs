//! A search in mathematical form: what counts as a match, and what each selection is worth.
//!
//! Here a selection is its *picks*: the units that it takes of each row beyond that row's minimum.

mod compile;
pub(crate) mod formula;
pub(crate) mod inequalities;
pub(crate) mod order;
pub(crate) mod poly;

pub(crate) use compile::{Bound, Question};

use crate::engine::checkpoint::Hash;
use crate::search::expression::parse::Comparison;
use crate::search::number::Value;
use formula::{Atom, Formula};
use num_bigint::{BigInt, BigUint};
use serde::{Deserialize, Serialize};
use std::cmp::{Ordering, Reverse};

/// An index and a positive number of units. Lists of them are in order of index.
pub(crate) type Pick = (u32, u32);

/// Of two selections, the first is the one that takes more of the earliest index where they differ.
pub(crate) fn pick_order(a: &[Pick], b: &[Pick]) -> Ordering {
    let key = |&(index, units): &Pick| (index, Reverse(units));
    let end = [(u32::MAX, Reverse(0))];
    a.iter().map(key).chain(end).cmp(b.iter().map(key).chain(end))
}

/// What is asked.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) enum Goal {
    Best { top: u64, maximize: bool },
    Count,
    All { limit: u64 },
}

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
#[derive(Debug)]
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

/// A test that is not linear. It fails if either side is NaN.
#[derive(Debug)]
pub(crate) struct Condition {
    pub left: Formula,
    pub comparison: Comparison,
    pub right: Formula,
}

/// The objective, negated if it is to be minimised, so that more is always better.
#[derive(Debug)]
pub(crate) enum Gain {
    None,
    Linear(Linear),
    Formula(Formula),
}

/// What it takes to show a result. A checkpoint holds it, so that merging needs no other file.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Outline {
    pub goal: Goal,
    /// The number of selections before any test.
    pub space: BigUint,
    pub names: Vec<String>,
    /// By row: the units that every selection takes, and how many more one may take.
    pub minimums: Vec<u32>,
    pub caps: Vec<u32>,
    /// The columns that the expressions use.
    pub totals: Vec<(String, Linear)>,
}

#[derive(Debug)]
pub(crate) struct Model {
    pub outline: Outline,
    pub fingerprint: Hash,
    /// The least and the most picked units. The first is the greater only if the space is empty.
    pub(crate) sizes: (u64, u64),
    pub(crate) constraints: Vec<Constraint>,
    pub(crate) conditions: Vec<Condition>,
    pub(crate) gain: Gain,
    /// The sums that the formulas are built from.
    pub(crate) atoms: Vec<Atom>,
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

impl Model {
    /// The limit whose sum `coefficients` is a multiple of, and whether it is a positive multiple.
    pub(crate) fn limit_like(&self, coefficients: &[BigInt]) -> Option<(usize, bool)> {
        let positive = *coefficients.iter().find(|&c| *c != BigInt::ZERO)? > BigInt::ZERO;
        let factor = common_factor(coefficients) * if positive { 1 } else { -1 };
        let like = |limit: &Constraint| {
            coefficients.iter().zip(&limit.coefficients).all(|(a, b)| *a == b * &factor)
        };
        Some((self.constraints.iter().position(like)?, positive))
    }
}
