//! What the two levels of an expression share: arithmetic and logic, as a [`Formula`].

use crate::Result;
use crate::number::Value;
use crate::search::language::exact::formula::{Formula, Op};
use crate::search::language::exact::operators::{Binary, Comparison};
use crate::search::language::syntax::{Expr, Kind};

pub(crate) fn whole(number: impl Into<num_bigint::BigInt>) -> Formula {
    Formula::constant(Value::whole(number))
}

pub(crate) fn atom(index: usize) -> Formula {
    Formula(vec![Op::Atom(index)])
}

/// A number, worked out at once if it reads no atom.
pub(crate) fn number(first: Formula, others: impl IntoIterator<Item = Formula>, op: Op) -> Formula {
    let formula = first.then(others, op);
    if formula.atoms().next().is_none() { Formula::constant(formula.value(&[])) } else { formula }
}

pub(crate) fn binary(operator: Binary, left: Formula, right: Formula) -> Formula {
    let power = (1..=16).find(|&power| {
        operator == Binary::Power
            && right == whole(power)
            && !right.as_constant().is_some_and(Value::is_rounded)
    });
    match power {
        Some(power) => number(left, [], Op::Raise(power)),
        None => number(left, [right], Op::Binary(operator)),
    }
}

pub(crate) fn compare(left: Formula, comparison: Comparison, right: Formula) -> Formula {
    left.then([right], Op::Compare(comparison))
}

pub(crate) fn positive(number: Formula) -> Formula {
    compare(number, Comparison::GREATER, whole(0))
}

pub(crate) fn choose(test: Formula, then: Formula, otherwise: Formula) -> Formula {
    let is_constant = test.atoms().next().is_none();
    match is_constant.then(|| test.holds(&[])) {
        Some(true) => then,
        Some(false) => otherwise,
        None => test.then([then, otherwise], Op::If),
    }
}

/// `parts` must not be empty.
pub(crate) fn joined(parts: Vec<Formula>, op: Op) -> Formula {
    parts.into_iter().reduce(|a, b| a.then([b], op.clone())).expect("there is a part")
}

/// One level of an expression.
pub(crate) trait Level {
    /// Whatever is this level's own; `None` to have it taken apart.
    fn leaf(&mut self, expr: &Expr) -> Result<Option<Formula>>;

    fn misplaced(&self, expr: &Expr) -> crate::Error;

    fn comparison(&mut self, left: &Expr, comparison: Comparison, right: &Expr) -> Result<Formula> {
        Ok(compare(self.number(left)?, comparison, self.number(right)?))
    }

    fn conditional(&mut self, [test, then, otherwise]: &[Expr; 3]) -> Result<Formula> {
        Ok(choose(self.truth(test)?, self.number(then)?, self.number(otherwise)?))
    }

    fn number(&mut self, expr: &Expr) -> Result<Formula> {
        if expr.is_condition() {
            return Err(self.misplaced(expr));
        } else if let Kind::Number(number) = &expr.kind {
            return Ok(Formula::constant(number.to_value()));
        } else if let Some(leaf) = self.leaf(expr)? {
            return Ok(leaf);
        }
        match &expr.kind {
            Kind::Negate(inner) => Ok(number(self.number(inner)?, [], Op::Negate)),
            Kind::Call(function, inner) => Ok(number(self.number(inner)?, [], Op::Call(*function))),
            Kind::Chain(first, rest) => {
                rest.iter().try_fold(self.number(first)?, |left, (operator, _, right)| {
                    Ok(binary(*operator, left, self.number(right)?))
                })
            }
            Kind::If(parts) => self.conditional(parts),
            _ => Err(self.misplaced(expr)),
        }
    }

    /// The parts that must all hold.
    fn conjuncts(&mut self, expr: &Expr) -> Result<Vec<Formula>> {
        if !expr.is_condition() {
            return Err(self.misplaced(expr));
        } else if let Some(leaf) = self.leaf(expr)? {
            return Ok(vec![leaf]);
        }
        match &expr.kind {
            Kind::All(parts) => parts
                .iter()
                .map(|part| self.conjuncts(part))
                .collect::<Result<Vec<_>>>()
                .map(|parts| parts.concat()),
            Kind::Compare(first, links) => {
                let lefts = [&**first].into_iter().chain(links.iter().map(|link| &link.1));
                lefts
                    .zip(links)
                    .map(|(left, (comparison, right))| self.comparison(left, *comparison, right))
                    .collect()
            }
            Kind::Any(parts) => Ok(vec![joined(
                parts.iter().map(|part| self.truth(part)).collect::<Result<_>>()?,
                Op::Or,
            )]),
            Kind::In(subject, members) => {
                let equal = members
                    .iter()
                    .map(|member| self.comparison(subject, Comparison::EQUAL, member));
                Ok(vec![joined(equal.collect::<Result<_>>()?, Op::Or)])
            }
            Kind::Not(inner) => Ok(vec![self.truth(inner)?.then([], Op::Not)]),
            _ => Err(self.misplaced(expr)),
        }
    }

    fn truth(&mut self, expr: &Expr) -> Result<Formula> {
        self.conjuncts(expr).map(|parts| joined(parts, Op::And))
    }
}
