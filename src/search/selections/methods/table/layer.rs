//! A value for each cell of a grid. Taking an item combines a layer with a shifted copy of itself.

use super::grid::{Grid, Shift};
use crate::search::selections::walk::scan::isa::vectorized;
use std::ops::Range;

/// The cells that are combined at a time, which stay in the first-level cache.
const PIECE: usize = 1024;

/// It may have only some of the grid's columns.
pub(super) struct Layer<T> {
    cells: Vec<T>,
    /// By line: the columns in use. The others stand for `empty`, whatever they hold.
    pub spans: Vec<Range<usize>>,
    columns: Range<usize>,
    empty: T,
}

impl<T: Copy + Default> Layer<T> {
    pub fn new(grid: &Grid, columns: Range<usize>, empty: T) -> Self {
        let cells = vec![T::default(); grid.lines * columns.len()];
        Self { cells, spans: vec![columns.start..columns.start; grid.lines], columns, empty }
    }

    /// Those of these columns that it has.
    pub fn own(&self, columns: Range<usize>) -> Range<usize> {
        let own = |column: usize| column.clamp(self.columns.start, self.columns.end);
        own(columns.start)..own(columns.end)
    }

    fn place(&self, line: usize, column: usize) -> usize {
        line * self.columns.len() + column - self.columns.start
    }

    fn places(&self, line: usize, columns: Range<usize>) -> Range<usize> {
        self.place(line, columns.start)..self.place(line, columns.end)
    }

    pub fn get(&self, (line, column): (usize, usize)) -> T {
        if self.spans[line].contains(&column) {
            self.cells[self.place(line, column)]
        } else {
            self.empty
        }
    }

    /// Those of these columns of a line that are in use.
    pub fn used(&self, line: usize, columns: Range<usize>) -> &[T] {
        let used = |column: usize| column.clamp(self.spans[line].start, self.spans[line].end);
        &self.cells[self.places(line, used(columns.start)..used(columns.end))]
    }

    /// These columns of a line, which are put in use.
    pub fn open(&mut self, line: usize, columns: Range<usize>) -> &mut [T] {
        let span = Some(self.spans[line].clone()).filter(|span| !span.is_empty());
        let span = span.unwrap_or(columns.start..columns.start);
        if !columns.is_empty() {
            let wider = columns.start.min(span.start)..columns.end.max(span.end);
            for added in
                [wider.start..span.start, span.end..wider.end].map(|added| self.places(line, added))
            {
                self.cells[added].fill(self.empty);
            }
            self.spans[line] = wider;
        }
        let places = self.places(line, columns);
        &mut self.cells[places]
    }

    /// Keeps only these columns in use.
    pub fn clip(&mut self, columns: &Range<usize>) {
        for span in &mut self.spans {
            let start = span.start.max(columns.start).min(span.end);
            *span = start..span.end.min(columns.end).max(start);
        }
    }

    pub fn clear(&mut self, line: usize) {
        self.spans[line].end = self.spans[line].start;
    }

    /// Combines the line `to` with another.
    pub fn gather(&mut self, to: usize, from: usize, combine: impl Fn(T, T) -> T + Copy) {
        let columns = self.spans[from].clone();
        if !self.open(to, columns.clone()).is_empty() {
            let places = [to, from].map(|line| self.places(line, columns.clone()));
            let [to, from] = self.cells.get_disjoint_mut(places).expect("they are apart");
            merge(to, from, combine);
        }
    }

    /// Becomes a copy of some columns of `other`, which has the same ones as itself.
    pub fn copy(&mut self, other: &Self, columns: Range<usize>) {
        self.spans.clone_from(&other.spans);
        self.clip(&columns);
        for (line, span) in self.spans.iter().enumerate() {
            let cells = self.places(line, span.clone());
            self.cells[cells.clone()].copy_from_slice(&other.cells[cells]);
        }
    }

    /// Sets each cell to `combine(itself, the cell that `shift` moves to it)`. That one is in `source`,
    /// or else in this layer as it was.
    pub fn absorb(
        &mut self,
        grid: &Grid,
        source: Option<&Self>,
        shift: &Shift,
        combine: impl Fn(T, T) -> T + Copy,
    ) {
        // Going against the shift, no cell is read after it has been written.
        let is_forward = (shift.lines, shift.along) > (0, 0);
        let mut buffer = [T::default(); PIECE];
        let in_turn = |count: usize| {
            (0..count).map(move |index| if is_forward { count - 1 - index } else { index })
        };
        for line in in_turn(grid.lines) {
            let span = &source.unwrap_or(self).spans[line];
            let moved = |column: usize| (column as i64 + shift.along).max(0) as usize;
            let columns = self.own(moved(span.start)..moved(span.end));
            let Some(target) = (!columns.is_empty()).then(|| grid.moved(line, shift)).flatten()
            else {
                continue;
            };
            self.open(target, columns.clone());
            let to = self.place(target, columns.start);
            let from =
                source.unwrap_or(self).place(line, (columns.start as i64 - shift.along) as usize);
            for done in in_turn(columns.len().div_ceil(PIECE)).map(|piece| piece * PIECE) {
                let len = PIECE.min(columns.len() - done);
                let (to, from) = (to + done..to + done + len, from + done..from + done + len);
                match source {
                    Some(source) => merge(&mut self.cells[to], &source.cells[from], combine),
                    None if to.start.abs_diff(from.start) >= len => {
                        let [to, from] =
                            self.cells.get_disjoint_mut([to, from]).expect("they are apart");
                        merge(to, from, combine);
                    }
                    None => {
                        buffer[..len].copy_from_slice(&self.cells[from]);
                        merge(&mut self.cells[to], &buffer[..len], combine);
                    }
                }
            }
        }
    }

    /// As [`absorb`](Self::absorb) again and again, in a grid of one line. Going with the shift, each
    /// cell is read once it is final.
    pub fn absorb_repeatedly(&mut self, along: i64, combine: impl Fn(T, T) -> T + Copy) {
        let span = self.spans[0].clone();
        let step = along.unsigned_abs() as usize;
        if span.is_empty() {
            return;
        }
        let cells = self.open(
            0,
            if along > 0 { span.start..self.columns.end } else { self.columns.start..span.end },
        );
        let len = cells.len();
        for done in (step..len).step_by(step) {
            let size = step.min(len - done);
            let (to, from) = if along > 0 {
                (done, done - step)
            } else {
                (len - done - size, len - done - size + step)
            };
            let [to, from] =
                cells.get_disjoint_mut([to..to + size, from..from + size]).expect("they are apart");
            merge(to, from, combine);
        }
    }
}

#[inline(never)]
fn merge<T: Copy>(cells: &mut [T], others: &[T], combine: impl Fn(T, T) -> T + Copy) {
    vectorized!(fearless_simd::Level::new(), _simd => {
        for (cell, &other) in cells.iter_mut().zip(others) {
            *cell = combine(*cell, other);
        }
    });
}
