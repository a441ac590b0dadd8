//! The words, numbers and symbols of an expression, and errors that point at them.

use crate::error::{Error, Result, ensure, error};
use crate::escape::printable;
use crate::search::language::data::dates;
use crate::search::language::exact::operators::Comparison;
use crate::text::quoted;

const MAX_LENGTH: usize = 20_000;

/// Adds the text to an error's message, with a caret under the place.
pub(crate) fn point_at(text: &str, offset: usize, error: Error) -> Error {
    const CONTEXT: usize = 60;
    let skipped = text[..offset].chars().count().saturating_sub(CONTEXT);
    let before = printable(&text[..offset].chars().skip(skipped).collect::<String>());
    let after = printable(&text[offset..].chars().take(CONTEXT).collect::<String>());
    let indent = " ".repeat(before.chars().count());
    Error::new(error.kind(), format!("{error}\n  {before}{after}\n  {indent}^"))
}

fn is_word(symbol: char) -> bool {
    symbol.is_alphanumeric()
        || symbol == '_'
        || unicode_normalization::char::is_combining_mark(symbol)
}

#[derive(Clone, Copy)]
pub(super) struct Scanner<'a> {
    pub text: &'a str,
    /// Always at a token or at the end.
    pub at: usize,
}

impl<'a> Scanner<'a> {
    pub fn new(text: &'a str) -> Result<Self> {
        ensure!(
            text.len() <= MAX_LENGTH,
            TooLarge,
            "an expression is past the limit of {MAX_LENGTH} bytes"
        );
        let mut scanner = Self { text, at: 0 };
        scanner.take(0);
        Ok(scanner)
    }

    pub fn rest(&self) -> &'a str {
        &self.text[self.at..]
    }

    fn take(&mut self, bytes: usize) -> &'a str {
        let (taken, rest) = self.rest().split_at(bytes);
        self.at = self.text.len() - rest.trim_start().len();
        taken
    }

    pub fn eat(&mut self, symbol: &str) -> bool {
        self.rest().starts_with(symbol) && !self.take(symbol.len()).is_empty()
    }

    pub fn expected(&self, what: &str) -> Error {
        let found = match self.rest().chars().next() {
            None => "the end".to_owned(),
            Some(',') => {
                "\",\" (a number takes no separators, and \".\" is its decimal mark)".to_owned()
            }
            Some(symbol) if symbol.is_alphabetic() => {
                "a name (put a name with spaces in `backquotes`)".to_owned()
            }
            Some(symbol) => quoted(&symbol.to_string()),
        };
        point_at(self.text, self.at, error!(Invalid, "expected {what}, but found {found}"))
    }

    pub fn expect(&mut self, symbol: &str) -> Result<()> {
        if self.eat(symbol) { Ok(()) } else { Err(self.expected(&quoted(symbol))) }
    }

    pub fn finish(&self, what: &str) -> Result<()> {
        if self.rest().is_empty() { Ok(()) } else { Err(self.expected(what)) }
    }

    pub fn comparison(&mut self) -> Option<Comparison> {
        let symbol =
            ["<=", ">=", "==", "!=", "<", ">", "="].into_iter().find(|symbol| self.eat(symbol))?;
        let less = symbol.starts_with(['<', '!']);
        let greater = symbol.starts_with(['>', '!']);
        Some(Comparison { less, equal: symbol.ends_with('=') && symbol != "!=", greater })
    }

    /// Takes this word, in any case.
    pub fn keyword(&mut self, word: &str) -> bool {
        let found = self.rest().split(|symbol| !is_word(symbol)).next().unwrap_or("");
        found.eq_ignore_ascii_case(word) && !self.take(word.len()).is_empty()
    }

    /// Takes this word if an operand follows it. Otherwise it is the name of a column.
    pub fn prefix(&mut self, word: &str) -> bool {
        let mut ahead = *self;
        let found =
            ahead.keyword(word) && ahead.rest().starts_with(|c| is_word(c) || "(`'\".".contains(c));
        *self = if found { ahead } else { *self };
        found
    }

    pub fn quoted_text(&mut self) -> Result<String> {
        match self.rest().chars().next() {
            Some(mark @ ('"' | '\'')) => self.enclosed(mark),
            _ => Err(self.expected("text in quotes")),
        }
    }

    /// Refuses a date or a percentage, either of which would pass for arithmetic.
    pub fn number(&mut self) -> Result<&'a str> {
        let mistake = |advice: String| point_at(self.text, self.at, error!(Invalid, "{advice}"));
        let word = self.rest().split(|c: char| !c.is_ascii_digit() && !"-/.".contains(c)).next();
        if let Some((year, month, day)) = word.and_then(dates::unquoted) {
            let date = format!("\"{year:04}-{month:02}-{day:02}\"");
            return Err(mistake(format!("a date goes in quotes, with its year first: {date}")));
        }
        let bytes = self.rest().as_bytes();
        let continues = |i: usize| match bytes[i] {
            b'+' | b'-' => bytes[i - 1].eq_ignore_ascii_case(&b'e'),
            byte => byte.is_ascii_alphanumeric() || byte == b'.',
        };
        let len = (1..bytes.len()).find(|&i| !continues(i)).unwrap_or(bytes.len());
        let (number, after) = self.rest().split_at(len);
        let is_divisor =
            |text: &str| text.trim_start().starts_with(|c| is_word(c) || "(`.".contains(c));
        if after.strip_prefix('%').is_some_and(|next| !is_divisor(next)) {
            return Err(mistake(format!(
                "% is a remainder; for a percentage write {number} / 100"
            )));
        }
        Ok(self.take(len))
    }

    pub fn name(&mut self, what: &str) -> Result<String> {
        if self.rest().starts_with('`') {
            return self.enclosed('`');
        }
        match self.rest().find(|symbol| !is_word(symbol)).unwrap_or(self.rest().len()) {
            0 => Err(self.expected(what)),
            len => Ok(self.take(len).to_owned()),
        }
    }

    /// Text between two `mark`s, in which a doubled mark stands for one.
    fn enclosed(&mut self, mark: char) -> Result<String> {
        let mut text = String::new();
        let mut symbols = self.rest().char_indices().skip(1).peekable();
        while let Some((offset, symbol)) = symbols.next() {
            if symbol == mark && symbols.next_if(|&(_, next)| next == mark).is_none() {
                self.take(offset + 1);
                return Ok(text);
            }
            text.push(symbol);
        }
        Err(point_at(self.text, self.at, error!(Invalid, "this {mark} is never closed")))
    }
}
