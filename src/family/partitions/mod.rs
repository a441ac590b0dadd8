//! The partitions of a number, greatest part first, in antilexicographic order (OEIS A000041, A000009).
//!
//! A step lowers the last part that can be lowered, and makes each part after it as great as it can be.
//! Invariant, as in Zoghbi and Stojmenović's ZS1: every cell after the last part above 1 holds 1.

mod ranks;

use super::hot::hot;
use super::lexical::{Rule, Word, lexical_family};
use super::tapes::Tapes;
use super::whole::Small;
use super::work::tick;
use super::{Suffix, Tree, check_size, limits, sum};
use crate::Result;
use num_bigint::{BigInt, BigUint};
use ranks::Counter;
use std::ops::RangeBounds;

const MAX_TOTAL: u64 = 5000;
const MAX_DISTINCT_TOTAL: u64 = 2000;
/// Up to here, the number of all partitions is below 2^127.
const MAX_SMALL_TOTAL: u32 = 1300;
/// Counting then takes a table for each number of parts.
const MAX_TOTAL_WITH_LEAST: u64 = 1000;
const WINDOW: usize = 16;

/// The ways to write a number as a sum, whatever the order of the parts.
///
/// ```
/// use enumerant::{Family, family::Partitions};
///
/// let all = Partitions::new(4, .., u32::MAX)?;
/// assert!(all.iter().eq([&[4][..], &[3, 1], &[2, 2], &[2, 1, 1], &[1, 1, 1, 1]]));
/// assert!(Partitions::distinct(9, 3..=3, 5)?.iter().eq([[5, 3, 1], [4, 3, 2]]));
/// # Ok::<(), enumerant::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Partitions {
    pub(crate) total: u32,
    /// The least and the most parts.
    pub(crate) parts: (u32, u32),
    pub(crate) max_part: u32,
    min_part: u32,
    pub(crate) is_distinct: bool,
    count: BigUint,
}

/// Calls a method of the narrowest [`Counter`] that will do.
macro_rules! counter {
    ($space:expr, $($call:tt)+) => {
        if $space.is_distinct || $space.total <= MAX_SMALL_TOTAL { Counter::<Small>::new($space).$($call)+ } else { Counter::<BigInt>::new($space).$($call)+ }
    };
}

/// The most distinct parts that add up to at most `total`.
#[inline]
fn most_distinct(total: u32) -> u32 {
    ((8 * total + 1).isqrt() - 1) / 2
}

impl Partitions {
    /// Of `total`, into a number of parts such as `..`, `4..=4` or `2..5`, each at most `max_part`.
    pub fn new(total: u32, parts: impl RangeBounds<u32>, max_part: u32) -> Result<Self> {
        check_size("as a total", total.into(), MAX_TOTAL)
            .map(|()| Self::of(total, limits(parts, total), max_part, false))
    }

    /// The same, with no two parts equal.
    pub fn distinct(total: u32, parts: impl RangeBounds<u32>, max_part: u32) -> Result<Self> {
        check_size("as a total of distinct parts", total.into(), MAX_DISTINCT_TOTAL)?;
        Ok(Self::of(total, limits(parts, most_distinct(total)), max_part, true))
    }

    /// Only those whose parts are all at least `min_part`.
    pub fn with_min_part(self, min_part: u32) -> Result<Self> {
        if min_part <= self.min_part {
            return Ok(self);
        }
        check_size("as a total with a least part", self.total.into(), MAX_TOTAL_WITH_LEAST)?;
        let min_part = min_part.min(self.total + 2);
        let space = Self {
            min_part,
            parts: (self.parts.0, self.parts.1.min(self.total / min_part)),
            ..self
        };
        Ok(Self { count: counter!(&space, count()), ..space })
    }

    /// With a least part: whether the parts after the first `used`, of which `part` is the last, can add up to `rest`.
    #[inline]
    fn can_finish(&self, used: usize, part: u32, rest: u32) -> bool {
        let (most, gaps) = (self.most_after(part), |parts: u32| {
            if self.is_distinct { parts * parts.saturating_sub(1) / 2 } else { 0 }
        });
        let counts = self.parts.0.saturating_sub(used as u32).max(rest.div_ceil(most))
            ..(self.parts.1 + 1).saturating_sub(used as u32);
        counts
            .take_while(|&parts| parts * self.min_part + gaps(parts) <= rest)
            .any(|parts| parts * most >= rest + gaps(parts))
    }

