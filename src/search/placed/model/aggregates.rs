//! Compiles the aggregates over the rows.
//!
//! Each is made of accumulators: `mean(F)` is a sum over a count, and `min(F)` is the greatest of −F, negated.

use super::cells::{Cells, ROW};
use super::compile::Compiler;
use super::definition::{Accumulator, Term};
use super::syntax::{Level, atom, binary, choose, joined, number, positive, whole};
use crate::error::Result;
use crate::number::{Decimal, Value};
use crate::search::language::Layout;
use crate::search::language::data::source::Column;
use crate::search::language::exact::formula::{Formula, Op};
use crate::search::language::exact::linear::Linear;
use crate::search::language::exact::operators::Binary;
use crate::search::language::syntax::{Aggregate, Expr, Kind, Reducer};

impl Compiler<'_> {
    /// The rows in the present place or in all, if every object has the same number.
    fn fixed_count(&self) -> Option<usize> {
        let space = self.cells.space;
        match (self.place, &space.group_sizes[..]) {
            (None, _) => space.has_one_size().then_some(space.sizes.0),
            (Some(place), _) if space.picks_rows() => (place < space.sizes.0).then_some(1),
            (_, sizes) => sizes.first().filter(|&size| Some(size) == sizes.last()).copied(),
        }
    }

    pub fn count(&mut self, at: usize, filters: &[Expr], needs_prev: bool) -> Result<Formula> {
        let is_plain =
            filters.is_empty() && self.group.is_none() && (!needs_prev || self.place.is_none());
        let skipped = usize::from(needs_prev && self.cells.space.layout == Layout::Line);
        match self.fixed_count().filter(|_| is_plain) {
            Some(count) => Ok(whole(count.saturating_sub(skipped))),
            None => self.slot((at, 1), Binary::Add, (filters, needs_prev), &|_| Ok(whole(1))),
        }
    }

    /// An accumulator of `cell` over the rows in scope that pass the filters.
    pub fn slot(
        &mut self,
        (at, role): (usize, u8),
        join: Binary,
        (filters, needs_prev): (&[Expr], bool),
        cell: &dyn Fn(&mut Cells) -> Result<Formula>,
    ) -> Result<Formula> {
        let key = (at, role, self.group.clone(), self.place.is_some());
        let cells = &mut self.cells;
        if let Some(slot) = self.known.get(&key) {
            return Ok(atom(slot + self.place.unwrap_or(0)));
        }
        cells.readable = self.group.clone().unwrap_or(cells.rows.kept.clone());
        let mut tests =
            Vec::from_iter(self.group.as_ref().map(|group| cells.is_among(group)).transpose()?);
        for filter in filters.iter().flat_map(|filter| {
            if let Kind::All(parts) = &filter.kind {
                &parts[..]
            } else {
                std::slice::from_ref(filter)
            }
        }) {
            tests.push(cells.truth(filter)?);
            if cells.subjects(filter) == ROW {
                cells.readable = cells.rows.passing(filter, &cells.readable.clone())?;
            }
        }
        let cell = cell(cells)?;
        let test = (!tests.is_empty()).then(|| joined(tests, Op::And));
        let or_else = |neutral| {
            test.iter().cloned().fold(cell.clone(), |cell, test| {
                choose(test, cell, Formula::constant(Value::clone(neutral)))
            })
        };
        let neutral = if join == Binary::Max {
            Value::float(f64::NEG_INFINITY)
        } else {
            Value::whole(u8::from(join == Binary::Multiply))
        };
        let mut term = cells.term(or_else(&neutral), join)?;
        if let (Term::Table(table), Binary::Max) = (&mut term, join) {
            // A fraction is rounded to meet an `f64`; and the least cell is as neutral as −∞, but finite.
            if table.cells.iter().any(Value::is_rounded) {
                for cell in table.cells.iter_mut() {
                    *cell = Value::float(cell.to_f64());
                }
            }
            let least = table.cells.iter().filter(|cell| cell.is_finite()).min().cloned();
            let has_no_infinity = match cells.term(or_else(&Value::whole(0)), join)? {
                Term::Table(own) => own.cells.iter().all(Value::is_finite),
                _ => false,
            };
            if let Some(least) = least.filter(|_| has_no_infinity) {
                for cell in table.cells.iter_mut().filter(|cell| !cell.is_finite()) {
                    cell.clone_from(&least);
                }
            }
        }
        if let (Term::Table(table), None, false) = (&term, self.place, needs_prev)
            && let Some(first) =
                table.cells.first().filter(|_| table.is_by_row() && cells.space.places_every_row())
        {
            let total = table.cells[1..]
                .iter()
                .fold(first.clone(), |all, cell| join.apply(all, cell.clone()).reduced());
            return Ok(Formula::constant(total));
        }
        let slot = cells.accumulate(Accumulator {
            join,
            term,
            is_by_place: self.place.is_some(),
            needs_prev,
        })?;
        self.known.insert(key, slot);
        Ok(atom(slot + self.place.unwrap_or(0)))
    }

    /// Notes a column whose sum each result shows.
    fn show(&mut self, name: &str, at: usize) -> Result<()> {
        let kept = self.cells.rows.kept.clone();
        if self.cells.is_place(name, at) || self.totals.iter().any(|total| total.0 == name) {
            return Ok(());
        }
        let Column { name, numbers } = self.cells.rows.column(name, at, &kept)?;
        let (exponent, denominator) = Decimal::common_unit(&numbers.cells);
        let coefficients = kept
            .into_iter()
            .zip(numbers.cells.iter().map(|cell| cell.in_units(exponent)))
            .collect();
        let total =
            Linear { coefficients, constant: 0.into(), denominator: denominator * numbers.divisor };
        if self.totals.iter().all(|total| total.0 != name) {
            self.totals.push((name, total));
        }
        Ok(())
    }

    pub fn aggregate(
        &mut self,
        Aggregate { reducer, of, filters }: &Aggregate,
        at: usize,
    ) -> Result<Formula> {
        let needs_prev = of.as_deref().into_iter().chain(filters).any(Cells::needs_prev);
        let Some(of) = of.as_deref() else { return self.count(at, filters, needs_prev) };
        let kept = (&filters[..], needs_prev);
        let cell = &|cells: &mut Cells| cells.number(of);
        if let (Reducer::Sum | Reducer::Mean, Kind::Column(name), []) =
            (reducer, &of.kind, &filters[..])
        {
            self.show(name, of.at)?;
        }
        match reducer {
            Reducer::Sum | Reducer::Count => self.slot((at, 0), Binary::Add, kept, cell),
            Reducer::Mean => Ok(binary(
                Binary::Divide,
                self.slot((at, 0), Binary::Add, kept, cell)?,
                self.count(at, filters, needs_prev)?,
            )),
            Reducer::Product => self.slot((at, 0), Binary::Multiply, kept, cell),
            Reducer::Max | Reducer::Min => {
                let signed = |formula| {
                    if *reducer == Reducer::Min { number(formula, [], Op::Negate) } else { formula }
                };
                let extreme = signed(
                    self.slot((at, 0), Binary::Max, kept, &|cells| cell(cells).map(signed))?,
                );
                let space = self.cells.space;
                let is_filled = self.place.map_or(space.sizes.0 > usize::from(needs_prev), |_| {
                    space.layout != Layout::Into && !needs_prev
                });
                if is_filled && filters.is_empty() && self.group.is_none() {
                    return Ok(extreme);
                }
                Ok(choose(
                    positive(self.count(at, filters, needs_prev)?),
                    extreme,
                    Formula::constant(Value::UNDEFINED),
                ))
            }
            Reducer::Total
                if filters.iter().chain([of]).all(|part| self.cells.subjects(part) & !ROW == 0) =>
            {
                let rows = &mut self.cells.rows;
                let all = self.group.clone().unwrap_or(rows.kept.clone());
                let passing = filters
                    .iter()
                    .try_fold(all, |passing, filter| rows.passing(filter, &passing))?;
                let total = rows
                    .values(of, &passing)?
                    .into_iter()
                    .fold(Value::whole(0), |sum, cell| sum.plus(cell.into_decimal()).reduced());
                self.cells.hasher.note(&total).map(|()| Formula::constant(total))
            }
            Reducer::Total => Err(self
                .cells
                .rows
                .mistake(at, "total is over the table, where a row has no place; write sum")),
            Reducer::Distinct => {
                let mut is_there = |this: &mut Self| {
                    Ok(choose(positive(this.count(at, filters, needs_prev)?), whole(1), whole(0)))
                };
                match &of.kind {
                    Kind::Column(name)
                        if self.cells.is_place(name, of.at) && self.place.is_some() =>
                    {
                        is_there(self)
                    }
                    Kind::Column(name) => {
                        let terms = self.each(name, of.at, &mut is_there)?;
                        Ok(self.fold(Binary::Add, terms, self.cells.is_place(name, of.at)))
                    }
                    _ => Err(self.cells.rows.mistake(of.at, "distinct takes a column, or place")),
                }
            }
        }
    }
}
