//! Combinations in a Gray order: Takaoka's, with every cap 1.
//!
//! A single step is the multiset's. [`ranks`] needs only binomials, and [`sprint`] is the tuned loop.
//! With few positions a sprint's steps are bounded too, so a cursor that is in use sprints for good.

mod ranks;
mod sprint;
mod visitors;

use super::cells::Cells;
use super::combinadic::{check_subset, subset_tree};
use super::counting::checked_binomial;
use super::each::Each;
use super::multiset::walk::Walk;
use super::runs::{Drive, MIN_VISIT, Sink, change_by_change, step_by_step};
use super::{Cursor, Family, Move, check_cells, check_rank};
use crate::Result;
use num_bigint::BigUint;
use sprint::{Recordings, Sprint};
use visitors::{Changes, Holes, Objects, Visitor, WINDOW};

/// The most positions for a sprint that never ends, and the single steps before it starts.
const FEW_POSITIONS: usize = 128;
const WARM_UP: u32 = 256;

/// The ways to choose `choose` of `from` positions, each as increasing positions. A step replaces
/// one position by another.
///
/// Finding the step takes constant time, and keeping the positions sorted shifts those between the
/// two. [`Multiset`](super::Multiset) with every cap 1 is the same list as bits, with nothing to shift.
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
    count: BigUint,
    /// A 1 for each position.
    caps: Vec<u32>,
}

impl GrayCombinations {
    /// The space, which is empty if `choose` exceeds `from`.
    pub fn new(from: u32, choose: u32) -> Result<Self> {
        check_cells("positions", from.into())?;
        let count = checked_binomial(from.into(), choose.into())?;
        Ok(Self { from, choose, count, caps: vec![1; from as usize] })
    }
}

impl Family for GrayCombinations {
    type Change = Move;
    type Cursor<'a> = GrayCursor<'a>;

    fn count(&self) -> BigUint {
        self.count.clone()
    }

    fn rank(&self, object: &[u32]) -> Result<BigUint> {
        check_subset(object, self.from, self.choose)?;
        Ok(ranks::rank(self.from, &self.count, object))
    }

    fn cursor_at(&self, rank: &BigUint) -> Result<GrayCursor<'_>> {
        check_rank(rank, &self.count)?;
        let (bits, upward) = ranks::unrank(self.from, self.choose, &self.count, rank);
        let len = self.choose as usize;
        let mut cursor = GrayCursor {
            walk: Walk::new(&self.caps, &self.caps, bits, upward),
            sorted: Sorted {
                cells: Cells::new(vec![0; len + WINDOW], len.saturating_sub(WINDOW)),
                len,
                cell_of: vec![0; self.caps.len()],
            },
            recordings: Recordings::default(),
            sprint: None,
            cold_steps: WARM_UP,
        };
        cursor.sorted.fill(cursor.walk.counts());
        Ok(cursor)
    }

    fn seek<'a>(&'a self, cursor: &mut GrayCursor<'a>, rank: &BigUint) -> Result<()> {
        let fresh = self.cursor_at(rank)?;
        *cursor = GrayCursor { recordings: std::mem::take(&mut cursor.recordings), ..fresh };
        Ok(())
    }
}

subset_tree!(GrayCombinations);

/// The cursor of [`GrayCombinations`].
#[derive(Clone, Debug)]
pub struct GrayCursor<'a> {
    walk: Walk<'a>,
    sorted: Sorted,
    recordings: Recordings,
    /// Once there is one, `walk` and `sorted.cell_of` are out of date.
    sprint: Option<Sprint>,
    cold_steps: u32,
}

/// The chosen positions in order.
#[derive(Clone, Debug)]
struct Sorted {
    /// The `len` positions, then `WINDOW` spare cells.
    cells: Cells,
    len: usize,
    /// By chosen position: its cell.
    cell_of: Vec<u32>,
}

impl Sorted {
    fn fill(&mut self, bits: &[u32]) {
        for (cell, position) in (0..bits.len()).filter(|&position| bits[position] == 1).enumerate()
        {
            (self.cells[cell], self.cell_of[position]) = (position as u32, cell as u32);
        }
    }

