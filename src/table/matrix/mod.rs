//! Reads a matrix, in the order of the items.
//!
//! First its cells are *located*. The file is a [`square`], bare or with [`labels`] on either side, or it
//! is a from-to [`list`]. Either gives the cell of each pair of items, or none. Then the *gaps* are settled:
//! an empty half is filled from the other, an empty diagonal is 0, and any other gap forbids a step. What
//! is left is read as a column of the items is.

mod labels;
mod list;
mod square;
#[cfg(test)]
mod tests;

pub(super) use labels::{Key, Keys};

use super::cells::{Cells, Style};
use super::grid::Grid;
use super::marks::{is_barrier, truth};
use super::numbers::{is_amount, is_missing, is_number, plain};
use super::workbook::unmarked;
use super::{File, Mark, Options, Triangle, durations};
use crate::error::{Result, ensure, error};
use crate::search::language::data::source::{MAX_MATRIX_ROWS, MatrixUse, Numbers, Relation};
use crate::text::quoted;

const TRIANGLE_FLAGS: &str = "--triangle mirror copies the other half, as for a covariance or a distance, \
    and --triangle zeros takes it as 0, as for a QUBO";

/// Whether a cell holds a number, in any form that a column may have it.
fn is_quantity(cell: &str) -> bool {
    let cell = unmarked(cell);
    // A label such as 1A has no space.
    is_number(cell) || (cell.contains(' ') && is_amount(cell)) || durations::read(cell).is_some()
}

/// Whether a cell could be an entry of a matrix, and not a label.
fn is_entry(cell: &str) -> bool {
    is_quantity(cell) || is_missing(cell) || is_barrier(cell) || truth(cell).is_some()
}

/// Two items, by their rows among the items.
#[derive(Clone, Copy, PartialEq)]
struct Pair {
    from: usize,
    to: usize,
}

impl Pair {
    fn mirrored(self) -> Self {
        Self { from: self.to, to: self.from }
    }

    fn is_diagonal(self) -> bool {
        self.from == self.to
    }
}

/// Where the file has each pair.
trait Layout {
    /// The pair's text, which is empty if the file has no cell for it.
    fn cell(&self, pair: Pair) -> &str;

    /// How a message names the pair's cell.
    fn place(&self, pair: Pair) -> String;

    /// Whether the pair is in the half that a triangle might leave out: the upper one, or else the lower.
    fn is_in_half(&self, pair: Pair, is_upper: bool) -> bool;
}

/// How a matrix is to be read.
pub(super) struct Reading<'a> {
    /// What the expressions call it.
    pub name: &'a str,
    pub keys: Keys<'a>,
    /// `None` in a search of selections.
    pub how: Option<MatrixUse>,
    pub options: &'a Options,
    /// The decimal mark that the items are known to have.
    pub mark: Option<Mark>,
    pub warn: &'a dyn Fn(String),
}

