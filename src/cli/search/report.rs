//! Writes a search's results.

use super::screen::Screen;
use super::text::{distinct_headers, json_number};
use crate::cli::escape::{csv_text, json_text, printable};
use crate::cli::output::Output;
use enumerant::Result;
use enumerant::search::{Answer, Layout, Number, Outcome, Outline, Selection};
use std::sync::Arc;
use unicode_width::UnicodeWidthStr;

#[derive(Clone, Copy, PartialEq, clap::ValueEnum)]
pub(in crate::cli) enum Format {
    Table,
    Csv,
    Json,
}

/// The results that are written however late it is.
const ALWAYS_WRITTEN: u64 = 10_000;

/// The output of a search that was stopped before it had even counted its space.
pub(super) fn unstarted(format: Option<Format>) -> &'static str {
    match format {
        Some(Format::Json) => "{\"results\": [], \"complete\": false}\n",
        Some(Format::Csv) => "",
        _ => "incomplete: the search was stopped\n",
    }
}

pub(super) struct Report {
    outline: Arc<Outline>,
    format: Option<Format>,
    output: Output,
    screen: Option<Screen>,
    written: u64,
    /// Of a table's columns of numbers.
    widths: Vec<usize>,
}

impl Report {
    pub fn new(outline: Arc<Outline>, format: Option<Format>) -> Result<Self> {
        let screen = Screen::new(&outline);
        Ok(Self {
            outline,
            format,
            output: Output::open(None)?,
            screen,
            written: 0,
            widths: Vec::new(),
        })
    }

    pub fn is_on_terminal(&self) -> bool {
        self.screen.is_some()
    }

    pub fn flush(&mut self) -> Result<()> {
        self.output.flush()
    }

    fn ranks(&self) -> bool {
        !self.objectives().is_empty()
    }

