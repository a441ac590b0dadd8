//! A matrix that is written as a from-to list, with a line for each pair: `Alby,Brook,12`.
//!
//! A pair with no line has an empty cell. A list that gives each pair one way only is a triangle. One with
//! no column of values is a set of ticks.

use super::labels::align;
use super::{Layout, Pair, Reading, is_entry, is_quantity};
use crate::error::{Result, ensure, error};
use crate::table::grid::{Grid, SAMPLE};
use crate::text::{loose, quoted};
use std::collections::HashMap;

/// The two columns of names are looked for among so many.
const MOST_COLUMNS: usize = 12;

pub(super) struct List<'a> {
    grid: &'a Grid,
    names: Vec<String>,
    /// By pair: its row of the grid.
    rows: Vec<Option<u32>>,
    values: Option<usize>,
}

impl List<'_> {
    fn row(&self, Pair { from, to }: Pair) -> Option<usize> {
        self.rows[from * self.names.len() + to].map(|row| row as usize)
    }
}

impl Layout for List<'_> {
    fn cell(&self, pair: Pair) -> &str {
        match (self.row(pair), self.values) {
            (Some(row), Some(column)) => self.grid.cell(row, column),
            (Some(_), None) => "✓",
            (None, _) => "",
        }
    }

    fn place(&self, pair: Pair) -> String {
        let [from, to] = [pair.from, pair.to].map(|item| quoted(&self.names[item]));
        match self.row(pair) {
            Some(row) => format!("line {}, from {from} to {to}", self.grid.line(row)),
            None => format!("no line goes from {from} to {to}"),
        }
    }

    /// Its lines may come in any order, so the half that it leaves out is that of the pairs with no line.
    fn is_in_half(&self, pair: Pair, _: bool) -> bool {
        match [pair, pair.mirrored()].map(|pair| self.row(pair).is_some()) {
            [own, mirrored] if own != mirrored => mirrored,
            _ => pair.from < pair.to,
        }
    }
}

/// Two columns, read as the names of one key.
struct Ends<'a> {
    grid: &'a Grid,
    columns: [usize; 2],
    /// The different texts in them, and the item that each names.
    items: HashMap<&'a str, Option<usize>>,
}

impl<'a> Ends<'a> {
    /// `None` unless every name is in them. They are matched in the rows from `first` on.
    fn new(grid: &'a Grid, columns: [usize; 2], first: usize, names: &[&str]) -> Option<Self> {
        let cells =
            (first..grid.height()).flat_map(|row| columns.map(|column| grid.cell(row, column)));
        let mut items = HashMap::from_iter(cells.map(|cell| (cell, None)));
        let by_spelling =
            HashMap::<String, usize>::from_iter(names.iter().map(|name| loose(name)).zip(0..));
        let labels = Vec::from_iter(items.keys().copied());
        for (label, item) in &mut items {
            *item = by_spelling.get(&loose(label)).copied();
        }
        // Of names that differ only in case, each takes its own.
        for (item, label) in align(names, &labels).into_iter().enumerate() {
            items.extend(label.map(|label| (labels[label], Some(item))));
        }
        let mut is_named = vec![false; names.len()];
        items.values().flatten().for_each(|&item| is_named[item] = true);
        (2 * is_named.iter().filter(|&&is_named| is_named).count() > names.len()).then_some(Self {
            grid,
            columns,
            items,
        })
    }

    fn item(&self, row: usize, end: usize) -> Option<usize> {
        *self.items.get(self.grid.cell(row, self.columns[end]))?
    }

    fn pair(&self, row: usize) -> Option<Pair> {
        Some(Pair { from: self.item(row, 0)?, to: self.item(row, 1)? })
    }

    /// The column of values: the one that has the matrix's name, or else the only one that could be.
    fn values(&self, first: usize, name: &str) -> Result<Option<usize>> {
        let grid = self.grid;
        let rows = || (first..grid.height()).filter(|&row| self.pair(row).is_some()).take(SAMPLE);
        let header =
            (0..first).rfind(|&row| !rows().any(|_| is_entry(grid.cell(row, grid.width(row) - 1))));
        let heading = |column: usize| header.map_or("", |row| grid.cell(row, column));
        let others = (0..rows().map(|row| grid.width(row)).max().unwrap_or(0))
            .filter(|column| !self.columns.contains(column));
        if let Some(column) = others.clone().find(|&column| loose(heading(column)) == loose(name)) {
            return Ok(Some(column));
        }
        // A column before the names, with no heading, only numbers the lines.
        let others = Vec::from_iter(
            others.filter(|&column| column > self.columns[0] || !heading(column).is_empty()),
        );
        let has_entries = |column: &usize| {
            rows().map(|row| grid.cell(row, *column)).any(|cell| !cell.is_empty() && is_entry(cell))
        };
        match Vec::from_iter(others.iter().copied().filter(has_entries))[..] {
            [] => Ok(others.first().copied()),
            [only] => Ok(Some(only)),
            [a, b, ..] => Err(error!(
                Invalid,
                "this from-to list has values in column {} and in column {}; give the matrix the name that heads the one to use",
                a + 1,
                b + 1
            )),
        }
    }

