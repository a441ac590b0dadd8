//! Writes a search's results. Names are the user's text, and stay text in every format.

use crate::Result;
use crate::cli::output::Output;
use crate::search::model::{Goal, Outline};
use crate::search::run::Observer;
use crate::search::store::state::State;
use crate::search::{Number, Selection};
use crate::text::printable;
use std::io::IsTerminal;
use std::ops::ControlFlow;
use unicode_width::UnicodeWidthStr;

#[derive(Clone, Copy, PartialEq, clap::ValueEnum)]
pub(in crate::cli) enum Format {
    Table,
    Csv,
    Json,
}

pub(super) struct Report<'a> {
    outline: &'a Outline,
    format: Option<Format>,
    output: Output,
    on_terminal: bool,
    written: u64,
    /// Of a table's columns of numbers.
    widths: Vec<usize>,
}

fn json_text(text: &str) -> String {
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
fn json_number(number: &Number) -> String {
    let text = number.to_string();
    if text.ends_with("inf") { json_text(&text) } else { text }
}

/// A spreadsheet would run a cell that starts like a formula; an apostrophe makes it text.
fn csv_text(text: &str) -> String {
    let guard = if text.trim_start().starts_with(['=', '+', '-', '@']) { "'" } else { "" };
    let text = text.split('\n').map(printable).collect::<Vec<_>>().join("\n");
    if text.contains([',', ';', '"', '\n']) {
        format!("\"{guard}{}\"", text.replace('"', "\"\""))
    } else {
        format!("{guard}{text}")
    }
}

impl<'a> Report<'a> {
    pub fn new(outline: &'a Outline, format: Option<Format>) -> Result<Self> {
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
        matches!(self.outline.goal, Goal::Best { .. })
    }

    fn name(&self, row: usize) -> &str {
        self.outline.names.get(row).map_or("", String::as_str)
    }

    /// The headers of the columns of numbers.
    fn headers(&self) -> impl Iterator<Item = &str> {
        let first = ["#", "objective"].into_iter().take(1 + usize::from(self.ranks()));
        first.chain(self.outline.totals.iter().map(|(name, _)| name.as_str()))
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
                let headers: Vec<String> = self
                    .headers()
                    .skip(1)
                    .map(csv_text)
                    .chain(["items".into(), "rows".into()])
                    .collect();
                format!(
                    "result,{}{}\n",
                    headers.join(","),
                    if self.ranks() { ",complete" } else { "" }
                )
            }
            Format::Json => format!("{{\"space\": \"{}\", \"results\": [", self.outline.space),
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

    /// Writes the best or the count, and whatever ends the output.
    pub fn finish(mut self, state: &State, complete: bool) -> Result<()> {
        self.widths = self.headers().map(|header| printable(header).width()).collect();
        for (selection, number) in state.best().zip(1..) {
            let widths = self.widths.iter_mut().zip(Self::numbers(number, &selection));
            widths.for_each(|(width, text)| *width = text.len().max(*width));
        }
        state.best().try_for_each(|selection| self.write(&selection, complete))?;
        let (space, matches) = (&self.outline.space, &state.matches);
        let mark = if complete { "" } else { "incomplete: the search was stopped\n" };
        let opening = if self.written == 0 { self.opening() } else { String::new() };
        let ending = match (self.outline.goal, self.format) {
            (Goal::Count, None) => format!("{matches}\n{mark}"),
            (Goal::Count, Some(Format::Table)) => {
                format!("space    {space}\nmatches  {matches}\n{mark}")
            }
            (Goal::Count, Some(Format::Csv)) => {
                format!("space,matches,complete\n{space},{matches},{complete}\n")
            }
            (Goal::Count, Some(Format::Json)) => format!(
                "{{\"space\": \"{space}\", \"complete\": {complete}, \"matches\": \"{matches}\"}}\n"
            ),
            (_, Some(Format::Json)) => format!("{opening}], \"complete\": {complete}}}\n"),
            (_, Some(Format::Csv)) => opening,
            _ if self.written == 0 && complete => "no selection matches\n".to_owned(),
            _ => mark.to_owned(),
        };
        self.output.write(ending.as_bytes())?;
        self.output.finish()
    }
}

impl Observer for Report<'_> {
    fn found(&mut self, selection: Selection) -> Result<ControlFlow<()>> {
        // A stream cannot know its widest number, so it leaves some room.
        if self.widths.is_empty() {
            let widths = self.headers().zip(Self::numbers(1000, &selection));
            self.widths = widths
                .map(|(header, first)| printable(header).width().max(first.len() + 2))
                .collect();
        }
        self.write(&selection, true).map(ControlFlow::Continue)
    }
}
