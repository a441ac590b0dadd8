//! Columns of text and of dates: comparing their cells, and grouping rows by them.
//!
//! `Ajax` and `AJAX` are one value or two, as the user says. If the user has not said, they are two, and there
//! is a warning wherever that could change the answer.

use super::dates::{self, Date, First, Readings};
use super::source::Source;
use crate::error::{Result, error};
use crate::escape::printable;
use crate::number::Decimal;
use crate::search::language::exact::operators::Comparison;
use crate::text::{loose, quoted, visible};
use std::borrow::Cow;
use std::collections::{HashMap, HashSet};

const LOOSE: &str =
    "--match loose ignores case, spacing and leading zeros, and --match exact does not";

/// What the user has said of how to read text.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Conventions {
    pub dates: Option<First>,
    /// Whether spellings that differ only in case and spacing are one value.
    pub loose: Option<bool>,
}

/// One column, and the warnings that its use gives.
pub(crate) struct Texts<'a> {
    source: &'a dyn Source,
    name: &'a str,
    conventions: Conventions,
    cells: Vec<Cow<'a, str>>,
    pub warnings: Vec<String>,
}

/// One spelling for all those of a value.
fn folded(text: &str) -> String {
    let text = loose(text);
    let number = text.parse::<Decimal>().ok().filter(|_| !text.contains('e'));
    number.map_or(text, |number| format!("{}e{}", number.mantissa, number.exponent))
}

fn tags(text: &str) -> impl Iterator<Item = &str> {
    text.split('/').map(str::trim).filter(|tag| !tag.is_empty())
}

impl<'a> Texts<'a> {
    pub fn new(source: &'a dyn Source, name: &'a str, conventions: Conventions) -> Result<Self> {
        Ok(Self { source, name, conventions, cells: source.texts(name)?, warnings: Vec::new() })
    }

    pub fn cell(&self, row: u32) -> &str {
        &self.cells[row as usize]
    }

    /// Two cells are the same text if these are equal.
    pub fn key(&self, row: u32) -> String {
        if self.conventions.loose == Some(true) {
            folded(self.cell(row))
        } else {
            self.cell(row).to_owned()
        }
    }

    fn about(&self, row: u32) -> String {
        let place = self.source.place(row as usize);
        format!("{place}, column {}: {}", quoted(self.name), quoted(self.cell(row)))
    }

    /// Settles a test of `rows` that has two readings, `strictly` and `loosely`. If the user has not
    /// chosen, it is the first, with a warning if the second differs.
    fn either<T: PartialEq>(
        &mut self,
        rows: &[u32],
        (strictly, loosely): (impl Fn(u32, &str) -> T, impl Fn(&str) -> T),
        difference: &str,
    ) -> Vec<T> {
        let mut known = HashMap::new();
        let mut doubtful = None;
        let mut answer = |row: u32| {
            let cell = &*self.cells[row as usize];
            if self.conventions.loose == Some(true) {
                return loosely(cell);
            }
            let answer = strictly(row, cell);
            if self.conventions.loose.is_none() && doubtful.is_none() {
                let other = known.entry(cell).or_insert_with(|| loosely(cell));
                doubtful = (*other != answer).then_some(row);
            }
            answer
        };
        let answers = rows.iter().map(|&row| answer(row)).collect();
        let warning = doubtful.map(|row| format!("{} {difference}; {LOOSE}", self.about(row)));
        self.warnings.extend(warning);
        answers
    }

    /// For each of `rows`: whether its cell has this text in it.
    pub fn contain(&mut self, text: &str, rows: &[u32]) -> Vec<bool> {
        let strict = visible(text);
        let lower = |text: &str| visible(text).to_lowercase();
        let squeezed = |text: &str| {
            let mut text = Vec::from_iter(lower(text).chars());
            text.dedup_by(|a, b| a.is_whitespace() && b.is_whitespace());
            String::from_iter(text.into_iter().map(|c| if c.is_whitespace() { ' ' } else { c }))
        };
        let wanted = squeezed(text);
        let tests = (
            |_, cell: &str| cell.contains(&*strict),
            |cell: &str| squeezed(cell).contains(&wanted),
        );
        self.either(rows, tests, &format!("does not contain {}, as it is spelt", quoted(text)))
    }

    /// For each of `rows`: whether its cell is the same as that of another column.
    pub fn equal_to(&mut self, other: &Texts, rows: &[u32]) -> Vec<bool> {
        let is_near = |row: &u32| folded(self.cell(*row)) == folded(other.cell(*row));
        let is_same = |row: &u32| self.cell(*row) == other.cell(*row);
        let is_loose = self.conventions.loose == Some(true);
        let same = rows.iter().map(|row| is_same(row) || (is_loose && is_near(row))).collect();
        let doubtful = rows
            .iter()
            .find(|row| self.conventions.loose.is_none() && !is_same(row) && is_near(row));
        let warning = doubtful.map(|&row| {
            format!("{} is not counted as {}; {LOOSE}", self.about(row), quoted(other.cell(row)))
        });
        self.warnings.extend(warning);
        same
    }

