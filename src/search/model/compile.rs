//! Turns a request and a table into a [`Problem`].
//!
//! Whatever is linear stays exact. Each largest linear part of a non-linear expression becomes one
//! atom of its formula.

use super::formula::{Atom, Formula, Op};
use super::{Condition, Constraint, Gain, Goal, Linear, Model, Outline};
use crate::engine::checkpoint::encode;
use crate::error::{Result, ensure, error};
use crate::family::{sum, ways};
use crate::search::expression::parse::{self, Binary, Comparison, Postfix, Token, Unary, point_at};
use crate::search::items::{MAX_ROWS, Source};
use crate::search::{Decimal, quoted};
use num_bigint::BigInt;
use num_integer::Integer;
use num_rational::BigRational;
use num_traits::{One, Signed, ToPrimitive, Zero};
use serde::Serialize;
use sha2::{Digest, Sha256};
use std::collections::BTreeMap;

const MAX_TOP: u64 = 1_000_000;
const MAX_UNITS: u64 = 1 << 40;
/// The most coefficients in all the sums of one problem.
const MAX_COEFFICIENTS: usize = 20_000_000;
const MAX_CONSTANT_BITS: u64 = 4096;

/// The least or the most units of each item.
#[derive(Clone, Debug)]
pub(crate) enum Bound {
    Each(u32),
    Column(String),
}

/// A search as the user states it.
#[derive(Clone, Debug)]
pub(crate) struct Question {
    pub sizes: (u64, u64),
    pub min_each: Bound,
    pub max_each: Bound,
    pub tests: Vec<String>,
}

impl Default for Question {
    fn default() -> Self {
        Self {
            sizes: (0, u64::MAX),
            min_each: Bound::Each(0),
            max_each: Bound::Each(1),
            tests: Vec::new(),
        }
    }
}

/// A constant plus multiples of the sums in [`Compiler::sums`].
#[derive(Clone, Default, PartialEq)]
struct Affine {
    constant: BigRational,
    multiples: BTreeMap<usize, BigRational>,
}

impl Affine {
    fn as_constant(&self) -> Option<&BigRational> {
        self.multiples.is_empty().then_some(&self.constant)
    }

    /// `self` + `factor` × `other`.
    fn plus(mut self, factor: &BigRational, other: &Self) -> Result<Self> {
        self.constant += factor * &other.constant;
        for (&sum, multiple) in &other.multiples {
            *self.multiples.entry(sum).or_default() += factor * multiple;
        }
        self.multiples.retain(|_, multiple| !multiple.is_zero());
        let small = |n: &BigRational| n.numer().bits().max(n.denom().bits()) <= MAX_CONSTANT_BITS;
        let fits = self.multiples.values().chain([&self.constant]).all(small);
        ensure!(fits, TooLarge, "a constant is past the limit of {MAX_CONSTANT_BITS} bits");
        Ok(self)
    }

    fn times(&self, factor: &BigRational) -> Result<Self> {
        Self::default().plus(factor, self)
    }
}

#[derive(Clone)]
enum Term {
    Affine(Affine),
    Formula(Formula),
}

fn constant(constant: BigRational) -> Affine {
    Affine { constant, ..Affine::default() }
}

#[derive(PartialEq)]
enum AtomKey {
    Affine(Affine),
    Matrix(String),
}

struct Compiler<'a> {
    source: &'a dyn Source,
    minimums: Vec<u32>,
    /// The most units in any selection.
    units: u64,
    /// The columns and counts in use. A column's token has the table's spelling of its name.
    sums: Vec<(Token, Linear)>,
    atoms: Vec<(AtomKey, Atom)>,
    coefficients: usize,
    /// Of everything that is read from the request and the table.
    hasher: Sha256,
}

