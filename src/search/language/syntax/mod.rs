//! An expression as it was written: `a + 2 * b` is a chain of `a` and the chain `2 * b`.
//!
//! The [`scanner`] reads the words, [`parse`] builds the tree, and [`mentions`] lists what it names.

pub(crate) mod mentions;
pub(crate) mod parse;
pub(crate) mod scanner;

use super::exact::functions::Function;
use super::exact::operators::{Binary, Comparison};
use crate::number::Decimal;

/// Operators of one precedence share a node, so the tree is only as deep as the text is nested.
#[derive(Clone, Debug)]
pub(crate) struct Expr {
    pub kind: Kind,
    /// Its byte offset in the text.
    pub at: usize,
}

#[derive(Clone, Debug)]
pub(crate) enum Kind {
    Number(Decimal),
    Text(String),
    Column(String),
    /// `A.teeth` or `place.limit`.
    Member(String, String),
    /// A matrix over the rows, and perhaps one over the places.
    Quad(String, Option<String>),
    Rank(Box<Expr>),
    Placing(Placing),
    Per(Per),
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

#[derive(Clone, Debug)]
pub(crate) struct Aggregate {
    pub reducer: Reducer,
    /// A row formula. `count` has none, and `distinct` a column or none.
    pub of: Option<Box<Expr>>,
    /// The conditions that a row must meet to take part.
    pub filters: Vec<Expr>,
}

/// `sum(EXPR per COLUMN)` and the like.
#[derive(Clone, Debug)]
pub(crate) struct Per {
    pub reducer: Reducer,
    pub of: Box<Expr>,
    pub column: String,
    /// The column's offset.
    pub at: usize,
}

/// What a row has only once it is placed. The names are of matrices.
#[derive(Clone, Debug)]
pub(crate) enum Placing {
    /// `column(place)`.
    Column,
    Running(Box<Expr>),
    Prev(Box<Expr>),
    Step(String),
    StepBack(String),
    Before(String),
}

impl Placing {
    /// What to say where it has no meaning.
    pub fn remedy(&self) -> &'static str {
        match self {
            Self::Column => {
                "column(place) needs named places, as in --places back,fly --minimize 'sum(column(place))'"
            }
            Self::Before(_) => {
                "before needs the rows in a line, as in --arrange line --maximize 'sum(before(m))'"
            }
            Self::Running(_) => {
                "running needs the rows in order, as in --arrange line --minimize 'sum(running(hours))'"
            }
            Self::Prev(_) => {
                "prev needs the rows in order, as in --arrange line --minimize 'count(colour != prev(colour))'"
            }
            Self::Step(_) | Self::StepBack(_) => {
                "step needs the rows in order, as in --arrange cycle --minimize 'sum(step(km))'"
            }
        }
    }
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

/// The expressions right inside one of this kind, by either kind of reference.
macro_rules! parts {
    ($kind:expr, $iter:ident, $($by:tt)+) => {{
        use Kind::*;
        match $kind {
            Placing(self::Placing::Running(only) | self::Placing::Prev(only)) => vec![$($by)+ **only],
            Negate(only) | Call(_, only) | Contains(only, _) | Not(only) | Rank(only) | Per(self::Per { of: only, .. }) => vec![$($by)+ **only],
            Number(_) | Text(_) | Column(_) | Member(..) | Quad(..) | Placing(_) | Fills { .. } => Vec::new(),
            Chain(first, rest) => [$($by)+ **first].into_iter().chain(rest.$iter().map(|link| $($by)+ link.2)).collect(),
            Compare(first, rest) => [$($by)+ **first].into_iter().chain(rest.$iter().map(|link| $($by)+ link.1)).collect(),
            In(first, rest) => [$($by)+ **first].into_iter().chain(rest).collect(),
            If(parts) => parts.$iter().collect(),
            Aggregate(self::Aggregate { of, filters, .. }) => of.$iter().map(|of| $($by)+ **of).chain(filters).collect(),
            All(parts) | Any(parts) => parts.$iter().collect(),
        }
    }};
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

    pub fn parts(&self) -> Vec<&Expr> {
        parts!(&self.kind, iter, &)
    }

    pub fn parts_mut(&mut self) -> Vec<&mut Expr> {
        parts!(&mut self.kind, iter_mut, &mut)
    }

    /// Visits itself and all that it holds.
    pub fn visit(&self, visit: &mut dyn FnMut(&Kind)) {
        visit(&self.kind);
        for part in self.parts() {
            part.visit(visit);
        }
    }
}
