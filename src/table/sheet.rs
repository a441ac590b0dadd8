//! A table of items or of places, as the source of a search.

use super::cells::{Cells, Style};
use super::grid::Grid;
use super::matrix::{Key, Keys, Reading};
use super::numbers::{is_amount, is_currency, is_missing, is_number, mark_shown};
use super::workbook::{Rounded, UNSAVED, UNSAVED_ADVICE, unmarked};
use super::{File, Hidden, LastRow, Mark, Options, Which, layout};
use crate::error::{Error, Result, ensure, error};
use crate::search::Items;
use crate::search::language::data::names::Names;
use crate::search::language::data::source::{Column, MatrixUse, Numbers, Relation, Source, find};
use crate::text::{loose, quoted, visible};
use std::borrow::Cow;
use std::cell::RefCell;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

/// What a table's rows are.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Role {
    Items,
    Places,
}

/// A table of items, and any matrices over them. [`Items::from`] makes it searchable.
pub struct Table {
    file: String,
    pub(super) role: Role,
    pub(super) options: Options,
    /// What the table shares with its matrices.
    shared: Options,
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

/// The columns in use, as [`loose`] gives them.
fn wanted(options: &Options) -> Vec<String> {
    options.columns.iter().map(|name| loose(name)).collect()
}

impl From<Table> for Items {
    fn from(table: Table) -> Self {
        Self::over(Arc::new(table))
    }
}

impl Table {
    /// Finds the header and the rows. A column is read as numbers only when a search uses it.
    pub fn new(file: &File, options: &Options) -> Result<Self> {
        Self::lay_out(file, options, Role::Items)?.settled()
    }

    /// Finds the header. Every row below it is an item until the table is [`settled`](Self::settled).
    pub(super) fn lay_out(file: &File, shared: &Options, role: Role) -> Result<Self> {
        let options = file.options(shared);
        let warnings = RefCell::new(Vec::new());
        let warn = |warning| warnings.borrow_mut().push(format!("{}: {warning}", file.name));
        let in_file = |error: Error| error.at(&file.name);
        let (text, rounded) = file.text(&options, &warn).map_err(in_file)?;
        let (grid, header) =
            layout::read(&text, &options, &wanted(&options), role, &warn).map_err(in_file)?;
        Ok(Self {
            file: file.name.clone(),
            role,
            options,
            shared: shared.clone(),
            rows: (header + 1..grid.height()).collect(),
            grid,
            header,
            name_column: None,
            rounded,
            matrices: Vec::new(),
            warnings: warnings.into_inner().into(),
        })
    }

    /// Finds the column of names, and deals with the rows that are not items.
    pub(super) fn settled(mut self) -> Result<Self> {
        if self.options.last_row == Some(LastRow::Total) {
            self.rows.pop();
        }
        let settle = |table: &mut Self| {
            table.name_column = table.find_names()?;
            table.settle_totals(&wanted(&table.options))
        };
        settle(&mut self).map_err(|error| error.at(&self.file))?;
        Ok(self)
    }

    fn find_names(&self) -> Result<Option<usize>> {
        let Options { name, hints, .. } = &self.options;
        let named = name.as_ref().map(|name| self.column(name)).transpose()?;
        let hinted = || self.column(hints.name.as_ref()?).ok();
        let first_text = || (0..self.grid.width(self.header)).find(|&column| self.is_text(column));
        Ok(named.or_else(hinted).or_else(first_text))
    }

    /// The cells that are likely to be the rows' names, before the table is settled.
    pub(super) fn first_texts(&self) -> Vec<String> {
        let column = self.find_names().ok().flatten().or_else(|| self.numbering_column());
        column.into_iter().flat_map(|column| self.cells(column)).map(str::to_owned).collect()
    }

