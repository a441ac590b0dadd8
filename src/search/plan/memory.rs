//! The most bytes for each use. Those that can be in use together add up to no more than the memory:
//! the walk lends its look-ups' share to a join, or to a table that will finish the search.

use super::settings::Settings;
use crate::search::goals::Aim;
use crate::search::selections::model::{Gain, Model};

pub(crate) struct Shares {
    pub lookups: u64,
    /// For each of the two passes that deepen: its lists, or its own look-ups.
    pub pass: u64,
    pub table: f64,
    pub join: f64,
}

impl Settings {
    pub fn shares(&self, model: &Model) -> Shares {
        let eighths = match (model.outline.aim, &model.gain) {
            (Aim::Best { .. } | Aim::Varied { .. }, Gain::Linear(_)) => [2, 1, 4, 2],
            // The other half is for the search for each point.
            (Aim::Front { .. }, _) => [4, 0, 0, 2],
            _ => [8, 0, 6, 2],
        };
        let [lookups, pass, table, join] = eighths.map(|eighths| self.memory / 8 * eighths);
        Shares { lookups, pass, table: table as f64, join: join as f64 }
    }

    /// For a search that a rewrite makes. There may be many, so each is prepared in haste.
    pub fn for_part(&self, most_effort: u64) -> Self {
        let (tail_bytes, memory) = (self.tail_bytes / 64, self.memory / 2);
        Self { tail_bytes, memory, most_effort, ordering_effort: 5e5, ..*self }
    }
}
