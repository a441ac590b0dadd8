//! Compiles expressions. Whatever is linear stays an [`Affine`] function of the sums, and each
//! largest linear part of anything else becomes one atom of its formula.

use super::affine::Affine;
use super::atom::Atom;
use super::sums::Sums;
use crate::error::{Result, ensure};
use crate::number::Value;
use crate::search::expression::formula::{Formula, Op};
use crate::search::expression::operators::Binary;
use crate::search::expression::parse::{Postfix, Token, point_at};
use num_rational::BigRational;
use num_traits::{One, ToPrimitive, Zero};

const MAX_CONSTANT_BITS: u64 = 4096;
/// The greatest power that is enclosed by multiplying.
const MAX_RAISE: u32 = 16;

#[derive(Clone)]
pub(super) enum Term {
    Affine(Affine),
    Formula(Formula),
}

impl Term {
    fn constant(value: Value) -> Self {
        match value.reduced() {
            Value::Exact(n, d) if n.bits().max(d.bits()) <= MAX_CONSTANT_BITS => {
                Self::Affine(Affine::constant(BigRational::new_raw(n, d)))
            }
            value => Self::Formula(Formula::constant(value)),
        }
    }

    pub fn as_constant(&self) -> Option<Value> {
        match self {
            Self::Affine(affine) => affine.as_constant().cloned().map(Value::from),
            Self::Formula(formula) => formula.as_constant().cloned(),
        }
    }
}

#[derive(PartialEq)]
enum AtomKey {
    Affine(Affine),
    Matrix(String),
}

pub(super) struct Terms<'a> {
    pub sums: Sums<'a>,
    /// The most units in any selection.
    units: u64,
    keys: Vec<AtomKey>,
    pub atoms: Vec<Atom>,
}

impl<'a> Terms<'a> {
    pub fn new(sums: Sums<'a>, units: u64) -> Self {
        Self { sums, units, keys: Vec::new(), atoms: Vec::new() }
    }

    pub fn compile(&mut self, text: &str, postfix: &Postfix) -> Result<Term> {
        let mut stack = Vec::new();
        let pop = |stack: &mut Vec<Term>| stack.pop().expect("the parser puts operands first");
        for (token, at) in postfix {
            let term = match token {
                Token::Number(number) => Ok(Term::Affine(Affine::constant(number.to_rational()))),
                Token::Quad(name) => self.atom(AtomKey::Matrix(name.clone())).map(Term::Formula),
                Token::Negate => self.unary(Op::Negate, pop(&mut stack)),
                Token::Call(function) => self.unary(Op::Call(*function), pop(&mut stack)),
                Token::Binary(operator) => {
                    let right = pop(&mut stack);
                    self.binary(*operator, pop(&mut stack), right)
                }
                sum => self.sums.read(sum).map(Term::Affine),
            };
            stack.push(term.map_err(|error| point_at(text, *at, error))?);
        }
        Ok(pop(&mut stack))
    }

    pub fn unary(&mut self, op: Op, operand: Term) -> Result<Term> {
        if let (Op::Negate, Term::Affine(affine)) = (&op, &operand) {
            return Ok(Term::Affine(Affine::default().minus(affine)));
        }
        let is_constant = operand.as_constant().is_some();
        let formula = self.formula(operand)?.then([], op);
        Ok(if is_constant { Term::constant(formula.value(&[])) } else { Term::Formula(formula) })
    }

    fn binary(&mut self, operator: Binary, left: Term, right: Term) -> Result<Term> {
        let by = if let Term::Affine(b) = &right { b.as_constant() } else { None };
        ensure!(
            operator != Binary::Divide || !by.is_some_and(Zero::is_zero),
            Invalid,
            "division by zero"
        );
        if let (Term::Affine(a), Term::Affine(b)) = (&left, &right)
            && let Some(affine) = linear(operator, a, b)
        {
            let fits = affine.bits() <= MAX_CONSTANT_BITS;
            ensure!(fits, TooLarge, "a constant is past the limit of {MAX_CONSTANT_BITS} bits");
            return Ok(Term::Affine(affine));
        }
        if let Some((a, b)) = left.as_constant().zip(right.as_constant()) {
            let is_whole_power =
                matches!(a, Value::Exact(..)) && by.is_some_and(BigRational::is_integer);
            let (was_zero, value) = (a == Value::whole(0), operator.apply(a, b));
            let lost = matches!(value, Value::Float(rounded) if !rounded.is_normal());
            ensure!(
                !(is_whole_power && lost && !was_zero),
                TooLarge,
                "a constant power is past the limit of 2^20 bits"
            );
            return Ok(Term::constant(value));
        }
        let power = by.filter(|by| by.is_integer()).and_then(|by| by.to_u32());
        match power.filter(|power| operator == Binary::Power && (1..=MAX_RAISE).contains(power)) {
            Some(power) => self.unary(Op::Raise(power), left),
            None => Ok(Term::Formula(
                self.formula(left)?.then([self.formula(right)?], Op::Binary(operator)),
            )),
        }
    }

    pub fn formula(&mut self, term: Term) -> Result<Formula> {
        match (term.as_constant(), term) {
            (_, Term::Formula(formula)) => Ok(formula),
            (Some(constant), _) => Ok(Formula::constant(constant)),
            (None, Term::Affine(affine)) => self.atom(AtomKey::Affine(affine)),
        }
    }

    fn atom(&mut self, key: AtomKey) -> Result<Formula> {
        let index = self.keys.iter().position(|known| *known == key).unwrap_or(self.keys.len());
        if index == self.keys.len() {
            self.atoms.push(match &key {
                AtomKey::Affine(affine) => Atom::linear(&self.sums.linear(affine)?, self.units),
                AtomKey::Matrix(name) => {
                    let matrix = self.sums.source.matrix(name)?;
                    self.sums.hasher.note_numbers(matrix)?;
                    Atom::quadratic(matrix, self.sums.minimums, self.units)?
                }
            });
            self.keys.push(key);
        }
        Ok(Formula(vec![Op::Atom(index)]))
    }
}

/// `a` and `b` under this operator, if that is linear.
fn linear(operator: Binary, a: &Affine, b: &Affine) -> Option<Affine> {
    Some(match (operator, a.as_constant(), b.as_constant()) {
        (Binary::Add, ..) => a.clone().plus(&BigRational::one(), b),
        (Binary::Subtract, ..) => a.clone().minus(b),
        (Binary::Multiply, Some(factor), _) => b.times(factor),
        (Binary::Multiply, _, Some(factor)) => a.times(factor),
        (Binary::Divide, _, Some(divisor)) => a.times(&divisor.recip()),
        (Binary::Power, _, Some(power)) if power.is_one() => a.clone(),
        _ => return None,
    })
}
