//! The linear part of a model in machine words.
//!
//! Every linear demand is written as "a sum is at least a threshold": an *inequality*. If its sums
//! do not fit in a word, its coefficients are divided down and rounded up. Then the words can still
//! say "surely not" and "surely", and the few selections between are judged exactly.
//!
//! A few dozen have a word for every item, and are scanned. Any others stay sparse.

use super::shape::Tree;
use crate::engine::signals::Stop;
use crate::error::Result;
use crate::number::Value;
use crate::search::language::exact::linear::{Coefficients, Constraint, Linear};
use crate::search::language::exact::pick::Pick;
use crate::search::selections::model::definition::{Gain, Model};
use crate::search::store::order::Order;
use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::ToPrimitive;
use std::cmp::Reverse;
use std::ops::{Range, RangeInclusive};

/// Sums stay within ±2^60 and thresholds within ±`FAR`, so no difference of them overflows.
pub(crate) const FAR: i64 = 1 << 61;

/// An inequality that follows from the others: for every match, Σ units × coefficient is at least
/// `gain_factor` × (the gain's sum) + `offset`.
#[derive(Clone)]
pub(crate) struct Surrogate {
    pub coefficients: Coefficients,
    pub gain_factor: BigInt,
    pub offset: BigInt,
}

/// Where an inequality's threshold comes from.
enum Demand {
    None,
    Fixed(BigInt),
    /// Its sum is that of this ceiling of the gain, which must reach the incumbent.
    Ceiling(usize),
    /// As [`Surrogate`]: a factor and an offset.
    Priced(BigInt, BigInt),
}

/// Invariant: a selection's exact sum is at most `origin` + `unit` × (its sum of words), and falls
/// short of that by at most `rounding` units. Each unit picked is rounded up by less than one.
pub(crate) struct Inequality {
    /// The items that have a word, in order.
    pub terms: Vec<(u32, i64)>,
    /// By item, if it is scanned.
    pub words: Vec<i64>,
    origin: BigInt,
    pub unit: BigInt,
    pub rounding: i64,
    demand: Demand,
}

impl Inequality {
    /// The least sum of words of a selection whose exact sum reaches `exact`.
    fn threshold(&self, exact: &BigInt) -> i64 {
        let threshold = (exact - &self.origin).div_ceil(&self.unit);
        threshold.clamp((-FAR).into(), FAR.into()).to_i64().unwrap_or(0)
    }

    /// Its threshold, if that does not depend on the incumbent.
    pub fn least(&self) -> i64 {
        if let Demand::Fixed(least) = &self.demand { self.threshold(least) } else { -FAR }
    }

    /// The exact sum that has this sum of words, if nothing was rounded.
    pub fn exact(&self, words: i64) -> BigInt {
        &self.origin + &self.unit * words
    }
}

/// Turns sums over rows into sums over items.
struct Converter<'a> {
    order: &'a Order,
    tree: &'a Tree,
    places: Vec<u32>,
    origin: Vec<Pick>,
}

