//! The user's text, which must stay text in every format.

use crate::cli::escape::{csv_text, json_text};
use enumerant::search::Number;
use std::collections::HashSet;

/// JSON has no number for an infinity.
pub fn json_number(number: &Number) -> String {
    let text = number.to_string();
    if text.ends_with("inf") { json_text(&text) } else { text }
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
