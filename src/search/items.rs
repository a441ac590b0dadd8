//! The table that a search reads.

use super::Decimal;
use crate::error::{Result, ensure, error};
use crate::text::{loose, quoted};
use std::fmt::Display;

pub(crate) const MAX_ROWS: usize = 1_000_000;
pub(crate) const MAX_MATRIX_ROWS: usize = 2_000;

/// Gives a search the columns that its expressions name. A file's cells are only read as numbers
/// when they are asked for.
pub(crate) trait Source {
    fn rows(&self) -> usize;

    /// What to call each row.
    fn names(&self) -> Vec<String>;

    /// A column's own spelling of its name, and its values.
    fn numbers(&self, name: &str) -> Result<(String, Vec<Decimal>)>;

    /// Which rows have this text in the column.
    fn has_text(&self, name: &str, text: &str) -> Result<Vec<bool>>;

    /// A square matrix, row by row.
    fn matrix(&self, name: &str) -> Result<&[Decimal]>;
}

/// The indices of the headers that `name` means: those spelt so, or else those that differ from it
/// only in case and spacing. It is an error if there is none.
pub(crate) fn find(what: &str, name: &str, headers: &[&str]) -> Result<Vec<usize>> {
    let wanted = loose(name);
    let matching =
        |same: &dyn Fn(&str) -> bool| (0..headers.len()).filter(|&i| same(headers[i])).collect();
    let found: [Vec<usize>; 2] =
        [matching(&|header| header == name), matching(&|header| loose(header) == wanted)];
    found.into_iter().find(|found| !found.is_empty()).ok_or_else(|| {
        let known = || headers.iter().filter(|header| !header.is_empty());
        let short = |text: &str| text.chars().take(100).collect::<String>();
        let likeness = known()
            .map(|&header| (strsim::jaro_winkler(&short(&wanted), &short(&loose(header))), header));
        let hint = match likeness.max_by(|a, b| a.0.total_cmp(&b.0)) {
            Some((likeness, header)) if likeness > 0.8 => {
                format!("; did you mean {}?", quoted(header))
            }
            Some(_) => {
                let listed: Vec<String> = known().take(12).map(|header| quoted(header)).collect();
                format!(
                    "; there are {}{}",
                    listed.join(", "),
                    if known().count() > 12 { ", …" } else { "" }
                )
            }
            None => String::new(),
        };
        error!(Invalid, "no {what} is named {}{hint}", quoted(name))
    })
}

/// A table with a row for each item, and any square matrices over the items.
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct Items {
    rows: usize,
    numbers: Vec<(String, Vec<Decimal>)>,
    texts: Vec<(String, Vec<String>)>,
    matrices: Vec<(String, Vec<Decimal>)>,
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
    list: &mut Vec<(String, Vec<T>)>,
    name: &str,
    values: Vec<T>,
    expected: usize,
) -> Result<()> {
    let (found, shown) = (values.len(), quoted(name));
    ensure!(found == expected, Invalid, "{shown} has {found} values, not {expected}");
    ensure!(list.iter().all(|(other, _)| other != name), Invalid, "{shown} is given twice");
    list.push((name.to_owned(), values));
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

    /// Adds a column of numbers: integers, floats or decimal text.
    pub fn with_numbers<T: TryInto<Decimal, Error: Display>>(
        mut self,
        name: &str,
        values: impl IntoIterator<Item = T>,
    ) -> Result<Self> {
        let values = decimals(|row| format!("{}[{row}]", quoted(name)), values)?;
        add(&mut self.numbers, name, values, self.rows).map(|()| self)
    }

    /// Adds a column of text, for `count(name = "text")`.
    pub fn with_text(
        mut self,
        name: &str,
        values: impl IntoIterator<Item: Into<String>>,
    ) -> Result<Self> {
        add(&mut self.texts, name, values.into_iter().map(Into::into).collect(), self.rows)
            .map(|()| self)
    }

    /// Adds a matrix for `quad(name)`, given one row after another.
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

    fn names(&self) -> Vec<String> {
        Vec::new()
    }

    fn numbers(&self, name: &str) -> Result<(String, Vec<Decimal>)> {
        get("column of numbers", &self.numbers, name).cloned()
    }

    fn has_text(&self, name: &str, text: &str) -> Result<Vec<bool>> {
        Ok(get("column of text", &self.texts, name)?.1.iter().map(|cell| cell == text).collect())
    }

    fn matrix(&self, name: &str) -> Result<&[Decimal]> {
        Ok(&get("matrix", &self.matrices, name)?.1)
    }
}
