//! Reads an expression or a test, by recursive descent.
//!
//! ```text
//! test        any [per COLUMN]
//! any         all {or all}
//! all         negation {and negation}
//! negation    {not} comparison
//! comparison  sum {COMPARISON sum} | sum [not] in (sum, …) | sum [not] contains TEXT
//! sum         product {(+ | -) product}
//! product     signed {(* | / | %) signed}
//! signed      {+ | -} operand [^ signed]
//! operand     NUMBER | TEXT | COLUMN | NAME.COLUMN | (any) | NAME(…)
//! ```
//!
//! No word is reserved. A keyword is one only where a column could not stand.

use super::scanner::{Scanner, point_at};
use super::{Aggregate, Expr, Kind, Per, Placing, Reducer, Test};
use crate::error::{Result, error};
use crate::search::language::exact::functions::Function;
use crate::search::language::exact::operators::{Binary, Comparison};
use crate::text::quoted;

const MAX_NESTING: usize = 100;

pub(crate) fn expression(text: &str) -> Result<Expr> {
    let mut parser = Parser { scanner: Scanner::new(text)?, depth: 0 };
    let expression = parser.any()?;
    parser.scanner.finish("an operator").map(|()| expression)
}

pub(crate) fn test(text: &str) -> Result<Test> {
    let mut parser = Parser { scanner: Scanner::new(text)?, depth: 0 };
    let condition = parser.any()?;
    let mut scanner = parser.scanner;
    if !condition.is_condition() {
        return Err(scanner.expected("a comparison: <= < >= > == or !="));
    }
    let per = scanner.keyword("per").then_some(scanner.at);
    let per = per.map(|at| scanner.name("a column").map(|column| (column, at))).transpose()?;
    scanner.finish("an operator or a comparison").map(|()| Test { condition, per })
}

struct Parser<'a> {
    scanner: Scanner<'a>,
    depth: usize,
}

type Rule<'a> = fn(&mut Parser<'a>) -> Result<Expr>;

impl<'a> Parser<'a> {
    /// All recursion passes through here.
    fn nested(&mut self, rule: Rule<'a>) -> Result<Expr> {
        if self.depth >= MAX_NESTING {
            let error =
                error!(TooLarge, "the expression is nested past the limit of {MAX_NESTING}");
            return Err(point_at(self.scanner.text, self.scanner.at, error));
        }
        self.depth += 1;
        rule(self).inspect(|_| self.depth -= 1)
    }

    fn any(&mut self) -> Result<Expr> {
        self.joined("or", Kind::Any, |parser| parser.joined("and", Kind::All, Self::negation))
    }

    fn joined(&mut self, word: &str, kind: fn(Vec<Expr>) -> Kind, part: Rule<'a>) -> Result<Expr> {
        let at = self.scanner.at;
        let mut parts = vec![part(self)?];
        while self.scanner.keyword(word) {
            parts.push(part(self)?);
        }
        Ok(if parts.len() == 1 { parts.remove(0) } else { Expr { kind: kind(parts), at } })
    }

    fn negation(&mut self) -> Result<Expr> {
        let at = self.scanner.at;
        if self.scanner.prefix("not") {
            return Ok(Expr { kind: Kind::Not(self.nested(Self::negation)?.into()), at });
        }
        let first = self.sum()?;
        self.comparison(first, at)
    }

    fn comparison(&mut self, first: Expr, at: usize) -> Result<Expr> {
        let negated = self.scanner.keyword("not");
        let kind = if self.scanner.keyword("in") {
            self.scanner.expect("(")?;
            let mut members = vec![self.nested(Self::sum)?];
            while self.scanner.eat(",") {
                members.push(self.nested(Self::sum)?);
            }
            self.scanner.expect(")").map(|()| Kind::In(first.into(), members))?
        } else if self.scanner.keyword("contains") {
            Kind::Contains(first.into(), self.scanner.quoted_text()?)
        } else if negated {
            return Err(self.scanner.expected("\"in\" or \"contains\""));
        } else {
            let mut rest = Vec::new();
            while let Some(comparison) = self.scanner.comparison() {
                rest.push((comparison, self.sum()?));
            }
            if rest.is_empty() {
                return Ok(first);
            }
            Kind::Compare(first.into(), rest)
        };
        Ok(Expr { kind: if negated { Kind::Not(Expr { kind, at }.into()) } else { kind }, at })
    }

