//! Writes a search's results.

use super::text::{csv_text, distinct_headers, json_number, json_text};
use crate::cli::output::Output;
use enumerant::search::{Answer, Number, Outcome, Outline, Selection};
use enumerant::{Result, printable};
use std::io::IsTerminal;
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
    on_terminal: bool,
    written: u64,
    /// Of a table's columns of numbers.
    widths: Vec<usize>,
}

impl Report {
    pub fn new(outline: Arc<Outline>, format: Option<Format>) -> Result<Self> {
        let on_terminal = std::io::stdout().is_terminal();
        Ok(Self {
            outline,
            format,
            output: Output::open(None)?,
            on_terminal,
            written: 0,
            widths: Vec::new(),
        })
    }

    pub fn is_on_terminal(&self) -> bool {
        self.on_terminal
    }

    pub fn flush(&mut self) -> Result<()> {
        self.output.flush()
    }

    fn ranks(&self) -> bool {
        self.outline.answer() == Answer::Best
    }

    fn name(&self, row: usize) -> &str {
        self.outline.name(row)
    }

    /// The headers of the columns of numbers.
    fn headers(&self) -> impl Iterator<Item = &str> {
        let first = ["#", "objective"].into_iter().take(1 + usize::from(self.ranks()));
        first.chain(self.outline.columns())
    }

    fn numbers(number: u64, selection: &Selection) -> impl Iterator<Item = String> + '_ {
        let values =
            selection.objective.iter().chain(selection.totals.iter().map(|(_, total)| total));
        [number.to_string()].into_iter().chain(values.map(Number::to_string))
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

    fn table_row(&self, numbers: impl Iterator<Item = String>, items: &str) -> String {
        let padded = numbers
            .zip(&self.widths)
            .map(|(text, width)| " ".repeat(width.saturating_sub(text.width())) + &text + "  ");
        padded.collect::<String>() + items + "\n"
    }

    /// What comes before the first result.
    fn opening(&self) -> String {
        match self.format.unwrap_or(Format::Table) {
            Format::Table => self.table_row(self.headers().map(printable), "items"),
            Format::Csv => {
                let (before, after): (&[&str], &[&str]) = if self.ranks() {
                    (&["result", "objective"], &["items", "rows", "complete"])
                } else {
                    (&["result"], &["items", "rows"])
                };
                let columns = distinct_headers(self.outline.columns(), &[before, after].concat());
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
        let numbers = Self::numbers(self.written, selection);
        let text = match self.format.unwrap_or(Format::Table) {
            Format::Table if selection.items.is_empty() => self.table_row(numbers, "(nothing)"),
            Format::Table => self
                .table_row(numbers, &self.items(selection, ", ", |row| printable(self.name(row)))),
            Format::Csv => {
                let names = csv_text(&self.items(selection, "; ", |row| self.name(row).to_owned()));
                let rows = self.items(selection, " ", |row| (row + 1).to_string());
                let cells =
                    numbers.chain([names, rows]).chain(self.ranks().then(|| complete.to_string()));
                cells.collect::<Vec<_>>().join(",") + "\n"
            }
            Format::Json => {
                let item = |&(row, count): &(usize, u32)| {
                    format!(
                        "{{\"row\": {}, \"name\": {}, \"count\": {count}}}",
                        row + 1,
                        json_text(self.name(row))
                    )
                };
                let total = |(name, total): &(String, Number)| {
                    format!("{}: {}", json_text(name), json_number(total))
                };
                format!(
                    "{}\n {{{}\"items\": [{}], \"totals\": {{{}}}}}",
                    if self.written > 1 { "," } else { "" },
                    selection
                        .objective
                        .iter()
                        .map(|value| format!("\"objective\": {}, ", json_number(value)))
                        .collect::<String>(),
                    selection.items.iter().map(item).collect::<Vec<_>>().join(", "),
                    selection.totals.iter().map(total).collect::<Vec<_>>().join(", "),
                )
            }
        };
        self.output.write(text.as_bytes())
    }

    /// Writes the best or the count, and whatever ends the output. Returns whether that was the whole
    /// answer, which it is not if it became `too_late` on the way.
    pub fn finish(mut self, outcome: &Outcome, mut too_late: impl FnMut() -> bool) -> Result<bool> {
        self.widths = self.headers().map(|header| printable(header).width()).collect();
        let measured =
            if self.format.unwrap_or(Format::Table) == Format::Table { usize::MAX } else { 0 };
        for (selection, number) in
            outcome.best().take(measured).zip(1..).take_while(|_| !too_late())
        {
            let widths = self.widths.iter_mut().zip(Self::numbers(number, &selection));
            widths.for_each(|(width, text)| *width = text.len().max(*width));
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
        let mark = if complete { "" } else { "incomplete: the search was stopped\n" };
        let opening = if self.written == 0 { self.opening() } else { String::new() };
        let ending = match (self.outline.answer(), self.format) {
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
            (_, Some(Format::Json)) => format!("{opening}], \"complete\": {complete}}}\n"),
            (_, Some(Format::Csv)) => opening,
            _ if self.written == 0 && complete => "no selection matches\n".to_owned(),
            _ => mark.to_owned(),
        };
        self.output.write(ending.as_bytes())?;
        self.output.finish().map(|()| complete)
    }

    /// Writes one of a stream of matches.
    pub fn found(&mut self, selection: &Selection) -> Result<()> {
        // A stream cannot know its widest number, so it leaves some room.
        if self.widths.is_empty() {
            let widths = self.headers().zip(Self::numbers(1000, selection));
            self.widths = widths
                .map(|(header, first)| printable(header).width().max(first.len() + 2))
                .collect();
        }
        self.write(selection, true)
    }
}
