//! Combinations in a Gray order: Takaoka's, with every cap 1.

use super::cells::Cells;
use super::combinadic::{check_subset, subset_tree};
use super::each::Each;
use super::multiset::walk::{WINDOW, Walk};
use super::runs::{self, Drive, Memo, Sink, Windowed};
use super::{Cursor, Family, Move, Multiset, check_cells};
use crate::Result;
use num_bigint::BigUint;

/// The last positions, among which a run moves. With every cap 1, few mixes of their directions
/// occur, so the runs of this many still fit in a memo.
const LEVELS: usize = 10;

/// The ways to choose `choose` of `from` positions, each as increasing positions. A step replaces
/// one position by another.
///
/// Finding the step takes constant time, and keeping the positions sorted shifts those between the
/// two. [`Multiset`] with every cap 1 is the same list as bits, with nothing to shift.
///
/// ```
/// use enumerant::{Family, family::GrayCombinations};
///
/// let all: Vec<_> = GrayCombinations::new(4, 2)?.iter().collect();
/// assert_eq!(all, [[2, 3], [1, 2], [1, 3], [0, 1], [0, 3], [0, 2]]);
/// # Ok::<(), enumerant::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct GrayCombinations {
    pub(crate) from: u32,
    pub(crate) choose: u32,
    bits: Multiset,
}

impl GrayCombinations {
    /// The space, which is empty if `choose` exceeds `from`.
    pub fn new(from: u32, choose: u32) -> Result<Self> {
        check_cells("positions", from.into())?;
        let bits = Multiset::new(&vec![1; from as usize], choose)?.with_window(LEVELS);
        Ok(Self { from, choose, bits })
    }
}

impl Family for GrayCombinations {
    type Change = Move;
    type Cursor<'a> = GrayCursor<'a>;

    fn count(&self) -> BigUint {
        self.bits.count()
    }

    fn rank(&self, object: &[u32]) -> Result<BigUint> {
        check_subset(object, self.from, self.choose)?;
        let mut bits = vec![0; self.from as usize];
        object.iter().for_each(|&position| bits[position as usize] = 1);
        self.bits.rank(&bits)
    }

    fn cursor_at(&self, rank: &BigUint) -> Result<GrayCursor<'_>> {
        let walk = self.bits.walk_at(rank)?;
        let chosen = (0..self.from).filter(|&position| walk.counts()[position as usize] == 1);
        let mut cell_of = vec![0; self.from as usize];
        chosen.clone().zip(0..).for_each(|(position, cell)| cell_of[position as usize] = cell);
        let cells =
            Cells::new(chosen.chain([0; WINDOW]), (self.choose as usize).saturating_sub(WINDOW));
        // With few positions chosen, or few left out, most runs are of one object.
        let dense = self.choose.min(self.from - self.choose) >= self.from / WINDOW as u32;
        let memo = (dense && walk.has_window()).then(Memo::default);
        Ok(GrayCursor { walk, cells, cell_of, len: self.choose as usize, memo })
    }

    fn seek<'a>(&'a self, cursor: &mut GrayCursor<'a>, rank: &BigUint) -> Result<()> {
        self.cursor_at(rank).map(|fresh| runs::seek(cursor, fresh))
    }
}

subset_tree!(GrayCombinations);

/// The cursor of [`GrayCombinations`].
#[derive(Clone, Debug)]
pub struct GrayCursor<'a> {
    walk: Walk<'a>,
    /// The `len` positions, then `WINDOW` spare cells.
    cells: Cells,
    len: usize,
    /// By chosen position: its cell.
    cell_of: Vec<u32>,
    memo: Option<Memo<WINDOW>>,
}

impl Cursor for GrayCursor<'_> {
    type Change = Move;

    #[inline(always)]
    fn object(&self) -> &[u32] {
        &self.cells[..self.len]
    }

    #[inline(always)]
    fn advance(&mut self) -> Option<Move> {
        let change = self.walk.step()?;
        let (positions, to) = (&mut self.cells[..self.len], change.to as u32);
        let mut hole = self.cell_of[change.from] as usize;
        let mut place = |positions: &mut [u32], cell: usize, position: u32| {
            (positions[cell], self.cell_of[position as usize]) = (position, cell as u32);
        };
        while hole > 0 && positions[hole - 1] > to {
            place(positions, hole, positions[hole - 1]);
            hole -= 1;
        }
        while hole + 1 < positions.len() && positions[hole + 1] < to {
            place(positions, hole, positions[hole + 1]);
            hole += 1;
        }
        place(positions, hole, to);
        Some(change)
    }

    #[inline(always)]
    fn visit(&mut self, limit: u64, visit: impl FnMut(&[u32])) -> u64 {
        self.drive(limit, &mut Each(visit))
    }
}

/// The window is the last cells. A run changes those that hold the last few positions.
impl Windowed<WINDOW> for GrayCursor<'_> {
    fn memo(&mut self) -> &mut Option<Memo<WINDOW>> {
        &mut self.memo
    }

    #[inline(always)]
    fn step(&mut self) -> Option<bool> {
        self.advance().map(|Move { from, to }| from.min(to) < self.walk.window())
    }

    #[inline(always)]
    fn run(&self) -> Option<(usize, u64)> {
        (self.walk.inside() as usize <= WINDOW)
            .then(|| (self.len.saturating_sub(WINDOW), self.walk.key()))
    }

    #[inline(always)]
    fn kept(&self) -> usize {
        self.len.min(WINDOW) - self.walk.inside() as usize
    }

    #[inline(always)]
    fn cells(&mut self) -> &mut [u32] {
        &mut self.cells
    }

    fn mark(&self) -> u64 {
        self.walk.mark()
    }

    #[inline(always)]
    fn land(&mut self, mark: u64) {
        self.walk.land(mark);
        self.cell_of[self.walk.window()] = self.len as u32 - self.walk.inside();
    }

    #[inline(always)]
    fn prepare(&mut self) {
        let (first, mut cell) = (self.walk.window(), self.len);
        for (offset, &count) in self.walk.unfold().unwrap_or_default().iter().enumerate().rev() {
            if count == 1 {
                cell -= 1;
                (self.cells[cell], self.cell_of[first + offset]) =
                    ((first + offset) as u32, cell as u32);
            }
        }
    }
}

impl Drive for GrayCursor<'_> {
    #[inline(always)]
    fn drive(&mut self, limit: u64, sink: &mut impl Sink) -> u64 {
        runs::replay(self, limit, sink)
    }
}
