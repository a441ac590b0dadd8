//! Exact binomials and multinomials.

use crate::error::{Result, ensure};
use num_bigint::BigUint;

/// The most bits in a count. It keeps every count under a second or two.
const MAX_COUNT_BITS: u64 = 1 << 18;

pub(crate) fn check_bits(bits: f64) -> Result<()> {
    ensure!(
        bits <= MAX_COUNT_BITS as f64,
        TooLarge,
        "the space has more than 2^{MAX_COUNT_BITS} objects, which is the limit"
    );
    Ok(())
}

/// C(n, k), if the way to it fits in a word. Small families are made in users' inner loops.
#[inline]
fn small_binomial(n: u64, k: u64) -> Option<u64> {
    let factors = 0..k.min(n.checked_sub(k)?);
    let product =
        |(above, below): (u64, u64), i: u64| Some((above.checked_mul(n - i)?, below * (i + 1)));
    factors.into_iter().try_fold((1, 1), product).map(|(above, below)| above / below)
}

/// C(n, k), which is 0 for k > n.
pub(crate) fn binomial(n: u64, k: u64) -> BigUint {
    if k > n {
        return BigUint::ZERO;
    }
    if let Some(small) = small_binomial(n, k) {
        return small.into();
    }
    // Each partial product is a binomial, so every division is exact. Factors are gathered in
    // machine words to spare passes over the big number.
    let mut value = BigUint::from(1u32);
    let (mut above, mut below) = (1u64, 1u64);
    for i in 0..k.min(n - k) {
        if let (Some(a), Some(b)) = (above.checked_mul(n - i), below.checked_mul(i + 1)) {
            (above, below) = (a, b);
        } else {
            value = value * above / below;
            (above, below) = (n - i, i + 1);
        }
    }
    value * above / below
}

/// C(n, k), refused before it is computed if it is past the limit.
pub(crate) fn checked_binomial(n: u64, k: u64) -> Result<BigUint> {
    if let Some(small) = small_binomial(n, k) {
        return Ok(small.into());
    }
    let mut bits = 0.0;
    for i in 0..k.min(n.saturating_sub(k)) {
        bits += ((n - i) as f64 / (i + 1) as f64).log2();
        check_bits(bits)?;
    }
    Ok(binomial(n, k))
}

/// The number of arrangements of a multiset with these multiplicities.
pub(crate) fn multinomial(copies: impl IntoIterator<Item = u64>) -> Result<BigUint> {
    let (mut value, mut placed) = (BigUint::from(1u32), 0);
    for copies in copies {
        placed += copies;
        value *= checked_binomial(placed, copies)?;
        check_bits(value.bits() as f64)?;
    }
    Ok(value)
}

/// The least value in `range` for which `reached` holds, or the end of the range. `reached` must
/// be false and then true.
pub(crate) fn bisect(range: std::ops::Range<u64>, mut reached: impl FnMut(u64) -> bool) -> u64 {
    let (mut low, mut high) = (range.start, range.end);
    while low < high {
        let middle = low + (high - low) / 2;
        if reached(middle) { high = middle } else { low = middle + 1 }
    }
    low
}

/// Whether `rank` is among the next `ways` objects. If not, it passes over them.
pub(crate) fn falls_in(rank: &mut BigUint, ways: &BigUint) -> bool {
    let is_inside = *rank < *ways;
    if !is_inside {
        *rank -= ways;
    }
    is_inside
}
