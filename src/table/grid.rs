//! From text to rows of cells.

use super::Options;
use crate::error::{ErrorKind, Result, ensure, error};
use crate::search::language::data::source::MAX_ROWS;
use std::cmp::Reverse;

const MAX_COLUMNS: usize = 20_000;
const MAX_CELLS: usize = 30_000_000;
/// The rows that are read to choose a delimiter and a header.
pub(super) const SAMPLE: usize = 100;

/// CR LF is one.
fn line_ends(text: &[u8]) -> usize {
    let count = |wanted: u8| text.iter().filter(|&&byte| byte == wanted).count();
    let pairs = || text.windows(2).filter(|pair| pair == b"\r\n").count();
    count(b'\n') + if text.contains(&b'\r') { count(b'\r') - pairs() } else { 0 }
}

/// Rows of trimmed cells. Blank rows are left out.
#[derive(Default)]
pub(super) struct Grid {
    text: String,
    /// Where each cell ends in `text`, after a first 0.
    ends: Vec<u32>,
    /// By row: its first cell, its number of cells, and its line in the file.
    rows: Vec<(u32, u32, u32)>,
    pub delimiter: u8,
}

impl Grid {
    /// Reads `text` with the given delimiter; or else with each that parts its cells, starting with the one
    /// whose first rows `score` best. There is always at least one reading.
    pub fn readings<'a, S: Ord>(
        text: &'a str,
        options: &'a Options,
        candidates: &[u8],
        score: impl Fn(&Grid) -> S,
    ) -> impl Iterator<Item = Result<Self>> + 'a {
        // Excel reads and writes a first line that names the delimiter.
        let named = text
            .strip_prefix("sep=")
            .filter(|rest| rest.get(1..).is_some_and(|rest| rest.starts_with(['\r', '\n'])));
        let (text, named) =
            named.map_or((text, None), |rest| (&rest[1..], Some(rest.as_bytes()[0])));
        let split =
            move |delimiter, most_rows| Self::split(text, delimiter, !options.no_quotes, most_rows);
        let delimiters = match options.delimiter.or(named) {
            Some(delimiter) => vec![Ok(delimiter)],
            None => {
                let likely = options.hints.delimiter;
                let candidates =
                    likely.iter().chain(candidates.iter().filter(|&&other| Some(other) != likely));
                Self::ranked(
                    candidates.map(|&delimiter| split(delimiter, SAMPLE)).collect(),
                    likely,
                    score,
                )
            }
        };
        delimiters.into_iter().map(move |delimiter| split(delimiter?, usize::MAX))
    }

    /// The delimiters of these samples that are worth trying. A `likely` one is first if it parts any cells.
    fn ranked<S: Ord>(
        samples: Vec<Result<Self>>,
        likely: Option<u8>,
        score: impl Fn(&Grid) -> S,
    ) -> Vec<Result<u8>> {
        let is_parted = |grid: &Grid| (0..grid.height()).any(|row| grid.len(row) > 1);
        let mut grids = Vec::from_iter(samples.iter().flatten());
        grids.sort_by_cached_key(|grid| {
            Reverse((Some(grid.delimiter) == likely && is_parted(grid), score(grid)))
        });
        // A file that is too wide for one delimiter would pass for one column under another.
        let mut errors = samples.iter().filter_map(|sample| sample.as_ref().err());
        match (grids.split_first(), errors.find(|error| error.kind() == ErrorKind::TooLarge)) {
            (best, Some(too_wide)) if best.is_none_or(|(best, _)| !is_parted(best)) => {
                vec![Err(too_wide.clone())]
            }
            (Some((best, others)), _) => {
                let others = others.iter().filter(|grid| is_parted(grid));
                [best].into_iter().chain(others).map(|grid| Ok(grid.delimiter)).collect()
            }
            (None, _) => vec![Ok(b',')],
        }
    }

    /// The row that starts on this line.
    pub fn row_at(&self, line: usize) -> Result<usize> {
        ensure!(
            line > 0,
            Invalid,
            "lines count from 1; for a file with no header, give --no-header"
        );
        let row = (0..self.height()).find(|&row| self.line(row) == line);
        row.ok_or_else(|| error!(Invalid, "line {line} is blank"))
    }

    /// Puts in a row that the file does not have, and says that it is on this line.
    pub fn insert(&mut self, row: usize, line: usize, cells: impl IntoIterator<Item = String>) {
        let first = self.ends.len() - 1;
        for cell in cells {
            self.text += &cell;
            self.ends.push(self.text.len() as u32);
        }
        self.rows.insert(row, (first as u32, (self.ends.len() - 1 - first) as u32, line as u32));
    }

    fn split(text: &str, delimiter: u8, quoting: bool, most_rows: usize) -> Result<Self> {
        // The reader takes an unclosed quote to run to the end. It then swallows this last row.
        const LAST_ROW: &str = "\n\0";
        let source = std::io::Read::chain(text.as_bytes(), LAST_ROW.as_bytes());
        let mut reader = csv::ReaderBuilder::new()
            .delimiter(delimiter)
            .quoting(quoting)
            .has_headers(false)
            .flexible(true)
            .from_reader(source);
        let (mut grid, mut record) =
            (Self { ends: vec![0], delimiter, ..Self::default() }, csv::StringRecord::new());
        let (mut line, mut counted) = (1, 0);
        while grid.rows.len() < most_rows
            && reader.read_record(&mut record).map_err(|cause| error!(Invalid, "{cause}"))?
        {
            let from =
                (record.position().map_or(0, |position| position.byte()) as usize).min(text.len());
            let start = text.len() - text[from..].trim_start_matches(['\r', '\n']).len();
            line += line_ends(&text.as_bytes()[counted.min(start)..start]);
            counted = start;
            if record.as_slice().ends_with('\0') {
                ensure!(
                    record.as_slice() == "\0",
                    Invalid,
                    "line {line}: a quote is opened and never closed; --no-quotes reads \" as an ordinary character"
                );
                break;
            }
            let first = grid.ends.len() - 1;
            ensure!(
                record.len() <= MAX_COLUMNS,
                TooLarge,
                "line {line} is past the limit of {MAX_COLUMNS} columns"
            );
            ensure!(
                first + record.len() <= MAX_CELLS,
                TooLarge,
                "the file is past the limit of {MAX_CELLS} cells"
            );
            ensure!(
                grid.rows.len() <= MAX_ROWS + SAMPLE,
                TooLarge,
                "the file is past the limit of {MAX_ROWS} rows"
            );
            let blank =
                |c: char| c.is_whitespace() || matches!(c, '\u{feff}' | '\u{200b}' | '\u{1a}');
            if record.as_slice().chars().all(blank) {
                continue;
            }
            for cell in record.iter().filter(|cell| delimiter != b' ' || !cell.is_empty()) {
                let is_bare = |end: Option<u8>| end.is_some_and(|end| end.is_ascii_alphanumeric());
                grid.text += if is_bare(cell.bytes().next()) && is_bare(cell.bytes().next_back()) {
                    cell
                } else {
                    // The reader sees no quotes after padding.
                    let cell = cell.trim_matches(blank);
                    let inside = cell.strip_prefix('"').and_then(|rest| rest.strip_suffix('"'));
                    inside.filter(|inside| !inside.contains('"')).unwrap_or(cell)
                };
                grid.ends.push(grid.text.len() as u32);
            }
            grid.rows.push((first as u32, (grid.ends.len() - 1 - first) as u32, line as u32));
        }
        Ok(grid)
    }

    pub fn truncate(&mut self, height: usize) {
        self.rows.truncate(height);
    }

    /// Whether a row has the same cells as another, whatever their case.
    pub fn repeats(&self, row: usize, other: usize) -> bool {
        let is_same =
            |column| self.cell(row, column).eq_ignore_ascii_case(self.cell(other, column));
        (0..self.len(row).max(self.len(other))).all(is_same)
    }

    pub fn height(&self) -> usize {
        self.rows.len()
    }

    /// The number of cells in a row, empty ones included.
    pub fn len(&self, row: usize) -> usize {
        self.rows[row].1 as usize
    }

    /// The number of cells up to the row's last that is not empty.
    pub fn width(&self, row: usize) -> usize {
        (0..self.len(row))
            .rfind(|&column| !self.cell(row, column).is_empty())
            .map_or(0, |last| last + 1)
    }

    pub fn line(&self, row: usize) -> usize {
        self.rows[row].2 as usize
    }

    /// Empty past the end of the row.
    pub fn cell(&self, row: usize, column: usize) -> &str {
        let cell = self.rows[row].0 as usize + column;
        if column < self.len(row) {
            &self.text[self.ends[cell] as usize..self.ends[cell + 1] as usize]
        } else {
            ""
        }
    }

    /// Its cells, run together.
    pub fn row_text(&self, row: usize) -> &str {
        let (first, len, _) = self.rows[row];
        &self.text[self.ends[first as usize] as usize..self.ends[(first + len) as usize] as usize]
    }

    pub fn cells(&self, row: usize) -> impl Iterator<Item = &str> {
        (0..self.len(row)).map(move |column| self.cell(row, column))
    }

    /// The number of cells in a row that are not empty.
    pub fn filled(&self, row: usize) -> usize {
        self.cells(row).filter(|cell| !cell.is_empty()).count()
    }
}
