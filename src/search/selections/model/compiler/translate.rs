//! From syntax to terms and logic.
//!
//! A number becomes a [`Term`], and a condition becomes a [`Logic`]. Under `per`, the same expression is
//! translated once for each group of rows.

use super::logic::Logic;
use super::reader::{Reader, Scope};
use super::term::Term;
use crate::Result;
use crate::number::Value;
use crate::search::language::exact::formula::Op;
use crate::search::language::exact::operators::{Binary, Comparison};
use crate::search::language::syntax::{Expr, Kind, Per, Reducer};

/// Whether an expression of columns is 0 whatever their cells, as `w - w` is. Only linear terms show that.
fn cancels_out(expr: &Expr, term: &Term) -> bool {
    let mut reads_cells = false;
    expr.visit(&mut |kind| reads_cells |= matches!(kind, Kind::Aggregate(_) | Kind::Per(_)));
    let is_zero = matches!(term, Term::Affine(_)) && term.as_constant() == Some(Value::whole(0));
    is_zero && !reads_cells
}

impl Reader<'_> {
    pub fn term(&mut self, expr: &Expr, scope: Scope) -> Result<Term> {
        match &expr.kind {
            Kind::Number(number) => Ok(Term::constant(number.to_value())),
            Kind::Column(name) => self.column(name, expr.at, scope),
            Kind::Per(per) => self.per(per, scope),
            Kind::Quad(name, None) => self.quad(name, expr.at, scope),
            Kind::Aggregate(aggregate) => self.aggregate(aggregate, expr.at, scope),
            Kind::Negate(inner) => {
                self.term(inner, scope).map(|inner| self.terms.unary(Op::Negate, inner))
            }
            Kind::Call(function, inner) => {
                self.term(inner, scope).map(|inner| self.terms.unary(Op::Call(*function), inner))
            }
            Kind::Chain(first, rest) => {
                rest.iter().try_fold(self.term(first, scope)?, |left, (operator, at, operand)| {
                    let right = self.term(operand, scope)?;
                    if *operator == Binary::Divide && cancels_out(operand, &right) {
                        return Err(self.rows.mistake(*at, "division by zero"));
                    }
                    self.rows.stop.check()?;
                    self.terms
                        .binary(*operator, left, right)
                        .map_err(|error| self.rows.point(*at, error))
                })
            }
            Kind::If(parts) => {
                let test = self.logic(&parts[0], scope)?;
                let then = self.term(&parts[1], scope)?;
                let otherwise = self.term(&parts[2], scope)?;
                Ok(self.terms.choose(test, then, otherwise))
            }
            _ => Err(self.rows.misplaced(expr)),
        }
    }

    fn per(&mut self, Per { reducer, of, column, at }: &Per, scope: Scope) -> Result<Term> {
        let join = match reducer {
            Reducer::Min => Binary::Min,
            Reducer::Max => Binary::Max,
            _ => Binary::Add,
        };
        let (zero, one) = (Term::constant(Value::whole(0)), Term::constant(Value::whole(1)));
        let mut fold = (join == Binary::Add).then(|| zero.clone());
        let mut count = zero.clone();
        let mut are_defined = true;
        for mut group in self.groups(column, *at)? {
            group.retain(|row| scope.is_none_or(|scope| scope.binary_search(row).is_ok()));
            if group.is_empty() {
                continue;
            }
            self.rows.stop.check()?;
            let term = self.term(of, Some(&group))?;
            let is_defined = self.terms.is_always_defined(&term);
            are_defined &= is_defined;
            if *reducer == Reducer::Mean {
                let is_itself = (!is_defined)
                    .then(|| self.terms.formula(term.clone()))
                    .map(|term| term.clone().then([term], Op::Compare(Comparison::EQUAL)));
                let counted = is_itself.map_or(one.clone(), |test| {
                    self.terms.choose(Logic::Formula(test), one.clone(), zero.clone())
                });
                count = self.terms.binary(Binary::Add, count, counted)?;
            }
            fold = Some(match fold {
                Some(fold) => self.terms.binary(
                    if are_defined { join } else { join.skipping() },
                    fold,
                    term,
                )?,
                None => term,
            });
        }
        let fold = fold.unwrap_or(Term::constant(Value::UNDEFINED));
        if *reducer == Reducer::Mean {
            self.terms.binary(Binary::Divide, fold, count)
        } else {
            Ok(fold)
        }
    }

    /// As [`logic`](Self::logic), but `if(T, A, B) <= c` is `T and A <= c or not T and B <= c`.
    pub fn logic_by_cases(&mut self, expr: &Expr, scope: Scope) -> Result<Logic> {
        /// Replaces the first `if` outside the aggregates by a branch, and returns its test.
        fn resolve(expr: &mut Expr, branch: usize) -> Option<Expr> {
            match &expr.kind {
                Kind::If(parts) => Some(std::mem::replace(expr, parts[branch].clone()))
                    .and_then(|old| old.parts().first().copied().cloned()),
                Kind::Aggregate(_) | Kind::Per(_) => None,
                _ => expr.parts_mut().into_iter().find_map(|part| resolve(part, branch)),
            }
        }
        let (mut then, mut otherwise) = (expr.clone(), expr.clone());
        let Some(test) = resolve(&mut then, 1).and(resolve(&mut otherwise, 2)) else {
            return self.logic(expr, scope);
        };
        let test = self.logic(&test, scope)?;
        let branches = [(test.clone(), then), (test.negated(), otherwise)];
        let branch = |(test, expr)| Ok(Logic::All(vec![test, self.logic_by_cases(&expr, scope)?]));
        branches.into_iter().map(branch).collect::<Result<_>>().map(Logic::Any)
    }

    pub fn logic(&mut self, expr: &Expr, scope: Scope) -> Result<Logic> {
        let mut each = |parts: &[Expr]| {
            parts.iter().map(|part| self.logic(part, scope)).collect::<Result<_>>()
        };
        match &expr.kind {
            Kind::All(parts) => each(parts).map(Logic::All),
            Kind::Any(parts) => each(parts).map(Logic::Any),
            Kind::Not(inner) => self.logic(inner, scope).map(Logic::negated),
            Kind::Fills { column, slots } => self.fills(column, slots, expr.at, scope),
            Kind::Compare(first, links) => {
                let mut left = self.term(first, scope)?;
                let link = |(comparison, right): &(Comparison, Expr)| {
                    let right = self.term(right, scope)?;
                    self.terms.compare(
                        std::mem::replace(&mut left, right.clone()),
                        *comparison,
                        right,
                    )
                };
                links.iter().map(link).collect::<Result<_>>().map(Logic::All)
            }
            Kind::In(subject, members) => {
                let subject = self.term(subject, scope)?;
                let is = |member| {
                    let member = self.term(member, scope)?;
                    self.terms.compare(subject.clone(), Comparison::EQUAL, member)
                };
                members.iter().map(is).collect::<Result<_>>().map(Logic::Any)
            }
            _ => Err(self.rows.misplaced(expr)),
        }
    }
}