    /// With a least part: the greatest part up to `most` that may follow `used` others, with `rest` to go.
    #[inline]
    fn greatest_part(&self, used: usize, most: u32, rest: u32) -> Option<u32> {
        let is_last = rest <= most && rest >= self.min_part && self.can_finish(used + 1, rest, 0);
        let others = self.min_part..=most.min(rest.saturating_sub(self.min_part));
        is_last
            .then_some(rest)
            .or_else(|| others.rev().find(|&part| self.can_finish(used + 1, part, rest - part)))
    }

    fn step_above_least(&self, Word { cells, len, state }: &mut Word<usize>) -> Option<usize> {
        let mut rest = 0;
        let lower = |index: usize| {
            rest += cells[index];
            Some((index, self.greatest_part(index, cells[index] - 1, rest)?))
        };
        let (start, mut part) = (0..*len).rev().find_map(lower)?;
        *len = start;
        loop {
            (cells[*len], rest, *len) = (part, rest - part, *len + 1);
            let Some(next) = self.greatest_part(*len, self.most_after(part), rest) else { break };
            part = next;
        }
        *state = *len;
        Some(start)
    }

    fn of(total: u32, parts: (u32, u32), max_part: u32, is_distinct: bool) -> Self {
        let space = Self {
            total,
            parts,
            max_part: max_part.min(total),
            min_part: 1,
            is_distinct,
            count: BigUint::ZERO,
        };
        Self { count: counter!(&space, count()), ..space }
    }

    #[inline]
    fn most_after(&self, part: u32) -> u32 {
        part - u32::from(self.is_distinct)
    }

    /// The least that must be left for the parts after the first `used`.
    #[inline]
    fn reserve(&self, used: usize) -> u32 {
        let needed = self.parts.0.saturating_sub(used as u32);
        if self.is_distinct { needed * (needed + 1) / 2 } else { needed }
    }

    /// Whether the parts after the first `used`, of which `part` is the last, can add up to as much as `rest`.
    #[inline]
    fn has_room(&self, used: usize, part: u32, rest: u32) -> bool {
        if self.min_part > 1 {
            return part >= self.min_part && self.can_finish(used, part, rest);
        }
        let (room, most) = (self.parts.1 - used as u32, self.most_after(part));
        let room = if self.is_distinct { room.min(most) } else { room };
        rest <= room * most - if self.is_distinct { room * room.saturating_sub(1) / 2 } else { 0 }
    }

    fn rank_of(&self, object: &[u32]) -> Result<BigUint> {
        Ok(&self.count - 1u32 - counter!(self, after(object)))
    }

    fn word_at(&self, rank: BigUint) -> Result<Word<usize>> {
        let mut cells = counter!(self, before(&(&self.count - 1u32 - rank)));
        let len = cells.len();
        cells.resize(self.parts.1 as usize, 1);
        Ok(Word { cells, len, state: 0 })
    }
}

impl Rule for Partitions {
    /// The number of parts above 1.
    type State = usize;
    const VARIES: bool = true;

    #[inline]
    fn step(&self, word: &mut Word<usize>) -> Option<usize> {
        if self.min_part > 1 {
            return self.step_above_least(word);
        }
        let Word { cells, len, state: above_one } = word;
        let mut rest = (*len - *above_one) as u32 + 1;
        let start = (0..*above_one).rfind(|&index| {
            tick();
            let can_fall = self.has_room(index + 1, cells[index] - 1, rest);
            rest += if can_fall { 0 } else { cells[index] };
            can_fall
        })?;
        cells[start] -= 1;
        (start + 1..*above_one).for_each(|index| cells[index] = 1);
        let (mut part, mut next) = (cells[start], start + 1);
        while part > 1 && rest > 0 {
            tick();
            part = self.most_after(part).min(rest - self.reserve(next + 1));
            (cells[next], rest, next) = (part, rest - part, next + 1);
        }
        (*above_one, *len) = (next - usize::from(part == 1), next + rest as usize);
        Some(start)
    }

