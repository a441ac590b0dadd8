//! A cheap first test, in `f32`, for the formulas that most searches use.
//!
//! A formula of the form a, ±√a, a / b or a / √b, with a and b affine in the atoms, can be compared
//! with a threshold by a few multiplications. The screen does that with a margin for its rounding,
//! so it lets through every selection that passes and hardly any other.

use crate::search::expression::parse::{Binary, Unary};
use crate::search::model::formula::{Atom, Formula, Op};
use crate::search::model::poly::Poly;

/// An affine function of the atoms.
#[derive(Clone)]
struct Affine {
    factors: Vec<f64>,
    constant: f64,
    /// A bound on the sum of its terms' sizes, and so on the scale of its rounding errors.
    size: f64,
}

impl Affine {
    fn as_constant(&self) -> Option<f64> {
        (self.factors.iter().all(|&f| f == 0.0) && self.size == self.constant.abs())
            .then_some(self.constant)
    }

    /// `None` where overflow or underflow might set in.
    fn checked(self) -> Option<Self> {
        (self.as_constant() == Some(0.0) || (1e-60..1e60).contains(&self.size)).then_some(self)
    }

    fn times(mut self, factor: f64) -> Option<Self> {
        self.factors.iter_mut().for_each(|f| *f *= factor);
        let product =
            Self { constant: self.constant * factor, size: self.size * factor.abs(), ..self };
        product.checked().filter(|product| product.size > 0.0)
    }

    fn plus(mut self, sign: f64, other: Self) -> Option<Self> {
        self.factors.iter_mut().zip(other.factors).for_each(|(f, g)| *f += sign * g);
        Self {
            constant: self.constant + sign * other.constant,
            size: self.size + other.size,
            ..self
        }
        .checked()
    }
}

#[derive(Clone)]
enum Form {
    Affine(Affine),
    /// √a, or −√a if negative.
    Root {
        a: Affine,
        negative: bool,
    },
    /// a / b, or a / √b if rooted.
    Ratio {
        a: Affine,
        b: Affine,
        rooted: bool,
    },
}

impl Form {
    fn of(formula: &Formula, sizes: &[f64]) -> Option<Self> {
        let mut stack = Vec::new();
        let unit =
            |atom: Option<usize>| (0..sizes.len()).map(|i| f64::from(Some(i) == atom)).collect();
        for &op in &formula.0 {
            let form = match op {
                Op::Atom(i) => Self::Affine(
                    Affine { factors: unit(Some(i)), constant: 0.0, size: sizes[i] }.checked()?,
                ),
                Op::Constant(c) => Self::Affine(
                    Affine { factors: unit(None), constant: c, size: c.abs() }.checked()?,
                ),
                Op::Unary(op) => match (op, stack.pop()?) {
                    (Unary::Negate, form) => Self::times(form, -1.0)?,
                    (Unary::Sqrt, Self::Affine(a)) => Self::Root { a, negative: false },
                    _ => return None,
                },
                Op::Binary(op) => {
                    let right = stack.pop()?;
                    Self::binary(op, stack.pop()?, right)?
                }
            };
            stack.push(form);
        }
        stack.pop()
    }

    fn as_constant(&self) -> Option<f64> {
        if let Self::Affine(a) = self { a.as_constant() } else { None }
    }

    fn times(self, factor: f64) -> Option<Self> {
        Some(match self {
            Self::Affine(a) => Self::Affine(a.times(factor)?),
            Self::Root { a, negative } => {
                Self::Root { a: a.times(factor * factor)?, negative: negative != (factor < 0.0) }
            }
            Self::Ratio { a, b, rooted } => Self::Ratio { a: a.times(factor)?, b, rooted },
        })
    }