    /// Adds a matrix for `quad(name)`: bare numbers in the items' order, or with their names.
    pub fn add_matrix(&mut self, name: &str, file: &File) -> Result<()> {
        self.check_new(name)?;
        let matrix = self.read_matrix(name, file, None, None)?.numbers;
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

    /// The matrix is over the rows, or over these `labels`.
    fn read_matrix(
        &self,
        name: &str,
        file: &File,
        how: Option<MatrixUse>,
        labels: Option<&[String]>,
    ) -> Result<Relation> {
        let is_identifier =
            |column: usize| self.name_column == Some(column) || self.is_identifier(column);
        let mut columns = Vec::from_iter(0..self.grid.width(self.header));
        columns.sort_by_cached_key(|&column| {
            (self.name_column != Some(column), !is_identifier(column))
        });
        let key = &|index: usize| match labels {
            Some(labels) => Key {
                header: "",
                names: labels.iter().map(String::as_str).collect(),
                is_identifier: true,
            },
            None => Key {
                header: self.grid.cell(self.header, columns[index]),
                names: self.cells(columns[index]).collect(),
                is_identifier: is_identifier(columns[index]),
            },
        };
        let keys = match labels {
            Some(labels) => Keys { len: labels.len(), columns: 1, key },
            None => Keys { len: self.rows.len(), columns: columns.len(), key },
        };
        // A matrix's labels say which of its rows count, so it does not matter which are hidden.
        let shared = Options { hidden: Some(Hidden::Keep), ..self.shared.for_another(name) };
        let warn = &|warning| self.warnings().push(format!("{}: {warning}", file.name));
        let reading = Reading {
            name,
            keys,
            how,
            options: &file.options(&shared),
            mark: self.options.decimal,
            warn,
        };
        reading.read(file).map_err(|error| error.at(&file.name))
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

    pub(super) fn cells(&self, column: usize) -> impl Iterator<Item = &str> + Clone {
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

    fn raw_cells(&self, column: usize, rows: &[u32]) -> impl Iterator<Item = &str> + Clone {
        rows.iter().map(move |&row| self.grid.cell(self.rows[row as usize], column))
    }

    pub(super) fn read_column(
        &self,
        column: usize,
        rows: &[u32],
        warn: &dyn Fn(String),
    ) -> Result<Numbers> {
        let style = match Style::of(self.raw_cells(column, rows)) {
            // A few rows of any column of letters might pass for ticks.
            Style::Ticks { .. } | Style::Amounts => Style::of_words(self.cells(column)),
            durations => durations,
        };
        self.read_in(&style, column, rows, &[], warn)
    }

    /// The `gaps`, by index among the rows, are read as 0.
    fn read_in(
        &self,
        style: &Style,
        column: usize,
        rows: &[u32],
        gaps: &[bool],
        warn: &dyn Fn(String),
    ) -> Result<Numbers> {
        let cells = Cells {
            len: rows.len(),
            cell: &|index| match gaps.get(index) {
                Some(true) => "0",
                _ => self.grid.cell(self.rows[rows[index] as usize], column),
            },
            place: &|index| {
                let header = quoted(self.grid.cell(self.header, column));
                format!("{}, column {header}", self.row_place(rows[index] as usize))
            },
            mark_elsewhere: &|| self.mark_shown(),
            is_remark: &|index| self.is_remark(rows[index] as usize),
            delimiter: self.grid.delimiter,
        };
        cells.read(style, &self.options, warn)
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

    fn place_columns(&self, names: &[String], rows: &[u32]) -> Result<Vec<Relation>> {
        let read = || {
            let columns = names
                .iter()
                .map(|name| self.column(name).map(|column| self.amounts_beside(column)));
            let columns = columns.collect::<Result<Vec<_>>>()?;
            let style = Style::of(columns.iter().flat_map(|&column| self.raw_cells(column, rows)));
            let relation = |&column: &usize| {
                let gaps = Vec::from_iter(
                    self.raw_cells(column, rows).map(|cell| style.is_gap(cell, &self.options)),
                );
                let numbers =
                    self.read_in(&style, column, rows, &gaps, &|warning| self.warn(warning))?;
                Ok(Relation { numbers, gaps })
            };
            columns.iter().map(relation).collect::<Result<_>>()
        };
        read().map_err(|error| error.at(&self.file))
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

    fn relation(&self, name: &str, how: MatrixUse, labels: Option<&[String]>) -> Result<Relation> {
        match self.find_matrix(name)? {
            Ok(matrix) if labels.is_none() => Ok(matrix.clone().into()),
            Ok(_) => Err(error!(
                Invalid,
                "matrix {} is over the items; attach it to have it read over the places",
                quoted(name)
            )),
            Err(file) => self.read_matrix(name, file, Some(how), labels),
        }
    }
}
