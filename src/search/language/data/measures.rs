//! Warns where quantities in different units meet.
//!
//! Units are not converted, so `90 min` less `2 h` is 88. A column's unit passes up through sums, extremes
//! and the like, and is checked wherever two values are added or compared. A product or a quotient has no
//! known unit, so `due * 60` is the way to say that one has been converted.

use super::source::Measure;
use crate::search::language::exact::functions::Function;
use crate::search::language::exact::operators::Binary;
use crate::search::language::syntax::{Aggregate, Expr, Kind, Per, Placing, Reducer};
use crate::text::quoted;

/// What has been read with a unit.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(crate) enum Subject {
    Column(String),
    PlaceColumn(String),
    Matrix(String),
    ColumnOfPlace,
}

impl Subject {
    fn name(&self) -> String {
        match self {
            Self::Column(name) | Self::Matrix(name) => quoted(name),
            Self::PlaceColumn(name) => quoted(&format!("place.{name}")),
            Self::ColumnOfPlace => "column(place)".to_owned(),
        }
    }
}

/// A value's unit, as far as it is known.
#[derive(Clone)]
enum Quantity {
    Unknown,
    /// A number that was written in the text, or in a column with no unit.
    Bare,
    Of(Subject, Measure),
}

pub(crate) struct Check<'a> {
    pub measure_of: &'a dyn Fn(&Subject) -> Option<Measure>,
    pub warnings: &'a mut Vec<String>,
}

impl Check<'_> {
    pub fn expression(&mut self, expr: &Expr) {
        self.quantity(expr);
    }

    fn subject(&self, subject: Subject) -> Quantity {
        match (self.measure_of)(&subject) {
            Some(Measure::Plain) => Quantity::Bare,
            Some(Measure::Ticks) | None => Quantity::Unknown,
            Some(measure) => Quantity::Of(subject, measure),
        }
    }

    fn quantity(&mut self, expr: &Expr) -> Quantity {
        let parts = Vec::from_iter(expr.parts().into_iter().map(|part| self.quantity(part)));
        let keeps_unit =
            |reducer| !matches!(reducer, Reducer::Count | Reducer::Distinct | Reducer::Product);
        match &expr.kind {
            Kind::Number(number) if number.mantissa != 0 => Quantity::Bare,
            Kind::Member(owner, name) if owner.eq_ignore_ascii_case("place") => {
                self.subject(Subject::PlaceColumn(name.clone()))
            }
            Kind::Column(name) | Kind::Member(_, name) => {
                self.subject(Subject::Column(name.clone()))
            }
            Kind::Placing(Placing::Column) => self.subject(Subject::ColumnOfPlace),
            Kind::Placing(
                Placing::Step(name) | Placing::StepBack(name) | Placing::Before(name),
            )
            | Kind::Quad(name, None) => self.subject(Subject::Matrix(name.clone())),
            Kind::Negate(_) | Kind::Placing(_) | Kind::Call(Function::ABS, _) => parts[0].clone(),
            Kind::Aggregate(Aggregate { reducer, of: Some(_), .. })
            | Kind::Per(Per { reducer, .. })
                if keeps_unit(*reducer) =>
            {
                parts[0].clone()
            }
            Kind::If(_) => self.meet(parts[1].clone(), &parts[2]),
            Kind::Chain(_, links) => {
                let link = |left, (link, right): (&(Binary, _, _), _)| match link.0 {
                    Binary::Add | Binary::Subtract | Binary::Min | Binary::Max => {
                        self.meet(left, right)
                    }
                    _ => Quantity::Unknown,
                };
                links.iter().zip(&parts[1..]).fold(parts[0].clone(), link)
            }
            Kind::Compare(..) | Kind::In(..) => {
                parts[1..].iter().fold(parts[0].clone(), |left, right| self.meet(left, right));
                Quantity::Unknown
            }
            _ => Quantity::Unknown,
        }
    }

    /// The unit of a sum of the two.
    fn meet(&mut self, left: Quantity, right: &Quantity) -> Quantity {
        let warning = match (&left, right) {
            (Quantity::Of(a, ours), Quantity::Of(b, theirs)) if ours.unit() != theirs.unit() => {
                let (ours, theirs) = (quoted(ours.unit()), quoted(theirs.unit()));
                Some(format!(
                    "{} is in {ours} and {} in {theirs}, but units are not converted; multiply one of them",
                    a.name(),
                    b.name()
                ))
            }
            (Quantity::Of(_, Measure::Duration { is_stated: false, .. }), Quantity::Bare)
            | (Quantity::Bare, Quantity::Of(_, Measure::Duration { is_stated: false, .. })) => Some(
                "durations are read in seconds, and so is a bare number beside one; --durations hours, minutes or seconds says which unit is meant".to_owned(),
            ),
            _ => None,
        };
        self.warnings.extend(warning.filter(|new| !self.warnings.contains(new)));
        match (left, right) {
            (known @ Quantity::Of(..), _) | (known @ Quantity::Bare, Quantity::Bare) => known,
            (_, Quantity::Of(..)) => right.clone(),
            _ => Quantity::Unknown,
        }
    }
}
