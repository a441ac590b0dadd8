//! What a match must beat to matter, as one worker knows it.

use super::keeper::Entry;
use crate::engine::top::Cutoff;
use crate::search::model::inequalities::Inequalities;

/// A copy of the cutoff: the last of the best k so far. It may be out of date, which only prunes less.
pub(crate) struct Incumbent {
    pub entry: Option<Entry>,
    version: u64,
    /// An `f64` that is less than its gain.
    pub floor: f64,
    /// By inequality: the least sum of words of a match that reaches its gain, and of one that beats it.
    pub to_reach: Vec<i64>,
    pub to_beat: Vec<i64>,
}

impl Incumbent {
    pub fn new(entry: Option<Entry>, version: u64, inequalities: &Inequalities) -> Self {
        let gain = entry.as_ref().map(|entry| &entry.gain);
        // The nearest `f64` may be above the gain, but the one before it is not.
        let floor = gain.map_or(f64::NEG_INFINITY, |gain| gain.to_f64().next_down());
        let [to_reach, to_beat] = [false, true].map(|beat| inequalities.thresholds(gain, beat));
        Self { entry, version, floor, to_reach, to_beat }
    }

    #[inline]
    pub fn refresh(&mut self, cutoff: &Cutoff<Entry>, inequalities: &Inequalities) {
        let version = cutoff.version();
        if version != self.version {
            *self = Self::new(cutoff.get(), version, inequalities);
        }
    }

    #[inline]
    pub fn thresholds(&self, must_beat: bool) -> &[i64] {
        if must_beat { &self.to_beat } else { &self.to_reach }
    }
}
