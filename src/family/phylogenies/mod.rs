//! Binary trees with labelled leaves, by stepwise addition (Felsenstein; OEIS A001147).
//!
//! Each further leaf splits one edge of the tree so far, so the objects are a product of 3, 5, 7, … choices.
//! An edge is numbered as the node below it. Nodes 0 and 1 are the first two leaves, and node 2 is the third, or
//! in a rooted tree their parent. Each further leaf is the next node, and its new parent the one after.

pub(crate) mod newick;

use super::{Family, Prefixes, Product, Scratch, Tree, check_size};
use crate::error::{Result, ensure};
use num_bigint::BigUint;

const MAX_LEAVES: u64 = 1000;

/// An object is the edge that each leaf after the third splits; in a rooted tree, after the second.
///
/// ```
/// use enumerant::{Family, family::Phylogenies};
///
/// let trees = Phylogenies::rooted(3)?;
/// assert_eq!(trees.to_newick(&trees.at(0)?, &["ape", "big cat", "dog"])?, "((ape,dog),'big cat');");
/// assert_eq!(Phylogenies::unrooted(8)?.count(), 10_395u32.into());
/// # Ok::<(), enumerant::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Phylogenies {
    pub(crate) leaves: usize,
    pub(crate) is_rooted: bool,
    pub(crate) edges: Product,
}

impl Phylogenies {
    /// The trees in which every inner node has three neighbours.
    pub fn unrooted(leaves: u32) -> Result<Self> {
        Self::new(leaves, false)
    }

    /// The trees in which every inner node has two children.
    pub fn rooted(leaves: u32) -> Result<Self> {
        Self::new(leaves, true)
    }

    fn new(leaves: u32, is_rooted: bool) -> Result<Self> {
        ensure!(leaves > 0, Invalid, "a tree must have at least one leaf");
        check_size("leaves", leaves.into(), MAX_LEAVES)?;
        let added = 0..leaves.saturating_sub(if is_rooted { 2 } else { 3 });
        Ok(Self {
            leaves: leaves as usize,
            is_rooted,
            edges: Product::new(&Vec::from_iter(added.map(|index| 3 + 2 * index)))?,
        })
    }
}

impl Family for Phylogenies {
    type Change = super::Suffix;
    type Cursor<'a> = <Product as Family>::Cursor<'a>;

    fn count(&self) -> BigUint {
        self.edges.count()
    }

    fn rank(&self, object: &[u32]) -> Result<BigUint> {
        self.edges.rank(object)
    }

    fn cursor_at(&self, rank: &BigUint) -> Result<Self::Cursor<'_>> {
        self.edges.cursor_at(rank)
    }

    fn seek<'a>(&'a self, cursor: &mut Self::Cursor<'a>, rank: &BigUint) -> Result<()> {
        self.edges.seek(cursor, rank)
    }
}

impl Tree for Phylogenies {
    fn next_child(&self, prefix: &[u32], from: u32) -> Option<u32> {
        self.edges.next_child(prefix, from)
    }

    fn is_object(&self, prefix: &[u32]) -> bool {
        self.edges.is_object(prefix)
    }
}

impl Prefixes for Phylogenies {
    type Stem = <Product as Prefixes>::Stem;

    fn empty_stem(&self) -> Self::Stem {
        self.edges.empty_stem()
    }

    #[inline(always)]
    fn extend_stem(
        &self,
        len: usize,
        stem: &Self::Stem,
        scratch: &Scratch,
        visit: impl FnMut(u32, Self::Stem),
    ) {
        self.edges.extend_stem(len, stem, scratch, visit);
    }

    #[inline(always)]
    fn classify_stem(&self, len: usize, stem: &Self::Stem) -> (bool, bool) {
        self.edges.classify_stem(len, stem)
    }
}
