//! The cells of a table: one for each combination of sums that a head can have.
//!
//! Each different sum is an *axis*. It spans only the values from which its tests can still be met.
//! The longest axis runs along a *line* of cells, and the others number the lines.
//!
//! For `weight <= 50` and 3 rows to choose, there are 4 lines of 51 cells.

use super::quotas::{self, Quota};
use crate::number::Value;
use crate::search::goals::{Aim, Gains};
use crate::search::language::exact::linear::{Coefficients, Constraint, Origin};
use crate::search::language::exact::pick::Pick;
use crate::search::selections::model::{Gain, Model};
use crate::search::store::order::Order;
use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::{Signed, ToPrimitive};

const MAX_SUMS: usize = 12;
const MAX_CELLS: usize = 1 << 28;

struct Axis {
    /// By item: how far a unit moves along it.
    steps: Vec<i64>,
    /// The coordinates that pass its tests, and those that have cells. The root is at 0.
    window: (i64, i64),
    span: (i64, i64),
}

impl Axis {
    fn len(&self) -> usize {
        (self.span.1 - self.span.0) as usize + 1
    }
}

/// A sum is `base` + `unit` × its coordinate on an axis.
struct Reading {
    axis: usize,
    base: BigInt,
    unit: BigInt,
}

/// A move in the grid.
pub(super) struct Shift {
    /// By axis.
    steps: Vec<i64>,
    pub lines: i64,
    pub along: i64,
}

pub(super) struct Grid<'a> {
    model: &'a Model,
    axes: Vec<Axis>,
    longest: usize,
    /// The size, each constraint's sum, each atom, and the statistic of a linear tally.
    readings: Vec<Reading>,
    /// By item: the most units that stay in the grid.
    pub caps: Vec<u32>,
    pub lines: usize,
    pub width: usize,
    /// The tests that share the last axis, and by item, the one that it is in.
    pub quotas: Vec<Quota>,
    pub owners: Vec<Option<usize>>,
    /// The other tests.
    constraints: Vec<&'a Constraint>,
}

impl<'a> Grid<'a> {
    /// `None` if the model is not a matter of a few small sums.
    pub fn new(model: &'a Model, order: &Order) -> Option<Self> {
        Self::with(model, order, Default::default())
    }

    /// The same, with one axis for all the [`quotas`]. No row may be flipped or taken in full.
    pub fn with_quotas(model: &'a Model, order: &Order) -> Option<Self> {
        Self::with(model, order, quotas::disjoint(model))
    }

