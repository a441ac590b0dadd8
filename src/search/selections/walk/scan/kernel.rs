//! The inner loop: which tails take a head's sums up to every threshold?
//!
//! The simple algorithm compares each tail's word sums with the head's residuals. The kernel departs from
//! it four times.
//!
//! 1. Sums are squeezed into 16 bits, so a 256-bit vector holds 16 tails. A lane's *margin* is the
//!    least, over the inequalities, of its squeezed sum less the squeezed residual. Negative means it fails,
//!    and positive that it passes. Zero means that 16 bits cannot tell, and the words must.
//! 2. All the sums of 64 tails are stored together, so a scan reads one aligned stream.
//! 3. Those 64 tails share one branch, which is almost never taken.
//! 4. Most heads of a search for the best have no passing tail at all. A [`sieve`] on the top 8 bits
//!    shows that at twice the rate, with no branch.

use super::layout::LANES;
use fearless_simd::{i16x32, prelude::*, u8x64};

/// One sum of 64 tails.
#[derive(Clone, Copy, Debug)]
#[repr(align(64))]
pub(crate) struct Lanes(pub [i16; LANES]);

/// The same, with fewer bits.
#[derive(Clone, Copy, Debug)]
#[repr(align(64))]
pub(crate) struct Bytes(pub [u8; LANES]);

/// A group of 64 tails, and a bit for each one that is singled out.
pub(crate) type Hits = Vec<(u32, u64)>;

/// The mask of the tails in `group` that are among the first `len`.
#[inline(always)]
fn within(group: usize, len: usize) -> u64 {
    u64::MAX >> ((group + 1) * LANES).saturating_sub(len)
}

/// The most tails in one scan, so that a 16-bit counter holds two per group.
pub(crate) const MAX_TAILS: usize = LANES * (i16::MAX as usize / 2);

/// Scans the first `len` tails of `table`, which has a [`Lanes`] for each of the `thresholds` in turn.
///
/// If `COUNT`, returns the number of positive margins and adds the zero ones to `hits`. If not,
/// adds all that are not negative.
pub(crate) fn scalar<const COUNT: bool>(
    table: &[Lanes],
    thresholds: &[i16],
    len: usize,
    hits: &mut Hits,
) -> u64 {
    let mut passed = 0;
    for (group, sums) in table.chunks_exact(thresholds.len()).take(len.div_ceil(LANES)).enumerate()
    {
        let mut mask = 0;
        for lane in 0..LANES.min(len - group * LANES) {
            let margin = sums
                .iter()
                .zip(thresholds)
                .map(|(sum, threshold)| sum.0[lane] - threshold)
                .fold(i16::MAX, i16::min);
            passed += u64::from(COUNT && margin > 0);
            mask |= u64::from(margin == 0 || (!COUNT && margin > 0)) << lane;
        }
        hits.extend((mask != 0).then_some((group as u32, mask)));
    }
    passed
}

#[inline(always)]
fn margins<S: Simd>(simd: S, sums: &[Lanes], thresholds: &[i16]) -> [i16x32<S>; 2] {
    let mut margins = [i16x32::splat(simd, i16::MAX); 2];
    for (sum, &threshold) in sums.iter().zip(thresholds) {
        for (margin, lanes) in margins.iter_mut().zip(sum.0.as_chunks::<32>().0) {
            *margin = margin.min(i16x32::load_array_ref(simd, lanes) - threshold);
        }
    }
    margins
}

/// A bit for each lane whose margin is at least `least`.
#[inline(always)]
fn at_least<S: Simd>([low, high]: [i16x32<S>; 2], least: i16) -> u64 {
    low.simd_ge(least).to_bitmask() | high.simd_ge(least).to_bitmask() << 32
}

/// As [`scalar`].
#[inline(always)]
pub(crate) fn vector<S: Simd, const COUNT: bool>(
    simd: S,
    table: &[Lanes],
    thresholds: &[i16],
    len: usize,
    hits: &mut Hits,
) -> u64 {
    let (whole, rest) = table.split_at(len / LANES * thresholds.len());
    let mut failures = i16x32::splat(simd, 0);
    let mut passed = (len / LANES * LANES) as u64;
    for (group, sums) in whole.chunks_exact(thresholds.len()).enumerate() {
        let [a, b] = margins(simd, sums, thresholds);
        if COUNT {
            // The shift makes a negative margin −1, and any other 0.
            failures -= (a >> 15) + (b >> 15);
            if a.cast_unsigned().min(b.cast_unsigned()).simd_eq(0).any_true() {
                let unsure = at_least([a, b], 0) & !at_least([a, b], 1);
                passed -= u64::from(unsure.count_ones());
                note(hits, group, unsure);
            }
        } else if (a & b).simd_lt(0).any_false() {
            note(hits, group, at_least([a, b], 0));
        }
    }
    if !len.is_multiple_of(LANES) {
        let margins = margins(simd, &rest[..thresholds.len()], thresholds);
        let group = len / LANES;
        let sure = if COUNT { at_least(margins, 1) & within(group, len) } else { 0 };
        passed += u64::from(sure.count_ones());
        let mask = at_least(margins, 0) & within(group, len) & !sure;
        if mask != 0 {
            note(hits, group, mask);
        }
    }
    if COUNT {
        passed - u64::from(failures.to_array().iter().map(|&n| n as u32).sum::<u32>())
    } else {
        0
    }
}

