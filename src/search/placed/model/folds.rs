//! Compiles the aggregates over the places, or over a column's values, such as `max(hours per place)`.

use super::compile::{Compiler, FOLDS};
use super::definition::{Accumulator, Fold, Term};
use super::syntax::{Level, atom, binary, choose, compare, whole};
use crate::error::Result;
use crate::number::Value;
use crate::search::language::exact::affine::Affine;
use crate::search::language::exact::formula::Formula;
use crate::search::language::exact::operators::{Binary, Comparison};
use crate::search::language::syntax::{Per, Reducer};

use num_integer::Integer;

impl Compiler<'_> {
    pub fn fold(&mut self, join: Binary, terms: Vec<Formula>, is_of_places: bool) -> Formula {
        if !is_of_places || terms.iter().all(|term| term.as_constant().is_some()) {
            let start = Formula::constant(if join == Binary::Add {
                Value::whole(0)
            } else {
                Value::UNDEFINED
            });
            let mut terms =
                (join == Binary::Add || terms.is_empty()).then_some(start).into_iter().chain(terms);
            let first = terms.next().expect("there is a start or a term");
            return terms.fold(first, |fold, term| binary(join.skipping(), fold, term));
        }
        let share = self.even_share(join, &terms);
        self.folds.push(Fold { join, terms });
        share.into_iter().fold(atom(FOLDS + self.folds.len() - 1), |fold, share| {
            binary(join, fold, Formula::constant(share))
        })
    }

    /// If the places share out one total: what the greatest must reach, or the least cannot pass. Joining
    /// that to the fold changes no value, but every bound can see it.
    fn even_share(&self, join: Binary, terms: &[Formula]) -> Option<Value> {
        let space = self.cells.space;
        let linear = |term: &Formula| Affine::of(&term.0, &|slot| Some(Affine::quantity(slot)));
        let first =
            linear(&terms[0]).filter(|first| first.multiples.len() == 1 && join != Binary::Add)?;
        let (&slot, factor) = first.multiples.first_key_value()?;
        let is_alike = |(term, place): (&Formula, usize)| {
            linear(term)
                == Some(Affine {
                    multiples: [(slot + place, factor.clone())].into(),
                    ..first.clone()
                })
        };
        let (_, accumulator) = self.cells.accumulators.iter().find(|each| each.0 == slot)?;
        let Accumulator {
            join: Binary::Add,
            term: Term::Table(table),
            is_by_place: true,
            needs_prev: false,
        } = accumulator
        else {
            return None;
        };
        (table.is_by_row() && space.places_every_row() && terms.iter().zip(0..).all(is_alike))
            .then_some(())?;
        let cells = table
            .cells
            .iter()
            .map(|cell| Some(cell.to_fraction()? * factor))
            .collect::<Option<Vec<_>>>()?;
        let unit =
            cells.iter().fold(num_bigint::BigInt::from(1), |unit, cell| unit.lcm(cell.denom()));
        let grain = cells
            .iter()
            .fold(num_bigint::BigInt::ZERO, |grain, cell| grain.gcd(&(cell * &unit).to_integer()))
            .max(1.into());
        let grain = num_rational::BigRational::new(grain, unit);
        let mean = cells.iter().sum::<num_rational::BigRational>()
            / &grain
            / num_bigint::BigInt::from(terms.len());
        Some(
            (if join == Binary::Max { mean.ceil() } else { mean.floor() } * grain + first.constant)
                .into(),
        )
    }

    pub fn per(&mut self, Per { reducer, of, column, at }: &Per) -> Result<Formula> {
        let is_of_places = self.cells.is_place(column, *at);
        let mut term = |this: &mut Self| {
            Ok((this.number(of)?, if is_of_places { this.existence()? } else { None }))
        };
        let terms = self.each(column, *at, &mut term)?;
        let or_else = |terms: Vec<(Formula, Option<Formula>)>, absent: Formula| {
            Vec::from_iter(terms.into_iter().map(|(term, exists)| {
                exists.into_iter().fold(term, |term, exists| choose(exists, term, absent.clone()))
            }))
        };
        let join = match reducer {
            Reducer::Min => Binary::Min,
            Reducer::Max => Binary::Max,
            _ => Binary::Add,
        };
        // For the least or the greatest, the first place is as neutral as an undefined one, and has bounds.
        let absent = match terms.first() {
            _ if join == Binary::Add => whole(0),
            Some((first, None)) => first.clone(),
            _ => Formula::constant(Value::UNDEFINED),
        };
        let fold = self.fold(join, or_else(terms.clone(), absent), is_of_places);
        if *reducer != Reducer::Mean {
            return Ok(fold);
        }
        let is_defined = |(term, exists): (Formula, _)| {
            (choose(compare(term.clone(), Comparison::EQUAL, term), whole(1), whole(0)), exists)
        };
        let count = self.fold(
            Binary::Add,
            or_else(terms.into_iter().map(is_defined).collect(), whole(0)),
            is_of_places,
        );
        Ok(binary(Binary::Divide, fold, count))
    }
}
