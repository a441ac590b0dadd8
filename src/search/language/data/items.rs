//! The table that a search reads.

use super::names::Names;
use super::source::{Column, MAX_MATRIX_ROWS, MatrixUse, Numbers, Relation, Source, find};
use crate::error::{Result, ensure, error};
use crate::number::{Decimal, Number};
use crate::text::{loose, quoted};
use std::borrow::Cow;
use std::fmt::{self, Display};
use std::panic::RefUnwindSafe;
use std::sync::Arc;

/// A table with a row for each item, and any square matrices over the items.
#[derive(Clone, Default)]
#[must_use]
pub struct Items {
    rows: usize,
    names: Names,
    numbers: Vec<(String, Vec<Decimal>)>,
    texts: Vec<(String, Vec<String>)>,
    matrices: Vec<(String, Numbers)>,
    /// Has the columns that are not among those.
    file: Option<Arc<dyn Source + RefUnwindSafe>>,
}

impl fmt::Debug for Items {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Items").field("rows", &self.rows).finish_non_exhaustive()
    }
}

fn decimals<T: TryInto<Decimal, Error: Display>>(
    place: impl Fn(usize) -> String,
    values: impl IntoIterator<Item = T>,
) -> Result<Vec<Decimal>> {
    let convert = |(i, value): (usize, T)| {
        value.try_into().map_err(|cause| error!(Invalid, "{}: {cause}", place(i)))
    };
    values.into_iter().enumerate().map(convert).collect()
}

fn add<T>(
    list: &mut Vec<(String, impl From<Vec<T>>)>,
    name: &str,
    values: Vec<T>,
    expected: usize,
) -> Result<()> {
    let found = values.len();
    let shown = quoted(name);
    ensure!(found == expected, Invalid, "{shown} has {found} values, not {expected}");
    ensure!(list.iter().all(|(other, _)| other != name), Invalid, "{shown} is given twice");
    list.push((name.to_owned(), values.into()));
    Ok(())
}

fn get<'a, T>(what: &str, list: &'a [(String, T)], name: &str) -> Result<&'a (String, T)> {
    let found = find(what, name, &list.iter().map(|(name, _)| name.as_str()).collect::<Vec<_>>())?;
    ensure!(found.len() == 1, Invalid, "more than one {what} could be {}", quoted(name));
    Ok(&list[found[0]])
}

impl Items {
    /// A table of this many rows, with no columns yet.
    pub fn new(rows: usize) -> Self {
        Self { rows, ..Self::default() }
    }

    /// A table with a row of each name, such as the [places](crate::search::Search::places) of a search.
    pub fn named(names: impl IntoIterator<Item: Into<String>>) -> Self {
        let names = Names::from_iter(names.into_iter().map(Into::<String>::into));
        let rows = names.iter().len();
        Self { rows, names, ..Self::default() }
    }

    #[cfg(feature = "table")]
    pub(crate) fn over(file: Arc<dyn Source + RefUnwindSafe>) -> Self {
        Self { rows: file.rows(), file: Some(file), ..Self::default() }
    }

    /// The file, if it is where to look for a name that may be in `own`.
    fn file_for<T>(
        &self,
        own: &[(String, T)],
        name: &str,
    ) -> Option<&(dyn Source + RefUnwindSafe)> {
        self.file.as_deref().filter(|_| own.iter().all(|(other, _)| loose(other) != loose(name)))
    }

    /// Adds a column of numbers: integers, floats or decimal text, or references to them.
    pub fn with_numbers<T: TryInto<Decimal, Error: Display>>(
        mut self,
        name: &str,
        values: impl IntoIterator<Item = T>,
    ) -> Result<Self> {
        let values = decimals(|row| format!("{}[{row}]", quoted(name)), values)?;
        add(&mut self.numbers, name, values, self.rows).map(|()| self)
    }

    /// Adds a column of text, for conditions, `per` and `fills`.
    pub fn with_text(
        mut self,
        name: &str,
        values: impl IntoIterator<Item: Into<String>>,
    ) -> Result<Self> {
        add(&mut self.texts, name, values.into_iter().map(Into::into).collect(), self.rows)
            .map(|()| self)
    }

    /// Adds a matrix for `quad(name)`, `step(name)` and the like, given one row after another.
    pub fn with_matrix<T: TryInto<Decimal, Error: Display>>(
        mut self,
        name: &str,
        values: impl IntoIterator<Item = T>,
    ) -> Result<Self> {
        let n = self.rows;
        ensure!(
            n <= MAX_MATRIX_ROWS,
            TooLarge,
            "a matrix of {n} rows is past the limit of {MAX_MATRIX_ROWS}"
        );
        let values =
            decimals(|i| format!("{}[{}][{}]", quoted(name), i / n.max(1), i % n.max(1)), values)?;
        add(&mut self.matrices, name, values, n * n).map(|()| self)
    }
}

