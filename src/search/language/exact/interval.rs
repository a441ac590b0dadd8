//! Interval arithmetic in `f64`, for one selection or for many side by side.
//!
//! Invariant: if neither end of an interval is NaN, the value is defined and lies between them.
//!
//! Each operation works on the ends, and then moves each end outward by 2^−50 of its size and by
//! the least normal number. Rounding to nearest errs by 2^−53 of the size, or by less than that
//! number on underflow. So the margin covers the few roundings on the way to an end, a library
//! function's last place, and the rounding of a value that is itself an `f64`. An operand with an
//! infinite or NaN end gives NaN ends, which settle nothing.

use super::operators::{Binary, Comparison};
use crate::number::Value;

const MARGIN: f64 = 4.0 * f64::EPSILON;

#[derive(Clone, Copy, Debug, serde::Serialize, serde::Deserialize)]
pub(crate) struct Interval {
    pub low: f64,
    pub high: f64,
}

/// These two are one instruction, which `f64::min` and `f64::max` are not.
#[inline(always)]
pub(crate) fn lesser(a: f64, b: f64) -> f64 {
    if a < b { a } else { b }
}

#[inline(always)]
pub(crate) fn greater(a: f64, b: f64) -> f64 {
    if a > b { a } else { b }
}

impl Interval {
    pub const UNKNOWN: Self = Self { low: f64::NAN, high: f64::NAN };

    pub fn point(value: f64) -> Self {
        Self { low: value, high: value }
    }

    pub fn around(value: &Value) -> Self {
        let near = value.to_f64();
        if Value::float(near) == *value {
            Self { low: near, high: near }
        } else {
            Self::outward(near, near)
        }
    }

    /// From ends that have been rounded.
    #[inline(always)]
    pub fn outward(low: f64, high: f64) -> Self {
        let margin = |end: f64| end.abs() * MARGIN + f64::MIN_POSITIVE;
        Self { low: low - margin(low), high: high + margin(high) }
    }

    /// Itself if the operand's ends are finite, and else unknown. Zero times infinity is NaN.
    #[inline(always)]
    pub fn given(self, operand: Self) -> Self {
        let zero = (operand.low + operand.high) * 0.0;
        Self { low: self.low + zero, high: self.high + zero }
    }

    #[inline(always)]
    fn is_known(self) -> bool {
        self.low <= self.high
    }

    #[inline(always)]
    pub fn is_zero(self) -> bool {
        (self.low == 0.0) & (self.high == 0.0)
    }

    #[inline(always)]
    fn hull([a, b, c, d]: [f64; 4]) -> Self {
        Self::outward(lesser(lesser(a, b), lesser(c, d)), greater(greater(a, b), greater(c, d)))
    }

    #[inline(always)]
    fn negated(self) -> Self {
        Self { low: -self.high, high: -self.low }
    }

    #[inline(always)]
    pub fn abs(self) -> Self {
        let low = greater(greater(self.low, -self.high), 0.0);
        Self { low, high: greater(self.high, -self.low) }.given(self)
    }

    /// For a value that is known not to be negative. An unknown end stays so.
    #[inline(always)]
    pub fn nonnegative(self) -> Self {
        Self { low: greater(0.0, self.low), ..self }
    }

    #[inline(always)]
    pub fn plus(self, other: Self) -> Self {
        Self::outward(self.low + other.low, self.high + other.high).given(self).given(other)
    }

    #[inline(always)]
    pub fn times(self, other: Self) -> Self {
        let Self { low: a, high: b } = self;
        let Self { low: c, high: d } = other;
        Self::hull([a * c, a * d, b * c, b * d]).given(self).given(other)
    }

    #[inline(always)]
    fn over(self, other: Self) -> Self {
        let signed = |x: Self| (x.low > 0.0) | (x.high < 0.0);
        let quotient = self.times(Self::outward(1.0 / other.high, 1.0 / other.low)).given(other);
        let infinity = self.low * f64::INFINITY;
        if other.is_zero() & signed(self) & self.is_known() {
            Self { low: infinity, high: infinity }
        } else if signed(other) {
            quotient
        } else {
            Self::UNKNOWN
        }
    }