impl Converter<'_> {
    /// Σ units × coefficient × `sign` meets the demand.
    fn inequality(&self, coefficients: &Coefficients, sign: i32, demand: Demand) -> Inequality {
        let factor = coefficients.common_factor();
        let units = self.tree.most_units();
        let largest =
            coefficients.values().map(BigInt::magnitude).max().cloned().unwrap_or_default();
        let shift = (largest / factor.magnitude() * units.max(1)).bits().saturating_sub(59);
        let unit = factor << shift;
        let small_unit = unit.to_i64();
        let term = |(row, coefficient): &(u32, BigInt)| {
            let item = self.places[*row as usize];
            let sign = if self.order.items.get(item as usize)?.1 { -sign } else { sign };
            Some(match coefficient.to_i64().zip(small_unit) {
                Some((small, 1)) => (item, small * i64::from(sign)),
                Some((small, unit)) => (
                    item,
                    Integer::div_ceil(&(i128::from(small) * i128::from(sign)), &unit.into()) as i64,
                ),
                None => (item, (coefficient * sign).div_ceil(&unit).to_i64().unwrap_or(0)),
            })
        };
        let mut terms = Vec::with_capacity(coefficients.len());
        terms.extend(coefficients.iter().filter_map(term));
        terms.sort_unstable();
        debug_assert!(
            terms
                .iter()
                .all(|term| u128::from(term.1.unsigned_abs()) * u128::from(units) <= 1 << 60)
        );
        let origin = coefficients.dot(&self.origin) * sign;
        Inequality {
            terms,
            words: Vec::new(),
            origin,
            unit,
            rounding: if shift > 0 { units.max(1) as i64 } else { 0 },
            demand,
        }
    }

    /// Whether the tree has no selection that could fail it.
    fn always_holds(&self, inequality: &Inequality) -> bool {
        let tree = self.tree;
        let after = |term: &(u32, i64)| self.tree.after(term.0 as usize);
        let takes_all = tree.sizes(tree.top).0 >= tree.capacity[0];
        let least = |group: &[(u32, i64)]| {
            let first = group[0].0 as usize;
            let word = group.iter().map(|term| term.1).min().unwrap_or(0);
            let is_whole = first + group.len() == tree.after(first)
                && (first == 0 || tree.after(first - 1) == first);
            i128::from(if takes_all && is_whole { word } else { word.min(0) })
                * i128::from(tree.caps[first])
        };
        let least: i128 = inequality.terms.chunk_by(|a, b| after(a) == after(b)).map(least).sum();
        least >= i128::from(inequality.least() + inequality.rounding)
    }

    /// A constraint's lower side and its upper one, where they say anything.
    fn sides(
        &self,
        Constraint { coefficients, least, most, excluded, .. }: &Constraint,
    ) -> [Option<Inequality>; 2] {
        let lower =
            least.clone().map(Demand::Fixed).or((!excluded.is_empty()).then_some(Demand::None));
        let lower = lower.map(|demand| self.inequality(coefficients, 1, demand));
        let upper =
            most.as_ref().map(|most| self.inequality(coefficients, -1, Demand::Fixed(-most)));
        [
            lower.filter(|side| !excluded.is_empty() || !self.always_holds(side)),
            upper.filter(|side| !self.always_holds(side)),
        ]
    }
}

pub(crate) struct Inequalities {
    /// The gain if it is linear, or else its ceilings; then the tests; then the surrogates.
    pub all: Vec<Inequality>,
    /// Which of them are the tests. Those up to its end are scanned.
    pub tests: Range<usize>,
    /// The tests that there is no room for among those.
    pub sparse: Vec<Inequality>,
    /// Whether a selection that meets the sparse words surely meets the tests behind them.
    pub sparse_are_exact: bool,
    /// The sums of words at which a `!=` may fail, with its inequality.
    pub excluded: Vec<(usize, RangeInclusive<i64>)>,
    /// Pairs that are one sum with opposite signs, and so make a window.
    pub opposites: Vec<(usize, usize)>,
    /// Item by item, each inequality's word.
    words: Vec<i64>,
    /// For each ceiling of the gain: its constant, and the denominator of that and of its sum.
    ceilings: Vec<(BigInt, BigInt)>,
}

