//! Objects as blocks, or with names in place of their numbers; and the reading of those.

use super::format::Format;
use crate::error::{Result, ensure, error};
use crate::escape::{csv_text, json_text, printable};
use crate::text::quoted;

/// The items of each block, given each item's block.
pub(super) fn to_blocks(object: &[u32]) -> Vec<Vec<u32>> {
    let mut blocks = vec![Vec::new(); object.iter().max().map_or(0, |&last| last as usize + 1)];
    object.iter().zip(0..).for_each(|(&block, item)| blocks[block as usize].push(item));
    blocks
}

/// Each of `len` items' block. The blocks may come in any order.
pub(super) fn from_blocks(mut blocks: Vec<Vec<u32>>, len: usize) -> Result<Vec<u32>> {
    blocks.sort_by_key(|block| block.iter().min().copied());
    let mut items = Vec::from_iter(
        blocks
            .iter()
            .zip(0..)
            .flat_map(|(items, block)| items.iter().map(move |&item| (item, block))),
    );
    items.sort_unstable();
    ensure!(
        items.iter().map(|item| item.0).eq(0..len as u32),
        NotAMember,
        "each of the {len} items must be in exactly one block"
    );
    Ok(items.into_iter().map(|item| item.1).collect())
}

/// One line, without its end. `width` is the number of cells that a line of CSV has.
pub(super) fn line(
    blocks: &[Vec<u32>],
    is_nested: bool,
    names: &[String],
    format: Format,
    width: usize,
) -> String {
    let word = |&number: &u32| match (names.get(number as usize), format) {
        (None, _) => number.to_string(),
        (Some(name), Format::Jsonl) => json_text(name),
        (Some(name), Format::Csv) if !is_nested => csv_text(name),
        (Some(name), _) => printable(name),
    };
    let joined = |separator: &str| {
        Vec::from_iter(
            blocks.iter().map(|block| Vec::from_iter(block.iter().map(word)).join(separator)),
        )
    };
    match (format, is_nested) {
        (Format::Jsonl, false) => format!("[{}]", joined(",").concat()),
        (Format::Jsonl, true) => format!(
            "[{}]",
            Vec::from_iter(joined(",").iter().map(|block| format!("[{block}]"))).join(",")
        ),
        (Format::Csv, _) => {
            let mut cells: Vec<String> = if is_nested {
                joined(" ").iter().map(|block| csv_text(block)).collect()
            } else {
                blocks.concat().iter().map(word).collect()
            };
            cells.resize(width, String::new());
            cells.join(",")
        }
        _ => joined(" ").join(" | "),
    }
}

/// The numbers of the names in a text. Where names have spaces, the longest that fits is taken.
pub(super) fn numbers_of(mut text: &str, names: &[String]) -> Result<Vec<u32>> {
    let (mut numbers, is_gap) = (Vec::new(), |c: char| c == ',' || c.is_whitespace());
    loop {
        text = text.trim_start_matches(is_gap);
        if text.is_empty() {
            return Ok(numbers);
        }
        let rest = |(name, number): (&String, u32)| {
            Some((
                text.strip_prefix(&printable(name))
                    .filter(|rest| rest.is_empty() || rest.starts_with(is_gap))?,
                number,
            ))
        };
        let found = names.iter().zip(0..).filter_map(rest).min_by_key(|found| found.0.len());
        let (rest, number) = found.ok_or_else(|| {
            error!(NotAMember, "{} does not start with an item's name", quoted(text))
        })?;
        numbers.push(number);
        text = rest;
    }
}
