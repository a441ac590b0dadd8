//! The tree of paths and the table of places that a question asks for.

use super::paths::Paths;
use crate::error::{Result, ensure, error};
use crate::search::language::Layout;
use crate::search::language::data::items::Items;
use crate::search::language::data::source::Source;
use crate::search::language::question::{Question, Units};
use crate::text::{loose, quoted};

use std::collections::HashSet;

const MAX_ROWS: usize = 10_000;
const MAX_PLACES: usize = 1_000;
/// Counting the splits of more takes over a second.
const MAX_SPLIT_ROWS: usize = 1_000;

pub(super) fn space(question: &Question, rows: usize) -> Result<Paths> {
    let Question { layout, sizes, groups, group_sizes, .. } = question;
    let is_plain =
        matches!((&question.min_each, &question.max_each), (Units::Each(0), Units::Each(1)));
    ensure!(
        is_plain,
        Invalid,
        "min-each and max-each are only for selections; here each row is placed once"
    );
    ensure!(
        question.max_shared.is_none() || !matches!(layout, Layout::Cycle | Layout::Split),
        Invalid,
        "max-shared counts the rows that keep their place, and those of a ring or a split have no fixed one; use --arrange line or --into"
    );
    let most = if *layout == Layout::Split { MAX_SPLIT_ROWS } else { MAX_ROWS };
    ensure!(
        rows <= most,
        TooLarge,
        "{rows} rows to place is past the limit of {most}; --only leaves rows out"
    );
    let named = question.places.rows();
    ensure!(named <= MAX_PLACES, TooLarge, "{named} places is past the limit of {MAX_PLACES}");
    let within = |(least, most): (u64, u64)| {
        (least.min(rows as u64 + 1) as usize, most.min(rows as u64) as usize)
    };
    let chosen = sizes.map_or((rows, rows), within);
    let mut space = Paths {
        layout: *layout,
        rows,
        places: named,
        sizes: chosen,
        fewest_groups: 0,
        group_sizes: Vec::new(),
    };
    match layout {
        Layout::Places | Layout::Split if sizes.is_some() => {
            return Err(error!(
                Invalid,
                "choose goes with --arrange or --into; --places fills every place, and --split places every row"
            ));
        }
        Layout::Places => space.sizes = (named, named.min(rows)),
        Layout::Split if group_sizes.is_empty() => {
            (space.fewest_groups, space.places) = within(*groups);
            space.fewest_groups = space.fewest_groups.max(rows.min(1));
        }
        Layout::Split => {
            let total: u128 = group_sizes.iter().map(|&size| u128::from(size)).sum();
            ensure!(!group_sizes.contains(&0), Invalid, "a group of --split cannot have size 0");
            ensure!(
                total == rows as u128,
                Invalid,
                "the sizes of the groups add up to {total}, but there are {rows} rows; give sizes that add up to {rows}, or a number of groups"
            );
            space.group_sizes = group_sizes.iter().map(|&size| size as usize).collect();
            space.group_sizes.sort_by(|a, b| b.cmp(a));
            space.fewest_groups = group_sizes.len();
            space.places = group_sizes.len();
        }
        Layout::Into => {}
        _ => space.places = chosen.1,
    }
    Ok(space)
}

/// The places' names, and their table with those or their numbers as the column `place`.
pub(super) fn places(question: &Question, space: &Paths) -> Result<(Vec<String>, Items)> {
    if !matches!(space.layout, Layout::Places | Layout::Into) {
        return Ok((Vec::new(), Items::new(space.places).with_numbers("place", 1..=space.places)?));
    }
    let mut names = question.places.labels().unwrap_or_else(|| question.places.names()).to_vec();
    let mut seen = HashSet::new();
    names.extend((names.len()..space.places).map(|place| (place + 1).to_string()));
    for (row, name) in names.iter().enumerate() {
        ensure!(
            !name.trim().is_empty(),
            Invalid,
            "{}: a place has no name; a list of them is written as back,breast,fly",
            question.places.place(row)
        );
        ensure!(
            seen.insert(loose(name)),
            Invalid,
            "two places are named {}; each needs its own name, as in van1,van2",
            quoted(name)
        );
    }
    let table = question.places.clone();
    let table = table.clone().with_text("place", &names).unwrap_or(table);
    let table = table.clone().with_numbers("place", names.iter()).unwrap_or(table);
    Ok((names, table))
}
