//! Errors and warnings.

use enumerant::{Error, ErrorKind, Result};
use std::fmt::Display;
use std::io::Write;

/// Writes a line to standard error. Nothing can be done if that fails.
pub fn note(message: impl Display) {
    let mut text = message.to_string();
    // On a terminal the first line wraps at words. Any others point into an expression.
    if let Some((_, width)) = console::Term::stderr().size_checked() {
        let end = text.find('\n').unwrap_or(text.len());
        let options = textwrap::Options::new(width.into())
            .break_words(false)
            .word_splitter(textwrap::WordSplitter::NoHyphenation);
        text = textwrap::fill(&text[..end], options) + &text[end..];
    }
    let _ = writeln!(std::io::stderr(), "{text}");
}

pub fn warn(message: impl Display) {
    note(format_args!("warning: {message}"));
}

pub fn invalid(message: impl Display) -> Error {
    Error::new(ErrorKind::Invalid, message.to_string())
}

/// Refuses the user's input unless `condition` holds.
pub fn require(condition: bool, message: impl Display) -> Result<()> {
    if condition { Ok(()) } else { Err(invalid(message)) }
}

/// For what the system would not do.
pub fn cannot(action: impl Display, cause: impl Display) -> Error {
    Error::new(ErrorKind::Io, format!("cannot {action}: {cause}"))
}
