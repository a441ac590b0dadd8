//! Durations, such as `1:02:03`, `1:02.35` and `12:30`.

use super::TimeUnit;
use super::numbers::plain;
use crate::search::Decimal;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Duration {
    /// Three fields, or two with a fraction.
    Seconds(Decimal),
    /// Two whole fields, as sixtieths of the first one's unit.
    Sixtieths(Decimal),
}

impl TimeUnit {
    pub(super) fn symbol(self) -> &'static str {
        match self {
            Self::Hours => "h",
            Self::Minutes => "min",
            Self::Seconds => "s",
        }
    }

    pub(super) fn seconds(self) -> u32 {
        match self {
            Self::Hours => 3600,
            Self::Minutes => 60,
            Self::Seconds => 1,
        }
    }
}

/// `None` if it has too many digits.
pub(super) fn times(number: Decimal, factor: u32) -> Option<Decimal> {
    let product = number.mantissa.checked_mul(factor.into())?;
    format!("{product}e{}", number.exponent).parse().ok()
}

pub(super) fn read(cell: &str) -> Option<Duration> {
    let (sign, cell) = cell.strip_prefix('-').map_or(("", cell), |rest| ("-", rest));
    let (clock, fraction) = cell.split_once(['.', ',']).unwrap_or((cell, ""));
    let fields = Vec::from_iter(clock.split(':'));
    let is_digits = |text: &str| text.bytes().all(|byte| byte.is_ascii_digit());
    let is_sixtieth = |field: &&str| field.len() == 2 && is_digits(field) && *field < "60";
    let (first, rest) = fields.split_first()?;
    ((1..=2).contains(&rest.len()) && rest.iter().all(is_sixtieth)).then_some(())?;
    ((1..=9).contains(&first.len()) && is_digits(first) && is_digits(fraction)).then_some(())?;
    let whole =
        fields.iter().try_fold(0, |sum, field| Some(60 * sum + field.parse::<u64>().ok()?))?;
    let number = plain(&format!("{sign}{whole}.{}", &fraction[..fraction.len().min(9)]))?;
    Some(if rest.len() == 1 && fraction.is_empty() {
        Duration::Sixtieths(number)
    } else {
        Duration::Seconds(number)
    })
}
