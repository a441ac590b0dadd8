//! An expression or a test over *atoms*: the aggregates that it reads.
//!
//! `price / count() <= 4` is the operations `Atom(0) Atom(1) Divide Constant(4) Compare`. They can be run on
//! exact values, or on intervals for many selections at once.

use super::functions::Function;
use super::interval::{Interval, Intervals, Truth};
use super::operators::{Binary, Comparison};
use crate::number::Value;
use serde::{Deserialize, Serialize};

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) enum Op {
    Atom(usize),
    /// With the ends of an interval around it.
    Constant(Value, f64, f64),
    Negate,
    /// A small positive power, which needs no logarithms and allows a negative base.
    Raise(u32),
    Call(Function),
    Binary(Binary),
    Compare(Comparison),
    Not,
    And,
    Or,
    /// Takes a truth and two numbers.
    If,
    /// Rounds to the nearest `f64`. See [`Formula::made_uniform`].
    Nearest,
}

/// Whether the finite values of a formula are fractions or `f64`s.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Precision {
    Whole,
    Exact,
    /// Fractions for some selections, and `f64`s for others.
    Mixed,
    Rounded,
}

impl Precision {
    pub fn of(value: &Value) -> Self {
        match value {
            _ if value.is_rounded() => Self::Rounded,
            _ if value.clone().floor() == *value => Self::Whole,
            _ => Self::Exact,
        }
    }

    /// That of a choice between the two.
    pub fn or(self, other: Self) -> Self {
        if self == other { self } else { self.max(other).min(Self::Mixed) }
    }
}

/// Operations in postfix order. They leave one number or, in a test, one truth.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Formula(pub Vec<Op>);

/// Scratch space for [`Formula::enclose`], which leaves its result at the bottom.
#[derive(Default)]
pub(crate) struct Stacks<const N: usize> {
    pub numbers: Vec<Intervals<N>>,
    pub truths: Vec<Truth>,
}

fn pop<T>(stack: &mut Vec<T>) -> T {
    stack.pop().expect("operands come before their operator")
}

impl Formula {
    pub fn constant(value: Value) -> Self {
        let Interval { low, high } = Interval::around(&value);
        Self(vec![Op::Constant(value, low, high)])
    }

    pub fn as_constant(&self) -> Option<&Value> {
        if let [Op::Constant(value, ..)] = &self.0[..] { Some(value) } else { None }
    }

    /// Appends an operation on this formula and `others`.
    pub fn then(mut self, others: impl IntoIterator<Item = Self>, op: Op) -> Self {
        self.0.extend(others.into_iter().flat_map(|other| other.0).chain([op]));
        self
    }

    /// The same expression, as an `f64` always if it is one sometimes. A test rounds a fraction to
    /// compare it with an `f64`, and only so can a ranking find the same ties.
    pub fn made_uniform(self, atoms: &[Precision]) -> Self {
        if self.precision(atoms) == Precision::Mixed { self.then([], Op::Nearest) } else { self }
    }

    /// Those that it reads, in order.
    pub fn atoms(&self) -> impl Iterator<Item = usize> {
        self.0.iter().filter_map(|op| if let Op::Atom(atom) = op { Some(*atom) } else { None })
    }

    /// That of an expression.
    pub fn precision(&self, atoms: &[Precision]) -> Precision {
        use Precision::*;
        let mut stack = Vec::<Precision>::new();
        for op in &self.0 {
            let precision = match *op {
                Op::Atom(atom) => atoms[atom],
                Op::Constant(ref value, ..) => Precision::of(value),
                Op::Negate | Op::Raise(_) | Op::Call(Function::ABS) => continue,
                Op::Not | Op::And | Op::Or => continue,
                Op::Call(Function::FLOOR | Function::CEIL) => pop(&mut stack).min(Whole),
                Op::Call(_) | Op::Nearest => pop(&mut stack).max(Rounded),
                Op::If => pop(&mut stack).or(pop(&mut stack)),
                Op::Compare(_) => {
                    stack.truncate(stack.len() - 2);
                    continue;
                }
                Op::Binary(operator) => match (operator, pop(&mut stack), pop(&mut stack)) {
                    (Binary::Power, Exact, left) => left.max(Mixed),
                    (Binary::Power | Binary::Divide, right, left) => left.max(right).max(Exact),
                    (Binary::Remainder | Binary::Round, right, left) => left.max(right).min(Exact),
                    (Binary::AddDefined | Binary::MinDefined | Binary::MaxDefined, right, left) => {
                        left.or(right)
                    }
                    (_, right, left) => left.max(right),
                },
            };
            stack.push(precision);
        }
        pop(&mut stack)
    }

