//! A multiset's combinations in the lexicographic order of their sorted items: the first kind is full first.

use super::Suffix;
use super::counting::bisect;
use super::hot::hot;
use super::lexical::{Rule, Word, lexical_family};
use super::tapes::Tapes;
use super::ways::Ways;
use super::work::tick;
use super::{Family, Multiset};
use crate::Result;
use num_bigint::BigUint;

const WINDOW: usize = 8;

/// The objects of a [`Multiset`], in the order of itertools' `combinations_with_replacement`.
///
/// ```
/// use enumerant::{Family, family::LexMultiset};
///
/// assert!(LexMultiset::new(&[2, 1, 1], 2)?.iter().eq([[2, 0, 0], [1, 1, 0], [1, 0, 1], [0, 1, 1]]));
/// # Ok::<(), enumerant::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct LexMultiset {
    pub(crate) gray: Multiset,
    /// The first kind of a run, which has few enough objects.
    window: usize,
    count: BigUint,
}

impl LexMultiset {
    /// `choose` units, with at most `caps[i]` of kind i.
    pub fn new(caps: &[u32], choose: u32) -> Result<Self> {
        let gray = Multiset::new(caps, choose)?;
        let is_short = |&at: &usize| {
            caps[at..].iter().map(|&cap| f64::from(cap.min(choose)) + 1.0).product::<f64>()
                <= 20_000.0
        };
        let window =
            (caps.len().saturating_sub(WINDOW).max(1)..caps.len()).find(is_short).unwrap_or(0);
        Ok(Self { count: gray.count(), gray, window })
    }

    /// Goes through the kinds. `next` is given the kind, the rank so far, the most units that it may
    /// have, and the objects that give it more than so many; and picks its units.
    fn descend(
        &self,
        mut next: impl FnMut(usize, &BigUint, u64, &dyn Fn(u64) -> BigUint) -> u64,
    ) -> Result<(Vec<u32>, BigUint)> {
        let (caps, mut left) = (&self.gray.caps, u64::from(self.gray.choose));
        let (mut ways, mut cells, mut rank) =
            (Ways::new(caps, left, 8.0)?, vec![0; caps.len()], BigUint::ZERO);
        for (kind, &cap) in caps.iter().enumerate().filter(|(_, cap)| **cap > 0) {
            ways.remove(cap);
            let most = left.min(cap.into());
            let fuller = |units: u64| ways.below(left - units) - ways.below(left - most);
            let units = next(kind, &rank, most, &fuller);
            rank += fuller(units);
            (cells[kind], left) = (units as u32, left - units);
        }
        Ok((cells, rank))
    }

    fn rank_of(&self, object: &[u32]) -> Result<BigUint> {
        Ok(self.descend(|kind, _, _, _| object[kind].into())?.1)
    }

    fn word_at(&self, rank: BigUint) -> Result<Word<usize>> {
        let (cells, _) = self.descend(|_, passed, most, fuller| {
            bisect(0..most, |units| passed + fuller(units) <= rank)
        })?;
        Ok(Word { len: cells.len(), cells, state: 0 })
    }
}

impl Rule for LexMultiset {
    /// One past the last kind that has a unit.
    type State = usize;

    /// The last unit that can move on does so, and those after it gather behind it.
    #[inline]
    fn step(&self, Word { cells, len, state }: &mut Word<usize>) -> Option<usize> {
        let caps = &self.gray.caps[..*len];
        let (mut has_room, mut moved) = (caps[*state..].iter().any(|&cap| cap > 0), 1);
        let start = (0..*state).rfind(|&kind| {
            tick();
            let can_give = has_room && cells[kind] > 0;
            (has_room, moved) = (
                has_room || cells[kind] < caps[kind],
                moved + if can_give { 0 } else { cells[kind] },
            );
            can_give
        })?;
        cells[start] -= 1;
        cells[start + 1..*state].fill(0);
        *state = start + 1;
        while moved > 0 {
            cells[*state] = moved.min(caps[*state]);
            (moved, *state) = (moved - cells[*state], *state + 1);
        }
        Some(start)
    }

    #[inline]
    fn run(&self, word: &Word<usize>, start: usize) -> Option<(usize, u64)> {
        (start < self.window && self.window < word.state)
            .then(|| (self.window, super::sum(&word.cells[self.window..word.len])))
    }

    /// The last unit moves on to the end, and then the last two kinds trade units.
    #[inline]
    fn dash(
        &self,
        Word { cells, len, state }: &mut Word<usize>,
        _: &mut Tapes,
        _: usize,
        most: u64,
        visit: &mut impl FnMut(&[u32], Suffix),
    ) -> u64 {
        let mut steps = 0;
        hot(
            (visit, &mut cells[..*len], &self.gray.caps[..*len]),
            #[inline(always)]
            |visit, cells, caps| {
                let (mut last, mut left) = (*state - 1, most);
                let mut units = cells[last];
                while left > 0 && caps.get(last + 1).is_some_and(|&cap| cap > 0) {
                    (cells[last], cells[last + 1]) = (units - 1, 1);
                    visit(cells, Suffix::new(last));
                    (last, units, left) = (last + 1, 1, left - 1);
                }
                if last + 1 == cells.len() && last > 0 {
                    let giver = cells[last - 1];
                    let trades = left.min(giver.min(caps[last] - units).into());
                    for traded in 1..trades as u32 + 1 {
                        (cells[last - 1], cells[last]) = (giver - traded, units + traded);
                        visit(cells, Suffix::new(last - 1));
                    }
                    left -= trades;
                }
                (*state, steps) = (last + 1, most - left);
            },
        );
        steps
    }

    #[inline]
    fn restate(&self, word: &mut Word<usize>, _: usize) {
        word.state =
            word.cells[..word.len].iter().rposition(|&units| units > 0).map_or(0, |last| last + 1);
    }
}

super::prefixes::tree_like!(LexMultiset, gray: Multiset);
lexical_family!(LexMultiset, WINDOW);
