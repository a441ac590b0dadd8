//! From a sheet of an Excel or OpenDocument workbook to CSV, a line for each row.

mod archive;
mod markup;
mod shown;

use super::{Hidden, Options};
use crate::error::{Result, ensure, error};
use crate::search::language::data::source::find;
use archive::unreadable;
use calamine::{Data, DataType, Dimensions, Reader, SheetVisible, Sheets};
use markup::{Markup, Position};
use std::collections::BTreeMap;
use std::io::Cursor;

/// What stands in the text for a formula that has no saved value.
pub(super) const UNSAVED: &str = "#UNSAVED!";
pub(super) const UNSAVED_ADVICE: &str = "the column's formulas have no saved values; open the workbook in a spreadsheet, recalculate it and save it";
/// What stands before a number that is merged down from the row above.
pub(super) const MERGED: &str = "#MERGED!";
/// What stands before a time that is shown as hours and minutes, but has seconds too. It is written in full,
/// so the times beside it must be read as hours and minutes, whatever their text could also mean.
pub(super) const HOURS: &str = "#HOURS!";

pub(super) fn unmarked(cell: &str) -> &str {
    let cell = cell.strip_prefix(MERGED).unwrap_or(cell);
    cell.strip_prefix(HOURS).unwrap_or(cell)
}

const MOST_COLUMNS: u32 = 1 << 15;

/// By column: the line of a number that is shown with fewer decimal places than it has, and how many.
pub(super) type Rounded = BTreeMap<usize, (usize, usize)>;

struct Csv<'a> {
    options: &'a Options,
    markup: Markup,
    most: u64,
    text: String,
    /// The row that is being read, and its cells by column.
    row: u32,
    cells: BTreeMap<u32, String>,
    /// The last column that every row is filled up to.
    width: u32,
    /// By column: the last row of the cell that is merged down it, and what each such row has.
    merging: BTreeMap<u32, (u32, String)>,
    /// The lines that are hidden, and not blank.
    hidden: Vec<u32>,
    rounded: Rounded,
    /// Where the first time is whose format is not known.
    bare_time: Option<Position>,
}

impl Csv<'_> {
    fn push(&mut self, (row, column): Position, cell: &Data, format: &str) -> Result<()> {
        if *cell == Data::Empty {
            return Ok(());
        }
        ensure!(row >= self.row, Invalid, "the workbook's cells are out of order");
        if row > self.row {
            self.end_row()?;
            self.text += &"\n".repeat((row - self.row).min(1 << 21) as usize);
            self.row = row;
        }
        let (text, is_time) = (shown::text(cell, format), shown::time(cell, format).is_some());
        if let Some(places) = cell.is_float().then(|| shown::fewer_places(&text, format)).flatten()
        {
            self.rounded.entry(column as usize).or_insert((row as usize + 1, places));
        }
        self.bare_time = self.bare_time.or((is_time && format.is_empty()).then_some((row, column)));
        if let Some(&last) = self.markup.merged.get(&(row, column)) {
            let mark = if cell.is_float() || cell.is_int() || is_time { MERGED } else { "" };
            self.merging.insert(column, (last, format!("{mark}{text}")));
        }
        self.cells.insert(column.min(MOST_COLUMNS), text);
        Ok(())
    }

    fn end_row(&mut self) -> Result<()> {
        let (row, mut cells) = (self.row, std::mem::take(&mut self.cells));
        self.merging.retain(|_, (last, _)| *last >= row);
        for (&column, (_, text)) in &self.merging {
            cells.entry(column.min(MOST_COLUMNS)).or_insert_with(|| text.clone());
        }
        let unsaved = self.markup.unsaved.range((row, 0)..(row, MOST_COLUMNS));
        cells.extend(unsaved.map(|&(_, column)| (column, UNSAVED.to_owned())));
        if self.markup.hides(row) && !cells.is_empty() {
            self.hidden.push(row + 1);
            cells.retain(|_, _| self.options.hidden != Some(Hidden::Drop));
        }
        let mut reached = 0;
        for (column, text) in cells {
            self.text += &",".repeat((column - std::mem::replace(&mut reached, column)) as usize);
            self.text += &format!("\"{}\"", text.replace('"', "\"\"").replace(['\r', '\n'], " "));
        }
        self.width = self.width.max(reached);
        self.text += &",".repeat((self.width - reached) as usize);
        let fits = self.text.len() as u64 <= self.most;
        ensure!(fits, TooLarge, "the sheet is past the limit of {} MiB", self.most >> 20);
        Ok(())
    }

    fn warn(&self, warn: &dyn Fn(String)) {
        if !self.hidden.is_empty() && self.options.hidden.is_none() {
            let lines = Vec::from_iter(self.hidden.iter().take(10).map(u32::to_string)).join(", ");
            let more = if self.hidden.len() > 10 { ", …" } else { "" };
            let how = if self.markup.is_filtered { "by a filter" } else { "by hand" };
            warn(format!(
                "these rows of the sheet are hidden {how}, but are read: {lines}{more}; --hidden drop leaves them out, and --hidden keep keeps them"
            ));
        }
        if let Some((row, column)) = self.bare_time.filter(|_| self.options.durations.is_none()) {
            warn(format!(
                "line {}, column {}: a time is read in seconds; choose with --durations hours, minutes or seconds",
                row + 1,
                column + 1
            ));
        }
    }
}

