//! t-ary trees in reverse B-order, after Ahrabian and Nowzari-Dalini.
//!
//! A tree's x-sequence has, in preorder, a 1 for each internal node and a 0 for each leaf but the
//! last. Reverse B-order is the decreasing lexicographic order of these sequences.
//!
//! Invariant: `ones[i]` (the paper's z, from 0) is the position of the i-th 1, and is at most t·i.

use super::cells::Cells;
use super::counting::checked_binomial;
use super::each::Each;
use super::runs::{self, Drive, Memo, Sink, Windowed};
use super::work::tick;
use super::{Cursor, Family, OrderedTree, Suffix, Tree, first_in, sum};
use super::{check_cells, check_length, check_rank, check_sum};
use crate::error::{Result, ensure};
use num_bigint::BigUint;

/// The trees with `nodes` internal nodes of `arity` children each, as x-sequences of
/// `arity` × `nodes` bits. They are counted by the Fuss–Catalan numbers (OEIS A000108, A001764).
/// A step takes constant time on average.
///
/// ```
/// use enumerant::{Family, family::TaryTrees};
///
/// let space = TaryTrees::new(3, 2)?;
/// let all: Vec<_> = space.iter().collect();
/// assert_eq!(all, [[1, 1, 0, 0, 0, 0], [1, 0, 1, 0, 0, 0], [1, 0, 0, 1, 0, 0]]);
/// assert_eq!(space.to_tree(&all[1])?.to_newick(), "(,(,,),);");
/// # Ok::<(), enumerant::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct TaryTrees {
    pub(crate) arity: usize,
    pub(crate) nodes: usize,
    count: BigUint,
}

impl TaryTrees {
    /// The space. With no internal node it holds one tree, a single leaf.
    pub fn new(arity: u32, nodes: u32) -> Result<Self> {
        ensure!(arity > 0, Invalid, "the arity must be at least 1");
        let (t, n) = (u64::from(arity), u64::from(nodes));
        check_cells("bits in a tree", t * n)?;
        let count = checked_binomial(t * n + 1, n)? / (t * n + 1);
        Ok(Self { arity: arity as usize, nodes: nodes as usize, count })
    }

    /// The tree that `object` encodes.
    pub fn to_tree(&self, object: &[u32]) -> Result<OrderedTree> {
        self.check(object)?;
        OrderedTree::build(object.iter().map(|&bit| bit * self.arity as u32).chain([0]).collect())
    }

    /// The object that encodes `tree`.
    pub fn to_object(&self, tree: &OrderedTree) -> Result<Vec<u32>> {
        let (degrees, arity) = (tree.preorder(), self.arity);
        for &degree in degrees.iter().filter(|&&degree| degree > 0) {
            ensure!(
                degree as usize == arity,
                NotAMember,
                "a node has {degree} children, not {arity}"
            );
        }
        let object: Vec<u32> = degrees[..degrees.len() - 1].iter().map(|&d| d.min(1)).collect();
        let (found, nodes) = (object.len() / arity, self.nodes);
        ensure!(found == nodes, NotAMember, "the tree has {found} internal nodes, not {nodes}");
        Ok(object)
    }

    fn check(&self, object: &[u32]) -> Result<()> {
        check_length(object, self.arity * self.nodes)?;
        let mut ones = 0;
        for (position, &bit) in object.iter().enumerate() {
            ensure!(bit <= 1, NotAMember, "{bit} is not a bit");
            ensure!(
                position <= self.arity * ones,
                NotAMember,
                "the tree is already complete before position {position}"
            );
            ones += bit as usize;
        }
        check_sum(object, self.nodes as u64)
    }

