//! The arithmetic that defines every answer.
//!
//! A value is a fraction for as long as it can be. A function such as `sqrt` gives an `f64`, and
//! whatever is combined with a finite `f64` is first rounded to the nearest one. Dividing by zero
//! gives an infinity, or for 0 / 0 a NaN, which stands for "undefined".

use num_bigint::BigInt;
use num_integer::Integer;
use num_rational::BigRational;
use num_traits::{One, Signed, ToPrimitive, Zero};
use serde::{Deserialize, Serialize};
use std::cmp::Ordering;

/// The most bits in an exact power. A larger one has the precision of an `f64`.
pub(crate) const MAX_POWER_BITS: u64 = 1 << 20;
/// The greatest binary exponent of such a power. Larger ones are taken as equal.
const MAX_EXPONENT: f64 = (1 << 24) as f64;
/// Larger fractions are not reduced, since Euclid's algorithm is quadratic.
const MAX_REDUCED_BITS: u64 = 1 << 13;

/// Its order is that of the numbers themselves, and is total: NaN is above infinity.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) enum Value {
    /// A numerator and a positive denominator, which may have a common factor.
    Exact(BigInt, BigInt),
    /// Never −0.
    Float(f64),
}

use Value::{Exact, Float};

impl From<BigRational> for Value {
    fn from(fraction: BigRational) -> Self {
        let (numerator, denominator) = fraction.into_raw();
        Exact(numerator, denominator)
    }
}

impl Value {
    pub const UNDEFINED: Self = Float(f64::NAN);

    pub fn whole(number: impl Into<BigInt>) -> Self {
        Exact(number.into(), BigInt::one())
    }

    pub fn float(value: f64) -> Self {
        if value.is_nan() { Self::UNDEFINED } else { Float(value + 0.0) }
    }

    /// About 2^`exponent`. It stands for a number that is too large or too small for an `f64`, and
    /// that must not become an infinity or a zero: their product is undefined.
    pub fn two_to(exponent: f64) -> Self {
        let exponent = exponent.clamp(-MAX_EXPONENT, MAX_EXPONENT);
        let digits = BigInt::from(libm::exp2(52.0 + exponent - exponent.floor()) as u64);
        match exponent.floor() as i64 - 52 {
            shift @ 0.. => Self::whole(digits << shift),
            shift => Exact(digits, BigInt::one() << -shift),
        }
    }

    pub fn is_defined(&self) -> bool {
        !matches!(self, Float(value) if value.is_nan())
    }

    /// The nearest `f64`.
    pub fn to_f64(&self) -> f64 {
        match self {
            Exact(n, d) => BigRational::new_raw(n.clone(), d.clone()).to_f64().unwrap_or(0.0) + 0.0,
            Float(value) => *value,
        }
    }

    /// The same number as a fraction, unless it is infinite or undefined.
    pub fn to_fraction(&self) -> Option<BigRational> {
        match self {
            Exact(n, d) => Some(BigRational::new_raw(n.clone(), d.clone())),
            Float(value) => BigRational::from_float(*value),
        }
    }

    /// The size of the longer part of a fraction.
    pub fn bits(&self) -> u64 {
        if let Exact(n, d) = self { n.bits().max(d.bits()) } else { 64 }
    }

    pub fn reduced(self) -> Self {
        match self {
            Exact(n, d) if n.bits().max(d.bits()) <= MAX_REDUCED_BITS => {
                BigRational::new(n, d).into()
            }
            other => other,
        }
    }

    pub fn negated(self) -> Self {
        match self {
            Exact(n, d) => Exact(-n, d),
            Float(value) => Self::float(-value),
        }
    }

    pub fn is_finite(&self) -> bool {
        !matches!(self, Float(value) if !value.is_finite())
    }

    /// Whether a function such as `sqrt` has made it a finite `f64`.
    pub fn is_rounded(&self) -> bool {
        matches!(self, Float(value) if value.is_finite())
    }

    /// The binary logarithm of its size.
    fn log2(&self) -> f64 {
        let of = |number: &BigInt| {
            let dropped = number.bits().saturating_sub(64);
            libm::log2((number.abs() >> dropped).to_f64().unwrap_or(0.0)) + dropped as f64
        };
        match self {
            Exact(n, d) if !self.to_f64().is_normal() => of(n) - of(d),
            _ => libm::log2(self.to_f64().abs()),
        }
    }

    /// Both as `f64`s. Beside an infinity only a fraction's sign matters, which no rounding loses.
    fn floats(&self, other: &Self) -> (f64, f64) {
        let beside = |value: &Self, other: &Self| match value {
            Exact(n, _) if !other.is_finite() => n.signum().to_f64().unwrap_or(0.0),
            _ => value.to_f64(),
        };
        (beside(self, other), beside(other, self))
    }

    pub fn plus(self, other: Self) -> Self {
        match (self, other) {
            (Exact(a, d), Exact(b, e)) if d == e => Exact(a + b, d),
            (Exact(a, d), Exact(b, e)) => Exact(a * &e + b * &d, d * e),
            (a, b) => Self::float(a.floats(&b).0 + a.floats(&b).1),
        }
    }

    pub fn times(self, other: Self) -> Self {
        match (self, other) {
            (Exact(a, d), Exact(b, e)) => Exact(a * b, d * e),
            (Float(0.0), Exact(..)) | (Exact(..), Float(0.0)) => Float(0.0),
            (a, b) => Self::float(a.floats(&b).0 * a.floats(&b).1),
        }
    }

