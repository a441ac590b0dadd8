//! Combinations by adjacent interchanges, after Hough and Ruskey.
//!
//! As bit strings, the list L(n, k) for n even and k odd is 11·L(n−2, k−2), then the *combs*, then
//! 00·L(n−2, k). For k = 1 or n − 1 it is a *sweep* of the odd bit from one end to the other. The
//! combs hold the strings that start 10 or 01, a block of them for each s of L(n−4, k−2) in
//! reverse.
//!
//! So a string is a run of 11 and 00 pairs and then a sweep or a block, whose s is a string of the
//! same kind. [`level`] steps one of these nested lists, [`ranks`] finds them at any rank, and
//! [`nests`] is the tuned loop.

mod level;
mod nests;
mod ranks;

use super::combinadic::{check_subset, subset_tree};
use super::counting::checked_binomial;
use super::each::Each;
use super::runs::Drive;
use super::{Cursor, Family, Move, check_cells, check_rank};
use crate::error::{Result, ensure};
use level::Level;
use nests::Recordings;
use num_bigint::BigUint;

/// The ways to choose `choose` of `from` positions, each as increasing positions. A step moves one
/// position to a neighbouring one, in constant time on average.
///
/// ```
/// use enumerant::{Family, family::AdjacentCombinations};
///
/// let first: Vec<_> = AdjacentCombinations::new(6, 3)?.iter().take(5).collect();
/// assert_eq!(first, [[0, 1, 2], [0, 1, 3], [0, 1, 4], [0, 1, 5], [0, 2, 5]]);
/// # Ok::<(), enumerant::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct AdjacentCombinations {
    pub(crate) from: u32,
    pub(crate) choose: u32,
    count: BigUint,
}

impl AdjacentCombinations {
    /// The space, which is empty if `choose` exceeds `from`. Such an order exists only if `from` is
    /// even and `choose` is odd, or `choose` is 0, 1, `from` − 1 or `from`.
    pub fn new(from: u32, choose: u32) -> Result<Self> {
        check_cells("positions", from.into())?;
        ensure!(
            choose <= 1 || choose >= from.saturating_sub(1) || (from % 2, choose % 2) == (0, 1),
            Invalid,
            "no adjacent order of {choose} of {from} exists: each step changes the parity of the \
             positions' sum, and the two parities balance only when n is even and k is odd (or k \
             is 0, 1, n-1 or n). The Gray order (--order gray, GrayCombinations) exists for all"
        );
        Ok(Self { from, choose, count: checked_binomial(from.into(), choose.into())? })
    }
}

impl Family for AdjacentCombinations {
    type Change = Move;
    type Cursor<'a> = AdjacentCursor;

    fn count(&self) -> BigUint {
        self.count.clone()
    }

    fn rank(&self, object: &[u32]) -> Result<BigUint> {
        check_subset(object, self.from, self.choose)?;
        let mut bits = vec![0; self.from as usize];
        object.iter().for_each(|&position| bits[position as usize] = 1);
        Ok(ranks::rank(bits, object.len()))
    }

    fn cursor_at(&self, rank: &BigUint) -> Result<AdjacentCursor> {
        check_rank(rank, &self.count)?;
        let (mut slots, mut levels) = ranks::unrank(self.from as usize, self.choose as usize, rank);
        let positions: Vec<u32> = (0..self.from).filter(|&p| slots[p as usize] != 0).collect();
        positions.iter().zip(1..).for_each(|(&position, slot)| slots[position as usize] = slot);
        // Each nested list has two fewer 1s and two fewer 0s.
        levels.resize(self.choose.min(self.from - self.choose) as usize / 2 + 1, Level::default());
        Ok(AdjacentCursor { slots, positions, levels, recordings: Recordings::default() })
    }

    fn seek(&self, cursor: &mut AdjacentCursor, rank: &BigUint) -> Result<()> {
        let fresh = self.cursor_at(rank)?;
        *cursor = AdjacentCursor { recordings: std::mem::take(&mut cursor.recordings), ..fresh };
        Ok(())
    }
}

subset_tree!(AdjacentCombinations);

/// The cursor of [`AdjacentCombinations`].
#[derive(Clone, Debug)]
pub struct AdjacentCursor {
    /// The bit string, in which the i-th 1 is written i + 1.
    slots: Vec<u32>,
    positions: Vec<u32>,
    /// The nested lists, outermost first. Those below a sweep are unused.
    levels: Vec<Level>,
    recordings: Recordings,
}

impl Cursor for AdjacentCursor {
    type Change = Move;

    #[inline]
    fn object(&self) -> &[u32] {
        &self.positions
    }

    #[inline]
    fn advance(&mut self) -> Option<Move> {
        let left = level::next_swap(&mut self.levels, &self.slots)?;
        let slot = self.slots[left] | self.slots[left + 1];
        let from = self.positions[slot as usize - 1] as usize;
        let to = 2 * left + 1 - from;
        (self.slots[from], self.slots[to]) = (0, slot);
        self.positions[slot as usize - 1] = to as u32;
        Some(Move { from, to })
    }

    #[inline]
    fn visit(&mut self, limit: u64, visit: impl FnMut(&[u32])) -> u64 {
        self.drive(limit, &mut Each(visit))
    }
}
