//! The partitions of a set, as restricted growth strings in lexicographic order (OEIS A000110, A008277).
//!
//! The ways to finish a prefix depend only on the items that are left and the blocks that are in use.

use super::lexical::{Rule, Word, lexical_family};
use super::work::tick;
use super::{Tree, check_size, first_in, limits};
use crate::Result;
use num_bigint::BigUint;
use std::ops::RangeBounds;

const MAX_ITEMS: u64 = 500;
const WINDOW: usize = 4;

/// An object is each item's block. The blocks are numbered from 0 as they first appear.
///
/// ```
/// use enumerant::{Family, family::SetPartitions};
///
/// assert!(SetPartitions::new(3, 2..)?.iter().eq([[0, 0, 1], [0, 1, 0], [0, 1, 1], [0, 1, 2]]));
/// # Ok::<(), enumerant::Error>(())
/// ```
#[derive(Clone)]
pub struct SetPartitions {
    pub(crate) from: usize,
    /// The least and the most blocks.
    pub(crate) parts: (u32, u32),
    /// By the length of a prefix, and the blocks that it uses.
    ways: Vec<Vec<BigUint>>,
    count: BigUint,
}

impl std::fmt::Debug for SetPartitions {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("SetPartitions")
            .field("from", &self.from)
            .field("parts", &self.parts)
            .finish_non_exhaustive()
    }
}

fn blocks(prefix: &[u32]) -> u32 {
    prefix.iter().max().map_or(0, |last| last + 1)
}

impl SetPartitions {
    /// Of `from` items, into a number of blocks such as `..`, `4..=4` or `2..5`.
    pub fn new(from: u32, parts: impl RangeBounds<u32>) -> Result<Self> {
        check_size("items", from.into(), MAX_ITEMS)?;
        let parts = limits(parts, from);
        let mut ways = vec![Vec::from_iter(
            (0..=from).map(|used| BigUint::from((parts.0..=parts.1).contains(&used))),
        )];
        for later in 0..from as usize {
            ways.push(
                ways[later]
                    .windows(2)
                    .zip(0u32..)
                    .map(|(pair, used)| &pair[0] * used + &pair[1])
                    .collect(),
            );
        }
        ways.reverse();
        Ok(Self { from: from as usize, parts, count: ways[0][0].clone(), ways })
    }

    fn rank_of(&self, object: &[u32]) -> Result<BigUint> {
        Ok((0..self.from)
            .map(|item| &self.ways[item + 1][blocks(&object[..item]) as usize] * object[item])
            .sum())
    }

    fn word_at(&self, mut rank: BigUint) -> Result<Word<Vec<u32>>> {
        let mut cells = Vec::new();
        for item in 0..self.from {
            let (used, ways) = (blocks(&cells), &self.ways[item + 1]);
            cells.push(
                (0..used)
                    .find(|_| super::counting::falls_in(&mut rank, &ways[used as usize]))
                    .unwrap_or(used),
            );
        }
        Ok(Word { cells, len: self.from, state: vec![0; self.from + 1] })
    }
}

impl Rule for SetPartitions {
    /// By item: the blocks in use before it.
    type State = Vec<u32>;

    #[inline]
    fn step(&self, Word { cells, len, state: used }: &mut Word<Vec<u32>>) -> Option<usize> {
        let start =
            (0..*len).rfind(|&item| (tick(), cells[item] < used[item].min(self.parts.1 - 1)).1)?;
        cells[start] += 1;
        used[start + 1] = used[start].max(cells[start] + 1);
        for item in start + 1..*len {
            let must_open = used[item] + (*len - item) as u32 <= self.parts.0;
            (cells[item], used[item + 1]) =
                (if must_open { used[item] } else { 0 }, used[item] + u32::from(must_open));
        }
        Some(start)
    }

    #[inline]
    fn run(&self, word: &Word<Vec<u32>>, start: usize) -> Option<(usize, u64)> {
        // A run has about used^width objects, so a narrower window serves many blocks.
        let width = if self.parts.1 <= 6 { WINDOW } else { WINDOW - 1 };
        self.from.checked_sub(width).filter(|&at| start < at).map(|at| (at, word.state[at].into()))
    }

    #[inline]
    fn restate(&self, Word { cells, len, state: used }: &mut Word<Vec<u32>>, at: usize) {
        (at..*len).for_each(|item| used[item + 1] = used[item].max(cells[item] + 1));
    }
}

impl Tree for SetPartitions {
    fn next_child(&self, prefix: &[u32], from: u32) -> Option<u32> {
        let (used, ways) = (blocks(prefix), self.ways.get(prefix.len() + 1)?);
        let is_open = |used: u32| ways[used as usize] != BigUint::ZERO;
        let least = if is_open(used) { 0 } else { used };
        first_in(least.into()..=used.checked_sub(u32::from(!is_open(used + 1)))?.into(), from)
    }

    fn is_object(&self, prefix: &[u32]) -> bool {
        prefix.len() == self.from && self.count != BigUint::ZERO
    }
}

impl super::Prefixes for SetPartitions {
    /// The blocks that are used.
    type Stem = u32;

    fn empty_stem(&self) -> Self::Stem {
        0
    }

    #[inline(always)]
    fn extend_stem(
        &self,
        len: usize,
        &used: &Self::Stem,
        _: &super::Scratch,
        mut visit: impl FnMut(u32, Self::Stem),
    ) {
        let (least, most) = self.parts;
        let Some(later) = self.from.checked_sub(len + 1).filter(|_| least <= most) else { return };
        let first = if used + later as u32 >= least { 0 } else { used };
        for block in first..(used + 1).min(most) {
            visit(block, used.max(block + 1));
        }
    }

    #[inline(always)]
    fn most_endings(&self, len: usize, &used: &Self::Stem) -> Option<u32> {
        (len + 1 == self.from).then_some(used + 1)
    }

    #[inline(always)]
    fn classify_stem(&self, len: usize, &used: &Self::Stem) -> (bool, bool) {
        (len == self.from && (self.parts.0..=self.parts.1).contains(&used), len == self.from)
    }
}

lexical_family!(SetPartitions, WINDOW);
