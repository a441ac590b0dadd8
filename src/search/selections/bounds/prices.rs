//! Prices for the linear tests, from the linear relaxation of the whole problem.
//!
//! For any prices p, a match's gain is at most its gain plus Σ p × (the slack of each test). That
//! is one more linear sum, and its maximum is a bound that knows how much room the tests have left.
//!
//! In a knapsack of 10 kg at a price of 3 for each, the gain is at most 30 plus the sum of value − 3 × weight.

use super::choices;
use super::program::{Priced, Program};
use super::simplex::Simplex;
use crate::Result;
use crate::engine::signals::Stop;
use crate::search::language::exact::linear::Linear;
use crate::search::plan::settings::Settings;
use crate::search::selections::model::tree::inequalities::Surrogate;
use crate::search::selections::model::tree::shape::Tree;
use crate::search::selections::model::{Gain, Model};
use crate::search::store::order::Order;
use num_bigint::BigInt;
use num_traits::{FromPrimitive, Signed, ToPrimitive};
use std::sync::OnceLock;

#[derive(Clone)]
pub(crate) struct Relaxation<'a> {
    pub model: &'a Model,
    pub gain: &'a Linear,
    /// The least and the most units.
    pub sizes: (u64, u64),
    /// Its items are the rows that have a cap, in their own order.
    pub rows: Vec<u32>,
    pub program: Program,
    /// By limit.
    pub prices: Vec<(usize, f64)>,
    /// By item: its units in the relaxation's best.
    pub units: Vec<f64>,
    surrogates: OnceLock<Vec<Surrogate>>,
}

fn by_simplex(model: &Model, program: &Program, stop: &Stop) -> Priced {
    // At most a small share of a scan's time.
    let budget =
        (model.outline.space.to_u64().unwrap_or(u64::MAX) / 1000).clamp(20_000, 500_000_000);
    let mut simplex = Simplex::new(program);
    let (weight, mut prices) = simplex
        .solve(program, f64::NEG_INFINITY, &|simplex| simplex.effort < budget && !stop.is_due());
    // Far enough along a ray, the bound is below any gain.
    for price in prices.iter_mut() {
        price.1 *= if weight == 0.0 { 1e6 } else { 1.0 };
    }
    (prices, simplex.values)
}

impl<'a> Relaxation<'a> {
    /// `None` unless the search is for the best of a linear gain.
    pub fn new(model: &'a Model, settings: &Settings, stop: &Stop) -> Result<Option<Self>> {
        let (Gain::Linear(gain), Some(_)) = (&model.gain, model.outline.aim.top()) else {
            return Ok(None);
        };
        Self::within(model, gain, model.sizes, settings, stop).map(Some)
    }

    /// For the selections of these sizes.
    pub fn within(
        model: &'a Model,
        gain: &'a Linear,
        sizes: (u64, u64),
        settings: &Settings,
        stop: &Stop,
    ) -> Result<Self> {
        let rows = model.outline.free_rows();
        let order = Order { sizes: Some(sizes), ..Order::of(rows.iter().copied()) };
        let program = Program::new(model, gain, &order, &Tree::new(model, &order));
        let has_many_limits = program.limits.len() > settings.most_pivoted;
        let by_choices = has_many_limits.then(|| choices::solve(&program, &|| !stop.is_due()));
        let (mut prices, units) =
            by_choices.flatten().unwrap_or_else(|| by_simplex(model, &program, stop));
        prices.retain(|price| price.1.is_finite());
        // Prices that were cut short would give another order, and shards must agree on it.
        stop.check()?;
        Ok(Self { model, gain, sizes, rows, program, prices, units, surrogates: OnceLock::new() })
    }

    /// Bounds at the best prices and at some near them, which suit nodes with more or less room.
    pub fn surrogates(&self, stop: &Stop) -> Result<&[Surrogate]> {
        if let Some(surrogates) = self.surrogates.get() {
            return Ok(surrogates);
        }
        let constraint = |&(limit, price): &(usize, f64)| {
            Some((&self.model.constraints[self.program.limits[limit].constraint?], price))
        };
        let priced = Vec::from_iter(
            self.prices
                .iter()
                .filter_map(constraint)
                .map(|(constraint, price)| (constraint, constraint.coefficients.bits(), price)),
        );
        let bits = priced.iter().map(|each| each.1).fold(self.program.scale.bits, u64::max);
        let whole = |price: f64, own: u64| {
            BigInt::from_f64(price * (1u64 << 40) as f64).unwrap_or_default() << (bits - own)
        };
        let surrogate = |stretch: f64| {
            let gain_factor = whole(1.0, self.program.scale.bits);
            let mut offset = BigInt::ZERO;
            let mut sums = vec![BigInt::ZERO; self.model.outline.caps.len()];
            for (row, value) in self.gain.coefficients.iter() {
                sums[*row as usize] = value * &gain_factor;
            }
            for &(constraint, bits, price) in &priced {
                let price = whole(-stretch * price, bits);
                if let Some(end) =
                    if price.is_positive() { &constraint.least } else { &constraint.most }
                {
                    offset += &price * end;
                    for (row, value) in constraint.coefficients.iter() {
                        sums[*row as usize] += &price * value;
                    }
                }
            }
            Surrogate { coefficients: (0..).zip(sums).collect(), gain_factor, offset }
        };
        let surrogates = [1.0, 0.8, 1.25]
            .into_iter()
            .filter(|_| !priced.is_empty())
            .map(|stretch| stop.check().map(|()| surrogate(stretch)))
            .collect::<Result<_>>()?;
        Ok(self.surrogates.get_or_init(|| surrogates))
    }

    /// About how much of the gain's sum is given for one of a constraint's.
    pub fn price(&self, constraint: usize) -> f64 {
        let is_its =
            |price: &&(usize, f64)| self.program.limits[price.0].constraint == Some(constraint);
        let bits = self.model.constraints[constraint].coefficients.bits();
        let scale = 2f64.powi(self.program.scale.bits as i32 - bits as i32);
        self.prices.iter().find(is_its).map_or(0.0, |price| price.1.abs() * scale)
    }

    fn by_row(&self, by_item: impl Iterator<Item = f64>) -> Vec<f64> {
        let mut by_row = vec![0.0; self.model.outline.caps.len()];
        for (&row, value) in self.rows.iter().zip(by_item) {
            by_row[row as usize] = value;
        }
        by_row
    }

    /// By row: its gain after the prices.
    pub fn reduced_gains(&self) -> Vec<f64> {
        let mut reduced = Vec::new();
        self.program.bound(1.0, &self.prices, &[], &mut reduced);
        self.by_row(reduced.into_iter())
    }

    pub fn sizes_of_gains(&self) -> Vec<f64> {
        self.by_row(self.program.gains.iter().map(|gain| gain.abs()))
    }
}
