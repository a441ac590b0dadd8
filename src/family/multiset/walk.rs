//! The constant-time step of Takaoka's order.
//!
//! Let D be the last non-empty level and I the last non-full one. The levels up to min(D, I), the
//! final level excepted, are those whose current node has two or more children.
//!
//! Invariant: `active` holds those of them that have children left, and each of the others has
//! already turned round. So the mover is the top of `active`, and no step turns more than one
//! level.
//!
//! With at most 64 levels each set is one word, and a step is a few operations on those.
//!
//! Whether a node branches depends only on the total room below it. So the levels before the
//! window take the same steps if the window is *folded* into one level that holds all its units,
//! and a walk whose runs are replayed stays folded from one run to the next.

use crate::family::Move;
use crate::family::bitset::{BitSet, LevelStack};
use crate::family::runs::MAX_ROWS;
use crate::family::work::tick;
use std::hint::select_unpredictable as select;

/// The most cells in a window.
pub(in crate::family) const WINDOW: usize = 8;

#[derive(Clone, Debug)]
pub(in crate::family) struct Walk<'a> {
    caps: &'a [u32],
    /// The caps while folded.
    folded_caps: &'a [u32],
    /// `caps` or `folded_caps`, whichever applies.
    live_caps: &'a [u32],
    /// By level: the count (the paper's a) and the direction (its d).
    counts: Vec<u32>,
    upward: Vec<bool>,
    active: Active,
    non_empty: BitSet,
    non_full: BitSet,
    /// The upward levels that are not empty: a rising mover takes its unit from the first.
    donors: BitSet,
    /// The downward levels that are not full: a falling mover gives its unit to the first.
    takers: BitSet,
    /// While folded: a bit for each level of the window that runs upward.
    directions: u64,
}

/// All that there is to move in some subtree.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(super) enum Lone {
    #[default]
    Unit,
    /// The room for one more unit.
    Hole,
}

/// The active levels: a stack, or where there are at most 64, a word.
#[derive(Clone, Debug)]
struct Active {
    word: u64,
    stack: Option<LevelStack>,
}

impl Active {
    #[inline(always)]
    fn push(&mut self, level: usize) {
        match &mut self.stack {
            Some(stack) => stack.push(level..level + 1),
            None => self.word |= 1 << level,
        }
    }

    #[inline(always)]
    fn truncate(&mut self, level: usize) {
        match &mut self.stack {
            Some(stack) => stack.truncate(level),
            None => self.word &= (1 << level) - 1,
        }
    }
}

/// The most final levels whose runs, in every mix of directions, fit in a memo.
pub(super) fn width(caps: &[u32]) -> usize {
    let mut rows = 1;
    let fits = |&&cap: &&u32| {
        rows *= 2 * (u64::from(cap) + 1);
        rows <= MAX_ROWS as u64
    };
    caps.iter().rev().take(WINDOW).take_while(fits).count()
}

/// `caps` with its last `width` levels, but never its first, as one level.
pub(super) fn folded(caps: &[u32], width: usize) -> Vec<u32> {
    let (head, window) = caps.split_at(caps.len() - width.min(caps.len().saturating_sub(1)));
    [head, &[window.iter().sum()]].concat()
}

impl<'a> Walk<'a> {
    /// Starts from the counts, and the direction in which each level's current node runs.
    pub fn new(
        caps: &'a [u32],
        folded_caps: &'a [u32],
        counts: Vec<u32>,
        upward: Vec<bool>,
    ) -> Self {
        let empty = BitSet::from_fn(caps.len(), &|_| false);
        let mut walk = Self {
            caps,
            folded_caps,
            live_caps: caps,
            counts,
            upward,
            active: Active {
                word: 0,
                stack: (caps.len() > 64)
                    .then(|| LevelStack::with_capacity(caps.len().min(1 << 16))),
            },
            non_empty: empty.clone(),
            non_full: empty.clone(),
            donors: empty.clone(),
            takers: empty,
            directions: 0,
        };
        walk.start(0);
        walk
    }

    /// Sets up the levels from `first` on, given their counts and their nodes' directions.
    fn start(&mut self, first: usize) {
        (first..self.caps.len()).for_each(|level| self.file(level));
        let ends = self.ends();
        for level in first..self.branching(ends) {
            self.keep_or_turn(level, ends);
            self.file(level);
        }
    }

    pub fn counts(&self) -> &[u32] {
        &self.counts
    }

    /// D and I, or 0 where there is none.
    #[inline(always)]
    fn ends(&self) -> (usize, usize) {
        (self.non_empty.last().unwrap_or(0), self.non_full.last().unwrap_or(0))
    }

    /// The number of levels whose node has two or more children, unless the space has one object.
    #[inline(always)]
    fn branching(&self, (last_non_empty, last_non_full): (usize, usize)) -> usize {
        (last_non_empty.min(last_non_full) + 1).min(self.live_caps.len().saturating_sub(1))
    }

