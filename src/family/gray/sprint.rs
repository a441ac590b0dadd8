//! The tuned loop of the Gray order.
//!
//! It walks the same tree as the single steps, but by the *units*, which are the chosen positions,
//! and not by the levels. Two rows of bits are all its state: `down`, the levels whose next node will
//! place a unit first, and `open`, those whose node has its second child still to come. A node turns
//! its level round as it begins, which comes to the same as at its end.
//!
//! So the way down to a subtree's first object puts each unit on the next level that is down, and
//! turns and opens all the levels that it passes. A step closes the last open level, moves a unit
//! onto it or off it, and goes down again. That is constant time on average. Two kinds of subtree are
//! then done whole:
//!
//! - with one unit, it *sweeps* through the levels that are down, the last, and the others backward;
//! - a small one is the same wherever it has the same levels, units and directions, so it is recorded.

use super::visitors::{Recorded, Visitor, WINDOW, kept};
use crate::family::Move;
use crate::family::multiset::walk::Walk;
use rustc_hash::FxHashMap;
use std::ops::Range;

/// By number of units: the most levels in a recorded subtree, which keep it to some hundred objects.
const MOST_LEVELS: [usize; WINDOW + 1] = [0, 0, 28, 15, 12, 11, 11, 11, 12];
const MAX_ROWS: usize = 1 << 17;

/// The subtrees that a cursor has recorded.
#[derive(Clone, Debug, Default)]
pub(super) struct Recordings {
    table: Vec<[u32; WINDOW]>,
    moves: Vec<[u32; 2]>,
    /// By levels, units and directions: the rows, and the directions afterwards.
    runs: FxHashMap<u64, (Range<u32>, u32)>,
}

/// A bit for each level, and a spare word.
#[derive(Clone, Debug)]
struct Bits(Vec<u64>);

impl Bits {
    fn get(&self, level: usize) -> bool {
        self.0[level / 64] >> (level % 64) & 1 == 1
    }

    /// The 64 bits from `level` on.
    #[inline(always)]
    fn from(&self, level: usize) -> u64 {
        ((u128::from(self.0[level / 64 + 1]) << 64 | u128::from(self.0[level / 64]))
            >> (level % 64)) as u64
    }

    /// Turns the bits from `level` on that are set in `mask`.
    #[inline(always)]
    fn turn(&mut self, level: usize, mask: u64) {
        let mask = u128::from(mask) << (level % 64);
        self.0[level / 64] ^= mask as u64;
        self.0[level / 64 + 1] ^= (mask >> 64) as u64;
    }
}

#[inline(always)]
fn lowest(bits: usize) -> u64 {
    ((1u128 << bits.min(64)) - 1) as u64
}

#[derive(Clone, Debug)]
pub(super) struct Sprint {
    levels: usize,
    units: usize,
    /// Whether the units are the positions that are left out.
    mirrored: bool,
    down: Bits,
    open: Bits,
    /// No word of `open` after this one has a bit set.
    last_word: usize,
    order: Vec<u32>,
    /// What a single step has taken on: rows, with the cells that they keep, or indices into `order`.
    rows: Range<usize>,
    kept: [u32; WINDOW],
    stops: Range<usize>,
}

impl Sprint {
    pub fn new(walk: &Walk, mirrored: bool) -> Self {
        let (levels, chosen) = (walk.counts().len(), walk.counts().iter().sum::<u32>() as usize);
        let [mut down, mut open] = [(); 2].map(|()| Bits(vec![0; levels / 64 + 2]));
        for (level, (is_open, is_down)) in walk.levels().enumerate() {
            open.turn(level, is_open.into());
            down.turn(level, (is_down != mirrored).into());
        }
        let units = if mirrored { levels - chosen } else { chosen };
        Self {
            levels,
            units,
            mirrored,
            down,
            open,
            last_word: levels / 64,
            order: vec![0; levels + 1],
            rows: 0..0,
            kept: [0; WINDOW],
            stops: 0..0,
        }
    }

    /// Moves `walk` to where the sprint has ended, with its units in `cells`.
    pub fn finish(self, cells: &[u32], walk: &mut Walk) {
        let mut units = cells[..self.units].iter().peekable();
        walk.set_levels((0..self.levels).map(|level| {
            let has_unit = units.next_if(|&&unit| unit as usize == level).is_some();
            (
                (has_unit != self.mirrored).into(),
                (self.open.get(level), self.down.get(level) != self.mirrored),
            )
        }));
    }

