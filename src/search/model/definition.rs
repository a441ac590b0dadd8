//! The question as mathematics: what counts as a match, and what each selection is worth.

use super::atom::Atom;
use super::fingerprint::Fingerprint;
use super::linear::{Constraint, Linear, common_factor};
use super::outline::Outline;
use crate::search::expression::formula::Formula;
use num_bigint::BigInt;
use serde::{Deserialize, Serialize};

/// The objective, negated if it is to be minimised, so that more is always better.
#[derive(Debug, Serialize, Deserialize)]
pub(crate) enum Gain {
    None,
    Linear(Linear),
    Formula(Formula),
}

#[derive(Debug, Serialize, Deserialize)]
pub(crate) struct Model {
    pub outline: Outline,
    pub fingerprint: Fingerprint,
    /// The least and the most picked units. The first is the greater only if the space is empty.
    pub sizes: (u64, u64),
    pub constraints: Vec<Constraint>,
    /// The tests that are not linear.
    pub conditions: Vec<Formula>,
    pub gain: Gain,
    /// The sums that the formulas are built from.
    pub atoms: Vec<Atom>,
}

impl Model {
    pub fn is_linear(&self) -> bool {
        self.conditions.is_empty() && !matches!(self.gain, Gain::Formula(_))
    }

    /// The constraint whose sum `coefficients` is a multiple of, and whether it is a positive multiple.
    pub(crate) fn constraint_like(&self, coefficients: &[BigInt]) -> Option<(usize, bool)> {
        let positive = *coefficients.iter().find(|&c| *c != BigInt::ZERO)? > BigInt::ZERO;
        let factor = common_factor(coefficients) * if positive { 1 } else { -1 };
        let like = |constraint: &Constraint| {
            coefficients.iter().zip(&constraint.coefficients).all(|(a, b)| *a == b * &factor)
        };
        Some((self.constraints.iter().position(like)?, positive))
    }
}
