//! Formulas as a straight-line program over intervals of `f64`, for one object or many side by side.
//!
//! A register is *exact* if it is known beforehand to hold whole multiples of one fraction, and few enough
//! of them for an `f64`. Its ends are then never moved outward, so it can prove equalities and ties. Any
//! other register follows the rules of [`interval`](crate::search::language::exact::interval). A truth is 0 or 1.

use crate::number::Value;
use crate::search::language::exact::formula::{Formula, Op};
use crate::search::language::exact::functions::Function;
use crate::search::language::exact::interval::{Interval, Intervals, greater, lesser};
use crate::search::language::exact::operators::{Binary, Comparison};
use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::ToPrimitive;
use rustc_hash::FxHashMap;

/// Below this, sums of a few exact numbers are still exact.
const LARGEST: f64 = (1u64 << 51) as f64;

/// How numbers are held.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Scale {
    /// Times `denominator` they are whole, and at most `magnitude` in size.
    Exact {
        denominator: u64,
        magnitude: f64,
    },
    Rounded,
}

impl Scale {
    pub fn exact(denominator: f64, magnitude: f64) -> Self {
        match denominator <= LARGEST && magnitude <= LARGEST {
            true => Self::Exact { denominator: denominator as u64, magnitude },
            false => Self::Rounded,
        }
    }

    pub fn is_exact(self) -> bool {
        self != Self::Rounded
    }

    pub fn denominator(self) -> f64 {
        if let Self::Exact { denominator, .. } = self { denominator as f64 } else { 1.0 }
    }

    pub fn magnitude(self) -> f64 {
        if let Self::Exact { magnitude, .. } = self { magnitude } else { f64::INFINITY }
    }

    /// That of a sum of this many such numbers.
    pub fn summed(self, terms: usize) -> Self {
        Self::exact(self.denominator(), self.magnitude() * terms.max(1) as f64)
    }

    /// The scale of some values, and each in it. It is exact only if a sum of `terms` of them is.
    pub fn of(values: &[Value], terms: usize) -> (Self, Vec<Interval>) {
        let exact = || {
            let fraction = |value: &Value| match value {
                Value::Exact(n, d) => {
                    let small = n.to_i128().zip(d.to_i128());
                    let (n, d) =
                        small.or_else(|| (n / n.gcd(d)).to_i128().zip((d / n.gcd(d)).to_i128()))?;
                    let common = if d == 1 { 1 } else { n.gcd(&d) };
                    Some((
                        (n / common) as f64,
                        u32::try_from(d / common)
                            .map(u64::from)
                            .or(u64::try_from(d / common))
                            .ok()?,
                    ))
                }
                Value::Float(_) => None,
            };
            let fractions = values.iter().map(fraction).collect::<Option<Vec<_>>>()?;
            let unit = fractions
                .iter()
                .try_fold(1u64, |unit, &(_, d)| (unit / unit.gcd(&d)).checked_mul(d))?;
            let wholes = Vec::from_iter(
                fractions.iter().map(|&(n, d)| Interval::point(n * (unit / d) as f64)),
            );
            let scale = Self::exact(
                unit as f64,
                wholes.iter().fold(0.0, |most, each| each.low.abs().max(most)),
            );
            scale.summed(terms).is_exact().then_some((scale, wholes))
        };
        let around = |value: &Value| {
            Interval::outward(value.to_f64(), value.to_f64()).given(Interval::point(value.to_f64()))
        };
        exact().unwrap_or_else(|| (Self::Rounded, values.iter().map(around).collect()))
    }

    /// The number itself.
    #[inline(always)]
    pub fn real(self, held: Interval) -> Interval {
        match self.denominator() {
            1.0 => held,
            denominator => Interval::outward(held.low / denominator, held.high / denominator),
        }
    }

    /// The number that an exact register holds.
    pub fn value(self, held: f64) -> Value {
        Value::Exact(BigInt::from(held as i64), BigInt::from(self.denominator() as u64)).reduced()
    }
}

pub(crate) type Register = usize;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
enum Instruction {
    Input(usize),
    /// The bits of its ends.
    Constant(u64, u64),
    /// By a whole number.
    Times(Register, i64),
    /// Leaves an exact scale with this denominator.
    Real(Register, u64),
    Exact(Binary, Register, Register),
    Rounded(Binary, Register, Register),
    Call(Function, Register),
    Raise(Register, u32),
    Compare(Comparison, Register, Register),
    If(Register, Register, Register),
}

