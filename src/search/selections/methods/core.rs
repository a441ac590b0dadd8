//! Fixing rows by their reduced gain.
//!
//! At the relaxation's prices, each unit by which a selection departs from the relaxation's best
//! costs it that row's reduced gain. A row whose one unit costs more than there is to spare is fixed.
//! So is one of which a single unit breaks a test. The others are the *core*.
//!
//! If the relaxation is worth 100 and the floor is 97, no row whose reduced gain is below −3 can be taken.

use crate::Result;
use crate::engine::signals::Stop;
use crate::number::Value;
use crate::search::goals::Entry;
use crate::search::language::exact::linear::Constraint;
use crate::search::plan::settings::Settings;
use crate::search::selections::bounds::prices::Relaxation;
use crate::search::selections::model::Model;
use num_bigint::{BigInt, Sign};
use num_traits::FromPrimitive;
use std::borrow::Cow;

/// Gains here are scaled, as the relaxation has them.
pub(super) struct Fixer<'a> {
    pub relaxation: Cow<'a, Relaxation<'a>>,
    bound: f64,
    margin: f64,
    pub reduced: Vec<f64>,
    /// By row: whether it is taken in full or not at all, if that is known whatever the prices.
    fixed: Vec<Option<bool>>,
}

/// Fixes each row of which one unit takes some sum past its limit, whatever else is taken.
fn barred(model: &Model) -> Vec<Option<bool>> {
    let caps = &model.outline.caps;
    let mut is_barred = vec![false; caps.len()];
    for Constraint { coefficients, least, most, .. } in &model.constraints {
        for (limit, sign) in [(most, Sign::Plus), (least, Sign::Minus)] {
            let Some(limit) = limit else { continue };
            let relief = coefficients.iter().filter(|term| term.1.sign() != sign);
            let room =
                limit - relief.map(|(row, value)| value * caps[*row as usize]).sum::<BigInt>();
            for (row, value) in coefficients.iter().filter(|term| term.1.sign() == sign) {
                is_barred[*row as usize] |=
                    if sign == Sign::Plus { *value > room } else { *value < room };
            }
        }
    }
    is_barred.into_iter().map(|is_barred| is_barred.then_some(false)).collect()
}

impl<'a> Fixer<'a> {
    pub fn new(relaxation: Cow<'a, Relaxation<'a>>) -> Self {
        let program = &relaxation.program;
        let mut reduced = Vec::new();
        let ranges = Vec::from_iter(program.caps.iter().map(|&cap| (0.0, cap)));
        let (bound, margin) = program.bound(1.0, &relaxation.prices, &ranges, &mut reduced);
        Self { fixed: barred(relaxation.model), relaxation, bound, margin, reduced }
    }

    /// The greatest gain that a selection can have and be about `gap` below the bound; `None` if all
    /// selections are above that.
    pub fn gain_below(&self, gap: f64) -> Option<Value> {
        let Relaxation { program, gain, .. } = &*self.relaxation;
        let least: f64 =
            program.gains.iter().zip(&program.caps).map(|(gain, cap)| gain.min(0.0) * cap).sum();
        let scaled = Some(self.bound - gap).filter(|&scaled| scaled >= least)?;
        let sum = (BigInt::from_f64((scaled * 2f64.powi(64)).ceil())? << program.scale.bits) >> 64;
        let unit = gain.coefficients.common_factor();
        Some(gain.at(num_integer::Integer::div_floor(&sum, &unit) * unit))
    }

    /// How far the bound is above a gain. If that is negative, no match reaches the gain.
    pub fn gap(&self, floor: &Value) -> f64 {
        let Relaxation { program, gain, .. } = &*self.relaxation;
        let sum = gain.least_sum(floor);
        sum.map_or(f64::INFINITY, |sum| self.bound - program.scale.of(&sum)) + self.margin
    }

    /// The rows that are free, and those that are taken in full, in a match that reaches `floor`.
    pub fn core(&self, floor: Option<&Value>) -> (Vec<u32>, Vec<u32>) {
        self.within(floor.map_or(f64::INFINITY, |floor| self.gap(floor).max(self.margin)))
    }

    /// The same for a core of about this many rows, if there are more.
    pub fn doubtful(&self, rows: usize) -> Option<(Vec<u32>, Vec<u32>)> {
        let mut costs = Vec::from_iter(self.reduced.iter().map(|gain| gain.abs()));
        (rows < costs.len())
            .then(|| self.within(*costs.select_nth_unstable_by(rows, f64::total_cmp).1))
    }

    fn within(&self, spare: f64) -> (Vec<u32>, Vec<u32>) {
        let mut free = Vec::new();
        let mut full = Vec::new();
        for (&row, &gain) in self.relaxation.rows.iter().zip(&self.reduced) {
            match self.fixed[row as usize].or((gain.abs() > spare).then_some(gain > 0.0)) {
                None => free.push(row),
                Some(true) => full.push(row),
                Some(false) => {}
            }
        }
        (free, full)
    }

    /// One for the size of the `incumbent` alone, if no other size can reach it, and that halves the gap.
    /// It does where every gain is about its weight plus a constant. It is only for floors from there up.
    pub fn of_one_size(
        &self,
        incumbent: &Entry,
        settings: &Settings,
        stop: &Stop,
    ) -> Result<Option<Self>> {
        let Relaxation { model, gain, .. } = &*self.relaxation;
        let floor = &incumbent.gain;
        let size = incumbent.picks.iter().map(|pick| u64::from(pick.1)).sum();
        let (least, most) = model.sizes;
        let within = |sizes| {
            Relaxation::within(model, gain, sizes, settings, stop)
                .map(|own| Self::new(Cow::Owned(own)))
        };
        if self.gain_below(0.0).is_some_and(|bound| bound <= *floor) {
            return Ok(None);
        }
        let mut own = within((size, size))?;
        let (free, full) = self.core(Some(floor));
        own.fixed.fill(Some(false));
        for &row in free.iter() {
            own.fixed[row as usize] = None;
        }
        for &row in full.iter() {
            own.fixed[row as usize] = Some(true);
        }
        let is_alone = own.gap(floor) * settings.sizing_gain < self.gap(floor)
            && (size <= least || within((least, size - 1))?.gap(floor) < 0.0)
            && (size >= most || within((size + 1, most))?.gap(floor) < 0.0);
        Ok(is_alone.then_some(own))
    }
}
