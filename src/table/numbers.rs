//! One cell as a number.

use super::Mark;
use super::workbook::UNSAVED;
use crate::error::Result;
use crate::search::Decimal;
use crate::text::is_invisible;

const CURRENCIES: [&str; 38] = [
    "US$", "CA$", "AU$", "HK$", "NZ$", "R$", "A$", "C$", "$", "€", "£", "¥", "￥", "₹", "₩", "₽",
    "₺", "₪", "₫", "₴", "₦", "USD", "EUR", "GBP", "JPY", "CHF", "CAD", "AUD", "CNY", "INR", "SEK",
    "NOK", "DKK", "PLN", "zł", "Kč", "kr.", "kr",
];
const MINUS: [char; 3] = ['-', '\u{2212}', '\u{2013}'];
/// Thousands separators under either decimal mark.
const SPACERS: [char; 6] = [' ', '\u{a0}', '\u{202f}', '\u{2009}', '\'', '\u{2019}'];

/// What people write for a missing number.
pub(super) fn is_missing(cell: &str) -> bool {
    [
        "", "-", "--", "---", "\u{2013}", "\u{2014}", "?", "na", "n/a", "n.a.", "#n/a", "nan",
        "null", "none", UNSAVED,
    ]
    .iter()
    .any(|word| cell.eq_ignore_ascii_case(word))
}

pub(super) fn has_mark(cell: &str) -> bool {
    cell.bytes().any(|byte| byte == b'.' || byte == b',')
}

/// Whether a cell is the sign or the code of a currency.
pub(super) fn is_currency(cell: &str) -> bool {
    CURRENCIES.contains(&cell) || (cell.len() == 3 && cell.bytes().all(|b| b.is_ascii_uppercase()))
}

/// A cell without what surrounds its digits.
pub(super) struct Parts<'a> {
    digits: &'a str,
    pub negative: bool,
    /// A currency, "%" or nothing.
    pub unit: &'static str,
}

impl<'a> Parts<'a> {
    pub fn new(cell: &'a str) -> Self {
        // Spreadsheets guard a number that is stored as text with ' or ="…".
        let guarded = cell
            .strip_prefix("=\"")
            .and_then(|rest| rest.strip_suffix('"'))
            .or(cell.strip_prefix('\''));
        let (mut parts, mut signed) =
            (Self { digits: guarded.unwrap_or(cell), negative: false, unit: "" }, false);
        loop {
            let text = parts.digits.trim_matches(|c: char| c.is_whitespace() || is_invisible(c));
            if text.starts_with(|c: char| c.is_ascii_digit())
                && text.ends_with(|c: char| c.is_ascii_digit())
            {
                return Self { digits: text, ..parts };
            }
            let bracketed = text.strip_prefix('(').and_then(|rest| rest.strip_suffix(')'));
            let minus = bracketed.or(text.strip_prefix(MINUS)).or(text.strip_suffix(MINUS));
            let strip = |&unit: &&'static str| {
                Some((unit, text.strip_prefix(unit).or(text.strip_suffix(unit))?))
            };
            let unit = || {
                CURRENCIES.iter().find_map(strip).or(text.strip_suffix('%').map(|rest| ("%", rest)))
            };
            if let Some(rest) = minus.or(text.strip_prefix('+')).filter(|_| !signed) {
                (parts.digits, parts.negative, signed) = (rest, minus.is_some(), true);
            } else if let Some((unit, rest)) = unit().filter(|_| parts.unit.is_empty()) {
                (parts.digits, parts.unit) = (rest, unit);
            } else {
                // The accounting format shows zero as a currency and a dash.
                let zero = text.is_empty() && parts.negative && !matches!(parts.unit, "" | "%");
                return Self { digits: if zero { "0" } else { text }, ..parts };
            }
        }
    }

    /// `None` if the digits make no sense with this decimal mark.
    fn read(&self, mark: Mark) -> Option<Result<Decimal>> {
        let (decimal, thousands) = if mark == Mark::Point { ('.', ',') } else { (',', '.') };
        let (number, exponent) =
            self.digits.split_at(self.digits.find(['e', 'E']).unwrap_or(self.digits.len()));
        let (whole, fraction) = number.split_once(decimal).unwrap_or((number, ""));
        let groups: Vec<&str> = whole.split(|c| c == thousands || SPACERS.contains(&c)).collect();
        if let [first, middle @ .., last] = &groups[..] {
            // Groups of three, or of two before the last as in India.
            let regular = |size: usize| {
                (1..=size).contains(&first.len()) && middle.iter().all(|group| group.len() == size)
            };
            (last.len() == 3
                && !first.starts_with('0')
                && exponent.is_empty()
                && (regular(3) || regular(2)))
            .then_some(())?;
        }
        let plain = format!(
            "{}{}.{fraction}{exponent}",
            if self.negative { '-' } else { '+' },
            groups.concat()
        );
        let scale = |n: Decimal| Decimal {
            exponent: n.exponent - if self.unit == "%" && n.mantissa != 0 { 2 } else { 0 },
            ..n
        };
        Some(plain.parse().map(scale)).filter(|read: &Result<_>| {
            read.as_ref().err().is_none_or(|e| e.kind() == crate::ErrorKind::TooLarge)
        })
    }

    /// Under the point, and under the comma.
    pub fn readings(&self) -> [Option<Result<Decimal>>; 2] {
        let point = self.read(Mark::Point);
        let comma = if has_mark(self.digits) { self.read(Mark::Comma) } else { point.clone() };
        [point, comma]
    }
}

