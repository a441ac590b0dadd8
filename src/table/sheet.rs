//! The items file, as the source of a search.

use super::grid::{Grid, SAMPLE};
use super::numbers::{Cells, is_number, mark_shown};
use super::{File, LastRow, Mark, Options, Which, matrix};
use crate::error::{Result, ensure, error};
use crate::search::Decimal;
use crate::search::Items;
use crate::search::source::{Source, find};
use crate::text::loose;
use crate::text::quoted;
use num_bigint::BigInt;
use std::borrow::Cow;
use std::cmp::Reverse;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

/// What people write for a missing number, in lower case.
const MISSING: [&str; 11] =
    ["", "-", "?", "na", "n/a", "#n/a", "nan", "null", "none", "inf", "-inf"];
const TOTALS: [&str; 8] =
    ["total", "totals", "sum", "subtotal", "summe", "gesamt", "totaal", "totale"];

/// A table of items, and any matrices over them. [`Items::from`] makes it searchable.
pub struct Table {
    file: String,
    options: Options,
    grid: Grid,
    header: usize,
    rows: usize,
    name_column: Option<usize>,
    matrices: Vec<(String, Vec<Decimal>)>,
    warnings: Mutex<Vec<String>>,
}

impl From<Table> for Items {
    fn from(table: Table) -> Self {
        Self::over(Arc::new(table))
    }
}

/// The row that holds the headers, and how many of the `wanted` columns it names. Failing any, it is
/// the first row that is about as full as the fullest.
fn find_header(grid: &Grid, wanted: &[String]) -> Option<(usize, usize)> {
    let rows = 0..grid.height().min(SAMPLE);
    let named = |row: usize| {
        wanted.iter().filter(|&name| grid.cells(row).any(|cell| loose(cell) == *name)).count()
    };
    let fullest = rows.clone().map(|row| grid.filled(row)).max()?;
    let full = |row: usize| grid.filled(row) >= fullest.min(2).max(fullest / 2 + 1);
    rows.map(|row| (row, named(row))).max_by_key(|&(row, named)| (named, full(row), Reverse(row)))
}

impl Table {
    /// Finds the header and the rows. A column is read as numbers only when a search uses it.
    pub fn new(file: &File, options: &Options) -> Result<Self> {
        Self::read(file, options).map_err(|error| error.at(&file.name))
    }

    fn read(file: &File, options: &Options) -> Result<Self> {
        let wanted: Vec<String> = options.columns.iter().map(|name| loose(name)).collect();
        let score = |grid: &Grid| {
            let (header, named) = find_header(grid, &wanted)?;
            let regular =
                (header..grid.height()).filter(|&row| grid.len(row) == grid.len(header)).count();
            let has_words = grid.cells(header).any(|cell| !cell.is_empty() && !is_number(cell));
            Some((named, grid.len(header) > 1 && has_words, regular))
        };
        let grid = Grid::read(&file.text()?, options.delimiter, b"\t;,|", score)?;
        let header = match options.header_line {
            Some(line) => (0..grid.height())
                .find(|&row| grid.line(row) == line)
                .ok_or_else(|| error!(Invalid, "line {line} is blank"))?,
            None => {
                find_header(&grid, &wanted).ok_or_else(|| error!(Invalid, "the file is empty"))?.0
            }
        };
        let rows = (grid.height() - header - 1)
            .saturating_sub((options.last_row == Some(LastRow::Total)).into());
        let mut table = Self {
            file: file.name.clone(),
            options: options.clone(),
            grid,
            header,
            rows,
            name_column: None,
            matrices: vec![],
            warnings: Mutex::default(),
        };
        table.check_shape()?;
        table.name_column = match &options.name {
            Some(name) => Some(table.column(name)?),
            None => (0..table.grid.width(header)).find(|&column| table.is_text(column)),
        };
        if options.last_row.is_none() && rows > 1 {
            table.check_last_row(&wanted)?;
        }
        Ok(table)
    }

