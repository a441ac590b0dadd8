//! The partitions of a set whose blocks' sizes are in a range, as restricted growth strings in lexicographic order.
//!
//! A prefix can be finished if, for some number of new blocks, the items left are enough to fill every block to the
//! least size, and no more than would fill each to the greatest.

use super::counting::binomial;
use super::tallied::{self, Tallied, add, tallied_family};
use super::tapes::Values;
use super::{Scratch, check_size, limits};
use crate::Result;
use num_bigint::BigUint;
use std::ops::RangeBounds;

const MAX_ITEMS: u64 = 60;

/// As [`SetPartitions`](super::SetPartitions), with limits on the size of a block.
///
/// ```
/// use enumerant::{Family, family::BoundedBlocks};
///
/// assert!(BoundedBlocks::new(4, .., 2..)?.iter().eq([[0, 0, 0, 0], [0, 0, 1, 1], [0, 1, 0, 1], [0, 1, 1, 0]]));
/// # Ok::<(), enumerant::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct BoundedBlocks {
    pub(crate) from: usize,
    /// The least and the most blocks, and items in a block.
    pub(crate) parts: (u32, u32),
    sizes: (u64, u64),
    /// By blocks and items: the ways to make so many new blocks.
    fresh: Vec<Vec<BigUint>>,
    /// C(n, k).
    choices: Vec<Vec<BigUint>>,
    count: BigUint,
}

/// The tallies are the blocks in use, the items that those lack, and then each block's size.
const SIZES: usize = 2;
/// The cells of a tape. A key has two bits for a number up to this.
const TAPED: usize = 3;

impl BoundedBlocks {
    /// Of `from` items, into a number of blocks such as `..` or `4..=4`, each of a size such as `2..=3`.
    pub fn new(
        from: u32,
        parts: impl RangeBounds<u32>,
        sizes: impl RangeBounds<u32>,
    ) -> Result<Self> {
        check_size("items, when the blocks' sizes are limited,", from.into(), MAX_ITEMS)?;
        let (n, (least, most)) = (from as usize, limits(sizes, from));
        let choices =
            Vec::from_iter((0..=n as u64).map(|n| Vec::from_iter((0..=n).map(|k| binomial(n, k)))));
        let mut fresh = vec![Vec::from_iter((0..=n).map(|items| BigUint::from(items == 0)))];
        for blocks in 0..n {
            let ways = |items: usize| {
                (least.max(1) as usize..=items.min(most as usize))
                    .map(|size| &choices[items - 1][size - 1] * &fresh[blocks][items - size])
                    .sum()
            };
            fresh.push((0..=n).map(ways).collect());
        }
        let space = Self {
            from: n,
            parts: limits(parts, from),
            sizes: (least.max(1).into(), most.into()),
            fresh,
            choices,
            count: BigUint::ZERO,
        };
        Ok(Self { count: space.ways(tallied::cells(&mut space.tallies()), 0), ..space })
    }

    /// Whether a prefix of `len` items, with so many blocks that lack so many, can be finished.
    #[inline]
    fn is_viable(&self, len: usize, blocks: u64, lacking: u64) -> bool {
        let ((least, most), all) = (self.sizes, self.from as u64);
        let mut fewest = blocks.max(self.parts.0.into());
        while fewest * most < all {
            fewest += 1;
        }
        fewest <= self.parts.1.into() && lacking + (fewest - blocks) * least <= all - len as u64
    }
}

impl Tallied for BoundedBlocks {
    fn len(&self) -> usize {
        self.from
    }

    fn tallies(&self) -> Vec<u64> {
        vec![0; SIZES + self.from]
    }

    #[inline]
    fn tally(&self, tallies: &Scratch, _: usize, block: usize, by: i64) {
        // The block's size without this item.
        let size = tallies[SIZES + block].get() - u64::from(by < 0);
        add(&tallies[SIZES + block], by);
        add(&tallies[0], by * i64::from(size == 0));
        add(
            &tallies[1],
            by * if size == 0 { self.sizes.0 as i64 - 1 } else { -i64::from(size < self.sizes.0) },
        );
    }

    #[inline]
    fn next_symbol(&self, tallies: &Scratch, cell: usize, from: usize) -> Option<usize> {
        let (blocks, lacking) = (tallies[0].get(), tallies[1].get());
        (from..blocks as usize + 1).find(|&block| match tallies[SIZES + block].get() {
            0 => self.is_viable(cell + 1, blocks + 1, lacking + self.sizes.0 - 1),
            size => {
                size < self.sizes.1
                    && self.is_viable(cell + 1, blocks, lacking - u64::from(size < self.sizes.0))
            }
        })
    }

    #[inline]
    fn taped_from(&self) -> usize {
        self.from.saturating_sub(TAPED)
    }

    /// For each block with room: how many items it may still take, and how many it must. Then the same for the
    /// number of blocks.
    #[inline]
    fn shape(&self, tallies: &Scratch) -> Option<(u64, Values)> {
        let (blocks, mut values, mut open) = (tallies[0].get(), Values::default(), 0);
        let digit = |(least, most): (u64, u64), now: u64| {
            least.saturating_sub(now).min(TAPED as u64) << 2 | (most - now).min(TAPED as u64)
        };
        let mut key = 1 << 4 | digit((self.parts.0.into(), self.parts.1.into()), blocks);
        for (size, block) in tallies[SIZES..][..blocks as usize].iter().zip(0..) {
            if size.get() < self.sizes.1 {
                *values[TAPED..].get_mut(open)? = block;
                (key, open) = (key << 4 | digit(self.sizes, size.get()), open + 1);
            }
        }
        values[..TAPED].iter_mut().zip(blocks as u32..).for_each(|(value, new)| *value = new);
        Some((key, values))
    }

    fn ways(&self, tallies: &Scratch, len: usize) -> BigUint {
        let (blocks, left) = (tallies[0].get() as usize, self.from - len);
        let new = (self.parts.0 as usize).saturating_sub(blocks)
            ..(self.parts.1 as usize + 1).saturating_sub(blocks);
        // By items: the ways to put so many in new blocks, and in the old ones so far.
        let mut ways = Vec::from_iter(
            (0..=left).map(|items| new.clone().map(|new| &self.fresh[new][items]).sum::<BigUint>()),
        );
        for size in tallies[SIZES..][..blocks]
            .iter()
            .map(|size| size.get())
            .filter(|&size| size < self.sizes.1)
        {
            let more = |items: usize| {
                self.sizes.0.saturating_sub(size) as usize
                    ..=items.min((self.sizes.1 - size) as usize)
            };
            ways = (0..=left)
                .map(|items| {
                    more(items).map(|own| &self.choices[items][own] * &ways[items - own]).sum()
                })
                .collect();
        }
        ways.swap_remove(left)
    }
}

tallied_family!(BoundedBlocks);