    /// For each of `rows`: whether its cell is this text.
    pub fn equal_to_text(&mut self, text: &str, rows: &[u32]) -> Result<Vec<bool>> {
        let members = self.source.has_text(self.name, text)?;
        let wanted = folded(text);
        let tests = (|row, _: &str| members[row as usize], |cell: &str| folded(cell) == wanted);
        Ok(self.either(rows, tests, &format!("is not counted as {}", quoted(text))))
    }

    /// Warns if one of these rows has a cell that is nearly, but not quite, one of the `others`.
    pub fn check_spellings(&mut self, rows: &[u32], others: &[String]) {
        let exact = HashSet::<&str>::from_iter(others.iter().map(String::as_str));
        let near = HashMap::<String, &String>::from_iter(
            others.iter().map(|other| (folded(other), other)),
        );
        let misses = |&row: &u32| {
            let other =
                near.get(&folded(self.cell(row))).filter(|_| !exact.contains(self.cell(row)))?;
            Some(format!("{} is not counted as {}; {LOOSE}", self.about(row), quoted(other)))
        };
        let warning = rows.iter().filter(|_| self.conventions.loose.is_none()).find_map(misses);
        self.warnings.extend(warning);
    }

    /// For each of `rows`: whether its cell compares so with a text or a date.
    pub fn compare(
        &mut self,
        comparison: Comparison,
        text: &str,
        rows: &[u32],
    ) -> Result<Vec<bool>> {
        let is_equality = comparison.less == comparison.greater;
        if dates::is_iso(text) {
            let readings = Vec::from_iter(self.cells.iter().map(|cell| dates::readings(cell)));
            let is_date =
                |row: usize| readings[row] != [None; 3] || dates::lacks_year(&self.cells[row]);
            if !is_equality || (0..readings.len()).any(is_date) {
                let date = dates::readings(text)[0]
                    .ok_or_else(|| error!(Invalid, "there is no such date"))?;
                let differs = is_equality && !comparison.equal;
                let test = |own: Option<Date>| {
                    own.map_or(differs, |own| comparison.accepts(own.cmp(&date)))
                };
                return Ok(self
                    .dates(&readings, rows, is_equality)?
                    .into_iter()
                    .map(test)
                    .collect());
            }
        }
        if !is_equality {
            return Err(error!(
                Invalid,
                "text has no order; write a number without quotes, or a date as \"2026-01-31\""
            ));
        }
        let before = self.warnings.len();
        let equal = self.equal_to_text(text, rows)?;
        let lists_it =
            |&(&row, &equal): &(&u32, &bool)| !equal && tags(self.cell(row)).any(|tag| tag == text);
        if let Some((&row, _)) = rows.iter().zip(&equal).find(lists_it) {
            self.warnings.push(format!(
                "{} is not counted as {}; for cells that list several, use \"contains\" or fills()",
                self.about(row),
                quoted(text)
            ));
        } else if before == self.warnings.len()
            && !equal.contains(&true)
            && !self.source.has_text(self.name, text)?.contains(&true)
        {
            self.warnings.push(format!(
                "no row has {} in column {}",
                quoted(text),
                quoted(self.name)
            ));
        }
        Ok(equal.into_iter().map(|equal| equal == comparison.equal).collect())
    }

    /// Which field comes first, if the user or the column says.
    fn order(&mut self, readings: &[Readings]) -> Option<First> {
        if self.conventions.dates.is_some() {
            return self.conventions.dates;
        }
        let dates = || readings.iter().filter(|each| **each != [None; 3]);
        // The years that the column spans, if all of it can be read so.
        let span = |first: First| {
            let years =
                dates().map(|each| Some(each[first as usize]?.0)).collect::<Option<Vec<_>>>()?;
            Some(years.iter().max()? - years.iter().min()?)
        };
        let shown = dates().find(|[day, month, _]| day.is_some() != month.is_some());
        let shown = shown.map(|each| if each[0].is_some() { First::Day } else { First::Month });
        let usual = shown.unwrap_or(First::Day);
        match (span(usual), span(First::Year)) {
            (None, Some(_)) => return Some(First::Year),
            (Some(usual_span), Some(years)) if years <= usual_span.max(1) => {
                let differs = readings.iter().position(|each| each[usual as usize] != each[2]);
                self.warnings.extend(differs.map(|row| {
                    let flag = if usual == First::Day { "day-first" } else { "month-first" };
                    let about = self.about(row as u32);
                    format!("{about} is read with its year last; say which with --dates year-first or --dates {flag}")
                }));
            }
            _ => {}
        }
        shown
    }

