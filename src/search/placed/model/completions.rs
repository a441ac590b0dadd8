//! The number of objects under a node.
//!
//! A line of 5 rows that has 2 of them can go on in 3! ways. A count adds these up for each subtree in which
//! every object is a match.

use super::paths::{Paths, Position};
use crate::search::language::Layout;
use num_bigint::BigUint;
use num_traits::{One, Zero};
use std::collections::BTreeMap;

/// The most states of one count of [`fillings`], which keeps it to a few milliseconds.
const MOST_STATES: usize = 20_000;

fn factorial(n: usize) -> BigUint {
    (1..=n).map(BigUint::from).product()
}

/// Σ over k in `lengths` of n! / (n − k)!.
fn arrangements(n: usize, (least, most): (usize, usize)) -> BigUint {
    let mut sum = BigUint::zero();
    let mut ways = BigUint::one();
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
    let mut sum = BigUint::zero();
    let mut ways = BigUint::one();
    for k in 0..=most.min(n) {
        if k >= least {
            sum += &ways;
        }
        ways = ways * (n - k) * factor(k + 1) / (k + 1);
    }
    sum
}

/// The different values in a list, each with its number of copies.
fn classes(values: impl Iterator<Item = usize>) -> BTreeMap<usize, usize> {
    let mut classes = BTreeMap::new();
    for value in values {
        *classes.entry(value).or_default() += 1;
    }
    classes
}

/// The sum, over all ways to give each of `takers` a different member of `pool`, of the product of their
/// `weight`s: the permanent of a matrix with many equal columns. A state is how many members of each
/// class are left. `None` if there are too many states.
fn permanent(
    takers: &[usize],
    pool: &BTreeMap<usize, usize>,
    weight: impl Fn(usize, usize) -> BigUint,
) -> Option<BigUint> {
    let mut layer = BTreeMap::from([(Vec::from_iter(pool.values().copied()), BigUint::one())]);
    let mut states = 0;
    for &taker in takers {
        let weights = Vec::from_iter(pool.keys().map(|&member| weight(taker, member)));
        let mut next = BTreeMap::<_, BigUint>::new();
        for (left, ways) in layer {
            for class in (0..left.len()).filter(|&class| left[class] > 0) {
                let mut after = left.clone();
                after[class] -= 1;
                *next.entry(after).or_default() += &ways * &weights[class] * left[class];
            }
            if states + next.len() > MOST_STATES {
                return None;
            }
        }
        next.retain(|_, ways| !ways.is_zero());
        states += next.len();
        layer = next;
    }
    Some(layer.into_values().sum())
}

/// The ways for `left` rows to bring the `open` groups, and new ones, to these `sizes`.
///
/// Label the final groups for a moment. Each open group becomes one of them, and the rows that are left
/// fill the gaps in left! / Π (size − has)! ways. That is left! / Π size! times a falling factorial for
/// each open group, so the sum over all matchings is a permanent. Last, groups of one size lose their labels.
fn fillings(open: &[u32], sizes: &[usize], left: usize) -> Option<BigUint> {
    let falling = |has: usize, size: usize| match size.checked_sub(has) {
        Some(gap) => (gap + 1..=size).map(BigUint::from).product(),
        None => BigUint::zero(),
    };
    let unopened = sizes.len() - open.len();
    let mut held = Vec::from_iter(open.iter().map(|&has| has as usize));
    held.sort_by(|a, b| b.cmp(a));
    let by_size = classes(sizes.iter().copied());
    let by_held = classes(held.iter().copied().chain(std::iter::repeat_n(0, unopened)));
    // The side with fewer classes has fewer states.
    let matchings = match by_size.len() <= by_held.len() {
        true => permanent(&held, &by_size, falling)?,
        false => permanent(sizes, &by_held, |size, has| falling(has, size))? / factorial(unopened),
    };
    let orders = by_size
        .iter()
        .map(|(&size, &groups)| factorial(size).pow(groups as u32) * factorial(groups));
    Some(matchings * factorial(left) / orders.product::<BigUint>())
}

impl Paths {
    pub fn count(&self) -> BigUint {
        let fits = self.sizes.0 <= self.sizes.1 && self.fewest_groups <= self.places;
        if !fits {
            return BigUint::zero();
        }
        self.completions(&self.root()).expect("with no open group there is one state for each size")
    }

    /// It depends on the node's [shape](Self::shape) alone, unless that is a leaf. `None` if many
    /// unlike groups are open and must reach many unlike sizes, when counting would be a search in itself.
    pub fn completions(&self, at: &Position) -> Option<BigUint> {
        let left = self.rows - at.depth();
        let more = (self.sizes.0.saturating_sub(at.placed), self.sizes.1 - at.placed);
        Some(match (self.layout, at.path.first()) {
            _ if self.is_leaf(at) => BigUint::one(),
            (Layout::Cycle, None) => subsets(left, more, |k| k.max(2) - 1),
            (Layout::Cycle, Some(&first)) => arrangements(left - first as usize, more),
            (Layout::Into, _) => subsets(left, more, |_| self.places),
            (Layout::Split, _) if self.group_sizes.is_empty() => {
                // By the groups that are open: the ways to get there.
                let mut ways = vec![BigUint::zero(); self.places + 1];
                ways[at.opened] = BigUint::one();
                for _ in 0..left {
                    for groups in (at.opened..=self.places).rev() {
                        let (fewer, rest) = ways.split_at_mut(groups);
                        rest[0] *= groups;
                        rest[0] += fewer.last().unwrap_or(&BigUint::ZERO);
                    }
                }
                ways[self.fewest_groups..].iter().sum()
            }
            (Layout::Split, _) => fillings(&at.uses[..at.opened], &self.group_sizes, left)?,
            _ => arrangements(left, more),
        })
    }

    /// About the share of the objects that come before this place.
    pub fn share_before(&self, place: &[u64]) -> f64 {
        let mut at = self.root();
        let mut before = 0.0;
        let mut width = 1.0;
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

#[cfg(test)]
mod tests {
    use super::*;

    fn split(group_sizes: Vec<usize>) -> Paths {
        let rows = group_sizes.iter().sum();
        let groups = group_sizes.len();
        let sizes = (rows, rows);
        Paths {
            layout: Layout::Split,
            rows,
            places: groups,
            sizes,
            fewest_groups: groups,
            group_sizes,
        }
    }

    /// Counts the leaves one by one, and checks every node on the way.
    fn leaves(space: &Paths, at: &mut Position) -> u32 {
        let mut count = u32::from(space.is_leaf(at));
        for choice in 0..space.places {
            if !space.is_leaf(at) && space.allows(at, choice) {
                at.push(choice);
                count += leaves(space, at);
                at.pop();
            }
        }
        assert_eq!(space.completions(at), Some(count.into()), "{:?}", at.path);
        count
    }

    #[test]
    fn every_node_of_a_split_by_sizes_knows_its_leaves() {
        for sizes in [vec![3, 3, 3], vec![4, 3, 2, 1], vec![3, 2, 2, 1, 1], vec![5, 1]] {
            let space = split(sizes);
            assert_eq!(space.count(), leaves(&space, &mut space.root()).into());
        }
    }

    #[test]
    fn many_open_groups_of_many_sizes_are_counted_or_declined() {
        let space = split((1..=40).rev().collect());
        let mut at = space.root();
        for group in 0..30 {
            at.push(group);
        }
        assert!(space.completions(&at).is_some_and(|count| !count.is_zero()));
        for group in 0..30 {
            (0..group / 2).for_each(|_| at.push(group));
        }
        assert_eq!(space.completions(&at), None);
    }
}
