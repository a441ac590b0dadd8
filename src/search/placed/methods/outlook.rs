//! A bound for the table over groups: what the places that are left can add to each part.
//!
//! One bound takes the best and the worst group of each place, whatever its rows. Another shares each
//! group's term out among its rows. If no group costs less than 3 for each kilogram in it, then the 20 kg
//! that are left cost at least 60, however they are grouped.

use super::catalog::{Catalog, Part};
use crate::Result;
use crate::search::language::Layout;
use crate::search::language::exact::interval::Interval;
use crate::search::language::exact::operators::Binary;
use crate::search::placed::bounds::ranges::hull;
use crate::search::placed::model::machine::Machine;
use crate::search::placed::walk::prepared::Context;

/// The places and the rows that a partial object has left.
pub(super) struct Left<'a> {
    pub places: &'a [usize],
    /// The first so many of them are sure to be filled.
    pub sure_places: usize,
    /// A bit for each row.
    pub rows: u64,
}

pub(super) struct Outlook {
    part: Part,
    /// By place, or once for a split: the range of one group's term.
    terms: Vec<Interval>,
    /// Several ways to charge each row: a group's term is at least the sum of its rows' lows, and at most
    /// that of their highs.
    prices: Vec<Vec<Interval>>,
}

fn members(mask: u64) -> impl Iterator<Item = usize> {
    let rests = std::iter::successors(Some(mask), |rest| Some(rest & rest.wrapping_sub(1)));
    rests.take_while(|&rest| rest != 0).map(|rest| rest.trailing_zeros() as usize)
}

/// The ways to share a term out: by a positive column that places add up, or evenly.
fn weightings(machine: &Machine) -> Vec<Vec<f64>> {
    const MOST_COLUMNS: usize = 2;
    let by_place = machine.counters.iter().filter(|counter| counter.is_by_place);
    let columns = by_place
        .filter_map(|counter| counter.summed_table())
        .filter(|table| table.is_by_row() && table.cells.iter().all(|cell| cell.low > 0.0))
        .map(|table| table.cells.iter().map(|cell| cell.low).collect());
    let mut weightings: Vec<Vec<f64>> = columns.take(MOST_COLUMNS).collect();
    weightings.push(vec![1.0; machine.model.space.rows]);
    weightings.dedup();
    weightings
}

const EMPTY: Interval = Interval { low: f64::INFINITY, high: f64::NEG_INFINITY };

/// By row: its weight, times the least and the greatest term for each unit of weight of any group that has it.
fn prices(
    context: Context,
    catalogs: &[Catalog],
    part: usize,
    parts: usize,
    weights: &[f64],
) -> Result<Vec<Interval>> {
    let groups_for_a_task = (context.shared.settings.task_effort / 32).max(1) as usize;
    let mut prices = vec![EMPTY; weights.len()];
    for catalog in catalogs {
        let tasks = catalog.masks.len().div_ceil(groups_for_a_task);
        let rates_in = |task: usize, _| {
            let mut rates = vec![EMPTY; weights.len()];
            let first = task * groups_for_a_task;
            for group in first..catalog.masks.len().min(first + groups_for_a_task) {
                let mask = catalog.masks[group];
                let term = catalog.terms_of(group, parts)[part];
                let weight: f64 = members(mask).map(|row| weights[row]).sum();
                for row in members(mask) {
                    rates[row].low = rates[row].low.min(term.low / weight);
                    rates[row].high = rates[row].high.max(term.high / weight);
                }
            }
            Ok(rates)
        };
        for rates in context.engine.map_tasks(tasks, rates_in)? {
            for ((price, rate), weight) in prices.iter_mut().zip(rates).zip(weights) {
                price.low = price.low.min(rate.low * weight);
                price.high = price.high.max(rate.high * weight);
            }
        }
    }
    Ok(prices)
}

impl Outlook {
    /// One for each part.
    pub fn all(context: Context, parts: &[Part], catalogs: &[Catalog]) -> Result<Vec<Self>> {
        let machine = &context.shared.machine;
        let weightings = weightings(machine);
        let of_part = |(index, &part): (usize, &Part)| {
            let mut groups =
                catalogs.iter().flat_map(|catalog| catalog.with_term(index, parts.len()));
            let range = |catalog: &Catalog| {
                hull(catalog.with_term(index, parts.len()).map(|(_, term)| term))
            };
            // An empty place has no rows to charge, and a row that is left out is charged nothing.
            let is_priced = machine.model.space.places_every_row()
                && groups.all(|(mask, term)| mask != 0 || term.is_zero());
            let weightings = if is_priced { &weightings[..] } else { &[] };
            let prices = weightings
                .iter()
                .map(|weights| prices(context, catalogs, index, parts.len(), weights));
            Ok(Self {
                part,
                terms: catalogs.iter().map(range).collect(),
                prices: prices.collect::<Result<_>>()?,
            })
        };
        parts.iter().enumerate().map(of_part).collect()
    }

    /// The range in which the part can end, from its value `now`. `None` if the rows cannot be placed.
    pub fn range(&self, machine: &Machine, now: Interval, left: &Left) -> Option<Interval> {
        let mut range = now;
        for (count, &place) in left.places.iter().enumerate() {
            let term = self.terms[place.min(self.terms.len() - 1)];
            let with = self.part.joined(machine, range, term);
            range = if count < left.sure_places { with } else { hull([with, range]) };
        }
        for prices in &self.prices {
            let Some(priced) = self.by_prices(machine, prices, now, left) else { continue };
            range = Interval { low: range.low.max(priced.low), high: range.high.min(priced.high) };
            if range.low > range.high {
                return None;
            }
        }
        Some(range)
    }

    fn by_prices(
        &self,
        machine: &Machine,
        prices: &[Interval],
        now: Interval,
        left: &Left,
    ) -> Option<Interval> {
        let (mut low, mut high) = (0.0, 0.0);
        let mut size = 1.0 + now.low.abs();
        for price in members(left.rows).map(|row| prices[row]) {
            low += price.low;
            high += price.high;
            size += price.low.abs() + price.high.abs();
        }
        let most_groups = left.places.len() as f64;
        let is_split = machine.model.space.layout == Layout::Split;
        let fewest_groups = if is_split { left.sure_places as f64 } else { most_groups };
        // The greatest of the terms to come is at least their mean, and the least is at most that.
        let (low, high) = match self.part.join {
            Binary::Add => (now.low + low, now.high + high),
            _ if left.places.is_empty() => return None,
            Binary::Max => (f64::min(low / most_groups, low / fewest_groups), f64::INFINITY),
            _ => (f64::NEG_INFINITY, f64::max(high / most_groups, high / fewest_groups)),
        };
        let margin = 1e-12 * size;
        let (low, high) = (low - margin, high + margin);
        Some(match machine.scales[self.part.atom].is_exact() {
            true => Interval { low: low.ceil(), high: high.floor() },
            false => Interval { low, high },
        })
    }
}
