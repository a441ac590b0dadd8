//! The matrix file: bare numbers in the items' order, or with the items' names in any order.

use super::cells::Cells;
use super::durations;
use super::grid::Grid;
use super::numbers::is_amount;
use super::{File, Options, Triangle};
use crate::error::{Result, ensure, error};
use crate::search::source::{MAX_MATRIX_ROWS, MatrixUse, Numbers};
use crate::text::loose;
use crate::text::quoted;
use std::collections::HashMap;

fn is_number(cell: &str) -> bool {
    let is_truth = || ["true", "false"].iter().any(|word| cell.eq_ignore_ascii_case(word));
    // A label such as 1A has no space.
    super::numbers::is_number(cell)
        || (cell.contains(' ') && is_amount(cell))
        || is_truth()
        || durations::read(cell).is_some()
}

/// Reads the matrix of `n` items, in their order. `columns` are those of the items file, the one
/// with their names first; the matrix may be labelled by any. If it is read for a placed search, which
/// cells are empty is returned too.
pub(super) fn read<'a>(
    file: &File,
    n: usize,
    columns: impl Iterator<Item = Vec<&'a str>> + Clone,
    (options, how): (&Options, Option<MatrixUse>),
    warn: &dyn Fn(String),
) -> Result<(Numbers, Vec<bool>)> {
    ensure!(
        n <= MAX_MATRIX_ROWS,
        TooLarge,
        "a matrix of {n} items is past the limit of {MAX_MATRIX_ROWS}"
    );
    let score = |grid: &Grid| {
        let last = grid.height().checked_sub(1)?;
        let numbers = grid.cells(last).filter(|cell| is_number(cell)).count();
        Some(((n..=n + 1).contains(&grid.width(last)) && numbers >= n, numbers))
    };
    let grid = Grid::read(&file.text(options, warn)?.0, options, b"\t;,| ", score)?;
    let is_title = |row: usize| {
        grid.filled(row) < n.min(3)
            && !grid.cells(row).all(|cell| cell.is_empty() || is_number(cell))
    };
    let first = (0..grid.height()).find(|&row| !is_title(row)).unwrap_or(grid.height());
    let Places { down, along, corner } =
        by_shape(&grid, first, n, columns.clone()).or_else(|error| {
            columns.into_iter().find_map(|names| by_names(&grid, first, &names)).ok_or(error)
        })?;

    if corner == (first + 1, 1) && grid.len(first) > n && is_number(grid.cell(first, 0)) {
        warn("the matrix has a row and a column more than there are items, and its first ones are read as labels; empty its first cell if they are".into());
    }
    let written = |k: usize| (down[k / n], along[k % n]);
    let is_empty = |(row, column): (usize, usize)| grid.cell(row, column).is_empty();
    let pairs = || (0..n * n).filter(|k| k / n < k % n).map(|k| (k, k % n * n + k / n));
    let is_triangular =
        n > 1 && pairs().all(|(k, mirrored)| is_empty(written(k)) != is_empty(written(mirrored)));
    const FLAGS: &str = "--triangle mirror copies the other half, as for a covariance, and --triangle zeros takes it as 0, as for a QUBO";
    let is_one_half = |upper: bool| {
        (0..n * n).all(|k| {
            k / n == k % n || is_empty(written(k)) == ((down[k / n] < down[k % n]) == upper)
        })
    };
    let triangle = match how {
        Some(MatrixUse::Steps | MatrixUse::Distances)
            if is_one_half(true) || is_one_half(false) =>
        {
            options.triangle.or(Some(Triangle::Mirror))
        }
        _ => options.triangle,
    };
    if is_triangular && triangle.is_none() && how != Some(MatrixUse::Steps) {
        ensure!(options.empty_as.is_some(), Invalid, "the matrix is triangular; {FLAGS}");
        warn(format!("the matrix is triangular, and --empty-as fills its empty half; {FLAGS}"));
    }
    let fills =
        |k: usize, how: Triangle| triangle == Some(how) && k / n != k % n && is_empty(written(k));
    let at = |k: usize| written(if fills(k, Triangle::Mirror) { k % n * n + k / n } else { k });
    let is_gap = |k: usize| {
        let may_be = if k / n == k % n { how.is_some() } else { how == Some(MatrixUse::Steps) };
        may_be
            && options.empty_as.is_none()
            && !fills(k, Triangle::Zeros)
            && super::numbers::is_missing(grid.cell(at(k).0, at(k).1))
    };
    let cells = Cells {
        len: n * n,
        cell: &|k| {
            let (row, column) = at(k);
            if fills(k, Triangle::Zeros) || is_gap(k) { "0" } else { grid.cell(row, column) }
        },
        is_remark: &|_| false,
        place: &|k| {
            format!(
                "row {} (line {}), column {}",
                down[k / n] + 1 - corner.0,
                grid.line(at(k).0),
                along[k % n] + 1 - corner.1
            )
        },
        mark_elsewhere: &|| None,
        delimiter: grid.delimiter,
    };
    Ok((cells.read(options, warn)?, (0..n * n).filter(|_| how.is_some()).map(is_gap).collect()))
}

/// By item: its row and its column in the grid. Messages count both from the `corner`.
struct Places {
    down: Vec<usize>,
    along: Vec<usize>,
    corner: (usize, usize),
}

