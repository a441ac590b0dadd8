//! Multiset combinations in Takaoka's Gray order (§5 and the appendix of his paper).
//!
//! The order walks the lexicographic tree of the count vectors with one direction per level, all
//! upward at first. A level turns round when one of its nodes with two or more children is
//! finished. A node with one child turns its level round only if it is on the very first path.
//! Kinds with cap 0 have no level.
//!
//! [`ranks`] finds the directions at any rank, and [`walk`] steps from there. The [`cursor`] spares
//! it most steps, some of them by [`recordings`].

mod cursor;
mod ranks;
mod recordings;
pub(super) mod walk;

pub use cursor::MultisetCursor;

use super::{Family, Move, Tree, first_in, sum};
use super::{check_cells, check_length, check_rank, check_sum};
use crate::error::{Result, ensure};
use num_bigint::BigUint;
use ranks::Ranks;
use walk::Walk;

/// The ways to choose `choose` items from kinds that have `caps[i]` copies each, as a count per
/// kind, in Takaoka's Gray order. A step moves one unit between two kinds, in constant time.
///
/// ```
/// use enumerant::{Family, family::Multiset};
///
/// let all: Vec<_> = Multiset::new(&[1, 2, 2], 2)?.iter().collect();
/// assert_eq!(all, [[0, 0, 2], [0, 1, 1], [0, 2, 0], [1, 1, 0], [1, 0, 1]]);
/// # Ok::<(), enumerant::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Multiset {
    pub(crate) caps: Vec<u32>,
    pub(crate) choose: u32,
    /// By level: the kind that it stands for.
    kinds: Vec<u32>,
    ranks: Ranks,
    folded_caps: Vec<u32>,
}

impl Multiset {
    /// The space, which is empty if `choose` exceeds the sum of the caps.
    pub fn new(caps: &[u32], choose: u32) -> Result<Self> {
        check_cells("kinds", caps.len() as u64)?;
        let kinds = (0..caps.len() as u32).filter(|&kind| caps[kind as usize] > 0).collect();
        let ranks = Ranks::new(caps.iter().copied().filter(|&cap| cap > 0).collect(), choose)?;
        Ok(Self {
            caps: caps.to_vec(),
            choose,
            kinds,
            folded_caps: walk::folded(&ranks.caps, walk::width(&ranks.caps)),
            ranks,
        })
    }

    /// The state of the generator at this rank.
    fn walk_at(&self, rank: &BigUint) -> Result<Walk<'_>> {
        check_rank(rank, &self.ranks.count)?;
        let (counts, upward) = self.ranks.unrank(rank);
        Ok(Walk::new(&self.ranks.caps, &self.folded_caps, counts, upward))
    }
}

impl Family for Multiset {
    type Change = Move;
    type Cursor<'a> = MultisetCursor<'a>;

    fn count(&self) -> BigUint {
        self.ranks.count.clone()
    }

    fn rank(&self, object: &[u32]) -> Result<BigUint> {
        check_length(object, self.caps.len())?;
        for (kind, (taken, cap)) in object.iter().zip(&self.caps).enumerate() {
            ensure!(taken <= cap, NotAMember, "kind {kind} has {taken}, but its cap is {cap}");
        }
        check_sum(object, self.choose.into())?;
        Ok(self.ranks.rank(|level| object[self.kinds[level] as usize]))
    }

    fn cursor_at(&self, rank: &BigUint) -> Result<MultisetCursor<'_>> {
        self.walk_at(rank).map(|walk| MultisetCursor::new(self, walk))
    }

    fn seek<'a>(&'a self, cursor: &mut MultisetCursor<'a>, rank: &BigUint) -> Result<()> {
        self.cursor_at(rank).map(|fresh| cursor.move_to(fresh))
    }
}

impl Tree for Multiset {
    fn next_child(&self, prefix: &[u32], from: u32) -> Option<u32> {
        let (&cap, later) = self.caps[prefix.len()..].split_first()?;
        let left = u64::from(self.choose) - sum(prefix);
        first_in(left.saturating_sub(sum(later))..=left.min(cap.into()), from)
    }

    fn is_object(&self, prefix: &[u32]) -> bool {
        prefix.len() == self.caps.len() && (!prefix.is_empty() || self.choose == 0)
    }
}

impl super::Prefixes for Multiset {
    /// The units that are left, and the room for them.
    type Stem = (u64, u64);

    fn empty_stem(&self) -> (u64, u64) {
        (self.choose.into(), sum(&self.caps))
    }

    #[inline(always)]
    fn extend_stem(
        &self,
        len: usize,
        &(left, room): &(u64, u64),
        _: &super::Scratch,
        mut visit: impl FnMut(u32, (u64, u64)),
    ) {
        let Some(cap) = self.caps.get(len).map(|&cap| u64::from(cap)) else { return };
        for count in left.saturating_sub(room - cap)..left.min(cap) + 1 {
            visit(count as u32, (left - count, room - cap));
        }
    }

    #[inline(always)]
    fn classify_stem(&self, len: usize, &(left, _): &(u64, u64)) -> (bool, bool) {
        (len == self.caps.len() && left == 0, len == self.caps.len())
    }
}
