//! Arrangements of all or some of a multiset's items, in lexicographic order.
//!
//! Invariant: the cells hold every item, and those past the object are in increasing order.

use super::counting::multinomial;
use super::counts::{self, convolved};
use super::lexical::{Rule, Word, lexical_family, next_arrangement, next_selection};
use super::tails::{self, Tail};
use super::tapes::Tapes;
use super::{Suffix, Tree, check_size};
use crate::Result;
use num_bigint::BigUint;
use num_integer::Integer;

const MAX_ITEMS: u64 = 1 << 16;
/// Counting takes a convolution only if some of the items are chosen, and some are equal.
const MAX_CONVOLVED: u64 = 100;
const WINDOW: usize = 5;

/// The order of itertools, and of C++'s `next_permutation`. Equal items make no repeats.
///
/// ```
/// use enumerant::{Family, family::LexPermutations};
///
/// let digits: Vec<u32> = (0..10).collect();
/// assert_eq!(LexPermutations::new(&digits)?.at(999_999)?, [2, 7, 8, 3, 9, 1, 5, 4, 6, 0]);
/// assert!(LexPermutations::choosing(&[7, 7, 9], 2)?.iter().eq([[7, 7], [7, 9], [9, 7]]));
/// # Ok::<(), enumerant::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct LexPermutations {
    pub(crate) sorted: Vec<u32>,
    pub(crate) choose: usize,
    /// Whether every item that is left is as likely as any other to come next.
    is_even: bool,
    /// Whether all are chosen, and many are equal.
    has_tails: bool,
    count: BigUint,
}

impl LexPermutations {
    /// Of all these items, which may come in any order.
    pub fn new(items: &[u32]) -> Result<Self> {
        Self::choosing(items, items.len().try_into().unwrap_or(u32::MAX))
    }

    /// Of `choose` of them.
    pub fn choosing(items: &[u32], choose: u32) -> Result<Self> {
        check_size("items", items.len() as u64, MAX_ITEMS)?;
        let (mut sorted, n, choose) = (items.to_vec(), items.len(), choose as usize);
        sorted.sort_unstable();
        let (copies, is_distinct) =
            (sorted.chunk_by(|a, b| a == b).map(<[u32]>::len), sorted.is_sorted_by(|a, b| a < b));
        let count = match n.checked_sub(choose) {
            None => BigUint::ZERO,
            Some(0) => multinomial(copies.map(|copies| copies as u64))?,
            Some(_) if is_distinct => counts::arrangements(n as u32, choose as u32)?,
            Some(_) => check_size(
                "items, when some are equal and not all are chosen,",
                n as u64,
                MAX_CONVOLVED,
            )
            .map(|()| convolved(copies, choose))?,
        };
        let has_tails = choose == n && tails::has_many_equal(&sorted);
        Ok(Self { sorted, choose, has_tails, is_even: is_distinct || choose == n, count })
    }

    /// For each different value among the `rest`: its first index, and the ways to go on from it.
    fn branches(&self, rest: &[u32], left: usize) -> Vec<(usize, BigUint)> {
        let (copies, mut known) = (
            Vec::from_iter(rest.chunk_by(|a, b| a == b).map(<[u32]>::len)),
            std::collections::HashMap::new(),
        );
        let without = |kind: usize| {
            convolved(
                copies
                    .iter()
                    .enumerate()
                    .map(|(other, &copies)| copies - usize::from(other == kind)),
                left - 1,
            )
        };
        let branch = |first: &mut usize, kind: usize| {
            *first += copies[kind];
            Some((
                *first - copies[kind],
                known.entry(copies[kind]).or_insert_with(|| without(kind)).clone(),
            ))
        };
        (0..copies.len()).scan(0, branch).collect()
    }

    /// Goes down the tree. `next` is given the items left and the ways from here, and picks an index.
    /// Returns the cells, and their rank.
    fn descend(
        &self,
        mut next: impl FnMut(usize, &[u32], &BigUint, &dyn Fn(&BigUint) -> usize) -> usize,
    ) -> (Vec<u32>, BigUint) {
        let (mut cells, mut ways, mut rank) =
            (self.sorted.clone(), self.count.clone(), BigUint::ZERO);
        for place in 0..self.choose {
            let rest = &mut cells[place..];
            let branches =
                if self.is_even { Vec::new() } else { self.branches(rest, self.choose - place) };
            let index_at = |offset: &BigUint| {
                let mut end = BigUint::ZERO;
                let branch = branches.iter().find(|branch| (end += &branch.1, end > *offset).1);
                branch.map_or_else(
                    || usize::try_from((offset * rest.len()).div_floor(&ways)).unwrap_or(0),
                    |branch| branch.0,
                )
            };
            let value = rest[next(place, rest, &rank, &index_at)];
            let (first, end) = (
                rest.partition_point(|&other| other < value),
                rest.partition_point(|&other| other <= value),
            );
            rank += if self.is_even {
                &ways * first / rest.len()
            } else {
                branches.iter().filter(|branch| branch.0 < first).map(|branch| &branch.1).sum()
            };
            ways = ways * (end - first) / rest.len();
            rest[..=first].rotate_right(1);
        }
        (cells, rank)
    }

