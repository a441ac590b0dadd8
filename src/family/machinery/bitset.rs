//! A set of small integers with constant-time successor and predecessor.
//!
//! Up to 64 integers are one word. More are an array of words, with a smaller set that says which
//! of those are not zero. Sets hold about 2^24 integers at most, so they nest at most five deep.

use super::work::tick;

#[derive(Clone, Debug)]
pub(crate) struct BitSet {
    word: u64,
    /// Takes the place of `word` in a large set: the words, and the set of those that are not zero.
    large: Option<Box<(Vec<u64>, BitSet)>>,
}

impl BitSet {
    /// The set of the integers below `len` for which `member` holds.
    pub fn from_fn(len: usize, member: &dyn Fn(usize) -> bool) -> Self {
        let word = |first: usize| {
            (first..len.min(first + 64)).fold(0, |word, i| word | u64::from(member(i)) << (i % 64))
        };
        let large = (len > 64).then(|| {
            let words: Vec<u64> = (0..len).step_by(64).map(word).collect();
            let summary = Self::from_fn(words.len(), &|i| words[i] != 0);
            Box::new((words, summary))
        });
        Self { word: word(0), large }
    }

    /// All of a set of at most 64 integers.
    #[inline(always)]
    pub fn word(&mut self) -> &mut u64 {
        debug_assert!(self.large.is_none());
        &mut self.word
    }

    #[inline(always)]
    pub fn set(&mut self, mut index: usize, mut member: bool) {
        tick();
        let with = |word: u64, bit: usize, on: bool| word & !(1 << bit) | u64::from(on) << bit;
        let mut set = self;
        while let Some((words, summary)) = set.large.as_deref_mut() {
            let old = words[index / 64];
            let new = with(old, index % 64, member);
            words[index / 64] = new;
            if (old == 0) == (new == 0) {
                return;
            }
            (set, index, member) = (summary, index / 64, new != 0);
        }
        set.word = with(set.word, index % 64, member);
    }

    /// Turns each integer of a range that is not empty from a member to none, or back.
    #[inline(always)]
    pub fn turn(&mut self, range: std::ops::Range<usize>) {
        let (first, last) = (range.start, range.end - 1);
        let (from_first, to_last) = (u64::MAX << (first % 64), u64::MAX >> (63 - last % 64));
        let Some((words, summary)) = self.large.as_deref_mut() else {
            return self.word ^= from_first & to_last;
        };
        for (index, word) in (first / 64..).zip(&mut words[first / 64..=last / 64]) {
            *word ^= if index == first / 64 { from_first } else { u64::MAX }
                & if index == last / 64 { to_last } else { u64::MAX };
            summary.set(index, *word != 0);
        }
    }

    /// The least member greater than `index`.
    #[inline(always)]
    pub fn after(&self, index: usize) -> Option<usize> {
        tick();
        self.nearest::<true>(index)
    }

    /// The greatest member less than `index`.
    #[inline(always)]
    pub fn before(&self, index: usize) -> Option<usize> {
        tick();
        self.nearest::<false>(index)
    }

    #[inline(always)]
    pub fn last(&self) -> Option<usize> {
        tick();
        match self.large.as_deref() {
            None => first::<false>(0, self.word),
            Some((words, summary)) => {
                let small = summary.large.is_none();
                let word =
                    if small { first::<false>(0, summary.word) } else { summary.last_far() }?;
                first::<false>(word, words[word])
            }
        }
    }

    #[inline(always)]
    fn nearest<const AFTER: bool>(&self, index: usize) -> Option<usize> {
        let beyond = if AFTER { !1 << (index % 64) } else { (1 << (index % 64)) - 1 };
        let Some((words, summary)) = self.large.as_deref() else {
            return first::<AFTER>(0, self.word & beyond);
        };
        first::<AFTER>(index / 64, words[index / 64] & beyond).or_else(|| {
            let word = summary.nearest_far::<AFTER>(index / 64)?;
            first::<AFTER>(word, words[word])
        })
    }

    // These two keep the recursion out of line.
    fn last_far(&self) -> Option<usize> {
        self.last()
    }

    fn nearest_far<const AFTER: bool>(&self, index: usize) -> Option<usize> {
        self.nearest::<AFTER>(index)
    }
}

/// The lowest or else the highest member among `bits` of the word with this index.
#[inline(always)]
fn first<const LOWEST: bool>(index: usize, bits: u64) -> Option<usize> {
    (bits != 0)
        .then(|| 64 * index + if LOWEST { bits.trailing_zeros() } else { bits.ilog2() } as usize)
}

/// A stack of levels kept as ranges, so that pushing many is one operation. It does the job of the
/// papers' focus pointers: its top is the deepest level that can still move.
#[derive(Clone, Debug)]
pub(crate) struct LevelStack(Vec<(u32, u32)>);

impl LevelStack {
    pub fn with_capacity(levels: usize) -> Self {
        Self(Vec::with_capacity(levels))
    }

    #[inline]
    pub fn push(&mut self, levels: std::ops::Range<usize>) {
        if !levels.is_empty() {
            self.0.push((levels.start as u32, levels.end as u32));
        }
    }

    #[inline]
    pub fn top(&self) -> Option<usize> {
        self.0.last().map(|&(_, end)| end as usize - 1)
    }

    pub fn ranges(&self) -> impl Iterator<Item = std::ops::Range<usize>> + '_ {
        self.0.iter().map(|&(start, end)| start as usize..end as usize)
    }

    /// Removes `level` and every deeper one.
    #[inline]
    pub fn truncate(&mut self, level: usize) {
        while let Some((start, end)) = self.0.last_mut() {
            tick();
            if (*start as usize) < level {
                *end = (*end).min(level as u32);
                return;
            }
            self.0.pop();
        }
    }
}

#[cfg(test)]
mod tests {
    use super::BitSet;
    use rand::prelude::*;
    use std::collections::BTreeSet;

    #[test]
    fn agrees_with_a_sorted_set() {
        let mut rng = StdRng::seed_from_u64(1);
        for len in [1, 63, 64, 65, 4096, 4097, 300_000] {
            let (mut set, mut oracle) = (BitSet::from_fn(len, &|_| false), BTreeSet::new());
            for _ in 0..2000 {
                let index = rng.random_range(0..len);
                assert_eq!(set.after(index), oracle.range(index + 1..).next().copied());
                assert_eq!(set.before(index), oracle.range(..index).next_back().copied());
                assert_eq!(set.last(), oracle.last().copied());
                match oracle.range(index..).next().copied().filter(|_| rng.random()) {
                    Some(member) => (set.set(member, false), oracle.remove(&member)),
                    None => (set.set(index, true), oracle.insert(index)),
                };
            }
        }
    }
}
