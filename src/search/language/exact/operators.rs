//! The operators, and their exact values.

use crate::number::Value;
use serde::{Deserialize, Serialize};
use std::cmp::Ordering;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub(crate) enum Binary {
    Add,
    Subtract,
    Multiply,
    Divide,
    Power,
    Min,
    Max,
    Remainder,
    /// The left side, to as many decimal places as the right says.
    Round,
    /// These three leave out an operand that is undefined.
    AddDefined,
    MinDefined,
    MaxDefined,
}

impl Binary {
    /// `Add`, `Min` or `Max` as it joins the results of `per`.
    pub fn skipping(self) -> Self {
        match self {
            Self::Min => Self::MinDefined,
            Self::Max => Self::MaxDefined,
            _ => Self::AddDefined,
        }
    }

    /// The operator that is the same on defined values.
    pub fn plain(self) -> Self {
        match self {
            Self::AddDefined => Self::Add,
            Self::MinDefined => Self::Min,
            Self::MaxDefined => Self::Max,
            other => other,
        }
    }

    pub fn apply(self, left: Value, right: Value) -> Value {
        match self {
            Self::AddDefined | Self::MinDefined | Self::MaxDefined => {
                match (left.is_defined(), right.is_defined()) {
                    (true, true) => self.plain().apply(left, right),
                    (true, false) => left,
                    _ => right,
                }
            }
            Self::Add => left.plus(right),
            Self::Subtract => left.plus(right.negated()),
            Self::Multiply => left.times(right),
            Self::Divide => left.over(right),
            Self::Power => left.power(right),
            Self::Min => left.extreme(right, Ordering::Less),
            Self::Max => left.extreme(right, Ordering::Greater),
            Self::Remainder => left.remainder(right),
            Self::Round => left.round(right),
        }
    }
}

/// The orderings of its two sides that a comparison accepts.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub(crate) struct Comparison {
    pub less: bool,
    pub equal: bool,
    pub greater: bool,
}

impl Comparison {
    pub const EQUAL: Self = Self { less: false, equal: true, greater: false };
    pub const GREATER: Self = Self { less: false, equal: false, greater: true };
    pub const AT_MOST: Self = Self { less: true, equal: true, greater: false };

    /// What holds of two defined values when this does not.
    pub fn complement(self) -> Self {
        Self { less: !self.less, equal: !self.equal, greater: !self.greater }
    }

    /// The same with its sides exchanged.
    pub fn mirrored(self) -> Self {
        Self { less: self.greater, greater: self.less, ..self }
    }

    pub fn accepts(self, order: Ordering) -> bool {
        [self.less, self.equal, self.greater][(order as i8 + 1) as usize]
    }

    /// False if either side is undefined, even for `!=`.
    pub fn holds(self, left: &Value, right: &Value) -> bool {
        left.compare(right).is_some_and(|order| self.accepts(order))
    }
}
