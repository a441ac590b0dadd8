//! Ranks in the Gray order: those of a multiset, for caps of 1.
//!
//! A subtree's size is a binomial, and each is found from the one above it. A level's direction
//! follows from the parities of the numbers of earlier prefixes with each sum, which are a row of
//! bits. When more than half are chosen, the positions left out are counted instead, which turns
//! every direction round.

use num_bigint::BigUint;

/// Follows the path on which `takes_second` picks each node's child, given the level, the first
/// child's bit and its size. Returns the bits, and whether each level's node runs upward.
fn descend(
    n: u32,
    k: u32,
    count: &BigUint,
    mut takes_second: impl FnMut(u32, u32, &BigUint) -> bool,
) -> (Vec<u32>, Vec<bool>) {
    let (mirrored, units) = (k > n - k, k.min(n - k) as usize);
    // Bit s says whether an odd number of earlier prefixes have s units, for s up to `units`.
    let mut earlier = vec![0u64; units / 64 + 1];
    let (mut size, mut left) = (count.clone(), units as u32);
    let step = |level: u32| {
        let room = n - level;
        let branching = (units + 1).saturating_sub(room as usize)..units;
        // The first path fills the last levels, and each of those nodes has one child.
        let up = (room > k)
            ^ (!branching.is_empty()
                && is_odd_below(&earlier, branching.end)
                    != is_odd_below(&earlier, branching.start));
        let with_unit = &size * left / room;
        let (first, mut skipped) = (u32::from(up == mirrored), None);
        let unit = if left == 0 || left == room {
            left.min(1)
        } else if takes_second(
            level,
            first ^ u32::from(mirrored),
            &if first == 1 { with_unit.clone() } else { &size - &with_unit },
        ) {
            skipped = Some(units - (left - first) as usize);
            1 - first
        } else {
            first
        };
        // Each earlier prefix goes on with a 0 and with a 1, and a skipped child joins them.
        let mut carry = 0;
        for word in &mut earlier {
            (*word, carry) = (*word ^ (*word << 1 | carry), *word >> 63);
        }
        skipped.into_iter().for_each(|sum| earlier[sum / 64] ^= 1 << (sum % 64));
        size = if unit == 1 { with_unit } else { &size - with_unit };
        left -= unit;
        (unit ^ u32::from(mirrored), up)
    };
    (0..n).map(step).unzip()
}

fn is_odd_below(bits: &[u64], end: usize) -> bool {
    let last = bits[end / 64] & ((1 << (end % 64)) - 1);
    bits[..end / 64].iter().fold(last, |all, word| all ^ word).count_ones() % 2 == 1
}

pub(super) fn rank(n: u32, count: &BigUint, positions: &[u32]) -> BigUint {
    let mut rank = BigUint::ZERO;
    descend(n, positions.len() as u32, count, |level, first, size| {
        let is_second = positions.binary_search(&level).is_ok() != (first == 1);
        if is_second {
            rank += size;
        }
        is_second
    });
    rank
}

pub(super) fn unrank(n: u32, k: u32, count: &BigUint, rank: &BigUint) -> (Vec<u32>, Vec<bool>) {
    let mut rank = rank.clone();
    descend(n, k, count, |_, _, size| {
        let is_second = rank >= *size;
        if is_second {
            rank -= size;
        }
        is_second
    })
}
