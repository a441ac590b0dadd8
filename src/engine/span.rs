//! A job's work is a line of places, and a span is a stretch of that line.

use crate::error::{Result, ensure};
use serde::{Deserialize, Serialize};

/// A place: the keys of the children that lead from the root of a tree to a node. Places are in
/// depth-first order. The chunks of a family are the children of a root, so theirs have one key.
pub(crate) type Path = Vec<u64>;

/// One past every key.
pub(crate) const END: u64 = u64::MAX;

/// The places from `from` up to but not including `to`.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub(crate) struct Span {
    pub from: Path,
    pub to: Path,
}

impl Span {
    pub fn whole_tree() -> Vec<Self> {
        vec![Self { from: Vec::new(), to: vec![END] }]
    }

    /// Whether it could have come from cutting a tree. A checksum only catches accidents.
    pub fn is_sound(&self) -> bool {
        let sound = |path: &Path| path.iter().rev().skip(1).all(|&key| key < END);
        sound(&self.from) && sound(&self.to) && self.from < self.to
    }
}

/// Sorts spans, and joins those that touch.
pub(super) fn joined(mut spans: Vec<Span>) -> Vec<Span> {
    spans.sort_unstable();
    spans.dedup_by(|next, kept| {
        let touch = kept.to == next.from;
        if touch {
            kept.to = std::mem::take(&mut next.to);
        }
        touch
    });
    spans
}

/// The error for a run that left `remaining` undone.
pub(crate) fn finished(remaining: &[Span]) -> Result<()> {
    whole(((), remaining.is_empty()))
}

/// A result, if its run was complete.
pub(super) fn whole<T>((result, complete): (T, bool)) -> Result<T> {
    ensure!(complete, Cancelled, "the run was cancelled");
    Ok(result)
}

/// What deals a place to a shard. Saved shards depend on it.
pub(crate) fn hash(path: impl IntoIterator<Item = u64>) -> u64 {
    path.into_iter().fold(0, |hash, key| mix(hash ^ key))
}

/// One round of the SplitMix64 generator.
fn mix(state: u64) -> u64 {
    let z = state.wrapping_add(0x9e37_79b9_7f4a_7c15);
    let z = (z ^ (z >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
    let z = (z ^ (z >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb);
    z ^ (z >> 31)
}
