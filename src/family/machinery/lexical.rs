//! One cursor for every family whose steps rewrite a suffix.
//!
//! In such an order the objects that share all but their last few cells come together, as a *run*. A
//! family says which runs are alike. The cursor records each kind once, and after that copies it out
//! a row at a time, as [`runs`](super::runs) does.

use crate::family::hot::hot;
use crate::family::runs::{Drive, Run, Sink};
use crate::family::tapes::Tapes;
use crate::family::{Cursor, Suffix};
use rustc_hash::FxHashMap;
use std::fmt::Debug;
use std::ops::Range;

const MAX_RUN: usize = 4096;
const MAX_ROWS: usize = 1 << 15;
/// Shorter visits would not repay the recording.
const MIN_VISIT: u64 = 1024;
/// The cells that follow the longest object, so that a window can be written whole.
const SPARE: usize = 32;

/// The object is `cells[..len]`.
#[derive(Clone, Debug)]
pub struct Word<State> {
    pub cells: Vec<u32>,
    pub len: usize,
    pub state: State,
}

/// A family's steps. It is public only because cursors name it.
pub trait Rule: Debug {
    /// What a step needs to know beyond the cells.
    type State: Clone + Debug;
    /// Whether a run rearranges the values in its window, so that its rows hold their indices in order.
    const REARRANGES: bool = false;
    /// Whether the objects differ in length. They may then end up to a window past theirs.
    const VARIES: bool = false;

    /// Steps, and returns the first cell that changed. On the last object it changes nothing.
    fn step(&self, word: &mut Word<Self::State>) -> Option<usize>;

    /// After a step that began at `start`: a later cell from which a run begins here, and a key that
    /// determines that run.
    #[inline(always)]
    fn run(&self, _: &Word<Self::State>, _start: usize) -> Option<(usize, u64)> {
        None
    }

    /// After a step that began at `start`, if no run begins here: takes up to `most` more steps in a loop of
    /// the family's own, visits each, and returns how many.
    #[inline(always)]
    fn dash(
        &self,
        _: &mut Word<Self::State>,
        _: &mut Tapes,
        _start: usize,
        _most: u64,
        _visit: &mut impl FnMut(&[u32], Suffix),
    ) -> u64 {
        0
    }

    /// Brings the state up to date after the cells from `at` on were overwritten.
    #[inline(always)]
    fn restate(&self, _: &mut Word<Self::State>, _at: usize) {}
}

/// Where a recorded object ends, and where its step began. Both count from the window's first cell.
#[derive(Clone, Copy, Debug)]
struct Extent {
    len: u8,
    start: u8,
}

/// The cursor of the families whose steps report a [`Suffix`].
#[derive(Clone, Debug)]
pub struct SuffixCursor<'a, F: Rule, const W: usize> {
    rule: &'a F,
    word: Word<F::State>,
    rows: Vec<[u32; W]>,
    extents: Vec<Extent>,
    /// By key: the rows after its first object.
    runs: FxHashMap<u64, Range<usize>>,
    /// The rows that have been played since those were last forgotten.
    played: usize,
    tapes: Tapes,
}

impl<'a, F: Rule, const W: usize> SuffixCursor<'a, F, W> {
    /// `word` must have a cell for every number of the longest object.
    pub(crate) fn new(rule: &'a F, mut word: Word<F::State>) -> Self {
        word.cells.extend([1; SPARE]);
        rule.restate(&mut word, 0);
        Self {
            rule,
            word,
            rows: Vec::new(),
            extents: Vec::new(),
            runs: FxHashMap::default(),
            played: 0,
            tapes: Tapes::default(),
        }
    }

    /// Takes the place of `fresh`, and keeps its own recordings.
    pub(crate) fn move_to(&mut self, fresh: Self) {
        self.word = fresh.word;
    }

    /// The window's values in order, if the rows index them.
    #[inline(always)]
    fn values(&self, at: usize) -> [u32; 8] {
        let mut values = [0; 8];
        if F::REARRANGES {
            values[..W].copy_from_slice(&self.word.cells[at..][..W]);
            values[..W].sort_unstable();
        }
        values
    }

