//! The linear part of a model in machine words.
//!
//! Every linear demand is written as "a sum is at least a threshold": an *inequality*. If its sums
//! do not fit in a word, its coefficients are divided down and rounded up. Then the words can still
//! say "surely not" and "surely", and the few selections between are judged exactly.

use super::definition::{Gain, Model};
use super::linear::{common_factor, dot};
use super::order::Order;
use super::tree::Tree;
use crate::engine::signals::Stop;
use crate::error::Result;
use crate::number::Value;
use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::ToPrimitive;
use std::ops::{Range, RangeInclusive};

/// Sums stay within ±2^60 and thresholds within ±`FAR`, so no difference of them overflows.
pub(crate) const FAR: i64 = 1 << 61;

/// An inequality that follows from the others: for every match, Σ units × coefficient is at least
/// `gain_factor` × (the gain's sum) + `offset`.
pub(crate) struct Surrogate {
    pub coefficients: Vec<BigInt>,
    pub gain_factor: BigInt,
    pub offset: BigInt,
}

/// Invariant: a selection's exact sum is at most `origin` + `unit` × (its sum of words), and falls
/// short of that by at most `rounding` units. Each unit picked is rounded up by less than one.
pub(crate) struct Inequality {
    /// By item.
    pub words: Vec<i64>,
    origin: BigInt,
    unit: BigInt,
    pub rounding: i64,
    /// The exact threshold is `gain_factor` × (the gain's sum to reach) + `offset`.
    gain_factor: BigInt,
    offset: Option<BigInt>,
}

impl Inequality {
    /// Σ units × coefficient × `sign` ≥ `offset`.
    fn new(
        (order, tree): (&Order, &Tree),
        caps: &[u32],
        coefficients: &[BigInt],
        sign: i32,
        offset: Option<BigInt>,
    ) -> Self {
        let (factor, units) = (common_factor(coefficients), tree.most_units());
        let largest = coefficients.iter().map(BigInt::magnitude).max().cloned().unwrap_or_default();
        let shift = (largest / factor.magnitude() * units.max(1)).bits().saturating_sub(59);
        let unit = factor << shift;
        let word = |&(row, flipped): &(u32, bool)| {
            let (coefficient, sign) =
                (&coefficients[row as usize], if flipped { -sign } else { sign });
            match coefficient.to_i64().zip(unit.to_i64()) {
                Some((small, unit)) => {
                    Integer::div_ceil(&(i128::from(small) * i128::from(sign)), &unit.into()) as i64
                }
                None => (coefficient * sign).div_ceil(&unit).to_i64().unwrap_or(0),
            }
        };
        let words: Vec<i64> = order.0.iter().map(word).collect();
        debug_assert!(
            words.iter().all(|word| u128::from(word.unsigned_abs()) * u128::from(units) <= 1 << 60)
        );
        let (origin, rounding) = (
            dot(coefficients, &order.origin(caps)) * sign,
            if shift > 0 { units as i64 } else { 0 },
        );
        Self { words, origin, unit, rounding, gain_factor: BigInt::ZERO, offset }
    }

    /// The least sum of words of a selection whose exact sum reaches `exact`.
    fn threshold(&self, exact: BigInt) -> i64 {
        let threshold = (exact - &self.origin).div_ceil(&self.unit);
        threshold.clamp((-FAR).into(), FAR.into()).to_i64().unwrap_or(0)
    }
}

pub(crate) struct Inequalities {
    /// The gain if it is linear, then the tests, then the surrogates.
    pub all: Vec<Inequality>,
    /// Which of them are the tests. Those up to its end are scanned.
    pub tests: Range<usize>,
    /// The sums of words at which a `!=` may fail, with its inequality.
    pub excluded: Vec<(usize, RangeInclusive<i64>)>,
    /// Pairs that are one sum with opposite signs, and so make a window.
    pub opposites: Vec<(usize, usize)>,
    /// Item by item, each inequality's word.
    words: Vec<i64>,
    /// If the gain is linear: its constant, and the denominator of that and of its sum.
    gain: Option<(BigInt, BigInt)>,
}

