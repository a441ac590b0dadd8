//! From cells to numbers.

use super::{Mark, Options};
use crate::error::{Error, Result, error};
use crate::search::Decimal;
use crate::text::{is_invisible, quoted};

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
    ["", "-", "\u{2013}", "\u{2014}", "?", "na", "n/a", "#n/a", "nan", "null", "none"]
        .iter()
        .any(|word| cell.eq_ignore_ascii_case(word))
}

fn has_mark(cell: &str) -> bool {
    cell.bytes().any(|byte| byte == b'.' || byte == b',')
}

/// A cell without a bank's CR or DR, and whether that was CR.
fn without_side(cell: &str) -> (&str, Option<bool>) {
    let strip = |(mark, is_credit): (&str, bool)| {
        Some((cell.strip_suffix(mark).or(cell.strip_prefix(mark))?, Some(is_credit)))
    };
    let marks =
        [("CR", true), ("Cr", true), ("cr", true), ("DR", false), ("Dr", false), ("dr", false)];
    marks.into_iter().find_map(strip).filter(|found| is_number(found.0)).unwrap_or((cell, None))
}

/// A cell without what surrounds its digits.
struct Parts<'a> {
    digits: &'a str,
    negative: bool,
    /// A currency, "%" or nothing.
    unit: &'static str,
}

