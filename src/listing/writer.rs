//! Puts objects in a format.

use super::buffer::{Buffer, Numbers};
use super::format::Format;
use super::lines::{Lines, Style};
use super::view::{Shown, View};
use super::words;
use crate::error::{Result, ensure, error};
use crate::family::each::Each;
use crate::family::runs::{Drive, Sink};
use num_bigint::BigUint;

/// Writes objects in one view and format.
pub(super) struct Writer<'a> {
    view: &'a View,
    format: Format,
    lines: Lines,
    scratch: Vec<u32>,
    /// Under [`Format::Changes`]: the numbers last shown.
    previous: Option<Vec<u32>>,
}

fn item_bytes(view: &View) -> usize {
    [1, 2].into_iter().find(|bytes| view.largest >> (8 * bytes) == 0).unwrap_or(4)
}

/// What comes before this many objects.
pub(super) fn header(view: &View, format: Format, objects: &BigUint) -> Result<Vec<u8>> {
    let numeric = matches!(format, Format::Npy | Format::Changes);
    ensure!(
        !numeric || view.shown != Shown::Newick,
        Invalid,
        "this format needs numbers; use --as preorder"
    );
    ensure!(
        !numeric || !view.is_wordy(),
        Invalid,
        "this format needs numbers; leave out --items and --as blocks"
    );
    if format != Format::Npy {
        return Ok(Vec::new());
    }
    let rows = i64::try_from(objects)
        .map_err(|_| error!(TooLarge, "{objects} rows do not fit in an array; use --limit"))?;
    let (kind, columns) = (["|u1", "<u2", "", "<u4"][item_bytes(view) - 1], view.len);
    let text =
        format!("{{'descr': '{kind}', 'fortran_order': False, 'shape': ({rows}, {columns}), }}");
    // Version 1.0, and 118 bytes of text, so that the data starts at byte 128.
    Ok([b"\x93NUMPY\x01\x00\x76\x00", format!("{text:117}\n").as_bytes()].concat())
}

impl<'a> Writer<'a> {
    pub fn new(view: &'a View, format: Format) -> Self {
        let split = |text| if let Shown::Split(at) = view.shown { Some((at, text)) } else { None };
        let commas = Style { numbers: Numbers::Decimal { separator: b',' }, ..Style::TEXT };
        let style = match format {
            Format::Text | Format::Changes => Style { split: split(" | "), ..Style::TEXT },
            Format::Csv => Style { min_len: view.len, ..commas },
            Format::Jsonl if split("").is_some() => {
                Style { open: "{\"d\":[", split: split("],\"c\":["), close: "]}\n", ..commas }
            }
            Format::Jsonl => Style { open: "[", close: "]\n", ..commas },
            Format::Npy => Style {
                close: "",
                numbers: Numbers::LittleEndian { bytes: item_bytes(view) },
                min_len: view.len,
                ..Style::TEXT
            },
        };
        Self {
            view,
            format,
            lines: Lines::new(Style { pad: view.pad, ..style }),
            scratch: Vec::new(),
            previous: None,
        }
    }

    /// About the most bytes in one line.
    pub fn line_bytes(view: &View) -> usize {
        view.len
            * view
                .names
                .iter()
                .map(|name| name.len() + 4)
                .fold(view.largest.max(1).ilog10() as usize + 2, usize::max)
            + 4
    }

    pub fn buffer(&mut self) -> &mut Buffer {
        &mut self.lines.buffer
    }

    /// Says that this object has been written already, so that the next is shown by its changes.
    pub fn follow(&mut self, object: Option<&[u32]>) {
        self.previous = object.map(|object| self.view.numbers(object, &mut self.scratch).to_vec());
    }

    /// Writes objects as [`Cursor::visit`](crate::Cursor::visit) gives them. All calls must use one
    /// cursor, whose runs the lines cache.
    pub fn write_from(&mut self, cursor: &mut impl Drive, objects: u64) {
        if matches!(self.view.shown, Shown::Plain | Shown::Split(_))
            && self.format != Format::Changes
            && !self.view.is_wordy()
        {
            cursor.drive(objects, &mut self.lines);
        } else {
            cursor.drive(objects, &mut Each(|object: &[u32]| self.write(object)));
        }
    }

    pub fn write(&mut self, object: &[u32]) {
        let buffer = &mut self.lines.buffer;
        if self.view.shown == Shown::Newick {
            let line = match (self.view.newick(object), self.format) {
                (newick, Format::Text) => crate::escape::printable(&newick),
                (newick, Format::Jsonl) => crate::escape::json_text(&newick),
                (newick, _) if newick.contains(',') && !self.view.names.is_empty() => {
                    crate::escape::csv_text(&newick)
                }
                (newick, _) => format!("\"{}\"", newick.replace('"', "\"\"")),
            };
            return [&line, "\n"].iter().for_each(|part| buffer.push(part.as_bytes()));
        }
        if self.view.is_wordy() {
            let (view, is_nested) = (self.view, self.view.shown == Shown::Blocks);
            let blocks = if is_nested {
                words::to_blocks(object)
            } else {
                vec![view.numbers(object, &mut self.scratch).to_vec()]
            };
            let width = if is_nested { view.largest as usize + 1 } else { view.len };
            return buffer.push(
                (words::line(&blocks, is_nested, &view.names, self.format, width) + "\n")
                    .as_bytes(),
            );
        }
        let numbers = self.view.numbers(object, &mut self.scratch);
        let Some(previous) = &mut self.previous else {
            self.previous = (self.format == Format::Changes).then(|| numbers.to_vec());
            return self.lines.object(numbers);
        };
        previous.resize(previous.len().max(numbers.len()), self.view.pad);
        for (index, old) in previous.iter_mut().enumerate() {
            let new = numbers.get(index).copied().unwrap_or(self.view.pad);
            if std::mem::replace(old, new) != new {
                buffer.push_numbers(&[index as u32], Numbers::Decimal { separator: b':' });
                buffer.push_numbers(&[new], Style::TEXT.numbers);
            }
        }
        buffer.pop();
        buffer.push(b"\n");
    }
}
