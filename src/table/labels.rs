//! Names for the items that tell them apart.

use super::Table;
use super::numbers::is_number;
use crate::search::names::Names;
use rustc_hash::FxBuildHasher;
use std::collections::HashMap;
use std::hash::BuildHasher;

/// Words in the header of a column of numbers that name things.
const IDENTIFIERS: [&str; 9] = ["id", "no", "nr", "num", "number", "invoice", "ref", "code", "key"];

impl Table {
    fn copies(&self, column: usize) -> HashMap<&str, usize> {
        self.cells(column).fold(HashMap::new(), |mut copies, cell| {
            *copies.entry(cell).or_default() += 1;
            copies
        })
    }

    /// Cells whose hashes all differ do too, and those are quick to sort.
    fn has_copies(&self, column: usize) -> bool {
        let mut hashes =
            Vec::from_iter(self.cells(column).map(|cell| FxBuildHasher.hash_one(cell)));
        hashes.sort_unstable();
        hashes.windows(2).any(|pair| pair[0] == pair[1]) && self.copies(column).len() < hashes.len()
    }

    /// The first column of text, unless that is blank or repeats itself. Then it is the best column
    /// that does not; and failing one, the first with row numbers.
    pub(super) fn labels(&self) -> Option<Names> {
        let first = self.name_column.filter(|_| self.options.name.is_none())?;
        let tells_apart = |&column: &usize| {
            self.cells(column).all(|cell| !cell.is_empty()) && !self.has_copies(column)
        };
        let is_identifier = |&column: &usize| {
            let header = self.grid.cell(self.header, column).to_lowercase();
            header.split(|c: char| !c.is_alphabetic()).any(|word| IDENTIFIERS.contains(&word))
                && self.cells(column).all(is_number)
        };
        let columns = 0..self.grid.width(self.header);
        let mut candidates = columns
            .clone()
            .filter(|&column| self.is_text(column))
            .chain(columns.filter(is_identifier));
        if let Some(column) = candidates.find(tells_apart) {
            return (column != first).then(|| self.cells(column).collect());
        }
        let copies = self.copies(first);
        let label = |(cell, row): (&str, usize)| match cell {
            "" => format!("row {row}"),
            _ if copies[cell] > 1 => format!("{cell} (row {row})"),
            _ => cell.to_owned(),
        };
        Some(self.cells(first).zip(1..).map(label).collect())
    }
}
