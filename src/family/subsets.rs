//! Subsets by size, and then in lexicographic order: one list of [`Combinations`] after another.

use super::counting::falls_in;
use super::each::Each;
use super::runs::Drive;
use super::{
    Combinations, CombinationsCursor, Cursor, Family, Suffix, Tree, check_member, check_rank,
    check_size, first_in, limits,
};
use crate::Result;
use num_bigint::BigUint;
use std::ops::RangeBounds;
use std::sync::OnceLock;

const MAX_ITEMS: u64 = 1 << 16;

/// The subsets of `0..from`, as increasing positions.
///
/// ```
/// use enumerant::{Family, family::Subsets};
///
/// assert!(Subsets::new(2, ..)?.iter().eq([&[][..], &[0], &[1], &[0, 1]]));
/// assert_eq!(Subsets::new(10, ..)?.at(500)?, [0, 4, 5, 7, 8]);
/// # Ok::<(), enumerant::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Subsets {
    pub(crate) from: u32,
    /// The least and the most positions.
    pub(crate) sizes: (u32, u32),
    count: BigUint,
    /// By size, each made when a cursor first needs it.
    layers: Vec<OnceLock<Combinations>>,
}

impl Subsets {
    /// With a number of positions such as `..`, `1..` or `2..=5`.
    pub fn new(from: u32, sizes: impl RangeBounds<u32>) -> Result<Self> {
        check_size("items", from.into(), MAX_ITEMS)?;
        let space = Self {
            from,
            sizes: limits(sizes, from),
            count: BigUint::ZERO,
            layers: vec![OnceLock::new(); from as usize + 1],
        };
        let is_all = space.sizes == (0, from);
        Ok(Self {
            count: if is_all {
                BigUint::from(1u32) << from
            } else {
                space.counts().map(|layer| layer.1).sum()
            },
            ..space
        })
    }

    fn layer(&self, size: usize) -> &Combinations {
        self.layers[size].get_or_init(|| {
            Combinations::new(self.from, size as u32).expect("the limit on items keeps it in range")
        })
    }

    /// Each size, and its number of subsets.
    fn counts(&self) -> impl Iterator<Item = (u32, BigUint)> {
        let first = super::counting::binomial(self.from.into(), self.sizes.0.into());
        let next = |ways: &mut BigUint, size: u32| {
            Some((size, std::mem::replace(ways, &*ways * (self.from - size) / (size + 1))))
        };
        (self.sizes.0..=self.sizes.1).scan(first, next)
    }
}

impl Family for Subsets {
    type Change = Suffix;
    type Cursor<'a> = SubsetsCursor<'a>;

    fn count(&self) -> BigUint {
        self.count.clone()
    }

    fn rank(&self, object: &[u32]) -> Result<BigUint> {
        check_member(self, object)?;
        let smaller: BigUint = self
            .counts()
            .take_while(|layer| (layer.0 as usize) < object.len())
            .map(|layer| layer.1)
            .sum();
        Ok(smaller + self.layer(object.len()).rank(object)?)
    }

    fn cursor_at(&self, rank: &BigUint) -> Result<SubsetsCursor<'_>> {
        check_rank(rank, &self.count)?;
        let mut rank = rank.clone();
        let (size, _) =
            self.counts().find(|layer| falls_in(&mut rank, &layer.1)).unwrap_or_default();
        Ok(SubsetsCursor { space: self, layer: self.layer(size as usize).cursor_at(&rank)? })
    }
}

impl Tree for Subsets {
    fn next_child(&self, prefix: &[u32], from: u32) -> Option<u32> {
        let (len, next) =
            (prefix.len() as u32 + 1, prefix.last().map_or(0, |&last| u64::from(last) + 1));
        let last = self
            .from
            .checked_sub(1 + self.sizes.0.saturating_sub(len))
            .filter(|_| len.max(self.sizes.0) <= self.sizes.1)?;
        first_in(next..=last.into(), from)
    }

    fn is_object(&self, prefix: &[u32]) -> bool {
        (self.sizes.0..=self.sizes.1).contains(&(prefix.len() as u32))
    }
}

impl super::Prefixes for Subsets {
    /// The least position that may follow.
    type Stem = u32;

    fn empty_stem(&self) -> Self::Stem {
        0
    }

    #[inline(always)]
    fn extend_stem(
        &self,
        len: usize,
        &next: &Self::Stem,
        _: &super::Scratch,
        mut visit: impl FnMut(u32, Self::Stem),
    ) {
        let ((least, most), len) = (self.sizes, len as u32 + 1);
        let end = if len.max(least) <= most {
            self.from.saturating_sub(least.saturating_sub(len))
        } else {
            0
        };
        for position in next..end {
            visit(position, position + 1);
        }
    }

    #[inline(always)]
    fn most_endings(&self, len: usize, &next: &Self::Stem) -> Option<u32> {
        (len + 1 == self.sizes.1 as usize).then(|| self.from - next)
    }

    #[inline(always)]
    fn classify_stem(&self, len: usize, &next: &Self::Stem) -> (bool, bool) {
        let ((least, most), len) = (self.sizes, len as u32);
        ((least..=most).contains(&len), len >= most || next == self.from)
    }
}

/// The cursor of [`Subsets`].
#[derive(Clone, Debug)]
pub struct SubsetsCursor<'a> {
    space: &'a Subsets,
    layer: CombinationsCursor<'a>,
}

impl SubsetsCursor<'_> {
    #[cold]
    fn grow(&mut self) -> Option<Suffix> {
        let size =
            Some(self.object().len() as u32 + 1).filter(|&size| size <= self.space.sizes.1)?;
        self.layer = self.space.layer(size as usize).cursor_at(&BigUint::ZERO).ok()?;
        Some(Suffix::new(0))
    }
}

impl Cursor for SubsetsCursor<'_> {
    type Change = Suffix;

    #[inline]
    fn object(&self) -> &[u32] {
        self.layer.object()
    }

    #[inline]
    fn advance(&mut self) -> Option<Suffix> {
        self.layer.advance().or_else(|| self.grow())
    }

    #[inline]
    fn visit(&mut self, limit: u64, visit: impl FnMut(&[u32])) -> u64 {
        let (mut left, mut sink) = (limit, Each(visit));
        while left > 0 && (left == limit || self.grow().is_some()) {
            left -= self.layer.drive(left, &mut sink);
        }
        limit - left
    }
}

/// A sink may cache one cursor's runs, and each size has a cursor of its own. So it gets no runs.
impl Drive for SubsetsCursor<'_> {}
