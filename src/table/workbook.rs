//! From a sheet of an Excel or OpenDocument workbook to CSV, a line for each row.

use crate::error::{Error, Result, ensure, error};
use crate::search::source::find;
use calamine::{Data, Reader, SheetVisible, Sheets};
use std::io::{self, Cursor, Read};

/// Workbooks are read whole, so what they unpack to is measured first.
fn check_unpacked(bytes: &[u8], most: u64) -> Result<()> {
    let Ok(mut archive) = zip::ZipArchive::new(Cursor::new(bytes)) else { return Ok(()) };
    let mut size = 0;
    for index in 0..archive.len() {
        size += io::copy(
            &mut archive.by_index(index).map_err(unreadable)?.take(most + 1 - size),
            &mut io::sink(),
        )
        .map_err(unreadable)?;
        ensure!(
            size <= most,
            TooLarge,
            "the workbook unpacks past the limit of {} MiB",
            most >> 20
        );
    }
    Ok(())
}

fn unreadable(cause: impl std::fmt::Display) -> Error {
    error!(
        Invalid,
        "this is not a workbook that can be read ({}); save the table as CSV",
        crate::escape::printable(&cause.to_string())
    )
}

fn shown(cell: &Data) -> String {
    match cell {
        // A spreadsheet keeps 15 digits of what is typed, and the rest of its `f64` is noise.
        Data::Float(number) if number.fract() != 0.0 => {
            let text = format!("{number:.14e}").parse().unwrap_or(*number).to_string();
            // Three decimals could be taken for a group of thousands.
            if text.find('.').is_some_and(|point| point + 4 == text.len()) {
                text + "0"
            } else {
                text
            }
        }
        Data::DateTime(date) if !date.is_duration() => {
            let (year, month, day, hour, minute, second, _) = date.to_ymd_hms_milli();
            let time = format!(" {hour:02}:{minute:02}:{second:02}");
            format!("{year:04}-{month:02}-{day:02}{}", time.trim_end_matches(" 00:00:00"))
        }
        Data::Bool(truth) => truth.to_string().to_uppercase(),
        other => other.to_string(),
    }
}

struct Csv {
    text: String,
    /// The row and the column that the text has reached.
    at: (u32, u32),
    /// The cells that every row is filled up to.
    width: u32,
    most: u64,
}

impl Csv {
    fn push(&mut self, (row, column): (u32, u32), cell: &Data) -> Result<()> {
        if *cell == Data::Empty {
            return Ok(());
        }
        ensure!(
            (row, column) > self.at || self.text.is_empty(),
            Invalid,
            "the workbook's cells are out of order"
        );
        if row > self.at.0 {
            self.end_row();
            self.text += &"\n".repeat((row - self.at.0).min(1 << 21) as usize);
            self.at = (row, 0);
        }
        self.text += &",".repeat((column - self.at.1).min(1 << 15) as usize);
        self.text +=
            &format!("\"{}\"", shown(cell).replace('"', "\"\"").replace(['\r', '\n'], " "));
        (self.at.1, self.width) = (column, self.width.max(column.min(1 << 15)));
        ensure!(
            self.text.len() as u64 <= self.most,
            TooLarge,
            "the sheet is past the limit of {} MiB",
            self.most >> 20
        );
        Ok(())
    }

    fn end_row(&mut self) {
        self.text += &",".repeat(self.width.saturating_sub(self.at.1) as usize);
    }
}

/// The sheet with this name, or else the first that is not hidden. It is at most `most` bytes.
pub(super) fn to_csv(
    bytes: &[u8],
    sheet: Option<&str>,
    most: u64,
    warn: &dyn Fn(String),
) -> Result<String> {
    check_unpacked(bytes, most)?;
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
            "the first of {} sheets, {}, is read; --sheet NAME picks another",
            names.len(),
            crate::text::quoted(name)
        ));
    }
    let mut csv = Csv { text: String::new(), at: (0, 0), width: 0, most };
    if let Sheets::Xlsx(book) = &mut book {
        // Cell by cell, so that one far corner does not make a vast rectangle.
        let mut cells = book.worksheet_cells_reader(name).map_err(unreadable)?;
        while let Some(cell) = cells.next_cell().map_err(unreadable)? {
            csv.push(cell.get_position(), &cell.get_value().clone().into())?;
        }
    } else {
        let range = book.worksheet_range(name).map_err(unreadable)?;
        let (top, left) = range.start().unwrap_or_default();
        range.used_cells().try_for_each(|(row, column, cell)| {
            csv.push((top + row as u32, left + column as u32), cell)
        })?;
    }
    csv.end_row();
    Ok(csv.text)
}
