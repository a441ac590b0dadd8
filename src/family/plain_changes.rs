//! Permutations by adjacent swaps: the bell-ringers' plain changes, or Steinhaus, Johnson and Trotter's order.
//!
//! The greatest item sweeps from one end to the other, and between its sweeps the others take one step
//! of the same order. So the numbers of lesser items to the right of each item count in a reflected Gray
//! code, which gives the ranks and a step in O(1) at worst.

use super::odometer::Odometer;
use super::runs::{Drive, by_changes};
use super::{Cursor, Family, LexPermutations, Swap, check_member, check_rank};
use crate::error::{Result, ensure};
use crate::family::hot::hot;
use num_bigint::BigUint;

/// The arrangements of distinct items, each one swap of neighbours from the last.
///
/// ```
/// use enumerant::{Family, family::PlainChanges};
///
/// assert!(PlainChanges::new(&[0, 1, 2])?.iter().take(4).eq([[0, 1, 2], [0, 2, 1], [2, 0, 1], [2, 1, 0]]));
/// # Ok::<(), enumerant::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct PlainChanges(pub(crate) LexPermutations);

impl PlainChanges {
    /// Of these items, in any order.
    pub fn new(items: &[u32]) -> Result<Self> {
        let space = LexPermutations::new(items)?;
        ensure!(
            space.sorted.is_sorted_by(|a, b| a < b),
            Invalid,
            "the plain order needs distinct items; zigzag and lex take equal ones"
        );
        Ok(Self(space))
    }
}

impl Family for PlainChanges {
    type Change = Swap;
    type Cursor<'a> = PlainChangesCursor;

    fn count(&self) -> BigUint {
        self.0.count()
    }

    fn rank(&self, object: &[u32]) -> Result<BigUint> {
        let lesser_after = |&item: &u32| {
            object.iter().skip_while(|&&other| other != item).filter(|&&other| other < item).count()
                as u32
        };
        check_member(self, object)
            .map(|()| Odometer::rank((1..).zip(self.0.sorted.iter().map(lesser_after))))
    }

    fn cursor_at(&self, rank: &BigUint) -> Result<PlainChangesCursor> {
        check_rank(rank, &self.count())?;
        let (sorted, mut wheels) = (&self.0.sorted, Vec::new());
        let (odometer, mut digits) = Odometer::new((2..=sorted.len() as u32).rev(), rank.clone());
        digits.resize(sorted.len(), 0);
        digits
            .iter()
            .enumerate()
            .rev()
            .for_each(|(wheel, &digit)| wheels.insert(wheels.len() - digit as usize, wheel));
        let mut places = vec![0; wheels.len()];
        wheels.iter().enumerate().for_each(|(place, &wheel)| places[wheel] = place);
        Ok(PlainChangesCursor {
            cells: wheels.iter().map(|wheel| sorted[sorted.len() - 1 - wheel]).collect(),
            odometer,
            wheels,
            places,
        })
    }
}

super::prefixes::tree_like!(PlainChanges, 0: LexPermutations);

/// The cursor of [`PlainChanges`].
#[derive(Clone, Debug)]
pub struct PlainChangesCursor {
    cells: Vec<u32>,
    odometer: Odometer,
    /// By cell: its item's wheel, the greatest item's being 0. And by wheel: its cell.
    wheels: Vec<usize>,
    places: Vec<usize>,
}

impl Cursor for PlainChangesCursor {
    type Change = Swap;

    #[inline]
    fn object(&self) -> &[u32] {
        &self.cells
    }

    #[inline]
    fn advance(&mut self) -> Option<Swap> {
        let (wheel, moves_left) = self.odometer.step()?;
        let index = self.places[wheel] - usize::from(moves_left);
        self.cells.swap(index, index + 1);
        self.wheels.swap(index, index + 1);
        (self.places[self.wheels[index]], self.places[self.wheels[index + 1]]) = (index, index + 1);
        Some(Swap::new(index))
    }

    #[inline]
    fn visit(&mut self, limit: u64, visit: impl FnMut(&[u32])) -> u64 {
        by_changes(self, limit, visit)
    }

    /// A sweep of the greatest item touches only the cells. The rest catches up at its end.
    #[inline]
    fn visit_changes(&mut self, limit: u64, mut visit: impl FnMut(&[u32], Swap)) -> u64 {
        let mut left = limit;
        while left > 0
            && let Some(swap) = self.advance()
        {
            visit(&self.cells, swap);
            let ((steps, moves_left), from) = (self.odometer.sweep(left - 1), self.places[0]);
            let to = if moves_left { from - steps as usize } else { from + steps as usize };
            sweep(&mut visit, &mut self.cells, from, to);
            let passed = &mut self.wheels[from.min(to)..=from.max(to)];
            if moves_left {
                passed.copy_within(..steps as usize, 1)
            } else {
                passed.copy_within(1.., 0)
            }
            self.wheels[to] = 0;
            (from.min(to)..from.max(to) + 1)
                .for_each(|place| self.places[self.wheels[place]] = place);
            left -= 1 + u64::from(steps);
        }
        limit - left
    }
}

#[inline(always)]
fn sweep(visit: &mut impl FnMut(&[u32], Swap), cells: &mut [u32], from: usize, to: usize) {
    hot(
        (visit, cells, &()),
        #[inline(always)]
        move |visit, cells, ()| {
            let item = cells[from];
            for index in (to..from).rev() {
                (cells[index + 1], cells[index]) = (cells[index], item);
                visit(cells, Swap::new(index));
            }
            for index in from..to {
                (cells[index], cells[index + 1]) = (cells[index + 1], item);
                visit(cells, Swap::new(index));
            }
        },
    );
}

impl Drive for PlainChangesCursor {}
