//! From a path to text.

use super::Options;
use super::workbook::Rounded;
use crate::error::{Result, ensure, error};
use crate::escape::printable;
use chardetng::{EncodingDetector, Iso2022JpDetection, Utf8Detection};
use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};
use flate2::read::MultiGzDecoder;
use std::borrow::Cow;
use std::io::Read;
use std::path::Path;

const MAX_BYTES: u64 = 256 << 20;

/// What a file that starts so is instead of a table.
const SIGNATURES: [(&[u8], &str); 2] =
    [(b"PAR1\x15", "a Parquet file"), (b"%PDF-", "a PDF document")];
const WORKBOOKS: [&[u8]; 2] = [b"PK\x03\x04", b"\xd0\xcf\x11\xe0"];
const GZIP: &[u8] = b"\x1f\x8b";

/// The bytes of a file, and its name for messages.
#[derive(Clone)]
pub struct File {
    pub(super) name: String,
    bytes: Vec<u8>,
    options: Box<Options>,
}

fn check_size(name: &str, bytes: u64) -> Result<()> {
    ensure!(bytes <= MAX_BYTES, TooLarge, "{name} is past the limit of {} MiB", MAX_BYTES >> 20);
    Ok(())
}

/// Whether the first lines have TSPLIB's keywords for the size and for the start of the data.
fn is_tsplib(text: &str) -> bool {
    let has = |keyword| text.lines().take(12).any(|line| line.trim_start().starts_with(keyword));
    has("DIMENSION") && (has("EDGE_WEIGHT_SECTION") || has("NODE_COORD_SECTION"))
}

/// A guess is too unsure to act on, but it makes good advice.
fn assumption(bytes: &[u8]) -> String {
    let mut detector = EncodingDetector::new(Iso2022JpDetection::Deny);
    let from = bytes.iter().position(|byte| !byte.is_ascii()).unwrap_or(0);
    detector.feed(&bytes[from.saturating_sub(2)..bytes.len().min(from + (1 << 14))], false);
    let guess =
        Some(detector.guess(None, Utf8Detection::Deny)).filter(|&guess| guess != WINDOWS_1252);
    format!(
        "this is not UTF-8, and is read as windows-1252; if names look wrong, give --encoding {}",
        guess.map_or("NAME", Encoding::name)
    )
}

impl File {
    /// Reads the file at this path.
    pub fn open(path: impl AsRef<Path>) -> Result<Self> {
        let name = printable(&path.as_ref().to_string_lossy());
        let file = std::fs::File::open(path)
            .map_err(|cause| error!(Invalid, "cannot read {name}: {cause}"))?;
        check_size(&name, file.metadata().map_or(0, |found| found.len()))?;
        Self::from_reader(&name, file)
    }

    /// Reads `reader` to its end, and unpacks it if it is gzip.
    pub fn from_reader(name: &str, reader: impl Read) -> Result<Self> {
        let name = printable(name);
        let read = |reader: &mut dyn Read| {
            let mut bytes = Vec::new();
            let read = reader.take(MAX_BYTES + 1).read_to_end(&mut bytes);
            check_size(
                &name,
                read.map_err(|cause| error!(Invalid, "cannot read {name}: {cause}"))? as u64,
            )
            .map(|()| bytes)
        };
        let mut bytes = read(&mut { reader })?;
        if bytes.starts_with(GZIP) {
            // Measured first, so that a small file cannot take much memory before it is refused.
            let unpacked = || MultiGzDecoder::new(&bytes[..]);
            check_size(
                &format!("{name}, unpacked,"),
                std::io::copy(&mut unpacked().take(MAX_BYTES + 1), &mut std::io::sink())
                    .unwrap_or(0),
            )?;
            bytes = read(&mut unpacked())?;
        }
        Ok(Self { name, bytes, options: Box::default() })
    }

    /// Gives the file options of its own, which come before those that it shares with other files.
    #[must_use]
    pub fn with_options(self, options: Options) -> Self {
        Self { options: options.into(), ..self }
    }

    /// Its own options over the `shared` ones, with what this kind of file settles.
    pub(super) fn options(&self, shared: &Options) -> Options {
        let options = (*self.options).clone().over(shared);
        let is_workbook = WORKBOOKS.iter().any(|start| self.bytes.starts_with(start));
        if is_workbook {
            Options { delimiter: Some(b','), no_quotes: false, ..options }
        } else {
            options
        }
    }

    /// Its text; and if it is a workbook, the cells that it shows rounded.
    pub(super) fn text(
        &self,
        options: &Options,
        warn: &dyn Fn(String),
    ) -> Result<(Cow<'_, str>, Rounded)> {
        let bytes = &self.bytes[..];
        if WORKBOOKS.iter().any(|start| bytes.starts_with(start)) {
            return super::workbook::to_csv(bytes, options, MAX_BYTES, warn)
                .map(|(text, rounded)| (text.into(), rounded));
        }
        ensure!(
            options.sheet.is_none(),
            Invalid,
            "{} is for workbooks, and this is not one",
            options.flag("sheet")
        );
        let named = |name: &String| {
            Encoding::for_label(name.as_bytes())
                .or(name.trim_start_matches("cp").parse().ok().and_then(codepage::to_encoding))
                .ok_or_else(|| {
                    error!(
                        Invalid,
                        "no encoding is named {}; try one such as windows-1250 or shift_jis",
                        crate::text::quoted(name)
                    )
                })
        };
        let named = options.encoding.as_ref().map(named).transpose()?;
        if let Some((_, what)) = SIGNATURES.iter().find(|(start, _)| bytes.starts_with(start)) {
            return Err(error!(Invalid, "this is {what}, not text; save the table as CSV"));
        }
        // Without a mark, UTF-16 shows by the zero byte in each digit and line end.
        let zeros = |first: usize| {
            bytes.iter().take(4096).skip(first).step_by(2).filter(|&&byte| byte == 0).count()
        };
        let (encoding, mark) = Encoding::for_bom(bytes)
            .or(named.map(|named| (named, 0)))
            .unwrap_or_else(|| match (zeros(0), zeros(1)) {
                (even, odd) if odd > 4 * even + 1 => (UTF_16LE, 0),
                (even, odd) if even > 4 * odd + 1 => (UTF_16BE, 0),
                _ if str::from_utf8(bytes).is_ok() => (UTF_8, 0),
                _ => {
                    warn(assumption(bytes));
                    (WINDOWS_1252, 0)
                }
            });
        let text = encoding.decode_without_bom_handling_and_without_replacement(&bytes[mark..]);
        let text =
            text.ok_or_else(|| error!(Invalid, "the file is not valid {}", encoding.name()))?;
        ensure!(
            !text.contains('\0'),
            Invalid,
            "the file is not text in UTF-8, UTF-16 or Windows-1252"
        );
        ensure!(
            !is_tsplib(&text),
            Invalid,
            "this is a TSPLIB file, not a table; save its distances as a matrix or a from-to list, or its coordinates as columns"
        );
        Ok((text, Rounded::new()))
    }
}
