//! Where a search gets its columns.

use super::names::Names;
use crate::error::{Result, error};
use crate::number::{Decimal, Value};
use crate::text::{loose, quoted};
use std::borrow::Cow;

pub(crate) const MAX_ROWS: usize = 1_000_000;
pub(crate) const MAX_MATRIX_ROWS: usize = 2_000;

/// Cells that are read alike: a column or a matrix.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Numbers {
    pub cells: Vec<Decimal>,
    /// What each is to be divided by. It is 1 but for durations, since a third of an hour is no decimal.
    pub divisor: u32,
    pub measure: Measure,
}

/// What the cells were written in.
#[derive(Clone, Debug, PartialEq)]
#[cfg_attr(not(feature = "table"), expect(dead_code))]
pub(crate) enum Measure {
    Plain,
    /// Yes and no, as 1 and 0.
    Ticks,
    /// A unit that stands beside each number, in one spelling.
    Named(String),
    /// Such as 1:02:03, with the unit that they are read in, and whether the user has said which.
    Duration {
        unit: &'static str,
        is_stated: bool,
    },
}

impl Measure {
    pub fn unit(&self) -> &str {
        match self {
            Self::Plain | Self::Ticks => "",
            Self::Named(unit) => unit,
            Self::Duration { unit, .. } => unit,
        }
    }
}

/// Numbers with gaps: a matrix of a placed search, or the column of a place.
pub(crate) struct Relation {
    pub numbers: Numbers,
    /// Whether each cell is empty or barred, and so forbids a step or a place. If none can be, it has no members.
    pub gaps: Vec<bool>,
}

impl From<Numbers> for Relation {
    fn from(numbers: Numbers) -> Self {
        Self { numbers, gaps: Vec::new() }
    }
}

impl Relation {
    pub fn get(&self, index: usize) -> Option<Value> {
        (self.gaps.get(index) != Some(&true)).then(|| self.numbers.value(index))
    }
}

impl From<Vec<Decimal>> for Numbers {
    fn from(cells: Vec<Decimal>) -> Self {
        Self { cells, divisor: 1, measure: Measure::Plain }
    }
}

impl Numbers {
    pub fn value(&self, index: usize) -> Value {
        match self.divisor {
            1 => self.cells[index].to_value(),
            divisor => self.cells[index].to_value().over(Value::whole(divisor)),
        }
    }

    pub fn values(&self) -> impl Iterator<Item = Value> {
        (0..self.cells.len()).map(|index| self.value(index))
    }
}

/// What a placed search reads a matrix for. Its diagonal may always be empty.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum MatrixUse {
    Pairs,
    /// One that is triangular is mirrored.
    Distances,
    /// The same, and any cell may be empty.
    Steps,
}

pub(crate) struct Column {
    /// As the table spells it.
    pub name: String,
    pub numbers: Numbers,
}

/// Gives a search the columns that its expressions name. A file's cells are only read as numbers
/// when they are asked for.
pub(crate) trait Source: Send + Sync {
    fn rows(&self) -> usize;

    /// What to call each row.
    fn names(&self) -> Names;

    /// Names that tell the rows apart, where those do not. Only those are in a fingerprint.
    fn labels(&self) -> Option<Names>;

    /// Whether a column is spelt exactly so.
    fn has_column(&self, name: &str) -> bool;

    /// What the reading has had to guess since the last call.
    fn take_warnings(&self) -> Vec<String>;

    /// How a message names a row.
    fn place(&self, row: usize) -> String;

    /// A column's numbers in these rows.
    fn numbers(&self, name: &str, rows: &[u32]) -> Result<Column>;

    /// The columns that are named as the places, in these rows. They are read alike, as one matrix is.
    fn place_columns(&self, names: &[String], rows: &[u32]) -> Result<Vec<Relation>>;

    /// A row whose cell a workbook shows with fewer decimal places than it has, and how many it shows.
    fn shown_rounded(&self, name: &str) -> Option<(usize, usize)>;

    /// A column's cells as text.
    fn texts(&self, name: &str) -> Result<Vec<Cow<'_, str>>>;

    /// Which rows have this text in the column.
    fn has_text(&self, name: &str, text: &str) -> Result<Vec<bool>>;

    /// A square matrix, row by row.
    fn matrix(&self, name: &str) -> Result<&Numbers>;

    /// The same for a placed search. It is over the rows, or over these labels.
    fn relation(&self, name: &str, how: MatrixUse, labels: Option<&[String]>) -> Result<Relation>;
}

/// The indices of the headers that `name` means: those spelt so, or else those that differ from it
/// only in case and spacing. It is an error if there is none.
pub(crate) fn find(what: &str, name: &str, headers: &[&str]) -> Result<Vec<usize>> {
    let wanted = loose(name);
    let matching =
        |same: &dyn Fn(&str) -> bool| (0..headers.len()).filter(|&i| same(headers[i])).collect();
    let spelt: Vec<usize> = matching(&|header| header == name);
    let found = if spelt.is_empty() { matching(&|header| loose(header) == wanted) } else { spelt };
    Some(found).filter(|found| !found.is_empty()).ok_or_else(|| {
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
