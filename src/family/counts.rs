//! The sizes of families that are too large to rank.
//!
//! A family keeps tables for its ranks, and its limits follow from those. A count needs only a formula or a
//! recurrence, so it reaches much further: to 2^262,144, or a few seconds of work. A range is its two ends.
//!
//! This serves `enumerant count`, and is no part of the library's interface.

use super::counting::{check_bits, multinomial};
use super::{check_cells, sum, ways};
use crate::error::{Result, ensure};
use num_bigint::{BigInt, BigUint};
use num_traits::{One, Pow};

/// Refuses a count that takes so many operations on numbers of so many bits.
fn check_work(operations: f64, bits: f64) -> Result<()> {
    const MOST_WORDS: f64 = 8e9;
    check_bits(bits)?;
    let words = operations * (8.0 + bits / 64.0);
    ensure!(
        words <= MOST_WORDS,
        TooLarge,
        "counting this is past the limit of 8 × 10^9 word operations"
    );
    Ok(())
}

/// About the bits of n!.
fn factorial_bits(n: u64) -> f64 {
    libm::lgamma(n as f64 + 1.0) / std::f64::consts::LN_2
}

/// The copies of each different value.
fn copies(items: &[u32]) -> Vec<u64> {
    let mut sorted = items.to_vec();
    sorted.sort_unstable();
    sorted.chunk_by(|a, b| a == b).map(|equal| equal.len() as u64).collect()
}

/// The subsets of `from` items with these sizes.
pub fn subsets(from: u32, (least, most): (u32, u32)) -> Result<BigUint> {
    check_cells("items", from.into())?;
    ways::count(&vec![1; from as usize], least.into(), most.min(from).into(), &|| false)
}

/// The orders of `choose` of `from` different items.
pub fn arrangements(from: u32, choose: u32) -> Result<BigUint> {
    let Some(rest) = from.checked_sub(choose) else { return Ok(BigUint::ZERO) };
    check_bits(factorial_bits(from.into()) - factorial_bits(rest.into()))?;
    Ok((rest..from).map(|item| BigUint::from(item) + 1u32).product())
}

/// The same round a ring.
pub fn cycles(from: u32, choose: u32) -> Result<BigUint> {
    Ok(arrangements(from, choose)? / choose.max(1))
}

/// The different orders of `choose` of these items, some of which may be equal.
pub fn words(items: &[u32], choose: u32) -> Result<BigUint> {
    let copies = copies(items);
    let choose = choose as usize;
    if choose > items.len() {
        return Ok(BigUint::ZERO);
    }
    let bits = choose as f64 * (copies.len() as f64 + 1.0).log2();
    check_work(items.len() as f64 * choose as f64 * (8.0 + bits / 512.0), bits)?;
    Ok(convolved(copies.into_iter().map(|copies| copies as usize), choose))
}

/// The words of length `choose` with at most so many copies of each letter. Each letter in turn takes
/// some of the positions.
pub(super) fn convolved(copies: impl Iterator<Item = usize>, choose: usize) -> BigUint {
    let mut ways = vec![BigUint::ZERO; choose + 1];
    ways[0] = BigUint::one();
    for copies in copies {
        for len in (1..=choose).rev() {
            let mut positions = BigUint::one();
            for own in 1..=copies.min(len) {
                positions = positions * (len + 1 - own) / own;
                let more = &ways[len - own] * &positions;
                ways[len] += more;
            }
        }
    }
    ways.swap_remove(choose)
}

/// The orders of `from` different items that leave none in its place: D(n) = n D(n − 1) ± 1.
pub fn derangements(from: u32) -> Result<BigUint> {
    check_bits(factorial_bits(from.into()))?;
    let next = |count: BigUint, n: u32| {
        if n.is_multiple_of(2) { count * n + 1u32 } else { count * n - 1u32 }
    };
    Ok((1..=from).fold(BigUint::one(), next))
}

/// The same for a list with equal items.
pub fn list_derangements(items: &[u32]) -> Result<BigUint> {
    let (n, bits) = (items.len() as f64, factorial_bits(items.len() as u64));
    check_work(n * n * (1.0 + bits / 4096.0), bits)?;
    Ok(avoiding(copies(items).into_iter().map(|copies| [copies, copies]), items.len()))
}

/// The ways to fill `len` positions with values, each of which has some copies and some positions that it
/// may not take. It is inclusion and exclusion over the rook polynomial of the forbidden squares.
pub(super) fn avoiding(values: impl Iterator<Item = [u64; 2]>, len: usize) -> BigUint {
    let factorial = |n: u64| (1..=n).map(BigInt::from).product::<BigInt>();
    let mut rooks = vec![BigInt::one()];
    let mut orders = BigInt::one();
    for [copies, positions] in values {
        let before = rooks.clone();
        let mut own = BigInt::one();
        rooks.resize(before.len() + copies.min(positions) as usize, BigInt::ZERO);
        for k in 1..=copies.min(positions) {
            own = -own * (copies + 1 - k) * (positions + 1 - k) / k;
            for (sum, other) in rooks[k as usize..].iter_mut().zip(&before) {
                *sum += &own * other;
            }
        }
        orders *= factorial(copies);
    }
    // This is Σ rooks[k] × (len − k)!, by Horner's rule.
    let sum =
        rooks.iter().enumerate().fold(BigInt::ZERO, |sum, (k, rooks)| sum * (len + 1 - k) + rooks);
    (sum * factorial((len + 1 - rooks.len()) as u64) / orders).into_parts().1
}

