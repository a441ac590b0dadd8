//! Matches a matrix's labels to the items.
//!
//! The labels may be the cells of any column of the items, in any order and among others. Failing that,
//! they may only count: 0, 1, 2 or 1, 2, 3, or as R and Julia do it, V1, V2, V3.

use super::is_quantity;
use crate::error::{Error, error};
use crate::text::{loose, quoted};
use std::collections::{HashMap, HashSet};

/// What may stand before the number of a label that only counts.
const COUNTERS: [&str; 9] = ["", "v", "x", "c", "var", "col", "column", "column_", "column "];

/// A column of the items that may label a matrix.
pub(in crate::table) struct Key<'a> {
    pub header: &'a str,
    pub names: Vec<&'a str>,
    /// Whether it is meant to name the rows, as their first text or a column such as `id` is.
    pub is_identifier: bool,
}

/// All such columns, the likeliest first. Each is made when it is needed, since there may be thousands.
pub(in crate::table) struct Keys<'a> {
    /// The number of items.
    pub len: usize,
    pub columns: usize,
    pub key: &'a dyn Fn(usize) -> Key<'a>,
}

/// One side of a matrix.
pub(super) struct Axis {
    /// By item: which label is its own. A triangle with no diagonal lacks one.
    pub labels: Vec<Option<usize>>,
    /// Whether the labels only count, and so say nothing of the order.
    pub only_counts: bool,
    pub doubt: Option<String>,
}

/// The number that a label counts with, as 3 in `V3` or in R's `[3,]`.
fn counter(label: &str) -> Option<usize> {
    let label = label.trim_matches(['[', ',', ']']).to_lowercase();
    let digits = label.trim_start_matches(|c: char| !c.is_ascii_digit());
    COUNTERS.contains(&&label[..label.len() - digits.len()]).then(|| digits.parse().ok())?
}

/// The number of the first label, if they count up from there.
pub(super) fn first_counted(labels: &[&str]) -> Option<usize> {
    let first = counter(labels.first()?)?;
    labels
        .iter()
        .zip(first..)
        .all(|(label, number)| counter(label) == Some(number))
        .then_some(first)
}

/// By name: the index of its label. A label that is there twice belongs to nobody.
pub(super) fn align(names: &[&str], labels: &[&str]) -> Vec<Option<usize>> {
    if names == labels {
        return (0..names.len()).map(Some).collect();
    }
    let by = |spelling: fn(&str) -> String| {
        let mut places = HashMap::new();
        for (index, label) in labels.iter().enumerate().filter(|(_, label)| !label.is_empty()) {
            places.entry(spelling(label)).and_modify(|place| *place = None).or_insert(Some(index));
        }
        Vec::from_iter(names.iter().map(|name| places.remove(&spelling(name)).flatten()))
    };
    let (loosely, exactly) = (by(loose), by(str::to_owned));
    if lacking(&loosely) < lacking(&exactly) { loosely } else { exactly }
}

pub(super) fn lacking(labels: &[Option<usize>]) -> usize {
    labels.iter().filter(|label| label.is_none()).count()
}

impl<'a> Keys<'a> {
    pub(super) fn iter(&self) -> impl Iterator<Item = Key<'a>> {
        (0..self.columns).map(self.key)
    }

    /// Every name that is not a number, as [`loose`] spells it.
    pub(super) fn words(&self) -> HashSet<String> {
        let is_text = |key: &Key| {
            key.is_identifier || !key.names.first().is_some_and(|name| is_quantity(name))
        };
        let names = self.iter().filter(is_text).flat_map(|key| key.names);
        names.filter(|name| !name.is_empty() && !is_quantity(name)).map(loose).collect()
    }

    /// Matches the labels of one side, of which so many items may have none.
    pub(super) fn axis(&self, labels: &[&str], may_lack: usize) -> Option<Axis> {
        let first_number = first_counted(labels);
        for key in self.iter() {
            let own = align(&key.names, labels);
            if lacking(&own) == may_lack {
                let is_reordered = !own.iter().flatten().is_sorted();
                let doubt = match first_number.is_some() && is_reordered && !key.is_identifier {
                    true => Some(format!(
                        "its labels are matched to the items' column {}; if they only count the rows, leave them out",
                        quoted(key.header)
                    )),
                    false => key.header_among(labels, &own),
                };
                return Some(Axis { labels: own, only_counts: false, doubt });
            }
        }
        // Without a diagonal the top stops one short, and the side starts one late, which its caller knows.
        (first_number? <= 1 + may_lack && labels.len() + may_lack == self.len).then_some(())?;
        let own = (0..self.len).map(|item| Some(item).filter(|&item| item < labels.len()));
        Some(Axis { labels: own.collect(), only_counts: true, doubt: None })
    }

    /// Why these labels, of rows or of columns, are not the items'.
    pub(super) fn mismatch(&self, labels: &[&str], side: &str) -> Error {
        let aligned = self.iter().map(|key| (align(&key.names, labels), key));
        let Some((own, key)) = aligned.min_by_key(|(own, _)| lacking(own)) else {
            return error!(Invalid, "the matrix has labels, but the items have no names");
        };
        let names = HashSet::<String>::from_iter(key.names.iter().map(|name| loose(name)));
        let stranger =
            labels.iter().find(|label| !label.is_empty() && !names.contains(&loose(label)));
        let unlabelled = own.iter().position(Option::is_none).map_or("", |item| key.names[item]);
        let copies = labels.iter().filter(|label| loose(label) == loose(unlabelled)).count();
        let unlabelled = quoted(unlabelled);
        match (copies, stranger) {
            (0, Some(label)) if labels.len() <= self.len => error!(
                Invalid,
                "the matrix has a {side} {}, but no item has that name, and it has none for {unlabelled}",
                quoted(label)
            ),
            (0, _) => error!(Invalid, "the matrix has no {side} for the item {unlabelled}"),
            (1, _) => error!(
                Invalid,
                "two items are named {unlabelled}, so the matrix cannot tell them apart"
            ),
            _ => error!(Invalid, "the matrix has {copies} {side}s named {unlabelled}"),
        }
    }
}

impl Key<'_> {
    /// A warning if the column's header is one of the labels that no item has. It is then likely an item too.
    pub(super) fn header_among(&self, labels: &[&str], own: &[Option<usize>]) -> Option<String> {
        let header = loose(self.header);
        let index = labels.iter().position(|label| !label.is_empty() && loose(label) == header)?;
        (!own.contains(&Some(index))).then(|| {
            format!(
                "it has the label {}, which is read as the items' header; if they have no header, give --no-header",
                quoted(self.header)
            )
        })
    }
}
