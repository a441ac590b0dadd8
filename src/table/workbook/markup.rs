//! What a sheet's XML says beside its values: hidden rows, merged cells, and formulas with no value.

use super::archive::part;
use quick_xml::events::{BytesStart, Event};
use std::collections::{BTreeSet, HashMap};
use std::ops::Range;

/// A row and a column, from 0.
pub(super) type Position = (u32, u32);

#[derive(Default)]
pub(super) struct Markup {
    /// In order.
    pub hidden: Vec<Range<u32>>,
    pub is_filtered: bool,
    /// By the first cell of each merged range: its last row.
    pub merged: HashMap<Position, u32>,
    /// The formulas that no spreadsheet has worked out.
    pub unsaved: BTreeSet<Position>,
}

/// Gives an element's attribute by its name.
type Attribute<'a> = &'a dyn Fn(&str) -> Option<String>;

/// Gives `visit` each element's name, a way to get its attributes, and the text that it starts with.
fn elements(xml: &str, mut visit: impl FnMut(&str, Attribute, &str)) {
    let mut reader = quick_xml::Reader::from_str(xml);
    loop {
        let (element, is_empty): (BytesStart, _) = match reader.read_event() {
            Ok(Event::Start(element)) => (element, false),
            Ok(Event::Empty(element)) => (element, true),
            Ok(Event::Eof) | Err(_) => return,
            _ => continue,
        };
        let attribute = |name: &str| {
            let found = element
                .attributes()
                .flatten()
                .find(|each| each.key.local_name().as_ref() == name)?;
            Some(quick_xml::escape::unescape(&found.value).ok()?.into_owned())
        };
        let rest = xml.get(reader.buffer_position() as usize..).filter(|_| !is_empty).unwrap_or("");
        visit(element.local_name().as_ref(), &attribute, rest.split('<').next().unwrap_or(""));
    }
}

/// The path of the first part that the part at `path` refers to, and that passes the test. The archive
/// itself has the empty path.
fn related(bytes: &[u8], path: &str, is_wanted: impl Fn(Attribute) -> bool) -> Option<String> {
    let (folder, name) = path.split_at(path.rfind('/').map_or(0, |slash| slash + 1));
    let mut target = None;
    elements(&part(bytes, &format!("{folder}_rels/{name}.rels"))?, |_, attribute, _| {
        target = target.take().or(attribute("Target").filter(|_| is_wanted(attribute)));
    });
    let target = target?;
    Some(target.strip_prefix('/').map_or_else(|| format!("{folder}{target}"), str::to_owned))
}

/// That of a cell such as `B7`.
fn position(name: &str) -> Option<Position> {
    let (letters, digits) = name.split_at(name.find(|c: char| c.is_ascii_digit())?);
    let column =
        letters.bytes().take(4).fold(0, |column, letter| 26 * column + u32::from(letter & 31));
    Some((digits.parse::<u32>().ok()?.checked_sub(1)?, column.checked_sub(1)?))
}

fn is_set(attribute: Option<String>) -> bool {
    matches!(attribute.as_deref(), Some("1" | "true"))
}

impl Markup {
    pub fn hides(&self, row: u32) -> bool {
        self.hidden
            .get(self.hidden.partition_point(|rows| rows.end <= row))
            .is_some_and(|rows| rows.contains(&row))
    }

    pub fn of_xlsx(bytes: &[u8], sheet: &str) -> Option<Self> {
        let is_book = |attribute: Attribute| {
            attribute("Type").is_some_and(|kind| kind.ends_with("/officeDocument"))
        };
        let book = related(bytes, "", is_book).unwrap_or("xl/workbook.xml".into());
        let (mut id, mut is_stale) = (None, false);
        elements(&part(bytes, &book)?, |name, attribute, _| match name {
            "sheet" if attribute("name").as_deref() == Some(sheet) => id = attribute("id"),
            "calcPr" => is_stale = is_set(attribute("fullCalcOnLoad")),
            _ => {}
        });
        let path = related(bytes, &book, |attribute| attribute("Id") == id)?;

        let (mut markup, mut next, mut is_text) = (Self::default(), (0u32, 0u32), false);
        let mut has_cells_ended = false;
        // The formulas whose value is 0, and the columns in which some formula has another.
        let (mut cell, mut zeros, mut worked_out) = ((0, 0), Vec::new(), BTreeSet::new());
        elements(&part(bytes, &path)?, |name, attribute, text| match name {
            "row" => {
                let row = attribute("r")
                    .and_then(|row| row.parse().ok())
                    .unwrap_or(next.0.saturating_add(1));
                next = (row, 0);
                markup
                    .hidden
                    .extend(is_set(attribute("hidden")).then_some(row.saturating_sub(1)..row));
            }
            "c" => {
                has_cells_ended = false;
                cell = attribute("r")
                    .as_deref()
                    .and_then(position)
                    .unwrap_or((next.0.saturating_sub(1), next.1));
                (next.1, is_text) = (cell.1 + 1, attribute("t").as_deref() == Some("str"));
            }
            // Sparklines and drop-down lists have formulas too, in the extensions after the cells.
            "ext" => has_cells_ended = true,
            "f" if !has_cells_ended => _ = markup.unsaved.insert(cell),
            "v" if (is_text || !text.is_empty()) && markup.unsaved.remove(&cell) => match text {
                "0" => zeros.push(cell),
                _ => _ = worked_out.insert(cell.1),
            },
            "filterColumn" => markup.is_filtered = true,
            "mergeCell" => markup.merged.extend(attribute("ref").and_then(|range| {
                let (first, last) = range.split_once(':')?;
                Some((position(first)?, position(last)?.0))
            })),
            _ => {}
        });
        // A script stores 0 for each formula, and asks the spreadsheet to work them out on opening.
        markup
            .unsaved
            .extend(zeros.into_iter().filter(|cell| is_stale && !worked_out.contains(&cell.1)));
        Some(markup)
    }

    pub fn of_ods(bytes: &[u8], sheet: &str) -> Option<Self> {
        let (mut markup, mut is_ours, mut rows, mut column) =
            (Self::default(), false, 0..0u32, 0u32);
        elements(&part(bytes, "content.xml")?, |name, attribute, _| {
            let count =
                |name| attribute(name).and_then(|count| count.parse::<u32>().ok()).unwrap_or(1);
            match name {
                "table" => (is_ours, rows) = (attribute("name").as_deref() == Some(sheet), 0..0),
                "table-row" if is_ours => {
                    (rows, column) =
                        (rows.end..rows.end.saturating_add(count("number-rows-repeated")), 0);
                    let hiding = attribute("visibility").filter(|how| how != "visible");
                    markup.is_filtered |= hiding.as_deref() == Some("filter");
                    markup.hidden.extend(hiding.map(|_| rows.clone()));
                }
                "table-cell" | "covered-table-cell" if is_ours => {
                    if let spanned @ 2.. = count("number-rows-spanned") {
                        markup
                            .merged
                            .insert((rows.start, column), rows.start.saturating_add(spanned - 1));
                    }
                    if attribute("formula").is_some() && attribute("value-type").is_none() {
                        markup.unsaved.insert((rows.start, column));
                    }
                    column = column.saturating_add(count("number-columns-repeated"));
                }
                _ => {}
            }
        });
        Some(markup)
    }
}
