//! Permutations as prefixes.

use super::Permutations;
use crate::family::Prefixes;

/// A bit for each sorted item that is not yet placed: the first 64, and any more.
#[derive(Clone)]
pub struct Unplaced(u64, Option<Box<[u64]>>);

impl Prefixes for Permutations {
    type Stem = Unplaced;

    fn empty_stem(&self) -> Unplaced {
        let word = |first: usize| {
            u64::MAX.checked_shr((first + 64).saturating_sub(self.sorted.len()) as u32).unwrap_or(0)
        };
        Unplaced(
            word(0),
            (self.sorted.len() > 64)
                .then(|| (64..self.sorted.len()).step_by(64).map(word).collect()),
        )
    }

    /// Of equal items, only the first that is unplaced may follow.
    #[inline(always)]
    fn extend_stem(
        &self,
        _: usize,
        Unplaced(low, high): &Unplaced,
        mut visit: impl FnMut(u32, Unplaced),
    ) {
        let (mut previous, mut rest) = (None, *low);
        if let Some(high) = high {
            return self
                .long_stems(*low, high)
                .into_iter()
                .for_each(|(value, stem)| visit(value, stem));
        }
        while rest != 0 {
            let (value, bit) =
                (self.sorted[rest.trailing_zeros() as usize], rest & rest.wrapping_neg());
            rest ^= bit;
            if previous.replace(value) != Some(value) {
                visit(value, Unplaced(low ^ bit, None));
            }
        }
    }

    #[inline(always)]
    fn most_endings(&self, len: usize, _: &Unplaced) -> Option<u32> {
        (len + 1 == self.sorted.len()).then_some(1)
    }

    #[inline(always)]
    fn classify_stem(&self, len: usize, _: &Unplaced) -> (bool, bool) {
        (len == self.sorted.len(), len == self.sorted.len())
    }
}

impl Permutations {
    #[cold]
    fn long_stems(&self, low: u64, high: &[u64]) -> Vec<(u32, Unplaced)> {
        let (words, mut previous, mut stems) = ([&[low], high].concat(), None, Vec::new());
        for (item, &value) in self.sorted.iter().enumerate() {
            if words[item / 64] >> (item % 64) & 1 == 1 && previous.replace(value) != Some(value) {
                let mut words = words.clone();
                words[item / 64] ^= 1 << (item % 64);
                stems.push((value, Unplaced(words[0], Some(words[1..].into()))));
            }
        }
        stems
    }
}