impl Model {
    /// `objective` is given if and only if the goal is the best.
    pub fn new(
        source: &dyn Source,
        question: &Question,
        goal: Goal,
        objective: Option<&str>,
    ) -> Result<Self> {
        let rows = source.rows();
        ensure!(rows <= MAX_ROWS, TooLarge, "{rows} rows is past the limit of {MAX_ROWS}");
        if let Goal::Best { top, .. } = goal {
            ensure!(
                top <= MAX_TOP,
                TooLarge,
                "keeping the best {top} is past the limit of {MAX_TOP}"
            );
        }
        let (minimums, caps) = unit_bounds(source, question)?;
        let (base, capacity) = (sum(&minimums), sum(&caps));
        let sizes = match question.sizes.1.checked_sub(base) {
            Some(most) => (question.sizes.0.saturating_sub(base), most.min(capacity)),
            None => (1, 0),
        };
        let units = base + sizes.1;
        ensure!(
            units <= MAX_UNITS,
            TooLarge,
            "a selection of {units} units is past the limit of 2^40"
        );
        let space = ways::count(&caps, sizes.0, sizes.1)?;

        let (names, hasher) = (source.names(), Sha256::new());
        let mut compiler = Compiler {
            source,
            minimums,
            units,
            sums: vec![],
            atoms: vec![],
            coefficients: 0,
            hasher,
        };
        compiler.note(&("search", goal, sizes, &caps, &names, compiler.minimums.clone()))?;
        let gain = match objective {
            Some(text) => compiler.gain(text, matches!(goal, Goal::Best { maximize: true, .. }))?,
            None => Gain::None,
        };
        let (mut limits, mut conditions) = (Vec::new(), Vec::new());
        for text in &question.tests {
            compiler.test(text, &mut limits, &mut conditions)?;
        }

        let Compiler { minimums, sums, atoms, hasher, .. } = compiler;
        let column =
            |(token, sum)| if let Token::Column(name) = token { Some((name, sum)) } else { None };
        let outline = Outline {
            goal,
            space,
            names,
            minimums,
            caps,
            totals: sums.into_iter().filter_map(column).collect(),
        };
        let atoms = atoms.into_iter().map(|(_, atom)| atom).collect();
        Ok(Self {
            outline,
            fingerprint: hasher.finalize().into(),
            sizes,
            constraints: limits,
            conditions,
            gain,
            atoms,
        })
    }
}

/// By row: the least units, and how many more are allowed.
fn unit_bounds(source: &dyn Source, question: &Question) -> Result<(Vec<u32>, Vec<u32>)> {
    let read = |bound: &Bound| match bound {
        Bound::Each(units) => Ok(vec![*units; source.rows()]),
        Bound::Column(name) => {
            let (name, values) = source.numbers(name)?;
            let whole = |(value, row): (Decimal, usize)| {
                (value.exponent >= 0).then(|| value.in_units(0).to_u32()).flatten().ok_or_else(
                    || {
                        let place = format!("row {row}, column {}", quoted(&name));
                        error!(
                            Invalid,
                            "{place}: a bound must be a whole number from 0 to {}",
                            u32::MAX
                        )
                    },
                )
            };
            values.into_iter().zip(1..).map(whole).collect()
        }
    };
    let (minimums, maximums): (Vec<u32>, Vec<u32>) =
        (read(&question.min_each)?, read(&question.max_each)?);
    let cap = |((least, most), row): ((&u32, u32), usize)| {
        let problem =
            || error!(Invalid, "row {row}: min-each is {least}, but max-each is only {most}");
        most.checked_sub(*least).ok_or_else(problem)
    };
    let caps = minimums.iter().zip(maximums).zip(1..).map(cap).collect::<Result<_>>()?;
    Ok((minimums, caps))
}