#[derive(Clone, Default)]
pub(crate) struct Program {
    instructions: Vec<Instruction>,
    scales: Vec<Scale>,
    known: FxHashMap<Instruction, Register>,
    /// The atoms that stand for a register's value.
    aliases: FxHashMap<usize, Register>,
    /// Each atom that is read, and its register.
    pub inputs: Vec<(usize, Register)>,
}

impl Program {
    pub fn len(&self) -> usize {
        self.instructions.len()
    }

    pub fn scale(&self, register: Register) -> Scale {
        self.scales[register]
    }

    pub fn alias(&mut self, atom: usize, register: Register) {
        self.aliases.insert(atom, register);
    }

    fn emit(&mut self, instruction: Instruction, scale: Scale) -> Register {
        // Equal constants may be in different scales.
        if let Some(&known) =
            self.known.get(&instruction).filter(|&&known| self.scales[known] == scale)
        {
            return known;
        }
        let register = self.len();
        self.known.insert(instruction, register);
        self.instructions.push(instruction);
        self.scales.push(scale);
        if let Instruction::Input(atom) = instruction {
            self.inputs.push((atom, register));
        }
        register
    }

    fn constant(&mut self, Interval { low, high }: Interval, scale: Scale) -> Register {
        self.emit(Instruction::Constant(low.to_bits(), high.to_bits()), scale)
    }

    fn exact_constant(&self, register: Register) -> Option<f64> {
        let Instruction::Constant(bits, _) = self.instructions[register] else { return None };
        self.scales[register].is_exact().then_some(f64::from_bits(bits))
    }

    /// Multiplies what a register holds, and reads it with another denominator.
    fn times(&mut self, register: Register, factor: f64, denominator: f64) -> Option<Register> {
        let scale = Scale::exact(denominator, self.scales[register].magnitude() * factor.abs());
        scale.is_exact().then(|| match self.exact_constant(register) {
            _ if factor == 1.0 && scale == self.scales[register] => register,
            Some(constant) => self.constant(Interval::point(constant * factor), scale),
            None => self.emit(Instruction::Times(register, factor as i64), scale),
        })
    }

    /// The same number, rounded or in a finer exact scale.
    pub fn convert(&mut self, register: Register, scale: Scale) -> Register {
        let own = self.scales[register];
        match (own, scale) {
            (Scale::Rounded, _) => register,
            (Scale::Exact { denominator, .. }, Scale::Rounded) => {
                self.emit(Instruction::Real(register, denominator), scale)
            }
            _ => self
                .times(register, scale.denominator() / own.denominator(), scale.denominator())
                .expect("the finer scale holds it"),
        }
    }

    /// Both in one scale, which also holds their sum.
    fn common(&mut self, a: Register, b: Register) -> (Register, Register, Scale) {
        let (x, y) = (self.scales[a], self.scales[b]);
        let unit = u128::lcm(&(x.denominator() as u128), &(y.denominator() as u128)) as f64;
        let scale = Scale::exact(
            unit,
            unit / x.denominator() * x.magnitude() + unit / y.denominator() * y.magnitude(),
        );
        (self.convert(a, scale), self.convert(b, scale), scale)
    }

    fn either(&self, a: Register, b: Register) -> Scale {
        Scale::exact(
            self.scales[a].denominator(),
            self.scales[a].magnitude().max(self.scales[b].magnitude()),
        )
    }

