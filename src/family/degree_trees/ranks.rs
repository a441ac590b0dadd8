//! Ranks of trees with specified degrees, which the paper does not give: first the trees of the
//! earlier d sequences, then the earlier c sequences of this one.

use super::bounds::bounds;
use crate::family::counting::binomial;
use crate::family::permutations::{Blocks, Copies};
use crate::family::{Family, Permutations, sum};
use num_bigint::BigUint;

/// Counts the trees whose d sequence starts with a given prefix.
///
/// Writing a tree in preorder leaves some child slots open. By Raney's formula, s open slots take
/// the remaining m internal nodes, of total degree D, in s/(s + D) × C(s + D, m) ways for each
/// order of those nodes, on average over the orders.
pub(super) struct Forests {
    /// By s: the ways to write the prefix, and leaves after it, so that s slots are open.
    layouts: Vec<BigUint>,
    /// The remaining internal nodes: their orders, their number and their total degree.
    orders: BigUint,
    nodes: u64,
    degree: u64,
}

impl Forests {
    pub fn new(sequences: &Permutations) -> Self {
        let degrees = sequences.sorted();
        let layouts = vec![BigUint::ZERO, BigUint::from(1u32)];
        Self {
            layouts,
            orders: sequences.count(),
            nodes: degrees.len() as u64,
            degree: sum(degrees),
        }
    }
}

impl Blocks for Forests {
    fn size(&self, rest: &[Copies], index: usize) -> BigUint {
        let (next, copies) = (u64::from(rest[index].0), rest[index].1);
        let (nodes, orders) = (self.nodes - 1, &self.orders * copies / self.nodes);
        // The next node fills one of s slots and opens its own.
        let (mut open, mut cells) = (next, self.degree);
        let (mut arrangements, mut trees) = (orders * binomial(cells, nodes), BigUint::ZERO);
        for layouts in &self.layouts[1..] {
            trees += &arrangements * open / cells * layouts;
            (open, cells) = (open + 1, cells + 1);
            arrangements = arrangements * cells / (cells - nodes);
        }
        trees
    }

    fn place(&mut self, rest: &[Copies], index: usize) {
        let (degree, copies) = rest[index];
        self.orders = &self.orders * copies / self.nodes;
        (self.nodes, self.degree) = (self.nodes - 1, self.degree - u64::from(degree));
        // The node changes s by its degree less one, and leaves may then close any slots.
        self.layouts.splice(..1, vec![BigUint::ZERO; degree as usize]);
        for open in (2..self.layouts.len()).rev() {
            let (fewer, more) = self.layouts.split_at_mut(open);
            fewer[open - 1] += &more[0];
        }
    }
}

/// Counts the c sequences of one d sequence, a chain at a time from the left.
pub(super) struct Chains {
    bounds: Vec<u32>,
    /// By s: the ways to fill the chains not yet passed with at most s nodes.
    ways: Vec<BigUint>,
}

impl Chains {
    pub fn new(d: &[u32]) -> Self {
        let bounds: Vec<u32> = bounds(d).collect();
        let mut ways = vec![BigUint::from(1u32)];
        for &bound in bounds.iter().rev() {
            ways.resize(bound as usize + 1, ways[ways.len() - 1].clone());
            for slack in 1..ways.len() {
                let (less, more) = ways.split_at_mut(slack);
                more[0] += &less[slack - 1];
            }
        }
        Self { bounds, ways }
    }

    /// Gives each chain the first length that `take` accepts, given the chain, the length and the
    /// number of sequences that go on from there.
    fn descend(mut self, mut take: impl FnMut(usize, u32, &BigUint) -> bool) -> Vec<u32> {
        let mut slack = u32::MAX;
        let mut fill = |(chain, &bound): (usize, &u32)| {
            slack = slack.min(bound);
            // Differences undo the running sums that took this chain in.
            for s in (1..=slack as usize).rev() {
                let (less, more) = self.ways.split_at_mut(s);
                more[0] -= &less[s - 1];
            }
            let accepted =
                |&length: &u32| take(chain, length, &self.ways[(slack - length) as usize]);
            let length = (0..slack).find(accepted).unwrap_or(slack);
            slack -= length;
            length
        };
        self.bounds.iter().enumerate().map(&mut fill).collect()
    }

    pub fn rank(self, c: &[u32]) -> BigUint {
        let mut rank = BigUint::ZERO;
        self.descend(|chain, length, sequences| {
            if length != c[chain] {
                rank += sequences;
            }
            length == c[chain]
        });
        rank
    }

    pub fn unrank(self, mut rank: BigUint) -> Vec<u32> {
        self.descend(|_, _, sequences| {
            let inside = rank < *sequences;
            if !inside {
                rank -= sequences;
            }
            inside
        })
    }
}
