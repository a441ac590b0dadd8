//! The absolute value, which is exact.

use super::definition::{Definition, each};
use crate::number::Value;
use crate::search::language::exact::interval::Interval;

pub(super) const ABS: Definition = Definition {
    name: "abs",
    value: |x| if x < Value::whole(0) { x.negated() } else { x },
    least_argument: f64::NEG_INFINITY,
    enclose: |lows, highs| each(lows, highs, Interval::abs),
};