    /// Takes up to `limit` steps from the units in `cells`, and returns how many.
    #[inline]
    pub fn run(
        &mut self,
        cells: &mut [u32],
        recordings: &mut Recordings,
        limit: u64,
        visitor: &mut impl Visitor,
    ) -> u64 {
        let (len, mut left) = (self.units, limit);
        while left > 0
            && let Some(change) = self.catch_up(cells, recordings)
        {
            visitor.step(cells, len, change);
            left -= 1;
        }
        while left > 0
            && let Some((change, rest)) = self.step(cells, recordings, left - 1)
        {
            visitor.step(cells, len, change);
            left -= 1;
            match rest {
                Rest::Nothing => {}
                Rest::Sweep(objects) => {
                    visitor.sweep(cells, len, &self.order[1..objects]);
                    left -= objects as u64 - 1;
                }
                Rest::Run { rows, moved } => {
                    left -= rows.len() as u64 - 1;
                    visitor.run(
                        cells,
                        len,
                        Recorded {
                            table: &recordings.table,
                            moves: &recordings.moves,
                            rows,
                            moved,
                        },
                    );
                }
            }
        }
        limit - left
    }

    /// Takes one step of those that [`leap`](Self::leap) has taken on, if any is left.
    #[inline(always)]
    pub fn catch_up(&mut self, cells: &mut [u32], recordings: &Recordings) -> Option<Move> {
        if let Some(row) = self.rows.next() {
            let (window, [from, to]) = (&recordings.table[row], recordings.moves[row]);
            let window: [u32; WINDOW] = std::array::from_fn(|i| window[i] | self.kept[i]);
            cells[self.units.saturating_sub(WINDOW)..][..WINDOW].copy_from_slice(&window);
            return Some(Move::new(from as usize, to as usize));
        }
        let to = self.order[self.stops.next()?];
        Some(Move::new(std::mem::replace(&mut cells[self.units - 1], to) as usize, to as usize))
    }

    /// Takes one step, and takes on the rest of any sweep or run that begins there.
    pub fn leap(&mut self, cells: &mut [u32], recordings: &mut Recordings) -> Option<Move> {
        let (change, rest) = self.step(cells, recordings, u64::MAX)?;
        match rest {
            Rest::Nothing => {}
            Rest::Sweep(objects) => self.stops = 1..objects,
            Rest::Run { rows, moved } => {
                (self.rows, self.kept) = (rows.start + 1..rows.end, kept(cells, self.units, moved));
            }
        }
        Some(change)
    }

    /// Moves to the next object, and takes on at most `room` more.
    fn step(
        &mut self,
        cells: &mut [u32],
        recordings: &mut Recordings,
        room: u64,
    ) -> Option<(Move, Rest)> {
        while self.open.0[self.last_word] == 0 {
            self.last_word = self.last_word.checked_sub(1)?;
        }
        let mover = 64 * self.last_word + self.open.0[self.last_word].ilog2() as usize;
        self.open.0[self.last_word] ^= 1 << (mover % 64);
        // The units from the mover on are placed afresh. All but one come back to where they were,
        // so the change in their sum tells which.
        let (mut unit, mut sum) = (self.units, 0);
        while unit > 0 && cells[unit - 1] as usize >= mover {
            unit -= 1;
            sum += cells[unit] as usize;
        }
        let (first, gains) = (unit, cells[unit] as usize != mover);
        cells[unit] = mover as u32;
        let rest = self.descend(cells, mover + 1, unit + usize::from(gains), recordings, room);
        let growth = cells[first..self.units]
            .iter()
            .map(|&cell| cell as usize)
            .sum::<usize>()
            .wrapping_sub(sum);
        let change = if gains {
            Move { from: mover.wrapping_sub(growth), to: mover }
        } else {
            Move { from: mover, to: mover.wrapping_add(growth) }
        };
        Some((change, rest))
    }

