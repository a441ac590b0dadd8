//! A matrix that is written as a square, or as a triangle of one.
//!
//! A *frame* says which row has the labels across the top, and which column those down the side; either may
//! be absent. Names show where they are. Labels that are numbers look like entries, so each way of taking
//! the first row and column is tried, and the size decides.
//!
//! ```text
//!       A   B   C            A   B           12  31
//!   A   0  12  31        B  12               53
//!   B  12   0  53        C  31  53
//!   C  31  53   0
//! ```
//!
//! All three are one matrix. The second has no diagonal, so its top lacks one name and its side another.
//! The third has lost its blanks, so its rows are pushed to the right.

use super::labels::{Axis, first_counted};
use super::{Layout, Pair, Reading, is_entry, is_quantity};
use crate::error::{Error, Result, ensure, error};
use crate::table::grid::{Grid, SAMPLE};
use crate::table::numbers::is_missing;
use crate::text::{loose, quoted};
use std::cmp::Reverse;
use std::collections::HashSet;
use std::ops::Range;

pub(super) struct Square<'a> {
    grid: &'a Grid,
    /// By item: its row of the grid, and its column.
    down: Vec<Option<usize>>,
    along: Vec<Option<usize>>,
    /// By item: the blanks that its row has lost at its start.
    shifts: Vec<usize>,
    /// The first row and the first column of entries.
    corner: (usize, usize),
    /// By item: how far down the triangle it is.
    ranks: Vec<usize>,
}

impl Square<'_> {
    fn position(&self, Pair { from, to }: Pair) -> Option<(usize, usize)> {
        let column = self.along[to]?.checked_sub(self.shifts[from])?;
        self.down[from].zip(Some(column).filter(|&column| column >= self.corner.1))
    }
}

impl Layout for Square<'_> {
    fn cell(&self, pair: Pair) -> &str {
        self.position(pair).map_or("", |(row, column)| self.grid.cell(row, column))
    }

    fn place(&self, pair: Pair) -> String {
        match self.position(pair) {
            Some((row, column)) => {
                let (line, (top, left)) = (self.grid.line(row), self.corner);
                format!("row {} (line {line}), column {}", row + 1 - top, column + 1 - left)
            }
            None => format!("from item {} to item {}", pair.from + 1, pair.to + 1),
        }
    }

    fn is_in_half(&self, Pair { from, to }: Pair, is_upper: bool) -> bool {
        from != to && (self.ranks[from] < self.ranks[to]) == is_upper
    }
}

#[derive(Clone)]
struct Frame<'a> {
    grid: &'a Grid,
    top: Option<usize>,
    side: Option<usize>,
    /// The rows of entries.
    rows: Range<usize>,
    /// The empty columns to the left of everything.
    margin: usize,
}

pub(super) fn locate<'a>(grid: &'a Grid, reading: &Reading) -> Result<Square<'a>> {
    let frames = frames(grid, reading)?;
    // Numbers that label both sides are no accident, even if the whole has the size of a bare matrix.
    let has_both = |frame: &&Frame| frame.top.is_some() && frame.side.is_some();
    let are_numbers = |frame: &&Frame| frame.top.is_some_and(|top| has_entries(grid, top));
    let likeliest = frames.iter().filter(has_both).find(are_numbers);
    let mut found = likeliest.and_then(|frame| frame.square(reading).ok());
    let mut refusal = None;
    for frame in &frames {
        if found.is_none() {
            found = frame.square(reading).map_err(|error| _ = refusal.get_or_insert(error)).ok();
        }
    }
    let (square, doubts) = found.ok_or_else(|| refusal.expect("there is a frame"))?;
    doubts.into_iter().for_each(reading.warn);
    Ok(square)
}

/// Of these rows or columns, the first with the most different `words`, if it has enough to be labels.
fn most_named<'a, Line: Iterator<Item = &'a str>>(
    lines: impl Iterator<Item = (usize, Line)>,
    words: &HashSet<String>,
    n: usize,
) -> Option<usize> {
    let named = |cells: Line| {
        let names =
            cells.filter(|cell| !is_quantity(cell)).map(loose).filter(|cell| words.contains(cell));
        HashSet::<String>::from_iter(names).len()
    };
    let (count, Reverse(line)) = lines.map(|(line, cells)| (named(cells), Reverse(line))).max()?;
    (count >= n.div_ceil(2).max(2).min(n.max(1))).then_some(line)
}

