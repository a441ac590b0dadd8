//! The sink that calls a closure on each object.
//!
//! Its loops are not inlined, and get each slice as an argument of its own. Only so does the
//! compiler know that nothing else points into them, and keep the closure's variables in registers.

use super::runs::{Run, Sink, Write, Writes};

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

/// Defines the loop that stores each row's `window` at `at`, and visits the first `len` cells.
macro_rules! row_loop {
    ($(#[$attribute:meta])* $name:ident) => {
        $(#[$attribute])*
        #[inline(never)]
        fn $name<const W: usize>(
            visit: &mut impl FnMut(&[u32]),
            cells: &mut [u32],
            (len, at): (usize, usize),
            rows: &[[u32; W]],
            window: impl Fn(&[u32; W]) -> [u32; W],
        ) {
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
        }
    };
}

row_loop!(each_row_anywhere);
#[cfg(target_arch = "x86_64")]
row_loop!(
    #[target_feature(enable = "avx2")]
    each_row_avx2
);

/// A core makes one vector store a cycle, so rows of more than 16 bytes gain from wider ones.
/// A dispatch through `fearless_simd` would hide the slices in a closure.
#[inline(always)]
fn each_row<const W: usize>(
    visit: &mut impl FnMut(&[u32]),
    cells: &mut [u32],
    place: (usize, usize),
    rows: &[[u32; W]],
    window: impl Fn(&[u32; W]) -> [u32; W],
) {
    #[cfg(target_arch = "x86_64")]
    if W > 4 && is_x86_feature_detected!("avx2") {
        // SAFETY: the function's body is safe code. It asks only that the CPU has AVX2, as it does.
        #[expect(unsafe_code)]
        return unsafe { each_row_avx2(visit, cells, place, rows, window) };
    }
    each_row_anywhere(visit, cells, place, rows, window);
}

#[inline(never)]
fn each_write(
    visit: &mut impl FnMut(&[u32]),
    object: &mut [u32],
    (cell, value): (usize, u32),
    writes: &[Write],
) {
    for write in writes {
        object[cell + usize::from(write.cell)] = value + u32::from(write.value);
        visit(object);
    }
}

/// Stores each row's window at `at`, and visits the first `len` cells with the row's change.
#[inline(never)]
pub(crate) fn each_change<const W: usize, Short: Copy, Change>(
    visit: &mut impl FnMut(&[u32], Change),
    cells: &mut [u32],
    (len, at): (usize, usize),
    rows: &[([u32; W], Short)],
    lengthen: impl Fn(Short) -> Change,
) {
    assert!(len <= cells.len() && at <= cells.len() && W <= cells.len() - at);
    for (window, short) in rows {
        cells[at..][..W].copy_from_slice(window);
        visit(&cells[..len], lengthen(*short));
    }
}

#[inline(never)]
fn each_last(visit: &mut impl FnMut(&[u32]), object: &mut [u32], lasts: &[u32]) {
    let Some(cell) = object.len().checked_sub(1) else { return };
    for &last in lasts {
        object[cell] = last;
        visit(object);
    }
}
