//! Row formulas and conditions, in which a column's name is one row's cell.
//!
//! Each is evaluated for a list of rows at a time. A cell is read only if its row gets that far, so
//! a condition can guard against cells that are not numbers.

use super::dates::{self, Date};
use super::operators::Comparison;
use super::scanner::point_at;
use super::syntax::{Expr, Kind};
use crate::engine::signals::Stop;
use crate::error::{Error, Result, ensure, error};
use crate::number::{Decimal, Value};
use crate::search::source::Source;
use crate::text::quoted;

/// The most bits in the values of one formula, over all rows.
pub(crate) const MAX_BITS: u64 = 1 << 30;

pub(crate) struct Rows<'a> {
    pub source: &'a dyn Source,
    /// Whether 02/03/2026 is in March, if the user has said.
    pub day_first: Option<bool>,
    pub stop: &'a Stop,
    /// The expression that is being read.
    pub text: &'a str,
    pub warnings: Vec<String>,
}

/// The `rows` that are not in `taken`, which is a part of them.
fn without(rows: &[u32], taken: &[u32]) -> Vec<u32> {
    let mut taken = taken.iter().peekable();
    rows.iter().copied().filter(|row| taken.next_if_eq(&row).is_none()).collect()
}

fn keep(rows: &[u32], test: impl Fn(usize) -> bool) -> Vec<u32> {
    rows.iter().copied().filter(|&row| test(row as usize)).collect()
}

