//! The linear part of a problem in machine words.
//!
//! Every linear demand has the form "a sum is at least a threshold", which is a *side*. If a side's
//! sums do not fit in a word, its coefficients are divided down and rounded up. Then the word can
//! still say "surely not" and "surely", and the few selections between are judged exactly.

use crate::number::Value;
use crate::search::bounds::prices::Surrogate;
use crate::search::model::order::Order;
use crate::search::model::tree::Tree;
use crate::search::model::{Gain, Model, common_factor, dot};
use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::ToPrimitive;

/// Sums stay within ±2^60 and thresholds within ±`FAR`, so no difference of them overflows.
pub(crate) const FAR: i64 = 1 << 61;

pub(crate) struct Inequality {
    /// By item.
    pub words: Vec<i64>,
    /// The exact sum is at most `origin` + `unit` × (the word sum), and less by under `doubt` units.
    origin: BigInt,
    unit: BigInt,
    pub rounding: i64,
    /// The threshold is `gain_factor` × (the gain's sum to reach) + `offset`.
    gain_factor: BigInt,
    offset: Option<BigInt>,
}

impl Inequality {
    /// The least word sum of a selection whose exact sum reaches `threshold`.
    fn need(&self, threshold: BigInt) -> i64 {
        let need = (threshold - &self.origin).div_ceil(&self.unit);
        need.clamp((-FAR).into(), FAR.into()).to_i64().unwrap_or(0)
    }
}

pub(crate) struct Inequalities {
    /// The gain if it is linear, then the tests, then the surrogates.
    pub all: Vec<Inequality>,
    /// The first of the tests, and the first of the surrogates.
    pub tests: std::ops::Range<usize>,
    /// The word sums at which a `!=` may fail: its side, and their range.
    pub excluded: Vec<(usize, std::ops::RangeInclusive<i64>)>,
    /// Pairs of sides that are one sum with opposite signs, and so make a window.
    pub opposites: Vec<(usize, usize)>,
    /// Item by item, each side's word.
    words: Vec<i64>,
    /// The gain's constant, as a numerator.
    gain_constant: BigInt,
}

impl Inequalities {
    pub fn new(problem: &Model, order: &Order, tree: &Tree, surrogates: Vec<Surrogate>) -> Self {
        let (origin, units) = (order.origin(&problem.outline.caps), tree.most_units());
        let side =
            |coefficients: &[BigInt], sign: i32, gain_factor: BigInt, offset: Option<BigInt>| {
                let factor = common_factor(coefficients);
                let largest =
                    coefficients.iter().map(BigInt::magnitude).max().cloned().unwrap_or_default();
                let shift = (largest / factor.magnitude() * units.max(1)).bits().saturating_sub(59);
                let unit = factor << shift;
                let word = |&(row, flipped): &(u32, bool)| {
                    let exact = &coefficients[row as usize] * if flipped { -sign } else { sign };
                    exact.div_ceil(&unit).to_i64().unwrap_or(0)
                };
                let (words, origin) =
                    (order.0.iter().map(word).collect(), dot(coefficients, &origin) * sign);
                Inequality {
                    words,
                    origin,
                    unit,
                    rounding: if shift > 0 { units as i64 } else { 0 },
                    gain_factor,
                    offset,
                }
            };

        let (mut all, mut excluded, mut gain_constant) = (Vec::new(), Vec::new(), BigInt::ZERO);
        // What each side is a multiple of: a limit, and a sign.
        let mut kinds = Vec::new();
        if let Gain::Linear(gain) = &problem.gain {
            all.push(side(&gain.coefficients, 1, 1.into(), Some(BigInt::ZERO)));
            gain_constant = gain.constant.clone();
            kinds.push(problem.constraint_like(&gain.coefficients));
        }
        let first_test = all.len();
        for (index, limit) in problem.constraints.iter().enumerate() {
            if limit.least.is_some() || !limit.excluded.is_empty() {
                let lower = side(&limit.coefficients, 1, BigInt::ZERO, limit.least.clone());
                let needs = limit.excluded.iter().map(|hole| lower.need(hole.clone()));
                excluded.extend(needs.map(|need| (all.len(), need..=need + lower.rounding)));
                all.push(lower);
                kinds.push(Some((index, true)));
            }
            if let Some(most) = &limit.most {
                all.push(side(&limit.coefficients, -1, BigInt::ZERO, Some(-most)));
                kinds.push(Some((index, false)));
            }
        }
        let tests = first_test..all.len();
        let opposite = |a: usize| {
            let wanted = kinds[a].map(|(limit, positive)| (limit, !positive))?;
            (a + 1..kinds.len()).find(|&b| kinds[b] == Some(wanted)).map(|b| (a, b))
        };
        let opposites = (0..kinds.len()).filter_map(opposite).collect();
        all.extend(
            surrogates.into_iter().map(|s| side(&s.coefficients, 1, s.gain_factor, Some(s.offset))),
        );
        let words = (0..tree.items())
            .flat_map(|item| all.iter().map(move |side| side.words[item]))
            .collect();
        Self { all, tests, excluded, opposites, words, gain_constant }
    }

    #[inline]
    pub fn of_item(&self, item: usize) -> &[i64] {
        &self.words[item * self.all.len()..][..self.all.len()]
    }

    /// Each side's least word sum for a match whose gain reaches `bar`, or beats it.
    pub fn needs(&self, bar: Option<&Value>, beat: bool) -> Vec<i64> {
        let gain = match bar {
            Some(Value::Exact(numerator, _)) if self.tests.start > 0 => {
                Some(numerator - &self.gain_constant + u8::from(beat))
            }
            _ => None,
        };
        let need = |(index, side): (usize, &Inequality)| {
            let threshold = match &gain {
                _ if self.tests.contains(&index) => side.offset.clone()?,
                // Gains lie on a grid, so reaching one means reaching the next point of the grid.
                Some(gain) => &side.gain_factor * self.on_grid(gain) + side.offset.as_ref()?,
                None => return None,
            };
            Some(side.need(threshold))
        };
        self.all.iter().enumerate().map(|side| need(side).unwrap_or(-FAR)).collect()
    }

    fn on_grid(&self, gain: &BigInt) -> BigInt {
        let side = &self.all[0];
        if side.rounding == 0 { gain.div_ceil(&side.unit) * &side.unit } else { gain.clone() }
    }
}
