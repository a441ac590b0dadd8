//! Distributions of identical objects into bins, after Adnan and Rahman.
//!
//! Their family tree has all objects in the last bin at its root. A node's children move 1, 2, …
//! objects from its first non-empty bin into the bin before it. The `tree` order is the preorder.
//!
//! Invariant: `occupied` lists the non-empty bins from bin 2 on, the first one on top. That is all a
//! step needs, so it takes constant time from any rank.

use super::cells::Cells;
use super::counting::checked_binomial;
use super::each::Each;
use super::runs::{self, Drive, Memo, Sink, Windowed};
use super::work::tick;
use super::{Cursor, Edit, Edits, Family, Tree, combinadic, first_in, sum};
use super::{check_cells, check_length, check_rank, check_sum};
use crate::Result;
use num_bigint::BigUint;

/// The ways to put `total` identical objects into `parts` bins, each as a count per bin. A step
/// changes at most three bins, in constant time.
///
/// ```
/// use enumerant::{Family, family::Compositions};
///
/// let all: Vec<_> = Compositions::new(2, 3)?.iter().collect();
/// assert_eq!(all, [[0, 0, 2], [0, 1, 1], [1, 0, 1], [0, 2, 0], [1, 1, 0], [2, 0, 0]]);
/// # Ok::<(), enumerant::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Compositions {
    pub(crate) total: u32,
    pub(crate) parts: usize,
    antilex: bool,
    count: BigUint,
}

impl Compositions {
    /// The space in the preorder of Adnan and Rahman's family tree.
    pub fn new(total: u32, parts: u32) -> Result<Self> {
        check_cells("parts", parts.into())?;
        let count = match parts.checked_sub(1).map(u64::from) {
            Some(bars) => checked_binomial(u64::from(total) + bars, bars)?,
            None => BigUint::from(total == 0),
        };
        Ok(Self { total, parts: parts as usize, antilex: false, count })
    }

    /// The same list with each object reversed, which is decreasing lexicographic order.
    pub fn antilex(total: u32, parts: u32) -> Result<Self> {
        Ok(Self { antilex: true, ..Self::new(total, parts)? })
    }

    /// The cell that holds the paper's bin number `bin`, counted from 0.
    #[inline]
    fn cell(&self, bin: usize) -> usize {
        if self.antilex { self.parts - 1 - bin } else { bin }
    }

    /// The first cell of the paper's bins 0 to 3.
    #[inline]
    fn window(&self) -> usize {
        if self.parts < WINDOW { 0 } else { self.cell(0).min(self.cell(WINDOW - 1)) }
    }

    /// Ranking writes the bins, last first, as stars with bars between them. The bars' positions
    /// then run through the lexicographic order backwards.
    fn stars_and_bars(&self) -> (u64, u64) {
        let bars = self.parts.saturating_sub(1) as u64;
        (u64::from(self.total) + bars, bars)
    }
}

impl Family for Compositions {
    type Change = Edits;
    type Cursor<'a> = CompositionsCursor<'a>;

    fn count(&self) -> BigUint {
        self.count.clone()
    }

    fn rank(&self, object: &[u32]) -> Result<BigUint> {
        check_length(object, self.parts)?;
        check_sum(object, self.total.into())?;
        let bars = (1..self.parts).rev().scan(0, |next, bin| {
            *next += u64::from(object[self.cell(bin)]) + 1;
            Some(*next - 1)
        });
        let symbols = self.stars_and_bars().0;
        Ok(&self.count - 1u32 - combinadic::rank(symbols, &self.count, &bars.collect::<Vec<_>>()))
    }

