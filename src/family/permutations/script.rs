//! The steps among the last few cells, which are nearly all of them.
//!
//! Those steps depend only on the order of the values in the cells, not on the values. So each
//! pattern's run is walked once, on the indices of the values, and then played as a *script*.

use super::walk::Walk;
use crate::family::{Edit, Edits};
use std::sync::LazyLock;

/// The cells that a script arranges.
pub(super) const WINDOW: usize = 5;

/// One step. Each byte that is not a cell is an index into the window's values in order.
#[derive(Clone, Copy, Debug)]
pub(super) struct Line {
    /// The window after the step.
    pub window: [u8; WINDOW],
    changed: u8,
    /// The first `changed` are each a cell of the window, its old value and its new one.
    edits: [[u8; 3]; WINDOW],
}

/// A window's values in order, with room for any byte's low bits.
pub(super) type Values = [u32; 8];

#[inline(always)]
pub(super) fn value(values: &Values, index: u8) -> u32 {
    values[usize::from(index) % 8]
}

impl Line {
    #[inline(always)]
    pub fn write(&self, values: &Values, window: &mut [u32; WINDOW]) {
        *window = self.window.map(|index| value(values, index));
    }

    /// `at` is the window's first cell.
    #[inline(always)]
    pub fn edits(&self, values: &Values, at: usize) -> Edits {
        let edit = |[cell, old, new]: [u8; 3]| {
            Edit::new(at + usize::from(cell), value(values, old), value(values, new))
        };
        Edits::first_of(self.edits.map(edit), self.changed.into())
    }
}

/// By which neighbours in order are equal, and by whether the run is reversed. A cursor forces them
/// when it opens, so that no step pays for it.
pub(super) static SCRIPTS: LazyLock<[Vec<Line>; 1 << WINDOW]> =
    LazyLock::new(|| std::array::from_fn(|key| write(key >> 1, key % 2 == 1)));

/// The script for a window that is at the start of its run, and the window's values.
#[inline]
pub(super) fn find(window: &[u32; WINDOW]) -> (&'static [Line], Values) {
    // A forward run starts sorted, and a reversed one a swap from sorted.
    let (mut values, reversed) = ([0; 8], window[0] > window[1]);
    values[..WINDOW].copy_from_slice(window);
    if reversed {
        let least = window[1..].iter().take_while(|&&value| value == window[1]).count();
        values.swap(0, least);
    }
    debug_assert!(values[..WINDOW].is_sorted());
    let equal = (1..WINDOW).fold(0, |bits, i| bits << 1 | usize::from(values[i] == values[i - 1]));
    (&SCRIPTS[equal << 1 | usize::from(reversed)], values)
}

fn write(equal: usize, reversed: bool) -> Vec<Line> {
    let mut indices = vec![0; WINDOW];
    for i in 1..WINDOW {
        indices[i] = if equal >> (WINDOW - 1 - i) & 1 == 1 { indices[i - 1] } else { i as u32 };
    }
    let mut walk = Walk::new(indices);
    let mut windows: Vec<[u8; WINDOW]> = Vec::new();
    while windows.is_empty() || walk.step(&mut ()).is_some() {
        windows.push(std::array::from_fn(|cell| walk.cells()[cell] as u8));
    }
    if reversed {
        windows.reverse();
    }
    let line = |pair: &[[u8; WINDOW]]| {
        let mut line = Line { window: pair[1], changed: 0, edits: Default::default() };
        for cell in (0..WINDOW).filter(|&cell| pair[0][cell] != pair[1][cell]) {
            line.edits[usize::from(line.changed)] = [cell as u8, pair[0][cell], pair[1][cell]];
            line.changed += 1;
        }
        line
    };
    windows.windows(2).map(line).collect()
}