/// For a square of numbers from the row `first` on, perhaps with labels above it and to its left.
fn by_shape<'a>(
    grid: &Grid,
    first: usize,
    n: usize,
    columns: impl Iterator<Item = Vec<&'a str>> + Clone,
) -> Result<Places> {
    let (height, width) = (
        grid.height() - first,
        (first..grid.height()).map(|row| grid.width(row)).max().unwrap_or(0),
    );
    let has_top = height > 0
        && (grid.cell(first, 0).is_empty()
            || grid.cells(first).skip(1).any(|c| !c.is_empty() && !is_number(c)));
    let has_side = (first + 1..grid.height())
        .any(|row| !is_number(grid.cell(row, 0)) && !grid.cell(row, 0).is_empty());
    // Labels that are numbers look like values; only the size gives them away.
    let (top, left) = (
        usize::from(height == n + 1 || (has_top && height != n)),
        usize::from(width == n + 1 || (has_side && width != n)),
    );
    let (rows, across) = (height - top.min(height), width - left.min(width));
    let wrong = |rows, across| {
        error!(Invalid, "the matrix is {rows} × {across}, but {n} items need {n} × {n}")
    };
    // A labelled matrix may cover more than the items.
    let size = if rows == across && rows > n && top + left == 2 { rows } else { n };
    if (rows, across) != (size, size) {
        return Err(wrong(rows, across));
    }
    if n > 1
        && top == 0
        && has_top
        && (has_side || left == 0)
        && !grid.cell(first, 1).is_empty()
        && !is_number(grid.cell(first, 1))
    {
        return Err(wrong(n - 1, n - usize::from(has_side && left == 0)));
    }

    let order = |labels: Vec<&str>, axis: &str| {
        let positional =
            |from: usize| labels.iter().zip(from..).all(|(label, i)| *label == i.to_string());
        columns
            .clone()
            .find_map(|names| align(&names, &labels))
            .or_else(|| (size == n && (positional(0) || positional(1))).then(|| (0..n).collect()))
            .ok_or_else(|| {
                let names: Vec<String> =
                    columns.clone().next().unwrap_or_default().into_iter().map(loose).collect();
                let unlisted = names
                    .iter()
                    .find(|name| size > n && labels.iter().all(|label| loose(label) != **name));
                if let Some(name) =
                    unlisted.filter(|_| !labels.iter().all(|label| is_number(label)))
                {
                    return error!(
                        Invalid,
                        "the matrix has no {axis} for the item {}",
                        quoted(name)
                    );
                }
                match labels.iter().find(|label| !names.contains(&loose(label))) {
                    Some(label) if is_number(label) => wrong(height, width),
                    Some(label) => error!(
                        Invalid,
                        "the matrix has a {axis} {}, but no item has that name",
                        quoted(label)
                    ),
                    None => error!(Invalid, "the matrix's {axis}s do not name each item once"),
                }
            })
    };
    // A header of exactly n cells has no corner.
    let corner = usize::from(top == 1 && grid.width(first) > size);
    let by_top = (top == 1)
        .then(|| order((0..size).map(|j| grid.cell(first, corner + j)).collect(), "column"))
        .transpose()?;
    let by_side = (left == 1)
        .then(|| order((0..size).map(|i| grid.cell(first + top + i, 0)).collect(), "row"))
        .transpose()?;
    let down: Vec<usize> = by_side.clone().or(by_top.clone()).unwrap_or_else(|| (0..n).collect());
    let along = by_top.unwrap_or_else(|| down.clone());

    let moved =
        |places: Vec<usize>, by: usize| places.into_iter().map(|place| place + by).collect();
    Ok(Places {
        down: moved(down, first + top),
        along: moved(along, left),
        corner: (first + top, left),
    })
}

/// For any other table that has each of these names once in its header, and once in some other column.
fn by_names(grid: &Grid, header: usize, names: &[&str]) -> Option<Places> {
    let once = |labels: Vec<&str>| {
        let mut copies = HashMap::<String, usize>::new();
        labels.iter().for_each(|label| *copies.entry(loose(label)).or_default() += 1);
        let is_plain = |name: &&str| {
            !name.is_empty() && !is_number(name) && copies.get(&loose(name)) == Some(&1)
        };
        names.iter().all(is_plain).then(|| align(names, &labels)).flatten()
    };
    let rows = header + 1..grid.height();
    let along = (!rows.is_empty()).then(|| once(grid.cells(header).collect())).flatten()?;
    // A row of another length may have its cells under the wrong headers.
    rows.clone().all(|row| grid.len(row) == grid.len(header)).then_some(())?;
    let mut others = (0..grid.len(header)).filter(|column| !along.contains(column));
    let down =
        others.find_map(|column| once(rows.clone().map(|row| grid.cell(row, column)).collect()))?;
    let down = down.into_iter().map(|row| rows.start + row).collect();
    Some(Places { down, along, corner: (rows.start, 0) })
}

/// For each name, the index of its label, if the labels are the names in some order.
fn align(names: &[&str], labels: &[&str]) -> Option<Vec<usize>> {
    let by = |key: fn(&str) -> String| {
        let mut places: HashMap<String, usize> =
            labels.iter().map(|label| key(label)).zip(0..).collect();
        names.iter().map(|name| places.remove(&key(name))).collect::<Option<Vec<_>>>()
    };
    (names == labels)
        .then(|| (0..names.len()).collect())
        .or_else(|| by(str::to_owned))
        .or_else(|| by(loose))
}