    pub fn binary(&mut self, operator: Binary, a: Register, b: Register) -> Register {
        let operator = operator.plain();
        let x = self.scales[a];
        let y = self.scales[b];
        let exact = match (operator, self.exact_constant(b)) {
            (Binary::Add | Binary::Subtract | Binary::Min | Binary::Max, _) => {
                let (a, b, sum) = self.common(a, b);
                let scale = if matches!(operator, Binary::Min | Binary::Max) {
                    self.either(a, b)
                } else {
                    sum
                };
                sum.is_exact().then(|| self.emit(Instruction::Exact(operator, a, b), scale))
            }
            (Binary::Multiply, _) => {
                let scale =
                    Scale::exact(x.denominator() * y.denominator(), x.magnitude() * y.magnitude());
                scale.is_exact().then(|| self.emit(Instruction::Exact(operator, a, b), scale))
            }
            (Binary::Divide, Some(divisor)) if divisor != 0.0 => {
                self.times(a, y.denominator().copysign(divisor), x.denominator() * divisor.abs())
            }
            _ => None,
        };
        exact.unwrap_or_else(|| {
            let (a, b) = (self.convert(a, Scale::Rounded), self.convert(b, Scale::Rounded));
            self.emit(Instruction::Rounded(operator, a, b), Scale::Rounded)
        })
    }

    /// Appends a formula, given the scale of each atom.
    pub fn add(&mut self, formula: &Formula, atoms: &[Scale]) -> Register {
        const TRUTH: Scale = Scale::Exact { denominator: 1, magnitude: 1.0 };
        let mut stack = Vec::new();
        for op in &formula.0 {
            let mut pop = || stack.pop().expect("operands come before their operator");
            let register = match *op {
                Op::Atom(atom) => self
                    .aliases
                    .get(&atom)
                    .copied()
                    .unwrap_or_else(|| self.emit(Instruction::Input(atom), atoms[atom])),
                Op::Constant(ref value, ..) => {
                    let (scale, held) = Scale::of(std::slice::from_ref(value), 1);
                    self.constant(held[0], scale)
                }
                Op::Negate => {
                    let a = pop();
                    self.emit(Instruction::Times(a, -1), self.scales[a])
                }
                Op::Call(Function::ABS) => {
                    let a = pop();
                    self.emit(Instruction::Call(Function::ABS, a), self.scales[a])
                }
                Op::Call(function) => {
                    let a = self.convert(pop(), Scale::Rounded);
                    self.emit(Instruction::Call(function, a), Scale::Rounded)
                }
                Op::Raise(power) => {
                    let mut a = pop();
                    if power % 2 == 0 {
                        a = self.emit(Instruction::Call(Function::ABS, a), self.scales[a]);
                    }
                    match self.scales[a] {
                        Scale::Rounded => self.emit(Instruction::Raise(a, power), Scale::Rounded),
                        _ => (1..power)
                            .fold(a, |product, _| self.binary(Binary::Multiply, product, a)),
                    }
                }
                Op::Nearest => self.convert(pop(), Scale::Rounded),
                Op::Binary(operator) => {
                    let b = pop();
                    self.binary(operator, pop(), b)
                }
                Op::Compare(comparison) => {
                    let b = pop();
                    let (a, b, _) = self.common(pop(), b);
                    self.emit(Instruction::Compare(comparison, a, b), TRUTH)
                }
                Op::Not => {
                    let one = self.constant(Interval::point(1.0), TRUTH);
                    self.emit(Instruction::Exact(Binary::Subtract, one, pop()), TRUTH)
                }
                Op::And => self.binary(Binary::Min, pop(), pop()),
                Op::Or => self.binary(Binary::Max, pop(), pop()),
                Op::If => {
                    let otherwise = pop();
                    let (a, b, _) = self.common(pop(), otherwise);
                    self.emit(Instruction::If(pop(), a, b), self.either(a, b))
                }
            };
            stack.push(register);
        }
        stack[0]
    }

    /// With the constants in place.
    pub fn registers<const N: usize>(&self) -> Vec<Intervals<N>> {
        let register = |instruction: &Instruction| match *instruction {
            Instruction::Constant(low, high) => Intervals {
                low: [f64::from_bits(low); N],
                high: [f64::from_bits(high); N],
                undefined: 0,
            },
            _ => Intervals::UNKNOWN,
        };
        self.instructions.iter().map(register).collect()
    }

