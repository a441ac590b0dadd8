//! Bounds for packing, where each place has a limit on a sum of weights.
//!
//! A place can use only as much of its slack as some subset of the rows left fills. The rows that must be
//! placed have to fit in all of that together, which may call for more groups. Those that may be left
//! out are a knapsack of that size. Weights are rounded down to a coarse unit, which only relaxes.

use super::ranges::Ranges;
use super::{Bound, Build, Table};
use crate::search::language::Layout;
use crate::search::language::exact::affine::Affine;
use crate::search::language::exact::formula::{Formula, Op};
use crate::search::language::exact::interval::Interval;
use crate::search::placed::model::cursor::Cursor;
use crate::search::placed::model::definition::Placed;
use crate::search::placed::model::machine::{Counter, Machine};
use crate::search::plan::method::FIVE_GOALS;
use crate::search::plan::method::{Method, needs};

use num_bigint::BigInt;
use num_traits::{Signed, ToPrimitive};

pub(crate) const METHOD: Method<Placed, Build> = Method {
    name: "capacity",
    serves: FIVE_GOALS,
    applies: |model| {
        needs(!model.space.picks_rows(), "each place has one row")?;
        needs(model.conditions.iter().any(|each| each.1.is_some()), "there is no test per place")?;
        Ok("the rows left must fit in the room that the places have left")
    },
    work: |machine| {
        let by_place = machine.counters.iter().filter(|counter| counter.is_by_place);
        let capacities = by_place.filter_map(|counter| Capacity::new(machine, counter));
        let capacities: Vec<Capacity> = capacities.take(MOST_LIMITS).collect();
        (!capacities.is_empty()).then(|| Box::new(capacities) as _)
    },
};

impl Table for Vec<Capacity> {
    fn bound(&self) -> Box<dyn Bound + '_> {
        Box::new(&self[..])
    }
}

impl Bound for &[Capacity] {
    fn narrow(&mut self, cursor: &Cursor, ranges: &mut Ranges) -> bool {
        self.iter().all(|capacity| capacity.narrow(cursor, &mut ranges.slots))
    }
}

/// Each is asked at every node.
const MOST_LIMITS: usize = 3;

/// The most cells in one table.
const MOST_CELLS: usize = 1 << 21;

struct Capacity {
    first: usize,
    /// By place, in the scale of the slots.
    limits: Vec<f64>,
    unit: f64,
    /// By row: the weight of those from it on; and for each slack, the most that they can fill.
    rest: Vec<usize>,
    filled: Vec<Vec<u32>>,
    /// A sum that the gain rises with; and by row and room, the most that those from it on can add.
    values: Option<(usize, Vec<Vec<f64>>)>,
    /// The first of the slots that count each place's rows.
    counts: Option<usize>,
}

fn cells(counter: &Counter) -> Option<Vec<f64>> {
    let table =
        counter.summed_table().filter(|table| table.is_by_row() && counter.scale.is_exact())?;
    Some(table.cells.iter().map(|cell| cell.low).collect())
}

/// The most that a test allows in a slot.
fn limit(machine: &Machine, test: &Formula, slot: usize) -> Option<f64> {
    let (difference, comparison) = Affine::of_test(test, &|atom| Some(Affine::quantity(atom)))?;
    let multiple = difference.multiples.get(&slot).filter(|_| difference.multiples.len() == 1)?;
    let comparison = if multiple.is_negative() { comparison.mirrored() } else { comparison };
    let held =
        -&difference.constant / multiple * BigInt::from(machine.scales[slot].denominator() as u64);
    (!comparison.greater).then(|| held.floor().to_f64())?
}

