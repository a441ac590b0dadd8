//! The tuned loop behind [`Cursor::visit`].
//!
//! The simple algorithm is [`step_by_step`]. Its cost is the step's branches, which no predictor
//! learns. But nearly every step changes only a small *window* of cells, and the *run* of windows
//! between two larger steps is the same wherever it occurs. So [`replay`] records each run the
//! first time it is walked, and after that copies it out a row at a time: one or two vector stores
//! per object, and one general step per run.

use crate::family::Cursor;
use rustc_hash::FxHashMap;
use std::ops::Range;

/// Takes the objects that a cursor produces.
pub(crate) trait Sink {
    fn object(&mut self, object: &[u32]);

    /// Takes a run, and leaves its last row in `cells`. The object is `cells[..run.len]`.
    fn run<const W: usize>(&mut self, cells: &mut [u32], run: Run<'_, W>);

    /// Makes each write to `object`, and takes it after each.
    fn writes(&mut self, object: &mut [u32], run: Writes<'_>);

    /// Takes `cells[..len]` with each row in the window at `at`, and leaves the last there. A row
    /// holds indices into `values`.
    fn arrangements<const W: usize>(
        &mut self,
        cells: &mut [u32],
        (at, len): (usize, usize),
        (rows, values): (&[[u32; W]], [u32; 8]),
    ) {
        for row in rows {
            cells[at..][..W].copy_from_slice(&row.map(|index| values[index as usize % 8]));
            self.object(&cells[..len]);
        }
    }

    /// Takes `object` with each of these as its last number.
    fn sweep(&mut self, object: &mut [u32], lasts: &[u32]) {
        for &last in lasts {
            object[object.len() - 1] = last;
            self.object(object);
        }
    }
}

/// Objects that differ only in the `W` cells from `at`, which may reach into spare cells after the
/// object. The first `kept` of those stay as they are, and are 0 in the rows.
///
/// A cursor only ever appends to its `table`, so a sink may cache what it makes of a row.
pub(crate) struct Run<'a, const W: usize> {
    pub len: usize,
    pub at: usize,
    pub kept: usize,
    pub table: &'a [[u32; W]],
    pub rows: Range<usize>,
}

/// Objects that each differ from the last in one cell. The writes count from `cell` and `value`.
pub(crate) struct Writes<'a> {
    pub cell: usize,
    pub value: u32,
    pub writes: &'a [Write],
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Write {
    pub cell: u8,
    pub value: u8,
}

/// A cursor that can hand whole runs to a sink, on the terms of [`Cursor::visit`].
pub(crate) trait Drive: Cursor {
    fn drive(&mut self, limit: u64, sink: &mut impl Sink) -> u64 {
        self.visit(limit, |object| sink.object(object))
    }
}

#[inline]
pub(crate) fn step_by_step<C: Cursor + ?Sized>(
    cursor: &mut C,
    limit: u64,
    sink: &mut impl Sink,
) -> u64 {
    let mut visited = 0;
    while visited < limit && (visited == 0 || cursor.advance().is_some()) {
        sink.object(cursor.object());
        visited += 1;
    }
    visited
}

#[inline]
pub(crate) fn change_by_change<C: Cursor + ?Sized>(
    cursor: &mut C,
    limit: u64,
    mut visit: impl FnMut(&[u32], C::Change),
) -> u64 {
    let mut steps = 0;
    while steps < limit
        && let Some(change) = cursor.advance()
    {
        visit(cursor.object(), change);
        steps += 1;
    }
    steps
}

/// [`Cursor::visit`], for a cursor whose tuned loop is [`Cursor::visit_changes`].
#[inline]
pub(crate) fn by_changes<C: Cursor>(
    cursor: &mut C,
    limit: u64,
    mut visit: impl FnMut(&[u32]),
) -> u64 {
    let Some(steps) = limit.checked_sub(1) else { return 0 };
    visit(cursor.object());
    1 + cursor.visit_changes(steps, move |object, _| visit(object))
}

/// What [`replay`] needs from a cursor.
pub(crate) trait Windowed<const W: usize>: Cursor {
    /// The cursor's recordings, or `None` if its shape has no useful window.
    fn memo(&mut self) -> &mut Option<Memo<W>>;

    /// Steps, and says whether the step began a new run.
    fn step(&mut self) -> Option<bool>;

    /// At the start of a run: the window's first cell, and a key that determines the whole run.
    /// `None` if this run is not to be recorded.
    fn run(&self) -> Option<(usize, u64)>;