impl Reading<'_> {
    pub fn read(&self, file: &File) -> Result<Relation> {
        let n = self.keys.len;
        ensure!(
            n <= MAX_MATRIX_ROWS,
            TooLarge,
            "a matrix of {n} items is past the limit of {MAX_MATRIX_ROWS}"
        );
        let (text, _) = file.text(self.options, self.warn)?;
        let score = |grid: &Grid| {
            let cells = (0..grid.height()).flat_map(|row| grid.cells(row));
            let weight = |cell: &str| if is_entry(cell) { 2 } else { -1 };
            cells.filter(|cell| !cell.is_empty()).map(weight).sum::<i64>()
        };
        // A comma may be a decimal mark and a space may part thousands, so a likely delimiter can be wrong.
        let mut refusal = None;
        for grid in Grid::readings(&text, self.options, b"\t;,| ", score) {
            let located =
                grid.as_ref().map_err(Clone::clone).and_then(|grid| Ok((grid, self.locate(grid)?)));
            match located {
                Ok((grid, layout)) => return self.entries(&*layout, grid.delimiter),
                Err(error) => _ = refusal.get_or_insert(error),
            }
        }
        Err(refusal.unwrap_or_else(|| error!(Invalid, "the file is empty")))
    }

    fn locate<'g>(&self, grid: &'g Grid) -> Result<Box<dyn Layout + 'g>> {
        if let Some(list) = list::by_names(grid, self) {
            return Ok(Box::new(list?));
        }
        match square::locate(grid, self) {
            Ok(square) => Ok(Box::new(square)),
            Err(error) => Ok(Box::new(list::by_numbers(grid, self).unwrap_or(Err(error))?)),
        }
    }

    fn pairs(&self) -> impl Iterator<Item = Pair> + Clone + use<> {
        let n = self.keys.len;
        (0..n).flat_map(move |from| (0..n).map(move |to| Pair { from, to }))
    }

    /// The half whose cells all pass `test`, if the other half has one that does not. It is whether that
    /// half is the upper, and how many cells of the other pass too.
    fn half_of(&self, layout: &dyn Layout, test: impl Fn(&str) -> bool) -> Option<(bool, usize)> {
        [true, false].into_iter().find_map(|is_upper| {
            let half = self.pairs().filter(|&pair| layout.is_in_half(pair, is_upper));
            half.clone().all(|pair| test(layout.cell(pair))).then_some(())?;
            let others = half.clone().filter(|pair| test(layout.cell(pair.mirrored()))).count();
            (others < half.count()).then_some((is_upper, others))
        })
    }

    /// Finds whether the matrix is a triangle, and what its other half holds.
    fn filling(&self, layout: &dyn Layout, style: &Style) -> Result<Filling> {
        let (options, n) = (self.options, self.keys.len);
        let is_distance = matches!(self.how, Some(MatrixUse::Steps | MatrixUse::Distances));
        let mut filling = Filling { triangle: options.triangle, half: None };
        if let Some((is_upper, gaps)) = self.half_of(layout, is_missing) {
            filling.half = Some(is_upper);
            if options.triangle.is_some() || style.has_blank_for_no() {
                return Ok(filling);
            } else if is_distance && gaps == 0 {
                filling.triangle = Some(Triangle::Mirror);
            } else if self.how == Some(MatrixUse::Steps) {
                (self.warn)("each pair is given one way at most, so no step goes the other way; --triangle mirror allows both ways".into());
            } else if gaps == 0 || options.empty_as.is_some() {
                ensure!(
                    options.empty_as.is_some(),
                    Invalid,
                    "the matrix is triangular; {TRIANGLE_FLAGS}"
                );
                (self.warn)(format!(
                    "the matrix is triangular, and --empty-as fills its empty half; {TRIANGLE_FLAGS}"
                ));
            }
        } else if let Some((is_upper, zeros)) = self.half_of(layout, is_zero) {
            filling.half = Some(is_upper);
            // A sparse half is more likely a list of what must come before what.
            if is_distance && options.triangle.is_none() && n > 2 && 4 * zeros < n * (n - 1) {
                (self.warn)(format!(
                    "one half of the matrix is all 0, and is read so; {TRIANGLE_FLAGS}"
                ));
            }
        }
        Ok(filling)
    }

    /// Whether the diagonal holds nothing, or one mark that says so.
    fn is_diagonal_struck_out(&self, layout: &dyn Layout) -> bool {
        let cell = |item| layout.cell(Pair { from: item, to: item });
        let is_void =
            |cell: &str| is_barrier(cell) || (is_missing(cell) && self.options.empty_as.is_none());
        self.keys.len > 1
            && (0..self.keys.len).all(|item| cell(item) == cell(0))
            && is_void(cell(0))
    }

    fn entries(&self, layout: &dyn Layout, delimiter: u8) -> Result<Relation> {
        let (options, n) = (self.options, self.keys.len);
        let is_struck_out = self.is_diagonal_struck_out(layout);
        let counts = |pair: &Pair| !(is_struck_out && pair.is_diagonal());
        let style = Style::of(self.pairs().filter(counts).map(|pair| layout.cell(pair)));
        let filling = self.filling(layout, &style)?;
        if is_struck_out && self.how.is_none() && !style.has_blank_for_no() {
            let mark = quoted(layout.cell(Pair { from: 0, to: 0 }));
            (self.warn)(format!("the diagonal has {mark} in place of numbers, and is read as 0"));
        }
        let source = |index: usize| filling.source(layout, Pair { from: index / n, to: index % n });
        let is_gap = |pair: Pair| {
            let may_be_gap = match pair.is_diagonal() {
                true => self.how.is_some(),
                false => self.how == Some(MatrixUse::Steps),
            };
            !counts(&pair) || (may_be_gap && style.is_gap(layout.cell(pair), options))
        };
        let cells = Cells {
            len: n * n,
            cell: &|index| {
                source(index).filter(|&pair| !is_gap(pair)).map_or("0", |pair| layout.cell(pair))
            },
            place: &|index| source(index).map_or(String::new(), |pair| layout.place(pair)),
            is_remark: &|_| false,
            mark_elsewhere: &|| self.mark,
            delimiter,
        };
        let numbers: Numbers = cells.read(&style, options, self.warn)?;
        let indices = 0..if self.how.is_some() { n * n } else { 0 };
        Ok(Relation {
            numbers,
            gaps: indices.map(|index| source(index).is_some_and(is_gap)).collect(),
        })
    }
}

fn is_zero(cell: &str) -> bool {
    let digits = || cell.replace([',', ':'], ".");
    cell == "0"
        || (cell.starts_with('0') && plain(&digits()).is_some_and(|number| number.mantissa == 0))
}

/// What stands in for the cells that a triangle leaves out.
struct Filling {
    triangle: Option<Triangle>,
    /// The half that is all missing or all 0, if one is: whether it is the upper.
    half: Option<bool>,
}

impl Filling {
    /// The pair whose cell gives this pair's value, or `None` if that is 0.
    fn source(&self, layout: &dyn Layout, pair: Pair) -> Option<Pair> {
        let is_left_out = || {
            self.half.is_some_and(|is_upper| layout.is_in_half(pair, is_upper))
                || (!pair.is_diagonal() && layout.cell(pair).is_empty())
        };
        match self.triangle {
            Some(Triangle::Mirror) if is_left_out() => Some(pair.mirrored()),
            Some(Triangle::Zeros) if is_left_out() => None,
            _ => Some(pair),
        }
    }
}