    /// Follows the bits from the left. `is_one` is told how many of the trees with the bits so far
    /// go on with a 1, which is an entry of the paper's table G. By the cycle lemma, the ways to
    /// finish with r ones in c cells, the last leaf included, number (c − t·r) / c × C(c, r). So
    /// the entries on the path are computed one from another, and no table is stored.
    fn descend(&self, mut is_one: impl FnMut(usize, BigUint) -> bool) {
        let t = self.arity as u64;
        let (mut cells, mut ones) = (t * self.nodes as u64 + 1, self.nodes as u64);
        let (mut binomial, mut position) = (&self.count * cells, 0);
        while ones > 0 {
            let after_one = &binomial * ones / cells;
            cells -= 1;
            if is_one(position, &after_one * (cells - t * (ones - 1)) / cells) {
                (binomial, ones) = (after_one, ones - 1);
            } else {
                binomial -= after_one;
            }
            position += 1;
        }
    }
}

impl Family for TaryTrees {
    type Change = Suffix;
    type Cursor<'a> = TaryTreesCursor;

    fn count(&self) -> BigUint {
        self.count.clone()
    }

    fn rank(&self, object: &[u32]) -> Result<BigUint> {
        self.check(object)?;
        let mut rank = BigUint::ZERO;
        self.descend(|position, with_one| {
            if object[position] == 0 {
                rank += with_one;
            }
            object[position] == 1
        });
        Ok(rank)
    }

    fn cursor_at(&self, rank: &BigUint) -> Result<TaryTreesCursor> {
        check_rank(rank, &self.count)?;
        let (mut rank, mut ones) = (rank.clone(), Vec::with_capacity(self.nodes));
        if rank == BigUint::ZERO {
            ones.extend(0..self.nodes as u32);
        } else {
            self.descend(|position, with_one| {
                let is_one = rank < with_one;
                if is_one {
                    ones.push(position as u32)
                } else {
                    rank -= with_one
                }
                is_one
            });
        }
        let mut bits = vec![0; self.arity * self.nodes + WINDOW];
        ones.iter().for_each(|&position| bits[position as usize] = 1);
        // No 1 ever stands in the last t − 1 cells. A wide tree has too few in a window, and a
        // binary one has so many that its runs would outlast a chunk.
        let (len, used) = (self.arity * self.nodes, if self.arity == 2 { 12 } else { WINDOW });
        let at = (len + 1).saturating_sub(self.arity + used);
        let memo = (at > 0 && self.arity < WIDE).then(Memo::default);
        Ok(TaryTreesCursor { arity: self.arity, bits: Cells::new(bits, at), len, ones, at, memo })
    }

    fn seek(&self, cursor: &mut TaryTreesCursor, rank: &BigUint) -> Result<()> {
        self.cursor_at(rank).map(|fresh| runs::seek(cursor, fresh))
    }
}

impl Tree for TaryTrees {
    fn next_child(&self, prefix: &[u32], from: u32) -> Option<u32> {
        let ones = sum(prefix) as usize;
        let must_be_one = prefix.len() == self.arity * ones;
        first_in(must_be_one.into()..=(ones < self.nodes).into(), from)
    }

    fn is_object(&self, prefix: &[u32]) -> bool {
        prefix.len() == self.arity * self.nodes
    }
}

impl super::Prefixes for TaryTrees {
    /// The 1s so far.
    type Stem = usize;

    fn empty_stem(&self) -> usize {
        0
    }

    #[inline(always)]
    fn extend_stem(
        &self,
        len: usize,
        &ones: &usize,
        _: &super::Scratch,
        mut visit: impl FnMut(u32, usize),
    ) {
        for bit in usize::from(len == self.arity * ones)..1 + usize::from(ones < self.nodes) {
            visit(bit as u32, ones + bit);
        }
    }

    #[inline(always)]
    fn classify_stem(&self, len: usize, _: &usize) -> (bool, bool) {
        (len == self.arity * self.nodes, len == self.arity * self.nodes)
    }
}