impl<'a> Parts<'a> {
    fn new(cell: &'a str) -> Self {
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
    fn readings(&self) -> [Option<Result<Decimal>>; 2] {
        let point = self.read(Mark::Point);
        let comma = if has_mark(self.digits) { self.read(Mark::Comma) } else { point.clone() };
        [point, comma]
    }
}

/// The value of a cell that has only a few digits, perhaps with a minus and a decimal point, as most have.
pub(super) fn plain(cell: &str) -> Option<Decimal> {
    let digits = cell.strip_prefix('-').unwrap_or(cell);
    let (mut size, mut point) = (0i64, None);
    (1..=18).contains(&digits.len()).then_some(())?;
    for (place, byte) in digits.bytes().enumerate() {
        match byte {
            b'0'..=b'9' => size = 10 * size + i64::from(byte - b'0'),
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

/// The only decimal mark with which this cell is a number.
pub(super) fn mark_shown(cell: &str) -> Option<Mark> {
    match has_mark(cell).then(|| Parts::new(without_side(cell).0).readings())? {
        [Some(_), None] => Some(Mark::Point),
        [None, Some(_)] => Some(Mark::Comma),
        _ => None,
    }
}

/// Cells that are to be read alike: a column, or a whole matrix.
pub(super) struct Cells<'a> {
    pub len: usize,
    pub cell: &'a dyn Fn(usize) -> &'a str,
    pub place: &'a dyn Fn(usize) -> String,
    /// The decimal mark that the rest of the file shows.
    pub mark_elsewhere: &'a dyn Fn() -> Option<Mark>,
    /// Whether a cell's row looks like a heading or a footer.
    pub is_remark: &'a dyn Fn(usize) -> bool,
    pub delimiter: u8,
}

impl Cells<'_> {
    fn about(&self, index: usize, what: &str) -> String {
        format!("{}: {} {what}", (self.place)(index), quoted((self.cell)(index)))
    }

    fn refuse(&self, index: usize, what: &str) -> Error {
        error!(Invalid, "{}", self.about(index, what))
    }

    fn refuse_empty(&self, index: usize) -> Error {
        let what = match (self.cell)(index) {
            "" => "the cell is empty".to_owned(),
            cell => format!("{} is not a number", quoted(cell)),
        };
        let other = if (self.is_remark)(index) {
            "if the row is a heading or a footer, --totals drop leaves it out; if not, "
        } else {
            ""
        };
        error!(Invalid, "{}: {what}; {other}--empty-as 0 reads it as zero", (self.place)(index))
    }

    /// The mark for a cell such as 1,234 or 1.234 when none of these cells shows one.
    fn settle(&self, index: usize, warn: &dyn Fn(String)) -> Result<Mark> {
        const FLAG: &str = "say which with --decimal point or --decimal comma";
        let has_point = (self.cell)(index).contains('.');
        match ((self.mark_elsewhere)(), has_point) {
            (None, false) => {
                return Err(self.refuse(
                    index,
                    &format!("could have a thousands separator or a decimal comma; {FLAG}"),
                ));
            }
            (None, true)
                if self.delimiter == b';'
                    || !matches!(Parts::new((self.cell)(index)).unit, "" | "%") =>
            {
                warn(self.about(
                    index,
                    &format!(
                        "is read with a decimal point, but could have a thousands separator; {FLAG}"
                    ),
                ))
            }
            (Some(Mark::Comma), true) => {
                warn(self.about(
                    index,
                    &format!(
                        "is read as thousands, since other columns have decimal commas; {FLAG}"
                    ),
                ));
                return Ok(Mark::Comma);
            }
            (mark, _) => return Ok(mark.unwrap_or(Mark::Point)),
        }
        Ok(Mark::Point)
    }

    pub fn read(&self, options: &Options, warn: &dyn Fn(String)) -> Result<Vec<Decimal>> {
        let shown = (0..self.len).find_map(|index| Some((mark_shown((self.cell)(index))?, index)));
        let (mut mark, mut unit) = (options.decimal.or(shown.map(|(mark, _)| mark)), None);
        let mut warned = false;
        let mut read = |index: usize| {
            let cell = (self.cell)(index);
            if let Some(number) = plain(cell)
                && (mark == Some(Mark::Point) || !has_mark(cell))
                && unit != Some("%")
            {
                unit = unit.or((number.mantissa != 0).then_some(""));
                return Ok(number);
            }
            let (cell, side) = without_side(cell);
            if is_missing(cell) {
                return options.empty_as.ok_or_else(|| self.refuse_empty(index));
            } else if let Some(truth) =
                ["false", "true"].iter().position(|word| cell.eq_ignore_ascii_case(word))
            {
                return Ok(truth.into());
            }
            let mut parts = Parts::new(cell);
            if let Some(is_credit) = side {
                let unsaid = || {
                    self.refuse(index, "is a credit or a debit; say which sign CR has with --credit negative or --credit positive")
                };
                parts.negative ^= is_credit == options.credit_is_negative.ok_or_else(unsaid)?;
            }
            let [point, comma] = parts.readings();
            if point.is_none() && comma.is_none() {
                return Err(self.refuse(index, "is not a number"));
            }
            if mark.is_none() && point != comma {
                mark = Some(self.settle(index, warn)?);
            }
            let Some(number) = (if mark == Some(Mark::Comma) { comma } else { point }) else {
                let other = shown
                    .filter(|_| options.decimal.is_none())
                    .map(|(_, other)| self.about(other, "has"));
                return Err(self.refuse(
                    index,
                    &format!(
                        "has another decimal mark than {}",
                        other.as_deref().unwrap_or("--decimal gives")
                    ),
                ));
            };
            let number =
                number.map_err(|_| error!(TooLarge, "{}", self.about(index, &Decimal::limit())))?;
            if number.mantissa != 0 {
                let first = *unit.get_or_insert(parts.unit);
                let mixed = first != parts.unit
                    && ([first, parts.unit].contains(&"%") || ![first, parts.unit].contains(&""));
                if mixed && !std::mem::replace(&mut warned, true) {
                    warn(self.about(index, "has another unit than the cells before it; 5% is read as 0.05, and currencies are not converted"));
                }
            }
            Ok(number)
        };
        let mut numbers = Vec::with_capacity(self.len);
        (0..self.len).try_for_each(|index| read(index).map(|number| numbers.push(number)))?;
        Ok(numbers)
    }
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
