//! The aggregates that are not sums. They are computed from a selection's rows, one selection at a time.
//!
//! These are `max`, `min`, `distinct` and `product`. Each row holds the index of its value in a sorted list, so
//! that a selection's greatest is found by comparing small integers.

use crate::number::Value;
use crate::search::language::exact::formula::Precision;
use crate::search::language::exact::interval::Interval;
use crate::search::language::exact::pick::Pick;
use serde::{Deserialize, Serialize};

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) enum Kind {
    /// A least is the greatest of the negated values, negated.
    Greatest,
    Distinct,
    Product,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Aggregate {
    pub kind: Kind,
    /// The different values in order, an undefined one last, each with an interval around it.
    pub values: Vec<(Value, Interval)>,
    /// The rows that take part, in order, each with the index of its value.
    pub cells: Vec<(u32, u32)>,
    /// The indices of the values that every selection takes, and their units.
    pub always: Vec<Pick>,
}

impl Aggregate {
    pub fn new(kind: Kind, mut cells: Vec<(u32, Value)>, minimums: &[u32]) -> Self {
        // A fraction is rounded to meet an `f64`.
        if cells.iter().any(|cell| cell.1.is_rounded()) {
            for cell in cells.iter_mut() {
                cell.1 = Value::float(cell.1.to_f64());
            }
        }
        let values =
            Vec::from_iter(std::collections::BTreeSet::from_iter(cells.iter().map(|cell| &cell.1)));
        let index = |value: &Value| values.partition_point(|other| *other < value) as u32;
        let indices: Vec<_> = cells.iter().map(|(row, value)| (*row, index(value))).collect();
        let always = indices
            .iter()
            .map(|&(row, index)| (index, minimums[row as usize]))
            .filter(|pick| pick.1 > 0)
            .collect();
        let values =
            values.into_iter().map(|value| (value.clone(), Interval::around(value))).collect();
        Self { kind, values, cells: indices, always }
    }

    pub fn precision(&self) -> Precision {
        self.values.iter().map(|(value, _)| Precision::of(value)).max().unwrap_or(Precision::Whole)
    }

    /// The index of a row's value, if it takes part.
    pub fn index(&self, row: u32) -> Option<u32> {
        Some(self.cells[self.cells.binary_search_by_key(&row, |cell| cell.0).ok()?].1)
    }

    /// Appends all that the value depends on: the indices of the values taken, with their units where
    /// those matter; or for `Distinct`, their number.
    pub fn digest(&self, picks: &[Pick], digest: &mut Vec<Pick>) {
        let taken = picks
            .iter()
            .filter_map(|&(row, units)| Some((self.index(row)?, units)))
            .chain(self.always.iter().copied());
        let start = digest.len();
        match self.kind {
            Kind::Greatest => digest.extend(taken.map(|(index, _)| (index, 1)).max()),
            Kind::Product | Kind::Distinct => digest.extend(taken),
        }
        digest[start..].sort_unstable();
        if self.kind == Kind::Distinct {
            let count = digest[start..].chunk_by(|a, b| a.0 == b.0).count();
            digest.truncate(start);
            digest.push((count as u32, 1));
        }
    }

    pub fn value(&self, picks: &[Pick]) -> Value {
        let mut digest = Vec::new();
        self.digest(picks, &mut digest);
        let value = |index: u32| self.values[index as usize].0.clone();
        match self.kind {
            Kind::Greatest => digest.first().map_or(Value::UNDEFINED, |pick| value(pick.0)),
            Kind::Distinct => Value::whole(digest[0].0),
            Kind::Product => digest
                .iter()
                .map(|&(index, units)| value(index).power(Value::whole(units)))
                .fold(Value::whole(1), Value::times),
        }
    }

    /// An interval around the value with this digest.
    pub fn enclose(&self, digest: &[Pick]) -> Interval {
        let around = |index: u32| self.values[index as usize].1;
        match self.kind {
            Kind::Greatest => digest.first().map_or(Interval::UNKNOWN, |pick| around(pick.0)),
            Kind::Distinct => Interval::point(digest[0].0.into()),
            Kind::Product => {
                digest.iter().fold(Interval::point(1.0), |product, &(index, units)| {
                    product.times(if units == 1 {
                        around(index)
                    } else {
                        around(index).power(Interval::point(units.into()))
                    })
                })
            }
        }
    }
}
