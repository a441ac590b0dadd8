//! A value for each cell of a grid. Taking an item combines a layer with a shifted copy of itself.

use super::grid::{Grid, Shift};
use crate::search::scan::isa::vectorized;
use std::ops::Range;

/// The cells that are combined at a time, which stay in the first-level cache.
const PIECE: usize = 1024;

pub(super) struct Layer<T> {
    cells: Vec<T>,
    /// By line: the columns in use. The others stand for `empty`, whatever they hold.
    pub spans: Vec<Range<usize>>,
    width: usize,
    empty: T,
}

impl<T: Copy + Default> Layer<T> {
    pub fn new(grid: &Grid, empty: T) -> Self {
        Self {
            cells: vec![T::default(); grid.cells()],
            spans: vec![0..0; grid.lines],
            width: grid.width,
            empty,
        }
    }

    pub fn get(&self, (line, column): (usize, usize)) -> T {
        if self.spans[line].contains(&column) {
            self.cells[line * self.width + column]
        } else {
            self.empty
        }
    }

    /// These columns of a line, which are put in use.
    pub fn open(&mut self, line: usize, columns: Range<usize>) -> &mut [T] {
        let (cells, span) =
            (&mut self.cells[line * self.width..][..self.width], &mut self.spans[line]);
        if Range::is_empty(span) {
            *span = columns.start..columns.start;
        }
        if !columns.is_empty() {
            cells[columns.start.min(span.start)..span.start].fill(self.empty);
            cells[span.end..columns.end.max(span.end)].fill(self.empty);
            *span = columns.start.min(span.start)..columns.end.max(span.end);
        }
        &mut cells[columns]
    }

    /// Keeps only these columns in use.
    pub fn clip(&mut self, columns: &Range<usize>) {
        for span in &mut self.spans {
            let start = span.start.max(columns.start).min(span.end);
            *span = start..span.end.min(columns.end).max(start);
        }
    }

    /// Becomes a copy of these columns of `other`.
    pub fn copy(&mut self, other: &Self, columns: Range<usize>) {
        self.spans.clone_from(&other.spans);
        self.clip(&columns);
        for (line, span) in self.spans.iter().enumerate() {
            let cells = line * self.width + span.start..line * self.width + span.end;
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
        let (is_forward, mut buffer) = ((shift.lines, shift.along) > (0, 0), [T::default(); PIECE]);
        let in_turn = |count: usize| {
            (0..count).map(move |index| if is_forward { count - 1 - index } else { index })
        };
        for line in in_turn(grid.lines) {
            let span = &source.unwrap_or(self).spans[line];
            let clipped =
                |column: usize| (column as i64 + shift.along).clamp(0, self.width as i64) as usize;
            let columns = clipped(span.start)..clipped(span.end);
            let Some(target) = (!columns.is_empty()).then(|| grid.moved(line, shift)).flatten()
            else {
                continue;
            };
            self.open(target, columns.clone());
            let (to, from) = (
                target * self.width + columns.start,
                line * self.width + (columns.start as i64 - shift.along) as usize,
            );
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
        let (span, step) = (self.spans[0].clone(), along.unsigned_abs() as usize);
        if span.is_empty() {
            return;
        }
        let cells = self.open(0, if along > 0 { span.start..self.width } else { 0..span.end });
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
