//! The user's text, made short for a message and easy to match.

use crate::escape::printable;
use std::borrow::Cow;
use unicode_normalization::UnicodeNormalization;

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