impl Inequalities {
    pub fn new(
        model: &Model,
        order: &Order,
        tree: &Tree,
        surrogates: Vec<Surrogate>,
        stop: &Stop,
    ) -> Result<Self> {
        let inequality = |coefficients: &[BigInt], sign, offset| {
            stop.check().map(|()| {
                Inequality::new((order, tree), &model.outline.caps, coefficients, sign, offset)
            })
        };
        let (mut all, mut excluded, mut gain) = (Vec::new(), Vec::new(), None);
        // What each inequality is a multiple of: a constraint, and a sign.
        let mut kinds = Vec::new();
        if let Gain::Linear(linear) = &model.gain {
            all.push(Inequality {
                gain_factor: 1.into(),
                ..inequality(&linear.coefficients, 1, Some(BigInt::ZERO))?
            });
            gain = Some((linear.constant.clone(), linear.denominator.clone()));
            kinds.push(model.constraint_like(&linear.coefficients));
        }
        let first_test = all.len();
        for (index, constraint) in model.constraints.iter().enumerate() {
            if constraint.least.is_some() || !constraint.excluded.is_empty() {
                let lower = inequality(&constraint.coefficients, 1, constraint.least.clone())?;
                let sums = constraint.excluded.iter().map(|value| lower.threshold(value.clone()));
                excluded.extend(sums.map(|sum| (all.len(), sum..=sum + lower.rounding)));
                all.push(lower);
                kinds.push(Some((index, true)));
            }
            if let Some(most) = &constraint.most {
                all.push(inequality(&constraint.coefficients, -1, Some(-most))?);
                kinds.push(Some((index, false)));
            }
        }
        let tests = first_test..all.len();
        let opposite = |a: usize| {
            let wanted = kinds[a].map(|(constraint, positive)| (constraint, !positive))?;
            (a + 1..kinds.len()).find(|&b| kinds[b] == Some(wanted)).map(|b| (a, b))
        };
        let opposites = (0..kinds.len()).filter_map(opposite).collect();
        for Surrogate { coefficients, gain_factor, offset } in surrogates {
            all.push(Inequality { gain_factor, ..inequality(&coefficients, 1, Some(offset))? });
        }
        let words = (0..tree.items())
            .flat_map(|item| all.iter().map(move |each| each.words[item]))
            .collect();
        Ok(Self { all, tests, excluded, opposites, words, gain })
    }

    #[inline]
    pub fn of_item(&self, item: usize) -> &[i64] {
        &self.words[item * self.all.len()..][..self.all.len()]
    }

    /// Each inequality's least sum of words for a match whose gain reaches `target`, or beats it.
    pub fn thresholds(&self, target: Option<&Value>, beat: bool) -> Vec<i64> {
        let gain = target.and_then(|target| self.gain_sum(target, beat));
        let threshold = |(index, inequality): (usize, &Inequality)| {
            let offset = inequality.offset.as_ref()?;
            let is_test = self.tests.contains(&index);
            let exact = if is_test {
                offset.clone()
            } else {
                &inequality.gain_factor * gain.as_ref()? + offset
            };
            Some(inequality.threshold(exact))
        };
        self.all.iter().enumerate().map(|each| threshold(each).unwrap_or(-FAR)).collect()
    }

    /// The least sum that a linear gain can have, and reach `target` or beat it.
    fn gain_sum(&self, target: &Value, beat: bool) -> Option<BigInt> {
        let (Some((constant, denominator)), Value::Exact(n, d)) = (&self.gain, target) else {
            return None;
        };
        let (floor, rest) = (n * denominator).div_mod_floor(d);
        let sum = floor + u8::from(beat || rest != BigInt::ZERO) - constant;
        // Unless they were rounded, all sums are multiples of the unit.
        let Inequality { unit, rounding, .. } = &self.all[0];
        Some(if *rounding == 0 { sum.div_ceil(unit) * unit } else { sum })
    }
}
