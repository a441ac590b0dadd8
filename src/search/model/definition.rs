//! The question as mathematics: what counts as a match, and what each selection is worth.

use super::atom::Atom;
use super::fingerprint::Fingerprint;
use super::linear::{Constraint, Linear, common_factor};
use super::outline::Outline;
use super::pick::Pick;
use crate::number::Value;
use crate::search::expression::formula::Formula;
use num_bigint::BigInt;
use serde::{Deserialize, Serialize};
use std::sync::Arc;

/// The objective, negated if it is to be minimised, so that more is always better.
#[derive(Debug, Serialize, Deserialize)]
pub(crate) enum Gain {
    None,
    Linear(Linear),
    Formula(Formula),
}

#[derive(Debug, Serialize, Deserialize)]
pub(crate) struct Model {
    pub outline: Arc<Outline>,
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

    /// If these picks of rows are a match with a defined gain: that gain. This is the slow, sure way.
    pub fn gain_of(&self, picks: &[Pick]) -> Option<Value> {
        let value = |atom: &Atom| {
            atom.value(&Vec::from_iter(atom.limbs.iter().map(|(_, limb)| limb.value(picks))))
        };
        let atoms: Vec<Value> = self.atoms.iter().map(value).collect();
        let passes = self.constraints.iter().all(|constraint| constraint.holds(picks))
            && self.conditions.iter().all(|condition| condition.holds(&atoms));
        let gain = match &self.gain {
            Gain::None => Value::whole(0),
            Gain::Linear(gain) => gain.value(picks),
            Gain::Formula(gain) => gain.value(&atoms),
        };
        (passes && gain.is_defined()).then_some(gain)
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
