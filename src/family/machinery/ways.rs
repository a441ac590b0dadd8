//! Counts the vectors 0 ≤ x_i ≤ cap_i by their sum.
//!
//! The counts are the coefficients of Π (1 − z^(cap_i + 1)) / (1 − z). A small sum keeps them in a
//! table. A large one keeps only the terms of the numerator, which are few when the caps are few
//! or alike, and pays a binomial per term for each answer.

use super::counting::{binomial, check_bits, checked_binomial};
use crate::error::{Result, ensure};
use num_bigint::{BigInt, BigUint};
use std::collections::BTreeMap;

/// The most word operations that a count may take: a few seconds.
const MAX_WORK: f64 = 4e9;
/// The most bits in a count that is a plain product, as that of all subsets of a million rows is.
const MAX_PRODUCT_BITS: u64 = 1 << 20;
const MAX_TERMS: usize = 1 << 20;

/// Answers "how many vectors add up to at most s" for every s up to a limit.
#[derive(Clone, Debug)]
pub(crate) enum Ways {
    /// The answers themselves.
    Table(Vec<BigUint>),
    /// The numerator by exponent, up to `limit`.
    Terms { numerator: BTreeMap<u64, BigInt>, kinds: u64, limit: u64 },
}

impl Ways {
    /// Prepares for about `queries` answers per kind, in whichever form is cheaper for that.
    pub fn new(caps: &[u32], limit: u64, queries: f64) -> Result<Self> {
        Self::unless(caps, limit, queries, &|| false)
    }

    /// The same, giving up soon after `stop` says so.
    fn unless(caps: &[u32], limit: u64, queries: f64, stop: &dyn Fn() -> bool) -> Result<Self> {
        let mut groups = BTreeMap::<u64, u64>::new();
        for &cap in caps.iter().filter(|&&cap| cap > 0) {
            *groups.entry(u64::from(cap) + 1).or_default() += 1;
        }
        let kinds: u64 = groups.values().sum();
        let (n, sums) = (kinds as f64, limit as f64 + 1.0);
        let factors = n.min(sums);
        let bits: f64 = groups.iter().map(|(&base, &m)| m as f64 * (base as f64).log2()).sum();
        let bits = bits.min(factors * (3.0 * (n + sums) / factors.max(1.0)).log2());
        check_bits(bits)?;
        let terms = groups.iter().map(|(&base, &m)| m.min(limit / base) as f64 + 1.0);
        let terms = terms.product::<f64>().min(sums);
        let words = 8.0 + bits / 64.0;
        let table_work = n * sums * words;
        let terms_work = terms * (factors * words + 100.0) * (4.0 + queries * n);
        let table_fits = sums * words <= 4e6 && table_work <= MAX_WORK;
        if table_fits && table_work <= terms_work {
            return Self::table(caps, limit, stop);
        }
        ensure!(
            terms_work <= MAX_WORK && terms <= MAX_TERMS as f64,
            TooLarge,
            "counting the ways to take {limit} units of {kinds} kinds with these caps is past the \
             limit of work"
        );
        let mut numerator = BTreeMap::from([(0, BigInt::from(1))]);
        for (base, copies) in groups {
            let mut product = BTreeMap::<u64, BigInt>::new();
            for (exponent, mut term) in numerator {
                ensure!(!stop(), Cancelled, "the count was cancelled");
                for j in 0..=copies.min((limit - exponent) / base) {
                    *product.entry(exponent + j * base).or_default() += &term;
                    term = -term * (copies - j) / (j + 1);
                }
            }
            numerator = product;
        }
        Ok(Self::Terms { numerator, kinds, limit })
    }

    fn table(caps: &[u32], limit: u64, stop: &dyn Fn() -> bool) -> Result<Self> {
        let mut table = vec![BigUint::from(1u32); limit as usize + 1];
        for &cap in caps.iter().filter(|&&cap| cap > 0) {
            ensure!(!stop(), Cancelled, "the count was cancelled");
            combine(&mut table, 1, false, |a, b| *a += b);
            combine(&mut table, cap as usize + 1, true, |a, b| *a -= b);
        }
        Ok(Self::Table(table))
    }

    /// Forgets one kind, whose cap must not be 0.
    pub fn remove(&mut self, cap: u32) {
        let base = u64::from(cap) + 1;
        match self {
            Self::Table(table) => {
                combine(table, base as usize, false, |a, b| *a += b);
                combine(table, 1, true, |a, b| *a -= b);
            }
            Self::Terms { numerator, kinds, limit } => {
                let mut quotient = BTreeMap::new();
                while let Some((exponent, term)) = numerator.pop_first() {
                    if term != BigInt::ZERO {
                        if exponent + base <= *limit {
                            *numerator.entry(exponent + base).or_default() += &term;
                        }
                        quotient.insert(exponent, term);
                    }
                }
                (*numerator, *kinds) = (quotient, *kinds - 1);
            }
        }
    }