/// The value of a cell that has only a few digits, perhaps with a minus and a decimal point, as most have.
pub(super) fn plain(cell: &str) -> Option<Decimal> {
    let digits = cell.strip_prefix('-').unwrap_or(cell);
    let (mut size, mut point) = (0i64, None);
    // A fraction may start with many zeros, as a covariance does.
    let longest = if digits.starts_with("0.") { 36 } else { 18 };
    (1..=longest).contains(&digits.len()).then_some(())?;
    for (place, byte) in digits.bytes().enumerate() {
        match byte {
            b'0'..=b'9' => size = size.checked_mul(10)?.checked_add(i64::from(byte - b'0'))?,
            b'.' if point.is_none() && place > 0 => point = Some(place),
            _ => return None,
        }
    }
    let mut exponent = point.map_or(0, |point| point as i32 + 1 - digits.len() as i32);
    while size != 0 && size % 10 == 0 {
        (size, exponent) = (size / 10, exponent + 1);
    }
    let mantissa = if digits.len() < cell.len() { -size } else { size }.into();
    Some(Decimal { mantissa, exponent: if size == 0 { 0 } else { exponent } })
}

pub(super) fn is_number(cell: &str) -> bool {
    plain(cell).is_some() || Parts::new(cell).readings().iter().any(Option::is_some)
}

/// Whether a cell is a number, perhaps with a unit.
pub(super) fn is_amount(cell: &str) -> bool {
    is_number(without_unit(cell).0)
}

/// The only decimal mark with which this cell is a number.
pub(super) fn mark_shown(cell: &str) -> Option<Mark> {
    match has_mark(cell).then(|| Parts::new(without_unit(cell).0).readings())? {
        [Some(_), None] => Some(Mark::Point),
        [None, Some(_)] => Some(Mark::Comma),
        _ => None,
    }
}

/// A cell without the word before or after its number, and that word.
pub(super) fn without_unit(cell: &str) -> (&str, &str) {
    let is_letter = |c: char| c.is_alphabetic() || "°/²³".contains(c);
    let (front, back) = (
        cell.trim_end_matches('.').trim_end_matches(is_letter),
        cell.trim_start_matches(is_letter),
    );
    let (suffix, prefix) = (&cell[front.len()..], &cell[..cell.len() - back.len()]);
    // Only a currency or a side stands first. Any other word there makes a name, such as A1.
    let may_lead = is_currency(prefix) || ["cr", "dr"].contains(&&*prefix.to_lowercase());
    let ways = [(front, suffix), (back, if may_lead { prefix } else { "" })];
    let is_unit =
        |&(number, word): &(&str, &str)| (1..=16).contains(&word.len()) && is_number(number);
    let found = ways.into_iter().find(is_unit).filter(|_| !is_number(cell));
    found.map_or((cell, ""), |(number, word)| (number.trim(), word))
}

#[cfg(test)]
mod tests {
    use super::*;
    use itertools::Itertools;

    #[test]
    fn a_plain_cell_is_read_as_any_other() {
        let short = (1..=6)
            .flat_map(|len| itertools::repeat_n("-.,017".chars(), len).multi_cartesian_product());
        let long = (16..=20).map(|len| vec!['9'; len]);
        let mut read = 0;
        for cell in short.chain(long).map(String::from_iter) {
            if let Some(number) = plain(&cell) {
                assert_eq!(Parts::new(&cell).read(Mark::Point), Some(Ok(number)), "{cell}");
                read += 1;
            }
        }
        assert!(read > 3000);
    }
}