/// The ways to deal items into unlabelled groups of these sizes.
pub fn groups(sizes: &[u32]) -> Result<BigUint> {
    ensure!(!sizes.contains(&0), Invalid, "a group must have at least one item");
    let labelled = multinomial(sizes.iter().map(|&size| size.into()))?;
    let orders: BigUint = copies(sizes).into_iter().flat_map(|equal| 1..=equal).product();
    Ok(labelled / orders)
}

/// The ordered trees whose internal nodes have these degrees, by the cycle lemma.
pub fn degree_trees(degrees: &[u32]) -> Result<BigUint> {
    ensure!(!degrees.contains(&0), Invalid, "an internal node cannot have degree 0");
    let nodes = sum(degrees) + 1;
    let leaves = nodes - degrees.len() as u64;
    Ok(multinomial(copies(degrees).into_iter().chain([leaves]))? / nodes)
}

/// The binary trees with so many labelled leaves: 3 × 5 × 7 × ….
pub fn phylogenies(leaves: u32, is_rooted: bool) -> Result<BigUint> {
    let added = u64::from(leaves.saturating_sub(if is_rooted { 2 } else { 3 }));
    check_bits(factorial_bits(added) + added as f64)?;
    Ok((0..added).map(|index| BigUint::from(3 + 2 * index)).product())
}

/// Necklaces by Burnside's lemma, or Lyndon words by Möbius inversion.
pub fn necklaces(length: u32, colors: u32, are_lyndon: bool) -> Result<BigUint> {
    check_bits(f64::from(length) * f64::from(colors.max(1)).log2())?;
    if length == 0 {
        return Ok((!are_lyndon).into());
    }
    let small = (1..=length.isqrt()).filter(|&divisor| length.is_multiple_of(divisor));
    let divisors = std::collections::BTreeSet::from_iter(small.flat_map(|d| [d, length / d]));
    // Euler's φ adds up to d over the divisors of d, and Möbius's μ to 0 unless d is 1.
    let mut weights = Vec::<(u32, i64)>::new();
    for d in divisors {
        let whole = if are_lyndon { i64::from(d == 1) } else { i64::from(d) };
        let proper = weights.iter().filter(|(other, _)| d.is_multiple_of(*other));
        weights.push((d, whole - proper.map(|(_, weight)| weight).sum::<i64>()));
    }
    let fixed =
        weights.into_iter().map(|(d, weight)| BigInt::from(colors).pow(length / d) * weight);
    Ok((fixed.sum::<BigInt>() / length).into_parts().1)
}

/// The partitions of `total` into so many `parts`, each of one of these `sizes`.
///
/// Taking the least size from each of k parts, and k − 1, …, 1, 0 more if they must differ, leaves any
/// partition that fits a box. A Gaussian binomial counts those, and each follows from the one for k − 1.
pub fn partitions(
    total: u32,
    parts: (u32, u32),
    sizes: (u32, u32),
    are_distinct: bool,
) -> Result<BigUint> {
    let total = u64::from(total);
    let (least, most) = (u64::from(sizes.0.max(1)), u64::from(sizes.1).min(total));
    let has_any_parts = u64::from(parts.0) <= total.min(1) && u64::from(parts.1) >= total;
    if !are_distinct && has_any_parts && (least, most) == (1, total) {
        return all_partitions(total as usize);
    }
    let choices = (most + 1).saturating_sub(least);
    let taken = |k: u64| k * least + u64::from(are_distinct) * k * k.saturating_sub(1) / 2;
    check_cells("as a total", total)?;
    let fits = |&k: &u64| taken(k) <= total && choices >= if are_distinct { k } else { 1 };
    let most_parts = (1..=parts.1.into()).take_while(fits).count() as u64;
    let bits = (3.8 * (total as f64).sqrt()).min(most_parts as f64 * (total as f64 + 1.0).log2());
    check_work((total * most_parts) as f64, bits)?;

    let mut count = BigInt::from(total == 0 && parts.0 == 0);
    let mut gaussian = vec![BigInt::ZERO; total as usize + 1];
    gaussian[0] = BigInt::one();
    for k in 1..=most_parts {
        let rest = (total - taken(k)) as usize;
        // The next one is this one times (1 − q^by) / (1 − q^k).
        let by = if are_distinct { choices + 1 - k } else { choices + k - 1 } as usize;
        for power in (by..=rest).rev() {
            let (lower, upper) = gaussian.split_at_mut(power);
            upper[0] -= &lower[power - by];
        }
        for power in k as usize..=rest {
            let (lower, upper) = gaussian.split_at_mut(power);
            upper[0] += &lower[power - k as usize];
        }
        if k >= parts.0.into() {
            count += &gaussian[rest];
        }
    }
    Ok(count.into_parts().1)
}

