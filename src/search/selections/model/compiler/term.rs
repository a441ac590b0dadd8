//! Arithmetic on compiled expressions. Whatever is linear stays an [`Affine`] function of the sums,
//! and each largest linear part of anything else becomes one atom of its formula.

use super::pieces::Pieces;
use super::sums::Sums;
use crate::error::{Result, ensure};
use crate::number::{MAX_POWER_BITS, Value};
use crate::search::language::exact::affine::Affine;
use crate::search::language::exact::formula::{Formula, Op};
use crate::search::language::exact::functions::Function;
use crate::search::language::exact::operators::Binary;
use crate::search::selections::model::aggregate::Aggregate;
use num_rational::BigRational;
use num_traits::ToPrimitive;

const MAX_CONSTANT_BITS: u64 = 4096;
/// The greatest power that is enclosed by multiplying.
const MAX_RAISE: u32 = 16;

#[derive(Clone)]
pub(crate) enum Term {
    Affine(Affine),
    /// With its pieces, if it is linear underneath.
    Formula(Formula, Option<Pieces>),
}

impl Term {
    pub fn constant(value: Value) -> Self {
        match value.reduced() {
            Value::Exact(n, d) if n.bits().max(d.bits()) <= MAX_CONSTANT_BITS => {
                Self::Affine(Affine::constant(BigRational::new_raw(n, d)))
            }
            value => Self::Formula(Formula::constant(value), None),
        }
    }

    pub fn as_constant(&self) -> Option<Value> {
        match self {
            Self::Affine(affine) => affine.as_constant().cloned().map(Value::from),
            Self::Formula(formula, _) => formula.as_constant().cloned(),
        }
    }
}

/// What an atom stands for. It is only built if a formula that reads it reaches the model.
pub(crate) enum Draft {
    Affine(Affine),
    /// The numerator alone, which is whole and has the same sign.
    Numerator(Affine),
    /// A matrix by name, and the rows that it is kept to.
    Matrix(String, Option<Vec<u32>>),
    Aggregate(Aggregate),
}

pub(crate) struct Terms<'a> {
    pub sums: Sums<'a>,
    pub drafts: Vec<Draft>,
    /// If every selection has one size: the sum that is `count()`, and that size.
    pub fixed_count: Option<(usize, BigRational)>,
}

impl<'a> Terms<'a> {
    /// `minimums` has the units of each row that every selection takes.
    pub fn new(minimums: &'a [u32]) -> Self {
        Self { sums: Sums::new(minimums), drafts: Vec::new(), fixed_count: None }
    }

    pub fn atom(&mut self, draft: Draft) -> Formula {
        self.drafts.push(draft);
        Formula(vec![Op::Atom(self.drafts.len() - 1)])
    }

    pub fn formula(&mut self, term: Term) -> Formula {
        match (term.as_constant(), term) {
            (_, Term::Formula(formula, _)) => formula,
            (Some(constant), _) => Formula::constant(constant),
            (None, Term::Affine(affine)) => self.atom(Draft::Affine(affine)),
        }
    }

    pub fn pieces(&self, term: &Term) -> Option<Pieces> {
        let mut affine = match term {
            Term::Affine(affine) => affine.clone(),
            Term::Formula(_, pieces) => return pieces.clone(),
        };
        if let Some((count, size)) = &self.fixed_count
            && let Some(multiple) = affine.multiples.remove(count)
        {
            affine.constant += multiple * size;
        }
        Some(Pieces::one(affine))
    }

    pub fn unary(&mut self, op: Op, operand: Term) -> Term {
        if let (Op::Negate, Term::Affine(affine)) = (&op, &operand) {
            return Term::Affine(Affine::default().minus(affine));
        }
        let pieces = match op {
            Op::Negate => self.pieces(&operand).map(Pieces::negated),
            Op::Call(Function::ABS) => self.pieces(&operand).and_then(Pieces::abs),
            _ => None,
        };
        let is_constant = operand.as_constant().is_some();
        let formula = self.formula(operand).then([], op);
        if is_constant {
            Term::constant(formula.value(&[]))
        } else {
            Term::Formula(formula, pieces)
        }
    }

    pub fn binary(&mut self, operator: Binary, left: Term, right: Term) -> Result<Term> {
        let by = if let Term::Affine(b) = &right { b.as_constant() } else { None };
        if let (Term::Affine(a), Term::Affine(b)) = (&left, &right)
            && let Some(affine) = a.combined(operator, b)
        {
            let fits = affine.bits() <= MAX_CONSTANT_BITS;
            ensure!(fits, TooLarge, "a constant is past the limit of {MAX_CONSTANT_BITS} bits");
            return Ok(Term::Affine(affine));
        }
        if let Some((a, b)) = left.as_constant().zip(right.as_constant()) {
            let is_whole_power = operator == Binary::Power
                && matches!(a, Value::Exact(..))
                && by.is_some_and(BigRational::is_integer);
            let size = by.and_then(|by| by.to_f64()).map_or(0.0, f64::abs)
                * a.clone().reduced().bits().saturating_sub(1) as f64;
            let value = operator.apply(a, b);
            ensure!(
                !is_whole_power || size <= MAX_POWER_BITS as f64 || value.to_f64().is_normal(),
                TooLarge,
                "a constant power is past the limit of 2^20 bits"
            );
            return Ok(Term::constant(value));
        }
        let power = by.filter(|by| by.is_integer()).and_then(|by| by.to_u32());
        if let Some(power) =
            power.filter(|power| operator == Binary::Power && (1..=MAX_RAISE).contains(power))
        {
            return Ok(self.unary(Op::Raise(power), left));
        }
        let pieces = self.combined_pieces(operator, &left, &right)?;
        Ok(Term::Formula(
            self.formula(left).then([self.formula(right)], Op::Binary(operator)),
            pieces,
        ))
    }

    /// Whether it is linear underneath, and so is defined for every selection.
    pub fn is_always_defined(&self, term: &Term) -> bool {
        self.pieces(term).is_some_and(|pieces| pieces.over.is_none())
    }

    fn combined_pieces(
        &mut self,
        operator: Binary,
        left: &Term,
        right: &Term,
    ) -> Result<Option<Pieces>> {
        let Some((left, right)) = self.pieces(left).zip(self.pieces(right)) else {
            return Ok(None);
        };
        if let (Binary::Divide, Some(dividend), Some(divisor)) =
            (operator, left.as_affine(), right.as_affine())
            && divisor.as_constant().is_none()
        {
            let is_safe = self.sums.divides_safely(dividend, divisor)?;
            return Ok(is_safe.then(|| Pieces { over: Some(divisor.clone()), ..left }));
        }
        Ok(left.combine(operator, right))
    }
}
