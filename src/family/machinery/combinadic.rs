//! Lexicographic ranks of k-subsets of 0..n, for combinations and compositions.
//!
//! The subsets that follow p_0 < p_1 < … number Σ C(n − 1 − p_i, k − i). Neighbouring terms differ
//! by a small factor, so near ones are reached by stepping and far ones by a fresh binomial.

use super::counting::{binomial, bisect};
use crate::error::{Result, ensure};
use num_bigint::BigUint;

/// C(n, k), kept up to date as n and k fall.
struct Term {
    n: u64,
    k: u64,
    value: BigUint,
}

impl Term {
    fn lower_n(&mut self, n: u64) {
        if self.n - n > self.k {
            (self.n, self.value) = (n, binomial(n, self.k));
        }
        while self.n > n {
            self.value *= self.n.saturating_sub(self.k);
            self.value /= self.n;
            self.n -= 1;
        }
    }

    /// Becomes C(n − 1, k − 1).
    fn lower_both(&mut self) {
        self.value *= self.k;
        self.value /= self.n.max(1);
        (self.n, self.k) = (self.n.saturating_sub(1), self.k - 1);
    }
}

/// The rank of `positions` among the `count` subsets of their size.
pub(crate) fn rank(n: u64, count: &BigUint, positions: &[u64]) -> BigUint {
    let mut rank = count - 1u32;
    let mut term = Term { n, k: positions.len() as u64, value: count.clone() };
    for &position in positions {
        term.lower_n(n - 1 - position);
        rank -= &term.value;
        term.lower_both();
    }
    rank
}

/// The subset of this rank, which must be below `count` = C(n, k).
pub(crate) fn unrank(n: u64, k: u64, count: &BigUint, rank: &BigUint) -> Vec<u64> {
    if *rank == BigUint::ZERO {
        return (0..k).collect();
    }
    let mut after = count - 1u32 - rank;
    let mut term = Term { n, k, value: count.clone() };
    let mut next_position = || {
        let far = term.n.saturating_sub(16 * term.k + 16);
        while term.value > after && term.n > far {
            term.lower_n(term.n - 1);
        }
        if term.value > after {
            term.lower_n(bisect(0..term.n, |n| binomial(n, term.k) > after) - 1);
        }
        after -= &term.value;
        let position = n - 1 - term.n;
        term.lower_both();
        position
    };
    (0..k).map(|_| next_position()).collect()
}

/// Checks that `object` is `choose` increasing positions below `from`.
pub(crate) fn check_subset(object: &[u32], from: u32, choose: u32) -> Result<()> {
    crate::family::check_length(object, choose as usize)?;
    for pair in object.windows(2) {
        let (a, b) = (pair[0], pair[1]);
        ensure!(a < b, NotAMember, "positions must increase, but {b} follows {a}");
    }
    if let Some(&last) = object.last() {
        ensure!(last < from, NotAMember, "position {last} is not below {from}");
    }
    Ok(())
}

/// Implements [`Tree`](super::Tree) and [`Prefixes`](super::Prefixes) for a family of subsets with fields `from` and `choose`.
macro_rules! subset_tree {
    ($family:ty) => {
        impl $crate::Tree for $family {
            fn next_child(&self, prefix: &[u32], from: u32) -> Option<u32> {
                let later = self.choose.checked_sub(prefix.len() as u32 + 1)?;
                let least = prefix.last().map_or(0, |&last| u64::from(last) + 1);
                $crate::family::first_in(least..=self.from.checked_sub(later + 1)?.into(), from)
            }

            fn is_object(&self, prefix: &[u32]) -> bool {
                prefix.len() == self.choose as usize
            }
        }

        impl $crate::family::Prefixes for $family {
            /// The least position that may follow.
            type Stem = u32;

            fn empty_stem(&self) -> u32 {
                0
            }

            #[inline(always)]
            fn extend_stem(
                &self,
                len: usize,
                &next: &u32,
                _: &$crate::family::Scratch,
                mut visit: impl FnMut(u32, u32),
            ) {
                let left = self.choose - len as u32;
                let end = if left == 0 { 0 } else { self.from.saturating_sub(left - 1) };
                for position in next..end {
                    visit(position, position + 1);
                }
            }

            #[inline(always)]
            fn most_endings(&self, len: usize, &next: &u32) -> Option<u32> {
                (len + 1 == self.choose as usize).then(|| self.from.saturating_sub(next))
            }

            #[inline(always)]
            fn classify_stem(&self, len: usize, _: &u32) -> (bool, bool) {
                (len == self.choose as usize, len == self.choose as usize)
            }
        }
    };
}
pub(crate) use subset_tree;