    /// Adds a matrix for `quad(name)`: bare numbers in the items' order, or with their names.
    pub fn add_matrix(&mut self, name: &str, file: &File) -> Result<()> {
        ensure!(
            self.matrices.iter().all(|(other, _)| *other != name),
            Invalid,
            "matrix {} is given twice",
            quoted(name)
        );
        let columns = self.name_column.into_iter().chain(0..self.grid.width(self.header));
        let labels = columns.map(|column| self.cells(column).collect());
        let warn = |warning| self.warnings().push(format!("{}: {warning}", file.name));
        let matrix = matrix::read(file, self.rows, labels, &self.options, &warn)
            .map_err(|error| error.at(&file.name))?;
        self.matrices.push((name.to_owned(), matrix));
        Ok(())
    }

    /// What the reading has had to guess since the last call. A search takes what is left, and
    /// gives it to its [`Observer`](crate::search::Observer).
    pub fn take_warnings(&self) -> Vec<String> {
        let mut warnings = std::mem::take(&mut *self.warnings());
        warnings.dedup();
        warnings
    }

    fn warnings(&self) -> MutexGuard<'_, Vec<String>> {
        self.warnings.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn warn(&self, warning: String) {
        self.warnings().push(format!("{}: {warning}", self.file));
    }

    fn cell(&self, row: usize, column: usize) -> &str {
        self.grid.cell(self.header + 1 + row, column)
    }

    fn cells(&self, column: usize) -> impl Iterator<Item = &str> {
        (0..self.rows).map(move |row| self.cell(row, column))
    }

    fn row_place(&self, row: usize) -> String {
        format!("row {} (line {})", row + 1, self.grid.line(self.header + 1 + row))
    }

    fn is_text(&self, column: usize) -> bool {
        self.cells(column).any(|cell| !is_number(cell) && !MISSING.contains(&&*cell.to_lowercase()))
    }

    /// A row with too many or too few cells may have its values under the wrong headers.
    fn check_shape(&self) -> Result<()> {
        let (grid, first) = (&self.grid, self.header + 1);
        let (len, named) = (grid.len(self.header), grid.width(self.header));
        if let Some(row) = (0..self.rows).find(|row| grid.width(first + row) > len) {
            let (place, found) = (self.row_place(row), grid.width(first + row));
            return Err(error!(
                Invalid,
                "{place} has {found} cells, but the header has {len}; put quotes round a cell that holds the delimiter, or give --delimiter"
            ));
        }
        let odd = |row: usize| {
            grid.width(row) > named
                || grid.len(row) < named
                || grid.len(row) > len.max(grid.len(first))
        };
        if let Some(row) = (0..self.rows).find(|row| odd(first + row)) {
            self.warn(format!(
                "{} does not have one cell for each of the {named} headers",
                self.row_place(row)
            ));
        }
        let skipped = (0..self.header)
            .find(|&row| grid.filled(row) >= named.max(2) && self.options.header_line.is_none());
        if let Some(row) = skipped {
            let (line, header) = (grid.line(row), grid.line(self.header));
            self.warn(format!("line {line} is left out, since line {header} looks like the header; --header-line settles it"));
        }
        Ok(())
    }

    fn check_last_row(&self, wanted: &[String]) -> Result<()> {
        let last = self.rows - 1;
        let is_total = |word: &str| TOTALS.contains(&&*word.to_lowercase());
        let called_total = self
            .grid
            .cells(self.header + self.rows)
            .any(|cell| cell.split(|c: char| !c.is_alphabetic()).any(is_total));
        let unnamed = self.name_column.is_some_and(|column| self.cell(last, column).is_empty());
        let adds_up = |name: &String| {
            let column = self.column(name).ok()?;
            let values =
                self.read_column(column, &Vec::from_iter(0..self.rows as u32), &|_| {}).ok()?;
            let (exponent, _) = Decimal::common_unit(&values);
            let sum: BigInt = values[..last].iter().map(|value| value.in_units(exponent)).sum();
            (values[last].mantissa != 0 && sum == values[last].in_units(exponent))
                .then(|| self.grid.cell(self.header, column))
        };
        let (place, flag) =
            (self.row_place(last), "--last-row total leaves it out, and --last-row item keeps it");
        match wanted.iter().find_map(adds_up).map(quoted) {
            Some(column) if called_total || unnamed => {
                return Err(error!(
                    Invalid,
                    "{place}, column {column}: this is the total of the other rows; {flag}"
                ));
            }
            Some(column) if last > 1 => self.warn(format!(
                "{place}, column {column}: this equals the total of the other rows; {flag}"
            )),
            None if called_total => self.warn(format!("{place} may be a total; {flag}")),
            _ => {}
        }
        Ok(())
    }

