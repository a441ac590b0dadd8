//! Subtrees that are recorded as writes.
//!
//! A [run](super::runs) copies out a whole window, so its subtree must lie in a few neighbouring cells. A *tape*
//! holds only the cells that each step changes. Its cells and its values are indices, so one tape serves
//! every subtree of its shape, wherever that lies and whatever it holds.

use super::hot::hot;
use crate::family::change::Suffix;
use rustc_hash::FxHashMap;
use std::ops::Range;

/// The most objects in a subtree that is worth a tape.
pub(crate) const MOST_OBJECTS: u64 = 1024;
const MOST_ROWS: usize = 1 << 17;
/// The `start` of a row that is not its step's last.
const UNFINISHED: u8 = u8::MAX;

/// What a tape's values stand for.
pub(crate) type Values = [u32; 16];

#[derive(Clone, Copy, Debug)]
struct Row {
    /// Each a cell and a value.
    writes: [[u8; 2]; 2],
    /// The first cell that its step changes.
    start: u8,
}

/// Those that a cursor has recorded. It is public only because [`Rule`](super::lexical::Rule) names it.
#[derive(Clone, Debug, Default)]
pub struct Tapes {
    rows: Vec<Row>,
    /// By key: its rows, and its steps.
    known: FxHashMap<u64, (Range<usize>, u64)>,
    played: u64,
}

/// The tape of the subtree at whose first object a cursor stands.
pub(crate) struct Tape<'a> {
    rows: &'a [Row],
    steps: u64,
}

impl Tapes {
    /// `None` if it has more than `most` steps, or is not worth recording. `list` gives the subtree's objects,
    /// of fewer than 255 cells, and the key must determine their indices in `values`.
    #[inline]
    pub(crate) fn find(
        &mut self,
        (key, values): (u64, &Values),
        most: u64,
        list: impl FnOnce() -> Vec<Vec<u32>>,
    ) -> Option<Tape<'_>> {
        let (rows, steps) = match self.known.get(&key).cloned() {
            Some(known) => known,
            None if most >= MOST_OBJECTS && self.make_room() => self.record(key, values, list()),
            None => return None,
        };
        self.played += steps;
        (steps <= most).then(|| Tape { rows: &self.rows[rows], steps })
    }

    /// The shapes change along a list, so tapes that have paid their way are dropped for new ones.
    fn make_room(&mut self) -> bool {
        if self.rows.len().max(self.known.len()) >= MOST_ROWS
            && self.played >= 16 * MOST_ROWS as u64
        {
            *self = Self::default();
        }
        self.rows.len().max(self.known.len()) < MOST_ROWS
    }

    #[cold]
    fn record(&mut self, key: u64, values: &Values, objects: Vec<Vec<u32>>) -> (Range<usize>, u64) {
        let first = self.rows.len();
        for pair in objects.windows(2) {
            let index = |cell: usize| {
                values.iter().position(|&value| value == pair[1][cell]).expect("it is given")
            };
            let changed = (0..pair[1].len()).filter(|&cell| pair[0][cell] != pair[1][cell]);
            let writes = Vec::from_iter(changed.map(|cell| [cell as u8, index(cell) as u8]));
            let row =
                |two: &[[u8; 2]]| Row { writes: [two[0], two[two.len() - 1]], start: UNFINISHED };
            self.rows.extend(writes.chunks(2).map(row));
            self.rows.last_mut().expect("objects differ").start = writes[0][0];
        }
        self.known.entry(key).or_insert((first..self.rows.len(), objects.len() as u64 - 1)).clone()
    }
}

impl Tape<'_> {
    /// Takes its steps in `object`, and returns how many. `place` says where each of its cells is, and increases.
    #[inline(always)]
    pub fn play(
        self,
        object: &mut [u32],
        (place, values): (impl Fn(usize) -> usize, Values),
        visit: &mut impl FnMut(&[u32], Suffix),
    ) -> u64 {
        hot(
            (visit, object, self.rows),
            #[inline(always)]
            move |visit, object, rows| {
                for &Row { writes, start } in rows {
                    for [cell, value] in writes {
                        object[place(cell.into())] = values[usize::from(value) % values.len()];
                    }
                    if start != UNFINISHED {
                        visit(object, Suffix::new(place(start.into())));
                    }
                }
            },
        );
        self.steps
    }
}