impl Source for Items {
    fn rows(&self) -> usize {
        self.rows
    }

    fn names(&self) -> Names {
        self.file.as_ref().map_or_else(|| self.names.clone(), |file| file.names())
    }

    fn labels(&self) -> Option<Names> {
        self.file.as_ref()?.labels()
    }

    fn has_column(&self, name: &str) -> bool {
        self.numbers.iter().any(|(other, _)| other == name)
            || self.file.iter().any(|file| file.has_column(name))
    }

    fn take_warnings(&self) -> Vec<String> {
        self.file.as_ref().map_or(Vec::new(), |file| file.take_warnings())
    }

    fn place(&self, row: usize) -> String {
        self.file.as_ref().map_or_else(|| format!("row {}", row + 1), |file| file.place(row))
    }

    fn shown_rounded(&self, name: &str) -> Option<(usize, usize)> {
        self.file_for(&self.numbers, name)?.shown_rounded(name)
    }

    fn numbers(&self, name: &str, rows: &[u32]) -> Result<Column> {
        if let Some(file) = self.file_for(&self.numbers, name) {
            return file.numbers(name, rows);
        }
        let (name, values) = get("column of numbers", &self.numbers, name)?;
        let cells = Vec::from_iter(rows.iter().map(|&row| values[row as usize]));
        Ok(Column { name: name.clone(), numbers: cells.into() })
    }

    fn place_columns(&self, names: &[String], rows: &[u32]) -> Result<Vec<Relation>> {
        let is_filed = |name: &String| self.file_for(&self.numbers, name).is_some();
        let filed = Vec::from_iter(names.iter().filter(|name| is_filed(name)).cloned());
        let filed = self.file.as_ref().map(|file| file.place_columns(&filed, rows)).transpose()?;
        let mut filed = filed.into_iter().flatten();
        let column = |name: &String| match is_filed(name).then(|| filed.next()).flatten() {
            Some(column) => Ok(column),
            None => self.numbers(name, rows).map(|column| column.numbers.into()),
        };
        names.iter().map(column).collect()
    }

    fn texts(&self, name: &str) -> Result<Vec<Cow<'_, str>>> {
        let cells = get("column of text", &self.texts, name)
            .map(|(_, cells)| cells.iter().map(Cow::from).collect());
        cells.or_else(|error| match (get("", &self.numbers, name), &self.file) {
            (Ok((_, values)), _) => {
                Ok(values.iter().map(|value| Number(value.to_value()).to_string().into()).collect())
            }
            (_, Some(file)) => file.texts(name),
            _ => Err(error),
        })
    }

    fn has_text(&self, name: &str, text: &str) -> Result<Vec<bool>> {
        match self.file_for(&self.texts, name) {
            Some(file) => file.has_text(name, text),
            None => Ok(get("column of text", &self.texts, name)?
                .1
                .iter()
                .map(|cell| cell == text)
                .collect()),
        }
    }

    fn relation(&self, name: &str, how: MatrixUse, labels: Option<&[String]>) -> Result<Relation> {
        if let Some(file) = self.file_for(&self.matrices, name) {
            return file.relation(name, how, labels);
        }
        let matrix = self.matrix(name)?;
        ensure!(
            labels.is_none(),
            Invalid,
            "matrix {} is over the items; give the one between places to the table of places",
            quoted(name)
        );
        Ok(matrix.clone().into())
    }

    fn matrix(&self, name: &str) -> Result<&Numbers> {
        match self.file_for(&self.matrices, name) {
            Some(file) => file.matrix(name),
            None => Ok(&get("matrix", &self.matrices, name)?.1),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn any_kind_of_number_makes_the_same_column() -> Result<()> {
        let bytes = [1u8, 20];
        let floats = vec![1.0f32, 20.0];
        let texts = ["1".to_owned(), "2e1".to_owned()];
        let items = Items::new(2)
            .with_numbers("a", bytes.iter())?
            .with_numbers("b", &floats)?
            .with_numbers("c", [1usize, 20])?;
        let items = items
            .with_numbers("d", texts.iter())?
            .with_numbers("e", texts)?
            .with_numbers("f", [1i128, 20])?;
        assert!(items.numbers.iter().all(|(_, column)| *column == [1.into(), 20.into()]));
        assert_eq!(crate::search::Search::new(&items).choose(1).space()?, 2u32.into());
        assert!(items.with_numbers("g", [u128::MAX, 0]).is_err());
        Ok(())
    }
}
