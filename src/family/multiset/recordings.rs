//! The runs of a multiset's window, as in [`runs`](crate::family::runs), with each step's move.

use super::walk::WINDOW;
use crate::family::Move;
use crate::family::runs::{MAX_ROWS, MAX_RUN};
use rustc_hash::FxHashMap;
use std::ops::Range;

/// The window after a step, and the kinds that the unit left and joined.
#[derive(Clone, Copy, Debug)]
pub(super) struct Row {
    pub window: [u32; WINDOW],
    kinds: [u32; 2],
}

impl Row {
    #[inline(always)]
    pub fn change(&self) -> Move {
        Move::new(self.kinds[0] as usize, self.kinds[1] as usize)
    }
}

#[derive(Clone, Debug, Default)]
pub(super) struct Recordings {
    pub rows: Vec<Row>,
    /// By key: the rows after the run's first object, and the window's directions at its end. A run
    /// that was too long has no rows.
    runs: FxHashMap<u64, (Range<usize>, u64)>,
    /// The run that is being recorded: its key, its first row and its directions so far.
    open: Option<(u64, usize, u64)>,
}

impl Recordings {
    /// A run begins. Returns it if it is known, and else starts to record it if there is room.
    #[inline(always)]
    pub fn begin(&mut self, key: u64) -> Option<(Range<usize>, u64)> {
        let known = self.runs.get(&key).cloned();
        if known.is_none() && self.rows.len().max(self.runs.len()) < MAX_ROWS {
            self.open = Some((key, self.rows.len(), 0));
        }
        known.filter(|(rows, _)| !rows.is_empty())
    }

    #[inline(always)]
    pub fn is_open(&self) -> bool {
        self.open.is_some()
    }

    #[cold]
    pub fn push(&mut self, window: [u32; WINDOW], change: Move, directions: u64) {
        let Some((_, first, last_directions)) = &mut self.open else { return };
        self.rows.push(Row { window, kinds: [change.from as u32, change.to as u32] });
        *last_directions = directions;
        if self.rows.len() - *first > MAX_RUN {
            self.rows.truncate(*first);
            self.end();
        }
    }

    /// The run is over.
    #[inline(always)]
    pub fn end(&mut self) {
        if let Some((key, first, directions)) = self.open.take() {
            self.runs.insert(key, (first..self.rows.len(), directions));
        }
    }

    /// The rest of the run will not be seen.
    pub fn abandon(&mut self) {
        self.open.take().into_iter().for_each(|(_, first, _)| self.rows.truncate(first));
    }
}
