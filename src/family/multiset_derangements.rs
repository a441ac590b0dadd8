//! Arrangements of a list with equal items in which no position keeps its value, in lexicographic order.
//!
//! By Hall's theorem a prefix can be finished unless some value has more copies left than there are positions
//! that it may take. The ways to finish come from the rook polynomial of the forbidden squares, by inclusion
//! and exclusion (Even and Gillis).

use super::tallied::{self, Tallied, add, tallied_family};
use super::tapes::Values;
use super::{Scratch, check_size};
use crate::Result;
use num_bigint::BigUint;

const MAX_ITEMS: u64 = 100;

/// The derangements of a list whose items may be equal.
///
/// ```
/// use enumerant::{Family, family::MultisetDerangements};
///
/// assert!(MultisetDerangements::new(&[7, 7, 8, 9])?.iter().eq([[8, 9, 7, 7], [9, 8, 7, 7]]));
/// # Ok::<(), enumerant::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct MultisetDerangements {
    /// The different values in order, and by position the index of its own.
    pub(crate) values: Vec<u32>,
    pub(crate) own: Vec<usize>,
    count: BigUint,
}

impl MultisetDerangements {
    /// Of these items, as they stand.
    pub fn new(items: &[u32]) -> Result<Self> {
        check_size("items, when they are given as a list,", items.len() as u64, MAX_ITEMS)?;
        let values = Vec::from_iter(std::collections::BTreeSet::from_iter(items.iter().copied()));
        let own = items.iter().map(|item| values.partition_point(|value| value < item)).collect();
        let space = Self { values, own, count: BigUint::ZERO };
        Ok(Self { count: space.ways(tallied::cells(&mut space.tallies()), 0), ..space })
    }
}

impl Tallied for MultisetDerangements {
    fn len(&self) -> usize {
        self.own.len()
    }

    /// By value: its copies that are left, and its own positions that are.
    fn tallies(&self) -> Vec<u64> {
        (0..2 * self.values.len())
            .map(|index| self.own.iter().filter(|&&own| own == index / 2).count() as u64)
            .collect()
    }

    #[inline]
    fn tally(&self, tallies: &Scratch, cell: usize, symbol: usize, by: i64) {
        add(&tallies[2 * symbol], -by);
        add(&tallies[2 * self.own[cell] + 1], -by);
    }

    /// A value that needs every position that it may take must take this one.
    #[inline]
    fn next_symbol(&self, tallies: &Scratch, cell: usize, from: usize) -> Option<usize> {
        let (left, mut first) = ((self.own.len() - cell) as u64, None);
        for (symbol, [copies, positions]) in tallies
            .as_chunks()
            .0
            .iter()
            .enumerate()
            .filter(|each| each.0 != self.own[cell] && each.1[0].get() > 0)
        {
            if copies.get() + positions.get() == left {
                return (symbol >= from).then_some(symbol);
            }
            first = first.or((symbol >= from).then_some(symbol));
        }
        first
    }

    fn ways(&self, tallies: &Scratch, len: usize) -> BigUint {
        let values = tallies.as_chunks().0.iter();
        let values = values.map(|pair| pair.each_ref().map(|tally| tally.get()));
        super::counts::avoiding(values, self.own.len() - len)
    }

    /// With few values, more cells make as many objects.
    #[inline]
    fn taped_from(&self) -> usize {
        self.own.len().saturating_sub(match self.values.len() {
            ..=4 => 9,
            5 => 7,
            _ => 6,
        })
    }

    /// For each value that is left: its copies, and which of the positions are its own.
    #[inline]
    fn shape(&self, tallies: &Scratch) -> Option<(u64, Values)> {
        let (mut key, mut values, mut kinds) = (0, Values::default(), 0);
        let mut indices = [0; MAX_ITEMS as usize];
        for (symbol, [copies, _]) in
            tallies.as_chunks().0.iter().enumerate().filter(|each| each.1[0].get() > 0)
        {
            (values[kinds], indices[symbol], kinds) =
                (self.values[symbol], kinds as u8 + 1, kinds + 1);
            key = (key << 1 | 1) << (copies.get() - 1);
        }
        let owners = self.own[self.taped_from()..].iter().map(|&own| u64::from(indices[own]));
        Some((owners.fold(key, |key, owner| key << 4 | owner), values))
    }

    #[inline]
    fn value(&self, symbol: usize) -> u32 {
        self.values[symbol]
    }

    #[inline]
    fn symbol(&self, value: u32) -> usize {
        self.values.partition_point(|&other| other < value)
    }
}

tallied_family!(MultisetDerangements);
