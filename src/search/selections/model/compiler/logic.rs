//! Compiled tests. As much of each as possible is a conjunction of linear comparisons.
//!
//! `abs(a - b) <= 2` becomes a − b ≤ 2 and b − a ≤ 2. `abs(a - b) >= 2` needs an `or`, so it stays a formula,
//! and its two linear cases are kept for a rewrite.

use super::pieces::Pieces;
use super::term::{Draft, Term, Terms};
use crate::Result;
use crate::number::Value;
use crate::search::language::exact::affine::Affine;
use crate::search::language::exact::formula::{Formula, Op};
use crate::search::language::exact::linear::Origin;
use crate::search::language::exact::operators::{Binary, Comparison};
use crate::search::selections::model::aggregate::{Aggregate, Kind};
use num_traits::{Signed, Zero};
use std::cmp::Ordering;

/// Linear comparisons that must all hold.
pub(crate) type Case = Vec<(Affine, Comparison)>;

/// The most cases that are worth a search each.
const MOST_CASES: usize = 64;

/// Each of the first with each of the second.
pub(super) fn crossed(first: &[Case], second: &[Case]) -> Option<Vec<Case>> {
    let pairs = first.iter().flat_map(|a| second.iter().map(move |b| [&a[..], b].concat()));
    (first.len() * second.len() <= MOST_CASES).then(|| pairs.collect())
}

#[derive(Clone)]
pub(crate) enum Logic {
    /// A difference compares so with 0.
    Linear(Affine, Comparison, Origin),
    Formula(Formula),
    All(Vec<Logic>),
    Any(Vec<Logic>),
}

impl Logic {
    pub fn rewritten(difference: Affine, comparison: Comparison) -> Self {
        Self::Linear(difference, comparison, Origin::Rewritten)
    }

    pub fn negated(self) -> Self {
        let each = |parts: Vec<Self>| parts.into_iter().map(Self::negated).collect();
        match self {
            Self::Linear(difference, comparison, origin) => {
                Self::Linear(difference, comparison.complement(), origin)
            }
            // Not the complement: both comparisons are false of an undefined value.
            Self::Formula(formula) => Self::Formula(formula.then([], Op::Not)),
            Self::All(parts) => Self::Any(each(parts)),
            Self::Any(parts) => Self::All(each(parts)),
        }
    }

    /// Itself as a union of cases, if there are few and all are linear.
    pub fn cases(&self, are_disjoint: bool) -> Option<Vec<Case>> {
        match self {
            Self::Linear(difference, comparison, _) => {
                Some(vec![vec![(difference.clone(), *comparison)]])
            }
            Self::Formula(_) => None,
            Self::All(parts) => parts
                .iter()
                .try_fold(vec![Vec::new()], |all, part| crossed(&all, &part.cases(are_disjoint)?)),
            Self::Any(parts) => {
                let mut cases = Vec::new();
                let mut none_yet = vec![Vec::new()];
                for (index, part) in parts.iter().enumerate() {
                    cases.extend(crossed(&none_yet, &part.cases(are_disjoint)?)?);
                    if are_disjoint && index + 1 < parts.len() {
                        none_yet = crossed(&none_yet, &part.clone().negated().cases(true)?)?;
                    }
                }
                (cases.len() <= MOST_CASES).then_some(cases)
            }
        }
    }

    /// The parts that must all hold.
    pub fn conjuncts(self) -> Vec<Self> {
        match self {
            Self::All(parts) => parts.into_iter().flat_map(Self::conjuncts).collect(),
            Self::Any(mut parts) if parts.len() == 1 => parts.remove(0).conjuncts(),
            other => vec![other],
        }
    }

    /// That a value with these pieces compares so with 0. `!=` is left to the caller.
    fn of_pieces(pieces: Pieces, comparison: Comparison) -> Self {
        let Pieces { all, greatest, over } = pieces;
        let each = |comparison| {
            all.iter().map(|piece| Self::rewritten(piece.clone(), comparison)).collect()
        };
        let mut parts =
            Vec::from_iter(over.map(|divisor| Self::rewritten(divisor, Comparison::GREATER)));
        // The greatest is small if all are, and large if any is.
        let (below, above): (fn(_) -> _, fn(_) -> _) =
            if greatest { (Self::All, Self::Any) } else { (Self::Any, Self::All) };
        if all.len() == 1 {
            parts.extend(each(comparison));
        } else {
            parts.extend(
                (!comparison.greater).then(|| below(each(Comparison { less: true, ..comparison }))),
            );
            parts.extend(
                (!comparison.less).then(|| above(each(Comparison { greater: true, ..comparison }))),
            );
        }
        Self::All(parts)
    }
}