    fn sum(&mut self) -> Result<Expr> {
        self.chain(&[("+", Binary::Add), ("-", Binary::Subtract)], |parser| {
            let operators =
                [("*", Binary::Multiply), ("/", Binary::Divide), ("%", Binary::Remainder)];
            parser.chain(&operators, Self::signed)
        })
    }

    fn chain(&mut self, operators: &[(&str, Binary)], operand: Rule<'a>) -> Result<Expr> {
        let first = operand(self)?;
        let mut rest = Vec::new();
        loop {
            let at = self.scanner.at;
            match operators.iter().find(|(symbol, _)| self.scanner.eat(symbol)) {
                Some(&(_, operator)) => rest.push((operator, at, operand(self)?)),
                None if rest.is_empty() => return Ok(first),
                None => return Ok(Expr { at: first.at, kind: Kind::Chain(first.into(), rest) }),
            }
        }
    }

    /// `-x^2` is −(x²), and `^` groups to the right.
    fn signed(&mut self) -> Result<Expr> {
        let at = self.scanner.at;
        if self.scanner.eat("-") {
            return Ok(Expr { kind: Kind::Negate(self.nested(Self::signed)?.into()), at });
        } else if self.scanner.eat("+") {
            return self.nested(Self::signed);
        }
        let base = self.operand()?;
        let caret = self.scanner.at;
        if !self.scanner.eat("^") {
            return Ok(base);
        }
        let power = (Binary::Power, caret, self.nested(Self::signed)?);
        Ok(Expr { kind: Kind::Chain(base.into(), vec![power]), at })
    }

    fn operand(&mut self) -> Result<Expr> {
        let Scanner { text, at } = self.scanner;
        let kind = match self.scanner.rest().chars().next() {
            Some('0'..='9' | '.') => Kind::Number(
                self.scanner.number()?.parse().map_err(|error| point_at(text, at, error))?,
            ),
            Some('"' | '\'') => Kind::Text(self.scanner.quoted_text()?),
            _ if self.scanner.eat("(") => {
                let inner = self.nested(Self::any)?;
                return self.scanner.expect(")").map(|()| inner);
            }
            _ => {
                let name = self.scanner.name("a number, a column or \"(\"")?;
                if self.scanner.eat("(") {
                    let call = self.call(&name, at)?;
                    self.scanner.expect(")").map(|()| call)?
                } else if self.scanner.eat(".") {
                    Kind::Member(name, self.scanner.name("a column")?)
                } else {
                    Kind::Column(name)
                }
            }
        };
        Ok(Expr { kind, at })
    }

    /// What is between the brackets of a call.
    fn call(&mut self, name: &str, at: usize) -> Result<Kind> {
        let reducer = match name.to_lowercase().as_str() {
            "sum" => Reducer::Sum,
            "count" => Reducer::Count,
            "mean" => Reducer::Mean,
            "product" => Reducer::Product,
            "min" => Reducer::Min,
            "max" => Reducer::Max,
            "distinct" => Reducer::Distinct,
            "total" => Reducer::Total,
            "quad" => {
                let flow = self.matrix()?;
                return Ok(Kind::Quad(
                    flow,
                    self.scanner.eat(",").then(|| self.matrix()).transpose()?,
                ));
            }
            "rank" => return Ok(Kind::Rank(self.nested(Self::any)?.into())),
            "running" => {
                return Ok(Kind::Placing(Placing::Running(self.nested(Self::any)?.into())));
            }
            "prev" => return Ok(Kind::Placing(Placing::Prev(self.nested(Self::any)?.into()))),
            "step" => return self.matrix().map(|name| Kind::Placing(Placing::Step(name))),
            "step_back" => return self.matrix().map(|name| Kind::Placing(Placing::StepBack(name))),
            "before" => return self.matrix().map(|name| Kind::Placing(Placing::Before(name))),
            "column" if self.scanner.keyword("place") => return Ok(Kind::Placing(Placing::Column)),
            "column" => return Err(self.scanner.expected("the word place, as in column(place)")),
            "if" => {
                return Ok(Kind::If(
                    [self.argument(",")?, self.argument(",")?, self.nested(Self::any)?].into(),
                ));
            }
            "round" => {
                let value = self.nested(Self::any)?;
                let places = match self.scanner.eat(",") {
                    true => self.nested(Self::any)?,
                    false => Expr { kind: Kind::Number(0.into()), at },
                };
                return Ok(Kind::Chain(value.into(), vec![(Binary::Round, at, places)]));
            }
            "fills" => {
                let column = self.scanner.name("a column")?;
                self.scanner.expect(",")?;
                return Ok(Kind::Fills { column, slots: self.scanner.quoted_text()? });
            }
            lower => {
                let Some(function) = Function::named(lower) else {
                    let known = Function::names().collect::<Vec<_>>().join(", ");
                    let known = format!(
                        "sum, count, mean, product, min, max, distinct, total, quad, {known}, round, rank, if and fills; and for placed rows column, running, prev, step, step_back and before"
                    );
                    let error =
                        error!(Invalid, "no function is named {}; there are {known}", quoted(name));
                    return Err(point_at(self.scanner.text, at, error));
                };
                return Ok(Kind::Call(function, self.nested(Self::any)?.into()));
            }
        };
        self.aggregate(reducer, at)
    }

