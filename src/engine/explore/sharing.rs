//! When a worker answers a call, and which part of its span it gives to an idle one.
//!
//! A thief must make the nodes on its path again, and each node's earlier children too. That *replay* may
//! be dear, so a worker gives nothing until it has worked for longer than its own replay took. It gives
//! the siblings that are nearest to the root, as work stealing does. Nobody knows how many those are. If
//! the thief is soon back they were few, and the next gift reaches further down.

use crate::engine::span::{Path, Span};
use std::time::{Duration, Instant};

/// Subtrees that take less than this are kept several at a time, and a gift that does was too small.
const BRIEF: Duration = Duration::from_millis(2);
/// A worker spends at most one part in so many on reports, and on coming back to the scheduler.
const OVERHEAD: u32 = 16;

pub(super) struct Sharing {
    /// When the replay ended, and how long it took.
    arrival: Instant,
    replay: Duration,
    /// The first node of this turn.
    first: Path,
    /// No report is due before this.
    quiet_until: Instant,
    /// When the last gift was made, and how many levels it had.
    last_gift: Option<(Instant, usize)>,
}

impl Sharing {
    pub fn new(start: Instant, first: Path) -> Self {
        let arrival = Instant::now();
        let replay = start.elapsed();
        Self { arrival, replay, first, quiet_until: arrival + replay, last_gift: None }
    }

    pub fn may_report(&self, now: Instant) -> bool {
        now >= self.quiet_until
    }

    /// Notes a report that began at this time.
    pub fn reported(&mut self, start: Instant) {
        self.quiet_until = start + OVERHEAD * start.elapsed();
    }

    /// Whether the turn has repaid its replay, so that it may end.
    pub fn may_leave(&self, now: Instant) -> bool {
        now >= self.arrival + OVERHEAD * self.replay
    }

    /// Where to cut a span whose worker is at `from`, if it has any sibling left on that path.
    pub fn cut(&mut self, Span { from: here, to }: &Span, now: Instant) -> Option<Path> {
        let levels = match self.last_gift {
            Some((time, levels)) if now - time < BRIEF + 4 * self.replay => 2 * levels,
            _ => 1,
        };
        let top = here.iter().zip(to).take_while(|(a, b)| a == b).count();
        let has_siblings =
            |&level: &usize| level > top || to.len() > top + 1 || here[top] + 1 < to[top];
        let highest = (top..here.len()).find(has_siblings)?;
        let level = highest + (levels - 1).min((here.len() - highest) / 2);
        self.last_gift = Some((now, level - highest + 1));

        let first = self.first.get(level).filter(|_| self.first.starts_with(&here[..level]));
        let passed = here[level] - first.copied().unwrap_or(0);
        let are_brief = passed > 3 && (now - self.arrival).div_f64(passed as f64) < BRIEF;
        let mut kept = if are_brief { passed.saturating_mul(4).min(1 << 62) } else { 1 };
        if level == top {
            kept = kept.min((to[top] - here[top]).div_ceil(2));
        }
        Some([&here[..level], &[here[level] + kept]].concat())
    }
}
