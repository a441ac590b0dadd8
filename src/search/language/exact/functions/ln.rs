//! The natural logarithm.

use super::definition::{Definition, each};
use crate::number::Value;
use crate::search::language::exact::interval::Interval;

pub(super) const LN: Definition = Definition {
    name: "ln",
    value: |x| Value::float(libm::log(x.to_f64())),
    least_argument: 0.0,
    enclose: |lows, highs| each(lows, highs, enclose),
};

/// On a narrow interval, ln(1 + t) ≤ t spares a second logarithm. Doubling t covers its rounding.
fn enclose(x: Interval) -> Interval {
    let low = libm::log(x.low);
    let t = (x.high - x.low) / x.low;
    let high =
        if t < 1e-9 { Interval::outward(low, low).high + 2.0 * t } else { libm::log(x.high) };
    Interval::outward(low, high)
}
