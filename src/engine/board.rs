//! Where each span stands.
//!
//! Invariant: every place is in exactly one span that is pending, running, done or delivered. So
//! the undelivered spans and the collector's state are a complete checkpoint at any moment, and
//! nobody has to pause for one.

use super::span::{Span, joined};
use std::collections::{BTreeMap, BTreeSet};

/// Stands for an output, whose type the scheduler does not know.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Receipt {
    pub slot: usize,
    /// What it adds to the backlog.
    pub load: usize,
}

#[derive(Default)]
pub(super) struct Board {
    /// Whether outputs are delivered in the order of their places.
    ordered: bool,
    /// The load of undelivered outputs at which no more spans are started.
    backlog: usize,
    pending: BTreeSet<Span>,
    running: BTreeSet<Span>,
    done: BTreeMap<Span, Receipt>,
    load: usize,
}

impl Board {
    pub fn new(spans: Vec<Span>, ordered: bool, backlog: usize) -> Self {
        let pending = spans.into_iter().filter(|span| span.from < span.to).collect();
        Self { ordered, backlog, pending, ..Self::default() }
    }

    pub fn pending(&self) -> usize {
        self.pending.len()
    }

    pub fn is_idle(&self) -> bool {
        self.running.is_empty()
    }

    pub fn is_full(&self) -> bool {
        self.load >= self.backlog
    }

    /// Starts the earliest pending span, or the part of it before `cut`. A full backlog holds it
    /// back, unless it is what the backlog waits for.
    pub fn start(&mut self, cut: impl FnOnce(&Span) -> Option<u64>) -> Option<Span> {
        let first = self.pending.first()?;
        let awaited = || self.ordered && self.done.keys().next().is_none_or(|done| first < done);
        if self.is_full() && !awaited() {
            return None;
        }
        let mut span = self.pending.pop_first()?;
        if let Some(cut) = cut(&span) {
            let to = std::mem::replace(&mut span.to, vec![cut]);
            debug_assert!(span.from < span.to && span.to < to);
            self.pending.insert(Span { from: vec![cut], to });
        }
        self.running.insert(span.clone());
        Some(span)
    }

    /// Replaces running spans by the parts of them that are done, and the rest.
    pub fn settle(
        &mut self,
        started: &[Span],
        done: impl IntoIterator<Item = (Span, Receipt)>,
        rest: Vec<Span>,
    ) {
        for span in started {
            let was_running = self.running.remove(span);
            debug_assert!(was_running);
        }
        for (span, receipt) in done {
            self.load += receipt.load;
            self.done.insert(span, receipt);
        }
        self.pending.extend(rest);
    }

    /// Notes a span as running, whose worker has just settled the one that held it.
    pub fn go_on(&mut self, span: Span) {
        self.running.insert(span);
    }

    fn can_deliver(&self) -> bool {
        let mut undone = self.pending.first().into_iter().chain(self.running.first());
        let first = self.done.keys().next();
        first.is_some_and(|first| !self.ordered || undone.all(|span| first < span))
    }

    /// Waking the calling thread takes a core from a worker, so it waits for half a backlog.
    pub fn is_worth_delivering(&self) -> bool {
        2 * self.load >= self.backlog && self.can_deliver()
    }

    pub fn deliver(&mut self) -> Option<(Span, Receipt)> {
        let (span, receipt) = self.can_deliver().then(|| self.done.pop_first())??;
        self.load -= receipt.load;
        Some((span, receipt))
    }

    pub fn undelivered(&self) -> Vec<Span> {
        joined(self.pending.iter().chain(&self.running).chain(self.done.keys()).cloned().collect())
    }
}