    /// Works out all registers from the inputs. What is undefined is just unknown.
    #[inline(always)]
    pub fn run<const N: usize>(&self, registers: &mut [Intervals<N>]) {
        for (index, &instruction) in self.instructions.iter().enumerate() {
            let (earlier, [result, ..]) = registers.split_at_mut(index) else { return };
            macro_rules! each {
                ($($operand:ident),+ => $value:expr) => {{
                    $(let $operand = &earlier[$operand];)+
                    for lane in 0..N {
                        $(let $operand = $operand.get(lane);)+
                        Interval { low: result.low[lane], high: result.high[lane] } = $value;
                    }
                }};
            }
            let ends = |low, high| Interval { low, high };
            match instruction {
                Instruction::Input(_) | Instruction::Constant(..) => {}
                Instruction::Times(a, by @ 0..) => {
                    each!(a => ends(a.low * by as f64, a.high * by as f64))
                }
                Instruction::Times(a, by) => {
                    each!(a => ends(a.high * by as f64, a.low * by as f64))
                }
                Instruction::Real(a, 1) => each!(a => a),
                Instruction::Real(a, denominator) => {
                    let unit = 1.0 / denominator as f64;
                    each!(a => Interval::outward(a.low * unit, a.high * unit))
                }
                Instruction::Exact(Binary::Add, a, b) => {
                    each!(a, b => ends(a.low + b.low, a.high + b.high))
                }
                Instruction::Exact(Binary::Subtract, a, b) => {
                    each!(a, b => ends(a.low - b.high, a.high - b.low))
                }
                Instruction::Exact(Binary::Min, a, b) => {
                    each!(a, b => ends(lesser(a.low, b.low), lesser(a.high, b.high)).given(a).given(b))
                }
                Instruction::Exact(Binary::Max, a, b) => {
                    each!(a, b => ends(greater(a.low, b.low), greater(a.high, b.high)).given(a).given(b))
                }
                Instruction::Exact(_, a, b) => each!(a, b => {
                    let [p, q, r, s] = [a.low * b.low, a.low * b.high, a.high * b.low, a.high * b.high];
                    ends(lesser(lesser(p, q), lesser(r, s)), greater(greater(p, q), greater(r, s))).given(a).given(b)
                }),
                Instruction::Call(Function::ABS, a) => each!(a => a.abs()),
                Instruction::Call(function, a) => {
                    let function = function.definition();
                    each!(a => if a.low >= function.least_argument { a } else { Interval::UNKNOWN });
                    (function.enclose)(&mut result.low, &mut result.high);
                }
                Instruction::Raise(a, power) => {
                    each!(a => a);
                    result.raise(power);
                }
                Instruction::Rounded(operator, a, b) => {
                    each!(a => a);
                    result.combine(operator, &earlier[b]);
                }
                Instruction::Compare(Comparison { less, equal, greater }, a, b) => each!(a, b => {
                    let is_unknown = !((a.low <= a.high) & (b.low <= b.high));
                    let ways = [a.low < b.high, (a.high >= b.low) & (a.low <= b.high), a.high > b.low];
                    let may = |[x, y, z]: [bool; 3]| is_unknown | (x & ways[0]) | (y & ways[1]) | (z & ways[2]);
                    ends(if may([!less, !equal, !greater]) { 0.0 } else { 1.0 }, if may([less, equal, greater]) { 1.0 } else { 0.0 })
                }),
                Instruction::If(test, a, b) => {
                    each!(test, a, b => match (test.low > 0.0, test.high > 0.0) {
                        (true, _) => a,
                        (_, false) => b,
                        _ => ends(lesser(a.low, b.low), greater(a.high, b.high)).given(a).given(b),
                    })
                }
            }
        }
    }

    /// About how far a test is from holding, for one object: 0 if it may hold.
    pub fn shortfall(&self, test: Register, registers: &[Intervals<1>]) -> f64 {
        match self.instructions[test] {
            _ if registers[test].high[0] > 0.0 => 0.0,
            Instruction::Exact(Binary::Min, a, b) => {
                self.shortfall(a, registers) + self.shortfall(b, registers)
            }
            Instruction::Exact(Binary::Max, a, b) => {
                self.shortfall(a, registers).min(self.shortfall(b, registers))
            }
            Instruction::Compare(_, a, b) => {
                let (x, y) = (registers[a].low[0], registers[b].low[0]);
                let size = self.scales[a].magnitude().max(self.scales[b].magnitude());
                1e-6 + (x - y).abs()
                    / if size.is_finite() { size.max(1.0) } else { x.abs() + y.abs() + 1e-300 }
            }
            _ => 1.0,
        }
    }
}