    fn with(
        model: &'a Model,
        order: &Order,
        (quotas, owners): (Vec<Quota>, Vec<Option<usize>>),
    ) -> Option<Self> {
        let mut others = Vec::from_iter(model.constraints.iter().map(Some));
        for quota in quotas.iter() {
            others[quota.constraint] = None;
        }
        let constraints = Vec::from_iter(
            others.into_iter().flatten().filter(|each| each.origin != Origin::Implied),
        );
        (model.aggregates.is_empty()
            && model.earlier.is_empty()
            && constraints.len() + model.atoms.len() <= MAX_SUMS)
            .then_some(())?;
        let caps =
            Vec::from_iter(order.items.iter().map(|&(row, _)| model.outline.caps[row as usize]));
        let mut grid = Self {
            model,
            axes: Vec::new(),
            longest: 0,
            readings: Vec::new(),
            caps,
            lines: 1,
            width: 1,
            quotas,
            owners: order
                .items
                .iter()
                .map(|item| owners.get(item.0 as usize).copied().flatten())
                .collect(),
            constraints: constraints.clone(),
        };
        let origin = order.origin(&model.outline.caps);
        let (least, most) = model.sizes;
        let ones = model.outline.free_rows().into_iter().map(|row| (row, 1.into())).collect();
        let is_any_size = least == 0 && most == crate::family::sum(&model.outline.caps);
        grid.add(
            &if is_any_size { Coefficients::default() } else { ones },
            [Some(&least.into()), Some(&most.into())],
            (order, &origin),
            false,
        )?;
        let statistic = if let (Gain::Linear(gain), Aim::Tally) = (&model.gain, model.outline.aim) {
            Some(Some(gain))
        } else {
            None
        };
        let tested = constraints
            .iter()
            .map(|each| Some((&each.coefficients, [each.least.as_ref(), each.most.as_ref()])));
        let read = model
            .atoms
            .iter()
            .map(|atom| atom.linear.as_ref())
            .chain(statistic)
            .map(|linear| Some((&linear?.coefficients, [None; 2])));
        for sum in tested.chain(read) {
            grid.add(sum?.0, sum?.1, (order, &origin), least == most)?;
        }
        let units = if origin.is_empty() { most } else { u64::MAX };
        for axis in &mut grid.axes {
            let down = reach(&axis.steps, &grid.caps, units, -1)?;
            let up = reach(&axis.steps, &grid.caps, units, 1)?;
            axis.window = (axis.window.0.max(-down), axis.window.1.min(up));
            axis.span = ((axis.window.0 - up).clamp(-down, 0), (axis.window.1 + down).clamp(0, up));
            for (cap, step) in grid.caps.iter_mut().zip(&axis.steps).filter(|(_, step)| **step != 0)
            {
                *cap = ((axis.span.1 - axis.span.0) / step.abs()).min((*cap).into()) as u32;
            }
        }
        grid.longest = (0..grid.axes.len()).max_by_key(|&axis| grid.axes[axis].len())?;
        if let Some(most) = grid.quotas.iter().map(|quota| *quota.units.end()).max() {
            let steps = grid.owners.iter().map(|owner| owner.is_some().into()).collect();
            grid.axes.push(Axis { steps, window: (0, 0), span: (0, most.max(0)) });
        }
        let cells = grid
            .axes
            .iter()
            .try_fold(1usize, |cells, axis| cells.checked_mul(axis.len()))
            .filter(|&cells| cells <= MAX_CELLS)?;
        grid.width = grid.axes[grid.longest].len();
        Some(Self { lines: cells / grid.width, ..grid })
    }

    /// If all selections have one size, taking the least coefficient from all shortens the axis.
    fn add(
        &mut self,
        sum: &Coefficients,
        ends: [Option<&BigInt>; 2],
        (order, origin): (&Order, &[Pick]),
        has_one_size: bool,
    ) -> Option<()> {
        let own = Vec::from_iter(
            order.items.iter().map(|&(row, _)| sum.get(row).cloned().unwrap_or_default()),
        );
        let common = own.iter().min().filter(|_| has_one_size).cloned().unwrap_or_default();
        let signed = own
            .into_iter()
            .zip(&order.items)
            .map(|(value, item)| if item.1 { &common - value } else { value - &common });
        let (unit, primitive) = Coefficients::from_iter((0..).zip(signed)).primitive();
        let steps: Vec<i64> = (0..order.items.len() as u32)
            .map(|item| {
                primitive
                    .get(item)
                    .map_or(Some(0), |step| step.to_i64().filter(|step| step.abs() < 1 << 40))
            })
            .collect::<Option<_>>()?;
        let missing = BigInt::from(self.model.sizes.0)
            - origin.iter().map(|pick| u64::from(pick.1)).sum::<u64>();
        let base = sum.dot(origin) + common * missing;
        let axis = self.axes.iter().position(|axis| axis.steps == steps).unwrap_or_else(|| {
            self.axes.push(Axis { steps, window: (-1 << 61, 1 << 61), span: (0, 0) });
            self.axes.len() - 1
        });
        let window = &mut self.axes[axis].window;
        let [low, high] = if unit.is_negative() { [ends[1], ends[0]] } else { ends };
        let near = |end: BigInt| {
            end.clamp((-1i64 << 61).into(), (1i64 << 61).into()).to_i64().unwrap_or(0)
        };
        if !(sum.is_empty() && self.readings.is_empty()) {
            if let Some(end) = low {
                window.0 = window.0.max(near((end - &base).div_ceil(&unit)));
            }
            if let Some(end) = high {
                window.1 = window.1.min(near((end - &base).div_floor(&unit)));
            }
        }
        self.readings.push(Reading { axis, base, unit });
        Some(())
    }

    pub fn cells(&self) -> usize {
        self.lines * self.width
    }

    /// The lines for each count on the quotas' axis, whose stride is the longest.
    pub fn lines_per_count(&self) -> usize {
        self.lines / self.axes.last().map_or(1, Axis::len)
    }

