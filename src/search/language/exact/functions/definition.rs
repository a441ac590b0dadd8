//! What a function must say of itself.

use crate::number::Value;
use crate::search::language::exact::interval::Interval;

pub(crate) struct Definition {
    pub name: &'static str,
    /// Its value. The crate `libm` gives the same bits on every machine, which the system's does not.
    pub value: fn(Value) -> Value,
    /// It is undefined for arguments below this.
    pub least_argument: f64,
    /// Replaces the ends of intervals by ends that enclose its values there. See [`each`].
    pub enclose: fn(&mut [f64], &mut [f64]),
}

/// The body of [`Definition::enclose`], given the enclosure on one interval with finite ends.
#[inline(always)]
pub(super) fn each(lows: &mut [f64], highs: &mut [f64], enclose: impl Fn(Interval) -> Interval) {
    for (low, high) in lows.iter_mut().zip(highs) {
        let argument = Interval { low: *low, high: *high };
        Interval { low: *low, high: *high } = enclose(argument).given(argument);
    }
}
