//! The items file, as the source of a search.

use super::cells::Cells;
use super::grid::Grid;
use super::numbers::{is_amount, is_currency, is_missing, is_number, mark_shown};
use super::workbook::{Rounded, UNSAVED, UNSAVED_ADVICE, unmarked};
use super::{File, Hidden, LastRow, Mark, Options, Which, layout, matrix};
use crate::error::{Result, ensure, error};
use crate::search::Items;
use crate::search::names::Names;
use crate::search::source::{Column, MatrixUse, Numbers, Source, find};
use crate::text::{loose, quoted, visible};
use std::borrow::Cow;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

/// A table of items, and any matrices over them. [`Items::from`] makes it searchable.
pub struct Table {
    file: String,
    pub(super) options: Options,
    pub(super) grid: Grid,
    /// The grid's row for the header, and for each item.
    pub(super) header: usize,
    pub(super) rows: Vec<usize>,
    pub(super) name_column: Option<usize>,
    rounded: Rounded,
    /// Each with its numbers, unless they are read when they are used.
    matrices: Vec<(String, Result<Numbers, File>)>,
    warnings: Mutex<Vec<String>>,
}

impl From<Table> for Items {
    fn from(table: Table) -> Self {
        Self::over(Arc::new(table))
    }
}

impl Table {
    /// Finds the header and the rows. A column is read as numbers only when a search uses it.
    pub fn new(file: &File, options: &Options) -> Result<Self> {
        Self::read(file, options).map_err(|error| error.at(&file.name))
    }

    fn read(file: &File, options: &Options) -> Result<Self> {
        let wanted: Vec<String> = options.columns.iter().map(|name| loose(name)).collect();
        let warnings = Mutex::new(Vec::new());
        let warn = |warning| {
            warnings
                .lock()
                .unwrap_or_else(PoisonError::into_inner)
                .push(format!("{}: {warning}", file.name))
        };
        let (text, rounded) = file.text(options, &warn)?;
        let (grid, header) = layout::read(&text, &file.settle(options), &wanted, &warn)?;
        let rows = (header + 1
            ..grid.height() - usize::from(options.last_row == Some(LastRow::Total)))
            .collect();
        let (file, options) = (file.name.clone(), options.clone());
        let mut table = Self {
            file,
            options,
            grid,
            header,
            rows,
            name_column: None,
            rounded,
            matrices: vec![],
            warnings,
        };
        table.name_column = match &table.options.name {
            Some(name) => Some(table.column(name)?),
            None => (0..table.grid.width(header)).find(|&column| table.is_text(column)),
        };
        table.settle_totals(&wanted).map(|()| table)
    }

    /// Adds a matrix for `quad(name)`: bare numbers in the items' order, or with their names.
    pub fn add_matrix(&mut self, name: &str, file: &File) -> Result<()> {
        self.check_new(name)?;
        let (matrix, _) = self.read_matrix(file, None, None)?;
        self.matrices.push((name.to_owned(), Ok(matrix)));
        Ok(())
    }

    /// Adds a matrix for a search of orderings, places or splits. It is read when that uses it, since the
    /// use decides whether cells may be empty, and whether it is labelled by the items or by the places.
    pub fn attach_matrix(&mut self, name: &str, file: File) -> Result<()> {
        self.check_new(name).map(|()| self.matrices.push((name.to_owned(), Err(file))))
    }

    fn check_new(&self, name: &str) -> Result<()> {
        ensure!(
            self.matrices.iter().all(|(other, _)| *other != name),
            Invalid,
            "matrix {} is given twice",
            quoted(name)
        );
        Ok(())
    }

    fn read_matrix(
        &self,
        file: &File,
        how: Option<MatrixUse>,
        labels: Option<&[String]>,
    ) -> Result<(Numbers, Vec<bool>)> {
        let columns = self
            .name_column
            .into_iter()
            .chain(0..self.grid.width(self.header))
            .filter(|_| labels.is_none());
        let names = labels
            .into_iter()
            .map(|labels| labels.iter().map(String::as_str).collect())
            .chain(columns.map(|column| self.cells(column).collect()));
        let warn = |warning| self.warnings().push(format!("{}: {warning}", file.name));
        let options = file.settle(&Options {
            sheet: None,
            hidden: Some(Hidden::Keep),
            ..self.options.clone()
        });
        matrix::read(
            file,
            labels.map_or(self.rows.len(), <[_]>::len),
            names,
            (&options, how),
            &warn,
        )
        .map_err(|error| error.at(&file.name))
    }