impl Inequalities {
    /// If there are more than `most_scanned` constraints, only those with the most rows are scanned.
    pub fn new(
        model: &Model,
        order: &Order,
        tree: &Tree,
        surrogates: &[Surrogate],
        most_scanned: usize,
        stop: &Stop,
    ) -> Result<Self> {
        let caps = &model.outline.caps;
        let converter =
            Converter { order, tree, places: order.places(caps.len()), origin: order.origin(caps) };
        let ceilings: &[Linear] = if let Gain::Linear(gain) = &model.gain {
            std::slice::from_ref(gain)
        } else {
            &model.ceilings
        };
        let ceiling = |(index, linear): (usize, &Linear)| {
            converter.inequality(&linear.coefficients, 1, Demand::Ceiling(index))
        };
        let mut all: Vec<_> = ceilings.iter().enumerate().map(ceiling).collect();
        // What each inequality is a multiple of: a primitive sum, and a sign.
        let primitives =
            Vec::from_iter(ceilings.iter().map(|linear| linear.coefficients.clone().primitive()));
        let mut kinds =
            Vec::from_iter(primitives.iter().map(|(factor, sum)| (sum, *factor > BigInt::ZERO)));

        let sides = model
            .constraints
            .iter()
            .map(|constraint| stop.check().map(|()| (constraint, converter.sides(constraint))));
        let mut sides = sides.collect::<Result<Vec<_>>>()?;
        sides.retain(|(_, sides)| sides.iter().any(Option::is_some));
        let mut scanned = sides.len();
        if scanned > most_scanned {
            sides.sort_by_key(|(constraint, _)| Reverse(constraint.coefficients.len()));
            let is_dense =
                |(each, _): &(&Constraint, _)| 16 * each.coefficients.len() >= caps.len();
            scanned = sides.partition_point(is_dense).min(most_scanned);
        }
        let mut sparse = Vec::new();
        let mut sparse_are_exact = true;
        let mut excluded = Vec::new();
        for (index, (constraint, sides)) in sides.into_iter().enumerate() {
            for (side, is_lower) in sides
                .into_iter()
                .zip([true, false])
                .filter_map(|(side, is_lower)| Some((side?, is_lower)))
            {
                if index >= scanned {
                    sparse_are_exact &= side.rounding == 0 && constraint.excluded.is_empty();
                    sparse.push(side);
                    continue;
                }
                let sums = constraint
                    .excluded
                    .iter()
                    .filter(|_| is_lower)
                    .map(|value| side.threshold(value));
                excluded.extend(sums.map(|sum| (all.len(), sum..=sum + side.rounding)));
                all.push(side);
                kinds.push((&constraint.coefficients, is_lower));
            }
        }
        let tests = ceilings.len()..all.len();
        let opposite = |a: usize| {
            (a + 1..kinds.len())
                .find(|&b| kinds[b].1 != kinds[a].1 && kinds[b].0 == kinds[a].0)
                .map(|b| (a, b))
        };
        let opposites = (0..kinds.len()).filter_map(opposite).collect();
        for Surrogate { coefficients, gain_factor, offset } in surrogates {
            stop.check()?;
            let demand = Demand::Priced(gain_factor.clone(), offset.clone());
            all.push(converter.inequality(coefficients, 1, demand));
        }
        for Inequality { terms, words, .. } in &mut all {
            words.resize(tree.items(), 0);
            for (item, word) in std::mem::take(terms) {
                words[item as usize] = word;
            }
        }
        let words = (0..tree.items())
            .flat_map(|item| all.iter().map(move |each| each.words[item]))
            .collect();
        let ceilings = ceilings
            .iter()
            .map(|linear| (linear.constant.clone(), linear.denominator.clone()))
            .collect();
        Ok(Self { all, tests, sparse, sparse_are_exact, excluded, opposites, words, ceilings })
    }

    #[inline]
    pub fn of_item(&self, item: usize) -> &[i64] {
        &self.words[item * self.all.len()..][..self.all.len()]
    }

    /// By inequality and item.
    pub fn columns(&self) -> Vec<&[i64]> {
        self.all.iter().map(|each| &each.words[..]).collect()
    }

    /// Whether some sums are excluded, all of one inequality and all different, and nothing is rounded.
    pub fn excludes_exactly(&self) -> bool {
        let are_apart = self
            .excluded
            .windows(2)
            .all(|pair| pair[0].0 == pair[1].0 && pair[0].1.end() < pair[1].1.start());
        !self.excluded.is_empty() && are_apart && self.all.iter().all(|each| each.rounding == 0)
    }

    /// Whether the scanned inequalities are one sum, or the two sides of one.
    pub fn are_one_sum(&self) -> bool {
        self.tests.end == 1 || (self.tests.end == 2 && self.opposites.len() == 1)
    }

    /// Each inequality's least sum of words for a match whose gain reaches `target`, or beats it.
    pub fn thresholds(&self, target: Option<&Value>, beat: bool) -> Vec<i64> {
        let threshold = |inequality: &Inequality| {
            Some(match &inequality.demand {
                Demand::None | Demand::Fixed(_) => inequality.least(),
                Demand::Ceiling(index) => {
                    inequality.threshold(&self.ceiling_sum(*index, target?, beat)?)
                }
                Demand::Priced(factor, offset) => {
                    inequality.threshold(&(factor * self.ceiling_sum(0, target?, beat)? + offset))
                }
            })
        };
        self.all.iter().map(|each| threshold(each).unwrap_or(-FAR)).collect()
    }

    /// The least sum that a ceiling of the gain can have, and reach `target` or beat it.
    pub fn ceiling_sum(&self, index: usize, target: &Value, beat: bool) -> Option<BigInt> {
        let ((constant, denominator), Value::Exact(n, d)) = (&self.ceilings[index], target) else {
            return None;
        };
        let (floor, rest) = (n * denominator).div_mod_floor(d);
        let sum = floor + u8::from(beat || rest != BigInt::ZERO) - constant;
        // Unless they were rounded, all sums are multiples of the unit.
        let Inequality { unit, rounding, .. } = &self.all[index];
        Some(if *rounding == 0 { sum.div_ceil(unit) * unit } else { sum })
    }
}
