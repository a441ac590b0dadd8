//! A front in `f64`, for ruling things out.

use super::Entry;
use crate::search::language::exact::interval::Interval;

/// Each point's gains, rounded down. The first gains fall, and the second ones rise.
#[derive(Default)]
pub(crate) struct Staircase(Vec<(f64, f64)>);

impl Staircase {
    pub(super) fn new<'a>(front: impl Iterator<Item = &'a Entry>) -> Self {
        let point = |entry: &Entry| {
            Some((Interval::around(&entry.gain).low, Interval::around(entry.second.as_ref()?).low))
        };
        Self(
            front
                .filter_map(point)
                .filter(|point| !point.0.is_nan() && !point.1.is_nan())
                .collect(),
        )
    }

    /// Whether some point dominates every pair of gains that are at most these. NaN is unknown.
    #[inline]
    pub fn dominates(&self, first: f64, second: f64) -> bool {
        let rival = self.0[..self.0.partition_point(|point| point.0 >= first)].last();
        rival.is_some_and(|&(a, b)| a >= first && b >= second && (a > first || b > second))
    }
}