    fn remainder(self, divisor: Self) -> Self {
        let is_whole = |x: Self| x.low == x.high && x.low.fract() == 0.0 && x.low.abs() < 1e15;
        if is_whole(self) && is_whole(divisor) && !divisor.is_zero() {
            return Self::point((self.low % divisor.low + divisor.low) % divisor.low);
        }
        // An `f64` counts as its shortest decimal, which is not quite itself.
        let [a, b] = [self, divisor].map(|x| Self::outward(x.low, x.high));
        let Self { low, high } = a.over(b);
        if low.floor() == high.floor() {
            a.plus(b.times(Self::point(-low.floor())))
        } else {
            Self { low: lesser(b.low, 0.0), high: greater(b.high, 0.0) }.given(Self { low, high })
        }
    }

    fn round(self, places: Self) -> Self {
        if places.low != places.high || places.low.fract() != 0.0 || places.low.abs() > 22.0 {
            return Self::UNKNOWN;
        }
        let scale = libm::exp10(places.low);
        let Self { low, high } =
            Self::outward(self.low, self.high).times(Self::outward(scale, scale));
        let units = Self { low: low.round(), high: high.round() };
        if places.low == 0.0 { units } else { units.over(Self::outward(scale, scale)) }
    }

    /// A power of a positive base is monotone in each argument, so its extremes are at the corners.
    pub fn power(self, exponent: Self) -> Self {
        let Self { low: a, high: b } = self;
        let Self { low: c, high: d } = exponent;
        let (first, second) = (libm::pow(a, c), libm::pow(b, c));
        let others = if c == d { (first, second) } else { (libm::pow(a, d), libm::pow(b, d)) };
        // Rounding moves the base and the exponent to `f64`s that are still within their intervals.
        let hull = Self::hull([first, second, others.0, others.1]).given(self).given(exponent);
        if a > 0.0 || (a == 0.0 && c > 0.0) { hull } else { Self::UNKNOWN }
    }
}

/// An interval for each of `N` selections, `N` at most 64.
#[derive(Clone, Debug)]
#[repr(align(64))]
pub(crate) struct Intervals<const N: usize> {
    pub low: [f64; N],
    pub high: [f64; N],
    /// A bit for each selection whose value is surely undefined. Its ends mean nothing.
    pub undefined: u64,
}

/// What is known of a test on several selections, a bit for each.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Truth {
    pub surely: u64,
    pub possibly: u64,
}

impl Truth {
    pub const TRUE: Self = Self { surely: u64::MAX, possibly: u64::MAX };

    #[inline(always)]
    pub fn and(self, other: Self) -> Self {
        Self { surely: self.surely & other.surely, possibly: self.possibly & other.possibly }
    }

    #[inline(always)]
    pub fn not(self) -> Self {
        Self { surely: !self.possibly, possibly: !self.surely }
    }
}

impl From<Interval> for Intervals<1> {
    fn from(Interval { low, high }: Interval) -> Self {
        Self { low: [low], high: [high], undefined: 0 }
    }
}

impl<const N: usize> Intervals<N> {
    pub const UNKNOWN: Self = Self { low: [f64::NAN; N], high: [f64::NAN; N], undefined: 0 };

    #[inline(always)]
    pub fn get(&self, lane: usize) -> Interval {
        Interval { low: self.low[lane], high: self.high[lane] }
    }

    #[inline(always)]
    pub fn fill(&mut self, interval: impl Fn(usize, Interval) -> Interval) {
        for lane in 0..N {
            let Interval { low, high } = interval(lane, self.get(lane));
            self.low[lane] = low;
            self.high[lane] = high;
        }
    }

    #[inline(always)]
    pub fn mask(&self, test: impl Fn(usize, Interval) -> bool) -> u64 {
        let mut mask = 0;
        for lane in 0..N {
            mask |= u64::from(test(lane, self.get(lane))) << lane;
        }
        mask
    }

    #[inline(always)]
    pub fn negate(&mut self) {
        self.fill(
            #[inline(always)]
            |_, x| x.negated(),
        );
    }