    fn column(&self, name: &str) -> Result<usize> {
        let headers: Vec<&str> = self.grid.cells(self.header).collect();
        match (&find("column", name, &headers)?[..], self.options.duplicate_columns) {
            (&[column], _)
            | (&[column, ..], Some(Which::First))
            | (&[.., column], Some(Which::Last)) => Ok(column),
            (found, _) => {
                let (a, b, line) = (found[0] + 1, found[1] + 1, self.grid.line(self.header));
                Err(error!(
                    Invalid,
                    "columns {a} and {b} of the header row (line {line}) are both named {}; choose with --duplicate-columns first or last",
                    quoted(name)
                ))
            }
        }
    }

    /// The decimal mark that the columns of numbers show, if they agree.
    fn mark_shown(&self) -> Option<Mark> {
        let numeric = (0..self.grid.width(self.header)).filter(|&column| !self.is_text(column));
        let mut marks = numeric.filter_map(|column| self.cells(column).find_map(mark_shown));
        marks.next().filter(|&first| marks.all(|mark| mark == first))
    }

    fn read_column(
        &self,
        column: usize,
        rows: &[u32],
        warn: &dyn Fn(String),
    ) -> Result<Vec<Decimal>> {
        let cells = Cells {
            len: rows.len(),
            cell: &|index| self.cell(rows[index] as usize, column),
            place: &|index| {
                format!(
                    "{}, column {}",
                    self.row_place(rows[index] as usize),
                    quoted(self.grid.cell(self.header, column))
                )
            },
            mark_elsewhere: &|| self.mark_shown(),
            delimiter: self.grid.delimiter,
        };
        cells.read(&self.options, warn)
    }
}

impl Source for Table {
    fn rows(&self) -> usize {
        self.rows
    }

    fn names(&self) -> Vec<String> {
        match self.name_column {
            Some(column) => self.cells(column).map(str::to_owned).collect(),
            None => (1..=self.rows).map(|row| format!("row {row}")).collect(),
        }
    }

    fn has_column(&self, name: &str) -> bool {
        self.grid.cells(self.header).any(|header| header == name)
    }

    fn take_warnings(&self) -> Vec<String> {
        Self::take_warnings(self)
    }

    fn texts(&self, name: &str) -> Result<Vec<Cow<'_, str>>> {
        Ok(self
            .cells(self.column(name).map_err(|error| error.at(&self.file))?)
            .map(Cow::from)
            .collect())
    }

    fn numbers(&self, name: &str, rows: &[u32]) -> Result<(String, Vec<Decimal>)> {
        let read = |column| {
            Ok((
                self.grid.cell(self.header, column).to_owned(),
                self.read_column(column, rows, &|w| self.warn(w))?,
            ))
        };
        self.column(name).and_then(read).map_err(|error| error.at(&self.file))
    }

    fn has_text(&self, name: &str, text: &str) -> Result<Vec<bool>> {
        let column = self.column(name).map_err(|error| error.at(&self.file))?;
        let (members, wanted): (Vec<bool>, _) =
            (self.cells(column).map(|cell| cell == text.trim()).collect(), loose(text));
        if let Some(row) =
            (0..self.rows).find(|&row| !members[row] && loose(self.cell(row, column)) == wanted)
        {
            let (place, cell) = (self.row_place(row), quoted(self.cell(row, column)));
            self.warn(format!(
                "{place}, column {}: {cell} is not counted as {}, since case and spacing matter",
                quoted(name),
                quoted(text)
            ));
        } else if !members.contains(&true) {
            self.warn(format!("no row has {} in column {}", quoted(text), quoted(name)));
        }
        Ok(members)
    }

    fn matrix(&self, name: &str) -> Result<&[Decimal]> {
        ensure!(
            !self.matrices.is_empty(),
            Invalid,
            "no matrix is named {}; give one with --matrix NAME=FILE",
            quoted(name)
        );
        let names: Vec<&str> = self.matrices.iter().map(|(name, _)| name.as_str()).collect();
        Ok(&self.matrices[find("matrix", name, &names)?[0]].1)
    }
}