impl Terms<'_> {
    pub fn compare(&mut self, left: Term, comparison: Comparison, right: Term) -> Result<Logic> {
        if let (Term::Affine(left), Term::Affine(right)) = (&left, &right) {
            return Ok(Logic::Linear(left.clone().minus(right), comparison, Origin::Stated));
        }
        let is_inequation = comparison.less && comparison.greater;
        let difference = self
            .pieces(&left)
            .zip(self.pieces(&right))
            .and_then(|(a, b)| a.combine(Binary::Subtract, b));
        if let Some(difference) =
            difference.filter(|pieces| pieces.all.len() == 1 || !is_inequation)
        {
            return Ok(Logic::of_pieces(difference, comparison));
        }
        for (term, comparison, other) in
            [(&left, comparison, &right), (&right, comparison.mirrored(), &left)]
        {
            if let (Term::Formula(formula, _), Some(limit), false) =
                (term, other.as_constant(), is_inequation)
                && let Some(logic) = self.compare_extreme(formula, comparison, limit)?
            {
                return Ok(logic);
            }
        }
        Ok(Logic::Formula(self.formula(left).then([self.formula(right)], Op::Compare(comparison))))
    }

    /// `max(F) <= c` says that no row above c is taken, and that some other row is. Each comparison
    /// but `!=` bans some rows and wants one of some others.
    fn compare_extreme(
        &mut self,
        formula: &Formula,
        comparison: Comparison,
        limit: Value,
    ) -> Result<Option<Logic>> {
        let (atom, comparison, limit) = match formula.0[..] {
            [Op::Atom(atom)] => (atom, comparison, limit),
            [Op::Atom(atom), Op::Negate] => (atom, comparison.mirrored(), limit.negated()),
            _ => return Ok(None),
        };
        let Draft::Aggregate(aggregate) = &self.drafts[atom] else { return Ok(None) };
        if aggregate.kind != Kind::Greatest {
            return Ok(None);
        }
        let orders =
            Vec::from_iter(aggregate.values.iter().map(|(value, _)| value.compare(&limit)));
        let rows = |test: &dyn Fn(Option<Ordering>) -> bool| {
            Vec::from_iter(
                aggregate
                    .cells
                    .iter()
                    .filter(|cell| test(orders[cell.1 as usize]))
                    .map(|cell| cell.0),
            )
        };
        let banned = rows(&|order| {
            !order.is_some_and(|order| {
                comparison.greater || comparison.accepts(order) || order.is_lt()
            })
        });
        let wanted = rows(&|order| order.is_some_and(|order| comparison.accepts(order)));
        Ok(Some(Logic::All(vec![
            Logic::rewritten(self.sums.count(banned.into_iter())?, Comparison::AT_MOST),
            Logic::rewritten(self.sums.count(wanted.into_iter())?, Comparison::GREATER),
        ])))
    }

    /// A formula that leaves one truth.
    pub fn truth(&mut self, logic: Logic) -> Formula {
        let zero = || Formula::constant(Value::whole(0));
        let (parts, op, of_none) = match logic {
            Logic::Formula(formula) => return formula,
            Logic::Linear(difference, comparison, _) => {
                return self
                    .atom(Draft::Numerator(difference))
                    .then([zero()], Op::Compare(comparison));
            }
            Logic::All(parts) => (parts, Op::And, Comparison::EQUAL),
            Logic::Any(parts) => (parts, Op::Or, Comparison::GREATER),
        };
        let joined =
            parts.into_iter().map(|part| self.truth(part)).reduce(|a, b| a.then([b], op.clone()));
        joined.unwrap_or_else(|| zero().then([zero()], Op::Compare(of_none)))
    }

    pub fn choose(&mut self, test: Logic, then: Term, otherwise: Term) -> Term {
        if otherwise.as_constant().is_some_and(|value| !value.is_defined())
            && let Some(extreme) = self.guarded_extreme(&test, &then)
        {
            return extreme;
        }
        let branches = [self.formula(then), self.formula(otherwise)];
        Term::Formula(self.truth(test).then(branches, Op::If), None)
    }

    /// `if(count(C) > 0, max(F), undefined)` is `max(F where C)`, if no row outside C has more F than one
    /// inside. This is how a placed model spells the greatest in a place that may be empty.
    fn guarded_extreme(&mut self, test: &Logic, extreme: &Term) -> Option<Term> {
        let (Logic::Linear(count, Comparison::GREATER, _), Term::Formula(formula, _)) =
            (test, extreme)
        else {
            return None;
        };
        let (&Op::Atom(atom), sign @ ([] | [Op::Negate])) = formula.0.split_first()? else {
            return None;
        };
        let Draft::Aggregate(aggregate) = &self.drafts[atom] else { return None };
        let count = self.sums.spare(count);
        let is_count =
            count.constant.is_zero() && count.coefficients.values().all(Signed::is_positive);
        if aggregate.kind != Kind::Greatest || !aggregate.always.is_empty() || !is_count {
            return None;
        }
        let (inside, outside): (Vec<(u32, u32)>, Vec<_>) =
            aggregate.cells.iter().partition(|(row, _)| count.coefficients.get(*row).is_some());
        let least_inside = inside.iter().map(|(_, value)| value).min()?;
        if inside.len() < count.coefficients.len()
            || outside.iter().any(|(_, value)| value > least_inside)
        {
            return None;
        }
        let cell = |&(row, value): &(u32, u32)| (row, aggregate.values[value as usize].0.clone());
        let guarded =
            Aggregate::new(Kind::Greatest, inside.iter().map(cell).collect(), self.sums.minimums);
        let mut guarded = self.atom(Draft::Aggregate(guarded));
        guarded.0.extend_from_slice(sign);
        Some(Term::Formula(guarded, None))
    }
}