/// The sheet that the options name, or else the first that is not hidden. It is at most `most` bytes.
pub(super) fn to_csv(
    bytes: &[u8],
    options: &Options,
    most: u64,
    warn: &dyn Fn(String),
) -> Result<(String, Rounded)> {
    let (bytes, sheet) = (&*archive::checked(bytes, most)?, options.sheet.as_deref());
    let mut book = calamine::open_workbook_auto_from_rs(Cursor::new(bytes)).map_err(unreadable)?;
    let sheets = book.sheets_metadata().to_vec();
    let names = Vec::from_iter(
        sheets
            .iter()
            .filter(|each| sheet.is_some() || each.visible == SheetVisible::Visible)
            .map(|each| each.name.as_str()),
    );
    let index = sheet.map_or(Ok(0), |name| find("sheet", name, &names).map(|found| found[0]))?;
    let name = names.get(index).ok_or_else(|| error!(Invalid, "the workbook has no sheet"))?;
    if sheet.is_none() && names.len() > 1 {
        warn(format!(
            "the first of {} sheets, {}, is read; {} picks another",
            names.len(),
            crate::text::quoted(name),
            options.flag("sheet NAME")
        ));
    }
    let merging = |ranges: Vec<Dimensions>| Markup {
        merged: ranges.into_iter().map(|range| (range.start, range.end.0)).collect(),
        ..Markup::default()
    };
    let markup = match &mut book {
        Sheets::Xlsx(_) => Markup::of_xlsx(bytes, name),
        Sheets::Ods(_) => Markup::of_ods(bytes, name),
        Sheets::Xls(book) => book.merge_cells_by_sheet_name(name).ok().map(merging),
        Sheets::Xlsb(book) => book.merge_cells_by_sheet_name(name).ok().map(merging),
    };
    if markup.is_none() && matches!(book, Sheets::Xlsx(_) | Sheets::Ods(_)) {
        warn("its hidden rows, merged cells and unsaved formulas cannot be told, since its parts are not where they should be; a spreadsheet can save it again".into());
    }
    let (text, row, cells, width, merging, hidden, rounded, bare_time) = Default::default();
    let markup = markup.unwrap_or_default();
    let mut csv =
        Csv { options, markup, most, text, row, cells, width, merging, hidden, rounded, bare_time };
    if let Sheets::Xlsx(book) = &mut book {
        // Cell by cell, so that one far corner does not make a vast rectangle.
        let mut cells = book.worksheet_cells_reader(name).map_err(unreadable)?;
        while let Some((cell, style)) = cells.next_cell_with_style_id().map_err(unreadable)? {
            let format = cells.styles().get(style).and_then(|style| style.number_format.as_ref());
            let format = format.map_or("", |format| &format.format_code);
            csv.push(cell.get_position(), &cell.get_value().clone().into(), format)?;
        }
    } else {
        let range = book.worksheet_range(name).map_err(unreadable)?;
        let (top, left) = range.start().unwrap_or_default();
        range.used_cells().try_for_each(|(row, column, cell)| {
            csv.push((top + row as u32, left + column as u32), cell, "")
        })?;
    }
    csv.end_row()?;
    csv.warn(warn);
    Ok((csv.text, csv.rounded))
}