impl Compiler<'_> {
    fn note(&mut self, value: &impl Serialize) -> Result<()> {
        encode(value).map(|bytes| self.hasher.update(bytes))
    }

    fn note_text(&mut self, text: &str) -> Result<()> {
        self.note(&text.split_whitespace().collect::<String>())
    }

    fn note_numbers(&mut self, numbers: &[Decimal]) -> Result<()> {
        self.note(
            &numbers.iter().map(|number| (number.mantissa, number.exponent)).collect::<Vec<_>>(),
        )
    }

    /// Counts one more sum over the rows against the limit.
    fn spend(&mut self) -> Result<()> {
        self.coefficients += self.minimums.len();
        let fits = self.coefficients <= MAX_COEFFICIENTS;
        ensure!(
            fits,
            TooLarge,
            "rows × (columns in use + tests) is past the limit of {MAX_COEFFICIENTS}"
        );
        Ok(())
    }

    fn gain(&mut self, text: &str, maximize: bool) -> Result<Gain> {
        self.note_text(text)?;
        let mut postfix = parse::expression(text)?;
        postfix.extend((!maximize).then_some((Token::Unary(Unary::Negate), 0)));
        Ok(match self.evaluate(text, &postfix)? {
            Term::Affine(affine) => Gain::Linear(self.linear(&affine)?),
            Term::Formula(formula) => Gain::Formula(formula),
        })
    }

    fn test(
        &mut self,
        text: &str,
        limits: &mut Vec<Constraint>,
        conditions: &mut Vec<Condition>,
    ) -> Result<()> {
        self.note_text(text)?;
        let (sides, comparisons) = parse::test(text)?;
        let sides =
            sides.iter().map(|side| self.evaluate(text, side)).collect::<Result<Vec<_>>>()?;
        for (pair, comparison) in sides.windows(2).zip(comparisons) {
            if let [Term::Affine(left), Term::Affine(right)] = pair {
                let difference = left.clone().plus(&-BigRational::one(), right)?;
                add_limit(limits, self.linear(&difference)?, comparison);
            } else {
                let (left, right) =
                    (self.formula(pair[0].clone())?, self.formula(pair[1].clone())?);
                conditions.push(Condition { left, comparison, right });
            }
        }
        Ok(())
    }

    fn evaluate(&mut self, text: &str, postfix: &Postfix) -> Result<Term> {
        let mut stack = Vec::new();
        let pop = |stack: &mut Vec<Term>| stack.pop().expect("the parser puts operands first");
        for (token, at) in postfix {
            let term = match token {
                Token::Number(number) => Ok(Term::Affine(constant(number.to_rational()))),
                Token::Quad(name) => self.atom(AtomKey::Matrix(name.clone())).map(Term::Formula),
                Token::Unary(op) => self.unary(*op, pop(&mut stack)),
                Token::Binary(op) => {
                    let right = pop(&mut stack);
                    self.binary(*op, pop(&mut stack), right)
                }
                sum => self.sum(sum).map(Term::Affine),
            };
            stack.push(term.map_err(|error| point_at(text, *at, error))?);
        }
        Ok(pop(&mut stack))
    }

    fn sum(&mut self, token: &Token) -> Result<Affine> {
        let known = |sums: &[(Token, Linear)], token: &Token| {
            sums.iter().position(|(known, _)| known == token)
        };
        let unit =
            |index| Affine { multiples: [(index, BigRational::one())].into(), ..Affine::default() };
        if let Some(index) = known(&self.sums, token) {
            return Ok(unit(index));
        }
        let (token, values) = match token {
            Token::Column(name) => {
                self.source.numbers(name).map(|(name, values)| (Token::Column(name), values))?
            }
            Token::Group { column, text, equal } => {
                let members = self.source.has_text(column, text)?.into_iter();
                (token.clone(), members.map(|member| u32::from(member == *equal).into()).collect())
            }
            _ => (Token::Count, vec![1.into(); self.minimums.len()]),
        };
        if let Some(index) = known(&self.sums, &token) {
            return Ok(unit(index));
        }
        self.spend()?;
        self.note_numbers(&values)?;
        let (exponent, denominator) = Decimal::common_unit(&values);
        let coefficients: Vec<BigInt> =
            values.iter().map(|value| value.in_units(exponent)).collect();
        let constant =
            coefficients.iter().zip(&self.minimums).map(|(value, &units)| value * units).sum();
        self.sums.push((token, Linear { coefficients, constant, denominator }));
        Ok(unit(self.sums.len() - 1))
    }

    fn unary(&mut self, op: Unary, operand: Term) -> Result<Term> {
        Ok(match (op, operand) {
            (Unary::Negate, Term::Affine(affine)) => {
                Term::Affine(affine.times(&-BigRational::one())?)
            }
            (Unary::Abs, Term::Affine(a)) if a.multiples.is_empty() => {
                Term::Affine(constant(a.constant.abs()))
            }
            (op, operand) => Term::Formula(self.formula(operand)?.then(Op::Unary(op))),
        })
    }

    fn binary(&mut self, op: Binary, left: Term, right: Term) -> Result<Term> {
        if let Term::Affine(b) = &right {
            let by = b.as_constant();
            ensure!(
                op != Binary::Divide || !by.is_some_and(Zero::is_zero),
                Invalid,
                "division by zero"
            );
            if let Term::Affine(a) = &left
                && let Some(affine) = exactly(op, a, b)?
            {
                return Ok(Term::Affine(affine));
            }
            if op == Binary::Power && by == Some(&BigRational::from_integer(2.into())) {
                return self.unary(Unary::Square, left);
            }
        }
        Ok(Term::Formula(self.formula(left)?.join(op, self.formula(right)?)))
    }

    fn formula(&mut self, term: Term) -> Result<Formula> {
        match term {
            Term::Formula(formula) => Ok(formula),
            Term::Affine(affine) => match affine.as_constant() {
                Some(constant) => {
                    Ok(Formula(vec![Op::Constant(constant.to_f64().unwrap_or(f64::NAN))]))
                }
                None => self.atom(AtomKey::Affine(affine)),
            },
        }
    }

    fn atom(&mut self, key: AtomKey) -> Result<Formula> {
        let index =
            self.atoms.iter().position(|(known, _)| *known == key).unwrap_or(self.atoms.len());
        if index == self.atoms.len() {
            let atom = match &key {
                AtomKey::Affine(affine) => Atom::linear(&self.linear(affine)?, self.units),
                AtomKey::Matrix(name) => {
                    let matrix = self.source.matrix(name)?;
                    self.note_numbers(matrix)?;
                    Atom::quadratic(matrix, &self.minimums, self.units)?
                }
            };
            self.atoms.push((key, atom));
        }
        Ok(Formula(vec![Op::Atom(index)]))
    }

    fn linear(&mut self, affine: &Affine) -> Result<Linear> {
        self.spend()?;
        let parts =
            || affine.multiples.iter().map(|(&sum, multiple)| (&self.sums[sum].1, multiple));
        let denominators = parts().map(|(sum, multiple)| &sum.denominator * multiple.denom());
        let denominator = denominators.fold(affine.constant.denom().clone(), |a, b| a.lcm(&b));
        let mut constant = (&affine.constant * &denominator).to_integer();
        let mut coefficients = vec![BigInt::ZERO; self.minimums.len()];
        for (sum, multiple) in parts() {
            let factor = (multiple * &denominator / &sum.denominator).to_integer();
            constant += &factor * &sum.constant;
            coefficients
                .iter_mut()
                .zip(&sum.coefficients)
                .for_each(|(total, value)| *total += &factor * value);
        }
        Ok(Linear { coefficients, constant, denominator })
    }
}