    fn find_matrix(&self, name: &str) -> Result<&Result<Numbers, File>> {
        ensure!(
            !self.matrices.is_empty(),
            Invalid,
            "no matrix is named {}; give one with --matrix NAME=FILE",
            quoted(name)
        );
        let names: Vec<&str> = self.matrices.iter().map(|(name, _)| name.as_str()).collect();
        Ok(&self.matrices[find("matrix", name, &names)?[0]].1)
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

    pub(super) fn warn(&self, warning: String) {
        self.warnings().push(format!("{}: {warning}", self.file));
    }

    pub(super) fn cell(&self, row: usize, column: usize) -> &str {
        unmarked(self.grid.cell(self.rows[row], column))
    }

    pub(super) fn cells(&self, column: usize) -> impl Iterator<Item = &str> {
        (0..self.rows.len()).map(move |row| self.cell(row, column))
    }

    pub(super) fn row_place(&self, row: usize) -> String {
        format!("row {} (line {})", row + 1, self.grid.line(self.rows[row]))
    }

    pub(super) fn is_text(&self, column: usize) -> bool {
        self.cells(column).any(|cell| {
            !is_number(cell)
                && !is_missing(cell)
                && !cell.trim_start_matches('-').eq_ignore_ascii_case("inf")
        })
    }

    pub(super) fn column(&self, name: &str) -> Result<usize> {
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

    /// Where a column's numbers are. Some reports put each currency under the header, and its amount
    /// beside it under none.
    fn amounts_beside(&self, column: usize) -> usize {
        let all = |column, test: fn(&str) -> bool| {
            self.cells(column).all(|cell| is_missing(cell) || test(cell))
                && self.cells(column).any(test)
        };
        let is_bare =
            |&other: &usize| self.grid.cell(self.header, other).is_empty() && all(other, is_amount);
        let neighbours = [column + 1].into_iter().chain(column.checked_sub(1));
        let Some(beside) = neighbours.filter(|_| all(column, is_currency)).find(is_bare) else {
            return column;
        };
        let mut currencies = self.cells(column).enumerate().filter(|(_, cell)| !is_missing(cell));
        if let Some((row, _)) =
            currencies.next().and_then(|first| currencies.find(|other| other.1 != first.1))
        {
            let name = quoted(self.grid.cell(self.header, column));
            self.warn(format!(
                "{}, column {name}: the currency changes, and is not converted",
                self.row_place(row)
            ));
        }
        beside
    }

    /// The decimal mark that the columns of numbers show, if they agree.
    fn mark_shown(&self) -> Option<Mark> {
        let numeric = (0..self.grid.width(self.header)).filter(|&column| !self.is_text(column));
        let mut marks = numeric.filter_map(|column| self.cells(column).find_map(mark_shown));
        marks.next().filter(|&first| marks.all(|mark| mark == first))
    }

    pub(super) fn read_column(
        &self,
        column: usize,
        rows: &[u32],
        warn: &dyn Fn(String),
    ) -> Result<Numbers> {
        let cells = Cells {
            len: rows.len(),
            cell: &|index| self.grid.cell(self.rows[rows[index] as usize], column),
            place: &|index| {
                format!(
                    "{}, column {}",
                    self.row_place(rows[index] as usize),
                    quoted(self.grid.cell(self.header, column))
                )
            },
            mark_elsewhere: &|| self.mark_shown(),
            is_remark: &|index| self.is_remark(rows[index] as usize),
            delimiter: self.grid.delimiter,
        };
        cells.read(&self.options, warn)
    }
}

impl Source for Table {
    fn rows(&self) -> usize {
        self.rows.len()
    }

    fn names(&self) -> Names {
        match self.name_column {
            Some(column) => self.cells(column).collect(),
            None => (1..=self.rows.len()).map(|row| format!("row {row}")).collect(),
        }
    }

    fn labels(&self) -> Option<Names> {
        Self::labels(self)
    }

    fn has_column(&self, name: &str) -> bool {
        self.grid.cells(self.header).any(|header| header == name)
    }

    fn take_warnings(&self) -> Vec<String> {
        Self::take_warnings(self)
    }

    fn texts(&self, name: &str) -> Result<Vec<Cow<'_, str>>> {
        let column = self.column(name).map_err(|error| error.at(&self.file))?;
        if let Some(row) = self.cells(column).position(|cell| cell == UNSAVED) {
            let (file, place) = (&self.file, self.row_place(row));
            return Err(error!(
                Invalid,
                "{file}: {place}, column {}: {UNSAVED_ADVICE}",
                quoted(name)
            ));
        }
        Ok(self.cells(column).map(visible).collect())
    }

    fn place(&self, row: usize) -> String {
        format!("{}: {}", self.file, self.row_place(row))
    }

    fn numbers(&self, name: &str, rows: &[u32]) -> Result<Column> {
        let read = |column| {
            let numbers = self.read_column(self.amounts_beside(column), rows, &|w| self.warn(w))?;
            Ok(Column { name: self.grid.cell(self.header, column).to_owned(), numbers })
        };
        self.column(name).and_then(read).map_err(|error| error.at(&self.file))
    }

    fn shown_rounded(&self, name: &str) -> Option<(usize, usize)> {
        let &(line, places) = self.rounded.get(&self.column(name).ok()?)?;
        Some((self.rows.iter().position(|&row| self.grid.line(row) == line)?, places))
    }

    fn has_text(&self, name: &str, text: &str) -> Result<Vec<bool>> {
        Ok(self.texts(name)?.into_iter().map(|cell| cell == visible(text.trim())).collect())
    }

    fn matrix(&self, name: &str) -> Result<&Numbers> {
        self.find_matrix(name)?.as_ref().map_err(|_| {
            error!(
                Invalid,
                "a search of selections needs matrix {} added, not attached",
                quoted(name)
            )
        })
    }

    fn relation(
        &self,
        name: &str,
        how: MatrixUse,
        labels: Option<&[String]>,
    ) -> Result<(Numbers, Vec<bool>)> {
        match self.find_matrix(name)? {
            Ok(matrix) if labels.is_none() => Ok((matrix.clone(), Vec::new())),
            Ok(_) => Err(error!(
                Invalid,
                "matrix {} is over the items; attach it to have it read over the places",
                quoted(name)
            )),
            Err(file) => self.read_matrix(file, Some(how), labels),
        }
    }
}
