//! Reads an expression or a test into postfix form.

use super::functions::Function;
use super::operators::{Binary, Comparison};
use crate::error::{Error, ErrorKind, Result, ensure, error};
use crate::search::Decimal;
use crate::text::{printable, quoted};

const MAX_LENGTH: usize = 20_000;
const MAX_NESTING: usize = 100;

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Token {
    Number(Decimal),
    Column(String),
    Count,
    /// `count(column = "text")`, or with `!=`.
    Group {
        column: String,
        text: String,
        equal: bool,
    },
    Quad(String),
    Negate,
    Call(Function),
    Binary(Binary),
}

/// Tokens in postfix order, each with its byte offset in the text.
pub(crate) type Postfix = Vec<(Token, usize)>;

/// Adds the text to an error's message, with a caret under the place.
pub(crate) fn point_at(text: &str, offset: usize, error: Error) -> Error {
    const CONTEXT: usize = 60;
    let skipped = text[..offset].chars().count().saturating_sub(CONTEXT);
    let before = printable(&text[..offset].chars().skip(skipped).collect::<String>());
    let after = printable(&text[offset..].chars().take(CONTEXT).collect::<String>());
    let indent = " ".repeat(before.chars().count());
    Error::new(error.kind(), format!("{error}\n  {before}{after}\n  {indent}^"))
}

pub(crate) fn expression(text: &str) -> Result<Postfix> {
    let mut parser = Parser::new(text)?;
    let postfix = parser.side()?;
    parser.finish("an operator").map(|()| postfix)
}

/// A chain of comparisons: its sides, and the comparisons between them.
pub(crate) fn test(text: &str) -> Result<(Vec<Postfix>, Vec<Comparison>)> {
    let mut parser = Parser::new(text)?;
    let (mut sides, mut comparisons) = (vec![parser.side()?], Vec::new());
    while let Some(comparison) = parser.comparison() {
        comparisons.push(comparison);
        sides.push(parser.side()?);
    }
    if comparisons.is_empty() {
        return Err(parser.expected("a comparison: <= < >= > == or !="));
    }
    parser.finish("an operator or a comparison").map(|()| (sides, comparisons))
}

/// The columns that an expression or a test names, as far as it can be read.
pub fn columns_in(text: &str) -> Vec<String> {
    let sides = test(text).map(|(sides, _)| sides.concat()).or_else(|_| expression(text));
    let column = |(token, _)| match token {
        Token::Column(column) | Token::Group { column, .. } => Some(column),
        _ => None,
    };
    sides.unwrap_or_default().into_iter().filter_map(column).collect()
}

struct Parser<'a> {
    text: &'a str,
    /// Always at a token or at the end.
    at: usize,
    depth: usize,
    output: Postfix,
}

impl<'a> Parser<'a> {
    fn new(text: &'a str) -> Result<Self> {
        ensure!(
            text.len() <= MAX_LENGTH,
            TooLarge,
            "an expression is past the limit of {MAX_LENGTH} bytes"
        );
        let mut parser = Self { text, at: 0, depth: 0, output: Vec::new() };
        parser.take(0);
        Ok(parser)
    }

