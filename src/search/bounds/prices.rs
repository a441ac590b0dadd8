//! Prices for the linear tests, and the order of the rows that follows from them.
//!
//! For any prices p, a match's gain is at most its gain plus Σ p × (the slack of each test). That
//! is one more linear sum, and its maximum is a bound that knows how much room the tests have left.
//! The best prices solve the dual of the linear relaxation. Nothing here has to be exact: poor
//! prices only prune less. It does have to be the same on every machine, so that shards agree, and
//! so it uses only operations that IEEE 754 rounds correctly.

use crate::family::sum;
use crate::search::model::order::Order;

use crate::search::model::{Gain, Linear, Model};
use num_bigint::BigInt;
use num_traits::{FromPrimitive, Signed, ToPrimitive};
use std::collections::HashSet;

/// A sum with its coefficients scaled by 2^−`bits` into (−1, 1).
struct Scaled {
    values: Vec<f64>,
    bits: u64,
}

impl Scaled {
    fn new(coefficients: &[BigInt]) -> Self {
        let mut scaled = Self {
            values: Vec::new(),
            bits: coefficients.iter().map(BigInt::bits).max().unwrap_or(0),
        };
        scaled.values = coefficients.iter().map(|c| scaled.scale(c)).collect();
        scaled
    }

    fn scale(&self, number: &BigInt) -> f64 {
        let dropped = self.bits.saturating_sub(60);
        let value =
            (number >> dropped).to_f64().unwrap_or(0.0) / (1u64 << (self.bits - dropped)) as f64;
        value.clamp(-1e15, 1e15)
    }
}

/// `gain_factor` × (the gain's sum) + `offset` ≤ Σ units × coefficient, for every match.
pub(crate) struct Surrogate {
    pub coefficients: Vec<BigInt>,
    pub gain_factor: BigInt,
    pub offset: BigInt,
}

pub(crate) struct Relaxation<'a> {
    problem: &'a Model,
    /// By limit.
    sums: Vec<Scaled>,
    /// If the gain is linear: itself, and a price for each limit. A positive price is for the
    /// limit's least value, and a negative one for its most.
    priced: Option<(&'a Linear, Scaled, Vec<f64>)>,
}

impl<'a> Relaxation<'a> {
    pub fn new(problem: &'a Model) -> Self {
        let sums =
            problem.constraints.iter().map(|limit| Scaled::new(&limit.coefficients)).collect();
        let mut relaxation = Self { problem, sums, priced: None };
        if let Gain::Linear(gain) = &problem.gain {
            let scaled = Scaled::new(&gain.coefficients);
            let prices = relaxation.best_prices(&scaled);
            relaxation.priced = Some((gain, scaled, prices));
        }
        relaxation
    }

    /// Each row's gain after the prices.
    fn net_gains(&self, gain: &Scaled, prices: &[f64]) -> Vec<f64> {
        let mut net = gain.values.clone();
        for (sum, price) in self.sums.iter().zip(prices) {
            net.iter_mut().zip(&sum.values).for_each(|(net, value)| *net += price * value);
        }
        net
    }

    /// The bound at these prices and its slope; or, for a price of the wrong sign, no bound and a
    /// direction to move away from.
    fn dual(&self, gain: &Scaled, prices: &[f64]) -> (Option<f64>, Vec<f64>) {
        let (mut bound, mut slope) = (0.0, vec![0.0; prices.len()]);
        for (j, limit) in self.problem.constraints.iter().enumerate() {
            let end = if prices[j] > 0.0 { &limit.least } else { &limit.most };
            let Some(end) = end.as_ref().or(limit.least.as_ref().filter(|_| prices[j] == 0.0))
            else {
                if prices[j] == 0.0 {
                    continue;
                }
                slope.fill(0.0);
                slope[j] = prices[j].signum();
                return (None, slope);
            };
            slope[j] = -self.sums[j].scale(end);
            bound += prices[j] * slope[j];
        }
        let net = self.net_gains(gain, prices);
        let mut rows: Vec<usize> = (0..net.len()).collect();
        rows.sort_by(|&a, &b| net[b].total_cmp(&net[a]));
        let ((least, most), mut taken) = (self.problem.sizes, 0);
        for row in rows {
            let wanted = if net[row] > 0.0 { most } else { least }.saturating_sub(taken);
            let units = wanted.min(self.problem.outline.caps[row].into());
            taken += units;
            bound += net[row] * units as f64;
            slope
                .iter_mut()
                .zip(&self.sums)
                .for_each(|(slope, sum)| *slope += sum.values[row] * units as f64);
        }
        (Some(bound), slope)
    }