    #[inline(always)]
    fn apply(&mut self, change: Move) -> &[u32] {
        let (positions, cell_of, to) =
            (&mut self.cells[..self.len], &mut self.cell_of[..], change.to as u32);
        let mut hole = cell_of[change.from] as usize;
        let mut place = |positions: &mut [u32], cell: usize, position: u32| {
            (positions[cell], cell_of[position as usize]) = (position, cell as u32);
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
        positions
    }
}

impl GrayCursor<'_> {
    /// A sprint costs a pass over the positions to start and to end.
    fn is_worth_a_sprint(&self, steps: u64) -> bool {
        let (n, k) = (self.sorted.cell_of.len(), self.sorted.len);
        self.sprint.is_some() || (steps >= MIN_VISIT.max(n as u64) && (1..n).contains(&k))
    }

    /// With nearly all positions chosen, a sprint moves those that are left out instead.
    fn is_dense(&self) -> bool {
        4 * self.sorted.len > 3 * self.sorted.cell_of.len()
    }

    fn may_sprint_for_good(&self) -> bool {
        self.sorted.cell_of.len() <= FEW_POSITIONS && self.sorted.len > 0 && !self.is_dense()
    }

    #[inline]
    fn sprint(&mut self, steps: u64, visitor: &mut impl Visitor) -> u64 {
        let is_for_good = self.may_sprint_for_good();
        let sprint = self.sprint.get_or_insert_with(|| Sprint::new(&self.walk, false));
        let steps = sprint.run(&mut self.sorted.cells, &mut self.recordings, steps, visitor);
        if let Some(sprint) = self.sprint.take_if(|_| !is_for_good) {
            sprint.finish(&self.sorted.cells, &mut self.walk);
            self.sorted.fill(self.walk.counts());
        }
        steps
    }

    /// Takes a step that no sprint has taken on.
    #[inline(never)]
    fn leap(&mut self) -> Option<Move> {
        if let Some(sprint) = &mut self.sprint {
            return sprint.leap(&mut self.sorted.cells, &mut self.recordings);
        }
        let change = self.walk.step()?;
        self.sorted.apply(change);
        self.cold_steps = self.cold_steps.saturating_sub(1);
        if self.cold_steps == 0 && self.may_sprint_for_good() {
            self.sprint = Some(Sprint::new(&self.walk, false));
        }
        Some(change)
    }

    #[inline]
    fn sprint_by_holes(&mut self, steps: u64, mut visit: impl FnMut(&[u32], Move)) -> u64 {
        let (mut sprint, bits) = (Sprint::new(&self.walk, true), self.walk.counts());
        let mut holes: Vec<u32> = (0..bits.len() as u32)
            .filter(|&position| bits[position as usize] == 0)
            .chain([0; WINDOW])
            .collect();
        let sorted = &mut self.sorted;
        let mut visitor = Holes(|change| visit(sorted.apply(change), change));
        let steps = sprint.run(&mut holes, &mut self.recordings, steps, &mut visitor);
        sprint.finish(&holes, &mut self.walk);
        steps
    }
}

impl Cursor for GrayCursor<'_> {
    type Change = Move;

    #[inline(always)]
    fn object(&self) -> &[u32] {
        &self.sorted.cells[..self.sorted.len]
    }

    #[inline(always)]
    fn advance(&mut self) -> Option<Move> {
        if let Some(sprint) = &mut self.sprint
            && let Some(change) = sprint.catch_up(&mut self.sorted.cells, &self.recordings)
        {
            return Some(change);
        }
        self.leap()
    }

    #[inline]
    fn visit(&mut self, limit: u64, visit: impl FnMut(&[u32])) -> u64 {
        self.drive(limit, &mut Each(visit))
    }

    #[inline]
    fn visit_changes(&mut self, limit: u64, visit: impl FnMut(&[u32], Move)) -> u64 {
        match (self.is_worth_a_sprint(limit), self.is_dense()) {
            (false, _) => change_by_change(self, limit, visit),
            (true, false) => self.sprint(limit, &mut Changes(visit)),
            (true, true) => self.sprint_by_holes(limit, visit),
        }
    }
}

impl Drive for GrayCursor<'_> {
    #[inline]
    fn drive(&mut self, limit: u64, sink: &mut impl Sink) -> u64 {
        if limit == 0 || !self.is_worth_a_sprint(limit) {
            return step_by_step(self, limit, sink);
        }
        sink.object(self.object());
        1 + if self.is_dense() {
            self.sprint_by_holes(limit - 1, |object, _| sink.object(object))
        } else {
            self.sprint(limit - 1, &mut Objects(sink))
        }
    }
}
