//! Lexicographic families of words of one length, where a few tallies of a prefix say how it can go on.
//!
//! A step goes back to the last cell that can be raised, and fills the later ones with the least that will do.
//! No prefix is ever a dead end, so nothing is filtered.

use super::counting::falls_in;
use super::lexical::Word;
use super::tapes::{MOST_OBJECTS, Tapes, Values};
use crate::family::backtrack::Scratch;
use crate::family::change::Suffix;
use num_bigint::BigUint;
use std::cell::Cell;

/// A cell holds one of the family's *symbols*, which are numbered in order.
pub(crate) trait Tallied {
    fn len(&self) -> usize;

    /// Those of the empty prefix.
    fn tallies(&self) -> Vec<u64>;

    /// Counts a symbol in at this cell if `by` is 1, and out again if it is −1.
    fn tally(&self, tallies: &Scratch, cell: usize, symbol: usize, by: i64);

    /// The first symbol from this one on that some object has next.
    fn next_symbol(&self, tallies: &Scratch, cell: usize, from: usize) -> Option<usize>;

    /// The objects that start with a prefix of this length.
    fn ways(&self, tallies: &Scratch, len: usize) -> BigUint;

    /// The first cell of the subtrees that are worth a tape.
    fn taped_from(&self) -> usize;

    /// For the subtree of a prefix that ends there: a key to its shape, if one is short enough, and its values.
    fn shape(&self, tallies: &Scratch) -> Option<(u64, Values)>;

    fn value(&self, symbol: usize) -> u32 {
        symbol as u32
    }

    /// The first whose value is at least this.
    fn symbol(&self, value: u32) -> usize {
        value as usize
    }
}

pub(crate) fn cells(tallies: &mut [u64]) -> &Scratch {
    Cell::from_mut(tallies).as_slice_of_cells()
}

#[inline(always)]
pub(crate) fn add(tally: &Cell<u64>, by: i64) {
    tally.set(tally.get().wrapping_add_signed(by));
}

/// Goes down the tree. `is_taken` is told of each symbol in turn, and can ask for the objects that have it.
pub(crate) fn descend(
    space: &impl Tallied,
    mut is_taken: impl FnMut(usize, u32, &dyn Fn() -> BigUint) -> bool,
) -> Word<Vec<u64>> {
    let (mut state, mut word) = (space.tallies(), Vec::new());
    let tallies = cells(&mut state);
    for cell in 0..space.len() {
        let mut from = 0;
        while let Some(symbol) = space.next_symbol(tallies, cell, from) {
            space.tally(tallies, cell, symbol, 1);
            if is_taken(cell, space.value(symbol), &|| space.ways(tallies, cell + 1)) {
                word.push(space.value(symbol));
                break;
            }
            space.tally(tallies, cell, symbol, -1);
            from = symbol + 1;
        }
    }
    Word { cells: word, len: space.len(), state }
}

pub(crate) fn rank(space: &impl Tallied, object: &[u32]) -> BigUint {
    let mut rank = BigUint::ZERO;
    descend(space, |cell, value, ways| value == object[cell] || (rank += ways(), false).1);
    rank
}

pub(crate) fn word_at(space: &impl Tallied, mut rank: BigUint) -> Word<Vec<u64>> {
    descend(space, |_, _, ways| rank == BigUint::ZERO || falls_in(&mut rank, &ways()))
}

#[inline]
pub(crate) fn step(
    space: &impl Tallied,
    Word { cells: word, len, state }: &mut Word<Vec<u64>>,
) -> Option<usize> {
    let tallies = cells(state);
    let raise = |cell: usize| {
        let symbol = space.symbol(word[cell]);
        space.tally(tallies, cell, symbol, -1);
        Some((cell, space.next_symbol(tallies, cell, symbol + 1)?))
    };
    let Some((start, mut symbol)) = (0..*len).rev().find_map(raise) else {
        (0..*len).for_each(|cell| space.tally(tallies, cell, space.symbol(word[cell]), 1));
        return None;
    };
    for (cell, value) in word[..*len].iter_mut().enumerate().skip(start) {
        if cell > start {
            symbol = space.next_symbol(tallies, cell, 0)?;
        }
        space.tally(tallies, cell, symbol, 1);
        *value = space.value(symbol);
    }
    Some(start)
}