    /// At the start of a run: how many of the window's first cells are no part of it.
    #[inline(always)]
    fn kept(&self) -> usize {
        0
    }

    /// The object, followed by enough spare cells for a whole window.
    fn cells(&mut self) -> &mut [u32];

    /// Any state that a run changes and that its cells do not show.
    fn mark(&self) -> u64 {
        0
    }

    /// Catches up after the window was overwritten with the run's last row.
    fn land(&mut self, mark: u64);

    /// Called at the start of a run that will be walked. Until then, a cursor that has landed may
    /// leave its window out of date.
    fn prepare(&mut self) {}
}

/// The runs that a cursor has recorded.
#[derive(Clone, Debug, Default)]
pub(crate) struct Memo<const W: usize> {
    table: Vec<[u32; W]>,
    /// By key: the rows and the final mark. A run that was too long has no rows.
    runs: FxHashMap<u64, (Range<usize>, u64)>,
}

/// The most rows in one cursor's table, which should stay in the second-level cache.
pub(crate) const MAX_ROWS: usize = 1 << 16;
pub(crate) const MAX_RUN: usize = MAX_ROWS / 8;
/// Shorter visits would not repay the recording.
pub(crate) const MIN_VISIT: u64 = 2048;

#[inline]
pub(crate) fn replay<const W: usize>(
    cursor: &mut impl Windowed<W>,
    limit: u64,
    sink: &mut impl Sink,
) -> u64 {
    let mut memo = cursor.memo().take_if(|_| limit >= MIN_VISIT);
    let mut left = limit;
    // The cursor may start in the middle of a run.
    let mut more = limit > 0 && walk_run(cursor, &mut left, sink, |_| {});
    while more {
        let run = memo.as_mut().and_then(|memo| Some((cursor.run()?, memo)));
        let Some(((at, key), memo)) = run else {
            more = walk_run(cursor, &mut left, sink, |_| {});
            continue;
        };
        more = match memo.runs.get(&key) {
            Some((rows, mark)) if !rows.is_empty() && (rows.len() as u64) < left => {
                let (len, kept, table) = (cursor.object().len(), cursor.kept(), &memo.table[..]);
                sink.run(cursor.cells(), Run { len, at, kept, table, rows: rows.clone() });
                left -= rows.len() as u64;
                cursor.land(*mark);
                cursor.step().is_some()
            }
            None if memo.table.len().max(memo.runs.len()) < MAX_ROWS => {
                memo.record(cursor, at, key, &mut left, sink)
            }
            _ => walk_run(cursor, &mut left, sink, |_| {}),
        };
    }
    if memo.is_some() {
        *cursor.memo() = memo;
    }
    limit - left
}

/// Visits the rest of the current run a step at a time. True if the cursor is then at the start of
/// another run that is still to be visited.
#[inline]
fn walk_run<const W: usize, C: Windowed<W>>(
    cursor: &mut C,
    left: &mut u64,
    sink: &mut impl Sink,
    mut observe: impl FnMut(&mut C),
) -> bool {
    cursor.prepare();
    loop {
        sink.object(cursor.object());
        observe(cursor);
        *left -= 1;
        match if *left == 0 { None } else { cursor.step() } {
            Some(false) => {}
            new_run => return new_run.is_some(),
        }
    }
}

impl<const W: usize> Memo<W> {
    /// Walks one run and remembers it.
    #[cold]
    fn record(
        &mut self,
        cursor: &mut impl Windowed<W>,
        at: usize,
        key: u64,
        left: &mut u64,
        sink: &mut impl Sink,
    ) -> bool {
        let (start, kept, mut mark) = (self.table.len(), cursor.kept(), 0);
        let whole = walk_run(cursor, left, sink, |cursor| {
            if self.table.len() - start <= MAX_RUN {
                let cells = cursor.cells();
                self.table.push(std::array::from_fn(|i| if i < kept { 0 } else { cells[at + i] }));
                mark = cursor.mark();
            }
        });
        if !whole || self.table.len() - start > MAX_RUN {
            self.table.truncate(start);
        }
        if whole {
            self.runs.insert(key, (start..self.table.len(), mark));
        }
        whole
    }
}

/// The body of [`Family::seek`](crate::family::Family::seek) that carries the memo over.
pub(crate) fn seek<const W: usize, C: Windowed<W>>(cursor: &mut C, mut fresh: C) {
    std::mem::swap(fresh.memo(), cursor.memo());
    *cursor = fresh;
}