    fn binary(op: Binary, left: Self, right: Self) -> Option<Self> {
        match (op, left.as_constant(), right.as_constant(), left, right) {
            (Binary::Add, .., Self::Affine(a), Self::Affine(b)) => a.plus(1.0, b).map(Self::Affine),
            (Binary::Subtract, .., Self::Affine(a), Self::Affine(b)) => {
                a.plus(-1.0, b).map(Self::Affine)
            }
            (Binary::Multiply, Some(factor), _, _, form)
            | (Binary::Multiply, _, Some(factor), form, _) => form.times(factor),
            (Binary::Divide, _, Some(divisor), form, _) => form.times(divisor.recip()),
            (Binary::Divide, .., Self::Affine(a), Self::Affine(b)) => {
                Some(Self::Ratio { a, b, rooted: false })
            }
            (Binary::Divide, .., Self::Affine(a), Self::Root { a: b, negative: false }) => {
                Some(Self::Ratio { a, b, rooted: true })
            }
            _ => None,
        }
    }
}

/// "The formula is at least t" as: g(a) ≥ `scale` × g(t) × b, or b is not surely positive. Here g(x)
/// is x, or x·|x| where there was a square root. Both polynomials are scaled to within ±1.
pub(crate) struct Screen {
    pub a: Poly,
    pub b: Option<Poly>,
    pub square_a: bool,
    square_threshold: bool,
    scale: f64,
    /// The threshold of a test. The gain's is the bar.
    pub fixed: Option<f64>,
}

impl Screen {
    pub fn for_gain(formula: &Formula, atoms: &[Atom], units: f64) -> Option<Self> {
        Self::new(Form::of(formula, &sizes(atoms, units))?, atoms, None)
    }

    /// The screen for `greater` ≥ `less`.
    pub fn for_test(greater: &Formula, less: &Formula, atoms: &[Atom], units: f64) -> Option<Self> {
        let sizes = sizes(atoms, units);
        let (greater, less) = (Form::of(greater, &sizes)?, Form::of(less, &sizes)?);
        match (greater.as_constant(), less.as_constant()) {
            (_, Some(least)) => Self::new(greater, atoms, Some(least)),
            (Some(most), _) => Self::new(less.times(-1.0)?, atoms, Some(-most)),
            _ => Self::new(Form::binary(Binary::Subtract, greater, less)?, atoms, Some(0.0)),
        }
    }

    fn new(form: Form, atoms: &[Atom], fixed: Option<f64>) -> Option<Self> {
        let poly = |affine: &Affine| {
            let mut poly = Poly { constant: affine.constant / affine.size, ..Poly::default() };
            for (atom, factor) in
                atoms.iter().zip(&affine.factors).filter(|(_, factor)| **factor != 0.0)
            {
                atom.limbs.iter().for_each(|(weight, limb)| {
                    poly.add(factor * weight / atom.divisor / affine.size, limb)
                });
            }
            poly.linear.resize(atoms.first()?.limbs[0].1.linear.len(), 0.0);
            (affine.size > 0.0).then_some(poly)
        };
        let (a, b, square_a, square_threshold) = match form {
            Form::Affine(a) => (a, None, false, false),
            Form::Root { a, negative } => {
                (a.times(if negative { -1.0 } else { 1.0 })?, None, false, true)
            }
            Form::Ratio { a, b, rooted } => (a, Some(b), rooted, rooted),
        };
        let scale =
            b.as_ref().map_or(1.0, |b| b.size) / if square_a { a.size * a.size } else { a.size };
        let b = match &b {
            Some(b) => Some(poly(b)?),
            None => None,
        };
        Some(Self { a: poly(&a)?, b, square_a, square_threshold, scale, fixed })
    }

    /// The factor of b for this threshold.
    #[inline]
    pub fn factor(&self, threshold: f64) -> f32 {
        (self.scale * threshold * if self.square_threshold { threshold.abs() } else { 1.0 }) as f32
    }
}

fn sizes(atoms: &[Atom], units: f64) -> Vec<f64> {
    let size = |atom: &Atom| {
        atom.limbs.iter().map(|(weight, limb)| weight * limb.reach(units)).sum::<f64>()
            / atom.divisor
    };
    atoms.iter().map(size).collect()
}
