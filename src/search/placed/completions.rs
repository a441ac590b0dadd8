//! The number of objects under a node.

use super::space::{Position, Space};
use crate::family::counting::binomial;
use crate::search::model::Layout;
use num_bigint::BigUint;
use num_traits::{One, Zero};
use std::collections::BTreeMap;

fn factorial(n: usize) -> BigUint {
    (1..=n).map(BigUint::from).product()
}

/// Σ over k in `lengths` of n! / (n − k)!.
fn arrangements(n: usize, (least, most): (usize, usize)) -> BigUint {
    let (mut sum, mut ways) = (BigUint::zero(), BigUint::one());
    for k in 0..=most.min(n) {
        if k >= least {
            sum += &ways;
        }
        ways *= n - k;
    }
    sum
}

/// Σ over k in `sizes` of C(n, k) × `weight` for k, where `factor(k)` is that weight over the one before.
fn subsets(n: usize, (least, most): (usize, usize), factor: impl Fn(usize) -> usize) -> BigUint {
    let (mut sum, mut ways) = (BigUint::zero(), BigUint::one());
    for k in 0..=most.min(n) {
        if k >= least {
            sum += &ways;
        }
        ways = ways * (n - k) * factor(k + 1) / (k + 1);
    }
    sum
}

/// The ways for `left` rows to bring the `open` groups, and new ones, to the `sizes` that remain.
fn fillings(open: &[u32], sizes: &mut BTreeMap<usize, usize>, left: usize) -> BigUint {
    let Some((&has, others)) = open.split_first() else {
        let orders = sizes
            .iter()
            .map(|(&size, &groups)| factorial(size).pow(groups as u32) * factorial(groups));
        return factorial(left) / orders.product::<BigUint>();
    };
    let fitting =
        Vec::from_iter(sizes.range(has as usize..).filter(|each| *each.1 > 0).map(|each| *each.0));
    let mut sum = BigUint::zero();
    for (size, more) in
        fitting.into_iter().map(|size| (size, size - has as usize)).filter(|each| each.1 <= left)
    {
        sizes.entry(size).and_modify(|groups| *groups -= 1);
        sum += binomial(left as u64, more as u64) * fillings(others, sizes, left - more);
        sizes.entry(size).and_modify(|groups| *groups += 1);
    }
    sum
}

impl Space {
    pub fn count(&self) -> BigUint {
        let fits = self.sizes.0 <= self.sizes.1 && self.fewest_groups <= self.places;
        if fits { self.completions(&self.root()) } else { BigUint::zero() }
    }

    /// It depends on the node's [shape](Self::shape) alone, unless that is a leaf.
    pub fn completions(&self, at: &Position) -> BigUint {
        let left = self.rows - at.depth();
        let more = (self.sizes.0.saturating_sub(at.placed), self.sizes.1 - at.placed);
        match (self.layout, at.path.first()) {
            _ if self.is_leaf(at) => BigUint::one(),
            (Layout::Cycle, None) => subsets(left, more, |k| k.max(2) - 1),
            (Layout::Cycle, Some(&first)) => arrangements(left - first as usize, more),
            (Layout::Into, _) => subsets(left, more, |_| self.places),
            (Layout::Split, _) if self.group_sizes.is_empty() => {
                // By the groups that are open: the ways to get there.
                let mut ways = vec![BigUint::zero(); self.places + 1];
                ways[at.opened] = BigUint::one();
                for _ in 0..left {
                    for groups in (0..=self.places).rev() {
                        let opening = groups
                            .checked_sub(1)
                            .map_or(BigUint::zero(), |fewer| ways[fewer].clone());
                        ways[groups] = &ways[groups] * groups + opening;
                    }
                }
                ways[self.fewest_groups..].iter().sum()
            }
            (Layout::Split, _) => {
                let mut sizes = BTreeMap::new();
                self.group_sizes.iter().for_each(|&size| *sizes.entry(size).or_default() += 1);
                fillings(&at.uses[..at.opened], &mut sizes, left)
            }
            _ => arrangements(left, more),
        }
    }

    /// About the share of the objects that come before this place.
    pub fn share_before(&self, place: &[u64]) -> f64 {
        let (mut at, mut before, mut width) = (self.root(), 0.0, 1.0);
        for &key in place.iter().take(64) {
            let choices = (0..=self.nothing())
                .filter(|&choice| !self.is_leaf(&at) && self.allows(&at, choice));
            let choices = Vec::from_iter(choices.map(|choice| choice as u64));
            if choices.is_empty() {
                return before + if key > 0 { width } else { 0.0 };
            }
            width /= choices.len() as f64;
            before += width * choices.partition_point(|&choice| choice < key) as f64;
            if !choices.contains(&key) {
                break;
            }
            at.push(key as usize);
        }
        before
    }
}
