//! Counts by the value of one sum, so that a label of a table stands for all those values at once.
//!
//! A choice adds the same to the sum whatever it is, so it shifts the counts. If the places share out a
//! total, then what one place's sum gains another's loses, and the two move together.

use crate::search::language::exact::interval::Interval;
use crate::search::placed::model::machine::Machine;

/// The most values that a sum may have.
const WIDEST: f64 = 20_000.0;

/// The slot that is spread out, and any that makes up for it.
#[derive(Clone, Copy)]
pub(crate) struct Axis {
    pub slot: usize,
    partner: Option<usize>,
}

impl Axis {
    /// The widest of the slots that `is_free`.
    pub fn new(machine: &Machine, is_free: impl Fn(usize) -> bool) -> Option<Self> {
        let space = &machine.model.space;
        let width =
            |counter: &&crate::search::placed::model::machine::Counter| counter.scale.magnitude();
        let is_fit = |counter: &&crate::search::placed::model::machine::Counter| {
            counter.summed_table().is_some()
                && is_free(counter.first)
                && (16.0..=WIDEST).contains(&width(counter))
        };
        let counter =
            machine.counters.iter().filter(is_fit).max_by(|a, b| width(a).total_cmp(&width(b)))?;
        let is_shared_out = counter.is_by_place
            && !space.picks_rows()
            && space.places_every_row()
            && space.places > 1
            && counter.summed_table()?.is_by_row();
        let axis =
            Self { slot: counter.first, partner: is_shared_out.then_some(counter.first + 1) };
        (machine.model.outline.space.bits() < 64
            && machine.counters.iter().all(|each| each.scale.is_exact()))
        .then_some(axis)
    }

    /// Moves the slots, which are those of one object, along the axis to a range of values. Returns what they were.
    #[inline]
    pub fn shift(self, slots: &mut [Interval], low: f64, high: f64) -> [Interval; 2] {
        let old = [slots[self.slot], slots[self.partner.unwrap_or(self.slot)]];
        slots[self.slot] = Interval { low, high };
        if let Some(partner) = self.partner {
            slots[partner] = Interval {
                low: old[0].low + old[1].low - high,
                high: old[0].low + old[1].low - low,
            };
        }
        old
    }

    #[inline]
    pub fn restore(self, slots: &mut [Interval], old: [Interval; 2]) {
        slots[self.slot] = old[0];
        slots[self.partner.unwrap_or(self.slot)] = old[1];
    }
}

#[derive(Default)]
pub(crate) struct Histogram {
    /// The value that the first count is of.
    pub least: i64,
    pub counts: Vec<u64>,
}

impl Histogram {
    /// Adds another, with all its values raised `by` so much. Returns the bytes that it has grown by.
    pub fn add(&mut self, other: &Self, by: i64) -> usize {
        let least = other.least + by;
        let before = self.counts.capacity();
        if self.counts.is_empty() {
            self.least = least;
        } else if least < self.least {
            self.counts.splice(..0, std::iter::repeat_n(0, (self.least - least) as usize));
            self.least = least;
        }
        let start = (least - self.least) as usize;
        self.counts.resize(self.counts.len().max(start + other.counts.len()), 0);
        for (count, more) in self.counts[start..].iter_mut().zip(&other.counts) {
            *count += more;
        }
        8 * (self.counts.capacity() - before)
    }
}
