//! The numbers that come out of a search.

use super::value::Value;
use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::{One, Signed, Zero};
use std::fmt;

/// Longer fractions print as an `f64`, even if their decimals end.
const MAX_PRINTED_BITS: u64 = 1 << 14;

/// The value of an expression: exact, unless a function such as `sqrt` made it an `f64`.
///
/// An exact value prints in full when it is a finite decimal. Any other value prints as the
/// shortest text that reads back as the nearest `f64`, with a larger exponent if it needs one. A precision rounds, half to even.
///
/// ```
/// use enumerant::{Engine, search::{Items, Search}};
///
/// let items = Items::new(1).with_numbers("amount", ["4638.2"])?;
/// let best = Search::new(&items).maximize(&Engine::new()?, "amount", 2)?;
/// let [all, none] = [0, 1].map(|place| best[place].objective.clone().unwrap());
/// assert_eq!(format!("{all} {all:.2} {all:.0} {none:+.1}"), "4638.2 4638.20 4638 +0.0");
/// assert!(all > none && all.to_fraction() == Some((23191.into(), 5.into())));
/// # Ok::<(), enumerant::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Number(pub(crate) Value);

impl Number {
    /// The nearest `f64`.
    pub fn to_f64(&self) -> f64 {
        self.0.to_f64()
    }

    /// If the value is exact: its numerator and its positive denominator, in lowest terms.
    pub fn to_fraction(&self) -> Option<(BigInt, BigInt)> {
        let Value::Exact(numerator, denominator) = &self.0 else { return None };
        let factor = numerator.gcd(denominator);
        Some((numerator / &factor, denominator / factor))
    }
}

/// The fraction to this many places, and whether that is all of it.
fn decimal(numerator: &BigInt, denominator: &BigInt, places: usize) -> (String, bool) {
    let (mut units, rest) =
        (numerator.abs() * BigInt::from(10).pow(places as u32)).div_rem(denominator);
    if &rest * 2 + u8::from(units.is_odd()) > *denominator {
        units += 1;
    }
    let digits = units.to_string();
    let digits = "0".repeat((places + 1).saturating_sub(digits.len())) + &digits;
    let (whole, fraction) = digits.split_at(digits.len() - places);
    let sign = if numerator.is_negative() { "-" } else { "" };
    (format!("{sign}{whole}{}{fraction}", if places > 0 { "." } else { "" }), rest.is_zero())
}

/// The fraction as a decimal, if it is a finite one.
fn finite_decimal(numerator: &BigInt, denominator: &BigInt) -> Option<String> {
    if denominator.is_one() {
        return Some(numerator.to_string());
    }
    // A finite decimal has no more places than its denominator has bits.
    let (text, whole) = decimal(numerator, denominator, denominator.bits() as usize);
    whole.then(|| text.trim_end_matches('0').trim_end_matches('.').to_owned())
}

fn shortest(value: f64) -> String {
    let plain = value == 0.0 || (1e-7..1e21).contains(&value.abs());
    if plain { value.to_string() } else { format!("{value:e}") }
}

/// A fraction to the precision of an `f64`, however large or small it is.
fn rounded(numerator: &BigInt, denominator: &BigInt) -> String {
    let nearest = Value::Exact(numerator.clone(), denominator.clone()).to_f64();
    if nearest.is_normal() || numerator.is_zero() {
        return shortest(nearest);
    }
    let bits = numerator.bits() as f64 - denominator.bits() as f64;
    let power = (bits * std::f64::consts::LOG10_2) as i64;
    let scale = BigInt::from(10).pow(power.unsigned_abs() as u32);
    let near_one = match power > 0 {
        true => Value::Exact(numerator.clone(), denominator * scale),
        false => Value::Exact(numerator * scale, denominator.clone()),
    };
    let text = format!("{:e}", near_one.to_f64());
    let (digits, exponent) = text.split_once('e').expect("the format has an exponent");
    format!("{digits}e{}", power + exponent.parse::<i64>().expect("the exponent is whole"))
}

impl fmt::Display for Number {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let text = match (&self.0, f.precision()) {
            (Value::Exact(n, d), Some(places)) => decimal(n, d, places).0,
            (Value::Float(value), Some(places)) => format!("{value:.places$}"),
            (Value::Exact(n, d), None) if self.0.bits() <= MAX_PRINTED_BITS => {
                finite_decimal(n, d).unwrap_or_else(|| rounded(n, d))
            }
            (Value::Exact(n, d), None) => rounded(n, d),
            (Value::Float(value), None) => shortest(*value),
        };
        if f.precision().is_none() && !f.sign_plus() && !f.sign_aware_zero_pad() {
            return f.pad(&text);
        }
        f.pad_integral(!text.starts_with('-'), "", text.trim_start_matches('-'))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_fraction_past_the_range_of_a_float_prints_as_finite() {
        let text = |n: BigInt, d: BigInt| Number(Value::Exact(n, d)).to_string();
        let power = |exponent| BigInt::from(10).pow(exponent);
        assert_eq!(text(power(350), 3.into()), "3.3333333333333335e349");
        let tiny = text((-1).into(), 6 * power(350));
        assert!(tiny.starts_with("-1.66666666666666") && tiny.ends_with("e-351"), "{tiny}");
        assert_eq!(text(power(9000) * 25, 1.into()), "2.5e9001");
    }

    #[test]
    fn a_precision_rounds_as_it_does_for_floats() {
        for eighths in -40..40 {
            let (exact, float) =
                (Number(Value::Exact(eighths.into(), 8.into())), f64::from(eighths) / 8.0);
            for number in [exact, Number(Value::Float(float))] {
                assert_eq!(
                    format!(
                        "{number} {number:.0} {number:.2} {number:8.1} {number:<+9.4} {number:07.2}"
                    ),
                    format!("{float} {float:.0} {float:.2} {float:8.1} {float:<+9.4} {float:07.2}")
                );
            }
        }
    }
}