    /// Places the units from `unit` on, as in the first object of the subtree at `level`.
    #[inline(always)]
    fn descend(
        &mut self,
        cells: &mut [u32],
        mut level: usize,
        mut unit: usize,
        recordings: &mut Recordings,
        room: u64,
    ) -> Rest {
        while unit < self.units {
            let (units, levels) = (self.units - unit, self.levels - level);
            let most_levels = MOST_LEVELS.get(units).copied().unwrap_or(0);
            if units == 1 && levels > 1 && levels as u64 <= room {
                self.order_sweep(level);
                cells[unit] = self.order[0];
                return Rest::Sweep(levels);
            }
            if units < levels && levels <= most_levels {
                let directions = self.down.from(level) & lowest(levels - 1);
                if let Some((rows, after)) =
                    recordings.find(self.units, level..self.levels, units, directions)
                    && rows.len() as u64 <= room
                {
                    self.down.turn(level, directions ^ after);
                    let first = &recordings.table[rows.start][..self.units.min(WINDOW)];
                    cells[unit..self.units].copy_from_slice(&first[first.len() - units..]);
                    return Rest::Run { rows, moved: units };
                }
            }
            // The unit must be placed by `last`. Before that, the subtree may become small enough.
            let last = self.levels - units;
            let end = if levels > most_levels { last.min(self.levels - most_levels) } else { last };
            let (span, skipped) =
                ((end - level).min(64), self.down.from(level).trailing_zeros() as usize);
            let passed = span.min(skipped + 1);
            self.down.turn(level, lowest(passed));
            self.open.turn(level, lowest(passed));
            self.last_word = self.last_word.max((level + passed) / 64);
            if skipped < span || level == last {
                (cells[unit], unit) = ((level + skipped.min(span)) as u32, unit + 1);
                level += usize::from(level == last);
            }
            level += passed;
        }
        Rest::Nothing
    }

    /// Lists the levels in the order in which one unit visits them, and turns them round.
    #[inline(always)]
    fn order_sweep(&mut self, level: usize) {
        let (last, mut front, mut back) = (self.levels - 1, 0, self.levels - level);
        for start in (level..last).step_by(64) {
            let (down, all) = (self.down.from(start), lowest(last - start));
            let (mut downs, mut ups) = (down & all, !down & all);
            while downs != 0 {
                self.order[front] = start as u32 + downs.trailing_zeros();
                (front, downs) = (front + 1, downs & (downs - 1));
            }
            while ups != 0 {
                self.order[back - 1] = start as u32 + ups.trailing_zeros();
                (back, ups) = (back - 1, ups & (ups - 1));
            }
            self.down.turn(start, all);
        }
        self.order[front] = last as u32;
    }
}

/// The objects of a subtree after its first, which a step has taken on.
enum Rest {
    Nothing,
    /// It has this many in all, and their last positions are in `order`.
    Sweep(usize),
    Run {
        rows: Range<usize>,
        moved: usize,
    },
}

impl Recordings {
    /// The rows of the subtree that puts the last `units` of `len` on `levels`, and its directions
    /// afterwards. `None` if there is no room to record it.
    #[inline(always)]
    fn find(
        &mut self,
        len: usize,
        levels: Range<usize>,
        units: usize,
        directions: u64,
    ) -> Option<(Range<usize>, u64)> {
        let key = directions << 12 | (levels.len() << 4 | units) as u64;
        let (rows, after) = match self.runs.get(&key) {
            Some(run) => run.clone(),
            None if self.table.len() < MAX_ROWS => {
                self.record(key, len.min(WINDOW), levels, units, directions)
            }
            None => return None,
        };
        Some((rows.start as usize..rows.end as usize, after.into()))
    }

    #[cold]
    fn record(
        &mut self,
        key: u64,
        width: usize,
        levels: Range<usize>,
        units: usize,
        mut directions: u64,
    ) -> (Range<u32>, u32) {
        let (start, mut previous) = (self.table.len() as u32, 0u64);
        list(0, levels.len(), units, 0, &mut directions, &mut |object| {
            let (mut row, mut rest) = ([0; WINDOW], object);
            for cell in &mut row[width - units..width] {
                (*cell, rest) = (levels.start as u32 + rest.trailing_zeros(), rest & (rest - 1));
            }
            self.table.push(row);
            self.moves.push(
                [previous & !object, object & !previous]
                    .map(|bit| levels.start as u32 + bit.trailing_zeros()),
            );
            previous = object;
        });
        self.runs.entry(key).or_insert((start..self.table.len() as u32, directions as u32)).clone()
    }
}

/// The order itself, on at most 64 levels: gives `visit` each object below `prefix`, as bits.
fn list(
    level: usize,
    levels: usize,
    units: usize,
    prefix: u64,
    down: &mut u64,
    visit: &mut impl FnMut(u64),
) {
    if units == 0 || units == levels - level {
        return visit(prefix | lowest(units) << level);
    }
    let first = *down >> level & 1;
    *down ^= 1 << level;
    for bit in [first, 1 - first] {
        list(level + 1, levels, units - bit as usize, prefix | bit << level, down, visit);
    }
}