    fn rest(&self) -> &'a str {
        &self.text[self.at..]
    }

    fn take(&mut self, bytes: usize) -> &'a str {
        let (taken, rest) = self.rest().split_at(bytes);
        self.at = self.text.len() - rest.trim_start().len();
        taken
    }

    fn eat(&mut self, symbol: &str) -> bool {
        self.rest().starts_with(symbol) && !self.take(symbol.len()).is_empty()
    }

    fn expected(&self, what: &str) -> Error {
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

    fn expect(&mut self, symbol: &str) -> Result<()> {
        if self.eat(symbol) { Ok(()) } else { Err(self.expected(&quoted(symbol))) }
    }

    fn finish(&self, what: &str) -> Result<()> {
        if self.rest().is_empty() { Ok(()) } else { Err(self.expected(what)) }
    }

    fn comparison(&mut self) -> Option<Comparison> {
        let symbol =
            ["<=", ">=", "==", "!=", "<", ">", "="].into_iter().find(|symbol| self.eat(symbol))?;
        let (less, greater) = (symbol.starts_with(['<', '!']), symbol.starts_with(['>', '!']));
        Some(Comparison { less, equal: symbol.ends_with('=') && symbol != "!=", greater })
    }

    fn side(&mut self) -> Result<Postfix> {
        self.sum().map(|()| std::mem::take(&mut self.output))
    }

    fn sum(&mut self) -> Result<()> {
        self.chain([("+", Binary::Add), ("-", Binary::Subtract)], Self::product)
    }

    fn product(&mut self) -> Result<()> {
        self.chain([("*", Binary::Multiply), ("/", Binary::Divide)], Self::signed)
    }

    fn chain(
        &mut self,
        operators: [(&str, Binary); 2],
        operand: fn(&mut Self) -> Result<()>,
    ) -> Result<()> {
        operand(self)?;
        loop {
            let at = self.at;
            let Some((_, operator)) = operators.into_iter().find(|(symbol, _)| self.eat(symbol))
            else {
                return Ok(());
            };
            operand(self)?;
            self.output.push((Token::Binary(operator), at));
        }
    }

    /// All recursion passes through here. `-x^2` is −(x²), and `^` groups to the right.
    fn signed(&mut self) -> Result<()> {
        let at = self.at;
        if self.depth > MAX_NESTING {
            let message = format!("the expression is nested past the limit of {MAX_NESTING}");
            return Err(point_at(self.text, at, Error::new(ErrorKind::TooLarge, message)));
        }
        self.depth += 1;
        if self.eat("-") {
            self.signed()?;
            self.output.push((Token::Negate, at));
        } else if self.eat("+") {
            self.signed()?;
        } else {
            self.operand()?;
            let at = self.at;
            if self.eat("^") {
                self.signed()?;
                self.output.push((Token::Binary(Binary::Power), at));
            }
        }
        self.depth -= 1;
        Ok(())
    }

    fn operand(&mut self) -> Result<()> {
        let at = self.at;
        if self.eat("(") {
            return self.sum().and_then(|()| self.expect(")"));
        }
        let token = if self.rest().starts_with(|c: char| c.is_ascii_digit() || c == '.') {
            Token::Number(self.number().parse().map_err(|error| point_at(self.text, at, error))?)
        } else {
            let name = self.name("a number, a column or \"(\"")?;
            if self.eat("(") { self.call(&name, at)? } else { Token::Column(name) }
        };
        self.output.push((token, at));
        Ok(())
    }

    fn number(&mut self) -> &'a str {
        let bytes = self.rest().as_bytes();
        let continues = |i: usize| match bytes[i] {
            b'+' | b'-' => bytes[i - 1].eq_ignore_ascii_case(&b'e'),
            byte => byte.is_ascii_alphanumeric() || byte == b'.',
        };
        self.take((1..bytes.len()).find(|&i| !continues(i)).unwrap_or(bytes.len()))
    }

    fn name(&mut self, what: &str) -> Result<String> {
        if self.rest().starts_with('`') {
            return self.enclosed('`');
        }
        match self
            .rest()
            .find(|c: char| !c.is_alphanumeric() && c != '_')
            .unwrap_or(self.rest().len())
        {
            0 => Err(self.expected(what)),
            len => Ok(self.take(len).to_owned()),
        }
    }

    /// Text between two `mark`s, in which a doubled mark stands for one.
    fn enclosed(&mut self, mark: char) -> Result<String> {
        let (mut text, mut symbols) =
            (String::new(), self.rest().char_indices().skip(1).peekable());
        while let Some((offset, symbol)) = symbols.next() {
            if symbol == mark && symbols.next_if(|&(_, next)| next == mark).is_none() {
                self.take(offset + 1);
                return Ok(text);
            }
            text.push(symbol);
        }
        Err(point_at(self.text, self.at, error!(Invalid, "this {mark} is never closed")))
    }

    /// The rest of a call, after its "(".
    fn call(&mut self, function: &str, at: usize) -> Result<Token> {
        let token = match function.to_lowercase().as_str() {
            "count" if self.rest().starts_with(')') => Token::Count,
            "count" => self.group()?,
            "quad" => Token::Quad(self.name("the name of a matrix")?),
            "min" => self.arguments(Binary::Min, at)?,
            "max" => self.arguments(Binary::Max, at)?,
            name => {
                let unknown = || {
                    let known = Function::names().collect::<Vec<_>>().join(", ");
                    let known = format!(
                        "count, quad, {known}, min and max (a bare column is already a sum)"
                    );
                    point_at(
                        self.text,
                        at,
                        error!(
                            Invalid,
                            "no function is named {}; there are {known}",
                            quoted(function)
                        ),
                    )
                };
                let function = Function::named(name).ok_or_else(unknown)?;
                self.sum().map(|()| Token::Call(function))?
            }
        };
        self.expect(")").map(|()| token)
    }

    /// Two or more arguments, joined by `operator`.
    fn arguments(&mut self, operator: Binary, at: usize) -> Result<Token> {
        self.sum()?;
        self.expect(",")?;
        self.sum()?;
        while self.eat(",") {
            self.output.push((Token::Binary(operator), at));
            self.sum()?;
        }
        Ok(Token::Binary(operator))
    }

    fn group(&mut self) -> Result<Token> {
        let column = self.name("a column or \")\"")?;
        let equal = !self.eat("!=");
        if equal && !self.eat("==") {
            self.expect("=")?;
        }
        match self.rest().chars().next() {
            Some(mark @ ('"' | '\'')) => {
                Ok(Token::Group { column, text: self.enclosed(mark)?, equal })
            }
            _ => Err(self.expected("text in quotes")),
        }
    }
}
