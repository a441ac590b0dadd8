//! The cursor of the zigzag order: a [`Walk`], whose runs in the last cells are played from scripts.
//!
//! Invariant: while a script is `playing`, the walk knows only that its run has begun.

use super::dash::dash;
use super::script::{self, Line, Values, WINDOW};
use super::walk::Walk;
use crate::family::change::Log;
use crate::family::hot::hot;
use crate::family::runs::{Drive, Run, Sink};
use crate::family::tapes::Tapes;
use crate::family::work::tick;
use crate::family::{Cursor, Edits};
use rustc_hash::FxHashMap;

/// The most rows that a cursor writes out for a sink.
const MAX_ROWS: usize = 1 << 17;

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
    /// Scripts with their values filled in, for sinks that cache what they make of a row; and by the
    /// window at its start, where each begins.
    table: Vec<[u32; WINDOW]>,
    runs: FxHashMap<[u32; WINDOW], usize>,
    /// Only if many items are equal. Visits then use these, and no scripts.
    tapes: Option<Tapes>,
}

impl PermutationsCursor {
    pub(super) fn new(cells: Vec<u32>, has_many_equal: bool) -> Self {
        std::sync::LazyLock::force(&script::SCRIPTS);
        Self {
            at: cells.len().saturating_sub(WINDOW),
            walk: Walk::new(cells),
            playing: false,
            lines: &[],
            values: [0; 8],
            table: Vec::new(),
            runs: FxHashMap::default(),
            tapes: has_many_equal.then(Tapes::default),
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

    /// Takes the place of `fresh`, and keeps its own table.
    pub(super) fn move_to(&mut self, fresh: Self) {
        *self = Self {
            table: std::mem::take(&mut self.table),
            runs: std::mem::take(&mut self.runs),
            tapes: self.tapes.take(),
            ..fresh
        };
    }

    /// At the start of a script: gives `sink` all of it as a run, and returns its length; or 0.
    fn hand_over(&mut self, limit: u64, sink: &mut impl Sink) -> u64 {
        let (lines, cells) = (self.lines, self.walk.cells_mut());
        let Some(&window) =
            cells.last_chunk().filter(|_| (1..=limit).contains(&(lines.len() as u64)))
        else {
            return 0;
        };
        if self.table.len() >= MAX_ROWS && !self.runs.contains_key(&window) {
            return 0;
        }
        let first = *self.runs.entry(window).or_insert_with(|| {
            self.table.extend(
                lines
                    .iter()
                    .map(|line| line.window.map(|index| script::value(&self.values, index))),
            );
            self.table.len() - lines.len()
        });
        sink.run(
            cells,
            Run {
                len: self.at + WINDOW,
                at: self.at,
                kept: 0,
                table: &self.table,
                rows: first..first + lines.len(),
            },
        );
        std::mem::take(&mut self.lines).len() as u64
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

#[inline(always)]
fn each_line(
    visit: &mut impl FnMut(&[u32], &Line, &Values),
    cells: &mut [u32],
    lines: &[Line],
    values: Values,
) {
    hot(
        (visit, cells, lines),
        #[inline(always)]
        move |visit, cells, lines| {
            for line in lines {
                let Some(window) = cells.last_chunk_mut() else { return };
                line.write(&values, window);
                visit(cells, line, &values);
            }
        },
    );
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
    fn visit(&mut self, limit: u64, mut visit: impl FnMut(&[u32])) -> u64 {
        let mut left = limit;
        while left > 0 && (left == limit || self.walk_on(&mut ()).is_some()) {
            visit(self.object());
            left -= 1 + self.play(left - 1, &mut |object, _, _| visit(object));
            if left > 0
                && let Some(tapes) = &mut self.tapes
            {
                if std::mem::take(&mut self.playing) {
                    self.walk.land(self.at);
                }
                while left > 0
                    && let Some(cell) = self.walk.step(&mut ())
                {
                    visit(self.walk.cells());
                    left -=
                        1 + dash(&mut self.walk, tapes, cell + 1, left - 1, &mut |object, _| {
                            visit(object)
                        });
                }
            }
        }
        limit - left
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
            left -= 1 + if left < limit { self.hand_over(left - 1, sink) } else { 0 };
            left -= self.play(left, &mut |object, _, _| sink.object(object));
        }
        limit - left
    }
}
