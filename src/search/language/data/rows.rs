//! Row formulas and conditions, in which a column's name is one row's cell.
//!
//! Each is evaluated for a list of rows at a time. A cell is read only if its row gets that far, so
//! a condition can guard against cells that are not numbers.

use super::dates;
use super::measures::Subject;
use super::source::{Column, Measure, Source};
use super::texts::{Conventions, Texts};
use crate::engine::signals::Stop;
use crate::error::{Error, Result, ensure, error};
use crate::number::Value;
use crate::search::language::exact::operators::Comparison;
use crate::search::language::syntax::scanner::point_at;
use crate::search::language::syntax::{Expr, Kind, parse};
use crate::text::quoted;
use std::collections::HashMap;

/// The most bits in the values of one formula, over all rows.
pub(crate) const MAX_BITS: u64 = 1 << 30;

pub(crate) struct Rows<'a> {
    pub source: &'a dyn Source,
    pub conventions: Conventions,
    pub stop: &'a Stop,
    /// The expression that is being read.
    pub text: &'a str,
    pub warnings: Vec<String>,
    /// The rows that `--only` keeps, which `rank` is among.
    pub kept: Vec<u32>,
    /// Whether the search is of another space than selections.
    pub is_placed: bool,
    /// The columns that hold the noise of floating-point arithmetic, each with a row that shows it
    /// and the decimal places that were meant.
    pub noisy: HashMap<String, (usize, usize)>,
    /// The unit of all that has been read so far.
    pub measures: HashMap<Subject, Measure>,
}

/// The `rows` that are not in `taken`, which is a part of them.
pub(crate) fn without(rows: &[u32], taken: &[u32]) -> Vec<u32> {
    let mut taken = taken.iter().peekable();
    rows.iter().copied().filter(|row| taken.next_if_eq(&row).is_none()).collect()
}

fn keep(rows: &[u32], verdicts: impl IntoIterator<Item = bool>) -> Vec<u32> {
    rows.iter().zip(verdicts).filter(|(_, passes)| *passes).map(|(&row, _)| row).collect()
}

impl<'a> Rows<'a> {
    pub fn new(source: &'a dyn Source, conventions: Conventions, stop: &'a Stop) -> Self {
        Self {
            source,
            conventions,
            stop,
            kept: (0..source.rows() as u32).collect(),
            is_placed: false,
            text: "",
            warnings: Vec::new(),
            noisy: HashMap::new(),
            measures: HashMap::new(),
        }
    }

    /// The rows that meet all of these conditions. One that cannot read a cell is tried again after
    /// the others, which may leave that row out.
    pub fn keep(&mut self, conditions: &'a [String]) -> Result<Vec<u32>> {
        let mut kept = self.kept.clone();
        let mut deferred = Vec::new();
        for text in conditions {
            self.text = text;
            match self.passing(&parse::expression(text)?, &kept) {
                Ok(passing) => kept = passing,
                Err(_) => deferred.push(text),
            }
        }
        self.kept = deferred.into_iter().try_fold(kept, |kept, text| {
            self.text = text;
            self.passing(&parse::expression(text)?, &kept)
        })?;
        for text in conditions {
            self.check_units(&parse::expression(text)?, None);
        }
        Ok(self.kept.clone())
    }

    /// Each warning is given once.
    pub fn warn(&mut self, warning: String) {
        if !self.warnings.contains(&warning) {
            self.warnings.push(warning);
        }
    }

    pub fn point(&self, at: usize, error: Error) -> Error {
        point_at(self.text, at, error)
    }

    pub fn mistake(&self, at: usize, message: &str) -> Error {
        self.point(at, error!(Invalid, "{message}"))
    }

    /// The error for a condition that stands where a number should, or the other way round.
    pub fn misplaced(&self, expr: &Expr) -> Error {
        self.mistake(expr.at, match expr.kind {
            Kind::Placing(ref placing) if !self.is_placed => placing.remedy(),
            Kind::Placing(_) | Kind::Rank(_) => "this speaks of one row, so it stands inside an aggregate, such as sum(…) or max(…)",
            Kind::Member(..) | Kind::Quad(_, Some(_)) => "this needs named places, from --places or --into; a column with a dot in its name goes in `backquotes`",
            Kind::Text(_) => "text is not a number; it can only be compared with a column, as in count(team = \"Ajax\")",
            _ if expr.is_condition() => "a condition is not a number; write count(CONDITION), or if(CONDITION, 1, 0)",
            _ => "expected a condition; compare this with something, as in price > 0",
        })
    }

    /// Ticks can be added up, but two columns of them are compared as texts.
    pub fn holds_numbers(&self, column: &str, rows: &[u32]) -> bool {
        self.source
            .numbers(column, rows)
            .is_ok_and(|column| column.numbers.measure != Measure::Ticks)
    }

