//! Items round a ring, each ring written from its least item, in lexicographic order.
//!
//! Invariant: the cells hold the first item and all greater ones, and those past the object are in increasing order.

use super::counting::falls_in;
use super::lexical::{Rule, Word, lexical_family, next_arrangement, next_selection};
use super::tapes::Tapes;
use super::{Scratch, Suffix, Tree, check_size, tails, unplaced};
use crate::Result;
use num_bigint::BigUint;
use num_integer::Integer;

const MAX_ITEMS: u64 = 2000;
const WINDOW: usize = 5;

/// The arrangements that start with their least item. A mirror image is another object.
///
/// ```
/// use enumerant::{Family, family::Cycles};
///
/// assert!(Cycles::new(3, 3)?.iter().eq([[0, 1, 2], [0, 2, 1]]));
/// assert_eq!(Cycles::new(10, 4)?.count(), 1260u32.into());
/// # Ok::<(), enumerant::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Cycles {
    pub(crate) from: usize,
    pub(crate) choose: usize,
    count: BigUint,
}

impl Cycles {
    /// Of `choose` of the items `0..from`.
    pub fn new(from: u32, choose: u32) -> Result<Self> {
        check_size("items", from.into(), MAX_ITEMS)?;
        let count = super::counts::cycles(from, choose)?;
        Ok(Self { from: from as usize, choose: choose as usize, count })
    }

    /// For each first item in turn: the objects that start with it.
    fn by_first(&self) -> impl Iterator<Item = BigUint> {
        let (n, k) = (self.from, self.choose);
        let mut ways = &self.count * k / n.max(1);
        (0..n + 1 - k.max(1)).map(move |first| {
            let next = &ways * (n - first - k) / (n - first - 1).max(1);
            std::mem::replace(&mut ways, next)
        })
    }

    fn rank_of(&self, object: &[u32]) -> Result<BigUint> {
        let Some((&first, rest)) = object.split_first() else { return Ok(BigUint::ZERO) };
        let within = rest.iter().enumerate().fold(BigUint::ZERO, |rank, (index, &item)| {
            let passed = rest[..index].iter().filter(|&&earlier| earlier < item).count();
            rank * (self.from - first as usize - 1 - index) + ((item - first - 1) as usize - passed)
        });
        Ok(self.by_first().take(first as usize).sum::<BigUint>() + within)
    }

    fn word_at(&self, mut rank: BigUint) -> Result<Word<()>> {
        let first = if self.choose == 0 {
            0
        } else {
            self.by_first().position(|ways| falls_in(&mut rank, &ways)).unwrap_or(0)
        };
        let (mut cells, mut digits) =
            (Vec::from_iter(first as u32..self.from as u32), vec![0; self.choose]);
        for place in (1..self.choose).rev() {
            let (rest, digit) = rank.div_rem(&(cells.len() - place).into());
            (rank, digits[place]) = (rest, digit.try_into().unwrap_or(0));
        }
        digits
            .iter()
            .enumerate()
            .for_each(|(place, digit)| cells[place..=place + digit].rotate_right(1));
        Ok(Word { cells, len: self.choose, state: () })
    }
}

impl Rule for Cycles {
    type State = ();
    const REARRANGES: bool = true;

    #[inline]
    fn step(&self, Word { cells, len, .. }: &mut Word<()>) -> Option<usize> {
        let (first, last) = (cells[0], len.checked_sub(1)?);
        let cells = &mut cells[..self.from - first as usize];
        let start = match cells.len() == *len {
            true => next_arrangement(&mut cells[1..], last),
            false => next_selection(&mut cells[1..], last),
        };
        if let Some(start) = start {
            return Some(start + 1);
        }
        (cells.len() > *len).then(|| {
            cells.iter_mut().zip(first + 1..).for_each(|(cell, item)| *cell = item);
            0
        })
    }

    #[inline]
    fn dash(
        &self,
        word: &mut Word<()>,
        _: &mut Tapes,
        _: usize,
        most: u64,
        visit: &mut impl FnMut(&[u32], Suffix),
    ) -> u64 {
        let items = self.from - word.cells[0] as usize;
        if word.len > 1 {
            tails::raise_last(&mut word.cells[..items], word.len, most, visit)
        } else {
            0
        }
    }

    #[inline]
    fn run(&self, _: &Word<()>, start: usize) -> Option<(usize, u64)> {
        Some((
            self.from.checked_sub(WINDOW).filter(|&at| start < at && self.choose == self.from)?,
            0,
        ))
    }
}

impl Tree for Cycles {
    fn next_child(&self, prefix: &[u32], from: u32) -> Option<u32> {
        let items = match prefix.first() {
            _ if prefix.len() >= self.choose => 0..0,
            Some(&first) => from.max(first + 1)..self.from as u32,
            None => from..(self.from + 1).saturating_sub(self.choose) as u32,
        };
        items.into_iter().find(|item| !prefix.contains(item))
    }

    fn is_object(&self, prefix: &[u32]) -> bool {
        prefix.len() == self.choose
    }
}

impl super::Prefixes for Cycles {
    /// The unplaced items, and the least that may follow.
    type Stem = (u64, usize);

    fn empty_stem(&self) -> Self::Stem {
        (unplaced::all(self.from, 0), 0)
    }

    fn empty_scratch(&self) -> Vec<u64> {
        unplaced::scratch(self.from, |item| item as u32)
    }

    #[inline(always)]
    fn extend_stem(
        &self,
        len: usize,
        &(stem, least): &Self::Stem,
        scratch: &Scratch,
        mut visit: impl FnMut(u32, Self::Stem),
    ) {
        let end = if len == 0 { (self.from + 1).saturating_sub(self.choose) } else { self.from };
        unplaced::each(
            stem,
            scratch,
            #[inline(always)]
            |item, rest| {
                if len < self.choose && (least..end).contains(&item) {
                    visit(item as u32, (rest, if len == 0 { item } else { least }));
                }
            },
        );
    }

    #[inline(always)]
    fn classify_stem(&self, len: usize, _: &Self::Stem) -> (bool, bool) {
        (len == self.choose, len == self.choose)
    }
}

lexical_family!(Cycles, WINDOW);