    /// A run is the partitions of a tail of small parts, whose parts above 1 always fit in a window.
    #[inline]
    fn run(
        &self,
        Word { cells, len, state: above_one }: &Word<usize>,
        start: usize,
    ) -> Option<(usize, u64)> {
        let (mut at, mut tail) = (*above_one, (len - above_one) as u32);
        // Unless few parts may follow, larger ones would make too many kinds of run.
        let is_small = |at: usize| {
            cells[at] <= 5
                || self.is_distinct
                || self.min_part > 1
                || self.parts.1 as usize <= at + 5
        };
        while at > start + 1 && is_small(at - 1) && tail + cells[at - 1] <= 2 * WINDOW as u32 {
            (at, tail) = (at - 1, tail + cells[at - 1]);
        }
        let most =
            if self.is_distinct { most_distinct(self.total) } else { self.total / self.min_part };
        let limited = if self.parts.0 as usize > at || self.parts.1 < most.min(at as u32 + tail) {
            at as u64
        } else {
            0
        };
        (at < *above_one).then(|| (at, limited << 16 | u64::from(tail << 8 | cells[at])))
    }

    /// With no room for more parts, the last two draw together. With room, the twos split into ones.
    #[inline]
    fn dash(
        &self,
        word: &mut Word<usize>,
        _: &mut Tapes,
        _: usize,
        most: u64,
        visit: &mut impl FnMut(&[u32], Suffix),
    ) -> u64 {
        let (Word { cells, len, state: above_one }, most_parts, mut steps) =
            (word, self.parts.1 as usize, 0);
        let (gap, may_split) =
            (u32::from(self.is_distinct), !self.is_distinct && self.min_part == 1);
        hot(
            (visit, &mut cells[..], &()),
            #[inline(always)]
            |visit, cells, ()| {
                let (mut end, mut twos_end) = (*len, *above_one);
                if let (&[.., larger, smaller], true) = (&cells[..end], end == most_parts) {
                    steps = most.min(((larger - smaller - gap) / 2).into());
                    let object = &mut cells[..end];
                    for moved in 1..steps as u32 + 1 {
                        (object[end - 2], object[end - 1]) = (larger - moved, smaller + moved);
                        visit(object, Suffix::new(end - 2));
                    }
                    *above_one = if steps > 0 { end } else { twos_end };
                } else if may_split {
                    let last =
                        most_parts.min(end.saturating_add(most.try_into().unwrap_or(usize::MAX)));
                    while end < last && twos_end > 0 && cells[twos_end - 1] == 2 {
                        (cells[twos_end - 1], twos_end, end) = (1, twos_end - 1, end + 1);
                        visit(&cells[..end], Suffix::new(twos_end));
                    }
                    (steps, *len, *above_one) = ((end - *len) as u64, end, twos_end);
                }
            },
        );
        steps
    }

    #[inline]
    fn restate(&self, word: &mut Word<usize>, at: usize) {
        word.state = at + word.cells[at..word.len].iter().take_while(|&&part| part > 1).count();
    }
}

impl Tree for Partitions {
    fn next_child(&self, prefix: &[u32], from: u32) -> Option<u32> {
        let (rest, used) = (self.total - sum(prefix) as u32, prefix.len() + 1);
        (used as u32 <= self.parts.1 && self.count != BigUint::ZERO).then_some(())?;
        let most = prefix
            .last()
            .map_or(self.max_part, |&last| self.most_after(last))
            .min(rest.checked_sub(self.reserve(used))?);
        (from.max(1)..=most).find(|&part| self.has_room(used, part, rest - part))
    }

    fn is_object(&self, prefix: &[u32]) -> bool {
        sum(prefix) == u64::from(self.total) && prefix.len() >= self.parts.0 as usize
    }
}

impl super::Prefixes for Partitions {
    /// What is left of the total, and the greatest part that may follow.
    type Stem = (u32, u32);

    fn empty_stem(&self) -> Self::Stem {
        (self.total, if self.count == BigUint::ZERO { 0 } else { self.max_part })
    }

    #[inline(always)]
    fn extend_stem(
        &self,
        len: usize,
        &(rest, most): &Self::Stem,
        _: &super::Scratch,
        mut visit: impl FnMut(u32, Self::Stem),
    ) {
        let most = if len < self.parts.1 as usize { most } else { 0 };
        for part in 1..most.min(rest.saturating_sub(self.reserve(len + 1))) + 1 {
            if self.has_room(len + 1, part, rest - part) {
                visit(part, (rest - part, self.most_after(part)));
            }
        }
    }

    #[inline(always)]
    fn classify_stem(&self, len: usize, &(rest, _): &Self::Stem) -> (bool, bool) {
        (rest == 0 && len >= self.parts.0 as usize, rest == 0)
    }
}

lexical_family!(Partitions, WINDOW);
