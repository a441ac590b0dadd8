//! The choices that change a search's speed and never its result. *Effort* is counted work, in about
//! the nanoseconds of a quiet machine.

use serde::{Deserialize, Serialize};
use std::sync::LazyLock;

/// 1 GiB, or half of a control group's limit if that is less.
static USUAL_MEMORY: LazyLock<u64> =
    LazyLock::new(|| (crate::memory::limit().unwrap_or(u64::MAX) / 2).min(1 << 30));

/// Users set the first three. Tests make the others small, so that small problems reach every path.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub(crate) struct Settings {
    pub prune: bool,
    pub simd: bool,
    /// The most bytes in look-up tables and tables over sums.
    pub memory: u64,
    /// A bit for each of the planner's methods that is not to be used.
    pub left_out: u64,

    // The ledger
    /// Each one's effort in the first round: a small question is over before a shortcut has cost much.
    pub first_turn: u64,
    /// The walk's effort for each unit of a shortcut's. Which will win is not known, so they are equal.
    pub walk_share: u64,
    /// A shortcut that may come to nothing gets at most this share of what a full scan would take.
    pub allowance: f64,
    /// The walk's effort at which the search stops, finished or not.
    pub most_effort: u64,
    /// The effort that a shard spends before it starts to scout. A short one has no use for that.
    pub scouting_delay: u64,

    // Meeting in the middle
    /// The effort that earns one entry of a look-up table: about what it costs to sort it in.
    pub effort_per_entry: u64,
    /// The fewest entries for which a look-up table is built. Fewer are scanned as quickly.
    pub smallest_lookup: usize,
    /// A batch of look-ups starts at most this many items before the table's, which gives it a few hundred heads.
    pub batch_reach: usize,

    // The scan
    /// Longer lists of tails are not swept: they repay the walker's time, and its bounds.
    pub longest_swept: usize,
    /// The most children that one sweep settles, so that a stop is noticed.
    pub most_swept: usize,
    /// The most bytes in the tables of tails: about a last-level cache.
    pub tail_bytes: usize,
    /// The fewest in a first, smaller stage of them: about a first-level cache.
    pub first_tail_bytes: usize,

    /// The most objects that a placed search scans under one node: enough to repay the node, and to fill
    /// a few vectors.
    pub most_tails: usize,

    // Prices and tables
    /// The most limits for the simplex method, whose tableau is dense, if nearly all are groups.
    pub most_pivoted: usize,
    /// Whether to solve the linear relaxation at every node. Only a pass of deepening does.
    pub relax_nodes: bool,
    /// Deepening tries prices for one size after the effort of preparing this many passes.
    pub sizing_patience: u64,
    /// It starts again with them if they divide the gap by this, since that throws its work away.
    pub sizing_gain: f64,
    /// The fewest cells of a table that repay a worker's wait at the barrier.
    pub smallest_stripe: usize,
    /// Whether more workers than there are cores may meet at a barrier. They would sleep at every meeting.
    pub oversubscribes: bool,
    /// The effort of one of the tasks into which a table is cut: enough to repay handing it to a worker.
    pub task_effort: u64,

    // Frozen: saved shards depend on these five.
    /// The most constraints that the kernel scans. It pays for each at every tail, so others are followed sparsely.
    pub most_scanned: usize,
    /// The fewest subtrees that are dealt to each shard.
    pub parcels: u32,
    /// The most effort on ordering the rows for a gain that is not linear.
    pub ordering_effort: f64,
    /// The bits of the largest space whose tree is not shaped by its groups and its formulas.
    pub most_plain_bits: u64,
    /// The bits of the largest space whose shards are dealt by exact counts.
    pub most_counted_bits: u64,

    /// The most bytes of matches in the checkpoint itself, which is written whole at each save.
    pub most_recent: usize,
}

impl Settings {
    /// For a search inside a search. There may be many, so each is prepared in haste.
    pub fn for_part(&self, most_effort: u64) -> Self {
        Self {
            tail_bytes: self.tail_bytes / 64,
            memory: self.memory / 2,
            most_effort,
            ordering_effort: 5e5,
            ..*self
        }
    }
}

impl Default for Settings {
    fn default() -> Self {
        Self {
            prune: true,
            simd: true,
            memory: *USUAL_MEMORY,
            left_out: 0,
            first_turn: 300_000,
            walk_share: 1,
            allowance: 1.0 / 32.0,
            most_effort: u64::MAX,
            scouting_delay: 200_000_000,
            effort_per_entry: 20,
            smallest_lookup: 1 << 14,
            batch_reach: 8,
            longest_swept: 4096,
            most_swept: 512,
            most_scanned: 48,
            tail_bytes: 24 << 20,
            first_tail_bytes: 32 << 10,
            most_tails: 256,
            most_pivoted: 200,
            relax_nodes: false,
            sizing_patience: 16,
            sizing_gain: 2.0,
            smallest_stripe: 1 << 16,
            oversubscribes: false,
            task_effort: 300_000,
            parcels: 4096,
            ordering_effort: 2e7,
            most_plain_bits: 30,
            most_counted_bits: 48,
            most_recent: 4 << 20,
        }
    }
}