    /// Makes a branching level active if it can go on, and else turns it round.
    #[inline(always)]
    fn keep_or_turn(&mut self, level: usize, (last_non_empty, last_non_full): (usize, usize)) {
        let can_go_on = if self.upward[level] {
            self.counts[level] < self.live_caps[level] && level < last_non_empty
        } else {
            self.counts[level] > 0 && level < last_non_full
        };
        if can_go_on {
            self.active.push(level);
        } else {
            self.upward[level] ^= true;
        }
    }

    /// Brings the four sets up to date on one level.
    #[inline(always)]
    fn file(&mut self, level: usize) {
        let (count, upward) = (self.counts[level], self.upward[level]);
        let (non_empty, non_full) = (count > 0, count < self.live_caps[level]);
        self.non_empty.set(level, non_empty);
        self.non_full.set(level, non_full);
        self.donors.set(level, upward & non_empty);
        self.takers.set(level, !upward & non_full);
    }

    /// Moves one unit between two levels.
    #[inline(always)]
    pub fn step(&mut self) -> Option<Move> {
        if self.active.stack.is_none() { self.step_in_words() } else { self.step_in_sets() }
    }

    /// As `step_in_sets`, with no branch that depends on the data.
    #[inline(always)]
    fn step_in_words(&mut self) -> Option<Move> {
        tick();
        let mover = self.active.word.checked_ilog2()? as usize;
        let (caps, later) = (self.live_caps, !1 << mover);
        let (counts, upward) = (&mut self.counts[..caps.len()], &mut self.upward[..caps.len()]);
        let [non_empty, non_full, donors, takers] =
            [&mut self.non_empty, &mut self.non_full, &mut self.donors, &mut self.takers]
                .map(BitSet::word);
        let rises = upward[mover];
        let (firsts, lasts) =
            select(rises, (*donors & later, *non_empty), (*takers & later, *non_full));
        let partner = select(firsts != 0, firsts.trailing_zeros(), (lasts | 1).ilog2()) as usize;
        let gain = select(rises, 1, u32::MAX);
        let (own, other) = (counts[mover].wrapping_add(gain), counts[partner].wrapping_sub(gain));
        (counts[mover], counts[partner]) = (own, other);

        let others = !(1 << mover | 1 << partner);
        let bits = |own: bool, other: bool| u64::from(own) << mover | u64::from(other) << partner;
        *non_empty = *non_empty & others | bits(own > 0, other > 0);
        *non_full = *non_full & others | bits(own < caps[mover], other < caps[partner]);
        let (room, supply) = select(rises, (*non_full, *non_empty), (*non_empty, *non_full));
        let goes_on = (room >> mover & 1 == 1) & (supply & later != 0);
        upward[mover] = rises == goes_on;
        let up = bits(rises == goes_on, upward[partner]);
        *donors = *donors & others | up & *non_empty;
        *takers = *takers & others | !up & !others & *non_full;

        let last = (*non_empty).min(*non_full).max(1).ilog2() as usize;
        let branching = (1 << (last + 1).min(caps.len() - 1)) - 1;
        self.active.word = self.active.word ^ u64::from(!goes_on) << mover | branching & later;
        Some(select(rises, Move { from: partner, to: mover }, Move { from: mover, to: partner }))
    }

    fn step_in_sets(&mut self) -> Option<Move> {
        let mover = self.active.stack.as_ref()?.top()?;
        self.active.truncate(mover);
        let (from, to) = if self.upward[mover] {
            (self.donors.after(mover).or_else(|| self.non_empty.last())?, mover)
        } else {
            (mover, self.takers.after(mover).or_else(|| self.non_full.last())?)
        };
        self.counts[from] -= 1;
        self.counts[to] += 1;
        self.file(from.max(to));
        // Whether the mover can go on depends only on the levels after it.
        let ends = self.ends();
        self.keep_or_turn(mover, ends);
        self.file(mover);
        let fresh = mover + 1..self.branching(ends);
        self.active.stack.as_mut()?.push(fresh);
        Some(Move { from, to })
    }

    /// What the levels after `mover` hold, if that is one unit or all but one, and they are several.
    #[inline(always)]
    pub(super) fn lone_after(&self, mover: usize) -> Option<Lone> {
        let (unit, hole) = self.ends();
        if mover + 3 > self.caps.len() {
            None
        } else if self.non_empty.after(mover) == Some(unit) && self.counts[unit] == 1 {
            Some(Lone::Unit)
        } else {
            let is_lone = self.non_full.after(mover) == Some(hole);
            (is_lone && self.counts[hole] + 1 == self.caps[hole]).then_some(Lone::Hole)
        }
    }