    fn run(&self, atoms: &[Value]) -> (Vec<Value>, Vec<bool>) {
        let mut numbers = Vec::new();
        let mut truths = Vec::new();
        for op in &self.0 {
            let number = match op {
                Op::Atom(atom) => atoms[*atom].clone(),
                Op::Constant(value, ..) => value.clone(),
                Op::Negate => Value::negated(pop(&mut numbers)),
                Op::Nearest => Value::float(pop(&mut numbers).to_f64()),
                Op::Raise(power) => pop(&mut numbers).power(Value::whole(*power)),
                Op::Call(function) => (function.definition().value)(pop(&mut numbers)),
                Op::Binary(operator) => {
                    let right = pop(&mut numbers);
                    operator.apply(pop(&mut numbers), right)
                }
                Op::Compare(comparison) => {
                    let right = pop(&mut numbers);
                    truths.push(comparison.holds(&pop(&mut numbers), &right));
                    continue;
                }
                Op::Not | Op::And | Op::Or => {
                    let last = pop(&mut truths);
                    let truth = match op {
                        Op::And => pop(&mut truths) & last,
                        Op::Or => pop(&mut truths) | last,
                        _ => !last,
                    };
                    truths.push(truth);
                    continue;
                }
                Op::If => {
                    let (otherwise, then) = (pop(&mut numbers), pop(&mut numbers));
                    if pop(&mut truths) { then } else { otherwise }
                }
            };
            numbers.push(number);
        }
        (numbers, truths)
    }

    /// The value of an expression, given those of the atoms.
    pub fn value(&self, atoms: &[Value]) -> Value {
        pop(&mut self.run(atoms).0).reduced()
    }

    /// Whether a test holds, given the values of the atoms.
    pub fn holds(&self, atoms: &[Value]) -> bool {
        pop(&mut self.run(atoms).1)
    }

    /// As [`value`](Self::value) or [`holds`](Self::holds), in intervals.
    #[inline(always)]
    pub fn enclose<const N: usize>(&self, atoms: &[Intervals<N>], stacks: &mut Stacks<N>) {
        let Stacks { numbers, truths } = stacks;
        numbers.clear();
        truths.clear();
        for op in &self.0 {
            match (op, &mut numbers[..]) {
                (Op::Atom(atom), _) => numbers.extend_from_slice(&atoms[*atom..][..1]),
                (&Op::Constant(_, low, high), _) => {
                    numbers.push(Intervals { low: [low; N], high: [high; N], undefined: 0 })
                }
                (Op::Negate, [.., top]) => top.negate(),
                // The ends are `f64`s, so the nearest one is between them too.
                (Op::Nearest, _) => {}
                (Op::Raise(power), [.., top]) => top.raise(*power),
                (Op::Call(function), [.., top]) => {
                    let function = function.definition();
                    top.undefined |= top.mask(
                        #[inline(always)]
                        |_, x| x.high < function.least_argument,
                    );
                    (function.enclose)(&mut top.low, &mut top.high);
                }
                (Op::Binary(operator), [.., left, right]) => {
                    left.combine(*operator, right);
                    numbers.truncate(numbers.len() - 1);
                }
                (Op::Compare(comparison), [.., left, right]) => {
                    truths.push(left.compare(*comparison, right));
                    numbers.truncate(numbers.len() - 2);
                }
                (Op::Not | Op::And | Op::Or, _) => {
                    let last = pop(truths);
                    let truth = match op {
                        Op::And => pop(truths).and(last),
                        Op::Or => pop(truths).not().and(last.not()).not(),
                        _ => last.not(),
                    };
                    truths.push(truth);
                }
                (Op::If, [.., then, otherwise]) => {
                    then.unless(pop(truths), otherwise);
                    numbers.truncate(numbers.len() - 1);
                }
                _ => unreachable!("operands come before their operator"),
            }
        }
    }
}
