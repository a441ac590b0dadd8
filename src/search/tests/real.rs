//! The oracle's numbers, written apart from the product's: fractions, and floats where it must.

use num_bigint::BigInt;
use num_rational::BigRational;
use num_traits::{Signed, ToPrimitive, Zero};
use std::cmp::Ordering;

#[derive(Clone, Debug)]
pub enum Real {
    Fraction(BigRational),
    Float(f64),
}

use Real::{Float, Fraction};

pub fn ratio(numerator: i128, denominator: i128) -> Real {
    Fraction(BigRational::new(numerator.into(), denominator.into()))
}

impl Real {
    pub fn float(&self) -> f64 {
        match self {
            Fraction(x) => x.to_f64().unwrap(),
            Float(x) => x + 0.0,
        }
    }

    pub fn map(self, function: fn(f64) -> f64) -> Self {
        Float(function(self.float()))
    }

    pub fn abs(self) -> Self {
        if let Fraction(x) = self { Fraction(x.abs()) } else { self.map(f64::abs) }
    }

    pub fn compare(&self, other: &Self) -> Option<Ordering> {
        match (self, other) {
            (Fraction(a), Fraction(b)) => Some(a.cmp(b)),
            _ => self.float().partial_cmp(&other.float()),
        }
    }

    /// An expression with exactly this value, if it is finite.
    pub fn text(&self) -> Option<String> {
        fn whole(n: &BigInt) -> String {
            let unit = BigInt::from(10).pow(30);
            if n.abs() < unit {
                format!("({n})")
            } else {
                format!("({} * 1e30 + {})", whole(&(n / &unit)), n % unit)
            }
        }
        match self {
            Fraction(x) => Some(format!("{} / {}", whole(x.numer()), whole(x.denom()))),
            Float(x) => x.is_finite().then(|| format!("{x:e}")),
        }
    }
}

macro_rules! operators {
    ($($name:ident $method:ident $symbol:tt),+) => {$(
        impl std::ops::$name for Real {
            type Output = Self;

            fn $method(self, other: Self) -> Self {
                match (self, other) {
                    (Fraction(a), Fraction(b)) if stringify!($symbol) != "/" || !b.is_zero() => Fraction(a $symbol b),
                    (Fraction(_), Float(b)) if stringify!($symbol) == "/" && b.is_infinite() => ratio(0, 1),
                    (a, b) => Float(a.float() $symbol b.float()),
                }
            }
        }
    )+};
}
operators!(Add add +, Sub sub -, Mul mul *, Div div /);