/// By Euler's pentagonal number theorem.
fn all_partitions(total: usize) -> Result<BigUint> {
    let root = (total as f64).sqrt();
    check_work(total as f64 * root, 3.8 * root)?;
    let mut counts = vec![BigUint::one()];
    for n in 1..=total {
        let mut sums = [BigUint::ZERO, BigUint::ZERO];
        let pentagonal = (1..).flat_map(|k: usize| [3 * k - 1, 3 * k + 1].map(|f| (k, k * f / 2)));
        for (k, gap) in pentagonal.take_while(|&(_, gap)| gap <= n) {
            sums[k % 2] += &counts[n - gap];
        }
        let [subtracted, added] = sums;
        counts.push(added - subtracted);
    }
    Ok(counts.swap_remove(total))
}

/// The partitions of `from` items into so many `blocks`, each of one of these `sizes`.
///
/// The last item joins one of k blocks, unless that is full, or it founds a block of the least size:
/// S(n + 1, k) = k S(n, k) − C(n, most) S(n − most, k − 1) + C(n, least − 1) S(n + 1 − least, k − 1).
pub fn set_partitions(from: u32, blocks: (u32, u32), sizes: (u32, u32)) -> Result<BigUint> {
    let from = from as usize;
    let (least, most) = (sizes.0.max(1) as usize, sizes.1 as usize);
    let most_blocks = if least <= most { (blocks.1 as usize).min(from / least) } else { 0 };
    let bits = from as f64 * (most_blocks as f64).max(2.0).log2();
    let products = 1.0 + (least - 1 + if most < from { most } else { 0 }) as f64 / 4.0;
    check_work((from * most_blocks) as f64 * products / 4.0, bits)?;
    check_work(from as f64 * 200.0, bits)?;

    let choosing = |k: usize| {
        let mut column = vec![BigUint::ZERO; from];
        for n in k..from {
            column[n] = if n == k { BigUint::one() } else { &column[n - 1] * n / (n - k) };
        }
        column
    };
    let (founding, filling) = (choosing(least - 1), choosing(most));
    let mut count = BigUint::from(from == 0 && blocks.0 == 0);
    let mut fewer = Vec::from_iter((0..=from).map(|n| BigUint::from(n == 0)));
    for k in 1..=most_blocks {
        let mut ways = vec![BigUint::ZERO; from + 1];
        for n in k * least - 1..from {
            ways[n + 1] = &ways[n] * k + &founding[n] * &fewer[n + 1 - least];
            if n >= most {
                ways[n + 1] -= &filling[n] * &fewer[n - most];
            }
        }
        if k >= blocks.0 as usize {
            count += &ways[from];
        }
        fewer = ways;
    }
    Ok(count)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Family;
    use crate::family::*;
    use itertools::{Itertools, iproduct};

    /// The objects that a family lists, which shares no formula with its count.
    fn listed(family: Result<impl Family>) -> Result<BigUint> {
        family.map(|family| family.iter().count().into())
    }

    #[test]
    fn each_count_is_the_number_of_objects() {
        let ranges = [(0, 99), (1, 99), (0, 0), (2, 2), (2, 4), (3, 99), (0, 3), (3, 2)];
        for (n, (a, b), (least, most)) in iproduct!(0..10, ranges, ranges) {
            let blocks = BoundedBlocks::new(n, a..=b, least..=most);
            assert_eq!(set_partitions(n, (a, b), (least, most)), listed(blocks));
            for are_distinct in [false, true] {
                let make = if are_distinct { Partitions::distinct } else { Partitions::new };
                let family = make(2 * n, a..=b, most).and_then(|all| all.with_min_part(least));
                assert_eq!(partitions(2 * n, (a, b), (least, most), are_distinct), listed(family));
            }
            assert_eq!(subsets(n, (a, b)), listed(Subsets::new(n, a..=b)));
        }
        for (n, k) in iproduct!(0..8, 0..5) {
            let items = (0..n).map(|item| item % (k + 1)).collect_vec();
            assert_eq!(words(&items, k), listed(LexPermutations::choosing(&items, k)));
            assert_eq!(list_derangements(&items), listed(MultisetDerangements::new(&items)));
            assert_eq!(derangements(n), listed(Derangements::new(n)));
            assert_eq!(cycles(n, k), listed(Cycles::new(n, k)));
            assert_eq!(necklaces(n, k, false), listed(Necklaces::new(n, k)));
            assert_eq!(necklaces(n, k, true), listed(Necklaces::lyndon(n, k)));
            assert_eq!(phylogenies(n + 1, true), listed(Phylogenies::rooted(n + 1)));
            assert_eq!(phylogenies(n + 1, false), listed(Phylogenies::unrooted(n + 1)));
        }
    }
}