    /// Minimises the dual by the ellipsoid method, for at most a fraction of a scan's time.
    fn best_prices(&self, gain: &Scaled) -> Vec<f64> {
        const RADIUS: f64 = 300.0;
        let m = self.sums.len();
        let cost = ((gain.values.len() + m) * (2 * m + 30) + 200) as u64;
        let budget =
            (self.problem.outline.space.to_u64().unwrap_or(u64::MAX) / 2000).min(300_000_000);
        let rounds = (budget / cost).min(40 * (m * m + m) as u64);
        let (mut prices, mut best) = (vec![0.0; m], (f64::INFINITY, vec![0.0; m]));
        if rounds == 0 || m > 200 {
            return best.1;
        }
        let mut tree: Vec<f64> =
            (0..m * m).map(|k| if k / m == k % m { RADIUS * RADIUS } else { 0.0 }).collect();
        let dot = |a: &[f64], b: &[f64]| a.iter().zip(b).map(|(a, b)| a * b).sum::<f64>();
        let d = m.max(2) as f64;
        for _ in 0..rounds {
            let (bound, slope) = self.dual(gain, &prices);
            if let Some(bound) = bound.filter(|&bound| bound < best.0) {
                best = (bound, prices.clone());
            }
            let axis: Vec<f64> = tree.chunks(m).map(|row| dot(row, &slope)).collect();
            let length = dot(&axis, &slope);
            if !length.is_normal() || length < 0.0 {
                break;
            }
            prices
                .iter_mut()
                .zip(&axis)
                .for_each(|(price, axis)| *price -= axis / length.sqrt() / (d + 1.0));
            for (k, entry) in tree.iter_mut().enumerate() {
                *entry = d * d / (d * d - 1.0)
                    * (*entry - 2.0 / (d + 1.0) * axis[k / m] * axis[k % m] / length);
            }
        }
        best.1
    }

    /// Bounds at the best prices and at some near them, which suit nodes with more or less room.
    pub fn surrogates(&self) -> Vec<Surrogate> {
        let Some((gain, scaled, prices)) =
            self.priced.as_ref().filter(|p| p.2.iter().any(|&p| p != 0.0))
        else {
            return Vec::new();
        };
        let bits = self.sums.iter().map(|sum| sum.bits).fold(scaled.bits, u64::max);
        let whole = |price: f64, sum: &Scaled| {
            BigInt::from_f64(price * (1u64 << 30) as f64).unwrap_or_default() << (bits - sum.bits)
        };
        let surrogate = |stretch: f64| {
            let (gain_factor, mut offset) = (whole(1.0, scaled), BigInt::ZERO);
            let mut coefficients: Vec<BigInt> =
                gain.coefficients.iter().map(|c| c * &gain_factor).collect();
            for ((limit, sum), price) in self.problem.constraints.iter().zip(&self.sums).zip(prices)
            {
                let price = whole(stretch * price, sum);
                if let Some(end) = if price.is_positive() { &limit.least } else { &limit.most } {
                    offset += &price * end;
                    coefficients
                        .iter_mut()
                        .zip(&limit.coefficients)
                        .for_each(|(total, c)| *total += &price * c);
                }
            }
            Surrogate { coefficients, gain_factor, offset }
        };
        [1.0, 0.8, 1.25].map(surrogate).into()
    }

    /// Puts first the rows that decide the most, so that the doubtful ones are left for the tails.
    pub fn order(&self) -> Order {
        let (caps, (least, most)) = (&self.problem.outline.caps, self.problem.sizes);
        let any_size = (least, most) == (0, sum(caps));
        // Taking most of the units is a deep tree, and leaving out few is a shallow one.
        let flip_all = least > sum(caps).saturating_sub(most) && !any_size;
        let mut keys = vec![(0.0, flip_all); caps.len()];
        match &self.priced {
            // Where many selections tie, the tie rule is only cheap to prove in the rows' own order.
            Some((gain, ..)) if self.invites_ties(gain) => {}
            Some((_, gain, prices)) => {
                for (key, net) in keys.iter_mut().zip(self.net_gains(gain, prices)) {
                    let flipped = flip_all || (any_size && net < 0.0);
                    *key = (if flipped { -net } else { net }, flipped);
                }
            }
            None => {
                for sum in &self.sums {
                    keys.iter_mut().zip(&sum.values).for_each(|(key, value)| key.0 += value.abs());
                }
            }
        }
        let mut rows: Vec<usize> = (0..caps.len()).filter(|&row| caps[row] > 0).collect();
        rows.sort_by(|&a, &b| (keys[b].0 + 0.0).total_cmp(&(keys[a].0 + 0.0)));
        Order(rows.into_iter().map(|row| (row as u32, keys[row].1)).collect())
    }

    /// Whether the gain is a mere count, or is itself held down by a test.
    fn invites_ties(&self, gain: &Linear) -> bool {
        let capped = |(limit, positive): (usize, bool)| {
            let limit = &self.problem.constraints[limit];
            if positive { limit.most.is_some() } else { limit.least.is_some() }
        };
        gain.coefficients.iter().collect::<HashSet<_>>().len() <= 2
            || self.problem.constraint_like(&gain.coefficients).is_some_and(capped)
    }
}
