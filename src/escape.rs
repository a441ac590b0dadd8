//! The user's text, escaped so that it stays text on a terminal, in JSON and in CSV.
//!
//! The command compiles this file too, so that none of it need be public.

/// Control characters, and those that break lines or reorder text.
fn steers_terminals(c: char) -> bool {
    c.is_control() || matches!(c, '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}')
}

/// `text` with every character that could steer a terminal written as an escape.
pub(crate) fn printable(text: &str) -> String {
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
pub(crate) fn json_text(text: &str) -> String {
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
pub(crate) fn csv_text(text: &str) -> String {
    let guard = if text.trim_start().starts_with(['=', '+', '-', '@']) { "'" } else { "" };
    let text = text.split('\n').map(printable).collect::<Vec<_>>().join("\n");
    if text.contains([',', ';', '"', '\n']) {
        format!("\"{guard}{}\"", text.replace('"', "\"\""))
    } else {
        format!("{guard}{text}")
    }
}

/// `text` as the content of an SVG element.
#[allow(dead_code, reason = "the command's plots are escaped by the crate that draws them")]
pub(crate) fn svg_text(text: &str) -> String {
    let text = printable(text).replace(['\u{fffe}', '\u{ffff}'], "\u{fffd}");
    text.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;")
}
