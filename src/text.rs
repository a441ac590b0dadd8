//! The user's text, made safe to show and easy to match.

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

/// The user's text for a message: printable, in quotes, and cut short if it is long.
pub(crate) fn quoted(text: &str) -> String {
    let short: String = text.chars().take(60).collect();
    format!("\"{}{}\"", printable(&short), if short.len() < text.len() { "…" } else { "" })
}

/// `text` without regard to case and spacing.
pub(crate) fn loose(text: &str) -> String {
    text.split_whitespace().collect::<Vec<_>>().join(" ").to_lowercase()
}