    /// The axes that number the lines, each with its stride.
    fn outer(&self) -> impl Iterator<Item = (usize, &Axis, usize)> {
        let axes = self.axes.iter().enumerate().filter(|(index, _)| *index != self.longest);
        axes.scan(1, |stride, (index, axis)| {
            Some((index, axis, std::mem::replace(stride, *stride * axis.len())))
        })
    }

    /// The line and the column of the root.
    pub fn root(&self) -> (usize, usize) {
        (
            self.outer().map(|(_, axis, stride)| -axis.span.0 as usize * stride).sum(),
            -self.axes[self.longest].span.0 as usize,
        )
    }

    /// The move that this many units of an item make.
    pub fn shift(&self, item: usize, units: i64) -> Shift {
        let steps = Vec::from_iter(self.axes.iter().map(|axis| axis.steps[item] * units));
        let lines = self
            .outer()
            .map(|(index, _, stride)| steps[index].saturating_mul(stride as i64))
            .fold(0, i64::saturating_add);
        Shift { lines, along: steps[self.longest], steps }
    }

    /// Where a move takes a line, unless that is off the grid.
    pub fn moved(&self, line: usize, shift: &Shift) -> Option<usize> {
        let stays = |(index, axis, stride): (usize, &Axis, usize)| {
            (0..axis.len() as i64)
                .contains(&((line / stride % axis.len()) as i64 + shift.steps[index]))
        };
        self.outer().all(stays).then(|| (line as i64 + shift.lines) as usize)
    }

    fn coordinate(&self, index: usize, (line, column): (usize, usize)) -> i64 {
        let offset = self
            .outer()
            .find(|outer| outer.0 == index)
            .map_or(column, |(_, axis, stride)| line / stride % axis.len());
        self.axes[index].span.0 + offset as i64
    }

    /// The columns of a line that are in every window.
    pub fn passing(&self, line: usize) -> std::ops::Range<usize> {
        let Axis { window, span, .. } = self.axes[self.longest];
        let passes = self.outer().all(|(index, axis, _)| {
            (axis.window.0..=axis.window.1).contains(&self.coordinate(index, (line, 0)))
        });
        let (low, high) = (window.0.max(span.0), window.1.min(span.1));
        if passes && low <= high {
            (low - span.0) as usize..(high - span.0) as usize + 1
        } else {
            0..0
        }
    }

    /// Whether every cell in the windows is a match, and no more need be known of it.
    pub fn is_plain(&self) -> bool {
        self.model.is_linear()
            && self.model.outline.aim != Aim::Tally
            && self.model.constraints.iter().all(|each| each.excluded.is_empty())
    }

    /// As [`Model::judge`], for a cell in the windows. A linear tally's gain is its statistic.
    pub fn judge(&self, cell: (usize, usize)) -> Option<Gains> {
        let mut sums = self.readings[1..]
            .iter()
            .map(|Reading { axis, base, unit }| base + unit * self.coordinate(*axis, cell));
        self.constraints
            .iter()
            .all(|constraint| sums.next().is_some_and(|sum| constraint.admits(&sum)))
            .then_some(())?;
        let atoms: Vec<Value> = self
            .model
            .atoms
            .iter()
            .filter_map(|atom| Some(atom.linear.as_ref()?.at(sums.next()?)))
            .collect();
        let gains = self.model.judge(&atoms)?;
        Some(if let (Gain::Linear(gain), Some(sum)) = (&self.model.gain, sums.next()) {
            (gain.at(sum), None)
        } else {
            gains
        })
    }
}

/// How far at most `units` units can move in the direction `sign`.
fn reach(steps: &[i64], caps: &[u32], mut units: u64, sign: i64) -> Option<i64> {
    let mut offers =
        Vec::from_iter(steps.iter().map(|step| step * sign).zip(caps).filter(|offer| offer.0 > 0));
    offers.sort_unstable_by_key(|offer| -offer.0);
    let add = |sum: i64, (step, &cap): (i64, &u32)| {
        let taken = units.min(cap.into());
        units -= taken;
        sum.checked_add(step.checked_mul(taken as i64)?)
    };
    offers.into_iter().try_fold(0, add).filter(|&sum| sum < 1 << 60)
}
