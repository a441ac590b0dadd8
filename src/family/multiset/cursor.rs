//! The cursor of Takaoka's order: a [`Walk`] that leaps over two kinds of subtree.
//!
//! A *run* of the last few kinds is played from a recording. A subtree with one unit, or with room
//! for one, is a *sweep*: that unit, or that hole, visits each level once. Both are of bounded size in
//! a single step, which so stays O(1) at worst.
//!
//! Invariant: the walk is at the end of what is `ahead`.

use super::Multiset;
use super::recordings::{Recordings, Row};
use super::walk::{Lone, WINDOW, Walk};
use crate::family::cells::Cells;
use crate::family::each::Each;
use crate::family::hot::hot;
use crate::family::runs::{self, Drive, Memo, Sink, Windowed, by_changes};
use crate::family::{Cursor, Move, sum};
use std::ops::Range;

/// A cursor that has taken fewer steps may not live to gain from recordings.
const WARM_UP: u32 = 256;
/// The most levels that a single step sweeps.
const SHORT_SWEEP: usize = 128;

/// The cursor of [`Multiset`].
#[derive(Clone, Debug)]
pub struct MultisetCursor<'a> {
    space: &'a Multiset,
    walk: Walk<'a>,
    /// The count of each kind, then `WINDOW` spare cells.
    cells: Cells,
    /// The window's first cell; 0 if there is no window.
    at: usize,
    /// Whether so few units are chosen, or left, that most objects are in sweeps.
    is_sparse: bool,
    cold_steps: u32,
    ahead: Ahead,
    recordings: Recordings,
    /// For visits that want no changes.
    memo: Option<Memo<WINDOW>>,
}

/// The steps that the walk has taken, and the cells have not.
#[derive(Clone, Debug, Default)]
struct Ahead {
    rows: Range<usize>,
    /// The kinds of a sweep in order, and the indices of those still to come.
    kinds: Vec<u32>,
    stops: Range<usize>,
    lone: Lone,
}

/// Moves a lone unit, or a lone hole, between two kinds.
#[inline(always)]
fn shift(cells: &mut [u32], caps: &[u32], lone: Lone, (old, new): (u32, u32)) -> Move {
    let (old, new) = (old as usize, new as usize);
    if lone == Lone::Unit {
        (cells[old], cells[new]) = (0, 1);
        return Move::new(old, new);
    }
    (cells[old], cells[new]) = (caps[old], caps[new] - 1);
    Move::new(new, old)
}

#[inline(always)]
fn each_row(visit: &mut impl FnMut(&[u32], Move), cells: &mut [u32], at: usize, rows: &[Row]) {
    hot(
        (visit, cells, rows),
        #[inline(always)]
        move |visit, cells, rows| {
            let len = cells.len().saturating_sub(WINDOW);
            assert!(at < len);
            for row in rows {
                cells[at..][..WINDOW].copy_from_slice(&row.window);
                visit(&cells[..len], row.change());
            }
        },
    );
}

#[inline(always)]
fn each_stop(
    visit: &mut impl FnMut(&[u32], Move),
    cells: &mut [u32],
    (caps, lone): (&[u32], Lone),
    kinds: &[u32],
) {
    hot(
        (visit, cells, kinds),
        #[inline(always)]
        move |visit, cells, kinds| {
            for pair in kinds.windows(2) {
                let change = shift(cells, caps, lone, (pair[0], pair[1]));
                visit(cells, change);
            }
        },
    );
}

impl<'a> MultisetCursor<'a> {
    pub(super) fn new(space: &'a Multiset, walk: Walk<'a>) -> Self {
        let Multiset { caps, kinds, choose, .. } = space;
        let mut cells = vec![0; caps.len() + WINDOW];
        kinds.iter().zip(walk.counts()).for_each(|(&kind, &count)| cells[kind as usize] = count);
        // A window of levels must also be a window of cells.
        let at = walk.has_window().then(|| kinds[walk.window()] as usize);
        let at = at.filter(|&at| !caps[at..].contains(&0));
        let fewer = u64::from(*choose).min(sum(caps) - u64::from(*choose));
        Self {
            space,
            walk,
            cells: Cells::new(cells, at.unwrap_or(0)),
            at: at.unwrap_or(0),
            is_sparse: 5 * fewer < kinds.len() as u64,
            cold_steps: WARM_UP,
            ahead: Ahead::default(),
            recordings: Recordings::default(),
            memo: at.map(|_| Memo::default()),
        }
    }

    /// Takes the place of `fresh`, and keeps its own recordings.
    pub(super) fn move_to(&mut self, fresh: Self) {
        self.recordings.abandon();
        let (recordings, cold_steps) = (std::mem::take(&mut self.recordings), self.cold_steps);
        runs::seek(self, Self { recordings, cold_steps, ..fresh });
    }

    /// Takes one step of the walk. Returns the move, and the first of its two levels.
    #[inline(always)]
    fn single_step(&mut self) -> Option<(Move, usize)> {
        let levels = self.walk.step()?;
        let (kinds, counts, cells) = (&self.space.kinds, self.walk.counts(), &mut *self.cells);
        let (from, to) = (kinds[levels.from] as usize, kinds[levels.to] as usize);
        (cells[from], cells[to]) = (counts[levels.from], counts[levels.to]);
        Some((Move { from, to }, levels.from.min(levels.to)))
    }