    fn cursor_at(&self, rank: &BigUint) -> Result<CompositionsCursor<'_>> {
        check_rank(rank, &self.count)?;
        let (symbols, bars) = self.stars_and_bars();
        let bars = combinadic::unrank(symbols, bars, &self.count, &(&self.count - 1u32 - rank));
        let mut cells = Cells::new(vec![0; self.parts], self.window());
        let mut occupied = Vec::with_capacity(self.parts.min(self.total as usize));
        let mut next = 0;
        for (bin, bar) in (0..self.parts).rev().zip(bars.into_iter().chain([symbols])) {
            cells[self.cell(bin)] = (bar - next) as u32;
            if bar > next && bin >= 2 {
                occupied.push(bin as u32);
            }
            next = bar + 1;
        }
        let memo = (self.parts > WINDOW).then(Memo::default);
        let pair = if self.parts < 2 { [usize::MAX; 2] } else { [self.cell(0), self.cell(1)] };
        Ok(CompositionsCursor { space: self, cells, pair, occupied, memo })
    }

    fn seek<'a>(&'a self, cursor: &mut CompositionsCursor<'a>, rank: &BigUint) -> Result<()> {
        self.cursor_at(rank).map(|fresh| runs::seek(cursor, fresh))
    }
}

impl Tree for Compositions {
    fn next_child(&self, prefix: &[u32], from: u32) -> Option<u32> {
        let later = self.parts.checked_sub(prefix.len() + 1)?;
        let left = u64::from(self.total) - sum(prefix);
        first_in(if later == 0 { left } else { 0 }..=left, from)
    }

    fn is_object(&self, prefix: &[u32]) -> bool {
        prefix.len() == self.parts && (self.parts > 0 || self.total == 0)
    }
}

impl super::Prefixes for Compositions {
    /// The objects that are left.
    type Stem = u32;

    fn empty_stem(&self) -> u32 {
        self.total
    }

    #[inline(always)]
    fn extend_stem(
        &self,
        len: usize,
        &left: &u32,
        _: &super::Scratch,
        mut visit: impl FnMut(u32, u32),
    ) {
        if len < self.parts {
            let least = if len + 1 == self.parts { left } else { 0 };
            (least..=left).for_each(
                #[inline(always)]
                |count| visit(count, left - count),
            );
        }
    }

    #[inline(always)]
    fn classify_stem(&self, len: usize, &left: &u32) -> (bool, bool) {
        (len == self.parts && left == 0, len == self.parts)
    }
}

/// The cursor of [`Compositions`].
#[derive(Clone, Debug)]
pub struct CompositionsCursor<'a> {
    space: &'a Compositions,
    cells: Cells,
    /// The cells of bins 0 and 1, if there are two bins.
    pair: [usize; 2],
    occupied: Vec<u32>,
    memo: Option<Memo<WINDOW>>,
}

impl CompositionsCursor<'_> {
    /// Takes one object from the first non-empty bin after bin 0, and puts it, with all of bin 0,
    /// in the bin before that one. This is the paper's first child when bin 0 is empty, and else
    /// the next sibling of the node or of its nearest ancestor that has one. Returns the donor,
    /// and what bin 0 had.
    #[inline(always)]
    fn next(&mut self) -> Option<(usize, u32)> {
        tick();
        let (cells, [first, second]) = (&mut *self.cells, self.pair);
        let (gathered, near) = (*cells.get(first)?, *cells.get(second)?);
        if near > 0 {
            (cells[first], cells[second]) = (gathered + 1, near - 1);
            return Some((1, gathered));
        }
        let top = self.occupied.last_mut()?;
        let donor = *top as usize;
        let (giver, taker) = (self.space.cell(donor), self.space.cell(donor - 1));
        let left = cells[giver] - 1;
        cells[first] = 0;
        (cells[taker], cells[giver]) = (gathered + 1, left);
        match (left, donor) {
            (0, 2) => _ = self.occupied.pop(),
            (0, _) => *top -= 1,
            (_, 2) => {}
            _ => self.occupied.push(donor as u32 - 1),
        }
        Some((donor, gathered))
    }
}