    pub fn over(self, other: Self) -> Self {
        match (self, other) {
            (Exact(a, _), Exact(b, _)) if b.is_zero() => {
                Self::float(a.signum().to_f64().unwrap_or(0.0) / 0.0)
            }
            (Exact(a, d), Exact(b, e)) => Exact(a * e * b.signum(), d * b.abs()),
            (Exact(..), Float(divisor)) if divisor.is_infinite() => Self::whole(0),
            (a, b) => Self::float(a.floats(&b).0 / a.floats(&b).1),
        }
    }

    /// Exact if both are, and the exponent is whole.
    pub fn power(self, exponent: Self) -> Self {
        if !self.is_defined() || !exponent.is_defined() {
            return Self::UNDEFINED;
        }
        let (base, bits) = (self.reduced(), |base: &Self| base.bits().saturating_sub(1));
        let whole = match &exponent {
            Exact(n, d) if n.is_multiple_of(d) => (n / d).to_i32(),
            _ => None,
        };
        match (whole, &base) {
            (Some(0), Exact(..) | Float(f64::INFINITY | f64::NEG_INFINITY)) => Self::whole(1),
            (Some(..0), Float(f64::INFINITY | f64::NEG_INFINITY)) => Self::whole(0),
            (Some(power), Exact(n, d))
                if bits(&base) * u64::from(power.unsigned_abs()) <= MAX_POWER_BITS =>
            {
                let raised = Exact(n.pow(power.unsigned_abs()), d.pow(power.unsigned_abs()));
                if power < 0 { Self::whole(1).over(raised) } else { raised }
            }
            (Some(2), Float(base)) => Self::float(base * base),
            _ => {
                let rounded = libm::pow(base.to_f64(), exponent.to_f64());
                let is_lost = rounded.is_infinite() || (rounded == 0.0 && whole.is_some());
                match base.log2() * exponent.to_f64() {
                    size if !is_lost || !size.is_finite() => Self::float(rounded),
                    size if rounded.is_sign_negative() => Self::two_to(size).negated(),
                    size => Self::two_to(size),
                }
            }
        }
    }

    /// The greatest whole number that is not above it.
    pub fn floor(self) -> Self {
        self.to_fraction().map_or(self, |x| Self::whole(x.numer().div_floor(x.denom())))
    }

    /// It has the sign of the divisor. An `f64` counts as its shortest decimal.
    pub fn remainder(self, divisor: Self) -> Self {
        match (self.into_decimal(), divisor.into_decimal()) {
            (Exact(a, d), Exact(b, e)) if !b.is_zero() => {
                Exact((a * &e).mod_floor(&(b * &d)), d * e)
            }
            _ => Self::UNDEFINED,
        }
    }

    /// To a whole number of decimal places, with a half going away from zero.
    pub fn round(self, places: Self) -> Self {
        let (value, unit) = (self.into_decimal(), Self::whole(10).power(places.clone().negated()));
        if places.clone().floor() != places || !matches!(unit, Exact(..)) {
            return Self::UNDEFINED;
        }
        let Exact(n, d) = value.clone().over(unit.clone()) else { return value };
        Self::whole((n.abs() * 2 + &d) / (d * 2) * n.signum()).times(unit)
    }

    /// The one of the two that lies on this `side` of the other.
    pub fn extreme(self, other: Self, side: Ordering) -> Self {
        let rounds = self.is_rounded() || other.is_rounded();
        let Some(order) = self.compare(&other) else { return Self::UNDEFINED };
        let chosen = if order == side { self } else { other };
        if rounds { Self::float(chosen.to_f64()) } else { chosen }
    }

    /// The order that a test sees. A fraction is rounded to meet an `f64`, so `sqrt(0.01)` is 0.1.
    pub fn compare(&self, other: &Self) -> Option<Ordering> {
        match (self, other) {
            (Exact(..), Exact(..)) => Some(self.cmp(other)),
            _ => self.floats(other).0.partial_cmp(&self.floats(other).1),
        }
    }
}

impl Value {
    /// A finite `f64` as its shortest decimal, so that sums of such do not depend on their order.
    pub fn into_decimal(self) -> Self {
        let text = match self {
            Float(value) if value.is_finite() => format!("{value:e}"),
            other => return other,
        };
        let (digits, exponent) = text.split_once('e').expect("it is in scientific form");
        let places = digits.split_once('.').map_or(0, |parts| parts.1.len() as i32);
        let exponent = exponent.parse::<i32>().expect("it is a number") - places;
        let digits: BigInt = digits.replace('.', "").parse().expect("it is a number");
        let scale = BigInt::from(10).pow(exponent.unsigned_abs());
        if exponent < 0 { Exact(digits, scale) } else { Self::whole(digits * scale) }
    }
}

impl Ord for Value {
    fn cmp(&self, other: &Self) -> Ordering {
        match (self, other) {
            (Exact(a, d), Exact(b, e)) if d == e => a.cmp(b),
            (Exact(a, d), Exact(b, e)) => (a * e).cmp(&(b * d)),
            (Float(a), Float(b)) => a.total_cmp(b),
            // Rounding keeps the order, so a quotient that rounds to another `f64` is on that side.
            (Float(a), Exact(n, d))
                if a.is_finite()
                    && n.bits().max(d.bits()) <= 53
                    && (d.is_one() || *a != other.to_f64()) =>
            {
                (a + 0.0).total_cmp(&other.to_f64())
            }
            (Float(a), Exact(..)) => match self.to_fraction() {
                Some(fraction) => Self::from(fraction).cmp(other),
                None => a.total_cmp(&0.0),
            },
            (Exact(..), Float(_)) => other.cmp(self).reverse(),
        }
    }
}

impl PartialOrd for Value {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl PartialEq for Value {
    fn eq(&self, other: &Self) -> bool {
        self.cmp(other).is_eq()
    }
}

impl Eq for Value {}
