//! From a path to text.

use crate::error::{Result, ensure, error};
use crate::text::printable;
use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};
use std::borrow::Cow;
use std::io::Read;
use std::path::Path;

const MAX_BYTES: u64 = 256 << 20;

/// What a file that starts so is instead of a table.
const SIGNATURES: [(&[u8], &str); 5] = [
    (b"PK\x03\x04", "a workbook (.xlsx or .ods) or a zip archive"),
    (b"\xd0\xcf\x11\xe0", "an Excel workbook (.xls)"),
    (b"\x1f\x8b", "compressed with gzip"),
    (b"PAR1\x15", "a Parquet file"),
    (b"%PDF-", "a PDF document"),
];

/// The bytes of a file, and its name for messages.
#[derive(Clone)]
pub struct File {
    pub(super) name: String,
    bytes: Vec<u8>,
}

fn check_size(name: &str, bytes: u64) -> Result<()> {
    ensure!(bytes <= MAX_BYTES, TooLarge, "{name} is past the limit of {} MiB", MAX_BYTES >> 20);
    Ok(())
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

    /// Reads `reader` to its end.
    pub fn from_reader(name: &str, reader: impl Read) -> Result<Self> {
        let (name, mut bytes) = (printable(name), Vec::new());
        let read = reader.take(MAX_BYTES + 1).read_to_end(&mut bytes);
        check_size(
            &name,
            read.map_err(|cause| error!(Invalid, "cannot read {name}: {cause}"))? as u64,
        )?;
        Ok(Self { name, bytes })
    }

    pub(super) fn text(&self) -> Result<Cow<'_, str>> {
        let bytes = &self.bytes[..];
        if let Some((_, what)) = SIGNATURES.iter().find(|(start, _)| bytes.starts_with(start)) {
            return Err(error!(Invalid, "this is {what}, not text; save the table as CSV"));
        }
        // Without a mark, UTF-16 shows by the zero byte in each digit and line end.
        let zeros = |first: usize| {
            bytes.iter().take(4096).skip(first).step_by(2).filter(|&&byte| byte == 0).count()
        };
        let (encoding, mark) = Encoding::for_bom(bytes).unwrap_or(match (zeros(0), zeros(1)) {
            (even, odd) if odd > 4 * even + 1 => (UTF_16LE, 0),
            (even, odd) if even > 4 * odd + 1 => (UTF_16BE, 0),
            _ if str::from_utf8(bytes).is_ok() => (UTF_8, 0),
            _ => (WINDOWS_1252, 0),
        });
        let text = encoding.decode_without_bom_handling_and_without_replacement(&bytes[mark..]);
        let text =
            text.ok_or_else(|| error!(Invalid, "the file is not valid {}", encoding.name()))?;
        ensure!(
            !text.contains('\0'),
            Invalid,
            "the file is not text in UTF-8, UTF-16 or Windows-1252"
        );
        Ok(text)
    }
}
