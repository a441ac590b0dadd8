//! One selection in `f64`, on which small changes can be tried quickly. Nothing here is exact.

use super::definition::{Gain, Model};
use super::poly::Poly;
use crate::number::Value;
use crate::search::language::exact::formula::Stacks;
use crate::search::language::exact::interval::{Interval, Intervals};
use crate::search::language::exact::pick::Pick;
use num_traits::ToPrimitive;

#[derive(Clone, Copy)]
pub(crate) struct Score {
    /// About how many units it is from being a match.
    pub violation: f64,
    pub gain: f64,
}

impl Score {
    pub fn beats(&self, other: &Self) -> bool {
        let is_nearer = self.violation < other.violation - 1e-9;
        is_nearer
            || (self.violation <= other.violation
                && self.gain > other.gain + 1e-12 * self.gain.abs())
    }
}

/// A constraint's sum, its range, and one over its largest coefficient.
struct Sum(f64, (f64, f64), f64);

impl Sum {
    fn violation(&self) -> f64 {
        ((self.1.0 - self.0).max(0.0) + (self.0 - self.1.1).max(0.0)) * self.2
    }
}

pub(crate) struct Trial<'a> {
    pub model: &'a Model,
    /// Of rows, in no order.
    pub picks: Vec<Pick>,
    units: Vec<u32>,
    pub size: u64,
    /// The atoms, and a linear gain, each around the selection.
    polys: Vec<Poly>,
    sums: Vec<Sum>,
    /// By row: its constraints, and its coefficients in them.
    columns: Vec<Vec<(usize, f64)>>,
    violation: f64,
    atoms: Vec<Intervals<1>>,
    stacks: Stacks<1>,
    /// About the nanoseconds spent so far.
    pub effort: u64,
}

impl<'a> Trial<'a> {
    pub fn new(model: &'a Model) -> Self {
        let rows = model.outline.caps.len();
        let mut polys = vec![Poly::default(); model.atoms.len()];
        for (poly, atom) in polys.iter_mut().zip(&model.atoms) {
            atom.limbs.iter().for_each(|(weight, limb)| poly.add(*weight, limb))
        }
        let float = |number: &num_bigint::BigInt| number.to_f64().unwrap_or(0.0);
        if let Gain::Linear(gain) = &model.gain {
            let unit = Value::Exact(1.into(), gain.denominator.clone()).to_f64();
            let linear = (0..rows as u32)
                .map(|row| gain.coefficients.get(row).map_or(0.0, float) * unit)
                .collect();
            polys.push(Poly { constant: float(&gain.constant) * unit, linear, pairs: Vec::new() });
        }
        let mut sums = Vec::new();
        let mut columns = vec![Vec::new(); rows];
        for constraint in &model.constraints {
            for (row, value) in constraint.coefficients.iter() {
                columns[*row as usize].push((sums.len(), float(value)));
            }
            let range = (
                constraint.least.as_ref().map_or(f64::MIN, float),
                constraint.most.as_ref().map_or(f64::MAX, float),
            );
            sums.push(Sum(
                0.0,
                range,
                1.0 / constraint
                    .coefficients
                    .values()
                    .fold(1.0, |largest, value| float(value).abs().max(largest)),
            ));
        }
        let violation = sums.iter().map(Sum::violation).sum();
        Self {
            model,
            picks: Default::default(),
            units: vec![0; rows],
            size: 0,
            polys,
            sums,
            columns,
            violation,
            atoms: Default::default(),
            stacks: Default::default(),
            effort: 0,
        }
    }

    /// The further units that a row can give.
    pub fn room(&self, row: u32) -> u32 {
        self.model.outline.caps[row as usize] - self.units[row as usize]
    }

    /// About how much of the constraints' room a unit of a row takes, or 1 if there are none.
    pub fn bulk(&self, row: u32) -> f64 {
        let bulk: f64 = self.columns[row as usize]
            .iter()
            .map(|&(index, value)| value.abs() * self.sums[index].2)
            .sum();
        if self.sums.is_empty() { 1.0 } else { bulk + 1e-9 }
    }

