//! Arrangements of 0..n that leave no item in its own place, in lexicographic order (OEIS A000166).
//!
//! The ways to finish a prefix depend on the places that are left, and on how many of those could still
//! get their own item. Inclusion and exclusion gives D(n, f) = D(n, f − 1) − D(n − 1, f − 1).

use super::lexical::{Rule, Word, lexical_family, next_arrangement};
use super::{Scratch, Tree, check_size, unplaced};
use crate::Result;
use num_bigint::BigUint;

const MAX_ITEMS: u64 = 500;
const WINDOW: usize = 5;

/// The permutations with no fixed point.
///
/// ```
/// use enumerant::{Family, family::Derangements};
///
/// assert!(Derangements::new(3)?.iter().eq([[1, 2, 0], [2, 0, 1]]));
/// # Ok::<(), enumerant::Error>(())
/// ```
#[derive(Clone)]
pub struct Derangements {
    pub(crate) from: usize,
    /// D(n, f).
    ways: Vec<Vec<BigUint>>,
    count: BigUint,
}

impl std::fmt::Debug for Derangements {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Derangements").field("from", &self.from).finish_non_exhaustive()
    }
}

impl Derangements {
    /// Of `0..from`.
    pub fn new(from: u32) -> Result<Self> {
        check_size("items", from.into(), MAX_ITEMS)?;
        let (from, mut ways) = (from as usize, vec![vec![BigUint::from(1u32)]]);
        for n in 1..=from {
            let mut row = vec![&ways[n - 1][0] * n];
            (1..=n).for_each(|f| row.push(&row[f - 1] - &ways[n - 1][f - 1]));
            ways.push(row);
        }
        Ok(Self { from, count: ways[from][from].clone(), ways })
    }

    /// Each of the `rest` that may take this place, by index, and the ways to go on from it.
    fn branches<'a>(
        &'a self,
        place: usize,
        rest: &'a [u32],
    ) -> impl Iterator<Item = (usize, &'a BigUint)> {
        let is_later = move |item: u32| item as usize > place;
        let fixable = rest.iter().filter(|&&item| is_later(item)).count();
        let allowed = rest.iter().enumerate().filter(move |(_, item)| **item as usize != place);
        allowed.map(move |(index, &item)| {
            (index, &self.ways[rest.len() - 1][fixable - usize::from(is_later(item))])
        })
    }

    fn rank_of(&self, object: &[u32]) -> Result<BigUint> {
        let (mut rest, mut rank) = (Vec::from_iter(0..self.from as u32), BigUint::ZERO);
        for (place, &item) in object.iter().enumerate() {
            rank += self
                .branches(place, &rest)
                .take_while(|branch| rest[branch.0] < item)
                .map(|branch| branch.1)
                .sum::<BigUint>();
            rest.retain(|&other| other != item);
        }
        Ok(rank)
    }

    fn word_at(&self, mut rank: BigUint) -> Result<Word<()>> {
        let mut cells = Vec::from_iter(0..self.from as u32);
        for place in 0..self.from {
            let found = self
                .branches(place, &cells[place..])
                .find(|branch| super::counting::falls_in(&mut rank, branch.1));
            let index = found.map_or(0, |branch| branch.0);
            cells[place..=place + index].rotate_right(1);
        }
        Ok(Word { cells, len: self.from, state: () })
    }
}

impl Rule for Derangements {
    type State = ();
    const REARRANGES: bool = true;

    /// Steps through the permutations, and passes over all those with a prefix that has a fixed point.
    #[inline]
    fn step(&self, Word { cells, len, .. }: &mut Word<()>) -> Option<usize> {
        let (cells, mut start) = (&mut cells[..*len], *len);
        // The last derangement is the reversal, but for a swap in the middle if that is fixed.
        let last = |place: usize| {
            len.wrapping_sub(1 + place) + usize::from(2 * place == *len + 1)
                - usize::from(2 * place + 1 == *len)
        };
        if cells.iter().enumerate().all(|(place, &item)| item as usize == last(place)) {
            return None;
        }
        loop {
            let changed = next_arrangement(cells, cells.len())?;
            start = start.min(changed);
            let Some(fixed) = (changed..*len).find(|&place| cells[place] as usize == place) else {
                return Some(start);
            };
            cells[fixed + 1..].reverse();
        }
    }

    /// The key says, for each place in the window, which of the window's items is its own.
    #[inline]
    fn run(&self, Word { cells, .. }: &Word<()>, start: usize) -> Option<(usize, u64)> {
        let at = self.from.checked_sub(WINDOW).filter(|&at| start < at)?;
        Some((
            at,
            cells[at..][..WINDOW]
                .iter()
                .fold(0, |key, &item| key | 1 << (item + 1).saturating_sub(at as u32)),
        ))
    }
}

impl Tree for Derangements {
    fn next_child(&self, prefix: &[u32], from: u32) -> Option<u32> {
        (from..self.from as u32)
            .find(|item| *item as usize != prefix.len() && !prefix.contains(item))
    }

    fn is_object(&self, prefix: &[u32]) -> bool {
        prefix.len() == self.from
    }
}

impl super::Prefixes for Derangements {
    type Stem = u64;

    fn empty_stem(&self) -> u64 {
        unplaced::all(self.from, 0)
    }

    fn empty_scratch(&self) -> Vec<u64> {
        unplaced::scratch(self.from, |item| item as u32)
    }

    #[inline(always)]
    fn extend_stem(
        &self,
        len: usize,
        &stem: &u64,
        scratch: &Scratch,
        mut visit: impl FnMut(u32, u64),
    ) {
        unplaced::each(
            stem,
            scratch,
            #[inline(always)]
            |item, rest| {
                if item != len {
                    visit(item as u32, rest)
                }
            },
        );
    }

    #[inline(always)]
    fn most_endings(&self, len: usize, _: &Self::Stem) -> Option<u32> {
        (len + 1 == self.from).then_some(1)
    }

    #[inline(always)]
    fn classify_stem(&self, len: usize, _: &Self::Stem) -> (bool, bool) {
        (len == self.from, len == self.from)
    }
}

lexical_family!(Derangements, WINDOW);
