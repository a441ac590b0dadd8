//! The constant-time step of the zigzag order.
//!
//! Level i picks the value of cell i. Invariant: `active` holds the levels that have values left,
//! and when the deepest of them moves, the cells after it are sorted or one swap from sorted. With
//! a sorted suffix, the next value up or down is one swap away, and that swap keeps it sorted.

use crate::family::bitset::{BitSet, LevelStack};
use crate::family::change::Log;
use std::collections::BTreeMap;

/// Where a level stands in its zigzag.
#[derive(Clone, Copy, Debug)]
struct Level {
    cell: usize,
    /// How many distinct values from this cell on are less than its own.
    index: usize,
    /// With the later cells sorted, the first that holds a greater value.
    greater: usize,
    falling: bool,
    reversed: bool,
}

impl Level {
    fn finished(&self) -> bool {
        self.falling && self.index < 2
    }
}

#[derive(Clone, Debug)]
pub(in crate::family) struct Walk {
    cells: Vec<u32>,
    /// The cells that differ from the one before them, and the end of the array.
    edges: BitSet,
    active: LevelStack,
    /// The active levels that are not at the start of a forward list, deepest last.
    started: Vec<Level>,
}

impl Walk {
    pub fn new(cells: Vec<u32>) -> Self {
        let len = cells.len();
        let edges = BitSet::from_fn(len + 1, &|i| i == 0 || i == len || cells[i] != cells[i - 1]);
        let (mut active, mut started) = (LevelStack::with_capacity(len), Vec::with_capacity(len));
        let mut rest = BTreeMap::<u32, usize>::new();
        cells.iter().for_each(|&value| *rest.entry(value).or_default() += 1);
        let mut reversed = false;
        for (cell, value) in cells.iter().enumerate() {
            let index = rest.range(..value).count();
            let greater = cell + rest.range(..=value).map(|(_, copies)| copies).sum::<usize>();
            let falling = (index % 2 == 1) != reversed;
            let level = Level { cell, index, greater, falling, reversed };
            if rest.len() > 1 && !level.finished() {
                active.push(cell..cell + 1);
                started.push(level);
            }
            reversed ^= index == 1;
            if rest.get_mut(value).is_some_and(|copies| std::mem::replace(copies, *copies - 1) == 1)
            {
                rest.remove(value);
            }
        }
        Self { cells, edges, active, started }
    }

    #[inline]
    pub fn cells(&self) -> &[u32] {
        &self.cells
    }

    /// For replaying a run, which [`land`](Self::land) must follow.
    #[inline]
    pub fn cells_mut(&mut self) -> &mut [u32] {
        &mut self.cells
    }

    /// Catches up with the cells from `first` on, which hold the end of their list.
    #[inline]
    pub fn land(&mut self, first: usize) {
        self.land_with(first, first..self.cells.len());
    }

    /// The same, if only these cells can differ from their left neighbours in another way than before.
    #[inline]
    pub fn land_with(&mut self, first: usize, edges: impl Iterator<Item = usize>) {
        self.active.truncate(first);
        while self.started.pop_if(|level| level.cell >= first).is_some() {}
        edges.for_each(|edge| self.mark_edge(edge));
    }

    #[inline(always)]
    fn mark_edge(&mut self, edge: usize) {
        self.edges.set(edge, self.cells[edge] != self.cells[edge - 1]);
    }

    /// The cell after the run of equal values that holds `cell`.
    #[inline]
    fn run_end(&self, cell: usize) -> usize {
        self.edges.after(cell).unwrap_or(self.cells.len())
    }

    /// The first cell of the run of equal values that ends just before `end`.
    #[inline]
    fn run_start(&self, end: usize) -> usize {
        self.edges.before(end).unwrap_or(0)
    }

    /// Swaps two cells, `left` < `right`.
    #[inline(always)]
    fn swap(&mut self, left: usize, right: usize, log: &mut impl Log) {
        let (a, b) = (self.cells[left], self.cells[right]);
        log.write(&mut self.cells, left, b);
        log.write(&mut self.cells, right, a);
        for edge in [left.max(1), left + 1, right, (right + 1).min(self.cells.len() - 1)] {
            self.mark_edge(edge);
        }
    }

    /// A level at the start of a forward list.
    #[inline]
    fn fresh(&self, cell: usize) -> Level {
        Level { cell, index: 0, greater: self.run_end(cell), falling: false, reversed: false }
    }

    #[inline]
    fn raise(&mut self, level: &mut Level, log: &mut impl Log) {
        let next = self.run_end(level.greater);
        self.swap(level.cell, level.greater, log);
        (level.index, level.greater) = (level.index + 1, next);
    }

    #[inline]
    fn lower(&mut self, level: &mut Level, log: &mut impl Log) {
        let has_copies = self.cells[level.greater - 1] == self.cells[level.cell];
        let smaller = if has_copies { self.run_start(level.greater) } else { level.greater } - 1;
        self.swap(level.cell, smaller, log);
        (level.index, level.greater) = (level.index - 1, smaller);
    }

    /// Steps, and returns the first cell that changed.
    #[inline]
    pub fn step(&mut self, log: &mut impl Log) -> Option<usize> {
        let (cell, len) = (self.active.top()?, self.cells.len());
        self.active.truncate(cell);
        // A forward list ends with its second value first: put that back.
        if cell + 2 < len && self.cells[cell + 1] > self.cells[cell + 2] {
            self.swap(cell + 1, self.run_end(cell + 2) - 1, log);
        }
        let started = self.started.pop_if(|level| level.cell == cell);
        let mut level = started.unwrap_or_else(|| self.fresh(cell));
        if level.falling {
            self.lower(&mut level, log);
            self.lower(&mut level, log);
        } else if level.greater == len {
            self.lower(&mut level, log);
            level.falling = true;
        } else {
            self.raise(&mut level, log);
            level.falling = level.greater == len;
            if !level.falling {
                self.raise(&mut level, log);
            }
        }
        if !level.finished() {
            self.active.push(cell..cell + 1);
            self.started.push(level);
        }
        // A reversed list starts with its second value first.
        if level.reversed != (level.index == 1) && cell + 1 < self.run_start(len) {
            let mut next = Level { reversed: true, ..self.fresh(cell + 1) };
            self.raise(&mut next, log);
            self.started.push(next);
        }
        self.active.push(cell + 1..self.run_start(len));
        Some(cell)
    }
}
