//! Dates, as people write them in tables.

use serde::{Deserialize, Serialize};

/// Year, month and day, which sort as dates do.
pub(crate) type Date = (u32, u32, u32);

/// Which field comes first in a date such as 02/03/26.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) enum First {
    Day,
    Month,
    Year,
}

/// What a cell means under each [`First`].
pub(crate) type Readings = [Option<Date>; 3];

const MONTHS: &str =
    "january february march april may june july august september october november december";
const WEEKDAYS: &str = "monday tuesday wednesday thursday friday saturday sunday";
/// Words that say nothing of the day.
const FILLERS: &str = "st nd rd th of the at t z am pm utc gmt";

/// The place, from 1, of the name that starts with this word.
fn named(names: &str, word: &str) -> Option<u32> {
    names
        .split(' ')
        .zip(1..)
        .find(|(name, _)| word.len() >= 3 && name.starts_with(word))
        .map(|x| x.1)
}

fn checked(date @ (year, month, day): Date) -> Option<Date> {
    let is_leap = year % 4 == 0 && (year % 100 != 0 || year % 400 == 0);
    let days = match month {
        2 => 28 + u32::from(is_leap),
        4 | 6 | 9 | 11 => 30,
        _ => 31,
    };
    ((1..=12).contains(&month) && (1..=days).contains(&day)).then_some(date)
}

/// Whether this is written as an expression writes a date: `2026-01-31`.
pub(crate) fn is_iso(text: &str) -> bool {
    let fits = |(i, byte): (usize, u8)| {
        if i == 4 || i == 7 { byte == b'-' } else { byte.is_ascii_digit() }
    };
    text.len() == 10 && text.bytes().enumerate().all(fits)
}

/// The date that these digits and signs are, if nobody would write arithmetic so.
pub(crate) fn unquoted(text: &str) -> Option<Date> {
    let mark = text.chars().find(|c| !c.is_ascii_digit())?;
    let fields = Vec::from_iter(text.split(mark));
    let is_padded = fields.iter().any(|field| field.starts_with('0'));
    let is_date = match fields[..] {
        [year, _, _] if year.len() == 4 => mark != '/' || is_padded || fields[2] == "31",
        [_, _, year] => year.len() == 4 && (mark != '/' || is_padded || text.len() == 10),
        _ => false,
    };
    let is_recent = |date: &Date| is_date && (1900..2100).contains(&date.0);
    readings(text).into_iter().flatten().find(is_recent)
}

/// A cell's runs of digits and of letters, without its time of day and its weekday.
fn fields(cell: &str) -> Vec<String> {
    let mut fields = Vec::<String>::new();
    let mut in_time = false;
    let symbols = Vec::from_iter(cell.to_lowercase().chars());
    let class = |c: &char| (c.is_ascii_digit(), c.is_alphabetic());
    let runs = Vec::from_iter(symbols.chunk_by(|a, b| class(a) == class(b)).map(String::from_iter));
    for (index, run) in runs.iter().enumerate() {
        let ahead = |steps: usize| runs.get(index + steps).map_or("", String::as_str);
        if !run.starts_with(char::is_alphanumeric) {
            // The seconds, their fraction and the zone's offset follow with no space.
            in_time &= !run.contains(' ');
        } else if run.len() <= 2 && run.starts_with(|c: char| c.is_ascii_digit()) {
            in_time |= (ahead(1) == ":" && ahead(2).len() == 2)
                || [ahead(1), ahead(2)].iter().any(|word| ["am", "pm"].contains(word))
                    && ahead(1).trim_matches([' ', 'a', 'p', 'm']).is_empty();
            fields.extend((!in_time).then(|| run.clone()));
        } else if !in_time && !FILLERS.split(' ').any(|word| word == run) {
            let is_zone = index > 0
                && runs[index - 1].ends_with([' ', '+', '-'])
                && fields.len() == 2
                && (runs[index - 1].contains('+') || run.starts_with('0'));
            fields.extend((named(WEEKDAYS, run).is_none() && !is_zone).then(|| run.clone()));
        }
    }
    // The name of a time zone may stand before the year.
    let is_zone =
        |word: &String| word.len() <= 4 && word.ends_with('t') && named(MONTHS, word).is_none();
    fields.retain(|word| !is_zone(word));
    fields
}

pub(crate) fn readings(cell: &str) -> Readings {
    let number = |word: &str| word.parse::<u32>().ok();
    let year = |word: &str| match (word.len(), number(word)?) {
        (2, short @ ..69) => Some(2000 + short),
        (2, short) => Some(1900 + short),
        (len, year) => (len == 4).then_some(year),
    };
    let date = |y: &str, m: &str, d: &str| {
        checked((year(y)?, named(MONTHS, m).or(number(m))?, number(d)?))
    };
    match &fields(cell)[..] {
        // A time may follow at once.
        [all, ..]
            if [8, 12, 14].contains(&all.len()) && all.bytes().all(|b| b.is_ascii_digit()) =>
        {
            [date(&all[..4], &all[4..6], &all[6..8]); 3]
        }
        [a, b, c, ..] if a.len() == 4 && year(a).is_some() => [date(a, b, c); 3],
        [a, b, c, ..] if named(MONTHS, a).is_some() => [date(c, a, b); 3],
        [a, b, c, ..] => {
            let day_first = date(c, b, a);
            let month_first = if number(b).is_some() { date(c, a, b) } else { day_first };
            let only = day_first.filter(|_| day_first == month_first);
            [day_first, month_first, if c.len() == 4 { only } else { date(a, b, c) }]
        }
        _ => [None; 3],
    }
}

/// Whether a cell would be a date if it had a year.
pub(crate) fn lacks_year(cell: &str) -> bool {
    matches!(&fields(cell)[..], [a, b] if readings(&format!("{a} {b} 2024")) != [None; 3])
}

#[test]
fn common_spellings_are_read() {
    let day = Some((2026, 1, 31));
    for cell in [
        "2026-01-31",
        "2026/1/31 09:00",
        "2026-01-31T09:00:00.5+01:00",
        "20260131",
        "20260131 093000",
        "20260131T093000Z",
        "31JAN2026",
        "31JAN2026:09:30:00",
        "January 31st, 2026",
        "Saturday, January 31, 2026 9 AM",
        "Sat Jan 31 09:30:00 CET 2026",
        "Sat Jan 31 09:30:00 +0000 2026",
        "9:30 pm 31 Jan 2026",
    ] {
        assert_eq!(readings(cell), [day; 3], "{cell}");
    }
    assert_eq!(readings("09:30 31.01.2026"), [day, None, None]);
    assert_eq!(readings("1/31/26"), [None, day, None]);
    assert_eq!(readings("26-Jan-31"), [Some((2031, 1, 26)), Some((2031, 1, 26)), day]);
    assert_eq!(readings("02/03/1999"), [Some((1999, 3, 2)), Some((1999, 2, 3)), None]);
    let others = ["2026-02-29", "soon", "é1234567", "", "15 Jan 09:30", "Jan 15 9:30 AM"];
    assert_eq!(others.map(readings), [[None; 3]; 6]);
    assert_eq!(others.map(lacks_year), [false, false, false, false, true, true]);
    let sums = ["2026-01-31", "31/01/2026", "2000/12/30", "2000-1500-3", "1/2/2000"];
    assert_eq!(sums.map(unquoted), [day, day, None, None, None]);
}
