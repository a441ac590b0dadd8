//! A search as the user states it.

use crate::error::{Result, error};
use crate::number::Decimal;
use crate::search::source::Source;
use crate::text::quoted;
use num_traits::ToPrimitive;

/// The least or the most units of each item.
#[derive(Clone, Debug)]
pub(crate) enum Bound {
    Each(u32),
    Column(String),
}

#[derive(Clone, Debug)]
pub(crate) struct Question {
    pub sizes: (u64, u64),
    pub min_each: Bound,
    pub max_each: Bound,
    pub tests: Vec<String>,
}

impl Default for Question {
    fn default() -> Self {
        Self {
            sizes: (0, u64::MAX),
            min_each: Bound::Each(0),
            max_each: Bound::Each(1),
            tests: Vec::new(),
        }
    }
}

/// By row: the least units, and how many more are allowed.
pub(super) fn unit_bounds(
    source: &dyn Source,
    question: &Question,
) -> Result<(Vec<u32>, Vec<u32>)> {
    let read = |bound: &Bound| match bound {
        Bound::Each(units) => Ok(vec![*units; source.rows()]),
        Bound::Column(name) => {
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
