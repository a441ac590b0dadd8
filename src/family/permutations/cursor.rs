//! The cursor of the zigzag order: a [`Walk`], whose runs in the last cells are played from scripts.
//!
//! Invariant: while a script is `playing`, the walk knows only that its run has begun.

use super::script::{self, Line, Values, WINDOW};
use super::walk::Walk;
use crate::family::change::Log;
use crate::family::each::Each;
use crate::family::runs::{Drive, Sink};
use crate::family::work::tick;
use crate::family::{Cursor, Edits};

/// The cursor of [`Permutations`](super::Permutations).
#[derive(Clone, Debug)]
pub struct PermutationsCursor {
    walk: Walk,
    /// The window's first cell; 0 if there is no window.
    at: usize,
    playing: bool,
    /// What is left of the script.
    lines: &'static [Line],
    values: Values,
}

impl PermutationsCursor {
    pub(super) fn new(cells: Vec<u32>) -> Self {
        std::sync::LazyLock::force(&script::SCRIPTS);
        Self {
            at: cells.len().saturating_sub(WINDOW),
            walk: Walk::new(cells),
            playing: false,
            lines: &[],
            values: [0; 8],
        }
    }

    /// Takes a step that is in no script.
    fn walk_on(&mut self, log: &mut impl Log) -> Option<()> {
        if std::mem::take(&mut self.playing) {
            self.walk.land(self.at);
        }
        if self.walk.step(log)? < self.at {
            ((self.lines, self.values), self.playing) =
                (script::find(self.walk.cells().last_chunk()?), true);
        }
        Some(())
    }

    #[inline(never)]
    fn advance_by_walking(&mut self) -> Option<Edits> {
        let mut edits = Edits::default();
        self.walk_on(&mut edits).map(|()| edits)
    }

    /// Plays up to `limit` lines, and returns how many.
    #[inline(always)]
    fn play(&mut self, limit: u64, visit: &mut impl FnMut(&[u32], &Line, &Values)) -> u64 {
        let lines;
        (lines, self.lines) = self.lines.split_at(limit.min(self.lines.len() as u64) as usize);
        each_line(visit, self.walk.cells_mut(), lines, self.values);
        lines.len() as u64
    }
}

/// Not inlined, and with each slice an argument of its own, for the reason in [`each`](crate::family::each).
#[inline(never)]
fn each_line(
    visit: &mut impl FnMut(&[u32], &Line, &Values),
    cells: &mut [u32],
    lines: &[Line],
    values: Values,
) {
    for line in lines {
        let Some(window) = cells.last_chunk_mut() else { return };
        line.write(&values, window);
        visit(cells, line, &values);
    }
}

impl Cursor for PermutationsCursor {
    type Change = Edits;

    #[inline]
    fn object(&self) -> &[u32] {
        self.walk.cells()
    }

    #[inline(always)]
    fn advance(&mut self) -> Option<Edits> {
        let Some(line) = self.lines.split_off_first() else { return self.advance_by_walking() };
        tick();
        line.write(&self.values, self.walk.cells_mut().last_chunk_mut()?);
        Some(line.edits(&self.values, self.at))
    }

    #[inline]
    fn visit(&mut self, limit: u64, visit: impl FnMut(&[u32])) -> u64 {
        self.drive(limit, &mut Each(visit))
    }

    #[inline]
    fn visit_changes(&mut self, limit: u64, mut visit: impl FnMut(&[u32], Edits)) -> u64 {
        let (at, mut left) = (self.at, limit);
        loop {
            left -=
                self.play(left, &mut |object, line, values| visit(object, line.edits(values, at)));
            let Some(edits) = (left > 0).then(|| self.advance_by_walking()).flatten() else {
                return limit - left;
            };
            visit(self.object(), edits);
            left -= 1;
        }
    }
}

impl Drive for PermutationsCursor {
    #[inline]
    fn drive(&mut self, limit: u64, sink: &mut impl Sink) -> u64 {
        let mut left = limit;
        while left > 0 && (left == limit || self.walk_on(&mut ()).is_some()) {
            sink.object(self.object());
            left -= 1 + self.play(left - 1, &mut |object, _, _| sink.object(object));
        }
        limit - left
    }
}
