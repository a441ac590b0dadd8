//! Where a search stands.

use super::course::Course;
use super::fingerprint::Fingerprint;
use super::journal::Journal;
use crate::engine::checkpoint::Hash;
use crate::engine::span::Span;
use crate::error::{Result, ensure};
use crate::number::Value;
use crate::search::goals::tally::Tally;
use crate::search::goals::{Aim, Entry, Outline};
use crate::search::language::exact::pick::fits;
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
    /// Under [`Aim::Varied`]: the results of the earlier walks.
    pub earlier: Vec<Entry>,
    pub tally: Tally,
    pub(crate) journal: Journal,
    pub(crate) loose_fingerprint: Hash,
    /// Whether a part of the work was done by a release that computed formulas in `f64`.
    pub(crate) rounded: bool,
    /// The fingerprint of formats 2 and 3, unless this was read from format 1.
    pub(crate) strict_fingerprint: Option<Hash>,
    /// Whether it is a placed search that was started in format 3.
    pub(crate) is_of_format_3: bool,
}

impl State {
    pub fn new(outline: Arc<Outline>, fingerprint: &Fingerprint, course: Course) -> Self {
        let nothing = outline.space == BigUint::ZERO
            || course.order.is_void()
            || outline.aim.top() == Some(0)
            || outline.aim == Aim::All { limit: 0 };
        Self {
            outline,
            course,
            remaining: if nothing { Vec::new() } else { Span::whole_tree() },
            evaluated: 0,
            matches: BigUint::ZERO,
            kept: Vec::new(),
            earlier: Vec::new(),
            tally: Tally::default(),
            journal: Journal::default(),
            loose_fingerprint: fingerprint.loose,
            rounded: false,
            strict_fingerprint: Some(fingerprint.strict),
            is_of_format_3: false,
        }
    }

    pub fn finished_with(self, best: Entry) -> Self {
        Self { remaining: Vec::new(), kept: vec![best], ..self }
    }

    pub fn is_of_format_1(&self) -> bool {
        self.strict_fingerprint.is_none()
    }

    pub fn is_complete(&self) -> bool {
        self.remaining.is_empty()
    }

    /// Whether it is complete, and no further walk is to come for another result.
    pub(crate) fn is_final(&self) -> bool {
        let wanted = if let Aim::Varied { top, .. } = self.outline.aim { top } else { 0 };
        self.is_complete() && (self.kept.is_empty() || self.earlier.len() as u64 + 1 >= wanted)
    }

    /// Whether it may hold objects of other shards too. A walk that wrote format 3 took them as its own
    /// when a turn ended just inside their subtree. The best and a front are none the worse for that.
    pub(crate) fn may_overlap(&self) -> bool {
        let is_added_up = matches!(self.outline.aim, Aim::Count | Aim::Tally | Aim::All { .. });
        self.is_of_format_3 && self.course.shard.of > 1 && is_added_up
    }

    /// Checks what the rest of the code relies on, since a checksum only catches accidents.
    pub(crate) fn check(&self) -> Result<()> {
        let Outline { caps, minimums, totals, slots, .. } = &*self.outline;
        let positive = |value: &Value| match value {
            Value::Exact(_, denominator) => *denominator > BigInt::ZERO,
            _ => true,
        };
        let sound = minimums.len() == caps.len()
            && minimums.iter().zip(caps).all(|(least, more)| least.checked_add(*more).is_some())
            && totals.iter().all(|(_, sum)| sum.denominator > BigInt::ZERO)
            && (slots.names.is_empty()
                || (slots.names.len() <= 64 && slots.fits.len() == caps.len()))
            && self.course.shard.index < self.course.shard.of
            && self.course.order.covers(caps)
            && self.remaining.iter().all(Span::is_sound)
            && self.kept.iter().chain(&self.earlier).all(|entry| {
                positive(&entry.gain)
                    && entry.second.iter().all(positive)
                    && fits(&entry.picks, |row| caps.get(row).copied())
            });
        ensure!(sound, Checkpoint, "the checkpoint is damaged: its parts do not agree");
        Ok(())
    }
}