/// Whether any tail in the groups that hold the first `len` reaches every threshold.
#[inline(always)]
pub(crate) fn sieve<S: Simd>(simd: S, table: &[Bytes], thresholds: &[u8], len: usize) -> bool {
    let mut least = u8x64::splat(simd, u8::MAX);
    for sums in table[..len.div_ceil(LANES) * thresholds.len()].chunks_exact(thresholds.len()) {
        let mut shortfall = u8x64::splat(simd, 0);
        for (sum, &threshold) in sums.iter().zip(thresholds) {
            shortfall |=
                u8x64::splat(simd, threshold).saturating_sub(u8x64::load_array_ref(simd, &sum.0));
        }
        least = least.min(shortfall);
    }
    least.simd_eq(0).any_true()
}

#[cold]
fn note(hits: &mut Hits, group: usize, mask: u64) {
    hits.push((group as u32, mask));
}

/// Lists all of the first `len` tails.
pub(crate) fn all(len: usize, hits: &mut Hits) {
    hits.clear();
    hits.extend((0..len.div_ceil(LANES)).map(|group| (group as u32, within(group, len))));
}

/// The places of the hits, last first, which is the tree's order.
#[inline]
pub(crate) fn places(hits: &[(u32, u64)]) -> impl Iterator<Item = usize> + '_ {
    hits.iter().rev().flat_map(|&(group, mut mask)| {
        std::iter::from_fn(move || {
            let lane = mask.checked_ilog2()?;
            mask ^= 1 << lane;
            Some(group as usize * LANES + lane as usize)
        })
    })
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::search::selections::walk::scan::isa::vectorized;
    use fearless_simd::Level;
    use rand::prelude::*;

    /// The best level, the least, and the commonest of those between.
    fn levels() -> Vec<Level> {
        let levels = [Level::new(), Level::baseline()].into_iter();
        #[cfg(target_arch = "x86_64")]
        let levels = levels.chain(Level::new().as_avx2().map(Level::Avx2));
        levels.collect()
    }

    #[test]
    fn the_sieve_finds_any_tail_that_reaches_every_threshold() {
        let mut rng = StdRng::seed_from_u64(6);
        for _ in 0..2000 {
            let sums = rng.random_range(1..7);
            let groups = rng.random_range(0..4);
            let table: Vec<_> = (0..4 * sums).map(|_| Bytes(rng.random())).collect();
            let thresholds: Vec<u8> = (0..sums).map(|_| rng.random_range(100..=255)).collect();
            let reaches = |tail: usize| {
                (0..sums)
                    .all(|sum| table[tail / LANES * sums + sum].0[tail % LANES] >= thresholds[sum])
            };
            for level in levels() {
                let found =
                    vectorized!(level, simd => sieve(simd, &table, &thresholds, groups * LANES));
                assert_eq!(found, (0..groups * LANES).any(reaches));
            }
        }
    }

    #[test]
    fn every_instruction_set_agrees_with_the_scalar_kernel() {
        fn compare<const COUNT: bool>(table: &[Lanes], thresholds: &[i16], len: usize) {
            let mut expected = Hits::new();
            let passed = scalar::<COUNT>(table, thresholds, len, &mut expected);
            for level in levels() {
                let mut hits = Hits::new();
                let count = vectorized!(level, simd => vector::<_, COUNT>(simd, table, thresholds, len, &mut hits));
                assert_eq!((count, &hits), (passed, &expected));
            }
        }
        let mut rng = StdRng::seed_from_u64(5);
        for _ in 0..2000 {
            let sums = rng.random_range(1..7);
            let most = *[2, 40, i16::MAX].choose(&mut rng).unwrap();
            let mut value = || rng.random_range(0..=most);
            let table: Vec<_> =
                (0..5 * sums).map(|_| Lanes(std::array::from_fn(|_| value()))).collect();
            let thresholds: Vec<_> = (0..sums).map(|_| value()).collect();
            let len = rng.random_range(0..=5 * LANES);
            compare::<true>(&table, &thresholds, len);
            compare::<false>(&table, &thresholds, len);
        }
        compare::<true>(&vec![Lanes([9; LANES]); MAX_TAILS / LANES], &[10], MAX_TAILS);
    }
}
