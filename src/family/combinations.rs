//! Combinations in lexicographic order.

use super::cells::Cells;
use super::combinadic::{self, check_subset, subset_tree};
use super::counting::checked_binomial;
use super::each::Each;
use super::runs::{Drive, Run, Sink, step_by_step};
use super::{Cursor, Family, Suffix, check_cells, check_rank};
use crate::Result;
use num_bigint::BigUint;
use std::sync::OnceLock;

/// The ways to choose `choose` of `from` positions, each as increasing positions, in
/// lexicographic order (OEIS A007318).
///
/// ```
/// use enumerant::{Family, family::Combinations};
///
/// let all: Vec<_> = Combinations::new(4, 2)?.iter().collect();
/// assert_eq!(all, [[0, 1], [0, 2], [0, 3], [1, 2], [1, 3], [2, 3]]);
/// # Ok::<(), enumerant::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Combinations {
    pub(crate) from: u32,
    pub(crate) choose: u32,
    count: BigUint,
    tails: OnceLock<Tails>,
}

impl Combinations {
    /// The space, which is empty if `choose` exceeds `from`.
    pub fn new(from: u32, choose: u32) -> Result<Self> {
        if choose <= from {
            check_cells("chosen positions", choose.into())?;
        }
        let count = checked_binomial(from.into(), choose.into())?;
        Ok(Self { from, choose, count, tails: OnceLock::new() })
    }
}

impl Family for Combinations {
    type Change = Suffix;
    type Cursor<'a> = CombinationsCursor<'a>;

    fn count(&self) -> BigUint {
        self.count.clone()
    }

    fn rank(&self, object: &[u32]) -> Result<BigUint> {
        check_subset(object, self.from, self.choose)?;
        let positions: Vec<u64> = object.iter().map(|&p| p.into()).collect();
        Ok(combinadic::rank(self.from.into(), &self.count, &positions))
    }

    fn cursor_at(&self, rank: &BigUint) -> Result<CombinationsCursor<'_>> {
        check_rank(rank, &self.count)?;
        let positions = combinadic::unrank(self.from.into(), self.choose.into(), &self.count, rank);
        let cells = positions.into_iter().map(|p| p as u32).chain([0; ROW]);
        let head = self.choose as usize - Tails::width(self.from, self.choose);
        let mut cursor =
            CombinationsCursor { space: self, cells: Cells::new(cells, head), free: 0 };
        cursor.find_free();
        Ok(cursor)
    }

    /// A small space is walked on the stack, since a cursor would take longer to make.
    #[inline]
    fn for_each(&self, mut visit: impl FnMut(&[u32])) {
        let mut cells: [u32; 16] = std::array::from_fn(|i| i as u32);
        match cells.get_mut(..self.choose as usize).filter(|_| (1..12).contains(&self.count.bits()))
        {
            Some([]) => visit(&[]),
            Some(positions) => _ = count_up(positions, self.from, u64::MAX, &mut Each(visit)),
            None => {
                _ = self.cursor_at(&BigUint::ZERO).map(|mut cursor| cursor.visit(u64::MAX, visit))
            }
        }
    }
}

subset_tree!(Combinations);

/// The cursor of [`Combinations`].
#[derive(Clone, Debug)]
pub struct CombinationsCursor<'a> {
    space: &'a Combinations,
    /// The positions, then `ROW` spare cells.
    cells: Cells,
    /// The positions after this many are as high as they can be.
    free: usize,
}

/// Raises the last position that has room, and packs the later ones after it. Position i is at
/// most `slack` + i. Returns the one that was raised.
#[inline]
fn step(positions: &mut [u32], slack: u32) -> Option<usize> {
    let start = (0..positions.len()).rfind(|&i| positions[i] < slack + i as u32)?;
    let mut value = positions[start];
    for position in &mut positions[start..] {
        value += 1;
        *position = value;
    }
    Some(start)
}

/// Without a table, the last position runs as a counted loop.
#[inline]
fn count_up(positions: &mut [u32], from: u32, limit: u64, sink: &mut impl Sink) -> u64 {
    let mut left = limit;
    loop {
        let first = positions[positions.len() - 1];
        let objects = left.min((from - first).into());
        for last in first..first + objects as u32 {
            positions[positions.len() - 1] = last;
            sink.object(positions);
        }
        left -= objects;
        if left == 0 || step(positions, from - positions.len() as u32).is_none() {
            return limit - left;
        }
    }
}