    fn matrix(&mut self) -> Result<String> {
        self.scanner.name("the name of a matrix")
    }

    fn argument(&mut self, end: &str) -> Result<Expr> {
        let argument = self.nested(Self::any)?;
        self.scanner.expect(end).map(|()| argument)
    }

    fn aggregate(&mut self, reducer: Reducer, at: usize) -> Result<Kind> {
        let is_bare = matches!(reducer, Reducer::Count | Reducer::Distinct)
            && (self.scanner.rest().starts_with(')') || { self.scanner }.prefix("where"));
        let first = match (reducer == Reducer::Count).then(|| self.column_with_text()).flatten() {
            None if !is_bare => Some(self.nested(Self::any)?),
            first => first,
        };
        let mut filters = Vec::new();
        let mut rest = Vec::new();
        while matches!(reducer, Reducer::Min | Reducer::Max) && self.scanner.eat(",") {
            let operator = if reducer == Reducer::Min { Binary::Min } else { Binary::Max };
            rest.push((operator, at, self.nested(Self::any)?));
        }
        let of = match first {
            Some(first) if !rest.is_empty() => return Ok(Kind::Chain(first.into(), rest)),
            Some(of)
                if matches!(
                    reducer,
                    Reducer::Sum | Reducer::Mean | Reducer::Min | Reducer::Max
                ) && self.scanner.keyword("per") =>
            {
                let at = self.scanner.at;
                return Ok(Kind::Per(Per {
                    reducer,
                    of: of.into(),
                    column: self.scanner.name("a column")?,
                    at,
                }));
            }
            Some(condition) if reducer == Reducer::Count => {
                filters.push(condition);
                None
            }
            first => first.map(Box::new),
        };
        if self.scanner.keyword("where") {
            filters.push(self.nested(Self::any)?);
        }
        if { self.scanner }.keyword("per") {
            let remedy = "per joins whole aggregates by sum, mean, min or max, as in max(sum(kg where fragile = 1) per team)";
            return Err(point_at(self.scanner.text, self.scanner.at, error!(Invalid, "{remedy}")));
        }
        Ok(Kind::Aggregate(Aggregate { reducer, of, filters }))
    }

    /// All of the argument in `count(2024 = "yes")`, where even a number names a column.
    fn column_with_text(&mut self) -> Option<Expr> {
        let mut ahead = self.scanner;
        let at = self.scanner.at;
        let column = Expr { kind: Kind::Column(ahead.name("").ok()?), at };
        let comparison =
            ahead.comparison().filter(|Comparison { less, greater, .. }| less == greater)?;
        let text = Expr { at: ahead.at, kind: Kind::Text(ahead.quoted_text().ok()?) };
        ahead.rest().starts_with(')').then(|| {
            self.scanner = ahead;
            Expr { kind: Kind::Compare(column.into(), vec![(comparison, text)]), at }
        })
    }
}
