//! The stem of an arrangement's prefix: the items that it has not placed.

/// A bit for each item, by its index in sorted order: the first 64, and any more.
#[derive(Clone)]
pub struct Unplaced(u64, Option<Box<[u64]>>);

impl Unplaced {
    pub(crate) fn all(items: usize) -> Self {
        let word = |first: usize| {
            u64::MAX.checked_shr((first + 64).saturating_sub(items) as u32).unwrap_or(0)
        };
        Self(word(0), (items > 64).then(|| (64..items).step_by(64).map(word).collect()))
    }

    /// Gives `visit` each different `value` that is unplaced, and what is left after it.
    #[inline(always)]
    pub(crate) fn each(&self, value: impl Fn(usize) -> u32, mut visit: impl FnMut(u32, Self)) {
        let (mut previous, high) = (None, self.1.as_deref().unwrap_or_default());
        let (mut word, mut rest) = (0, self.0);
        loop {
            while rest != 0 {
                let (item, bit) =
                    (64 * word + rest.trailing_zeros() as usize, rest & rest.wrapping_neg());
                let value = value(item);
                rest ^= bit;
                if previous.replace(value) != Some(value) {
                    visit(
                        value,
                        if self.1.is_none() {
                            Self(self.0 ^ bit, None)
                        } else {
                            self.without(item)
                        },
                    );
                }
            }
            let Some(&next) = high.get(word) else { return };
            (word, rest) = (word + 1, next);
        }
    }

    #[cold]
    fn without(&self, item: usize) -> Self {
        let mut rest = self.clone();
        match (item / 64, &mut rest.1) {
            (word @ 1.., Some(high)) => high[word - 1] ^= 1 << (item % 64),
            _ => rest.0 ^= 1 << item,
        }
        rest
    }
}

/// Implements [`Prefixes`](crate::family::Prefixes) for the arrangements of `$choose` of a family's `sorted` items.
macro_rules! arranging_prefixes {
    ($family:ty, |$space:ident| $choose:expr) => {
        impl $crate::family::Prefixes for $family {
            type Stem = $crate::family::unplaced::Unplaced;

            fn empty_stem(&self) -> Self::Stem {
                let $space = self;
                Self::Stem::all(if $choose <= self.sorted.len() { self.sorted.len() } else { 0 })
            }

            #[inline(always)]
            fn extend_stem(
                &self,
                len: usize,
                stem: &Self::Stem,
                visit: impl FnMut(u32, Self::Stem),
            ) {
                let $space = self;
                if len < $choose {
                    stem.each(|item| self.sorted[item], visit);
                }
            }

            #[inline(always)]
            fn most_endings(&self, len: usize, _: &Self::Stem) -> Option<u32> {
                let $space = self;
                (len + 1 == $choose).then(|| (self.sorted.len() - len) as u32)
            }

            #[inline(always)]
            fn classify_stem(&self, len: usize, _: &Self::Stem) -> (bool, bool) {
                let $space = self;
                (len == $choose, len == $choose)
            }
        }
    };
}
pub(crate) use arranging_prefixes;