    fn holds_text(&self, column: &str) -> bool {
        let is_word =
            |cell: &str| cell.contains(char::is_alphabetic) || dates::readings(cell) != [None; 3];
        !self.holds_numbers(column, &[0][..self.source.rows().min(1)])
            && self.source.texts(column).is_ok_and(|cells| {
                cells.iter().any(|cell| !cell.is_empty())
                    && cells.iter().all(|cell| cell.is_empty() || is_word(cell))
            })
    }

    /// Reads a column as text, and keeps the warnings that `work` gives.
    pub fn with_texts<T>(
        &mut self,
        name: &str,
        at: usize,
        work: impl FnOnce(&mut Texts) -> Result<T>,
    ) -> Result<T> {
        let mut texts = Texts::new(self.source, name, self.conventions)
            .map_err(|error| self.point(at, error))?;
        let outcome = work(&mut texts).map_err(|error| self.point(at, error));
        for warning in texts.warnings {
            self.warn(warning);
        }
        outcome
    }

    /// A column's numbers in these rows.
    pub fn column(&mut self, name: &str, at: usize, rows: &[u32]) -> Result<Column> {
        let column = self.source.numbers(name, rows).map_err(|error| {
            if name.eq_ignore_ascii_case("count") && self.source.texts(name).is_err() {
                return self.point(at, error!(Invalid, "{error}; the number of items is count()"));
            }
            let remedy = format!(
                "{} holds text, so compare it with text in quotes, as in count(`{}` = \"…\")",
                quoted(name),
                crate::escape::printable(name)
            );
            // An error that names a flag or a unit has its own remedy.
            let has_remedy = ["--", "another unit", "formulas"]
                .iter()
                .any(|word| error.to_string().contains(word));
            let is_text =
                error.kind() == crate::ErrorKind::Invalid && !has_remedy && self.holds_text(name);
            self.point(at, if is_text { error!(Invalid, "{error}; {remedy}") } else { error })
        })?;
        let mut cells = rows.iter().zip(&column.numbers.cells);
        let noise = cells.find_map(|(&row, cell)| Some((row as usize, cell.meant_places()?)));
        self.measures.insert(Subject::Column(name.to_owned()), column.numbers.measure.clone());
        self.noisy.extend(noise.map(|noise| (name.to_owned(), noise)));
        Ok(column)
    }

    /// A formula's value in each of `rows`.
    pub fn values(&mut self, expr: &Expr, rows: &[u32]) -> Result<Vec<Value>> {
        self.stop.check()?;
        Ok(match &expr.kind {
            Kind::Number(number) => vec![number.to_value(); rows.len()],
            Kind::Column(name) => self.column(name, expr.at, rows)?.numbers.values().collect(),
            Kind::Negate(inner) => {
                self.values(inner, rows)?.into_iter().map(Value::negated).collect()
            }
            Kind::Call(function, inner) => {
                self.values(inner, rows)?.into_iter().map(function.definition().value).collect()
            }
            Kind::Chain(first, rest) => {
                let mut values = self.values(first, rows)?;
                for (operator, at, operand) in rest {
                    let operands = self.values(operand, rows)?;
                    let mut bits = 0;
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
            Kind::Rank(inner) => {
                let kept = self.kept.clone();
                let mut sorted = self.values(inner, &kept)?;
                sorted.retain(Value::is_defined);
                sorted.sort();
                let rank = |value: Value| match (
                    sorted.partition_point(|other| *other < value),
                    sorted.partition_point(|other| *other <= value),
                ) {
                    _ if !value.is_defined() => value,
                    (below, through) => {
                        Value::whole(below + 1 + through).over(Value::whole(2)).reduced()
                    }
                };
                self.values(inner, rows)?.into_iter().map(rank).collect()
            }
            Kind::Aggregate(_) | Kind::Quad(..) | Kind::Per(_) => {
                return Err(self.nested_aggregate(expr.at));
            }
            _ => return Err(self.misplaced(expr)),
        })
    }

    pub fn nested_aggregate(&self, at: usize) -> Error {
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
                self.with_texts(column, subject.at, |cells| {
                    Ok(keep(rows, cells.contain(text, rows)))
                })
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
                let verdicts = |cells: &mut Texts| cells.compare(comparison, text, rows);
                Ok(keep(rows, self.with_texts(column, left.at, verdicts)?))
            }
            (Kind::Column(a), Kind::Column(b))
                if is_equality && self.holds_text(a) && self.holds_text(b) =>
            {
                let other = Texts::new(self.source, b, self.conventions)?;
                let equal =
                    self.with_texts(a, left.at, |cells| Ok(cells.equal_to(&other, rows)))?;
                Ok(keep(rows, equal.into_iter().map(|equal| equal == comparison.equal)))
            }
            _ => {
                let pairs = self.values(left, rows)?.into_iter().zip(self.values(right, rows)?);
                Ok(keep(rows, pairs.map(|(a, b)| comparison.holds(&a, &b))))
            }
        }
    }
}
