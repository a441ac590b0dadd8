//! What the user may say about a file.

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
    /// The line of the items file, from 1, that holds the headers.
    pub header_line: Option<usize>,
    /// The number that an empty cell stands for. Without it, one is an error.
    pub empty_as: Option<Decimal>,
    /// Which of two columns with one name to use. Without it, using the name is an error.
    pub duplicate_columns: Option<Which>,
    /// What the last row is.
    pub last_row: Option<LastRow>,
    /// The column that names the items.
    pub name: Option<String>,
    /// The items file has no header, and its columns are called A, B, ….
    pub no_header: bool,
    /// A quotation mark is an ordinary character.
    pub no_quotes: bool,
    /// The encoding of a file that is not UTF-8 or marked, by any of its usual names.
    pub encoding: Option<String>,
    /// The sheet of the items' workbook. A matrix is always on its first.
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