impl Cursor for CombinationsCursor<'_> {
    type Change = Suffix;

    #[inline]
    fn object(&self) -> &[u32] {
        &self.cells[..self.space.choose as usize]
    }

    #[inline]
    fn advance(&mut self) -> Option<Suffix> {
        let Combinations { from, choose, .. } = *self.space;
        let (positions, start) = (&mut self.cells[..choose as usize], self.free.checked_sub(1)?);
        positions[start] += 1;
        // If it is now as high as it can be, the later ones are packed after it already.
        if positions[start] == from - choose + start as u32 {
            self.free = start;
        } else {
            let (raised, later) = positions[start..].split_at_mut(1);
            later.iter_mut().zip(raised[0] + 1..).for_each(|(position, value)| *position = value);
            self.free = choose as usize;
        }
        Some(Suffix { start })
    }

    #[inline]
    fn visit(&mut self, limit: u64, visit: impl FnMut(&[u32])) -> u64 {
        self.drive(limit, &mut Each(visit))
    }
}

const ROW: usize = 4;

/// Every value of the last `width` positions, in order. This order needs no recording: the tails
/// that can follow a head are a suffix of the one table.
#[derive(Clone, Debug)]
struct Tails {
    width: usize,
    table: Vec<[u32; ROW]>,
    /// By the first position of a tail, less its least value: the first row that has it.
    starts: Vec<usize>,
}

impl Tails {
    const MAX_ROWS: u64 = 1 << 14;

    /// The most positions whose table is small enough.
    fn width(from: u32, choose: u32) -> usize {
        let slack = u64::from(from - choose);
        let (mut width, mut rows) = (0, 1);
        while width < ROW.min(choose.saturating_sub(1) as usize) {
            rows = rows * (slack + width as u64 + 1) / (width as u64 + 1);
            if rows > Self::MAX_ROWS {
                break;
            }
            width += 1;
        }
        width
    }

    fn new(from: u32, choose: u32) -> Self {
        let width = Self::width(from, choose);
        let least = choose - width as u32;
        let mut row = std::array::from_fn(|i| least + i as u32);
        let (mut table, mut starts) = (vec![row], vec![0]);
        while let Some(raised) = step(&mut row[..width], from - width as u32) {
            if raised == 0 {
                starts.push(table.len());
            }
            table.push(row);
        }
        Self { width, table, starts }
    }
}

impl CombinationsCursor<'_> {
    fn find_free(&mut self) {
        let Combinations { from, choose, .. } = *self.space;
        let has_room = |&i: &usize| self.cells[i] < from - choose + i as u32;
        self.free = (0..choose as usize).rfind(has_room).map_or(0, |last| last + 1);
    }

    /// With nearly all positions chosen, most steps raise one of a packed row, from right to left.
    #[inline]
    fn count_down(&mut self, limit: u64, sink: &mut impl Sink) -> u64 {
        let (&Combinations { from, choose, .. }, mut left) = (self.space, limit);
        while left > 0 && (left == limit || self.advance().is_some()) {
            let (positions, mut free) = (&mut self.cells[..choose as usize], self.free);
            sink.object(positions);
            let lowest = free.saturating_sub((left - 1).min(u32::MAX.into()) as usize);
            while free > lowest && positions[free - 1] + 2 == from - choose + free as u32 {
                free -= 1;
                positions[free] += 1;
                sink.object(positions);
            }
            left -= 1 + (std::mem::replace(&mut self.free, free) - free) as u64;
        }
        limit - left
    }
}

impl Drive for CombinationsCursor<'_> {
    #[inline]
    fn drive(&mut self, limit: u64, sink: &mut impl Sink) -> u64 {
        let Combinations { from, choose, ref count, ref tails } = *self.space;
        if limit < 64 || count.bits() < 8 {
            return step_by_step(self, limit, sink);
        }
        if from - choose < choose / 4 {
            return self.count_down(limit, sink);
        }
        let visited = self.replay(tails.get_or_init(|| Tails::new(from, choose)), limit, sink);
        self.find_free();
        visited
    }
}

impl CombinationsCursor<'_> {
    #[inline]
    fn replay(
        &mut self,
        Tails { width, table, starts }: &Tails,
        limit: u64,
        sink: &mut impl Sink,
    ) -> u64 {
        let Combinations { from, choose, .. } = *self.space;
        if *width == 0 {
            return count_up(&mut self.cells[..choose as usize], from, limit, sink);
        }
        let (len, at) = (choose as usize, choose as usize - width);
        let mut first = table.partition_point(|row| row[..*width] < self.cells[at..len]);
        let mut left = limit;
        loop {
            let end = first + left.min((table.len() - first) as u64) as usize;
            sink.run(&mut self.cells, Run { len, at, kept: 0, table, rows: first..end });
            left -= (end - first) as u64;
            if left == 0 || step(&mut self.cells[..at], from - choose).is_none() {
                return limit - left;
            }
            first = starts[self.cells[at - 1] as usize + 1 - at];
        }
    }
}