    /// Whether there is room for another run. The kinds of run change along a list, so a full table
    /// that has paid its way is started afresh.
    #[inline]
    fn make_room(&mut self) -> bool {
        let has_room = self.rows.len().max(self.runs.len()) + MAX_RUN <= MAX_ROWS;
        if has_room || self.played < 3 * MAX_ROWS {
            return has_room;
        }
        (self.rows, self.extents, self.runs, self.played) = Default::default();
        true
    }

    #[cold]
    fn record(&mut self, at: usize, key: u64) -> Range<usize> {
        let (first, mut word, values) = (self.rows.len(), self.word.clone(), self.values(at));
        while self.rows.len() < first + MAX_RUN
            && let Some(start) = self.rule.step(&mut word).and_then(|start| start.checked_sub(at))
        {
            let index =
                |value: u32| values[..W.min(8)].partition_point(|&other| other < value) as u32;
            let window = std::array::from_fn(|i| {
                if F::REARRANGES { index(word.cells[at + i]) } else { word.cells[at + i] }
            });
            self.rows.push(window);
            self.extents.push(Extent { len: (word.len - at) as u8, start: start as u8 });
        }
        self.runs.insert(key, first..self.rows.len());
        first..self.rows.len()
    }

    /// After a step that began at `start`: the window of a recorded run that begins here, and up to
    /// `most` of its later rows, of which there is at least one.
    #[inline(always)]
    fn run(&mut self, start: usize, most: u64, may_record: bool) -> Option<(usize, Range<usize>)> {
        let (at, key) = self.rule.run(&self.word, start)?;
        let rows = match self.runs.get(&key).cloned() {
            Some(rows) => rows,
            None if may_record && self.make_room() => self.record(at, key),
            None => return None,
        };
        let len = most.min(rows.len() as u64) as usize;
        (len > 0).then_some((at, rows.start..rows.start + len))
    }
}

#[inline(always)]
fn play<F: Rule, const W: usize>(
    visit: &mut impl FnMut(&[u32], Suffix),
    cells: &mut [u32],
    (at, len): (usize, usize),
    rows: &[[u32; W]],
    extents: &[Extent],
    values: [u32; 8],
) {
    hot(
        (visit, cells, rows),
        #[inline(always)]
        move |visit, cells, rows| {
            // No run is of empty objects. Saying so spares many closures a bounds check.
            let len = len.max(1);
            assert!(len <= cells.len() && at <= cells.len() && 2 * W <= cells.len() - at);
            let value = |cell: u32| if F::REARRANGES { values[cell as usize % 8] } else { cell };
            let mut play = |row: &[u32; W], extent: &Extent| {
                cells[at..][..W].copy_from_slice(&row.map(value));
                visit(
                    &cells[..if F::VARIES { at + usize::from(extent.len).min(2 * W) } else { len }],
                    Suffix::new(at + usize::from(extent.start)),
                );
            };
            let ((fours, rest), extents) =
                (rows.as_chunks::<4>(), extents[..rows.len()].as_chunks::<4>());
            for (rows, extents) in fours.iter().zip(extents.0) {
                play(&rows[0], &extents[0]);
                play(&rows[1], &extents[1]);
                play(&rows[2], &extents[2]);
                play(&rows[3], &extents[3]);
            }
            rest.iter().zip(extents.1).for_each(|(row, extent)| play(row, extent));
        },
    );
}

impl<F: Rule, const W: usize> Cursor for SuffixCursor<'_, F, W> {
    type Change = Suffix;

    #[inline]
    fn object(&self) -> &[u32] {
        &self.word.cells[..self.word.len]
    }

    #[inline]
    fn advance(&mut self) -> Option<Suffix> {
        self.rule.step(&mut self.word).map(Suffix::new)
    }

    #[inline]
    fn visit(&mut self, limit: u64, visit: impl FnMut(&[u32])) -> u64 {
        super::runs::by_changes(self, limit, visit)
    }

    #[inline]
    fn visit_changes(&mut self, limit: u64, mut visit: impl FnMut(&[u32], Suffix)) -> u64 {
        let mut left = limit;
        while left > 0
            && let Some(change) = self.advance()
        {
            visit(self.object(), change);
            left -= 1;
            let Some((at, rows)) = self.run(change.start, left, limit >= MIN_VISIT) else {
                left -=
                    self.rule.dash(&mut self.word, &mut self.tapes, change.start, left, &mut visit);
                continue;
            };
            let (values, place) = (self.values(at), (at, self.word.len));
            let (extents, rows) = (&self.extents[rows.clone()], &self.rows[rows]);
            play::<F, W>(&mut visit, &mut self.word.cells, place, rows, extents, values);
            self.word.len = at + usize::from(extents[rows.len() - 1].len);
            left -= rows.len() as u64;
            self.played = self.played.saturating_add(rows.len());
            self.rule.restate(&mut self.word, at);
        }
        limit - left
    }
}

