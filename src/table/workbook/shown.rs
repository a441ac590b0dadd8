//! A workbook's cell as text.

use calamine::Data;

/// A number format without its texts in quotes, its colours and its later sections.
fn placeholders(format: &str) -> String {
    let unquoted: String = format.split('"').step_by(2).collect();
    let is_clock = |part: &&str| part.chars().all(|c| "hms".contains(c));
    let first = unquoted.split(';').next().unwrap_or("").to_lowercase();
    let parts = first.split(['[', ']']).enumerate();
    parts.filter(|(index, part)| index % 2 == 0 || is_clock(part)).map(|(_, part)| part).collect()
}

/// A time of so many days, with the fields that its format shows, and any others that are not 0.
fn clock(days: f64, format: &str) -> String {
    let millis = (days.abs() * 86_400_000.0).round() as u64;
    let (sign, minutes, seconds) =
        (if days < 0.0 { "-" } else { "" }, millis / 60_000, millis / 1000 % 60);
    let has_fraction = !millis.is_multiple_of(1000) || format.contains("s.0");
    let fraction = if has_fraction { format!(".{:03}", millis % 1000) } else { String::new() };
    match (format.contains('h'), format.contains('s')) {
        (true, false) if millis.is_multiple_of(60_000) => {
            format!("{sign}{}:{:02}", minutes / 60, minutes % 60)
        }
        (true, false) => {
            format!(
                "{}{sign}{}:{:02}:{seconds:02}{fraction}",
                super::HOURS,
                minutes / 60,
                minutes % 60
            )
        }
        (false, true) => format!("{sign}{minutes}:{seconds:02}{fraction}"),
        _ => format!("{sign}{}:{:02}:{seconds:02}{fraction}", minutes / 60, minutes % 60),
    }
}

/// The days in a duration such as `PT05H30M00S`.
fn days(iso: &str) -> Option<f64> {
    let (sign, mut rest) = iso.strip_prefix('-').map_or((1.0, iso), |rest| (-1.0, rest));
    let mut days = 0.0;
    for (letter, per_day) in [('D', 1.0), ('H', 24.0), ('M', 1440.0), ('S', 86_400.0)] {
        if let Some((count, after)) = rest.split_once(letter) {
            (days, rest) =
                (days + count.trim_start_matches(['P', 'T']).parse::<f64>().ok()? / per_day, after);
        }
    }
    Some(sign * days)
}

/// The time that a cell holds, in days, if it is a duration or a time of day.
pub(super) fn time(cell: &Data, format: &str) -> Option<f64> {
    match cell {
        Data::DurationIso(iso) => days(iso),
        Data::DateTime(date) => {
            let format = placeholders(format);
            let is_time = format.contains(':') && !format.contains(['y', 'd']);
            (date.is_duration() || is_time || date.as_f64() < 1.0).then(|| date.as_f64())
        }
        _ => None,
    }
}

/// `format` is its number format, or empty if that is not known.
pub(super) fn text(cell: &Data, format: &str) -> String {
    if let Some(days) = time(cell, format) {
        return clock(days, &placeholders(format));
    }
    match cell {
        // A spreadsheet keeps 15 digits of what is typed, and the rest of its `f64` is noise.
        Data::Float(number) if number.fract() != 0.0 => {
            let text = format!("{number:.14e}").parse().unwrap_or(*number).to_string();
            // Three decimals could be taken for a group of thousands.
            if text.find('.').is_some_and(|point| point + 4 == text.len()) {
                text + "0"
            } else {
                text
            }
        }
        Data::DateTime(date) => {
            let (year, month, day, hour, minute, second, _) = date.to_ymd_hms_milli();
            let time = format!(" {hour:02}:{minute:02}:{second:02}");
            format!("{year:04}-{month:02}-{day:02}{}", time.trim_end_matches(" 00:00:00"))
        }
        Data::Bool(truth) => truth.to_string().to_uppercase(),
        other => other.to_string(),
    }
}

/// The decimal places that a format shows of a number, if its text has more.
pub(super) fn fewer_places(number: &str, format: &str) -> Option<usize> {
    let (places, format) =
        (number.split_once('.')?.1.trim_end_matches('0').len(), placeholders(format));
    let shown = format.split_once('.').map_or(0, |parts| parts.1.matches(['0', '#', '?']).count());
    let shown = shown + 2 * usize::from(format.contains('%'));
    (format.contains('0') && !format.contains(['e', '/']) && shown < places).then_some(shown)
}
