//! The items that an arrangement's prefix has not placed.
//!
//! Each has a bit, by its index in sorted order. The first 64 are the stem, and any more are in the
//! scratch. Of equal items only the first that is left may be placed, which makes no repeats.

use crate::family::backtrack::Scratch;

/// A bit for each of the first `items` in this word of 64.
pub(crate) fn all(items: usize, word: usize) -> u64 {
    u64::MAX.checked_shr((64 * word + 64).saturating_sub(items) as u32).unwrap_or(0)
}

/// For each word: its unplaced items, and those that equal the item before them.
pub(crate) fn scratch(items: usize, value: impl Fn(usize) -> u32) -> Vec<u64> {
    let mut words =
        Vec::from_iter((0..items.div_ceil(64).max(1)).flat_map(|word| [all(items, word), 0]));
    for item in (1..items).filter(|&item| value(item) == value(item - 1)) {
        words[2 * (item / 64) + 1] |= 1 << (item % 64);
    }
    words
}

/// Gives `visit` the index of each item that may be placed next, and the stem after it.
#[inline(always)]
pub(crate) fn each(stem: u64, scratch: &Scratch, mut visit: impl FnMut(usize, u64)) {
    let (mut word, mut unplaced, mut carry) = (0, stem, 0);
    while let Some([own, copies]) = scratch.get(2 * word..2 * word + 2) {
        let mut rest = unplaced & !((unplaced << 1 | carry) & copies.get());
        while rest != 0 {
            let (item, bit) =
                (64 * word + rest.trailing_zeros() as usize, rest & rest.wrapping_neg());
            rest ^= bit;
            own.set(unplaced ^ bit);
            visit(item, if word == 0 { stem ^ bit } else { stem });
        }
        own.set(unplaced);
        (word, carry) = (word + 1, unplaced >> 63);
        let Some(next) = scratch.get(2 * word) else { return };
        unplaced = next.get();
    }
}

/// Implements [`Prefixes`](crate::family::Prefixes) for the arrangements of `$choose` of a family's `sorted` items.
macro_rules! arranging_prefixes {
    ($family:ty, |$space:ident| $choose:expr) => {
        impl $crate::family::Prefixes for $family {
            type Stem = u64;

            fn empty_stem(&self) -> u64 {
                self.empty_scratch()[0]
            }

            fn empty_scratch(&self) -> Vec<u64> {
                let $space = self;
                let items = if $choose <= self.sorted.len() { self.sorted.len() } else { 0 };
                $crate::family::unplaced::scratch(items, |item| self.sorted[item])
            }

            #[inline(always)]
            fn extend_stem(
                &self,
                len: usize,
                &stem: &u64,
                scratch: &$crate::family::Scratch,
                mut visit: impl FnMut(u32, u64),
            ) {
                let $space = self;
                if len < $choose {
                    $crate::family::unplaced::each(
                        stem,
                        scratch,
                        #[inline(always)]
                        |item, stem| visit(self.sorted[item], stem),
                    );
                }
            }

            #[inline(always)]
            fn most_endings(&self, len: usize, _: &u64) -> Option<u32> {
                let $space = self;
                (len + 1 == $choose).then(|| (self.sorted.len() - len) as u32)
            }

            #[inline(always)]
            fn classify_stem(&self, len: usize, _: &u64) -> (bool, bool) {
                let $space = self;
                (len == $choose, len == $choose)
            }
        }
    };
}
pub(crate) use arranging_prefixes;
