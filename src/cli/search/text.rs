//! The user's text, which must stay text in every format.

use enumerant::printable;
use enumerant::search::Number;
use std::collections::HashSet;

pub fn json_text(text: &str) -> String {
    let escape = |c: char| match c {
        '"' | '\\' => format!("\\{c}"),
        _ if printable(c.encode_utf8(&mut [0; 4])).len() > c.len_utf8() => {
            format!("\\u{:04x}", c as u32)
        }
        _ => c.to_string(),
    };
    let plain = text.bytes().all(|byte| (b' '..=b'~').contains(&byte) && !b"\"\\".contains(&byte));
    if plain {
        format!("\"{text}\"")
    } else {
        format!("\"{}\"", text.chars().map(escape).collect::<String>())
    }
}

/// JSON has no number for an infinity.
pub fn json_number(number: &Number) -> String {
    let text = number.to_string();
    if text.ends_with("inf") { json_text(&text) } else { text }
}

/// A spreadsheet would run a cell that starts like a formula; an apostrophe makes it text.
pub fn csv_text(text: &str) -> String {
    let guard = if text.trim_start().starts_with(['=', '+', '-', '@']) { "'" } else { "" };
    let text = text.split('\n').map(printable).collect::<Vec<_>>().join("\n");
    if text.contains([',', ';', '"', '\n']) {
        format!("\"{guard}{}\"", text.replace('"', "\"\""))
    } else {
        format!("{guard}{text}")
    }
}

/// The headers for the user's `columns`, none of them equal to another or to one of `ours`.
/// A column that would be gets the name of its sum.
pub fn distinct_headers<'a>(
    columns: impl Iterator<Item = &'a str> + Clone,
    ours: &[&str],
) -> Vec<String> {
    let mut taken: HashSet<String> = ours.iter().map(|&header| header.to_owned()).collect();
    let is_free: Vec<bool> = columns.clone().map(|column| taken.insert(csv_text(column))).collect();
    let header = |(column, is_free): (&str, bool)| {
        let mut names =
            std::iter::successors(Some(column.to_owned()), |name| Some(format!("sum({name})")));
        names.find(|name| is_free || taken.insert(csv_text(name))).unwrap_or_default()
    };
    columns.zip(is_free).map(header).collect()
}
