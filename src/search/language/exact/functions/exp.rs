//! The exponential.

use super::definition::{Definition, each};
use crate::number::Value;
use crate::search::language::exact::interval::Interval;

pub(super) const EXP: Definition = Definition {
    name: "exp",
    value: |x| match libm::exp(x.to_f64()) {
        f64::INFINITY if x.is_finite() => Value::two_to(x.to_f64() * std::f64::consts::LOG2_E),
        value => Value::float(value),
    },
    least_argument: f64::NEG_INFINITY,
    enclose: |lows, highs| each(lows, highs, enclose),
};

/// On a narrow interval, e^t ≤ 1 + 2t spares a second exponential.
fn enclose(x: Interval) -> Interval {
    let low = libm::exp(x.low);
    let t = x.high - x.low;
    Interval::outward(low, if t < 1e-9 { low + 2.0 * t * low } else { libm::exp(x.high) })
}