/// Whether a row has entries, and is no title, header or footer.
fn has_entries(grid: &Grid, row: usize) -> bool {
    let mut filled = grid.cells(row).filter(|cell| !cell.is_empty());
    let Some(first) = filled.next() else { return false };
    let (entries, others): (Vec<_>, Vec<_>) = filled.partition(|cell| is_entry(cell));
    match is_entry(first) {
        true => entries.len() + 1 >= others.len(),
        false => {
            entries.len() > others.len() + 1
                || (others.is_empty() && first_counted(&[first]).is_some())
        }
    }
}

/// The ways to frame the grid that are worth trying, with the fewest labels first.
fn frames<'a>(grid: &'a Grid, reading: &Reading) -> Result<Vec<Frame<'a>>> {
    let (n, words, options) = (reading.keys.len, reading.keys.words(), reading.options);
    let named_top = match options.header_line {
        Some(line) => Some(grid.row_at(line)?),
        None if options.no_header => None,
        None => {
            let rows =
                (0..grid.height().saturating_sub(1).min(SAMPLE)).map(|row| (row, grid.cells(row)));
            most_named(rows, &words, n)
        }
    };
    let below = named_top.map_or(0, |top| top + 1)..grid.height();
    let columns = 0..below.clone().take(SAMPLE).map(|row| grid.width(row)).max().unwrap_or(0);
    let has_text = |&column: &usize| {
        let mut cells = below.clone().take(SAMPLE).map(|row| grid.cell(row, column));
        cells.any(|cell| !is_quantity(cell) && words.contains(&loose(cell)))
    };
    let columns = columns.filter(|column| *column == 0 || has_text(column));
    let named_side = most_named(
        columns.map(|column| (column, below.clone().map(move |row| grid.cell(row, column)))),
        &words,
        n,
    );

    let is_body = |&row: &usize| {
        has_entries(grid, row)
            || named_side.is_some_and(|side| words.contains(&loose(grid.cell(row, side))))
    };
    let (Some(first), Some(last)) = (below.clone().find(is_body), below.clone().rfind(is_body))
    else {
        ensure!(n > 0 || grid.height() > 1, Invalid, "the file is empty");
        return Err(match below.start < grid.height() {
            true => error!(
                Invalid,
                "no line has a row of numbers, from line {} on; {} sets what separates them",
                grid.line(below.start),
                options.flag("delimiter CHAR")
            ),
            false => error!(Invalid, "the file has no numbers"),
        });
    };
    let is_header = |&row: &usize| {
        let labels = Vec::from_iter(grid.cells(row).filter(|cell| !cell.is_empty()));
        let is_full = labels.len() >= n.min(3).max(n.saturating_sub(1));
        !options.no_header && (is_full || first_counted(&labels).is_some())
    };
    let text_top = named_top.or(first.checked_sub(1).filter(is_header));
    let indent = |row: usize| grid.cells(row).take_while(|cell| cell.is_empty()).count();
    let width = (first..=last).map(|row| grid.width(row)).max().unwrap_or(0);
    let margin = (first..=last).map(indent).min().unwrap_or(0).min(width.saturating_sub(n));
    let has_text_side = (first..=last).filter(|&row| !is_entry(grid.cell(row, margin))).count() * 2
        > last - first + 1;
    let text_side = named_side.or(has_text_side.then_some(margin));

    let tops = match text_top {
        None if !options.no_header => vec![None, Some(first)],
        known => vec![known],
    };
    let sides = text_side.map_or(vec![None, Some(margin)], |side| vec![Some(side)]);
    let frame = |top: Option<usize>, side| {
        let rows = first + usize::from(top == Some(first))..last + 1;
        Frame { grid, top, side, rows, margin }
    };
    Ok(tops.iter().flat_map(|&top| sides.iter().map(move |&side| frame(top, side))).collect())
}

impl<'a> Frame<'a> {
    /// The first column that may have entries.
    fn left(&self) -> usize {
        self.side.map_or(self.margin, |side| side + 1)
    }

    /// A row's columns from its first entry to its last, leaving out those that say that there is none.
    fn run(&self, row: usize) -> Range<usize> {
        let mut filled = (self.left()..self.grid.len(row))
            .filter(|&column| !is_missing(self.grid.cell(row, column)));
        let first = filled.next();
        first.map_or(self.left()..self.left(), |first| {
            first..filled.next_back().unwrap_or(first) + 1
        })
    }