impl Cursor for CompositionsCursor<'_> {
    type Change = Edits;

    #[inline]
    fn object(&self) -> &[u32] {
        &self.cells
    }

    #[inline(always)]
    fn advance(&mut self) -> Option<Edits> {
        let (donor, gathered) = self.next()?;
        let (giver, taker) = (self.space.cell(donor), self.space.cell(donor - 1));
        let left = self.cells.get(giver).copied().unwrap_or(0);
        let edits = [
            Edit::new(giver, left + 1, left),
            Edit::new(taker, if donor == 1 { gathered } else { 0 }, gathered + 1),
            Edit::new(self.pair[0], gathered, 0),
        ];
        Some(Edits::first_of(edits, 2 + usize::from(donor > 1 && gathered > 0)))
    }

    #[inline]
    fn visit(&mut self, limit: u64, visit: impl FnMut(&[u32])) -> u64 {
        self.drive(limit, &mut Each(visit))
    }
}

/// A run spreads the objects of bin 3 over bins 0 to 3, and ends with all of them in bin 0.
const WINDOW: usize = 4;

impl Windowed<WINDOW> for CompositionsCursor<'_> {
    fn memo(&mut self) -> &mut Option<Memo<WINDOW>> {
        &mut self.memo
    }

    #[inline]
    fn step(&mut self) -> Option<bool> {
        self.next().map(|(donor, _)| donor >= WINDOW)
    }

    #[inline]
    fn run(&self) -> Option<(usize, u64)> {
        let spread = self.cells[self.space.cell(WINDOW - 1)];
        (spread > 0).then(|| (self.space.window(), spread.into()))
    }

    #[inline]
    fn cells(&mut self) -> &mut [u32] {
        &mut self.cells
    }

    #[inline]
    fn land(&mut self, _: u64) {
        self.occupied.pop();
    }
}

impl CompositionsCursor<'_> {
    /// With few objects in many bins, most steps slide a lone object one bin nearer to bin 0.
    #[inline]
    fn slide(&mut self, limit: u64, sink: &mut impl Sink) -> u64 {
        let (space, mut left) = (self.space, limit);
        while left > 0 && (left == limit || self.next().is_some()) {
            let cells = &mut *self.cells;
            sink.object(cells);
            left -= 1;
            if let Some(bin) = self.occupied.last_mut()
                && [space.cell(*bin as usize), self.pair[0], self.pair[1]].map(|cell| cells[cell])
                    == [1, 0, 0]
            {
                let (steps, mut cell) = (left.min((*bin).into()), space.cell(*bin as usize));
                let toward_first = if space.antilex { 1 } else { -1 };
                for _ in 0..steps {
                    cells[cell] = 0;
                    cell = cell.wrapping_add_signed(toward_first);
                    cells[cell] = 1;
                    sink.object(cells);
                }
                (*bin, left) = (*bin - steps as u32, left - steps);
                self.occupied.pop_if(|bin| *bin < 2);
            }
        }
        limit - left
    }
}

impl Drive for CompositionsCursor<'_> {
    /// Full bins make runs too long to record. Then bin 1 pours into bin 0 as a counted loop.
    #[inline]
    fn drive(&mut self, limit: u64, sink: &mut impl Sink) -> u64 {
        let (space, mut left) = (self.space, limit);
        if space.parts > 3 * space.total as usize {
            return self.slide(limit, sink);
        }
        if space.parts < 2 || space.total as usize / space.parts < 7 {
            return runs::replay(self, limit, sink);
        }
        let (first, second) = (space.cell(0), space.cell(1));
        while left > 0 && (left == limit || self.next().is_some()) {
            let cells = &mut self.cells[..];
            sink.object(cells);
            let (gathered, rest) = (cells[first], cells[second]);
            let poured = (left - 1).min(rest.into());
            for units in 1..poured as u32 + 1 {
                (cells[first], cells[second]) = (gathered + units, rest - units);
                sink.object(cells);
            }
            left -= 1 + poured;
        }
        limit - left
    }
}