    /// The number of vectors whose sum is less than `end`, which is at most the limit plus one.
    pub fn below(&self, end: u64) -> BigUint {
        match self {
            _ if end == 0 => BigUint::ZERO,
            Self::Table(table) => table[end as usize - 1].clone(),
            Self::Terms { numerator, kinds, .. } => {
                let term = |(exponent, term): (&u64, &BigInt)| {
                    term * BigInt::from(binomial(end - 1 - exponent + kinds, *kinds))
                };
                numerator.range(..end).map(term).sum::<BigInt>().into_parts().1
            }
        }
    }
}

/// Applies `op` to each entry and the one `gap` before it, upward or downward.
fn combine(table: &mut [BigUint], gap: usize, downward: bool, op: impl Fn(&mut BigUint, &BigUint)) {
    let indices = gap..table.len();
    let mut apply = |i: usize| {
        let (before, rest) = table.split_at_mut(i);
        op(&mut rest[0], &before[i - gap]);
    };
    if downward { indices.rev().for_each(apply) } else { indices.for_each(&mut apply) }
}

/// The number of vectors within `caps` whose sum is between `least` and `most`, inclusive. It
/// gives up soon after `stop` says so.
pub(crate) fn count(
    caps: &[u32],
    least: u64,
    most: u64,
    stop: &dyn Fn() -> bool,
) -> Result<BigUint> {
    let capacity = crate::family::sum(caps);
    let most = most.min(capacity);
    if least > most {
        return Ok(BigUint::ZERO);
    }
    // Counting the units left out gives the same number from smaller sums.
    if capacity - least < most {
        return count(caps, capacity - most, capacity - least, stop);
    }
    if most == capacity {
        let bits: f64 = caps.iter().map(|&cap| (f64::from(cap) + 1.0).log2()).sum();
        ensure!(
            bits <= MAX_PRODUCT_BITS as f64,
            TooLarge,
            "the space has more than 2^{MAX_PRODUCT_BITS} objects, which is the limit"
        );
        // Factors are gathered in machine words to spare passes over the big number.
        let words = caps.chunks(
            64 / (caps.iter().max().map_or(1, |&cap| u64::from(cap) + 1).ilog2() as usize + 1),
        );
        return Ok(words
            .map(|caps| caps.iter().map(|&cap| u64::from(cap) + 1).product::<u64>())
            .product());
    }
    if least == 0 && capacity - most < most {
        return Ok(count(caps, 0, capacity, stop)? - count(caps, 0, capacity - most - 1, stop)?);
    }
    if caps.iter().all(|&cap| cap <= 1) {
        checked_binomial(capacity, most.min(capacity / 2))?;
        let mut term = binomial(capacity, least);
        let mut total = term.clone();
        for size in least..most {
            ensure!(!stop(), Cancelled, "the count was cancelled");
            term = term * (capacity - size) / (size + 1);
            total += &term;
        }
        return Ok(total);
    }
    let ways = Ways::unless(caps, most, 0.0, stop)?;
    Ok(ways.below(most + 1) - ways.below(least))
}

#[cfg(test)]
mod tests {
    use super::*;
    use itertools::Itertools;
    use rand::prelude::*;

    #[test]
    fn both_forms_agree_with_a_listing() {
        let mut rng = StdRng::seed_from_u64(2);
        for _ in 0..300 {
            let caps: Vec<u32> =
                (0..rng.random_range(1..6)).map(|_| rng.random_range(1..5)).collect();
            let listed = |caps: &[u32], least, most| {
                let all = caps.iter().map(|&cap| 0..=u64::from(cap)).multi_cartesian_product();
                BigUint::from(all.filter(|x| (least..=most).contains(&x.iter().sum())).count())
            };
            let (least, most) = (rng.random_range(0..8), rng.random_range(0..20));
            assert_eq!(count(&caps, least, most, &|| false).unwrap(), listed(&caps, least, most));
            let terms = Ways::new(&caps, 1 << 40, 0.0).unwrap();
            assert!(matches!(terms, Ways::Terms { .. }));
            for mut ways in [terms, Ways::table(&caps, most, &|| false).unwrap()] {
                ways.remove(caps[0]);
                assert_eq!(ways.below(most + 1), listed(&caps[1..], 0, most));
            }
        }
    }
}
