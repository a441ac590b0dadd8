//! The most bytes for each use in a search of selections.
//!
//! Look-ups, passes, point lists and a join keep their memory between turns. A table and a rewrite's own
//! search hold theirs for one turn, and never together. While a join or a table runs, the walk gives up its
//! look-ups.

use super::{Gain, Model};
use crate::search::goals::Answer;
use crate::search::plan::settings::Settings;

pub(crate) struct Shares {
    pub lookups: u64,
    /// For each of the two passes that deepen: its lists, or its own look-ups.
    pub pass: u64,
    pub point_lists: u64,
    pub table: f64,
    pub join: f64,
}

impl Settings {
    pub fn shares(&self, model: &Model) -> Shares {
        let eighths = |count: u64| self.memory / 8 * count;
        let plain = Shares {
            lookups: eighths(8),
            pass: 0,
            point_lists: 0,
            table: eighths(6) as f64,
            join: eighths(2) as f64,
        };
        // Each case but the last leaves half of the memory for a rewrite.
        match (model.outline.answer(), &model.gain) {
            (Answer::Best, Gain::Linear(_)) => {
                Shares { lookups: eighths(2), pass: eighths(1), table: eighths(4) as f64, ..plain }
            }
            (Answer::Front, _) => {
                Shares { lookups: eighths(2), point_lists: eighths(2), table: 0.0, ..plain }
            }
            _ if !model.is_linear() => Shares { lookups: eighths(4), ..plain },
            _ => plain,
        }
    }
}
