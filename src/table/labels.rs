//! Names for the items that tell them apart.

use super::Table;
use super::numbers::is_number;
use std::collections::HashMap;

/// Words in the header of a column of numbers that name things.
const IDENTIFIERS: [&str; 9] = ["id", "no", "nr", "num", "number", "invoice", "ref", "code", "key"];

impl Table {
    fn copies(&self, column: usize) -> HashMap<&str, usize> {
        self.cells(column).fold(HashMap::new(), |mut copies, cell| {
            *copies.entry(cell).or_default() += 1;
            copies
        })
    }

    /// The first column of text, unless that is blank or repeats itself. Then it is the best column
    /// that does not; and failing one, the first with row numbers.
    pub(super) fn labels(&self) -> Option<Vec<String>> {
        let first = self.name_column.filter(|_| self.options.name.is_none())?;
        let tells_apart = |&column: &usize| {
            self.cells(column).all(|cell| !cell.is_empty())
                && self.copies(column).len() == self.rows.len()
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
            return (column != first).then(|| self.cells(column).map(str::to_owned).collect());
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