    /// Takes all the steps of the subtree that has just begun at level `first`, and lists in `order`
    /// the kinds that its lone unit or hole visits. Those are the levels that start with it, then the
    /// final one, then the others backward. Each but the final one turns round.
    #[inline(always)]
    pub(super) fn sweep(&mut self, first: usize, lone: Lone, kinds: &[u32], order: &mut Vec<u32>) {
        let (last, is_hole) = (self.caps.len() - 1, lone == Lone::Hole);
        let gain = if is_hole { u32::MAX } else { 1 };
        let start = if is_hole { self.ends().1 } else { self.ends().0 };
        self.counts[start] = self.counts[start].wrapping_sub(gain);
        self.file(start);

        order.resize(order.len().max(self.caps.len() - first), 0);
        let (mut front, mut back) = (0, last - first);
        for (upward, &kind) in self.upward[first..last].iter_mut().zip(&kinds[first..last]) {
            let starts_with_it = usize::from(*upward == is_hole);
            // One of the two is written again later.
            (order[front], order[back]) = (kind, kind);
            (front, back, *upward) = (front + starts_with_it, back + starts_with_it - 1, !*upward);
        }
        order[front] = kinds[last];
        let end = (first..last).find(|&level| self.upward[level] == is_hole).unwrap_or(last);
        if is_hole { &mut self.donors } else { &mut self.takers }.turn(first..last);
        self.active.truncate(first);
        self.counts[end] = self.counts[end].wrapping_add(gain);
        self.file(end);
    }

    /// The first level of the window.
    #[inline(always)]
    pub fn window(&self) -> usize {
        self.folded_caps.len() - 1
    }

    /// Whether the window has the two levels that it takes to be of use.
    pub fn has_window(&self) -> bool {
        self.folded_caps.len() < self.caps.len()
    }

    #[inline(always)]
    fn is_folded(&self) -> bool {
        self.live_caps.len() < self.caps.len()
    }

    /// The units in the window.
    #[inline(always)]
    pub fn inside(&self) -> u32 {
        let counts = &self.counts[self.window()..];
        if self.is_folded() { counts[0] } else { counts.iter().sum() }
    }

    /// The window's directions.
    #[inline(always)]
    pub fn mark(&self) -> u64 {
        let bits =
            || self.upward[self.window()..].iter().rfold(0, |bits, &up| bits << 1 | u64::from(up));
        if self.is_folded() { self.directions } else { bits() }
    }

    /// At the start of a run: what determines it.
    #[inline(always)]
    pub fn key(&self) -> u64 {
        u64::from(self.inside()) << 32 | self.mark()
    }

    /// Folds a window whose run is over, and has left it with these directions.
    #[inline(always)]
    pub fn land(&mut self, mark: u64) {
        let window = self.window();
        if !self.is_folded() {
            (self.counts[window], self.live_caps) = (self.inside(), self.folded_caps);
            self.active.truncate(window);
            self.file(window);
            for set in [&mut self.non_empty, &mut self.non_full, &mut self.donors, &mut self.takers]
            {
                (window + 1..self.caps.len()).for_each(|level| set.set(level, false));
            }
        }
        self.directions = mark;
    }

    /// Catches up with a window whose run has ended at these counts and directions, and stays unfolded.
    #[inline(always)]
    pub fn land_open(&mut self, counts: &[u32], mark: u64) {
        let window = self.window();
        self.active.truncate(window);
        for (offset, &count) in counts[..self.caps.len() - window].iter().enumerate() {
            (self.counts[window + offset], self.upward[window + offset]) =
                (count, mark >> offset & 1 == 1);
            self.file(window + offset);
        }
    }

    /// By level: whether it is active, and whether the next node to begin on it will run downward.
    pub fn levels(&self) -> impl Iterator<Item = (bool, bool)> + '_ {
        let mut ranges = self.active.stack.iter().flat_map(LevelStack::ranges).peekable();
        self.upward.iter().enumerate().map(move |(level, &upward)| {
            ranges.next_if(|range| range.end <= level);
            let in_word =
                self.active.word.checked_shr(level as u32).is_some_and(|word| word & 1 == 1);
            let is_active = in_word || ranges.peek().is_some_and(|range| range.contains(&level));
            (is_active, is_active == upward)
        })
    }

    /// Moves to these counts, with what [`levels`](Self::levels) would say there.
    pub fn set_levels(&mut self, levels: impl Iterator<Item = (u32, (bool, bool))>) {
        self.active.truncate(0);
        for (level, (count, (is_active, next_is_downward))) in levels.enumerate() {
            (self.counts[level], self.upward[level]) = (count, is_active == next_is_downward);
            self.file(level);
            if is_active {
                self.active.push(level);
            }
        }
    }

    /// Unfolds the window at the start of its run, if it is folded, and returns its counts then.
    #[inline(always)]
    pub fn unfold(&mut self) -> Option<&[u32]> {
        if !self.is_folded() {
            return None;
        }
        let window = self.window();
        let (mut left, mut room) = (self.counts[window], self.folded_caps[window]);
        for (level, &cap) in self.caps.iter().enumerate().skip(window) {
            room -= cap;
            let upward = self.directions >> (level - window) & 1 == 1;
            let count = if upward { left.saturating_sub(room) } else { left.min(cap) };
            (self.counts[level], self.upward[level], left) = (count, upward, left - count);
        }
        self.live_caps = self.caps;
        self.start(window);
        Some(&self.counts[window..])
    }
}