/// The cursor of [`TaryTrees`].
#[derive(Clone, Debug)]
pub struct TaryTreesCursor {
    arity: usize,
    /// The `len` bits, then `WINDOW` spare cells.
    bits: Cells,
    len: usize,
    ones: Vec<u32>,
    /// The window's first cell.
    at: usize,
    memo: Option<Memo<WINDOW>>,
}

impl TaryTreesCursor {
    /// The positions of the 1s in the current object: the paper's z-sequence, from 0.
    pub fn positions(&self) -> &[u32] {
        &self.ones
    }
}

impl Cursor for TaryTreesCursor {
    type Change = Suffix;

    #[inline]
    fn object(&self) -> &[u32] {
        &self.bits[..self.len]
    }

    /// Moves the last 1 that has room one place right, and packs the later ones after it.
    #[inline]
    fn advance(&mut self) -> Option<Suffix> {
        let highest = self.arity * self.ones.len().checked_sub(1)?;
        if let Some(last) = self.ones.last_mut().filter(|last| (**last as usize) < highest) {
            let start = std::mem::replace(last, *last + 1) as usize;
            self.bits[start..start + 2].copy_from_slice(&[0, 1]);
            return Some(Suffix { start });
        }
        let mover = (0..self.ones.len()).rfind(|&i| {
            tick();
            (self.ones[i] as usize) < self.arity * i
        })?;
        let start = self.ones[mover] as usize;
        self.ones[mover..].iter().for_each(|&position| self.bits[position as usize] = 0);
        for (one, position) in self.ones[mover..].iter_mut().zip(start + 1..) {
            tick();
            (*one, self.bits[position]) = (position as u32, 1);
        }
        Some(Suffix { start })
    }

    #[inline]
    fn visit(&mut self, limit: u64, visit: impl FnMut(&[u32])) -> u64 {
        self.drive(limit, &mut Each(visit))
    }
}

/// A run starts with the window's 1s packed left, and ends with each as far right as it may go.
const WINDOW: usize = 16;
/// From this arity on, a window holds too few 1s to repay its runs.
const WIDE: usize = 7;

impl Windowed<WINDOW> for TaryTreesCursor {
    fn memo(&mut self) -> &mut Option<Memo<WINDOW>> {
        &mut self.memo
    }

    #[inline]
    fn step(&mut self) -> Option<bool> {
        self.advance().map(|change| change.start < self.at)
    }

    #[inline]
    fn run(&self) -> Option<(usize, u64)> {
        let inside = (self.ones[self.ones.len() - 1] as usize + 1).saturating_sub(self.at);
        (inside > 0).then_some((self.at, inside as u64))
    }

    #[inline]
    fn cells(&mut self) -> &mut [u32] {
        &mut self.bits
    }

    #[inline]
    fn land(&mut self, _: u64) {
        let at = self.at as u32;
        for (i, one) in self.ones.iter_mut().enumerate().rev().take_while(|(_, one)| **one >= at) {
            *one = (self.arity * i) as u32;
        }
    }
}

impl Drive for TaryTreesCursor {
    #[inline]
    fn drive(&mut self, limit: u64, sink: &mut impl Sink) -> u64 {
        if self.arity < WIDE || self.ones.is_empty() || limit == 0 {
            return runs::replay(self, limit, sink);
        }
        // Nearly every step only slides the last 1 along.
        let (last, mut left) = (self.ones.len() - 1, limit);
        loop {
            let (from, bits) = (self.ones[last] as usize, &mut self.bits[..self.len]);
            let to = (self.arity * last)
                .min(from.saturating_add(usize::try_from(left - 1).unwrap_or(usize::MAX)));
            bits[from] = 0;
            for position in from..to + 1 {
                bits[position] = 1;
                sink.object(bits);
                bits[position] = 0;
            }
            (bits[to], self.ones[last], left) = (1, to as u32, left - (to + 1 - from) as u64);
            if left == 0 || self.advance().is_none() {
                return limit - left;
            }
        }
    }
}
