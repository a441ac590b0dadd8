//! The choices that change a search's speed and never its result.

use crate::search::model::{Aim, Gain, Model};
use serde::{Deserialize, Serialize};

/// Users set the first three. Tests make the others small, so that small problems reach every path.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub(crate) struct Settings {
    pub prune: bool,
    pub simd: bool,
    /// The most bytes in look-up tables and tables over sums.
    pub memory: u64,
    /// The effort, in about nanoseconds, that earns one entry of a look-up table.
    pub effort_per_entry: u64,
    /// The fewest entries for which a look-up table is built.
    pub smallest_lookup: usize,
    /// A batch of look-ups starts at most this many items before the table's.
    pub batch_reach: usize,
    /// Longer lists of tails are not swept: they repay the walker's time, and its bounds.
    pub longest_swept: usize,
    /// The most children that one sweep settles.
    pub most_swept: usize,
    /// The most constraints that the kernel scans. Any others are followed sparsely.
    pub most_scanned: usize,
    /// The most bytes in the tables of tails that are scanned.
    pub tail_bytes: usize,
    /// The fewest in a first, smaller stage of them.
    pub first_tail_bytes: usize,
    /// The most limits for which the simplex method is used, if nearly all are groups.
    pub most_pivoted: usize,
    /// The fewest cells of a table that are worth a worker of their own.
    pub smallest_stripe: usize,
    /// Whether to solve the linear relaxation at every node.
    pub relax_nodes: bool,
    /// The effort of the first turns in the race. With 0, every shortcut is tried however small the problem.
    pub first_turn: u64,
    /// The place in their list of one shortcut, which then runs with only the swaps, and well ahead of the walk.
    pub only_shortcut: Option<usize>,
    /// The bits of the largest space whose tree is not shaped by its groups and its formulas.
    pub most_plain_bits: u64,
    /// The effort that a shard spends before it starts to scout.
    pub scouting_delay: u64,
    /// The bits of the largest space whose shards are dealt by exact counts.
    pub most_counted_bits: u64,
    /// The most bytes of matches in the checkpoint itself.
    pub most_recent: usize,
    /// The walk's effort at which the search stops, finished or not.
    pub most_effort: u64,
}

impl Default for Settings {
    fn default() -> Self {
        Self {
            prune: true,
            simd: true,
            memory: 1 << 30,
            effort_per_entry: 20,
            smallest_lookup: 1 << 14,
            batch_reach: 8,
            longest_swept: 4096,
            most_swept: 512,
            most_scanned: 48,
            tail_bytes: 24 << 20,
            first_tail_bytes: 32 << 10,
            most_pivoted: 200,
            smallest_stripe: 1 << 16,
            relax_nodes: false,
            first_turn: 300_000,
            only_shortcut: None,
            most_plain_bits: 30,
            scouting_delay: 200_000_000,
            most_counted_bits: 48,
            most_recent: 4 << 20,
            most_effort: u64::MAX,
        }
    }
}

/// The most bytes for each use. Those that can be in use together add up to no more than the memory:
/// the walk lends its look-ups' share to a join, or to a table that will finish the search.
pub(crate) struct Shares {
    pub lookups: u64,
    /// For each of the two passes that deepen: its lists, or its own look-ups.
    pub pass: u64,
    pub table: f64,
    pub join: f64,
}

impl Settings {
    /// Whether each shortcut should run at once, however small the problem.
    pub fn is_forced(&self) -> bool {
        self.first_turn == 0
    }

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
}