impl Capacity {
    fn new(machine: &Machine, counter: &Counter) -> Option<Self> {
        let model = machine.model;
        let weights = cells(counter).filter(|cells| cells.iter().all(|&cell| cell >= 0.0))?;
        let space = &model.space;
        // The groups of a split are alike, and only the first is sure to be tested without an excuse.
        let of_place = |place: usize| {
            let place = if space.layout == Layout::Split { 0 } else { place };
            let tests = model.conditions.iter().filter(|each| {
                each.1 == Some(place) && each.0.0.contains(&Op::Atom(counter.first + place))
            });
            tests.filter_map(|each| limit(machine, &each.0, counter.first + place)).reduce(f64::min)
        };
        let limits = (0..space.places)
            .map(of_place)
            .collect::<Option<Vec<f64>>>()
            .filter(|limits| limits.iter().all(|&limit| limit >= 0.0))?;
        let largest = limits.iter().copied().fold(0.0, f64::max);
        let total = limits.iter().sum::<f64>();
        let gain = model.linear_gain().filter(|_| !space.places_every_row()).unwrap_or_default();
        let is_wanted = |each: &&Counter| {
            !each.is_by_place && gain.multiples.get(&each.first).is_some_and(Signed::is_positive)
        };
        let valued = machine
            .counters
            .iter()
            .filter(is_wanted)
            .find_map(|each| Some((each.first, cells(each)?)));
        let widest = if valued.is_some() { total } else { largest };
        let unit = (widest / (MOST_CELLS / (space.rows + 1)) as f64).ceil().max(1.0);
        let weights = Vec::from_iter(weights.iter().map(|weight| (weight / unit) as usize));
        let width = |room: f64| (room / unit) as usize + 1;
        let best = |values: &[f64], width: usize| {
            let mut tables = vec![vec![0.0; width]];
            for (&weight, value) in weights.iter().zip(values).rev() {
                let later = &tables[tables.len() - 1];
                let with =
                    |room: usize| room.checked_sub(weight).map_or(0.0, |rest| later[rest] + value);
                tables.push((0..width).map(|room| f64::max(later[room], with(room))).collect());
            }
            tables.reverse();
            tables
        };
        let filled =
            best(&Vec::from_iter(weights.iter().map(|&weight| weight as f64)), width(largest));
        let is_count = |each: &&Counter| {
            each.is_by_place
                && each.scale.denominator() == 1.0
                && cells(each).is_some_and(|cells| cells.iter().all(|&cell| cell == 1.0))
        };
        Some(Self {
            first: counter.first,
            rest: (0..=weights.len()).map(|row| weights[row..].iter().sum()).collect(),
            filled: filled
                .into_iter()
                .map(|table| table.into_iter().map(|weight| weight as u32).collect())
                .collect(),
            values: valued.map(|(slot, values)| (slot, best(&values, width(total)))),
            counts: machine.counters.iter().find(is_count).map(|each| each.first),
            limits,
            unit,
        })
    }

    /// Narrows the ranges, and says whether anything under the node can pass.
    fn narrow(&self, cursor: &Cursor, ranges: &mut [Interval]) -> bool {
        let space = cursor.space;
        let depth = cursor.at.depth();
        let open = if space.layout == Layout::Split { cursor.at.opened } else { space.places };
        let mut room = 0;
        let usable = |slack: f64| self.filled[depth][(slack / self.unit) as usize] as usize;
        for (limit, load) in self.limits[..open].iter().zip(&cursor.slots[self.first..]) {
            if load.low > *limit {
                return false;
            }
            room += usable(limit - load.low);
        }
        if let Some((slot, values)) = &self.values {
            ranges[*slot].high = ranges[*slot]
                .high
                .min(cursor.slots[*slot].high + values[depth][room])
                .max(ranges[*slot].low);
        }
        let Some(missing @ 1..) =
            self.rest[depth].checked_sub(room).filter(|_| space.places_every_row())
        else {
            return true;
        };
        let groups = self
            .limits
            .get(open)
            .map(|&limit| usable(limit))
            .filter(|&each| each > 0)
            .map(|each| open + missing.div_ceil(each));
        let Some(groups) = groups.filter(|&groups| groups <= space.places) else { return false };
        for count in self.counts.iter().flat_map(|first| first + open..first + groups) {
            ranges[count].low = ranges[count].low.max(1.0).min(ranges[count].high);
        }
        true
    }
}
