//! A search as the user states it.

use super::Layout;
use super::data::items::Items;
use super::data::source::{Column, Source};
use super::data::texts::Conventions;
use crate::error::{Result, ensure, error};
use crate::number::Decimal;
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
    /// The number of matches at each value of a statistic. Those where it is undefined are left out.
    Tally {
        /// An expression.
        statistic: String,
    },
    /// For each pair of values that no match dominates, the first match by the tie rule.
    Pareto {
        /// The results come best first by the first of these.
        objectives: [Objective; 2],
    },
}

/// An expression, and which way is better.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Objective {
    /// More is better.
    Maximize(String),
    /// Less is better.
    Minimize(String),
}

impl Goal {
    /// Its expressions, each with whether more is better.
    pub(crate) fn objectives(&self) -> Vec<(&str, bool)> {
        match self {
            Self::Maximize { objective, .. } | Self::Tally { statistic: objective } => {
                vec![(objective, true)]
            }
            Self::Minimize { objective, .. } => vec![(objective, false)],
            Self::Pareto { objectives } => {
                Vec::from_iter(objectives.iter().map(|objective| match objective {
                    Objective::Maximize(text) => (text.as_str(), true),
                    Objective::Minimize(text) => (text.as_str(), false),
                }))
            }
            Self::Count | Self::All { .. } => Vec::new(),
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
    pub layout: Layout,
    /// The units or the rows in an object, if that has been said.
    pub sizes: Option<(u64, u64)>,
    pub places: Items,
    /// The least and the most groups of a split, or else their sizes.
    pub groups: (u64, u64),
    pub group_sizes: Vec<u64>,
    pub min_each: Units,
    pub max_each: Units,
    pub tests: Vec<String>,
    pub only: Vec<String>,
    pub max_shared: Option<u64>,
    pub conventions: Conventions,
}

impl Default for Question {
    fn default() -> Self {
        Self {
            layout: Layout::Selection,
            sizes: None,
            places: Items::default(),
            groups: (0, u64::MAX),
            group_sizes: Vec::new(),
            min_each: Units::Each(0),
            max_each: Units::Each(1),
            tests: Vec::new(),
            only: Vec::new(),
            max_shared: None,
            conventions: Conventions::default(),
        }
    }
}

impl Question {
    /// The goal's expressions, and then the tests.
    pub(crate) fn texts<'a>(&'a self, goal: &'a Goal) -> Vec<&'a str> {
        let objectives = goal.objectives().into_iter().map(|(text, _)| text);
        objectives.chain(self.tests.iter().map(String::as_str)).collect()
    }

    /// By row: the least units, and how many more are allowed. Both are 0 unless it is `kept`.
    pub(crate) fn unit_bounds(
        &self,
        source: &dyn Source,
        kept: &[u32],
    ) -> Result<(Vec<u32>, Vec<u32>)> {
        let read = |units: &Units| match units {
            Units::Each(units) => Ok(vec![*units; kept.len()]),
            Units::Column(name) => {
                let Column { name, numbers } = source.numbers(name, kept)?;
                let whole = |(value, row): (Decimal, &u32)| {
                    let problem = || {
                        error!(
                            Invalid,
                            "row {}, column {}: a bound must be a whole number from 0 to {}",
                            row + 1,
                            quoted(&name),
                            u32::MAX
                        )
                    };
                    (value.exponent >= 0 && numbers.divisor == 1)
                        .then(|| value.in_units(0).to_u32())
                        .flatten()
                        .ok_or_else(problem)
                };
                numbers.cells.iter().copied().zip(kept).map(whole).collect::<Result<Vec<u32>>>()
            }
        };
        let mut minimums = vec![0; source.rows()];
        let mut caps = vec![0; source.rows()];
        for ((least, most), &row) in
            read(&self.min_each)?.into_iter().zip(read(&self.max_each)?).zip(kept)
        {
            ensure!(
                least <= most,
                Invalid,
                "row {}: min-each is {least}, but max-each is only {most}",
                row + 1
            );
            minimums[row as usize] = least;
            caps[row as usize] = most - least;
        }
        Ok((minimums, caps))
    }
}