/// As [`Rule::dash`](super::lexical::Rule::dash).
#[inline]
pub(crate) fn dash(
    space: &impl Tallied,
    word: &mut Word<Vec<u64>>,
    tapes: &mut Tapes,
    most: u64,
    visit: &mut impl FnMut(&[u32], Suffix),
) -> u64 {
    let (at, len) = (space.taped_from(), word.len);
    let count = |word: &mut Word<Vec<u64>>, cell: usize, by: i64| {
        space.tally(cells(&mut word.state), cell, space.symbol(word.cells[cell]), by);
    };
    (at..len).rev().for_each(|cell| count(word, cell, -1));
    let list = |mut word: Word<Vec<u64>>| {
        (at..len).for_each(|cell| count(&mut word, cell, 1));
        let mut objects = vec![word.cells[at..len].to_vec()];
        while objects.len() < 4 * MOST_OBJECTS as usize && step(space, &mut word) >= Some(at) {
            objects.push(word.cells[at..len].to_vec());
        }
        objects
    };
    let steps = space.shape(cells(&mut word.state)).and_then(|(key, values)| {
        let tape = tapes.find((key, &values), most, || list(word.clone()))?;
        Some(tape.play(&mut word.cells[..len], (move |cell| at + cell, values), visit))
    });
    (at..len).for_each(|cell| count(word, cell, 1));
    steps.unwrap_or(0)
}

/// Implements [`Family`](crate::Family) and its companions for a [`Tallied`] type with a field `count`.
macro_rules! tallied_family {
    ($family:ty) => {
        impl $family {
            fn rank_of(&self, object: &[u32]) -> $crate::Result<$crate::BigUint> {
                Ok(tallied::rank(self, object))
            }

            fn word_at(
                &self,
                rank: $crate::BigUint,
            ) -> $crate::Result<$crate::family::lexical::Word<Vec<u64>>> {
                Ok(tallied::word_at(self, rank))
            }
        }

        impl $crate::family::lexical::Rule for $family {
            type State = Vec<u64>;

            #[inline]
            fn step(&self, word: &mut $crate::family::lexical::Word<Vec<u64>>) -> Option<usize> {
                tallied::step(self, word)
            }

            #[inline]
            fn dash(
                &self,
                word: &mut $crate::family::lexical::Word<Vec<u64>>,
                tapes: &mut $crate::family::tapes::Tapes,
                start: usize,
                most: u64,
                visit: &mut impl FnMut(&[u32], $crate::family::Suffix),
            ) -> u64 {
                let is_fresh = start < self.taped_from();
                if is_fresh { tallied::dash(self, word, tapes, most, visit) } else { 0 }
            }
        }

        impl $crate::family::Tree for $family {
            fn next_child(&self, prefix: &[u32], from: u32) -> Option<u32> {
                (prefix.len() < self.len() && self.count != $crate::BigUint::ZERO).then_some(())?;
                let mut tallies = self.tallies();
                let tallies = tallied::cells(&mut tallies);
                prefix
                    .iter()
                    .enumerate()
                    .for_each(|(cell, &value)| self.tally(tallies, cell, self.symbol(value), 1));
                self.next_symbol(tallies, prefix.len(), self.symbol(from))
                    .map(|symbol| self.value(symbol))
            }

            fn is_object(&self, prefix: &[u32]) -> bool {
                prefix.len() == self.len() && self.count != $crate::BigUint::ZERO
            }
        }

        impl $crate::family::Prefixes for $family {
            /// Whether the space has any object.
            type Stem = bool;

            fn empty_stem(&self) -> bool {
                self.count != $crate::BigUint::ZERO
            }

            fn empty_scratch(&self) -> Vec<u64> {
                self.tallies()
            }

            #[inline(always)]
            fn extend_stem(
                &self,
                len: usize,
                &is_alive: &bool,
                tallies: &$crate::family::Scratch,
                mut visit: impl FnMut(u32, bool),
            ) {
                let mut from = 0;
                while let Some(symbol) = (is_alive && len < self.len())
                    .then(|| self.next_symbol(tallies, len, from))
                    .flatten()
                {
                    self.tally(tallies, len, symbol, 1);
                    visit(self.value(symbol), true);
                    self.tally(tallies, len, symbol, -1);
                    from = symbol + 1;
                }
            }

            #[inline(always)]
            fn classify_stem(&self, len: usize, &is_alive: &bool) -> (bool, bool) {
                (is_alive && len == self.len(), len == self.len())
            }
        }

        $crate::family::lexical::lexical_family!($family, 0);
    };
}
pub(crate) use tallied_family;
