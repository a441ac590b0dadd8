//! Ordered trees with specified degrees, after Korsh and LaFollette.
//!
//! A tree with m internal nodes is two sequences. d has their degrees in preorder. A *chain* is a
//! path of internal nodes that follows first children. c has the length of the chain that starts
//! at each child but the first, for each node but the last, and then a 0.
//!
//! The d sequences come in the order of [`Permutations`], and the c sequences of each in
//! lexicographic order. The chains of a node and of all later nodes can hold only the nodes after
//! it, and any c that respects these *bounds* is a tree.

mod bounds;
mod cursor;
mod ranks;

pub use cursor::DegreeTreesCursor;

use super::{
    Family, OrderedTree, Permutations, Tree, check_length, check_rank, first_in, runs, sum,
};
use crate::error::{Result, ensure};
use bounds::bounds;
use num_bigint::BigUint;
use ranks::{Chains, Forests};

/// The most internal nodes, and the most nodes in all. Ranking keeps tables of big numbers that
/// grow with both.
const MAX_INTERNAL: usize = 1000;
const MAX_NODES: u64 = 10_000;

/// The ordered trees whose internal nodes have the given degrees, counted by Raney's formula. An
/// object is Korsh and LaFollette's d sequence followed by their c sequence, whose length varies
/// with the last degree. A step takes constant time; its [`Edits`](super::Edits) treat the cells
/// past the end as zeros.
///
/// ```
/// use enumerant::{Family, family::DegreeTrees};
///
/// let space = DegreeTrees::new(&[1, 2])?;
/// let all: Vec<_> = space.iter().collect();
/// assert_eq!(all, [vec![1, 2, 0], vec![2, 1, 0, 0], vec![2, 1, 1, 0]]);
/// assert_eq!(space.to_tree(&all[2])?.to_newick(), "(,());");
/// # Ok::<(), enumerant::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct DegreeTrees {
    sequences: Permutations,
    count: BigUint,
}

impl DegreeTrees {
    /// The space, given the degrees of the internal nodes in any order.
    pub fn new(degrees: &[u32]) -> Result<Self> {
        let (internal, nodes) = (degrees.len(), sum(degrees) + 1);
        ensure!(
            internal <= MAX_INTERNAL && nodes <= MAX_NODES,
            TooLarge,
            "a tree of {nodes} nodes, {internal} of them internal, is past the limit of \
             {MAX_NODES} nodes, {MAX_INTERNAL} internal"
        );
        Ok(Self {
            sequences: Permutations::new(degrees)?,
            count: super::counts::degree_trees(degrees)?,
        })
    }

    /// In increasing order.
    pub(crate) fn degrees(&self) -> &[u32] {
        self.sequences.sorted()
    }

    fn internal(&self) -> usize {
        self.degrees().len()
    }

    /// Checks `object`, and returns its d and its c without the final 0.
    fn split<'a>(&self, object: &'a [u32]) -> Result<(&'a [u32], &'a [u32])> {
        let (d, c) = object.split_at(self.internal().min(object.len()));
        self.sequences.check(d).map_err(|error| error.at("the d sequence"))?;
        check_length(c, bounds(d).count() + 1).map_err(|error| error.at("the c sequence"))?;
        let mut slack = u32::MAX;
        for (chain, (&length, bound)) in c.iter().zip(bounds(d).chain([0])).enumerate() {
            slack = slack.min(bound);
            ensure!(length <= slack, NotAMember, "chain {chain} has {length} nodes; {slack} fit");
            slack -= length;
        }
        Ok((d, &c[..c.len() - 1]))
    }

    /// The tree that `object` encodes.
    pub fn to_tree(&self, object: &[u32]) -> Result<OrderedTree> {
        let (d, c) = self.split(object)?;
        let mut preorder = Vec::with_capacity(sum(d) as usize + 1);
        // The chain that starts at each node still to be written, the next one on top.
        let mut pending = vec![d.len() as u32 - sum(c) as u32];
        let (mut node, mut chain) = (0, 0);
        while let Some(length) = pending.pop() {
            if length == 0 {
                preorder.push(0);
                continue;
            }
            let others = chain..chain + d[node] as usize - 1;
            preorder.push(d[node]);
            (node, chain) = (node + 1, others.end);
            pending.extend(others.rev().map(|chain| c.get(chain).copied().unwrap_or(0)));
            pending.push(length - 1);
        }
        OrderedTree::build(preorder)
    }

    /// The object that encodes `tree`.
    pub fn to_object(&self, tree: &OrderedTree) -> Result<Vec<u32>> {
        let degrees = tree.preorder();
        let internal: Vec<usize> = (0..degrees.len()).filter(|&node| degrees[node] > 0).collect();
        let mut object: Vec<u32> = internal.iter().map(|&node| degrees[node]).collect();
        self.sequences.check(&object).map_err(|error| error.at("the internal nodes' degrees"))?;
        let chain = |start: usize| degrees[start..].iter().take_while(|&&d| d > 0).count() as u32;
        for &node in &internal[..internal.len().saturating_sub(1)] {
            object.extend(tree.children(node).skip(1).map(chain));
        }
        object.push(0);
        Ok(object)
    }
}

