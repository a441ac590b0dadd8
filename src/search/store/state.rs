//! Where a search stands.

use super::journal::Journal;
use crate::engine::checkpoint::Hash;
use crate::engine::span::Span;
use crate::error::{Result, ensure};
use crate::number::Value;
use crate::search::goals::Entry;
use crate::search::model::{Aim, Model, Outline, fits};
use crate::search::walk::prepared::Course;
use num_bigint::{BigInt, BigUint};
use std::sync::Arc;

/// Invariant: the counts, the entries and the journal cover all of the shard but `remaining`.
#[derive(Debug)]
pub(crate) struct State {
    pub outline: Arc<Outline>,
    pub course: Course,
    /// Empty when the search is finished.
    pub remaining: Vec<Span>,
    pub evaluated: u128,
    pub matches: BigUint,
    /// Best first.
    pub kept: Vec<Entry>,
    pub(super) journal: Journal,
    pub(super) loose_fingerprint: Hash,
    /// Whether a part of the work was done by a release that computed formulas in `f64`.
    pub(super) rounded: bool,
}

impl State {
    pub fn new(model: &Model, course: Course) -> Self {
        let outline = model.outline.clone();
        let nothing = outline.space == BigUint::ZERO
            || matches!(outline.aim, Aim::Best { top: 0, .. } | Aim::All { limit: 0 });
        Self {
            outline,
            course,
            remaining: if nothing { Vec::new() } else { Span::whole_tree() },
            evaluated: 0,
            matches: BigUint::ZERO,
            kept: Vec::new(),
            journal: Journal::default(),
            loose_fingerprint: model.fingerprint.loose,
            rounded: false,
        }
    }

    pub fn is_complete(&self) -> bool {
        self.remaining.is_empty()
    }

    /// Checks what the rest of the code relies on, since a checksum only catches accidents.
    pub(super) fn check(&self) -> Result<()> {
        let Outline { caps, minimums, totals, .. } = &*self.outline;
        let positive = |value: &Value| !matches!(value, Value::Exact(_, denominator) if *denominator <= BigInt::ZERO);
        let sound = minimums.len() == caps.len()
            && minimums.iter().zip(caps).all(|(least, more)| least.checked_add(*more).is_some())
            && totals.iter().all(|(_, sum)| {
                sum.coefficients.len() == caps.len() && sum.denominator > BigInt::ZERO
            })
            && self.course.shard.index < self.course.shard.of
            && self.course.order.covers(caps)
            && self.remaining.iter().all(Span::is_sound)
            && self.kept.iter().all(|entry| {
                positive(&entry.gain) && fits(&entry.picks, |row| caps.get(row).copied())
            });
        ensure!(sound, Checkpoint, "the checkpoint is damaged: its parts do not agree");
        Ok(())
    }
}