    /// The column after the last that is not empty.
    fn right(&self) -> usize {
        self.rows.clone().map(|row| self.grid.width(row)).max().unwrap_or(0).max(self.left())
    }

    /// Whether each row has one entry fewer than the one before, down to one or none.
    fn narrows(&self) -> bool {
        let lengths = Vec::from_iter(self.rows.clone().map(|row| self.run(row).len()));
        lengths.last().is_some_and(|&last| last <= 1)
            && lengths.windows(2).all(|pair| pair[0] == pair[1] + 1)
    }

    /// Whether each row has one entry more than the one before, from one or none.
    fn widens(&self) -> bool {
        let lengths = Vec::from_iter(self.rows.clone().map(|row| self.run(row).len()));
        lengths.first().is_some_and(|&first| first <= 1)
            && lengths.windows(2).all(|pair| pair[0] + 1 == pair[1])
    }

    /// Whether it is an upper triangle whose rows have lost their first blanks. A small square whose gaps
    /// happen to have that shape still has its delimiters.
    fn is_pushed_left(&self) -> bool {
        let is_ragged = self.grid.len(self.rows.end - 1) < self.grid.len(self.rows.start);
        self.narrows() && (is_ragged || self.rows.len() >= 5)
    }

    fn side_labels(&self) -> Option<Vec<&'a str>> {
        self.side.map(|side| self.rows.clone().map(|row| self.grid.cell(row, side)).collect())
    }

    /// The labels across the top, and the column of each.
    fn top_labels(&self, words: &HashSet<String>) -> Option<(Vec<&'a str>, Vec<usize>)> {
        let (grid, top) = (self.grid, self.top?);
        // R leaves out the corner, so the first label stands over the side.
        let lacks_corner = self.side.is_some_and(|side| {
            let corner = loose(grid.cell(top, side));
            let is_label = words.contains(&corner)
                || self.rows.clone().any(|row| loose(grid.cell(row, side)) == corner)
                || (grid.filled(top) == self.rows.len()
                    && first_counted(&Vec::from_iter(grid.cells(top))).is_some())
                || (grid.width(top) < self.right() && grid.delimiter == b' ');
            !corner.is_empty()
                && is_label
                && grid.cells(top).filter(|cell| loose(cell) == corner).count() == 1
        });
        let filled = (0..grid.width(top)).filter(|&column| !grid.cell(top, column).is_empty());
        let columns = filled.filter(|&column| lacks_corner || Some(column) != self.side);
        Some(
            columns
                .map(|column| (grid.cell(top, column), column + usize::from(lacks_corner)))
                .unzip(),
        )
    }

    fn wrong_size(&self, n: usize) -> Error {
        let (grid, rows) = (self.grid, self.rows.clone());
        let width = |row: usize| grid.width(row).saturating_sub(self.left());
        if let Some(row) = rows.clone().find(|&row| !has_entries(grid, row)) {
            let text = quoted(grid.cells(row).find(|cell| !is_entry(cell)).unwrap_or(""));
            return error!(
                Invalid,
                "line {} has {text} among the rows of the matrix",
                grid.line(row)
            );
        }
        let odd = rows.clone().find(|&row| width(row) != n).filter(|_| rows.len() == n);
        if let Some(row) = odd {
            return error!(
                Invalid,
                "line {} has {} entries, but {n} items need {n}",
                grid.line(row),
                width(row)
            );
        }
        let (first, last) = (grid.line(rows.start.min(rows.end - 1)), grid.line(rows.end - 1));
        let size = format!("{} × {}", rows.len(), self.right() - self.left());
        error!(
            Invalid,
            "the matrix on lines {first} to {last} is {size}, but {n} items need {n} × {n}"
        )
    }

    /// The square, and what is doubtful about it.
    fn square(&self, reading: &Reading) -> Result<(Square<'a>, Vec<String>)> {
        let keys = &reading.keys;
        ensure!(!self.rows.is_empty(), Invalid, "the file has labels, but no numbers under them");
        let (top, side) = (self.top_labels(&keys.words()), self.side_labels());
        let axis =
            |labels: &[&str], what| keys.axis(labels, 0).ok_or_else(|| keys.mismatch(labels, what));
        let (square, axes) = match (&top, &side) {
            (Some((labels, columns)), Some(side)) => {
                let both = match self.without_diagonal(reading) {
                    Some(both) => both,
                    None => [axis(labels, "column")?, axis(side, "row")?],
                };
                (self.labelled(&both, columns)?, Vec::from(both))
            }
            (Some((labels, _)), None) | (None, Some(labels)) => {
                let only = axis(labels, if side.is_some() { "row" } else { "column" })?;
                ensure!(
                    labels.len() == keys.len,
                    Invalid,
                    "a matrix with more rows or columns than there are items needs labels on both sides"
                );
                (
                    self.unlabelled(Vec::from_iter(only.labels.iter().flatten().copied()))?,
                    vec![only],
                )
            }
            (None, None) => (self.unlabelled((0..keys.len).collect())?, Vec::new()),
        };
        let mut doubts = Vec::from_iter(axes.into_iter().find_map(|axis| axis.doubt));
        if let Some((top, side)) = self.top.zip(self.side)
            && self.rows.start == top + 1
            && top_has_corner(self.grid, top, side, keys.len)
        {
            doubts.push("the matrix has a row and a column more than there are items, and its first ones are read as labels; empty its first cell if they are".into());
        }
        doubts.extend(self.labels_as_entries());
        doubts.extend(self.short_row(&square)?);
        Ok((square, doubts))
    }

    /// The top and the side of a triangle with no diagonal, as R prints distances and an atlas does.
    fn without_diagonal(&self, reading: &Reading) -> Option<[Axis; 2]> {
        let (top, side) =
            (&self.top_labels(&reading.keys.words())?.0[..], &self.side_labels()?[..]);
        let is_lower = self.widens();
        let is_triangle = (is_lower || self.narrows()) && top.len() == side.len();
        (is_triangle && self.rows.clone().all(|row| !self.run(row).is_empty())).then_some(())?;
        let (early, late) = if is_lower { (top, side) } else { (side, top) };
        // One side is the other, less its first label and with one more at its end.
        let is_staggered = early[1..].iter().zip(late).all(|(a, b)| loose(a) == loose(b));
        let all = [early, &late[late.len() - 1..]].concat();
        let whole = is_staggered.then(|| reading.keys.axis(&all, 0)).flatten()?;
        let part = |skipped: usize| {
            let own = |label: &Option<usize>| label.and_then(|label| label.checked_sub(skipped));
            let labels =
                whole.labels.iter().map(|label| own(label).filter(|&label| label < top.len()));
            Axis { labels: labels.collect(), only_counts: false, doubt: whole.doubt.clone() }
        };
        Some(if is_lower { [part(0), part(1)] } else { [part(1), part(0)] })
    }

    /// With labels on both sides, each in an order of its own.
    fn labelled(&self, [top, side]: &[Axis; 2], columns: &[usize]) -> Result<Square<'a>> {
        let right = columns.last().map_or(0, |last| last + 1).max(self.left());
        if let Some(row) = self.rows.clone().find(|&row| self.grid.width(row) > right) {
            let line = self.grid.line(row);
            return Err(error!(
                Invalid,
                "line {line} has more cells than there are labels above it"
            ));
        }
        // A side that only counts is in the order of the other.
        let rows = if side.only_counts && columns.len() == top.labels.len() { top } else { side };
        let across =
            if top.only_counts && self.rows.len() == side.labels.len() { side } else { top };
        let down =
            Vec::from_iter(rows.labels.iter().map(|label| label.map(|row| self.rows.start + row)));
        let along =
            Vec::from_iter(across.labels.iter().map(|label| label.map(|index| columns[index])));
        let is_pushed_left = self.is_pushed_left();
        let shift = |row: &Option<usize>| {
            row.filter(|_| is_pushed_left).map_or(0, |row| right - self.run(row).end)
        };
        // The item with no row is the first of a lower triangle, and the last of an upper.
        let rowless = if self.widens() { 0 } else { usize::MAX };
        let ranks = down.iter().map(|row| row.map_or(rowless, |row| row + 1)).collect();
        let corner = (self.rows.start, columns.first().copied().unwrap_or(0).min(self.left()));
        Ok(Square {
            grid: self.grid,
            shifts: down.iter().map(shift).collect(),
            down,
            along,
            corner,
            ranks,
        })
    }

    /// With rows and columns in one order. `ranks` has each item's place in that.
    fn unlabelled(&self, ranks: Vec<usize>) -> Result<Square<'a>> {
        let (n, first_row) = (ranks.len(), self.rows.start);
        let longest = self.rows.clone().map(|row| self.run(row).len()).max().unwrap_or(0);
        let (is_lower, is_upper) = (self.widens(), self.narrows());
        let lacks_diagonal = (is_lower || is_upper) && longest + 1 == n && n > 1;
        let ends_in_zero = |row: usize| {
            let run = self.run(row);
            run.is_empty()
                || self.grid.cell(row, if is_lower { run.end - 1 } else { run.start }) == "0"
        };
        // A triangle with its diagonal, for one item fewer, has the same shape. Its zeros give it away.
        let lacks_diagonal = lacks_diagonal && !self.rows.clone().all(ends_in_zero);
        let is_square = self.rows.len() == n && self.right() - self.left() == n;
        let is_triangle = lacks_diagonal && self.rows.len() <= n;
        if !is_square && !is_triangle {
            return Err(self.wrong_size(n));
        }
        let rowless = usize::from(is_lower && self.rows.len() < n);
        let down = |&rank: &usize| {
            rank.checked_sub(rowless)
                .map(|row| first_row + row)
                .filter(|row| self.rows.contains(row))
        };
        let down = Vec::from_iter(ranks.iter().map(down));
        let is_right_aligned = !is_lower && is_upper && (lacks_diagonal || self.is_pushed_left());
        let right = match is_right_aligned {
            true => self.run(first_row).end,
            false => self.left() + n,
        };
        let along = ranks.iter().map(|rank| (right + rank).checked_sub(n)).collect();
        let shift = |row: &Option<usize>| {
            row.filter(|_| is_right_aligned)
                .map_or(0, |row| right.saturating_sub(self.run(row).end))
        };
        let shifts = down.iter().map(shift).collect();
        Ok(Square { grid: self.grid, down, along, shifts, corner: (first_row, self.left()), ranks })
    }

    /// A triangle with its diagonal has the shape of one without that has labels on one side. So has a
    /// square whose blank diagonal was lost between spaces.
    fn labels_as_entries(&self) -> Option<String> {
        let grid = self.grid;
        let column = Vec::from_iter(self.rows.clone().map(|row| grid.cell(row, self.margin)));
        let row = Vec::from_iter(grid.cells(self.rows.start).filter(|cell| !cell.is_empty()));
        let counts = |cells: &[&str]| cells.len() > 2 && first_counted(cells) == Some(1);
        let line = [(self.side, &column, "column"), (self.top, &row, "row")];
        let (.., line) =
            line.into_iter().find(|(labels, cells, _)| labels.is_none() && counts(cells))?;
        let below = Self { rows: self.rows.start + 1..self.rows.end, ..self.clone() };
        (below.widens() || self.widens() || self.narrows() || grid.delimiter == b' ').then(|| {
            format!("its first {line} counts 1, 2, 3, but is read as entries; if it is labels, write 0 on the diagonal")
        })
    }

    /// A row that ends early may have lost a cell on the way, so that the others are under the wrong labels.
    fn short_row(&self, square: &Square) -> Result<Option<String>> {
        let is_short = |&(item, row): &(usize, usize)| {
            let mut others = square.along.iter().enumerate().filter(|&(other, _)| other != item);
            others.any(|(_, column)| column.is_some_and(|column| column >= self.grid.len(row)))
        };
        let mut rows =
            square.down.iter().enumerate().filter_map(|(item, row)| Some((item, (*row)?)));
        let Some((_, row)) = rows.find(is_short).filter(|_| !self.widens() && !self.narrows())
        else {
            return Ok(None);
        };
        let fault =
            format!("line {} has fewer cells than the matrix has columns", self.grid.line(row));
        ensure!(
            self.grid.delimiter != b' ',
            Invalid,
            "{fault}; between spaces, write - for an empty cell"
        );
        Ok(Some(fault))
    }
}

/// Whether a number stands in the corner of a top whose labels are numbers too. It may then be a bare matrix
/// that is one too large.
fn top_has_corner(grid: &Grid, top: usize, side: usize, n: usize) -> bool {
    grid.width(top) > side + n
        && (side..grid.width(top)).all(|column| is_quantity(grid.cell(top, column)))
}
