//! The numbers that go into a search.

use super::value::Value;
use crate::error::{Error, Result, ensure, error};
use num_bigint::BigInt;

const MAX_DIGITS: usize = 38;
const MAX_EXPONENT: i64 = 400;

/// An exact decimal of up to 38 significant digits.
///
/// Parse one from text such as `"19.99"` or `"1e-5"`, or convert an integer or a float. A float
/// becomes the shortest decimal that prints as it, so `0.1` is exactly one tenth.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Decimal {
    /// It never ends in 0, unless the number is 0.
    pub(crate) mantissa: i128,
    pub(crate) exponent: i32,
}

impl Decimal {
    /// What is said of a number that is too long.
    pub(crate) fn limit() -> String {
        format!(
            "is past the limit of {MAX_DIGITS} significant digits and exponents of ±{MAX_EXPONENT}"
        )
    }

    /// This number in units of 10^`exponent`, which must not be above its own.
    pub(crate) fn in_units(self, exponent: i32) -> BigInt {
        let places = self.exponent.abs_diff(exponent);
        match 10i128.checked_pow(places).and_then(|scale| scale.checked_mul(self.mantissa)) {
            Some(units) => units.into(),
            None => self.mantissa * BigInt::from(10).pow(places),
        }
    }

    /// A power of ten of which all of `numbers`, and 1, are whole multiples; and 1 in that unit.
    pub(crate) fn common_unit(numbers: &[Self]) -> (i32, BigInt) {
        let exponent = numbers.iter().map(|number| number.exponent).fold(0, i32::min);
        (exponent, BigInt::from(10).pow(exponent.unsigned_abs()))
    }

    /// The decimal places that it was meant to have, if floating-point arithmetic has left it just
    /// beside such a number: it ends in a long run of zeros or nines, and at most two other digits.
    pub(crate) fn meant_places(self) -> Option<usize> {
        (self.exponent < -7 && self.mantissa.abs() >= 1_000_000_000_000).then_some(())?;
        let digits = self.mantissa.unsigned_abs().to_string();
        let tail = &digits[digits.len() - 10..];
        let run = ["00000000", "99999999"].into_iter().find(|run| tail.contains(run))?;
        let meant = digits[..digits.len() - 10 + tail.find(run)?].trim_end_matches(&run[..1]);
        Some((self.exponent.unsigned_abs() as usize).saturating_sub(digits.len() - meant.len()))
    }

    pub(crate) fn to_value(self) -> Value {
        let (exponent, one) = Self::common_unit(&[self]);
        Value::Exact(self.in_units(exponent), one)
    }
}

impl std::str::FromStr for Decimal {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let malformed = || error!(Invalid, "{} is not a number", crate::text::quoted(text));
        let (digits, exponent) = text.split_once(['e', 'E']).unwrap_or((text, "0"));
        let exponent = i64::from(exponent.parse::<i32>().map_err(|_| malformed())?);
        let unsigned = digits.strip_prefix(['-', '+']).unwrap_or(digits);
        let (whole, fraction) = unsigned.split_once('.').unwrap_or((unsigned, ""));
        let all = || whole.bytes().chain(fraction.bytes());
        if all().next().is_none() || !all().all(|byte| byte.is_ascii_digit()) {
            return Err(malformed());
        }
        let zero = |&byte: &u8| byte == b'0';
        let (leading, trailing) =
            (all().take_while(zero).count(), all().rev().take_while(zero).count());
        let Some(significant) = (whole.len() + fraction.len()).checked_sub(leading + trailing)
        else {
            return Ok(Self::default());
        };
        let exponent = exponent + trailing as i64 - fraction.len() as i64;
        ensure!(
            significant <= MAX_DIGITS && exponent.abs() <= MAX_EXPONENT,
            TooLarge,
            "{} {}",
            crate::text::quoted(text),
            Self::limit()
        );
        let size = all()
            .skip(leading)
            .take(significant)
            .fold(0, |n, byte| n * 10 + i128::from(byte - b'0'));
        Ok(Self {
            mantissa: if digits.starts_with('-') { -size } else { size },
            exponent: exponent as i32,
        })
    }
}

macro_rules! from_integers {
    ($($integer:ty)+) => {$(
        impl From<$integer> for Decimal {
            fn from(value: $integer) -> Self {
                let (mut mantissa, mut exponent) = (value as i128, 0);
                while mantissa != 0 && mantissa % 10 == 0 {
                    (mantissa, exponent) = (mantissa / 10, exponent + 1);
                }
                Self { mantissa, exponent }
            }
        }

        impl From<&$integer> for Decimal {
            fn from(value: &$integer) -> Self {
                Self::from(*value)
            }
        }
    )+};
}
from_integers!(i8 u8 i16 u16 i32 u32 i64 u64 isize usize);

/// These go through their text, which for a float is the shortest that reads back as it.
macro_rules! from_text {
    ($($source:ty)+) => {$(
        impl TryFrom<$source> for Decimal {
            type Error = Error;

            fn try_from(value: $source) -> Result<Self> {
                format!("{value:e}").parse()
            }
        }
    )+};
}
from_text!(f32 f64 i128 u128);

macro_rules! from_strings {
    ($($source:ty),+) => {$(
        impl TryFrom<$source> for Decimal {
            type Error = Error;

            fn try_from(text: $source) -> Result<Self> {
                text.parse()
            }
        }
    )+};
}
from_strings!(&str, &&str, String, &String);

/// So that a column can be borrowed.
macro_rules! from_references {
    ($($source:ty)+) => {$(
        impl TryFrom<&$source> for Decimal {
            type Error = Error;

            fn try_from(value: &$source) -> Result<Self> {
                Self::try_from(*value)
            }
        }
    )+};
}
from_references!(f32 f64 i128 u128);

impl From<&Decimal> for Decimal {
    fn from(value: &Decimal) -> Self {
        *value
    }
}
