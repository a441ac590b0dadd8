//! Prices for the linear tests.
//!
//! For any prices p, a match's gain is at most its gain plus Σ p × (the slack of each test). That
//! is one more linear sum, and its maximum is a bound that knows how much room the tests have left.
//! The best prices solve the dual of the linear relaxation. Nothing here has to be exact: poor
//! prices only prune less. It does have to be the same on every machine, so that shards agree, and
//! so it uses only operations that IEEE 754 rounds correctly.

use super::ellipsoid;
use crate::Result;
use crate::engine::signals::Stop;
use crate::search::model::inequalities::Surrogate;
use crate::search::model::{Gain, Linear, Model};
use num_bigint::BigInt;
use num_traits::{FromPrimitive, Signed, ToPrimitive};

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

pub(crate) struct Relaxation<'a> {
    model: &'a Model,
    /// By constraint.
    sums: Vec<Scaled>,
    /// If the gain is linear: itself, and a price for each constraint. A positive price is for the
    /// constraint's least value, and a negative one for its most.
    priced: Option<(&'a Linear, Scaled, Vec<f64>)>,
}

impl<'a> Relaxation<'a> {
    pub fn new(model: &'a Model, stop: &Stop) -> Result<Self> {
        let sums = model
            .constraints
            .iter()
            .map(|constraint| Scaled::new(&constraint.coefficients))
            .collect();
        let mut relaxation = Self { model, sums, priced: None };
        if let Gain::Linear(gain) = &model.gain {
            let scaled = Scaled::new(&gain.coefficients);
            let prices = relaxation.best_prices(&scaled, stop);
            relaxation.priced = Some((gain, scaled, prices));
        }
        // Prices that were cut short would give another order, and shards must agree on it.
        stop.check().map(|()| relaxation)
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
        for (j, constraint) in self.model.constraints.iter().enumerate() {
            let end = if prices[j] > 0.0 { &constraint.least } else { &constraint.most };
            let Some(end) = end.as_ref().or(constraint.least.as_ref().filter(|_| prices[j] == 0.0))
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
        let ((least, most), mut taken) = (self.model.sizes, 0);
        for row in rows {
            let wanted = if net[row] > 0.0 { most } else { least }.saturating_sub(taken);
            let units = wanted.min(self.model.outline.caps[row].into());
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
    fn best_prices(&self, gain: &Scaled, stop: &Stop) -> Vec<f64> {
        const RADIUS: f64 = 300.0;
        let m = self.sums.len();
        let cost = ((gain.values.len() + m) * (2 * m + 30) + 200) as u64;
        let budget =
            (self.model.outline.space.to_u64().unwrap_or(u64::MAX) / 2000).min(300_000_000);
        let rounds = (budget / cost).min(40 * (m * m + m) as u64);
        if rounds == 0 || m > 200 {
            return vec![0.0; m];
        }
        let rounds = (0..rounds).take_while(|_| !stop.is_due());
        ellipsoid::minimise(m, RADIUS, rounds, |prices| self.dual(gain, prices))
    }

    /// Bounds at the best prices and at some near them, which suit nodes with more or less room.
    pub fn surrogates(&self, stop: &Stop) -> Result<Vec<Surrogate>> {
        let Some((gain, scaled, prices)) =
            self.priced.as_ref().filter(|p| p.2.iter().any(|&p| p != 0.0))
        else {
            return Ok(Vec::new());
        };
        let bits = self.sums.iter().map(|sum| sum.bits).fold(scaled.bits, u64::max);
        let whole = |price: f64, sum: &Scaled| {
            BigInt::from_f64(price * (1u64 << 30) as f64).unwrap_or_default() << (bits - sum.bits)
        };
        let surrogate = |stretch: f64| {
            let (gain_factor, mut offset) = (whole(1.0, scaled), BigInt::ZERO);
            let mut coefficients: Vec<BigInt> =
                gain.coefficients.iter().map(|c| c * &gain_factor).collect();
            for ((constraint, sum), price) in
                self.model.constraints.iter().zip(&self.sums).zip(prices)
            {
                let price = whole(stretch * price, sum);
                if let Some(end) =
                    if price.is_positive() { &constraint.least } else { &constraint.most }
                {
                    offset += &price * end;
                    coefficients
                        .iter_mut()
                        .zip(&constraint.coefficients)
                        .for_each(|(total, c)| *total += &price * c);
                }
            }
            Surrogate { coefficients, gain_factor, offset }
        };
        [1.0, 0.8, 1.25]
            .into_iter()
            .map(|stretch| stop.check().map(|()| surrogate(stretch)))
            .collect()
    }

    /// If the gain is linear: each row's gain after the best prices.
    pub fn reduced_gains(&self) -> Option<Vec<f64>> {
        self.priced.as_ref().map(|(_, gain, prices)| self.net_gains(gain, prices))
    }

    /// By row: how much it matters to the constraints, all told.
    pub fn weights(&self) -> Vec<f64> {
        let mut weights = vec![0.0; self.model.outline.caps.len()];
        for sum in &self.sums {
            weights.iter_mut().zip(&sum.values).for_each(|(weight, value)| *weight += value.abs());
        }
        weights
    }
}
