//! The square root.

use super::definition::{Definition, each};
use crate::number::Value;
use crate::search::language::exact::interval::Interval;

pub(super) const SQRT: Definition = Definition {
    name: "sqrt",
    value: |x| Value::float(x.to_f64().sqrt()),
    least_argument: 0.0,
    enclose: |lows, highs| {
        each(lows, highs, |x| Interval::outward(x.low.sqrt(), x.high.sqrt()).nonnegative())
    },
};
