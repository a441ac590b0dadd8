//! The zip archive that most workbooks are.

use crate::error::{Error, Result, ensure, error};
use std::borrow::Cow;
use std::io::{self, Cursor, Read};
use zip::ZipArchive;

pub(super) fn unreadable(cause: impl std::fmt::Display) -> Error {
    error!(
        Invalid,
        "this is not a workbook that can be read ({}); save the table as CSV",
        crate::escape::printable(&cause.to_string())
    )
}

/// The same archive with its optional fields, such as times and owners, marked as
/// unknown. Some programs write them wrongly, and the reader would refuse the whole file.
fn without_extras(bytes: &[u8]) -> Option<Vec<u8>> {
    const ZIP64: usize = 1;
    let word = |at: usize| Some(usize::from(u16::from_le_bytes(*bytes.get(at..)?.first_chunk()?)));
    let end = bytes.windows(4).rposition(|start| start == b"PK\x05\x06")?;
    let (mut entry, mut mended) = (word(end + 16)? | word(end + 18)? << 16, bytes.to_vec());
    while bytes.get(entry..)?.starts_with(b"PK\x01\x02") {
        // A part has a header in the directory, and one of its own. Each gives the lengths of its
        // name and its fields, which follow it.
        let own = word(entry + 42)? | word(entry + 44)? << 16;
        for (lengths, name) in [(entry + 28, entry + 46), (own + 26, own + 30)] {
            let mut field = name + word(lengths)?;
            let fields_end = field + word(lengths + 2)?;
            while field + 4 <= fields_end {
                if word(field)? != ZIP64 {
                    mended[field..field + 2].fill(0xff);
                }
                field += 4 + word(field + 2)?;
            }
        }
        entry += 46 + word(entry + 28)? + word(entry + 30)? + word(entry + 32)?;
    }
    Some(mended)
}

/// The bytes of a workbook that the reader will take. Workbooks are read whole, so what they unpack
/// to is measured first.
pub(super) fn checked(bytes: &[u8], most: u64) -> Result<Cow<'_, [u8]>> {
    let mended = bytes.starts_with(b"PK").then(|| without_extras(bytes)).flatten();
    let bytes = mended.map_or(bytes.into(), Cow::Owned);
    if let Ok(mut archive) = ZipArchive::new(Cursor::new(&bytes[..])) {
        let mut size = 0;
        for index in 0..archive.len() {
            let mut part = archive.by_index(index).map_err(unreadable)?.take(most + 1 - size);
            size += io::copy(&mut part, &mut io::sink()).map_err(unreadable)?;
            ensure!(
                size <= most,
                TooLarge,
                "the workbook unpacks past the limit of {} MiB",
                most >> 20
            );
        }
    }
    Ok(bytes)
}

/// The text of the part with this path. Some programs write paths in another case, or with backslashes.
pub(super) fn part(bytes: &[u8], path: &str) -> Option<String> {
    let spelling = |path: &str| path.replace('\\', "/").trim_start_matches('/').to_lowercase();
    let mut archive = ZipArchive::new(Cursor::new(bytes)).ok()?;
    let is_it = |index: &usize| {
        archive
            .name_for_index(*index)
            .and_then(Result::ok)
            .is_some_and(|name| spelling(&name) == spelling(path))
    };
    let index = (0..archive.len()).find(is_it)?;
    io::read_to_string(archive.by_index(index).ok()?).ok()
}
