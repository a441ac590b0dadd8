//! A search as the user states it.

use super::outline::Aim;
use crate::error::{Result, error};
use crate::number::Decimal;
use crate::search::source::Source;
use crate::text::quoted;
use num_traits::ToPrimitive;

/// What a search is for.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Goal {
    /// The matches with the greatest objective, best first. Of two that are equal, the first takes
    /// more of the earliest row in which they differ. An undefined value is never a result.
    Maximize {
        /// An expression.
        objective: String,
        /// How many to keep.
        top: u64,
    },
    /// The same for the least objective.
    Minimize {
        /// An expression.
        objective: String,
        /// How many to keep.
        top: u64,
    },
    /// The number of matches.
    Count,
    /// Every match, in an order that does not depend on the number of threads.
    All {
        /// Where to stop.
        limit: Option<u64>,
    },
}

impl Goal {
    pub(super) fn aim(&self) -> Aim {
        match *self {
            Self::Maximize { top, .. } => Aim::Best { top, maximize: true },
            Self::Minimize { top, .. } => Aim::Best { top, maximize: false },
            Self::Count => Aim::Count,
            Self::All { limit } => Aim::All { limit: limit.unwrap_or(u64::MAX) },
        }
    }
}

/// The least or the most units of each item.
#[derive(Clone, Debug)]
pub(crate) enum Units {
    Each(u32),
    Column(String),
}

#[derive(Clone, Debug)]
pub(crate) struct Question {
    pub sizes: (u64, u64),
    pub min_each: Units,
    pub max_each: Units,
    pub tests: Vec<String>,
}

impl Default for Question {
    fn default() -> Self {
        Self {
            sizes: (0, u64::MAX),
            min_each: Units::Each(0),
            max_each: Units::Each(1),
            tests: Vec::new(),
        }
    }
}

/// By row: the least units, and how many more are allowed.
pub(super) fn unit_bounds(
    source: &dyn Source,
    question: &Question,
) -> Result<(Vec<u32>, Vec<u32>)> {
    let read = |units: &Units| match units {
        Units::Each(units) => Ok(vec![*units; source.rows()]),
        Units::Column(name) => {
            let (name, values) = source.numbers(name)?;
            let whole = |(value, row): (Decimal, usize)| {
                (value.exponent >= 0).then(|| value.in_units(0).to_u32()).flatten().ok_or_else(
                    || {
                        let place = format!("row {row}, column {}", quoted(&name));
                        error!(
                            Invalid,
                            "{place}: a bound must be a whole number from 0 to {}",
                            u32::MAX
                        )
                    },
                )
            };
            values.into_iter().zip(1..).map(whole).collect()
        }
    };
    let (minimums, maximums): (Vec<u32>, Vec<u32>) =
        (read(&question.min_each)?, read(&question.max_each)?);
    let cap = |((least, most), row): ((&u32, u32), usize)| {
        let problem =
            || error!(Invalid, "row {row}: min-each is {least}, but max-each is only {most}");
        most.checked_sub(*least).ok_or_else(problem)
    };
    let caps = minimums.iter().zip(maximums).zip(1..).map(cap).collect::<Result<_>>()?;
    Ok((minimums, caps))
}
