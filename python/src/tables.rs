//! A search's items and matrices: files, or tables that Python has written as CSV.

use enumerant::search::Items;
use enumerant::table::{
    File, Files, Hidden, LastRow, Mark, Merged, Options, TimeUnit, Totals, Triangle, Which,
};
use enumerant::{Error, ErrorKind, Result};
use pyo3::prelude::*;
use pyo3::pybacked::PyBackedBytes;
use std::path::PathBuf;

#[derive(FromPyObject)]
pub enum Source {
    /// What messages call it, and its bytes.
    Text(String, PyBackedBytes),
    Path(PathBuf),
}

/// A source, with the flags that are for it alone.
type Input = (Source, Reading);

fn file((source, reading): &Input) -> Result<File> {
    let file = match source {
        Source::Text(name, bytes) => File::from_reader(name, &bytes[..]),
        Source::Path(path) => File::open(path),
    };
    Ok(file?.with_options(reading.options()?))
}

/// The command's flags for reading a file.
#[derive(FromPyObject)]
#[pyo3(from_item_all)]
pub struct Reading {
    delimiter: Option<u8>,
    decimal: Option<String>,
    header_line: Option<usize>,
    empty_as: Option<String>,
    duplicate_columns: Option<String>,
    last_row: Option<String>,
    no_header: bool,
    no_quotes: bool,
    encoding: Option<String>,
    sheet: Option<String>,
    totals: Option<String>,
    credit: Option<String>,
    triangle: Option<String>,
    durations: Option<String>,
    hidden: Option<String>,
    merged: Option<String>,
    name: Option<String>,
}

/// The meaning of a keyword's value, which is one of these words if it is given.
pub fn either<T, const N: usize>(
    keyword: &str,
    word: &Option<String>,
    all: [(&str, T); N],
) -> Result<Option<T>> {
    let Some(word) = word else { return Ok(None) };
    let known = all.each_ref().map(|(known, _)| format!("{known:?}")).join(" or ");
    let message = format!("{keyword} is {known}, not {word:?}");
    let meaning = all.into_iter().find(|(known, _)| known == word).map(|found| Some(found.1));
    meaning.ok_or_else(|| Error::new(ErrorKind::Invalid, message))
}

impl Reading {
    fn options(&self) -> Result<Options> {
        let mut options = Options::default();
        options.name.clone_from(&self.name);
        (options.delimiter, options.header_line) = (self.delimiter, self.header_line);
        (options.no_header, options.no_quotes) = (self.no_header, self.no_quotes);
        (options.encoding, options.sheet) = (self.encoding.clone(), self.sheet.clone());
        options.empty_as = self.empty_as.as_deref().map(str::parse).transpose()?;
        options.decimal =
            either("decimal", &self.decimal, [("point", Mark::Point), ("comma", Mark::Comma)])?;
        options.duplicate_columns = either(
            "duplicate_columns",
            &self.duplicate_columns,
            [("first", Which::First), ("last", Which::Last)],
        )?;
        options.last_row = either(
            "last_row",
            &self.last_row,
            [("item", LastRow::Item), ("total", LastRow::Total)],
        )?;
        options.totals =
            either("totals", &self.totals, [("keep", Totals::Keep), ("drop", Totals::Drop)])?;
        options.credit_is_negative =
            either("credit", &self.credit, [("negative", true), ("positive", false)])?;
        options.triangle = either(
            "triangle",
            &self.triangle,
            [("mirror", Triangle::Mirror), ("zeros", Triangle::Zeros)],
        )?;
        let units = [
            ("hours", TimeUnit::Hours),
            ("minutes", TimeUnit::Minutes),
            ("seconds", TimeUnit::Seconds),
        ];
        options.durations = either("durations", &self.durations, units)?;
        options.hidden =
            either("hidden", &self.hidden, [("keep", Hidden::Keep), ("drop", Hidden::Drop)])?;
        options.merged =
            either("merged", &self.merged, [("each", Merged::Each), ("first", Merged::First)])?;
        Ok(options)
    }
}

/// All that a search reads.
#[derive(FromPyObject)]
#[pyo3(from_item_all)]
pub struct Tables {
    items: Input,
    places: Option<Input>,
    place_names: Vec<String>,
    matrices: Vec<(String, Input)>,
    /// The flags that the files share.
    reading: Reading,
    texts: Vec<String>,
    /// The columns that bound the units of each item.
    columns: Vec<String>,
}

impl Tables {
    /// Returns the items and the places.
    pub fn read(&self, is_placed: bool, warn: &mut dyn FnMut(&str)) -> Result<(Items, Items)> {
        let mut files = Files::new(file(&self.items)?);
        files.places = self.places.as_ref().map(file).transpose()?;
        files.place_names.clone_from(&self.place_names);
        for (name, input) in &self.matrices {
            files.matrices.push((name.clone(), file(input)?));
        }
        files.texts.clone_from(&self.texts);
        files.is_placed = is_placed;
        let mut options = self.reading.options()?;
        options.columns.clone_from(&self.columns);
        files.read(&options, warn)
    }
}

/// The columns that an expression or a test names.
#[pyfunction]
pub fn columns_in(text: &str) -> Vec<String> {
    enumerant::search::columns_in(text)
}