    fn change_sums(&mut self, row: u32, units: f64) {
        for &(index, value) in &self.columns[row as usize] {
            let sum = &mut self.sums[index];
            self.violation -= sum.violation();
            sum.0 += units * value;
            self.violation += sum.violation();
        }
        self.effort += 3 * self.columns[row as usize].len() as u64;
    }

    pub fn change(&mut self, row: u32, units: i64) {
        if units == 0 {
            return;
        }
        let index = row as usize;
        let step = units as f64;
        self.change_sums(row, step);
        for Poly { constant, linear, pairs } in &mut self.polys {
            let links = pairs.chunks(linear.len()).nth(index).unwrap_or_default();
            *constant += step * (linear[index] + 0.5 * step * links.get(index).unwrap_or(&0.0));
            for (slope, link) in linear.iter_mut().zip(links) {
                *slope += step * link;
            }
            self.effort += links.len() as u64;
        }
        if self.units[index] > 0 {
            self.picks.retain(|pick| pick.0 != row);
        }
        (self.units[index], self.size) =
            ((i64::from(self.units[index]) + units) as u32, self.size.wrapping_add_signed(units));
        self.picks.extend(Some((row, self.units[index])).filter(|pick| pick.1 > 0));
    }

    pub fn swap(&mut self, out: Option<u32>, new: Option<u32>) {
        if let Some(row) = out {
            self.change(row, -1);
        }
        if let Some(row) = new {
            self.change(row, 1);
        }
    }

    /// The score with a unit of `out` given up, and one of `new` taken.
    pub fn score(&mut self, out: Option<u32>, new: Option<u32>) -> Score {
        let model = self.model;
        let before = self.violation;
        let changes = || out.map(|row| (row, -1.0)).into_iter().chain(new.map(|row| (row, 1.0)));
        for (row, step) in changes() {
            self.change_sums(row, step);
        }
        let size = self.size + u64::from(new.is_some()) - u64::from(out.is_some());
        let missing = model.sizes.0.saturating_sub(size) + size.saturating_sub(model.sizes.1);
        let mut violation =
            if self.violation < 1e-9 { 0.0 } else { self.violation } + 4.0 * missing as f64;
        for (row, step) in changes() {
            self.change_sums(row, -step);
        }
        self.violation = before;

        let value = |poly: &Poly| {
            let links = |row| {
                changes()
                    .filter(|_| !poly.pairs.is_empty())
                    .map(|(other, step)| step * poly.row(row)[other as usize])
                    .sum::<f64>()
            };
            poly.constant
                + changes()
                    .map(|(row, step)| step * (poly.linear[row as usize] + 0.5 * links(row)))
                    .sum::<f64>()
        };
        self.effort += 20 + 30 * model.atoms.len() as u64;
        if model.is_linear() {
            return Score { violation, gain: self.polys.last().map_or(0.0, value) };
        }
        self.atoms.clear();
        self.atoms.extend(
            self.polys[..model.atoms.len()]
                .iter()
                .map(|poly| Intervals::from(Interval::point(value(poly)))),
        );
        for aggregate in &model.aggregates {
            let kept =
                self.picks.iter().map(|&(row, units)| (row, units - u32::from(Some(row) == out)));
            let picks =
                Vec::from_iter(kept.chain(new.map(|row| (row, 1))).filter(|pick| pick.1 > 0));
            let mut digest = Vec::new();
            aggregate.digest(&picks, &mut digest);
            self.atoms.push(aggregate.enclose(&digest).into());
            self.effort += 60 + 20 * picks.len() as u64;
        }
        for formula in model.conditions.iter().chain(model.formula()) {
            formula.enclose(&self.atoms, &mut self.stacks);
            violation +=
                self.stacks.truths.first().map_or(0.0, |truth| (!truth.possibly & 1) as f64);
            self.effort += 8 * formula.0.len() as u64;
        }
        let gain = self
            .stacks
            .numbers
            .first()
            .map_or_else(|| self.polys.last().map_or(0.0, value), |gain| gain.low[0]);
        Score { violation, gain: if gain.is_nan() { f64::NEG_INFINITY } else { gain } }
    }
}
