//! The user's text, made safe to show and easy to match.

use std::borrow::Cow;
use unicode_normalization::UnicodeNormalization;

/// Control characters, and those that break lines or reorder text.
fn steers_terminals(c: char) -> bool {
    c.is_control() || matches!(c, '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}')
}

/// `text` with every character that could steer a terminal written as an escape.
pub fn printable(text: &str) -> String {
    text.chars().fold(String::new(), |mut shown, c| {
        if steers_terminals(c) {
            shown.extend(c.escape_default())
        } else {
            shown.push(c)
        }
        shown
    })
}

/// `text` as a JSON string.
pub fn json_text(text: &str) -> String {
    let escape = |c: char| match c {
        '"' | '\\' => format!("\\{c}"),
        _ if printable(c.encode_utf8(&mut [0; 4])).len() > c.len_utf8() => {
            format!("\\u{:04x}", c as u32)
        }
        _ => c.to_string(),
    };
    let plain = text.bytes().all(|byte| (b' '..=b'~').contains(&byte) && !b"\"\\".contains(&byte));
    if plain {
        format!("\"{text}\"")
    } else {
        format!("\"{}\"", text.chars().map(escape).collect::<String>())
    }
}

/// `text` as a cell of CSV. One that a spreadsheet would run as a formula gets an apostrophe first.
pub fn csv_text(text: &str) -> String {
    let guard = if text.trim_start().starts_with(['=', '+', '-', '@']) { "'" } else { "" };
    let text = text.split('\n').map(printable).collect::<Vec<_>>().join("\n");
    if text.contains([',', ';', '"', '\n']) {
        format!("\"{guard}{}\"", text.replace('"', "\"\""))
    } else {
        format!("{guard}{text}")
    }
}

/// The user's text for a message: printable, in quotes, and cut short if it is long.
pub(crate) fn quoted(text: &str) -> String {
    let short: String = text.chars().take(60).collect();
    format!("\"{}{}\"", printable(&short), if short.len() < text.len() { "…" } else { "" })
}

/// Marks of direction and joining, which nothing shows.
pub(crate) fn is_invisible(c: char) -> bool {
    matches!(c, '\u{61c}' | '\u{200b}'..='\u{200f}' | '\u{202a}'..='\u{202e}' | '\u{2060}'..='\u{2069}' | '\u{feff}')
}

/// `text` as it looks: with its accents composed, and no invisible marks.
pub(crate) fn visible(text: &str) -> Cow<'_, str> {
    if text.is_ascii() {
        text.into()
    } else {
        text.chars().filter(|&c| !is_invisible(c)).nfc().collect()
    }
}

/// `text` without regard to case and spacing.
pub(crate) fn loose(text: &str) -> String {
    visible(text).split_whitespace().collect::<Vec<_>>().join(" ").to_lowercase()
}
