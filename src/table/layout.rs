//! Finds a table's header, and checks that its rows line up under it.

use super::grid::{Grid, SAMPLE};
use super::numbers::{is_amount, is_currency, is_missing, is_number, plain};
use super::sheet::Role;
use super::{Options, Totals};
use crate::error::{Result, ensure, error};
use crate::text::loose;
use std::cmp::Reverse;

/// The row that holds the headers, and how many of the `wanted` columns it names. Failing any, it is
/// the first row that is about as full as the fullest.
fn find_header(grid: &Grid, wanted: &[String]) -> Option<(usize, usize)> {
    let rows = 0..grid.height().min(SAMPLE);
    let wants_number = wanted.iter().any(|name| is_number(name));
    let named = |row: usize| {
        let names = grid.cells(row).filter(|cell| wants_number || plain(cell).is_none());
        let names = Vec::from_iter(names.map(loose));
        wanted.iter().filter(|name| names.contains(name)).count()
    };
    let fullest = rows.clone().map(|row| grid.filled(row)).max()?;
    let full = |row: usize| grid.filled(row) >= fullest.min(2).max(fullest / 2 + 1);
    let body = body_start(grid);
    let rank = |&(row, named): &(usize, usize)| (named, row >= body, full(row), Reverse(row));
    rows.map(|row| (row, named(row))).max_by_key(rank)
}

/// The first row after a preamble: a few lines, narrower than the table, that a blank line parts from it.
fn body_start(grid: &Grid) -> usize {
    let follows_gap = |&row: &usize| grid.line(row) > grid.line(row - 1) + 1;
    let is_wider = |&row: &usize| {
        (0..row).all(|above| grid.len(above) < grid.width(row).min(grid.len(row + 1)))
    };
    (1..grid.height().saturating_sub(1).min(8)).filter(follows_gap).find(is_wider).unwrap_or(0)
}

/// A, B, …, Z, AA, …
fn letters(column: usize) -> String {
    let last = char::from(b'A' + (column % 26) as u8);
    format!("{}{last}", (column / 26).checked_sub(1).map_or(String::new(), letters))
}

/// The grid, and the row of its header. `wanted` are the columns in use, as [`loose`] gives them.
pub(super) fn read(
    text: &str,
    options: &Options,
    wanted: &[String],
    role: Role,
    warn: &dyn Fn(String),
) -> Result<(Grid, usize)> {
    let score = |grid: &Grid| {
        let (header, named) = find_header(grid, if options.no_header { &[] } else { wanted })?;
        let regular =
            (header..grid.height()).filter(|&row| grid.len(row) == grid.len(header)).count();
        let has_words = grid.cells(header).any(|cell| !cell.is_empty() && !is_number(cell));
        Some((
            named,
            grid.len(header) > 1 && (has_words || (options.no_header && regular == grid.height())),
            regular,
        ))
    };
    // R's write.table quotes every header, and puts a space between cells.
    let (is_quoted, first_line) = (text.starts_with('"'), text.lines().next().unwrap_or(""));
    let candidates: &[u8] =
        if is_quoted && first_line.contains("\" \"") { b"\t;,| " } else { b"\t;,|" };
    let mut grid =
        Grid::readings(text, options, candidates, score).next().expect("there is one")?;
    let no_header = options.no_header || (options.hints.no_header && seems_headless(&grid, wanted));
    let header = match options.header_line {
        Some(line) => grid.row_at(line)?,
        None if no_header => {
            let widest = (0..grid.height()).map(|row| grid.width(row)).max().unwrap_or(0);
            grid.insert(0, 0, (0..widest).map(letters));
            0
        }
        None => find_header(&grid, wanted).ok_or_else(|| error!(Invalid, "the file is empty"))?.0,
    };
    if let Some((end, next)) =
        second_table(&grid, header).filter(|_| options.totals != Some(Totals::Keep))
    {
        let line = grid.line(next);
        warn(format!(
            "a second table starts at line {line}, and is left out; {} reads that one, and --totals keep takes its rows as items",
            options.flag(&format!("header-line {line}"))
        ));
        grid.truncate(end);
    }
    let (rows, len) = (header + 1..grid.height(), grid.len(header));
    let has_row_names = rows.clone().all(|row| grid.len(row) == len + 1)
        && rows.clone().any(|row| grid.width(row) > len);
    if has_row_names && (is_quoted || grid.delimiter != b',') {
        let cells = Vec::from_iter(
            [String::new()].into_iter().chain(grid.cells(header).map(str::to_owned)),
        );
        grid.insert(header + 1, grid.line(header), cells);
        return check(&grid, header + 1, true, options, warn).map(|()| (grid, header + 1));
    }
    let is_settled = options.header_line.is_some() || no_header;
    let is_doubtful =
        looks_like_data(&grid, header) || (role == Role::Places && is_bare_list(&grid, header));
    if !is_settled && is_doubtful && !grid.cells(header).any(|cell| wanted.contains(&loose(cell))) {
        let line = grid.line(header);
        warn(format!(
            "line {line} looks like data, but is read as the header; {} names the columns A, B, …, and {} keeps it",
            options.flag("no-header"),
            options.flag(&format!("header-line {line}"))
        ));
    }
    check(&grid, header, is_settled, options, warn).map(|()| (grid, header))
}

