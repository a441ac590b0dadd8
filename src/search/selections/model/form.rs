//! The shapes that most formulas have: a, ±√a, a / b and a / √b, with a and b affine in the atoms.
//!
//! Comparing one of these with a threshold takes a few multiplications and no root or division.

use super::atom::Atom;
use super::poly::Poly;
use crate::search::language::exact::affine::Affine;
use crate::search::language::exact::formula::{Formula, Op};
use crate::search::language::exact::functions::Function;
use crate::search::language::exact::operators::{Binary, Comparison};
use num_rational::BigRational;
use num_traits::{One, Signed, ToPrimitive, Zero};

/// An affine function of the atoms.
#[derive(Clone)]
pub(crate) struct Sum {
    pub affine: Affine,
    /// A bound on the sum of its terms' sizes as written, and so on the scale of any rounding in it.
    pub size: f64,
}

fn float(fraction: &BigRational) -> f64 {
    fraction.to_f64().unwrap_or(f64::NAN)
}

impl Sum {
    /// `None` where overflow or underflow might set in.
    fn new(affine: Affine, size: f64) -> Option<Self> {
        let is_zero = size == 0.0 && affine == Affine::default();
        (is_zero || (1e-60..1e60).contains(&size)).then_some(Self { affine, size })
    }

    fn as_constant(&self) -> Option<BigRational> {
        self.affine.as_constant().filter(|&constant| float(constant).abs() == self.size).cloned()
    }

    pub fn times(self, factor: &BigRational) -> Option<Self> {
        Self::new(self.affine.times(factor), self.size * float(factor).abs())
            .filter(|_| !factor.is_zero())
    }

    /// Itself over its size, so within ±1, as one polynomial.
    pub fn scaled(&self, atoms: &[Atom]) -> Option<Poly> {
        let mut poly =
            Poly { constant: float(&self.affine.constant) / self.size, ..Poly::default() };
        for (&atom, factor) in &self.affine.multiples {
            for (weight, limb) in atoms[atom].limbs.iter() {
                poly.add(float(factor) * weight / self.size, limb);
            }
        }
        poly.linear.resize(atoms.first()?.limbs[0].1.linear.len(), 0.0);
        (self.size > 0.0).then_some(poly)
    }
}

#[derive(Clone)]
pub(crate) enum Form {
    Sum(Sum),
    /// √a, or −√a if negative.
    Root {
        a: Sum,
        negative: bool,
    },
    /// a / b, or a / √b if rooted.
    Ratio {
        a: Sum,
        b: Sum,
        rooted: bool,
    },
}

impl Form {
    /// The form of an expression, over selections of at most `units` units.
    pub fn of(expression: &Formula, atoms: &[Atom], units: u64) -> Option<Self> {
        Self::of_each(&expression.0, atoms, units)?.pop()
    }

    /// Forms that are at least these thresholds wherever a comparison holds.
    pub fn demanded_by(test: &Formula, atoms: &[Atom], units: u64) -> Vec<(Self, f64)> {
        let Some((&Op::Compare(Comparison { less, greater, .. }), sides)) = test.0.split_last()
        else {
            return Vec::new();
        };
        let sides = Self::of_each(sides, atoms, units).unwrap_or_default();
        let [left, right] = &sides[..] else { return Vec::new() };
        let at_least = |high: &Self, low: &Self| match (high.as_constant(), low.as_constant()) {
            (_, Some(least)) => Some((high.clone(), float(&least))),
            (Some(most), _) => Some((low.clone().times(&-BigRational::one())?, -float(&most))),
            _ => Some((Self::binary(Binary::Subtract, high.clone(), low.clone())?, 0.0)),
        };
        let ways = [(less, left, right), (greater, right, left)].into_iter();
        ways.filter(|(may_be_less, ..)| !may_be_less)
            .filter_map(|(_, high, low)| at_least(high, low))
            .collect()
    }

    fn of_each(ops: &[Op], atoms: &[Atom], units: u64) -> Option<Vec<Self>> {
        let mut stack: Vec<Self> = Vec::new();
        for op in ops {
            let form = match op {
                Op::Atom(index) => {
                    let limbs = atoms.get(*index)?.limbs.iter();
                    let size = limbs.map(|(weight, limb)| weight * limb.reach(units as f64)).sum();
                    Self::Sum(Sum::new(Affine::quantity(*index), size)?)
                }
                Op::Constant(value, ..) if value.bits() < 4096 => Self::Sum(Sum::new(
                    Affine::constant(value.to_fraction()?),
                    value.to_f64().abs(),
                )?),
                Op::Negate => stack.pop()?.times(&-BigRational::one())?,
                Op::Call(Function::SQRT) => match stack.pop()? {
                    Self::Sum(a) => Self::Root { a, negative: false },
                    _ => return None,
                },
                Op::Binary(operator) => {
                    let right = stack.pop()?;
                    Self::binary(*operator, stack.pop()?, right)?
                }
                _ => return None,
            };
            stack.push(form);
        }
        Some(stack)
    }

    fn as_constant(&self) -> Option<BigRational> {
        if let Self::Sum(a) = self { a.as_constant() } else { None }
    }

    fn times(self, factor: &BigRational) -> Option<Self> {
        Some(match self {
            Self::Sum(a) => Self::Sum(a.times(factor)?),
            Self::Root { a, negative } => Self::Root {
                a: a.times(&(factor * factor))?,
                negative: negative != factor.is_negative(),
            },
            Self::Ratio { a, b, rooted } => Self::Ratio { a: a.times(factor)?, b, rooted },
        })
    }

    fn binary(operator: Binary, left: Self, right: Self) -> Option<Self> {
        match (operator, left.as_constant(), right.as_constant(), left, right) {
            (Binary::Add, .., Self::Sum(a), Self::Sum(b)) => {
                Sum::new(a.affine.plus(&BigRational::one(), &b.affine), a.size + b.size)
                    .map(Self::Sum)
            }
            (Binary::Subtract, .., Self::Sum(a), Self::Sum(b)) => {
                Sum::new(a.affine.minus(&b.affine), a.size + b.size).map(Self::Sum)
            }
            (Binary::Multiply, Some(factor), _, _, form)
            | (Binary::Multiply, _, Some(factor), form, _) => form.times(&factor),
            (Binary::Divide, _, Some(divisor), form, _) if !divisor.is_zero() => {
                form.times(&divisor.recip())
            }
            (Binary::Divide, .., Self::Sum(a), Self::Sum(b)) => {
                Some(Self::Ratio { a, b, rooted: false })
            }
            (Binary::Divide, .., Self::Sum(a), Self::Root { a: b, negative: false }) => {
                Some(Self::Ratio { a, b, rooted: true })
            }
            _ => None,
        }
    }
}
