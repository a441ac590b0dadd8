//! Dates, as people write them in tables.

/// Year, month and day, which sort as dates do.
pub(crate) type Date = (u32, u32, u32);

const MONTHS: [&str; 12] = [
    "january",
    "february",
    "march",
    "april",
    "may",
    "june",
    "july",
    "august",
    "september",
    "october",
    "november",
    "december",
];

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

/// What a cell means if days come before months, and if they come after. A time is ignored.
pub(crate) fn readings(cell: &str) -> [Option<Date>; 2] {
    let lower = cell.to_lowercase();
    let mut words = lower.split(|c: char| !c.is_alphanumeric()).filter(|word| !word.is_empty());
    // A day may be followed by "th", or by the "t" and the hour of a time.
    let number = |word: &str| word.split(char::is_alphabetic).next()?.parse::<u32>().ok();
    let month = |word: &str| {
        let named = MONTHS.iter().position(|name| word.len() >= 3 && name.starts_with(word));
        named.map(|index| index as u32 + 1)
    };
    let year = |word: &str| match (word.len(), word.parse::<u32>().ok()?) {
        (2, short @ ..69) => Some(2000 + short),
        (2, short) => Some(1900 + short),
        (len, year) => (len == 4).then_some(year),
    };
    let date = |y, m: Option<u32>, d| checked((year(y)?, m?, number(d)?));
    match (words.next(), words.next(), words.next()) {
        (Some(all), None, _) if all.len() == 8 && all.is_ascii() => {
            [date(&all[..4], number(&all[4..6]), &all[6..]); 2]
        }
        (Some(a), Some(b), Some(c)) => match (month(a), month(b)) {
            (None, named) if a.len() == 4 && year(a).is_some() => {
                [date(a, named.or(number(b)), c); 2]
            }
            (None, None) => [date(c, number(b), a), date(c, number(a), b)],
            (None, named) => [date(c, named, a); 2],
            (named, _) => [date(c, named, b); 2],
        },
        _ => [None; 2],
    }
}

#[test]
fn common_spellings_are_read() {
    let day = Some((2026, 1, 31));
    for cell in [
        "2026-01-31",
        "2026/1/31 09:00",
        "2026-01-31T09:00:00Z",
        "20260131",
        "31-Jan-26",
        "January 31st, 2026",
    ] {
        assert_eq!(readings(cell), [day; 2], "{cell}");
    }
    assert_eq!((readings("31.01.2026"), readings("1/31/26")), ([day, None], [None, day]));
    assert_eq!(readings("02/03/1999"), [Some((1999, 3, 2)), Some((1999, 2, 3))]);
    assert_eq!(["2026-02-29", "soon", "é1234567", ""].map(readings), [[None; 2]; 4]);
}
