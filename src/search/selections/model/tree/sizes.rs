//! Quick estimates of the sizes of subtrees, for dealing shards and showing progress.
//!
//! An exact count can take seconds. The estimate is the least of three upper bounds, in logarithms:
//! every vector within the caps; every way to choose from the units as if they were all distinct,
//! which is exact when the caps are 1; and every way to share them out with no caps at all.
//!
//! Saved shards depend on these numbers, bit for bit. `libm` gives the same on every machine.

use super::shape::{Tree, first_pick, key};
use crate::engine::span::{END, Span};
use std::f64::consts::LN_2;

/// The most sizes of selection that an estimate adds up.
const MOST_TERMS: u64 = 32;

pub(crate) struct Sizes {
    /// By item: the logarithm of the number of vectors from it on.
    vectors: Vec<f64>,
    /// A group counts as one item. This is by item: the logarithm of the choices within the groups
    /// from it on, and the number of items that they stand for beyond their own.
    choices: Vec<(f64, usize)>,
}

fn ln_binomial(n: u64, k: u64) -> f64 {
    let ln_factorial = |n: u64| libm::lgamma(n as f64 + 1.0);
    ln_factorial(n) - ln_factorial(k) - ln_factorial(n - k)
}

impl Sizes {
    pub fn new(tree: &Tree) -> Self {
        let mut vectors = vec![0.0; tree.items() + 1];
        let mut choices = vec![(0.0, 0); tree.items() + 1];
        for (item, &cap) in tree.caps.iter().enumerate().rev() {
            let after = tree.after(item);
            let (ln, extra) = choices[tree.after(item)];
            vectors[item] =
                vectors[after] + if cap == 1 { LN_2 } else { libm::log(f64::from(cap) + 1.0) };
            choices[item] = (ln + libm::log((after - item) as f64), extra + after - item - 1);
        }
        Self { vectors, choices }
    }

    /// About the natural logarithm of the number of selections under a node's children from `item` on.
    pub fn ln(&self, tree: &Tree, level: u64, item: usize) -> f64 {
        let share =
            tree.sizes(level).1.min(tree.capacity[item]) as f64 / tree.capacity[item].max(1) as f64;
        self.ln_by_groups(tree, level, item) + share * self.choices[item].0
    }

    fn ln_by_groups(&self, tree: &Tree, level: u64, item: usize) -> f64 {
        let capacity = tree.capacity[item];
        let kinds = (tree.items() - item - self.choices[item].1) as u64;
        let (least, most) = (tree.sizes(level).0, tree.sizes(level).1.min(capacity));
        if least > most {
            return f64::NEG_INFINITY;
        }
        if most - least == capacity {
            return self.vectors[item];
        }
        let of_size = |units: u64| {
            let fewer = units.min(capacity - units);
            ln_binomial(capacity, fewer).min(ln_binomial(fewer + kinds - 1, fewer))
        };
        // The sizes nearest to half of the capacity have the most selections.
        let mode = (capacity / 2).clamp(least, most);
        let near =
            mode.saturating_sub(MOST_TERMS / 2).max(least)..=(mode + MOST_TERMS / 2).min(most);
        let peak = of_size(mode);
        let sum: f64 = near.map(|units| libm::exp(of_size(units) - peak)).sum();
        (peak + libm::log(sum)).min(self.vectors[item])
    }

    /// About the share of the space that is in these spans.
    pub fn share(&self, tree: &Tree, spans: &[Span]) -> f64 {
        let shares = spans
            .iter()
            .map(|span| self.share_from(tree, &span.from) - self.share_from(tree, &span.to));
        shares.sum::<f64>().clamp(0.0, 1.0)
    }

    /// The share at or after a place. Each node's share is divided among its children, so the parts
    /// add up whatever the errors of the estimates.
    fn share_from(&self, tree: &Tree, path: &[u64]) -> f64 {
        let mut later = 0.0;
        let mut node = 1.0;
        let mut level = tree.top;
        let mut next = 0;
        for (depth, &step) in path.iter().enumerate() {
            let whole = self.ln(tree, level, next);
            let from_item =
                |item: usize| (self.ln(tree, level, item.min(tree.items())) - whole).exp().min(1.0);
            // The children that pick one item count alike.
            let from = |step: u64| match first_pick(step.max(key(next, u32::MAX))) {
                _ if step == END => 0.0,
                (item, _) if item >= tree.items() => from_item(item),
                (item, units) => {
                    let (fewest, greatest) = tree.units(item, level);
                    let children = |most: u64| (most + 1).saturating_sub(fewest) as f64;
                    let part = children(greatest.min(units.into())) / children(greatest).max(1.0);
                    from_item(item + 1) + part * (from_item(item) - from_item(item + 1))
                }
            };
            let (item, units) = first_pick(step);
            if depth + 1 == path.len() || item >= tree.items() || node < 1e-7 {
                return later + node * from(step);
            }
            later += node * from(step + 1);
            node *= from(step) - from(step + 1);
            level = level.saturating_sub(units.into());
            next = tree.after(item);
        }
        1.0
    }
}