    /// The headers of the objectives.
    fn objectives(&self) -> &'static [&'static str] {
        match self.outline.answer() {
            Answer::Best => &["objective"],
            Answer::Front => &["objective", "objective2"],
            _ => &[],
        }
    }

    fn name(&self, row: usize) -> &str {
        self.outline.name(row)
    }

    /// The screen, if a table is going there.
    fn screen(&self) -> Option<&Screen> {
        self.screen.as_ref().filter(|_| self.format.unwrap_or(Format::Table) == Format::Table)
    }

    /// Those of the objectives that get a column.
    fn shown<T>(&self, objectives: impl Iterator<Item = T>) -> impl Iterator<Item = T> {
        let is_repeated = self.screen().map_or([false; 2], |screen| screen.is_repeated);
        objectives
            .zip(is_repeated)
            .filter(|(_, is_repeated)| !is_repeated)
            .map(|(objective, _)| objective)
    }

    /// The headers of the columns of numbers.
    fn headers(&self) -> impl Iterator<Item = &str> {
        ["#"]
            .into_iter()
            .chain(self.shown(self.objectives().iter().copied()))
            .chain(self.outline.columns())
    }

    fn numbers(&self, number: u64, selection: &Selection) -> std::vec::IntoIter<String> {
        let objectives = self
            .shown(selection.objective.iter().chain(&selection.second_objective))
            .map(Number::to_string);
        let total = |(column, (_, total)): (usize, &(_, Number))| {
            self.screen().map_or_else(|| total.to_string(), |screen| screen.total(column, total))
        };
        Vec::from_iter(
            [number.to_string()]
                .into_iter()
                .chain(objectives)
                .chain(selection.totals.iter().enumerate().map(total)),
        )
        .into_iter()
    }

    /// The items as "2×a", joined by `separator`.
    fn items(
        &self,
        selection: &Selection,
        separator: &str,
        label: impl Fn(usize) -> String,
    ) -> String {
        let item = |&(row, units): &(usize, u32)| {
            if units == 1 { label(row) } else { format!("{units}×{}", label(row)) }
        };
        selection.items.iter().map(item).collect::<Vec<_>>().join(separator)
    }

    /// The rows with their places, as `a → b`, `back: a, fly: b`, `van: a, b | car: c` or `a, b | c`.
    fn placed(&self, selection: &Selection) -> String {
        let (layout, mut text) = (self.outline.layout(), String::new());
        for (index, (&(row, _), &place)) in
            selection.items.iter().zip(&selection.places).enumerate()
        {
            let is_new = index == 0 || selection.places[index - 1] != place;
            text += match layout {
                _ if index == 0 => "",
                Layout::Line | Layout::Cycle => " → ",
                Layout::Into | Layout::Split if is_new => " | ",
                _ => ", ",
            };
            text.extend(
                self.outline.place_name(place).filter(|_| is_new).map(|name| format!("{name}: ")),
            );
            text += self.name(row);
        }
        text
    }

    fn is_placed(&self) -> bool {
        self.outline.layout() != Layout::Selection
    }

    /// Who is in which slot, as "GK: a", if the selection fills any.
    fn slots(&self, selection: &Selection, separator: &str) -> Option<String> {
        let slots = Vec::from_iter(
            selection.slots.iter().map(|(slot, row)| format!("{slot}: {}", self.name(*row))),
        );
        (!slots.is_empty()).then(|| slots.join(separator))
    }

    /// Those of the last cells of a line of CSV that this search has, in their order. Scripts may count on
    /// where a placed search has the others, so its slots come after them.
    fn last_columns<T>(&self, slots: T, places: T, complete: T) -> impl Iterator<Item = T> {
        let slots = self.outline.has_slots().then_some(slots);
        let complete = self.ranks().then_some(complete);
        let cells = if self.is_placed() {
            [Some(places), complete, slots]
        } else {
            [slots, complete, None]
        };
        cells.into_iter().flatten()
    }

    fn table_row(&self, numbers: impl Iterator<Item = String>, items: &str) -> String {
        let padded = numbers
            .zip(&self.widths)
            .map(|(text, width)| " ".repeat(width.saturating_sub(text.width())) + &text + "  ");
        let padded: String = padded.collect();
        self.screen()
            .map_or_else(|| format!("{padded}{items}\n"), |screen| screen.wrap(&padded, items))
    }

    /// What comes before the first result.
    fn opening(&self) -> String {
        match self.format.unwrap_or(Format::Table) {
            Format::Table => self.table_row(self.headers().map(printable), "items"),
            Format::Csv => {
                let before = [&["result"], self.objectives()].concat();
                let mut after = vec!["items", "rows"];
                after.extend(self.last_columns("slots", "places", "complete"));
                let columns =
                    distinct_headers(self.outline.columns(), &[&before[..], &after].concat());
                let columns: String = columns.iter().map(|column| csv_text(column) + ",").collect();
                format!("{},{columns}{}\n", before.join(","), after.join(","))
            }
            Format::Json => format!("{{\"space\": \"{}\", \"results\": [", self.outline.space()),
        }
    }

    fn write(&mut self, selection: &Selection, complete: bool) -> Result<()> {
        if self.written == 0 {
            self.output.write(self.opening().as_bytes())?;
        }
        self.written += 1;
        let numbers = self.numbers(self.written, selection);
        let text = match self.format.unwrap_or(Format::Table) {
            Format::Table if selection.items.is_empty() => self.table_row(numbers, "(nothing)"),
            Format::Table if self.is_placed() => {
                let mut text = self.placed(selection);
                text.extend(self.slots(selection, ", ").map(|slots| format!("  ({slots})")));
                self.table_row(numbers, &printable(&text))
            }
            Format::Table => {
                let items = self.slots(selection, ", ").unwrap_or_else(|| {
                    self.items(selection, ", ", |row| self.name(row).to_owned())
                });
                self.table_row(numbers, &printable(&items))
            }
            Format::Csv => {
                let names = csv_text(&self.items(selection, "; ", |row| self.name(row).to_owned()));
                let rows = self.items(selection, " ", |row| (row + 1).to_string());
                let slots = csv_text(&self.slots(selection, "; ").unwrap_or_default());
                let place = |&place: &usize| {
                    self.outline
                        .place_name(place)
                        .map_or_else(|| (place + 1).to_string(), str::to_owned)
                };
                let places =
                    csv_text(&Vec::from_iter(selection.places.iter().map(place)).join("; "));
                let last = self.last_columns(slots, places, complete.to_string());
                numbers.chain([names, rows]).chain(last).collect::<Vec<_>>().join(",") + "\n"
            }
            Format::Json => {
                let item = |(index, &(row, count)): (usize, &(usize, u32))| {
                    let place = |&place: &usize| {
                        self.outline
                            .place_name(place)
                            .map_or_else(|| (place + 1).to_string(), json_text)
                    };
                    let place = selection
                        .places
                        .get(index)
                        .map_or(String::new(), |at| format!(", \"place\": {}", place(at)));
                    format!(
                        "{{\"row\": {}, \"name\": {}, \"count\": {count}{place}}}",
                        row + 1,
                        json_text(self.name(row))
                    )
                };
                let total = |(name, total): &(String, Number)| {
                    format!("{}: {}", json_text(name), json_number(total))
                };
                let slot = |(slot, row): &(String, usize)| {
                    format!(
                        "{{\"slot\": {}, \"row\": {}, \"name\": {}}}",
                        json_text(slot),
                        row + 1,
                        json_text(self.name(*row))
                    )
                };
                let slots = Vec::from_iter(selection.slots.iter().map(slot)).join(", ");
                let objectives = match (&selection.objective, &selection.second_objective) {
                    (Some(a), Some(b)) => {
                        format!("\"objectives\": [{}, {}], ", json_number(a), json_number(b))
                    }
                    (Some(value), _) => format!("\"objective\": {}, ", json_number(value)),
                    _ => String::new(),
                };
                let slots =
                    if slots.is_empty() { slots } else { format!("\"slots\": [{slots}], ") };
                format!(
                    "{}\n {{{objectives}\"items\": [{}], {slots}\"totals\": {{{}}}}}",
                    if self.written > 1 { "," } else { "" },
                    selection.items.iter().enumerate().map(item).collect::<Vec<_>>().join(", "),
                    selection.totals.iter().map(total).collect::<Vec<_>>().join(", "),
                )
            }
        };
        self.output.write(text.as_bytes())
    }

    /// Writes the best or the count, and whatever ends the output. Returns whether that was the whole
    /// answer, which it is not if it became `too_late` on the way.
    pub fn finish(mut self, outcome: &Outcome, mut too_late: impl FnMut() -> bool) -> Result<bool> {
        self.screen.iter_mut().for_each(|screen| screen.find_repeats(outcome));
        self.widths = self.headers().map(|header| printable(header).width()).collect();
        let measured =
            if self.format.unwrap_or(Format::Table) == Format::Table { usize::MAX } else { 0 };
        for (selection, number) in
            outcome.best().take(measured).zip(1..).take_while(|_| !too_late())
        {
            let widths = self.numbers(number, &selection).zip(&mut self.widths);
            widths.for_each(|(text, width)| *width = text.len().max(*width));
        }
        let mut complete = outcome.is_complete();
        for selection in outcome.best() {
            if self.written >= ALWAYS_WRITTEN && too_late() {
                complete = false;
                break;
            }
            self.write(&selection, complete)?;
        }
        let (space, matches) = (self.outline.space(), outcome.matches());
        let mark = match outcome.bound() {
            _ if complete => String::new(),
            Some(bound) => {
                format!("incomplete: the search was stopped; no selection beats {bound}\n")
            }
            None => "incomplete: the search was stopped\n".to_owned(),
        };
        let bound = outcome
            .bound()
            .map_or(String::new(), |bound| format!(", \"bound\": {}", json_number(&bound)));
        let opening = if self.written == 0 { self.opening() } else { String::new() };
        let ending = match (self.outline.answer(), self.format) {
            (Answer::Tally, Some(Format::Json)) => super::tally::json(outcome),
            (Answer::Tally, Some(Format::Csv)) => super::tally::csv(outcome),
            (Answer::Tally, _) => super::tally::table(outcome) + &mark,
            (Answer::Count, None) => format!("{matches}\n{mark}"),
            (Answer::Count, Some(Format::Table)) => {
                format!("space    {space}\nmatches  {matches}\n{mark}")
            }
            (Answer::Count, Some(Format::Csv)) => {
                format!("space,matches,complete\n{space},{matches},{complete}\n")
            }
            (Answer::Count, Some(Format::Json)) => format!(
                "{{\"space\": \"{space}\", \"complete\": {complete}, \"matches\": \"{matches}\"}}\n"
            ),
            (_, Some(Format::Json)) => format!("{opening}]{bound}, \"complete\": {complete}}}\n"),
            (_, Some(Format::Csv)) => opening,
            _ if self.written == 0 && complete => "no selection matches\n".to_owned(),
            _ => mark,
        };
        self.output.write(ending.as_bytes())?;
        self.output.finish().map(|()| complete)
    }

    /// Writes one of a stream of matches.
    pub fn found(&mut self, selection: &Selection) -> Result<()> {
        // A stream cannot know its widest number, so it leaves some room.
        if self.widths.is_empty() {
            let widths = self.headers().zip(self.numbers(1000, selection));
            self.widths = widths
                .map(|(header, first)| printable(header).width().max(first.len() + 2))
                .collect();
        }
        self.write(selection, true)
    }
}