    /// To a power of 1 or more.
    #[inline(always)]
    pub fn raise(&mut self, power: u32) {
        if power.is_multiple_of(2) {
            self.fill(
                #[inline(always)]
                |_, x| x.abs(),
            );
        }
        let base = self.clone();
        (1..power).for_each(
            #[inline(always)]
            |_| {
                self.fill(
                    #[inline(always)]
                    |lane, x| x.times(base.get(lane)),
                )
            },
        );
        if power.is_multiple_of(2) {
            self.fill(
                #[inline(always)]
                |_, x| x.nonnegative(),
            );
        }
    }

    #[inline(always)]
    pub fn combine(&mut self, operator: Binary, right: &Self) {
        macro_rules! each {
            (|$a:ident, $b:ident| $result:expr) => {
                self.fill(
                    #[inline(always)]
                    |lane, $a| {
                        let $b = right.get(lane);
                        $result
                    },
                )
            };
        }
        let ends = |pick: fn(f64, f64) -> f64, a: Interval, b: Interval| {
            Interval { low: pick(a.low, b.low), high: pick(a.high, b.high) }.given(a).given(b)
        };
        if operator != operator.plain() {
            return self.combine_defined(operator.plain(), right);
        }
        self.undefined |= right.undefined;
        match operator {
            Binary::AddDefined | Binary::MinDefined | Binary::MaxDefined => {}
            Binary::Add => each!(|a, b| a.plus(b)),
            Binary::Subtract => each!(|a, b| a.plus(b.negated())),
            Binary::Multiply => each!(|a, b| a.times(b)),
            Binary::Min => each!(|a, b| ends(lesser, a, b)),
            Binary::Max => each!(|a, b| ends(greater, a, b)),
            Binary::Divide => {
                self.undefined |= self.mask(
                    #[inline(always)]
                    |lane, a| a.is_zero() & right.get(lane).is_zero(),
                );
                each!(|a, b| a.over(b));
            }
            Binary::Power => self.fill(|lane, a| a.power(right.get(lane))),
            Binary::Remainder => self.fill(|lane, a| a.remainder(right.get(lane))),
            Binary::Round => self.fill(|lane, a| a.round(right.get(lane))),
        }
    }

    #[inline(never)]
    fn combine_defined(&mut self, operator: Binary, right: &Self) {
        let left = self.clone();
        self.combine(operator, right);
        self.fill(|lane, both| match (left.undefined >> lane & 1, right.undefined >> lane & 1) {
            (0, 0) => both,
            (0, _) => left.get(lane),
            _ => right.get(lane),
        });
        self.undefined = left.undefined & right.undefined;
    }

    /// Becomes `otherwise` where the test fails, and either where that is not known.
    #[inline(always)]
    pub fn unless(&mut self, test: Truth, otherwise: &Self) {
        let doubtful = self.undefined | otherwise.undefined;
        self.fill(
            #[inline(always)]
            |lane, a| {
                let b = otherwise.get(lane);
                let bit = |mask: u64| mask >> lane & 1 == 1;
                match (bit(test.surely), bit(test.possibly), bit(doubtful)) {
                    (true, ..) => a,
                    (_, false, _) => b,
                    (.., true) => Interval::UNKNOWN,
                    _ => Interval { low: lesser(a.low, b.low), high: greater(a.high, b.high) }
                        .given(a)
                        .given(b),
                }
            },
        );
        self.undefined = (self.undefined | !test.possibly) & (otherwise.undefined | test.surely);
    }

    #[inline(always)]
    pub fn compare(&self, comparison: Comparison, right: &Self) -> Truth {
        macro_rules! known {
            (|$a:ident, $b:ident| $test:expr) => {
                self.mask(
                    #[inline(always)]
                    |lane, $a| {
                        let $b = right.get(lane);
                        $a.is_known() & $b.is_known() & $test
                    },
                )
            };
        }
        let less = !known!(|a, b| a.low >= b.high);
        let equal = !known!(|a, b| (a.high < b.low) | (a.low > b.high));
        let greater = !known!(|a, b| a.high <= b.low);
        let only = |wanted: bool, mask: u64| if wanted { mask } else { 0 };
        let may = |ways: Comparison| {
            only(ways.less, less) | only(ways.equal, equal) | only(ways.greater, greater)
        };
        let defined = !(self.undefined | right.undefined);
        Truth {
            surely: defined & !may(comparison.complement()),
            possibly: defined & may(comparison),
        }
    }
}
