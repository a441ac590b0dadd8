//! The linear relaxation in floating point, and bounds from it that are safe all the same.
//!
//! For any prices y, the gain c·x is (c − yA)·x + y·Ax. Each part is greatest at an end of its
//! range, so their maxima add up to a bound. Poor prices only make it weak.
//!
//! The margin. Every coefficient is scaled to within ±1, and is off by less than ε. The bound adds up
//! `terms` products, whose sizes add up to less than `size`. So it errs by under (terms + 2) ε × size.

use crate::search::language::exact::linear::{Coefficients, Linear, Origin};
use crate::search::selections::model::Model;
use crate::search::selections::model::tree::shape::Tree;
use crate::search::store::order::Order;
use num_bigint::BigInt;
use num_traits::ToPrimitive;

/// Takes a sum over rows to one over items, divided by 2^`bits`.
#[derive(Clone)]
pub(crate) struct Scale {
    pub bits: u64,
    /// The sum at the root.
    pub origin: BigInt,
}

impl Scale {
    /// Past ±10^15 a value is cut short, which no sum can tell, since none has that many units.
    pub fn divide(bits: u64, number: &BigInt) -> f64 {
        let dropped = bits.saturating_sub(60);
        let value = if dropped == 0 { number.to_f64() } else { (number >> dropped).to_f64() };
        (value.unwrap_or(0.0) / (1u64 << (bits - dropped)) as f64).clamp(-1e15, 1e15)
    }

    pub fn of(&self, sum: &BigInt) -> f64 {
        Self::divide(self.bits, &(sum - &self.origin))
    }
}

/// A sum over items, and its limits, which may be infinite.
#[derive(Clone)]
pub(crate) struct Limit {
    pub terms: Vec<(u32, f64)>,
    pub range: (f64, f64),
    /// Its constraint in the model; `None` for the size of a selection.
    pub constraint: Option<usize>,
}

/// A solution of a program: prices by limit, and units by item.
pub(crate) type Priced = (Vec<(usize, f64)>, Vec<f64>);

#[derive(Clone)]
pub(crate) struct Program {
    /// By item.
    pub gains: Vec<f64>,
    pub caps: Vec<f64>,
    pub scale: Scale,
    pub limits: Vec<Limit>,
}

impl Program {
    pub fn new(model: &Model, gain: &Linear, order: &Order, tree: &Tree) -> Self {
        let places = order.places(model.outline.caps.len());
        let origin = order.origin(&model.outline.caps);
        let scaled = |coefficients: &Coefficients| {
            let scale = Scale { bits: coefficients.bits(), origin: coefficients.dot(&origin) };
            let term = |(row, value): &(u32, BigInt)| {
                let item = places[*row as usize];
                let value = Scale::divide(scale.bits, value);
                Some((item, if order.items.get(item as usize)?.1 { -value } else { value }))
            };
            (Vec::from_iter(coefficients.iter().filter_map(term)), scale)
        };
        let (terms, scale) = scaled(&gain.coefficients);
        let mut gains = vec![0.0; tree.items()];
        for (item, value) in terms {
            gains[item as usize] = value;
        }
        let mut limits = Vec::new();
        for (index, constraint) in model
            .constraints
            .iter()
            .enumerate()
            .filter(|(_, constraint)| constraint.origin != Origin::Implied)
        {
            let (terms, scale) = scaled(&constraint.coefficients);
            let end = |end: &Option<BigInt>, none| end.as_ref().map_or(none, |end| scale.of(end));
            let range =
                (end(&constraint.least, f64::NEG_INFINITY), end(&constraint.most, f64::INFINITY));
            limits.push(Limit { terms, range, constraint: Some(index) });
        }
        let sizes = (tree.sizes(tree.top).0 as f64, tree.most_units() as f64);
        limits.push(Limit {
            terms: (0..tree.items() as u32).map(|item| (item, 1.0)).collect(),
            range: sizes,
            constraint: None,
        });
        Self { gains, caps: tree.caps.iter().map(|&cap| cap.into()).collect(), scale, limits }
    }

    /// A bound on `weight` × the gain, for units within `ranges`, with its margin in it; and that margin.
    /// Leaves each item's *reduced gain* in `reduced`. With weight 0, a negative bound proves that
    /// nothing meets the limits.
    pub fn bound(
        &self,
        weight: f64,
        prices: &[(usize, f64)],
        ranges: &[(f64, f64)],
        reduced: &mut Vec<f64>,
    ) -> (f64, f64) {
        reduced.clear();
        reduced.extend(self.gains.iter().map(|gain| weight * gain));
        let units: f64 = ranges.iter().map(|range| range.1).sum();
        let mut bound = 0.0;
        let mut size = weight * units;
        for &(limit, price) in prices {
            let Limit { terms, range, .. } = &self.limits[limit];
            let end = if price > 0.0 { range.1 } else { range.0 };
            if end.is_finite() {
                bound += price * end;
                size += price.abs() * (end.abs() + units + 1.0);
                for &(item, value) in terms.iter() {
                    reduced[item as usize] -= price * value;
                }
            }
        }
        bound += reduced
            .iter()
            .zip(ranges)
            .map(|(gain, range)| gain * if *gain > 0.0 { range.1 } else { range.0 })
            .sum::<f64>();
        let margin = (reduced.len() + 2 * prices.len() + 8) as f64 * f64::EPSILON * (size + weight);
        (bound + margin, margin)
    }
}
