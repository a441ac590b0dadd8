//! The sink that calls a closure on each object.

use super::runs::{Run, Sink, Write, Writes};
use crate::family::hot::hot;

pub(crate) struct Each<F>(pub F);

impl<F: FnMut(&[u32])> Sink for Each<F> {
    #[inline(always)]
    fn object(&mut self, object: &[u32]) {
        (self.0)(object);
    }

    #[inline(always)]
    fn run<const W: usize>(&mut self, cells: &mut [u32], run: Run<'_, W>) {
        let (place, rows) = ((run.len, run.at), &run.table[run.rows]);
        if run.kept == 0 {
            return each_row(&mut self.0, cells, place, rows, |row| *row);
        }
        let (window, kept) = (&cells[run.at..][..W], run.kept as u32);
        let kept: [u32; W] = std::array::from_fn(|i| if (i as u32) < kept { window[i] } else { 0 });
        let blend = move |row: &[u32; W]| std::array::from_fn(|i| row[i] | kept[i]);
        each_row(&mut self.0, cells, place, rows, blend);
    }

    #[inline(always)]
    fn writes(&mut self, object: &mut [u32], run: Writes<'_>) {
        each_write(&mut self.0, object, (run.cell, run.value), run.writes);
    }

    #[inline(always)]
    fn sweep(&mut self, object: &mut [u32], lasts: &[u32]) {
        each_last(&mut self.0, object, lasts);
    }
}

/// Stores each row's `window` at `at`, and visits the first `len` cells.
#[inline(always)]
fn each_row<const W: usize>(
    visit: &mut impl FnMut(&[u32]),
    cells: &mut [u32],
    (len, at): (usize, usize),
    rows: &[[u32; W]],
    window: impl Fn(&[u32; W]) -> [u32; W],
) {
    hot(
        (visit, cells, rows),
        #[inline(always)]
        move |visit, cells, rows| {
            // No run is of empty objects. Saying so spares many closures a bounds check.
            let len = len.max(1);
            assert!(len <= cells.len() && at <= cells.len() && W <= cells.len() - at);
            let (fours, rest) = rows.as_chunks::<4>();
            for four in fours {
                for row in four {
                    cells[at..][..W].copy_from_slice(&window(row));
                    visit(&cells[..len]);
                }
            }
            for row in rest {
                cells[at..][..W].copy_from_slice(&window(row));
                visit(&cells[..len]);
            }
        },
    );
}

#[inline(always)]
fn each_write(
    visit: &mut impl FnMut(&[u32]),
    object: &mut [u32],
    (cell, value): (usize, u32),
    writes: &[Write],
) {
    hot(
        (visit, object, writes),
        #[inline(always)]
        move |visit, object, writes| {
            for write in writes {
                object[cell + usize::from(write.cell)] = value + u32::from(write.value);
                visit(object);
            }
        },
    );
}

#[inline(always)]
fn each_last(visit: &mut impl FnMut(&[u32]), object: &mut [u32], lasts: &[u32]) {
    hot(
        (visit, object, lasts),
        #[inline(always)]
        move |visit, object, lasts| {
            let Some(cell) = object.len().checked_sub(1) else { return };
            for &last in lasts {
                object[cell] = last;
                visit(object);
            }
        },
    );
}
