//! Results that must differ: each may have only so many rows in the same places as an earlier one.
//!
//! That is a test on a sum over (row, place), so the bounds and the tables heed it like any other.

use super::definition::{Accumulator, Placed, Step, Table, Term};
use super::paths::Paths;
use super::syntax::{atom, compare, whole};
use crate::error::{Result, ensure};
use crate::number::Value;
use crate::search::goals::{Aim, Entry};
use crate::search::language::exact::operators::{Binary, Comparison};
use crate::search::language::exact::pick::Pick;

/// The most cells in the tables of all the earlier results.
const MAX_CELLS: u64 = 4_000_000;

pub(super) fn check_size(aim: Aim, space: &Paths) -> Result<()> {
    let Aim::Varied { top, .. } = aim else { return Ok(()) };
    let Paths { rows, places, .. } = *space;
    ensure!(
        top.saturating_sub(1) * (rows * places) as u64 <= MAX_CELLS,
        TooLarge,
        "under max-shared, {top} results of {rows} rows in {places} places are past the limit of {MAX_CELLS} pairs in all; ask for fewer"
    );
    Ok(())
}

impl Placed {
    fn most_shared(&self) -> u64 {
        match self.outline.aim {
            Aim::Varied { shared, .. } => shared,
            _ => u64::MAX,
        }
    }

    /// Whether these picks are far enough from every earlier result. A pick is a row with its place.
    pub fn differs(&self, picks: &[Pick]) -> bool {
        self.earlier.iter().all(|earlier| {
            let shared = picks.iter().filter(|pick| earlier.picks.binary_search(pick).is_ok());
            earlier.picks != picks && shared.count() as u64 <= self.most_shared()
        })
    }

    /// Adds an earlier result, and the test that a match differs from it.
    pub fn avoid(&mut self, result: Entry) {
        let size = result.picks.len() as u64;
        // If it may all be shared, only the result itself is ruled out. That is the one object which has
        // all of its pairs and no other, so each other pair counts against the sum.
        let (other_pair, comparison, limit) = match self.most_shared() {
            most if most < size => (0, Comparison::AT_MOST, most),
            _ => (-1, Comparison::GREATER.mirrored(), size),
        };
        let space = &self.space;
        let mut table = Table {
            strides: [space.places, 1, 0],
            cells: vec![Value::whole(other_pair); space.rows * space.places],
        };
        for (depth, choice) in self.path(&result.picks).into_iter().enumerate() {
            if let Some((row, place)) = space.joins(depth, choice as usize) {
                *table.at_mut(Step { row, place, prev: 0 }) = Value::whole(1);
            }
        }
        let slot = self.add_sum(table);
        self.conditions.push((compare(atom(slot), comparison, whole(limit)), None));
        self.earlier.push(result);
    }

    /// Adds an accumulator with one slot, and returns that. The folds move up to make room.
    fn add_sum(&mut self, table: Table<Value>) -> usize {
        let slot = self.slots;
        self.renumber_folds(slot, slot + 1);
        self.slots += 1;
        let term = Term::Table(table);
        let sum = Accumulator { join: Binary::Add, term, is_by_place: false, needs_prev: false };
        self.accumulators.push((slot, sum));
        slot
    }
}
