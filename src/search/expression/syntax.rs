//! An expression as it was written.

use super::functions::Function;
use super::operators::{Binary, Comparison};
use crate::number::Decimal;

/// Operators of one precedence share a node, so the tree is only as deep as the text is nested.
#[derive(Debug)]
pub(crate) struct Expr {
    pub kind: Kind,
    /// Its byte offset in the text.
    pub at: usize,
}

#[derive(Debug)]
pub(crate) enum Kind {
    Number(Decimal),
    Text(String),
    Column(String),
    Quad(String),
    Negate(Box<Expr>),
    Call(Function, Box<Expr>),
    /// A first operand, then each operator with its offset and its right operand.
    Chain(Box<Expr>, Vec<(Binary, usize, Expr)>),
    If(Box<[Expr; 3]>),
    Aggregate(Aggregate),

    Compare(Box<Expr>, Vec<(Comparison, Expr)>),
    In(Box<Expr>, Vec<Expr>),
    Contains(Box<Expr>, String),
    Not(Box<Expr>),
    All(Vec<Expr>),
    Any(Vec<Expr>),
    Fills {
        column: String,
        slots: String,
    },
}

#[derive(Debug)]
pub(crate) struct Aggregate {
    pub reducer: Reducer,
    /// A row formula. `count` has none, and `distinct` a column or none.
    pub of: Option<Box<Expr>>,
    /// The conditions that a row must meet to take part.
    pub filters: Vec<Expr>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Reducer {
    Sum,
    Count,
    Mean,
    Product,
    Min,
    Max,
    Distinct,
    Total,
}

pub(crate) struct Test {
    pub condition: Expr,
    /// The column after `per`, and its offset.
    pub per: Option<(String, usize)>,
}

impl Expr {
    /// Whether it is true or false, and not a number.
    pub fn is_condition(&self) -> bool {
        use Kind::*;
        matches!(
            self.kind,
            Compare(..) | In(..) | Contains(..) | Not(_) | All(_) | Any(_) | Fills { .. }
        )
    }

    /// Visits itself and all that it holds.
    pub fn visit(&self, visit: &mut dyn FnMut(&Kind)) {
        use Kind::*;
        visit(&self.kind);
        let parts: Vec<&Expr> = match &self.kind {
            Number(_) | Text(_) | Column(_) | Quad(_) | Fills { .. } => Vec::new(),
            Negate(only) | Call(_, only) | Contains(only, _) | Not(only) => vec![only],
            Chain(first, rest) => {
                [&**first].into_iter().chain(rest.iter().map(|link| &link.2)).collect()
            }
            Compare(first, rest) => {
                [&**first].into_iter().chain(rest.iter().map(|link| &link.1)).collect()
            }
            In(first, rest) => [&**first].into_iter().chain(rest).collect(),
            If(parts) => parts.iter().collect(),
            Aggregate(aggregate) => {
                aggregate.of.as_deref().into_iter().chain(&aggregate.filters).collect()
            }
            All(parts) | Any(parts) => parts.iter().collect(),
        };
        parts.into_iter().for_each(|part| part.visit(visit));
    }
}