    fn list(&self, names: &[&str], reading: &Reading) -> Result<List<'a>> {
        let (grid, n) = (self.grid, names.len());
        let first = (0..grid.height()).find(|&row| self.pair(row).is_some()).unwrap_or(0);
        let mut list = List {
            grid,
            names: names.iter().map(|&name| name.to_owned()).collect(),
            rows: vec![None; n * n],
            values: self.values(first, reading.name)?,
        };
        let mut is_listed = vec![false; n];
        for (row, pair) in (first..grid.height()).filter_map(|row| Some((row, self.pair(row)?))) {
            if let Some(column) = list.values.filter(|_| list.row(pair).is_some()) {
                let (place, line) = (list.place(pair), grid.line(row));
                ensure!(
                    list.cell(pair) == grid.cell(row, column),
                    Invalid,
                    "{place}: line {line} has another value for the same pair"
                );
            }
            list.rows[pair.from * n + pair.to] = Some(row as u32);
            is_listed[pair.from] = true;
            is_listed[pair.to] = true;
        }
        if let Some(item) = is_listed.iter().position(|is_listed| !is_listed) {
            (reading.warn)(format!("no line joins the item {} to another", quoted(names[item])));
        }
        let ways =
            |pair: Pair| [pair, pair.mirrored()].iter().filter_map(|&pair| list.row(pair)).count();
        let is_whole =
            |wanted| reading.pairs().all(|pair| pair.is_diagonal() || ways(pair) == wanted);
        let stranger =
            (first..grid.height()).find_map(|row| match [0, 1].map(|end| self.item(row, end)) {
                [Some(_), None] => Some((row, self.columns[1])),
                [None, Some(_)] => Some((row, self.columns[0])),
                _ => None,
            });
        // A list may cover more than the items. But where pairs are absent, a stranger may be a misspelling.
        if let Some((row, column)) = stranger.filter(|_| !is_whole(1) && !is_whole(2)) {
            let (line, name) = (grid.line(row), quoted(grid.cell(row, column)));
            (reading.warn)(format!("line {line} is left out, since no item is named {name}"));
        }
        Ok(list)
    }
}

/// `None` unless two columns have the items' names side by side.
pub(super) fn by_names<'a>(grid: &'a Grid, reading: &Reading) -> Option<Result<List<'a>>> {
    let words = reading.keys.words();
    let is_name = |cell: &str| !is_quantity(cell) && words.contains(&loose(cell));
    let named_columns = |row: usize| {
        let mut columns =
            (0..grid.len(row).min(MOST_COLUMNS)).filter(|&column| is_name(grid.cell(row, column)));
        let ends = [columns.next()?, columns.next()?];
        let differ = grid.cell(row, ends[0]) != grid.cell(row, ends[1]);
        (differ && grid.len(row) <= MOST_COLUMNS).then_some((row, ends))
    };
    // The top of a square has names side by side too, but only once.
    let mut pairs = (0..grid.height()).filter_map(named_columns);
    let (first, columns) = pairs.next()?;
    let is_only_line = reading.keys.len == 2 && first + 1 == grid.height();
    (is_only_line || pairs.any(|(_, others)| others == columns)).then_some(())?;
    reading.keys.iter().find_map(|key| {
        let ends = Ends::new(grid, columns, 0, &key.names)?;
        let labels = Vec::from_iter((first..grid.height()).map(|row| grid.cell(row, columns[0])));
        key.header_among(&labels, &[])
            .filter(|_| !key.names.contains(&key.header))
            .into_iter()
            .for_each(reading.warn);
        Some(ends.list(&key.names, reading))
    })
}

/// `None` unless every line is two of the items' numbers and a value. The numbers are those of a column,
/// or they count the rows.
pub(super) fn by_numbers<'a>(grid: &'a Grid, reading: &Reading) -> Option<Result<List<'a>>> {
    let n = reading.keys.len;
    let is_line = |&row: &usize| grid.width(row) == 3 && grid.cells(row).take(2).all(is_quantity);
    let lines = Vec::from_iter((0..grid.height()).filter(is_line));
    let first = *lines.first()?;
    (lines.len() + 1 >= n && lines.len() == lines[lines.len() - 1] + 1 - first).then_some(())?;
    let counts =
        [1, 0].map(|from| Vec::from_iter((from..from + n).map(|number| number.to_string())));
    let counts = counts.iter().map(|numbers| Vec::from_iter(numbers.iter().map(String::as_str)));
    let identifiers = reading.keys.iter().filter(|key| key.is_identifier).map(|key| key.names);
    let others = reading.keys.iter().filter(|key| !key.is_identifier).map(|key| key.names);
    identifiers.chain(counts).chain(others).find_map(|names| {
        let ends = Ends::new(grid, [0, 1], first, &names)?;
        let is_whole = lines.iter().all(|&row| ends.pair(row).is_some());
        (is_whole && ends.items.values().flatten().count() >= n).then(|| ends.list(&names, reading))
    })
}
