//! A match as bytes. This is how it travels from a worker, and how it is saved, so it is **frozen**.

use crate::error::{Result, error};
use crate::search::language::exact::pick::Pick;
use std::io::{self, BufRead};

/// Appends one record: the number of picks, then each item and its units, all in LEB128.
pub(super) fn encode(picks: &[Pick], records: &mut Vec<u8>) {
    let numbers = picks.iter().flat_map(|&(item, units)| [item, units]);
    for mut number in [picks.len() as u32].into_iter().chain(numbers) {
        while number >= 0x80 {
            records.push(number as u8 | 0x80);
            number >>= 7;
        }
        records.push(number as u8);
    }
}

/// Reads one record, or `None` at the end.
pub(crate) fn decode(records: &mut impl BufRead) -> Result<Option<Vec<Pick>>> {
    fn number(records: &mut impl BufRead) -> io::Result<u32> {
        let mut number = 0;
        let mut byte = [0x80];
        for shift in (0..32).step_by(7) {
            if byte[0] >= 0x80 {
                records.read_exact(&mut byte)?;
                number |= u32::from(byte[0] & 0x7f) << shift;
            }
        }
        Ok(number)
    }
    let mut read = || {
        if records.fill_buf()?.is_empty() {
            return Ok(None);
        }
        (0..number(records)?)
            .map(|_| Ok((number(records)?, number(records)?)))
            .collect::<io::Result<_>>()
            .map(Some)
    };
    read().map_err(|cause: io::Error| error!(Checkpoint, "cannot read the saved matches: {cause}"))
}
