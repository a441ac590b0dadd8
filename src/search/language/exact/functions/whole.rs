//! Rounding down and up, which are exact.

use super::definition::{Definition, each};
use crate::number::Value;
use crate::search::language::exact::interval::Interval;

pub(super) const FLOOR: Definition = Definition {
    name: "floor",
    value: Value::floor,
    least_argument: f64::NEG_INFINITY,
    enclose: |lows, highs| {
        each(lows, highs, |x| Interval { low: x.low.floor(), high: x.high.floor() })
    },
};

pub(super) const CEIL: Definition = Definition {
    name: "ceil",
    value: |x| x.negated().floor().negated(),
    least_argument: f64::NEG_INFINITY,
    enclose: |lows, highs| {
        each(lows, highs, |x| Interval { low: x.low.ceil(), high: x.high.ceil() })
    },
};
