//! The files of a search, and the flags that say how to read them.

use super::args::SearchArgs;
use super::layout::Places;
use crate::cli::args::one_of;
use crate::cli::failure::{invalid, warn};
use clap::Parser;
use enumerant::search::{Decimal, Items};
use enumerant::table::{
    File, Files, Hidden, LastRow, Mark, Merged, Options, TimeUnit, Totals, Triangle, Which,
};
use enumerant::{Error, Result};
use std::path::Path;

const MARKS: &[(&str, Mark, &str)] =
    &[("point", Mark::Point, "1,234.5"), ("comma", Mark::Comma, "1.234,5")];
const WHICH: &[(&str, Which, &str)] =
    &[("first", Which::First, "The leftmost"), ("last", Which::Last, "The rightmost")];
const LAST_ROWS: &[(&str, LastRow, &str)] = &[
    ("item", LastRow::Item, "An item like the others"),
    ("total", LastRow::Total, "A total, to be left out"),
];

const TOTALS: &[(&str, Totals, &str)] =
    &[("keep", Totals::Keep, "Every row is an item"), ("drop", Totals::Drop, "Leave them out")];
const CREDITS: &[(&str, bool, &str)] = &[
    ("negative", true, "5 CR is -5, and 5 DR is 5"),
    ("positive", false, "5 CR is 5, and 5 DR is -5"),
];
const TRIANGLES: &[(&str, Triangle, &str)] = &[
    ("mirror", Triangle::Mirror, "As for a covariance"),
    ("zeros", Triangle::Zeros, "As for a QUBO"),
];

const TIME_UNITS: &[(&str, TimeUnit, &str)] = &[
    ("hours", TimeUnit::Hours, "1:30 and 1:30:00 are 1.5"),
    ("minutes", TimeUnit::Minutes, "1:30 is 1.5, and 1:30:00 is 90"),
    ("seconds", TimeUnit::Seconds, "1:30:00 is 5400"),
];
const HIDDEN: &[(&str, Hidden, &str)] =
    &[("keep", Hidden::Keep, "They are items"), ("drop", Hidden::Drop, "Leave them out")];
const MERGED: &[(&str, Merged, &str)] = &[
    ("each", Merged::Each, "Each row's"),
    ("first", Merged::First, "The first row's; the others have 0"),
];

#[derive(clap::Args)]
#[command(next_help_heading = "Reading files")]
pub struct Reading {
    /// What separates the cells: one character, or "tab" [default: found from the file]
    #[arg(long, value_name = "CHAR", value_parser = delimiter)]
    delimiter: Option<u8>,
    /// The decimal mark [default: found from the file]
    #[arg(long, value_name = "MARK", value_parser = one_of(MARKS))]
    decimal: Option<Mark>,
    /// The line of the items file, from 1, that holds the headers [default: found from the file]
    #[arg(long, value_name = "LINE")]
    header_line: Option<usize>,
    /// The number that an empty cell stands for [default: it is an error]
    #[arg(long, value_name = "NUMBER", allow_negative_numbers = true)]
    empty_as: Option<Decimal>,
    /// Which of two columns with one name to use [default: it is an error]
    #[arg(long, value_name = "WHICH", value_parser = one_of(WHICH))]
    duplicate_columns: Option<Which>,
    /// What the last row is [default: an item, unless it looks like a total]
    #[arg(long, value_name = "WHAT", value_parser = one_of(LAST_ROWS))]
    last_row: Option<LastRow>,
    /// The items file has no header; its columns are A, B, ...
    #[arg(long, conflicts_with = "header_line")]
    no_header: bool,
    /// Read " as an ordinary character
    #[arg(long)]
    no_quotes: bool,
    /// The encoding, such as windows-1250 or shift_jis [default: found from the file]
    #[arg(long, value_name = "NAME")]
    encoding: Option<String>,
    /// The sheet of a workbook of items [default: the first]
    #[arg(long, value_name = "NAME")]
    sheet: Option<String>,
    /// What to do with totals, balances, headings and footers [default: stop or warn]
    #[arg(long, value_name = "WHAT", value_parser = one_of(TOTALS))]
    totals: Option<Totals>,
    /// The sign of an amount marked CR [default: it is an error]
    #[arg(long, value_name = "SIGN", value_parser = one_of(CREDITS))]
    credit: Option<bool>,
    /// What the empty half of a triangular matrix holds [default: it is an error]
    #[arg(long, value_name = "WHAT", value_parser = one_of(TRIANGLES))]
    triangle: Option<Triangle>,
    /// The unit of durations, and of the first field in 12:30 [default: seconds; 12:30 is an error]
    #[arg(long, value_name = "UNIT", value_parser = one_of(TIME_UNITS))]
    durations: Option<TimeUnit>,
    /// What to do with the rows that a workbook hides [default: keep them, and warn]
    #[arg(long, value_name = "WHAT", value_parser = one_of(HIDDEN))]
    hidden: Option<Hidden>,
    /// Whose a number is that is merged down several rows [default: it is an error]
    #[arg(long, value_name = "WHOSE", value_parser = one_of(MERGED))]
    merged: Option<Merged>,
    /// The column that names the items [default: the first that tells them apart]
    #[arg(long, value_name = "COLUMN")]
    name: Option<String>,
}