impl<F: Rule, const W: usize> Drive for SuffixCursor<'_, F, W> {
    /// It does not count what it plays, so the table, whose rows a sink may cache, is never started afresh.
    fn drive(&mut self, limit: u64, sink: &mut impl Sink) -> u64 {
        if F::VARIES || W == 0 || limit == 0 {
            return self.visit(limit, |object| sink.object(object));
        }
        sink.object(self.object());
        let (mut left, len) = (limit - 1, self.word.len);
        while left > 0
            && let Some(change) = self.advance()
        {
            sink.object(self.object());
            left -= 1;
            let Some((at, rows)) = self.run(change.start, left, limit >= MIN_VISIT) else {
                let visit = &mut |object: &[u32], _| sink.object(object);
                left -= self.rule.dash(&mut self.word, &mut self.tapes, change.start, left, visit);
                continue;
            };
            left -= rows.len() as u64;
            if F::REARRANGES {
                let run = (&self.rows[rows], self.values(at));
                sink.arrangements(&mut self.word.cells, (at, len), run);
            } else {
                sink.run(&mut self.word.cells, Run { len, at, kept: 0, table: &self.rows, rows });
            }
            self.rule.restate(&mut self.word, at);
        }
        limit - left
    }
}

/// Implements [`Family`](crate::Family) and its companions for a [`Rule`] with windows of `$width`
/// cells. The type has a field `count`, and methods `rank_of` and `word_at` that need not check.
macro_rules! lexical_family {
    ($family:ty, $width:expr) => {
        impl $crate::Family for $family {
            type Change = $crate::family::Suffix;
            type Cursor<'a> = $crate::family::SuffixCursor<'a, Self, { $width }>;

            fn count(&self) -> $crate::BigUint {
                self.count.clone()
            }

            fn rank(&self, object: &[u32]) -> $crate::Result<$crate::BigUint> {
                $crate::family::check_member(self, object).and_then(|()| self.rank_of(object))
            }

            fn cursor_at(&self, rank: &$crate::BigUint) -> $crate::Result<Self::Cursor<'_>> {
                $crate::family::check_rank(rank, &self.count)?;
                Ok($crate::family::SuffixCursor::new(self, self.word_at(rank.clone())?))
            }

            fn seek<'a>(
                &'a self,
                cursor: &mut Self::Cursor<'a>,
                rank: &$crate::BigUint,
            ) -> $crate::Result<()> {
                self.cursor_at(rank).map(|fresh| cursor.move_to(fresh))
            }
        }
    };
}
pub(crate) use lexical_family;

/// Steps to the next arrangement of `cells` in lexicographic order, and returns the first that changed.
/// Those from `falling` on are known not to rise.
#[inline]
pub(crate) fn next_arrangement(cells: &mut [u32], falling: usize) -> Option<usize> {
    let rises = |&i: &usize| (super::work::tick(), cells[i - 1] < cells[i]).1;
    let start = (1..cells.len().min(falling + 1)).rfind(rises)? - 1;
    let greater = match &cells[start + 1..] {
        long if long.len() > 16 => start + long.partition_point(|&cell| cell > cells[start]),
        _ => cells.iter().rposition(|&cell| cell > cells[start])?,
    };
    cells.swap(start, greater);
    cells[start + 1..].reverse();
    Some(start)
}

/// The same for the first `len` cells. The others hold the items that are left, in order.
#[inline]
pub(crate) fn next_selection(cells: &mut [u32], len: usize) -> Option<usize> {
    for start in (0..len).rev() {
        let (item, others) = (cells[start], &cells[start + 1..]);
        if others.last() > Some(&item) {
            let greater = start + 1 + others.partition_point(|&other| other <= item);
            cells.swap(start, greater);
            return Some(start);
        }
        cells.copy_within(start + 1.., start);
        cells[cells.len() - 1] = item;
    }
    (0..len).for_each(|start| cells[start..].rotate_right(1));
    None
}
