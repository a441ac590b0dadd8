//! What a sprint does with its objects.

use crate::family::Move;
use crate::family::hot::hot;
use crate::family::runs::{Run, Sink};
use std::ops::Range;

/// The most positions that a recorded run moves. They are the last of the object.
pub(super) const WINDOW: usize = 8;

/// A recorded run. Its first row is an object that has just been visited.
pub(super) struct Recorded<'a> {
    /// The last cells, with 0 for those that the run does not move.
    pub table: &'a [[u32; WINDOW]],
    /// By row: the position that left, and the one that joined.
    pub moves: &'a [[u32; 2]],
    pub rows: Range<usize>,
    /// The cells that it moves.
    pub moved: usize,
}

/// The last cells of an object of `len`, with 0 for those that a run moves.
#[inline(always)]
pub(super) fn kept(cells: &[u32], len: usize, moved: usize) -> [u32; WINDOW] {
    let (window, kept) = (&cells[len.saturating_sub(WINDOW)..][..WINDOW], len.min(WINDOW) - moved);
    std::array::from_fn(|i| if (i as u32) < kept as u32 { window[i] } else { 0 })
}

/// In each of these, the object is the first `len` of the `cells`.
pub(super) trait Visitor {
    fn step(&mut self, cells: &[u32], len: usize, change: Move);

    /// Takes all rows but the first, and leaves the last in `cells`.
    fn run(&mut self, cells: &mut [u32], len: usize, run: Recorded);

    /// Moves the last position to each of these in turn.
    #[inline(always)]
    fn sweep(&mut self, cells: &mut [u32], len: usize, positions: &[u32]) {
        hot(
            (self, cells, positions),
            #[inline(always)]
            move |this, cells, positions| {
                let cells = &mut cells[..len];
                let Some(&(mut from)) = cells.last() else { return };
                for &to in positions {
                    cells[len - 1] = to;
                    this.step(cells, len, Move { from: from as usize, to: to as usize });
                    from = to;
                }
            },
        );
    }
}

pub(super) struct Objects<'a, S>(pub &'a mut S);

impl<S: Sink> Visitor for Objects<'_, S> {
    #[inline(always)]
    fn step(&mut self, cells: &[u32], len: usize, _: Move) {
        self.0.object(&cells[..len]);
    }

    #[inline(always)]
    fn run(
        &mut self,
        cells: &mut [u32],
        len: usize,
        Recorded { table, rows, moved, .. }: Recorded,
    ) {
        let (at, kept) = (len.saturating_sub(WINDOW), len.min(WINDOW) - moved);
        self.0.run(cells, Run { len, at, kept, table, rows: rows.start + 1..rows.end });
    }

    #[inline(always)]
    fn sweep(&mut self, cells: &mut [u32], len: usize, positions: &[u32]) {
        self.0.sweep(&mut cells[..len], positions);
    }
}

pub(super) struct Changes<F>(pub F);

impl<F: FnMut(&[u32], Move)> Visitor for Changes<F> {
    #[inline(always)]
    fn step(&mut self, cells: &[u32], len: usize, change: Move) {
        (self.0)(&cells[..len], change);
    }

    #[inline(always)]
    fn run(
        &mut self,
        cells: &mut [u32],
        len: usize,
        Recorded { table, moves, rows, moved }: Recorded,
    ) {
        let rows = rows.start + 1..rows.end;
        each_move(&mut self.0, cells, (len, moved), &table[rows.clone()], &moves[rows]);
    }
}

#[inline(always)]
fn each_move(
    visit: &mut impl FnMut(&[u32], Move),
    cells: &mut [u32],
    (len, moved): (usize, usize),
    rows: &[[u32; WINDOW]],
    moves: &[[u32; 2]],
) {
    hot(
        (visit, cells, rows),
        #[inline(always)]
        move |visit, cells, rows| {
            let (at, kept) = (len.saturating_sub(WINDOW), kept(cells, len, moved));
            assert!(len <= cells.len() && at + WINDOW <= cells.len());
            for (row, &[from, to]) in rows.iter().zip(moves) {
                cells[at..][..WINDOW]
                    .copy_from_slice(&std::array::from_fn::<_, WINDOW, _>(|i| row[i] | kept[i]));
                visit(&cells[..len], Move { from: from as usize, to: to as usize });
            }
        },
    );
}

/// For a sprint that moves the positions left out: where one of those goes, a chosen one leaves.
pub(super) struct Holes<F>(pub F);

impl<F: FnMut(Move)> Visitor for Holes<F> {
    #[inline(always)]
    fn step(&mut self, _: &[u32], _: usize, Move { from, to }: Move) {
        (self.0)(Move { from: to, to: from });
    }

    #[inline(never)]
    fn run(
        &mut self,
        cells: &mut [u32],
        len: usize,
        Recorded { table, moves, rows, moved }: Recorded,
    ) {
        for &[to, from] in &moves[rows.start + 1..rows.end] {
            (self.0)(Move { from: from as usize, to: to as usize });
        }
        cells[len - moved..len]
            .copy_from_slice(&table[rows.end - 1][len.min(WINDOW) - moved..][..moved]);
    }
}
