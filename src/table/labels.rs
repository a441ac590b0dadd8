//! Names for the items that tell them apart.

use super::Table;
use super::numbers::is_number;
use super::sheet::Role;
use crate::search::language::data::names::Names;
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

    /// Whether a column has numbers under a header such as `id`.
    pub(super) fn is_identifier(&self, column: usize) -> bool {
        let header = self.grid.cell(self.header, column).to_lowercase();
        header.split(|c: char| !c.is_alphabetic()).any(|word| IDENTIFIERS.contains(&word))
            && self.cells(column).all(is_number)
    }

    /// Places with no text, such as rooms, are named by their first column, if that is of different whole
    /// numbers and is not there to be calculated with.
    pub(super) fn numbering_column(&self) -> Option<usize> {
        let column = (0..self.grid.width(self.header))
            .find(|&column| !self.grid.cell(self.header, column).is_empty())?;
        let is_used = self.options.columns.iter().any(|name| self.column(name) == Ok(column));
        let is_whole =
            |cell: &str| !cell.is_empty() && cell.bytes().all(|byte| byte.is_ascii_digit());
        (!is_used && self.cells(column).all(is_whole) && !self.has_copies(column)).then_some(column)
    }

    /// The first column of text, unless that is blank or repeats itself. Then it is the best column
    /// that does not; and failing one, the first with row numbers.
    pub(super) fn labels(&self) -> Option<Names> {
        if self.role == Role::Places {
            let column = self.numbering_column().filter(|_| self.name_column.is_none());
            return column.map(|column| self.cells(column).collect());
        }
        let first = self.name_column.filter(|_| self.options.name.is_none())?;
        let tells_apart = |&column: &usize| {
            self.cells(column).all(|cell| !cell.is_empty()) && !self.has_copies(column)
        };
        let columns = 0..self.grid.width(self.header);
        let mut candidates = columns
            .clone()
            .filter(|&column| self.is_text(column))
            .chain(columns.filter(|&column| self.is_identifier(column)));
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
