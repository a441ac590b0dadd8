//! Keeps a shard from taking much longer than the whole search would.
//!
//! A whole search may end early on the strength of a few lucky matches, which most shards lack. So
//! a shard gives a share of its effort to a *scout*, which walks the whole tree. What the scout finds
//! is no result of this shard, but it shows what cannot be in the merged answer: anything worse than
//! its best k, or later than its first matches under a limit.

use super::prepared::Prepared;
use crate::engine::span::{Path, Span};
use crate::search::goals::{self, Aim, Findings, Keeper, records};
use std::collections::{BTreeMap, BTreeSet};
use std::sync::{Mutex, MutexGuard, PoisonError};

/// The scout matches the shard's effort up to about a second. After that it gets this share of it.
const EQUAL_EFFORT: u64 = 1_000_000_000;
const SHARE: u64 = 16;

pub(super) struct Scout {
    pub keeper: Box<dyn Keeper>,
    delay: u64,
    limit: u64,
    progress: Mutex<Progress>,
}

#[derive(Default)]
struct Progress {
    pending: BTreeSet<Span>,
    effort: u64,
    /// By the end of each span that had any: its matches.
    matches: BTreeMap<Path, u64>,
    /// A place before which there are `limit` matches.
    horizon: Option<Path>,
}

impl Scout {
    /// `None` if the whole search could not end any sooner than its shards.
    pub fn new(shared: &Prepared) -> Option<Self> {
        let aim = shared.model.outline.aim;
        let limit = if let Aim::All { limit } = aim { limit } else { u64::MAX };
        let may_end_early = limit < u64::MAX || (shared.settings.prune && aim.top().is_some());
        let progress =
            Progress { pending: Span::whole_tree().into_iter().collect(), ..Progress::default() };
        (may_end_early && shared.course.shard.of > 1).then(|| Self {
            keeper: goals::keeper(aim, &shared.cutoff),
            delay: shared.settings.scouting_delay,
            limit,
            progress: Mutex::new(progress),
        })
    }

    fn progress(&self) -> MutexGuard<'_, Progress> {
        self.progress.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// The next span to scout, if the shard's own `effort` has earned it.
    pub fn take(&self, effort: u64) -> Option<Span> {
        let effort = effort.checked_sub(self.delay)?;
        let mut progress = self.progress();
        let is_due = progress.effort <= effort.min(EQUAL_EFFORT).max(effort / SHARE);
        if is_due && progress.horizon.is_none() { progress.pending.pop_first() } else { None }
    }

    pub fn report(&self, span: Span, (findings, effort): (Findings, u64), rest: Vec<Span>) {
        let mut records = &findings.records[..];
        let matches = std::iter::from_fn(|| records::decode(&mut records).ok()?).count() as u64;
        let mut progress = self.progress();
        if matches > 0 {
            *progress
                .matches
                .entry(rest.first().map_or(span.to, |first| first.from.clone()))
                .or_default() += matches;
            let mut before = 0;
            let enough = progress.matches.iter().find(|(_, matches)| {
                before += *matches;
                before >= self.limit
            });
            progress.horizon = enough.map(|(end, _)| end.clone());
        }
        progress.effort += effort;
        progress.pending.extend(rest);
    }

    /// Whether this span is too late to matter.
    pub fn rules_out(&self, span: &Span) -> bool {
        self.progress().horizon.as_ref().is_some_and(|horizon| span.from >= *horizon)
    }
}