    /// The date of each of `rows`. An empty cell has none, and in an equality nor has any other text.
    fn dates(
        &mut self,
        readings: &[Readings],
        rows: &[u32],
        is_equality: bool,
    ) -> Result<Vec<Option<Date>>> {
        let order = self.order(readings);
        let mut doubtful = None;
        let mut date = |row: u32| {
            let cell = self.cell(row);
            let each = readings[row as usize];
            let fault = match each[order.unwrap_or(First::Day) as usize] {
                _ if order.is_none() && each[0] != each[1] => "could have the day or the month first; say which with --dates day-first, month-first or year-first".to_owned(),
                Some(date) => return Ok(Some(date)),
                None if cell.is_empty() => return Ok(None),
                None if dates::lacks_year(cell) => "has no year; add it in the file".to_owned(),
                None if each != [None; 3] => "is not a date written like the others".to_owned(),
                None if is_equality => {
                    doubtful = doubtful.or(cell.contains(|c: char| c.is_ascii_digit()).then_some(row));
                    return Ok(None);
                }
                None => {
                    let is_word = self.name.chars().all(char::is_alphabetic);
                    let mark = if is_word { "" } else { "`" };
                    let name = printable(self.name);
                    format!("is not a date; --only '{mark}{name}{mark} != {}' leaves it out", quoted(cell))
                }
            };
            Err(error!(Invalid, "{} {fault}", self.about(row)))
        };
        let dates = rows.iter().map(|&row| date(row)).collect::<Result<_>>()?;
        let warning = doubtful.map(|row| format!("{} is not read as a date", self.about(row)));
        self.warnings.extend(warning);
        Ok(dates)
    }

    /// Those of `rows` that have something in the column, by that something.
    pub fn groups(&mut self, rows: &[u32]) -> Vec<Vec<u32>> {
        let mut groups = Vec::<Vec<u32>>::new();
        let mut doubtful = None;
        let mut exactly = HashMap::new();
        let mut loosely = HashMap::new();
        for &row in rows.iter().filter(|&&row| !self.cell(row).is_empty()) {
            // 1.0 and 1 are one number, but 007 is a code.
            let cell = self.cell(row);
            let is_code = cell.starts_with('0')
                && cell[1..].starts_with(|c: char| c.is_ascii_digit())
                || cell.contains(['e', 'E']);
            let value = cell.parse::<Decimal>().ok().filter(|_| !is_code).ok_or(cell);
            let index = *exactly.entry(value).or_insert_with(|| {
                let alike = *loosely.entry(folded(cell)).or_insert(groups.len());
                if alike < groups.len() && self.conventions.loose.is_none() {
                    doubtful = doubtful.or(Some((row, groups[alike][0])));
                }
                if self.conventions.loose == Some(true) { alike } else { groups.len() }
            });
            groups.resize(groups.len().max(index + 1), Vec::new());
            groups[index].push(row);
        }
        let warning = doubtful.map(|(row, other)| {
            format!("{} is not counted as {}; {LOOSE}", self.about(row), quoted(self.cell(other)))
        });
        self.warnings.extend(warning);
        groups
    }

    /// By row: a bit for each of the `slots` with which its cell shares a tag.
    pub fn fitting(&mut self, slots: &[String]) -> Vec<u64> {
        let fit = |cell: &str, spelling: fn(&str) -> String| {
            let own = Vec::from_iter(tags(cell).map(spelling));
            let fits =
                |slot: &String| tags(slot).any(|tag| tag == "*" || own.contains(&spelling(tag)));
            slots.iter().rev().fold(0, |bits, slot| bits << 1 | u64::from(fits(slot)))
        };
        let rows = Vec::from_iter(0..self.cells.len() as u32);
        let known = std::cell::RefCell::new(HashMap::new());
        let strictly = |_, cell: &str| {
            *known.borrow_mut().entry(cell.to_owned()).or_insert_with(|| fit(cell, str::to_owned))
        };
        self.either(&rows, (strictly, |cell| fit(cell, folded)), "misses a slot by its spelling")
    }

    /// The first few of the tags in these rows, for a message.
    pub fn some_tags(&self, rows: &[u32]) -> String {
        let all = std::collections::BTreeSet::from_iter(
            rows.iter().flat_map(|&row| tags(self.cell(row))),
        );
        Vec::from_iter(all.into_iter().take(12).map(quoted)).join(", ")
    }
}