fn delimiter(text: &str) -> Result<u8, &'static str> {
    match text.as_bytes() {
        b"tab" | b"\\t" => Ok(b'\t'),
        &[byte] if !b"\"\r\n".contains(&byte) => Ok(byte),
        _ => Err("expected one character, or \"tab\""),
    }
}

fn open(path: &Path) -> Result<File> {
    if path == Path::new("-") {
        File::from_reader("standard input", std::io::stdin())
    } else {
        File::open(path)
    }
}

impl Reading {
    fn options(&self) -> Options {
        let mut options = Options::default();
        options.delimiter = self.delimiter;
        options.decimal = self.decimal;
        options.header_line = self.header_line;
        options.empty_as = self.empty_as;
        options.duplicate_columns = self.duplicate_columns;
        options.last_row = self.last_row;
        options.name.clone_from(&self.name);
        (options.no_header, options.no_quotes) = (self.no_header, self.no_quotes);
        (options.encoding, options.sheet) = (self.encoding.clone(), self.sheet.clone());
        (options.totals, options.triangle) = (self.totals, self.triangle);
        options.credit_is_negative = self.credit;
        (options.durations, options.hidden, options.merged) =
            (self.durations, self.hidden, self.merged);
        options
    }
}

/// A flag for one file alone: the file's name, and the flag as it would be written for the items.
#[derive(Clone)]
pub struct OwnFlag {
    file: String,
    words: String,
}

/// Parses the flags of one file.
#[derive(Parser)]
#[command(no_binary_name = true, disable_help_flag = true)]
struct OwnFlags {
    #[command(flatten)]
    reading: Reading,
}

impl OwnFlags {
    fn of<'a>(flags: impl Iterator<Item = &'a OwnFlag>) -> Result<Options, String> {
        let parsed = Self::try_parse_from(flags.map(|flag| &flag.words));
        let first_line = |error: clap::Error| {
            error.to_string().lines().next().unwrap_or("").trim_start_matches("error: ").to_owned()
        };
        parsed.map(|flags| flags.reading.options()).map_err(first_line)
    }
}

pub fn own_flag(text: &str) -> Result<OwnFlag, String> {
    let (file, flag) = text
        .split_once(':')
        .ok_or("expected FILE:FLAG or FILE:FLAG=VALUE, such as km:sheet=Roads")?;
    let flag = OwnFlag {
        file: file.trim().to_owned(),
        words: format!("--{}", flag.trim_start_matches('-')),
    };
    OwnFlags::of([&flag].into_iter()).map(|_| flag)
}

/// Returns the items and the places.
pub fn read(args: &SearchArgs) -> Result<(Items, Items)> {
    let places = args.placing.places();
    let has_file = |name: &str| {
        name == "items"
            || (name == "places" && matches!(places, Some(Places::File(_))))
            || args.matrix.iter().any(|(matrix, _)| matrix == name)
    };
    if let Some(flag) = args.read.iter().find(|flag| !has_file(&flag.file)) {
        return Err(invalid(format_args!(
            "--read names {:?}, but there is no such file; it takes items, places or the name of a matrix",
            flag.file
        )));
    }
    let with_flags = |name: &str, file: File| {
        let options = OwnFlags::of(args.read.iter().filter(|flag| flag.file == name));
        options
            .map(|options| file.with_options(options))
            .map_err(|fault| invalid(format_args!("--read {name}: {fault}")))
    };
    let mut files = Files::new(with_flags("items", open(&args.items)?)?);
    for (name, path) in &args.matrix {
        files.matrices.push((name.clone(), with_flags(name, open(path)?)?));
    }
    match places {
        Some(Places::Names(names)) => files.place_names = names,
        Some(Places::File(path)) => {
            let remedy =
                "a word with no comma is a file of places, and a list has commas, as in back,fly";
            let file = open(path)
                .map_err(|error| Error::new(error.kind(), format!("{error}; {remedy}")))?;
            files.places = Some(with_flags("places", file)?);
        }
        None => {}
    }
    files.texts = args.texts();
    files.is_placed = args.placing.is_given();
    let mut options = args.reading.options();
    options.columns = args.unit_columns();
    files.read(&options, &mut |warning| warn(warning))
}
