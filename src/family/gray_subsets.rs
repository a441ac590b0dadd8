//! All subsets in the reflected binary Gray order, position 0 moving fastest. Rank r has the bits of r xor r/2.
//!
//! A subset of even size flips position 0, and one of odd size flips the position after its least. Both
//! are at the front of its list, so the list grows leftward, and a step is O(1) at worst.

use super::runs::{Drive, by_changes};
use super::work::tick;
use super::{Cursor, Family, Flip, Subsets, check_member, check_rank};
use crate::Result;
use crate::family::hot::hot;
use num_bigint::BigUint;

/// The positions below this are flipped from a table.
const LOW: usize = 8;

/// For each subset of the low positions in order: those positions, at the end of a window, and their number.
static ROWS: [([u32; LOW], usize); 1 << LOW] = {
    let (mut rows, mut rank) = ([([0; LOW], 0); 1 << LOW], 0);
    while rank < rows.len() {
        let mut position = LOW;
        while position > 0 {
            position -= 1;
            if (rank ^ rank >> 1) >> position & 1 == 1 {
                rows[rank].1 += 1;
                rows[rank].0[LOW - rows[rank].1] = position as u32;
            }
        }
        rank += 1;
    }
    rows
};

/// The subsets of `0..from`, as increasing positions. Each differs from the last in one position.
///
/// ```
/// use enumerant::{Family, family::GraySubsets};
///
/// assert!(GraySubsets::new(2)?.iter().eq([&[][..], &[0], &[0, 1], &[1]]));
/// # Ok::<(), enumerant::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct GraySubsets(pub(crate) Subsets);

impl GraySubsets {
    /// Of every size.
    pub fn new(from: u32) -> Result<Self> {
        Subsets::new(from, ..).map(Self)
    }
}

impl Family for GraySubsets {
    type Change = Flip;
    type Cursor<'a> = GraySubsetsCursor;

    fn count(&self) -> BigUint {
        self.0.count()
    }

    fn rank(&self, object: &[u32]) -> Result<BigUint> {
        let up_to = |&position: &u32| (BigUint::from(2u32) << position) - 1u32;
        check_member(self, object)
            .map(|()| object.iter().map(up_to).fold(BigUint::ZERO, |rank, bits| rank ^ bits))
    }

    fn cursor_at(&self, rank: &BigUint) -> Result<GraySubsetsCursor> {
        check_rank(rank, &self.count())?;
        let (from, bits) = (self.0.from, rank ^ (rank >> 1u8));
        let positions = Vec::from_iter((0..from).filter(|&position| bits.bit(position.into())));
        let first = LOW + from as usize - positions.len();
        Ok(GraySubsetsCursor { from, first, cells: [vec![0; first], positions].concat() })
    }
}

super::prefixes::tree_like!(GraySubsets, 0: Subsets);

/// The cursor of [`GraySubsets`].
#[derive(Clone, Debug)]
pub struct GraySubsetsCursor {
    from: u32,
    /// The object is the cells from here on.
    first: usize,
    cells: Vec<u32>,
}

impl Cursor for GraySubsetsCursor {
    type Change = Flip;

    #[inline]
    fn object(&self) -> &[u32] {
        &self.cells[self.first..]
    }

    #[inline]
    fn advance(&mut self) -> Option<Flip> {
        tick();
        let least = self.object().first().copied().filter(|_| self.object().len() % 2 == 1);
        let position =
            Some(least.map_or(0, |least| least + 1)).filter(|&position| position < self.from)?;
        let place = self.first + usize::from(least.is_some());
        let joined = self.cells.get(place) != Some(&position);
        if joined {
            (self.first, self.cells[place - 1]) = (self.first - 1, position);
        } else {
            self.first += 1;
        }
        least.into_iter().for_each(|least| self.cells[self.first] = least);
        Some(Flip::new(position as usize, joined))
    }

    #[inline]
    fn visit(&mut self, limit: u64, visit: impl FnMut(&[u32])) -> u64 {
        by_changes(self, limit, visit)
    }

    /// After a high position flips, the low ones go through the table: forward if it leaves none of them.
    #[inline]
    fn visit_changes(&mut self, limit: u64, mut visit: impl FnMut(&[u32], Flip)) -> u64 {
        let mut left = limit;
        while left > 0
            && let Some(flip) = self.advance()
        {
            visit(self.object(), flip);
            left -= 1;
            if flip.position >= LOW && left >= ROWS.len() as u64 {
                let is_backward =
                    self.object().first().is_some_and(|&least| (least as usize) < LOW);
                let high = self.first + usize::from(is_backward);
                play(
                    &mut visit,
                    &mut self.cells[high - LOW..],
                    if is_backward { ROWS.len() - 1 } else { 0 },
                );
                (self.first, left) =
                    (high - usize::from(!is_backward), left - (ROWS.len() as u64 - 1));
            }
        }
        limit - left
    }
}

#[inline(always)]
fn play(visit: &mut impl FnMut(&[u32], Flip), cells: &mut [u32], mirror: usize) {
    hot(
        (visit, cells, &()),
        #[inline(always)]
        move |visit, cells, ()| {
            assert!(cells.len() >= LOW);
            let mut play = |step: usize| {
                let (rank, position) =
                    ((step ^ mirror) % ROWS.len(), step.trailing_zeros() as usize);
                let (window, len) = &ROWS[rank];
                cells[..LOW].copy_from_slice(window);
                visit(
                    &cells[LOW - len.min(&LOW)..],
                    Flip::new(position, (rank ^ rank >> 1) >> position & 1 == 1),
                );
            };
            // Unrolled, so that three positions of four are constants.
            for fourth in (0..ROWS.len()).step_by(4) {
                if fourth > 0 {
                    play(fourth);
                }
                play(fourth | 1);
                play(fourth | 2);
                play(fourth | 3);
            }
        },
    );
}

impl Drive for GraySubsetsCursor {}
