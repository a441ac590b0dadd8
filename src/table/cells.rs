//! Reads a column or a matrix, whose cells settle each other's decimal mark and unit.

use super::durations::{self, Duration};
use super::marks::{is_barrier, truth};
use super::numbers::{Parts, has_mark, is_missing, mark_shown, plain, without_unit};
use super::units::Unit;
use super::workbook::{HOURS, MERGED, UNSAVED, UNSAVED_ADVICE, unmarked};
use super::{Mark, Merged, Options, TimeUnit};
use crate::error::{Error, Result, error};
use crate::search::Decimal;
use crate::search::language::data::source::{Measure, Numbers};
use crate::text::quoted;

/// What kind of thing some cells hold. All that stand for one quantity decide it together.
pub(super) enum Style {
    Amounts,
    /// Words such as Yes, or marks such as ✓.
    Ticks {
        has_no: bool,
    },
    Durations(Clock),
}

pub(super) struct Clock {
    example: String,
    /// Beside 1:02.10, a plain 59.80 is in seconds too.
    has_laps: bool,
    /// Whether a workbook has shown that the first field of 12:30 is hours.
    has_hours: bool,
}

impl Style {
    pub fn of<'a>(cells: impl Iterator<Item = &'a str> + Clone) -> Self {
        let mut clocks = cells.clone().filter(|cell| cell.bytes().any(|byte| byte == b':'));
        let Some(example) =
            clocks.clone().map(unmarked).find(|cell| durations::read(cell).is_some())
        else {
            return Self::of_words(cells);
        };
        Self::Durations(Clock {
            example: example.to_owned(),
            has_laps: clocks.clone().any(|cell| cell.matches(':').count() == 1 && has_mark(cell)),
            has_hours: clocks.any(|cell| cell.contains(HOURS)),
        })
    }

    /// Ticks, if every cell is one or is missing. But `x` beside `y` is a name, and `TRUE` is a number.
    pub fn of_words<'a>(cells: impl Iterator<Item = &'a str> + Clone) -> Self {
        let words = || cells.clone().filter(|cell| !is_missing(cell));
        let is = |word: &str, others: [&str; 2]| {
            others.iter().any(|other| word.eq_ignore_ascii_case(other))
        };
        let has = |letter| words().any(|word| word.eq_ignore_ascii_case(letter));
        let are_ticks = words().all(|word| truth(word).is_some())
            && !words().all(|word| is(word, ["true", "false"]))
            && !(has("x") && has("y"));
        if are_ticks {
            Self::Ticks { has_no: words().any(|word| truth(word) == Some(false)) }
        } else {
            Self::Amounts
        }
    }

    /// Whether only the yeses are marked.
    pub fn has_blank_for_no(&self) -> bool {
        matches!(self, Self::Ticks { has_no: false })
    }

    /// Whether a cell forbids a step or a place, where one can.
    pub fn is_gap(&self, cell: &str, options: &Options) -> bool {
        let is_empty = is_missing(cell) && cell != UNSAVED && options.empty_as.is_none();
        is_empty || (is_barrier(cell) && !matches!(self, Self::Ticks { .. }))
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

    /// What stands for a cell that has no number of its own, if this is one.
    fn fill(&self, index: usize, options: &Options) -> Option<Result<Decimal>> {
        let cell = (self.cell)(index);
        let fault = |what: &str| error!(Invalid, "{}: {what}", (self.place)(index));
        match (cell.starts_with(MERGED), options.merged) {
            _ if cell == UNSAVED => Some(Err(fault(UNSAVED_ADVICE))),
            (true, Some(Merged::Each)) => None,
            (true, Some(Merged::First)) => Some(Ok(0.into())),
            (true, None) => Some(options.empty_as.ok_or_else(|| {
                fault("the cell is merged with the one above; --merged each gives every row the number, and --merged first gives the others 0")
            })),
            _ => is_missing(cell).then(|| options.empty_as.ok_or_else(|| self.refuse_empty(index))),
        }
    }

    fn refuse_text(&self, index: usize) -> Error {
        self.refuse(index, match (self.is_remark)(index) {
            true => "is not a number; if the row is a heading or a footer, --totals drop leaves it out",
            false => "is not a number",
        })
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
        // 1.350 beside 360 and 930 is more likely over a thousand than near one.
        let is_hundreds = |other: usize| {
            let cell = (self.cell)(other);
            cell.len() == 3 && cell.bytes().all(|byte| byte.is_ascii_digit())
        };
        match ((self.mark_elsewhere)(), has_point) {
            (None, false) => {
                return Err(self.refuse(
                    index,
                    &format!("could have a thousands separator or a decimal comma; {FLAG}"),
                ));
            }
            (None, true)
                if self.delimiter == b';'
                    || (0..self.len).any(is_hundreds)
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

    pub fn read(&self, style: &Style, options: &Options, warn: &dyn Fn(String)) -> Result<Numbers> {
        match style {
            Style::Amounts => self.amounts(options, warn),
            Style::Ticks { .. } => self.ticks(style, options),
            Style::Durations(clock) => self.durations(clock, options),
        }
    }

    fn ticks(&self, style: &Style, options: &Options) -> Result<Numbers> {
        let read = |index: usize| match truth((self.cell)(index)) {
            Some(is_ticked) => Ok(u8::from(is_ticked).into()),
            None if style.has_blank_for_no()
                && options.empty_as.is_none()
                && (self.cell)(index) != UNSAVED =>
            {
                Ok(0.into())
            }
            None => self.fill(index, options).unwrap_or(Ok(0.into())),
        };
        Ok(Numbers {
            cells: (0..self.len).map(read).collect::<Result<_>>()?,
            divisor: 1,
            measure: Measure::Ticks,
        })
    }

    /// They are counted in sixtieths of a second, so that any unit is a whole number of those.
    fn durations(&self, clock: &Clock, options: &Options) -> Result<Numbers> {
        const FLAG: &str = "name the unit with --durations hours or --durations minutes";
        let text = |index: usize| unmarked((self.cell)(index));
        let unit = options.durations.map(TimeUnit::seconds);
        let first_field = if clock.has_hours { Some(TimeUnit::Hours.seconds()) } else { unit };
        let divisor = 60 * unit.unwrap_or(1);
        let read = |index: usize| {
            let plainly = plain(&text(index).replace(',', "."));
            let (number, factor) =
                match (self.fill(index, options), durations::read(text(index)), plainly) {
                    (Some(filling), ..) => (filling?, divisor),
                    (_, Some(Duration::Seconds(seconds)), _) => (seconds, 60),
                    (_, Some(Duration::Sixtieths(parts)), _) => {
                        let unsaid = || {
                            self.refuse(
                                index,
                                &format!(
                                    "could be hours and minutes, or minutes and seconds; {FLAG}"
                                ),
                            )
                        };
                        (parts, first_field.ok_or_else(unsaid)?)
                    }
                    (.., Some(number)) if clock.has_laps || number.mantissa == 0 => (number, 60),
                    (.., Some(number)) if unit.is_some() => (number, divisor),
                    (.., Some(_)) => {
                        let other = quoted(&clock.example);
                        return Err(self.refuse(
                            index,
                            &format!("has no unit, beside the duration {other}; {FLAG}"),
                        ));
                    }
                    _ => return Err(self.refuse_text(index)),
                };
            durations::times(number, factor).ok_or_else(|| self.refuse(index, &Decimal::limit()))
        };
        let unit = options.durations.unwrap_or(TimeUnit::Seconds).symbol();
        let measure = Measure::Duration { unit, is_stated: options.durations.is_some() };
        Ok(Numbers { cells: (0..self.len).map(read).collect::<Result<_>>()?, divisor, measure })
    }

    fn amounts(&self, options: &Options, warn: &dyn Fn(String)) -> Result<Numbers> {
        let shown = (0..self.len).find_map(|index| Some((mark_shown((self.cell)(index))?, index)));
        let (mut mark, mut unit) = (options.decimal.or(shown.map(|(mark, _)| mark)), None);
        // The word beside the first number that is not 0, and where that is.
        let (mut named, mut warned) = (None::<(Option<String>, usize)>, false);
        let mut read = |index: usize| {
            let cell = (self.cell)(index);
            if let Some(number) = plain(cell)
                && (mark == Some(Mark::Point) || !has_mark(cell))
                && unit != Some("%")
                && !matches!(named, Some((Some(_), _)))
            {
                named = named.take().or((number.mantissa != 0).then_some((None, index)));
                unit = unit.or((number.mantissa != 0).then_some(""));
                return Ok(number);
            }
            let (cell, word) = without_unit(unmarked(cell));
            if let Some(filling) = self.fill(index, options) {
                return filling;
            } else if let Some(truth) =
                ["false", "true"].iter().position(|word| cell.eq_ignore_ascii_case(word))
            {
                return Ok(truth.into());
            }
            let mut parts = Parts::new(cell);
            let beside =
                Unit::new(word, !parts.unit.is_empty(), options.credit_is_negative.is_some());
            if let Unit::Side(is_credit) = beside {
                let unsaid = || {
                    self.refuse(index, "is a credit or a debit; say which sign CR has with --credit negative or --credit positive")
                };
                parts.negative ^= is_credit == options.credit_is_negative.ok_or_else(unsaid)?;
            }
            let [point, comma] = parts.readings();
            if point.is_none() && comma.is_none() {
                return Err(self.refuse_text(index));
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
            let mut number =
                number.map_err(|_| error!(TooLarge, "{}", self.about(index, &Decimal::limit())))?;
            if number.mantissa != 0 {
                if let Unit::Multiplier(power) = beside {
                    number.exponent += power;
                    if word == "m" && !std::mem::replace(&mut warned, true) {
                        warn(self.about(index, "is read as so many millions"));
                    }
                }
                if let Unit::HalfDay { is_afternoon } = beside
                    && let hour @ 1..=12 = number.to_value().floor().to_f64() as i64
                {
                    const HOUR: &str = "is a time of day, and only its number is read; write it by the 24-hour clock";
                    if hour == 12 {
                        return Err(self.refuse(index, HOUR));
                    } else if is_afternoon && !std::mem::replace(&mut warned, true) {
                        warn(self.about(index, HOUR));
                    }
                }
                let name = beside.name();
                let (usual, first) = named.get_or_insert((name.clone(), index));
                if *usual != name {
                    let advice = match ["C", "D", "H", "S"].contains(&word) {
                        true => {
                            "if they mark credits and debits, give --credit negative or --credit positive"
                        }
                        false => "units are not converted",
                    };
                    let other = quoted((self.cell)(*first));
                    return Err(
                        self.refuse(index, &format!("has another unit than {other}; {advice}"))
                    );
                }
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
        let measure = named.and_then(|(name, _)| name).map_or(Measure::Plain, Measure::Named);
        Ok(Numbers { cells: numbers, divisor: 1, measure })
    }
}