    /// Takes a step with nothing ahead, and leaps over any run or sweep that begins there.
    #[inline(never)]
    fn leap(&mut self, longest_sweep: usize) -> Option<Move> {
        let (change, mover) = self.single_step()?;
        if self.at > 0 && change.from.min(change.to) >= self.at {
            if self.recordings.is_open() {
                let window = std::array::from_fn(|i| self.cells[self.at + i]);
                self.recordings.push(window, change, self.walk.mark());
            }
            return Some(change);
        }
        self.recordings.end();
        let (kinds, ahead) = (&self.space.kinds, &mut self.ahead);
        if kinds.len() - mover <= longest_sweep
            && let Some(lone) = self.walk.lone_after(mover)
        {
            self.walk.sweep(mover + 1, lone, kinds, &mut ahead.kinds);
            (ahead.stops, ahead.lone) = (1..kinds.len() - mover - 1, lone);
        } else if self.cold_steps > 0 {
            self.cold_steps -= 1;
        } else if self.at > 0
            && let Some((rows, directions)) = self.recordings.begin(self.walk.key())
        {
            self.walk.land_open(&self.recordings.rows[rows.end - 1].window, directions);
            ahead.rows = rows;
        }
        Some(change)
    }

    /// Visits up to `limit` of the steps that are ahead, and returns how many.
    #[inline(always)]
    fn catch_up(&mut self, limit: u64, visit: &mut impl FnMut(&[u32], Move)) -> u64 {
        let (Ahead { rows, kinds, stops, lone }, caps) = (&mut self.ahead, &self.space.caps[..]);
        let steps = limit.min((rows.len() + stops.len()) as u64) as usize;
        if steps > 0 && stops.start < stops.end {
            let kinds = &kinds[stops.start - 1..][..steps + 1];
            each_stop(visit, &mut self.cells[..caps.len()], (caps, *lone), kinds);
            stops.start += steps;
        } else if steps > 0 {
            each_row(visit, &mut self.cells, self.at, &self.recordings.rows[rows.start..][..steps]);
            rows.start += steps;
        }
        steps as u64
    }
}

impl Cursor for MultisetCursor<'_> {
    type Change = Move;

    #[inline]
    fn object(&self) -> &[u32] {
        &self.cells[..self.space.caps.len()]
    }

    #[inline(always)]
    fn advance(&mut self) -> Option<Move> {
        let Ahead { rows, kinds, stops, lone } = &mut self.ahead;
        if let Some(row) = rows.next().map(|row| &self.recordings.rows[row]) {
            self.cells[self.at..][..WINDOW].copy_from_slice(&row.window);
            return Some(row.change());
        }
        match stops.next().map(|stop| (kinds[stop - 1], kinds[stop])) {
            Some(pair) => Some(shift(&mut self.cells, &self.space.caps, *lone, pair)),
            None => self.leap(SHORT_SWEEP),
        }
    }

    #[inline]
    fn visit(&mut self, limit: u64, visit: impl FnMut(&[u32])) -> u64 {
        self.drive(limit, &mut Each(visit))
    }

    #[inline]
    fn visit_changes(&mut self, limit: u64, mut visit: impl FnMut(&[u32], Move)) -> u64 {
        let mut left = limit;
        loop {
            left -= self.catch_up(left, &mut visit);
            let longest_sweep = left.try_into().unwrap_or(usize::MAX).max(SHORT_SWEEP);
            let Some(change) = (left > 0).then(|| self.leap(longest_sweep)).flatten() else {
                return limit - left;
            };
            visit(self.object(), change);
            left -= 1;
        }
    }
}

impl Windowed<WINDOW> for MultisetCursor<'_> {
    fn memo(&mut self) -> &mut Option<Memo<WINDOW>> {
        &mut self.memo
    }

    #[inline]
    fn step(&mut self) -> Option<bool> {
        self.single_step().map(|(Move { from, to }, _)| from.min(to) < self.at)
    }

    #[inline]
    fn run(&self) -> Option<(usize, u64)> {
        Some((self.at, self.walk.key()))
    }

    #[inline]
    fn cells(&mut self) -> &mut [u32] {
        &mut self.cells
    }

    fn mark(&self) -> u64 {
        self.walk.mark()
    }

    #[inline]
    fn land(&mut self, mark: u64) {
        self.walk.land(mark);
    }

    #[inline]
    fn prepare(&mut self) {
        if let Some(counts) = self.walk.unfold() {
            self.cells[self.at..][..counts.len()].copy_from_slice(counts);
        }
    }
}

impl Drive for MultisetCursor<'_> {
    #[inline]
    fn drive(&mut self, limit: u64, sink: &mut impl Sink) -> u64 {
        if self.is_sparse {
            return by_changes(self, limit, |object| sink.object(object));
        }
        let mut left = limit;
        while left > 1 && !(self.ahead.rows.is_empty() && self.ahead.stops.is_empty()) {
            sink.object(self.object());
            self.advance();
            left -= 1;
        }
        self.recordings.abandon();
        limit - left + runs::replay(self, left, sink)
    }
}