impl Family for DegreeTrees {
    type Change = super::Edits;
    type Cursor<'a> = DegreeTreesCursor;

    fn count(&self) -> BigUint {
        self.count.clone()
    }

    fn rank(&self, object: &[u32]) -> Result<BigUint> {
        let (d, c) = self.split(object)?;
        let before = self.sequences.objects_before(&mut Forests::new(&self.sequences), d);
        Ok(before + Chains::new(d).rank(c))
    }

    fn cursor_at(&self, rank: &BigUint) -> Result<DegreeTreesCursor> {
        check_rank(rank, &self.count)?;
        let mut rank = rank.clone();
        let d = self.sequences.locate(&mut Forests::new(&self.sequences), &mut rank);
        let c = if rank == BigUint::ZERO { Vec::new() } else { Chains::new(&d).unrank(rank) };
        Ok(DegreeTreesCursor::new(d, &c))
    }

    fn seek(&self, cursor: &mut DegreeTreesCursor, rank: &BigUint) -> Result<()> {
        self.cursor_at(rank).map(|fresh| runs::seek(cursor, fresh))
    }
}

impl Tree for DegreeTrees {
    fn next_child(&self, prefix: &[u32], from: u32) -> Option<u32> {
        let Some((d, c)) = prefix.split_at_checked(self.internal()) else {
            return self.sequences.next_child(prefix, from);
        };
        let mut bounds = bounds(d).chain([0]);
        let slack = c.iter().zip(&mut bounds).fold(u32::MAX, |slack, (c, b)| slack.min(b) - c);
        first_in(0..=slack.min(bounds.next()?).into(), from)
    }

    fn is_object(&self, prefix: &[u32]) -> bool {
        prefix.split_at_checked(self.internal()).is_some_and(|(d, c)| c.len() > bounds(d).count())
    }
}

/// Where a prefix of a degree tree stands.
#[derive(Clone, Copy)]
pub struct Stem {
    unplaced: u64,
    /// The nodes whose chains have begun, and the chains that the last of them has left.
    chains: (u32, u32),
    /// The most nodes that the later chains may hold.
    slack: u32,
    is_whole: bool,
}

impl super::Prefixes for DegreeTrees {
    type Stem = Stem;

    fn empty_stem(&self) -> Stem {
        Stem {
            unplaced: self.sequences.empty_stem(),
            chains: (0, 0),
            slack: u32::MAX,
            is_whole: false,
        }
    }

    /// The d sequence, and then the scratch of its arrangements.
    fn empty_scratch(&self) -> Vec<u64> {
        [vec![0; self.internal()], self.sequences.empty_scratch()].concat()
    }

    #[inline(always)]
    fn extend_stem(
        &self,
        len: usize,
        stem: &Stem,
        scratch: &super::Scratch,
        mut visit: impl FnMut(u32, Stem),
    ) {
        let ((d, unplaced), (mut nodes, mut left)) =
            (scratch.split_at(self.internal()), stem.chains);
        if let Some(next) = d.get(len) {
            return self.sequences.extend_stem(
                len,
                &stem.unplaced,
                unplaced,
                |degree, unplaced| {
                    next.set(degree.into());
                    visit(degree, Stem { unplaced, ..*stem })
                },
            );
        }
        while left == 0 && nodes as usize + 1 < d.len() {
            (nodes, left) = (nodes + 1, d[nodes as usize].get() as u32 - 1);
        }
        // The last number is always 0.
        let (is_whole, chains) = (left == 0, (nodes, left.saturating_sub(1)));
        let most = if is_whole { 0 } else { stem.slack.min(d.len() as u32 - nodes) };
        for own in 0..most + u32::from(!stem.is_whole) {
            visit(own, Stem { chains, slack: most - own, is_whole, ..*stem });
        }
    }

    #[inline(always)]
    fn classify_stem(&self, _: usize, stem: &Stem) -> (bool, bool) {
        (stem.is_whole, stem.is_whole)
    }
}
