//! What a match must beat to matter, as one worker knows it.
//!
//! A subtree that can only tie with the incumbent still matters if it is earlier by the tie rule. So each
//! threshold comes in two forms: to reach the incumbent's gain, and to beat it.

use super::enclosure::Target;
use crate::engine::top::Cutoff;
use crate::search::goals::Entry;
use crate::search::goals::staircase::Staircase;
use crate::search::language::exact::interval::Interval;
use crate::search::selections::model::tree::inequalities::Inequalities;
use std::sync::Arc;

/// A copy of the cutoff: the last of the best k so far. It may be out of date, which only prunes less.
pub(crate) struct Incumbent {
    pub entry: Option<Entry>,
    pub version: u64,
    /// An `f64` that is less than its gain.
    pub floor: f64,
    /// One that is at most its gain, or NaN.
    pub at_most: f64,
    /// Whether no sum could be in a window that beats it.
    pub is_unbeatable: bool,
    /// By inequality: the least sum of words of a match that reaches its gain, and of one that beats it.
    pub to_reach: Vec<i64>,
    pub to_beat: Vec<i64>,
    /// In a search for a front, this takes the place of all that.
    pub front: Option<Arc<Staircase>>,
}

impl Incumbent {
    pub fn new(entry: Option<Entry>, version: u64, inequalities: &Inequalities) -> Self {
        let gain = entry.as_ref().map(|entry| &entry.gain);
        // The nearest `f64` may be above the gain, but the one before it is not.
        let floor = gain.map_or(f64::NEG_INFINITY, |gain| gain.to_f64().next_down());
        let [to_reach, to_beat] = [false, true].map(|beat| inequalities.thresholds(gain, beat));
        let at_most = gain.map_or(f64::NAN, |gain| Interval::around(gain).low);
        let is_shut =
            |&(a, b): &(usize, usize)| to_beat[a] + to_beat[b] > 2 * inequalities.all[a].rounding;
        let is_unbeatable = gain.is_some() && inequalities.opposites.iter().any(is_shut);
        Self { entry, version, floor, at_most, is_unbeatable, to_reach, to_beat, front: None }
    }

    #[inline]
    pub fn refresh(&mut self, cutoff: &Cutoff<Entry>, inequalities: &Inequalities) {
        let version = cutoff.version();
        if version != self.version {
            *self = Self::new(cutoff.get(), version, inequalities);
        }
    }

    #[inline]
    pub fn target(&self) -> Target<'_> {
        Target { floor: self.floor, to_beat: None, front: self.front.as_deref() }
    }

    #[inline]
    pub fn thresholds(&self, must_beat: bool) -> &[i64] {
        if must_beat { &self.to_beat } else { &self.to_reach }
    }
}