/// Whether a row has numbers, and just where the next one has them.
fn looks_like_data(grid: &Grid, row: usize) -> bool {
    let is_like_next =
        |column: usize| is_number(grid.cell(row, column)) == is_number(grid.cell(row + 1, column));
    row + 1 < grid.height()
        && grid.cells(row).any(is_number)
        && (0..grid.len(row)).all(is_like_next)
}

/// Whether the file is one column of names, of which the first is written like the others.
fn is_bare_list(grid: &Grid, first: usize) -> bool {
    const HEADERS: [&str; 4] = ["name", "names", "place", "places"];
    let manner = |row: usize| {
        (grid.cell(row, 0).starts_with(char::is_lowercase), is_number(grid.cell(row, 0)))
    };
    !HEADERS.contains(&&*loose(grid.cell(first, 0)))
        && (first..grid.height()).all(|row| grid.width(row) == 1 && manner(row) == manner(first))
}

/// Whether a file has no header, if the items have none.
fn seems_headless(grid: &Grid, wanted: &[String]) -> bool {
    let is_letter =
        |name: &String| name.len() == 1 && !grid.cells(0).any(|cell| loose(cell) == *name);
    grid.height() > 0
        && (looks_like_data(grid, 0) || is_bare_list(grid, 0) || wanted.iter().any(is_letter))
}

/// Where the table under `header` ends, and the header of another, if there is one: a row of words
/// between rows with numbers, after a blank line and perhaps a title.
fn second_table(grid: &Grid, header: usize) -> Option<(usize, usize)> {
    let has_number = |row: usize| row < grid.height() && grid.cells(row).any(is_number);
    let is_word = |cell: &str| {
        cell.is_empty() || !(is_missing(cell) || is_amount(cell) || cell.contains(':'))
    };
    let gaps = (header + 2..grid.height()).filter(|&row| grid.line(row) > grid.line(row - 1) + 1);
    gaps.filter(|&row| has_number(row - 1)).find_map(|end| {
        let next = (end..grid.height()).take(4).find(|&row| grid.filled(row) > 1)?;
        let is_full = grid.filled(next) == grid.width(next) && has_number(next + 1);
        let is_as_wide =
            (next + 1..grid.height()).take(2).all(|row| grid.width(row) <= grid.width(next));
        (is_full && is_as_wide && grid.cells(next).all(is_word) && !grid.repeats(next, header))
            .then_some((end, next))
    })
}

/// Whether two cells may be one number, cut at a comma that was not in quotes.
fn is_cut_number(before: &str, after: &str) -> bool {
    is_number(before)
        && !before.contains('.')
        && after.starts_with(|c: char| c.is_ascii_digit())
        && is_number(&format!("{before},{after}"))
}

/// A row with too many or too few cells may have its values under the wrong headers.
fn check(
    grid: &Grid,
    header: usize,
    is_settled: bool,
    options: &Options,
    warn: &dyn Fn(String),
) -> Result<()> {
    let (rows, len, named) = (header + 1..grid.height(), grid.len(header), grid.width(header));
    let place = |row: usize| format!("row {} (line {})", row - header, grid.line(row));
    let may_be_shifted = grid.delimiter == b',' && rows.clone().any(|row| grid.len(row) == len);
    for row in rows.clone().filter(|&row| grid.len(row) > len) {
        let is_shifted = may_be_shifted
            && (1..len + 1)
                .any(|column| is_cut_number(grid.cell(row, column - 1), grid.cell(row, column)));
        ensure!(
            grid.width(row) <= len && !is_shifted,
            Invalid,
            "{} has {} cells, but the header has {len}; put quotes round a cell that holds the delimiter, or give {}",
            place(row),
            if is_shifted { grid.len(row) } else { grid.width(row) },
            options.flag("delimiter CHAR")
        );
    }
    let is_odd = |&row: &usize| {
        let last = named.saturating_sub(1);
        grid.width(row) > named + usize::from(is_currency(grid.cell(row, last)))
            || grid.len(row) < named
            || grid.len(row) > len.max(grid.len(header + 1))
    };
    if let Some(row) = rows.clone().find(is_odd) {
        warn(format!("{} does not have one cell for each of the {named} headers", place(row)));
    }
    let holds_rows = |cell: &str| {
        cell.contains(['\n', '\r']) && cell.matches(char::from(grid.delimiter)).count() + 1 >= named
    };
    if let Some((row, cell)) = rows
        .filter(|&row| grid.row_text(row).bytes().fold(false, |any, byte| any | (byte < b' ')))
        .find_map(|row| Some((row, grid.cells(row).find(|cell| holds_rows(cell))?)))
    {
        let last = grid.line(row) + cell.lines().count() - 1;
        warn(format!(
            "{}: a cell in quotes runs on to line {last}, and may have swallowed rows; --no-quotes reads \" as an ordinary character",
            place(row)
        ));
    }
    if let Some(row) = (0..header).find(|&row| grid.filled(row) >= named.max(2) && !is_settled) {
        let (line, header) = (grid.line(row), grid.line(header));
        warn(format!(
            "line {line} is left out, since line {header} looks like the header; {} settles it",
            options.flag("header-line LINE")
        ));
    }
    Ok(())
}
