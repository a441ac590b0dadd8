//! What the user may say about a file.

use crate::escape::printable;
use crate::number::Decimal;

/// How to read a table. What is left as `None` is found from the file.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Options {
    /// The columns that will be used, which help to tell the header from a title above it.
    /// [`search::columns_in`](crate::search::columns_in) finds those of an expression.
    pub columns: Vec<String>,
    /// What separates the cells.
    pub delimiter: Option<u8>,
    /// The decimal mark.
    pub decimal: Option<Mark>,
    /// The line, from 1, that holds the headers.
    pub header_line: Option<usize>,
    /// The number that an empty cell stands for. Without it, one is an error.
    pub empty_as: Option<Decimal>,
    /// Which of two columns with one name to use. Without it, using the name is an error.
    pub duplicate_columns: Option<Which>,
    /// What the last row is.
    pub last_row: Option<LastRow>,
    /// The column that names the items.
    pub name: Option<String>,
    /// The file has no header, and its columns are called A, B, ….
    pub no_header: bool,
    /// A quotation mark is an ordinary character.
    pub no_quotes: bool,
    /// The encoding of a file that is not UTF-8 or marked, by any of its usual names.
    pub encoding: Option<String>,
    /// The sheet of a workbook.
    pub sheet: Option<String>,
    /// What to do with a report's totals, headings and footers.
    pub totals: Option<Totals>,
    /// Whether an amount marked CR is negative, and one marked DR positive; or the other way round.
    pub credit_is_negative: Option<bool>,
    /// What the empty half of a triangular matrix holds.
    pub triangle: Option<Triangle>,
    /// The unit of the first field in `12:30`, and of the number that any duration is read as.
    pub durations: Option<TimeUnit>,
    /// What to do with the rows that a workbook hides. Without it, they are kept with a warning.
    pub hidden: Option<Hidden>,
    /// Whose a number is that a workbook merges down several rows. Without it, using one is an error.
    pub merged: Option<Merged>,
    /// Unless the file is that of the items: what `--read` calls it.
    pub(super) scope: Option<String>,
    pub(super) hints: Hints,
}

/// What was said of the items. Another file follows it only where that fits.
#[derive(Clone, Debug, Default)]
pub(super) struct Hints {
    pub delimiter: Option<u8>,
    pub no_header: bool,
    pub name: Option<String>,
}

impl Options {
    /// What the items' options say of the places or of a matrix.
    pub(super) fn for_another(&self, scope: &str) -> Self {
        Self {
            columns: Vec::new(),
            delimiter: None,
            header_line: None,
            last_row: self.last_row.filter(|&last| last == LastRow::Item),
            name: None,
            no_header: false,
            sheet: None,
            scope: Some(scope.to_owned()),
            hints: Hints {
                delimiter: self.delimiter,
                no_header: self.no_header,
                name: self.name.clone(),
            },
            ..self.clone()
        }
    }

    /// These options, and the `shared` ones wherever these say nothing.
    pub(super) fn over(self, shared: &Self) -> Self {
        let shared = shared.clone();
        Self {
            columns: [self.columns, shared.columns].concat(),
            delimiter: self.delimiter.or(shared.delimiter),
            decimal: self.decimal.or(shared.decimal),
            header_line: self.header_line.or(shared.header_line),
            empty_as: self.empty_as.or(shared.empty_as),
            duplicate_columns: self.duplicate_columns.or(shared.duplicate_columns),
            last_row: self.last_row.or(shared.last_row),
            name: self.name.or(shared.name),
            no_header: self.no_header || shared.no_header,
            no_quotes: self.no_quotes || shared.no_quotes,
            encoding: self.encoding.or(shared.encoding),
            sheet: self.sheet.or(shared.sheet),
            totals: self.totals.or(shared.totals),
            credit_is_negative: self.credit_is_negative.or(shared.credit_is_negative),
            triangle: self.triangle.or(shared.triangle),
            durations: self.durations.or(shared.durations),
            hidden: self.hidden.or(shared.hidden),
            merged: self.merged.or(shared.merged),
            ..shared
        }
    }

    /// How a message spells a flag, such as `sheet NAME`, so that it applies to this file.
    pub(super) fn flag(&self, flag: &str) -> String {
        match &self.scope {
            Some(scope) => format!("--read {}:{}", printable(scope), flag.replacen(' ', "=", 1)),
            None => format!("--{flag}"),
        }
    }
}

/// A unit of time.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum TimeUnit {
    /// `1:30:00` is 1.5.
    Hours,
    /// `1:30:00` is 90.
    Minutes,
    /// `1:30:00` is 5,400.
    Seconds,
}

/// What to do with the rows that a workbook hides, by a filter or by hand.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Hidden {
    /// Take them as items.
    Keep,
    /// Leave them out.
    Drop,
}

/// Whose a number is that a workbook merges down several rows. Merged text is always each row's.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Merged {
    /// Each row has it.
    Each,
    /// The first row has it, and the others have 0.
    First,
}

/// A decimal mark.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Mark {
    /// 1,234.5
    Point,
    /// 1.234,5
    Comma,
}

/// One of several.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Which {
    /// The leftmost.
    First,
    /// The rightmost.
    Last,
}

/// What a table's last row is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum LastRow {
    /// An item like the others.
    Item,
    /// A total, to be left out.
    Total,
}

/// What to do with the rows of a report that are not items.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Totals {
    /// Take every row as an item.
    Keep,
    /// Leave out the rows that are called totals, and those that are one cell of text.
    Drop,
}

/// What the empty half of a triangular matrix holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Triangle {
    /// The same as the other half, as in a covariance.
    Mirror,
    /// Zeros, as in a QUBO.
    Zeros,
}
