//! The tuned loop behind [`Cursor::visit_changes`](crate::family::Cursor::visit_changes): as [`runs`](super::runs),
//! with each step's change recorded beside its row.

use super::each::each_change;
use super::runs::{MAX_ROWS, MAX_RUN, MIN_VISIT, Windowed, change_by_change};
use rustc_hash::FxHashMap;
use std::ops::Range;

/// The runs that a cursor has recorded, with each row's change. A run's first row has none, and is left out.
#[derive(Clone, Debug)]
pub(crate) struct ChangeMemo<const W: usize, C> {
    rows: Vec<([u32; W], C)>,
    runs: FxHashMap<u64, Option<(Range<usize>, u64)>>,
}

impl<const W: usize, C> Default for ChangeMemo<W, C> {
    fn default() -> Self {
        Self { rows: Vec::new(), runs: FxHashMap::default() }
    }
}

/// A cursor whose runs have the same changes wherever they occur. They are recorded in a short
/// form, and it keeps no cell of its window.
pub(crate) trait WindowedChanges<const W: usize>: Windowed<W> {
    type Short: Copy;

    fn change_memo(&mut self) -> &mut Option<ChangeMemo<W, Self::Short>>;

    /// The short form of a change, unless it began a new run.
    fn shorten(&self, change: &Self::Change) -> Option<Self::Short>;

    /// `at` is the window's first cell.
    fn lengthen(short: Self::Short, at: usize) -> Self::Change;

    /// As [`Windowed::land`], but the cursor's next step must see every cell of the window.
    #[inline(always)]
    fn land_open(&mut self, mark: u64) {
        self.land(mark);
    }
}

#[inline]
pub(crate) fn replay_changes<const W: usize, C: WindowedChanges<W>>(
    cursor: &mut C,
    limit: u64,
    mut visit: impl FnMut(&[u32], C::Change),
) -> u64 {
    let Some(mut memo) = cursor.change_memo().take_if(|_| limit >= MIN_VISIT) else {
        return change_by_change(cursor, limit, visit);
    };
    // The run that is being recorded: its key, its window, its first row and its mark so far.
    let (mut left, mut recording) = (limit, None::<(u64, usize, usize, u64)>);
    while left > 0
        && let Some(change) = cursor.advance()
    {
        let short = cursor.shorten(&change);
        visit(cursor.object(), change);
        left -= 1;
        if let Some(short) = short {
            if let Some((key, at, start, mark)) = &mut recording {
                memo.rows.push((std::array::from_fn(|i| cursor.cells()[*at + i]), short));
                *mark = cursor.mark();
                if memo.rows.len() - *start > MAX_RUN {
                    memo.rows.truncate(*start);
                    memo.runs.insert(*key, None);
                    recording = None;
                }
            }
            continue;
        }
        if let Some((key, _, start, mark)) = recording.take() {
            memo.runs
                .insert(key, (start < memo.rows.len()).then_some((start..memo.rows.len(), mark)));
        }
        let Some((at, key)) = cursor.run() else { continue };
        match memo.runs.get(&key) {
            Some(Some((rows, mark))) if rows.len() as u64 <= left => {
                let len = cursor.object().len();
                let lengthen = |short| C::lengthen(short, at);
                each_change(
                    &mut visit,
                    cursor.cells(),
                    (len, at),
                    &memo.rows[rows.clone()],
                    lengthen,
                );
                left -= rows.len() as u64;
                cursor.land_open(*mark);
            }
            None if memo.rows.len().max(memo.runs.len()) < MAX_ROWS => {
                recording = Some((key, at, memo.rows.len(), 0))
            }
            _ => {}
        }
    }
    recording.into_iter().for_each(|(_, _, start, _)| memo.rows.truncate(start));
    *cursor.change_memo() = Some(memo);
    limit - left
}