impl Rows<'_> {
    pub fn point(&self, at: usize, error: Error) -> Error {
        point_at(self.text, at, error)
    }

    pub fn mistake(&self, at: usize, message: &str) -> Error {
        self.point(at, error!(Invalid, "{message}"))
    }

    /// The error for a condition that stands where a number should, or the other way round.
    pub fn misplaced(&self, expr: &Expr) -> Error {
        self.mistake(expr.at, match expr.kind {
            Kind::Text(_) => "text is not a number; it can only be compared with a column, as in count(team = \"Ajax\")",
            _ if expr.is_condition() => "a condition is not a number; write count(CONDITION), or if(CONDITION, 1, 0)",
            _ => "expected a condition; compare this with something, as in price > 0",
        })
    }

    fn holds_text(&self, column: &str) -> bool {
        let is_word =
            |cell: &str| cell.contains(char::is_alphabetic) || dates::readings(cell) != [None; 2];
        self.source.numbers(column, &[0][..self.source.rows().min(1)]).is_err()
            && self.source.texts(column).is_ok_and(|cells| {
                cells.iter().any(|cell| !cell.is_empty())
                    && cells.iter().all(|cell| cell.is_empty() || is_word(cell))
            })
    }

    /// A column's own spelling of its name, and its numbers in these rows.
    pub fn column(&self, name: &str, at: usize, rows: &[u32]) -> Result<(String, Vec<Decimal>)> {
        self.source.numbers(name, rows).map_err(|error| {
            if name.eq_ignore_ascii_case("count") && self.source.texts(name).is_err() {
                return self.point(at, error!(Invalid, "{error}; the number of items is count()"));
            }
            let remedy = format!(
                "{} holds text, so compare it with text in quotes, as in count(`{}` = \"…\")",
                quoted(name),
                crate::escape::printable(name)
            );
            self.point(
                at,
                if error.kind() == crate::ErrorKind::Invalid && self.holds_text(name) {
                    error!(Invalid, "{error}; {remedy}")
                } else {
                    error
                },
            )
        })
    }

    /// A formula's value in each of `rows`.
    pub fn values(&mut self, expr: &Expr, rows: &[u32]) -> Result<Vec<Value>> {
        self.stop.check()?;
        Ok(match &expr.kind {
            Kind::Number(number) => vec![number.to_value(); rows.len()],
            Kind::Column(name) => {
                self.column(name, expr.at, rows)?.1.into_iter().map(Decimal::to_value).collect()
            }
            Kind::Negate(inner) => {
                self.values(inner, rows)?.into_iter().map(Value::negated).collect()
            }
            Kind::Call(function, inner) => {
                self.values(inner, rows)?.into_iter().map(function.definition().value).collect()
            }
            Kind::Chain(first, rest) => {
                let mut values = self.values(first, rows)?;
                for (operator, at, operand) in rest {
                    let (operands, mut bits) = (self.values(operand, rows)?, 0);
                    let apply = |(left, right)| {
                        let value = operator.apply(left, right);
                        bits += value.bits();
                        ensure!(
                            bits <= MAX_BITS,
                            TooLarge,
                            "the rows' values are past the limit of 2^30 bits in all"
                        );
                        if value.bits() > 1024 {
                            self.stop.check().map(|()| value.reduced())
                        } else {
                            Ok(value)
                        }
                    };
                    let pairs = values.into_iter().zip(operands);
                    values = pairs
                        .map(apply)
                        .collect::<Result<_>>()
                        .map_err(|error| self.point(*at, error))?;
                }
                values
            }
            Kind::If(parts) => {
                let passing = self.passing(&parts[0], rows)?;
                let mut then = passing.iter().zip(self.values(&parts[1], &passing)?).peekable();
                let mut otherwise = self.values(&parts[2], &without(rows, &passing))?.into_iter();
                let value = |row| {
                    then.next_if(|(next, _)| *next == row)
                        .map(|(_, value)| value)
                        .or_else(|| otherwise.next())
                };
                rows.iter().filter_map(value).collect()
            }
            Kind::Aggregate(_) | Kind::Quad(_) => return Err(self.nested_aggregate(expr.at)),
            _ => return Err(self.misplaced(expr)),
        })
    }

    fn nested_aggregate(&self, at: usize) -> Error {
        self.mistake(at, "this speaks of the whole selection, but it is inside a formula of one row; move it outside, as in sum(price) / count()")
    }

    /// Those of `rows` that meet a condition.
    pub fn passing(&mut self, expr: &Expr, rows: &[u32]) -> Result<Vec<u32>> {
        let mut rest = rows.to_vec();
        match &expr.kind {
            Kind::Not(inner) => Ok(without(rows, &self.passing(inner, rows)?)),
            Kind::All(parts) => parts.iter().try_fold(rest, |rows, part| self.passing(part, &rows)),
            Kind::Any(parts) => {
                for part in parts {
                    rest = without(&rest, &self.passing(part, &rest)?);
                }
                Ok(without(rows, &rest))
            }
            Kind::In(subject, members) => {
                for member in members {
                    rest =
                        without(&rest, &self.compare(subject, Comparison::EQUAL, member, &rest)?);
                }
                Ok(without(rows, &rest))
            }
            Kind::Compare(first, links) => {
                let lefts = [&**first].into_iter().chain(links.iter().map(|link| &link.1));
                lefts.zip(links).try_fold(rest, |rows, (left, (comparison, right))| {
                    self.compare(left, *comparison, right, &rows)
                })
            }
            Kind::Contains(subject, text) => {
                let Kind::Column(column) = &subject.kind else {
                    return Err(self.mistake(subject.at, "expected a column before \"contains\""));
                };
                let cells =
                    self.source.texts(column).map_err(|error| self.point(subject.at, error))?;
                let text = crate::text::visible(text);
                Ok(keep(rows, |row| cells[row].contains(&*text)))
            }
            Kind::Fills { .. } => Err(self.nested_aggregate(expr.at)),
            _ => Err(self.misplaced(expr)),
        }
    }

    fn compare(
        &mut self,
        left: &Expr,
        comparison: Comparison,
        right: &Expr,
        rows: &[u32],
    ) -> Result<Vec<u32>> {
        self.stop.check()?;
        let is_equality = comparison.less == comparison.greater;
        match (&left.kind, &right.kind) {
            (Kind::Text(_), Kind::Column(_)) => {
                self.compare(right, comparison.mirrored(), left, rows)
            }
            (Kind::Column(column), Kind::Text(text)) => {
                self.compare_text((column, left.at), comparison, (text, right.at), rows)
            }
            (Kind::Column(a), Kind::Column(b))
                if is_equality && self.holds_text(a) && self.holds_text(b) =>
            {
                let (a, b) = (self.source.texts(a)?, self.source.texts(b)?);
                Ok(keep(rows, |row| (a[row] == b[row]) == comparison.equal))
            }
            _ => {
                let pairs = self.values(left, rows)?.into_iter().zip(self.values(right, rows)?);
                Ok(pairs
                    .zip(rows)
                    .filter(|((a, b), _)| comparison.holds(a, b))
                    .map(|(_, &row)| row)
                    .collect())
            }
        }
    }

    fn compare_text(
        &mut self,
        (column, at): (&str, usize),
        comparison: Comparison,
        (text, text_at): (&str, usize),
        rows: &[u32],
    ) -> Result<Vec<u32>> {
        let cells = self.source.texts(column).map_err(|error| self.point(at, error))?;
        let is_equality = comparison.less == comparison.greater;
        let is_date = |cell: &str| cell.is_empty() || dates::readings(cell) != [None; 2];
        if dates::is_iso(text) && (!is_equality || cells.iter().all(|cell| is_date(cell))) {
            let date = dates::readings(text)[0]
                .ok_or_else(|| self.mistake(text_at, "there is no such date"))?;
            let dates = self.dates(column, &cells, rows).map_err(|error| self.point(at, error))?;
            let differs = is_equality && !comparison.equal;
            return Ok(keep(rows, |row| {
                dates[row].map_or(differs, |own| comparison.accepts(own.cmp(&date)))
            }));
        }
        if !is_equality {
            return Err(self.mistake(
                text_at,
                "text has no order; write a number without quotes, or a date as \"2026-01-31\"",
            ));
        }
        let members = self.source.has_text(column, text).map_err(|error| self.point(at, error))?;
        let lists_it = |&&row: &&u32| {
            !members[row as usize]
                && cells[row as usize].split('/').any(|tag| tag.trim() == text && !text.is_empty())
        };
        if let Some(&row) = rows.iter().find(lists_it) {
            let (cell, text) = (quoted(&cells[row as usize]), quoted(text));
            let warning = format!(
                "row {} has {cell}, which is not counted as {text}; for cells that list several, use \"contains\" or fills()",
                row + 1
            );
            self.warnings.push(self.mistake(text_at, &warning).to_string());
        }
        Ok(keep(rows, |row| members[row] == comparison.equal))
    }

    /// By row: its date, if it has one. Each of `rows` has one, or is empty.
    fn dates(
        &self,
        column: &str,
        cells: &[impl AsRef<str>],
        rows: &[u32],
    ) -> Result<Vec<Option<Date>>> {
        let readings: Vec<_> = cells.iter().map(|cell| dates::readings(cell.as_ref())).collect();
        let place = |row: u32| {
            format!(
                "row {}, column {}: {}",
                row + 1,
                quoted(column),
                quoted(cells[row as usize].as_ref())
            )
        };
        let shown =
            readings.iter().find_map(|[a, b]| (a.is_some() != b.is_some()).then_some(a.is_some()));
        let day_first = self.day_first.or(shown);
        for &row in rows.iter().filter(|&&row| !cells[row as usize].as_ref().is_empty()) {
            let both = readings[row as usize];
            ensure!(
                day_first.is_some() || both[0] == both[1],
                Invalid,
                "{} could have the day or the month first; say which with --dates day-first or --dates month-first",
                place(row)
            );
            ensure!(
                both[usize::from(day_first == Some(false))].is_some(),
                Invalid,
                "{} is not a date written like the others",
                place(row)
            );
        }
        Ok(readings.into_iter().map(|both| both[usize::from(day_first == Some(false))]).collect())
    }
}