    fn rank_of(&self, object: &[u32]) -> Result<BigUint> {
        Ok(self.descend(|place, rest, _, _| rest.partition_point(|&other| other < object[place])).1)
    }

    fn word_at(&self, rank: BigUint) -> Result<Word<usize>> {
        Ok(Word {
            cells: self.descend(|_, _, passed, index_at| index_at(&(&rank - passed))).0,
            len: self.choose,
            state: 0,
        })
    }
}

impl Rule for LexPermutations {
    /// No cell from the object's end up to this one is greater than the object's last. If all are chosen, it
    /// is the number of cells at the end that are known not to rise.
    type State = usize;
    const REARRANGES: bool = true;

    #[inline]
    fn step(&self, Word { cells, state, .. }: &mut Word<usize>) -> Option<usize> {
        let (cells, last) = (&mut cells[..self.sorted.len()], self.choose.checked_sub(1)?);
        if let Some(greater) =
            (self.choose.max(*state)..cells.len()).find(|&i| cells[i] > cells[last])
        {
            cells.swap(last, greater);
            *state = greater + 1;
            return Some(last);
        }
        match (std::mem::take(state), self.choose == cells.len()) {
            (falling, true) => next_arrangement(cells, self.choose - falling),
            (_, false) => next_selection(cells, self.choose),
        }
    }

    /// The key says which neighbours in the window are equal.
    #[inline]
    fn run(&self, Word { cells, .. }: &Word<usize>, start: usize) -> Option<(usize, u64)> {
        let at = self
            .sorted
            .len()
            .checked_sub(WINDOW)
            .filter(|&at| start < at && at + 1 < self.choose && !self.has_tails)?;
        Some((
            at,
            cells[at..][..WINDOW]
                .windows(2)
                .fold(0, |key, pair| key << 1 | u64::from(pair[0] == pair[1])),
        ))
    }

    #[inline]
    fn dash(
        &self,
        Word { cells, state, .. }: &mut Word<usize>,
        tapes: &mut Tapes,
        start: usize,
        most: u64,
        visit: &mut impl FnMut(&[u32], Suffix),
    ) -> u64 {
        let (len, cells) = (self.sorted.len(), &mut cells[..self.sorted.len()]);
        if !self.has_tails {
            let steps = if self.choose < len {
                tails::raise_last(cells, self.choose, most, visit)
            } else {
                0
            };
            *state = (*state).max(if steps > 0 { self.choose + steps as usize } else { 0 });
            return steps;
        }
        let (at, tail) = tails::longest(cells, start + 1);
        let steps = match tail {
            _ if at + 1 >= len || (len - at) as u64 > most => return 0,
            Tail::Lone { is_greatest } => {
                match is_greatest {
                    true => tails::sweep(cells, (len - 1, cells[at]), (at..len - 1).rev(), visit),
                    false => tails::sweep(cells, (at, cells[len - 1]), at + 1..len, visit),
                }
                (len - at - 1) as u64
            }
            Tail::Small { key, values } => {
                let next = |object: &Vec<u32>| {
                    let mut next = object.clone();
                    next_arrangement(&mut next, len).map(|_| next)
                };
                let list = || std::iter::successors(Some(cells[at..].to_vec()), next).collect();
                let Some(tape) = tapes.find((key, &values), most, list) else { return 0 };
                tape.play(cells, (move |cell| at + cell, values), visit)
            }
        };
        *state = len - at;
        steps
    }

    #[inline]
    fn restate(&self, word: &mut Word<usize>, _: usize) {
        word.state = 0;
    }
}

impl Tree for LexPermutations {
    fn next_child(&self, prefix: &[u32], from: u32) -> Option<u32> {
        let later = &self.sorted[self.sorted.partition_point(|&item| item < from)..];
        let is_left = |copies: &&[u32]| {
            prefix.iter().filter(|&&item| item == copies[0]).count() < copies.len()
        };
        (prefix.len() < self.choose && self.choose <= self.sorted.len())
            .then(|| Some(later.chunk_by(|a, b| a == b).find(is_left)?[0]))?
    }

    fn is_object(&self, prefix: &[u32]) -> bool {
        prefix.len() == self.choose
    }
}

lexical_family!(LexPermutations, WINDOW);
super::unplaced::arranging_prefixes!(LexPermutations, |space| space.choose);