/// `a op b`, if that is linear.
fn exactly(op: Binary, a: &Affine, b: &Affine) -> Result<Option<Affine>> {
    Ok(Some(match (op, a.as_constant(), b.as_constant()) {
        (Binary::Add, ..) => a.clone().plus(&BigRational::one(), b)?,
        (Binary::Subtract, ..) => a.clone().plus(&-BigRational::one(), b)?,
        (Binary::Multiply, Some(factor), _) => b.times(factor)?,
        (Binary::Multiply, _, Some(factor)) => a.times(factor)?,
        (Binary::Divide, _, Some(divisor)) => a.times(&divisor.recip())?,
        (Binary::Min, Some(a), Some(b)) => constant(a.min(b).clone()),
        (Binary::Max, Some(a), Some(b)) => constant(a.max(b).clone()),
        (Binary::Power, _, Some(power)) if power.is_one() => a.clone(),
        (Binary::Power, Some(base), Some(power)) if power.is_integer() && !base.is_zero() => {
            let bits = base.numer().bits().max(base.denom().bits());
            match power
                .to_i32()
                .filter(|power| bits * u64::from(power.unsigned_abs()) <= MAX_CONSTANT_BITS)
            {
                Some(power) => constant(base.pow(power)),
                None => return Ok(None),
            }
        }
        _ => return Ok(None),
    }))
}

/// Records that `difference` compares so with 0.
fn add_limit(limits: &mut Vec<Constraint>, difference: Linear, mut comparison: Comparison) {
    let Linear { mut coefficients, constant, .. } = difference;
    let mut factor = super::common_factor(&coefficients);
    if coefficients.iter().find(|c| !c.is_zero()).is_some_and(Signed::is_negative) {
        (factor, comparison) = (-factor, comparison.mirrored());
    }
    coefficients.iter_mut().for_each(|coefficient| *coefficient /= &factor);
    let index =
        limits.iter().position(|limit| limit.coefficients == coefficients).unwrap_or_else(|| {
            limits.push(Constraint { coefficients, least: None, most: None, excluded: Vec::new() });
            limits.len() - 1
        });
    let (limit, target) = (&mut limits[index], BigRational::new(-constant, factor));
    let (floor, ceiling) = (target.floor().to_integer(), target.ceil().to_integer());
    if !comparison.less {
        let least = if comparison.equal { ceiling.clone() } else { &floor + 1 };
        limit.least = limit.least.take().max(Some(least));
    }
    if !comparison.greater {
        let most = if comparison.equal { floor.clone() } else { &ceiling - 1 };
        limit.most = limit.most.take().into_iter().chain([most]).min();
    }
    if comparison.less && comparison.greater && floor == ceiling {
        limit.excluded.push(floor);
    }
}
