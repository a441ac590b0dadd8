//! The spaces: count, rank, unrank and cursor. No threads of our own, and no I/O.
//!
//! | Family | An object | A step |
//! |---|---|---|
//! | [`Compositions`] | a count per bin | changes at most three bins |
//! | [`Multiset`] | a count per kind | moves one unit |
//! | [`Combinations`] | increasing positions | changes a suffix |
//! | [`GrayCombinations`] | increasing positions | replaces one position |
//! | [`AdjacentCombinations`] | increasing positions | moves one position by one |
//! | [`Permutations`] | an arrangement of a multiset | makes at most four swaps |
//! | [`LexPermutations`], [`Derangements`], [`MultisetDerangements`], [`Cycles`] | an arrangement | changes a suffix |
//! | [`PlainChanges`] | an arrangement | swaps two neighbours |
//! | [`LexMultiset`] | a count per kind | changes a suffix |
//! | [`Product`], [`GrayProduct`] | a digit per place | changes a suffix; moves one digit by one |
//! | [`Subsets`], [`GraySubsets`] | increasing positions | changes a suffix; flips one position |
//! | [`Partitions`] | the parts, greatest first | changes a suffix |
//! | [`SetPartitions`], [`BoundedBlocks`], [`Groups`] | each item's block | changes a suffix |
//! | [`Necklaces`] | the least rotation | changes a suffix |
//! | [`TaryTrees`] | a bit per node | changes a suffix |
//! | [`DegreeTrees`] | degrees, then chain lengths | changes at most nine cells |
//! | [`Phylogenies`] | the edge that each leaf splits | changes a suffix |
//! | [`Pair`] | an object of each of two families | is a step of one of them |

// The families.
mod adjacent;
mod bounded_blocks;
mod combinations;
mod compositions;
mod cycles;
mod degree_trees;
mod derangements;
mod gray;
mod gray_subsets;
mod groups;
mod lex_multiset;
mod lex_permutations;
mod multiset;
mod multiset_derangements;
mod necklaces;
mod partitions;
mod permutations;
pub(crate) mod phylogenies;
mod plain_changes;
mod product;
mod set_partitions;
mod subsets;
mod tary_trees;

// What users meet beside them.
pub(crate) mod backtrack;
mod branch;
mod change;
mod container;
#[doc(hidden)]
pub mod counts;
mod iter;
mod ordered_tree;
mod over;
mod pair;
mod prefixes;
pub(crate) mod slice;

mod machinery;

pub use adjacent::{AdjacentCombinations, AdjacentCursor};
pub use backtrack::Backtrack;
pub(crate) use backtrack::Scratch;
pub use bounded_blocks::BoundedBlocks;
pub use branch::{Branch, Incumbent};
pub use change::{Edit, Edits, Flip, Move, Suffix, Swap};
pub use combinations::{Combinations, CombinationsCursor};
pub use compositions::{Compositions, CompositionsCursor};
pub use container::Container;
pub use cycles::Cycles;
pub use degree_trees::{DegreeTrees, DegreeTreesCursor};
pub use derangements::Derangements;
pub use gray::{GrayCombinations, GrayCursor};
pub use gray_subsets::{GraySubsets, GraySubsetsCursor};
pub use groups::Groups;
pub use iter::{Objects, Samples};
pub use lex_multiset::LexMultiset;
pub use lex_permutations::LexPermutations;
pub use lexical::SuffixCursor;
pub use multiset::{Multiset, MultisetCursor};
pub use multiset_derangements::MultisetDerangements;
pub use necklaces::Necklaces;
pub use ordered_tree::OrderedTree;
pub use over::Over;
pub use pair::{Pair, PairCursor};
pub use partitions::Partitions;
pub use permutations::{Permutations, PermutationsCursor};
pub use phylogenies::Phylogenies;
pub use plain_changes::{PlainChanges, PlainChangesCursor};
pub use prefixes::{Carrying, Prefix, Prefixes};
pub use product::{GrayProduct, GrayProductCursor, Product};
pub use set_partitions::SetPartitions;
pub use slice::{Slice, SliceCursor};
pub use subsets::{Subsets, SubsetsCursor};
pub use tary_trees::{TaryTrees, TaryTreesCursor};

use machinery::{
    bitset, cells, combinadic, lexical, odometer, tails, tallied, tapes, unplaced, whole, work,
};
pub(crate) use machinery::{counting, each, hot, runs, ways};

use crate::error::{Result, ensure, error};
use num_bigint::BigUint;
use rayon::iter::ParallelIterator;
use std::ops::{Bound, Range, RangeBounds, RangeInclusive};

/// Makes `for object in &family` work.
macro_rules! iterable {
    ($($family:ty),+) => {$(
        impl<'a> IntoIterator for &'a $family {
            type Item = Vec<u32>;
            type IntoIter = Objects<'a, $family>;

            fn into_iter(self) -> Self::IntoIter {
                self.iter()
            }
        }
    )+};
}
iterable!(AdjacentCombinations, Combinations, Compositions, DegreeTrees, GrayCombinations);
iterable!(Derangements, GrayProduct, GraySubsets, Groups, LexMultiset, LexPermutations, Multiset);
iterable!(Necklaces, Partitions, Permutations, PlainChanges, Product, SetPartitions, Subsets);
iterable!(BoundedBlocks, Cycles, MultisetDerangements, Phylogenies, TaryTrees);

/// A finite space of objects in a fixed order. An object is a slice of `u32`, and its rank is the
/// number of objects before it.
///
/// Implement [`count`](Self::count), [`rank`](Self::rank) and [`cursor_at`](Self::cursor_at), and
/// the [`Engine`](crate::Engine) can run your own family.
pub trait Family: Sync {
    /// What a step reports.
    type Change;

    /// The generator that walks this family.
    type Cursor<'a>: Cursor<Change = Self::Change>
    where
        Self: 'a;

    /// The exact number of objects.
    fn count(&self) -> BigUint;

    /// The rank of `object`, or an error that says why it is not in the family.
    fn rank(&self, object: &[u32]) -> Result<BigUint>;

    /// A cursor on the object of this rank. It must continue exactly as a cursor that had walked
    /// there from rank 0, and may fail only if `rank` is not below the count.
    fn cursor_at(&self, rank: &BigUint) -> Result<Self::Cursor<'_>>;

    /// Moves `cursor` to `rank`, keeping whatever it has learnt that makes it faster.
    fn seek<'a>(&'a self, cursor: &mut Self::Cursor<'a>, rank: &BigUint) -> Result<()> {
        *cursor = self.cursor_at(rank)?;
        Ok(())
    }

    /// The object of this rank.
    fn unrank(&self, rank: &BigUint) -> Result<Vec<u32>> {
        Ok(self.cursor_at(rank)?.object().to_vec())
    }

    /// As [`unrank`](Self::unrank), for a rank of any integer type.
    fn at(&self, rank: impl TryInto<BigUint>) -> Result<Vec<u32>> {
        self.unrank(
            &rank.try_into().map_err(|_| error!(RankOutOfRange, "a rank cannot be negative"))?,
        )
    }

    /// Calls `visit` on every object, in order, on this thread. For a range of ranks, take a
    /// [`slice`](Self::slice) first.
    #[inline]
    fn for_each(&self, visit: impl FnMut(&[u32])) {
        // No thread lives to see 2^64 objects.
        if let Ok(mut cursor) = self.cursor_at(&BigUint::ZERO) {
            cursor.visit(u64::MAX, visit);
        }
    }

    /// The objects with these ranks, as a family of their own. Ranks past the end are left out.
    fn slice(&self, ranks: Range<BigUint>) -> Slice<'_, Self> {
        Slice::new(self, ranks)
    }

    /// As [`slice`](Self::slice), for ranks of any integer type.
    fn between<R: TryInto<BigUint>>(&self, ranks: Range<R>) -> Slice<'_, Self> {
        self.slice(
            ranks.start.try_into().unwrap_or_default()..ranks.end.try_into().unwrap_or_default(),
        )
    }

    /// The objects with each number replaced by that element of `items`, for families of positions.
    fn over<'a, T>(&'a self, items: &'a [T]) -> Over<'a, Self, T> {
        Over::new(self, items)
    }

    /// Part `index` of the space cut into `shards` consecutive parts of near-equal size.
    fn shard(&self, index: u64, shards: u64) -> Result<Slice<'_, Self>> {
        Ok(self.slice(slice::shard(&(BigUint::ZERO..self.count()), index, shards)?))
    }

    /// The objects as owned vectors. [`Iterator::nth`] jumps instead of walking.
    fn iter(&self) -> Objects<'_, Self> {
        Objects::new(self, BigUint::ZERO..self.count())
    }

    /// The objects as a rayon iterator. Collecting it keeps the order.
    fn par_iter(&self) -> impl ParallelIterator<Item = Vec<u32>> {
        iter::parallel(self)
    }

    /// An endless stream of uniform draws, with replacement; none if the space is empty. A seed
    /// gives the same draws on every machine.
    fn samples(&self, seed: u64) -> Samples<'_, Self> {
        Samples::new(self, seed)
    }
}

/// A generator: it lends one object and changes it in place.
pub trait Cursor {
    /// What a step reports.
    type Change;

    /// The current object.
    fn object(&self) -> &[u32];

    /// Steps to the next object and says what moved. On the last object it stays there and
    /// returns `None`.
    fn advance(&mut self) -> Option<Self::Change>;

    /// Calls `visit` on the current object and those after it, `limit` in all or up to the end of
    /// the space, and returns how many it visited. The cursor stays on the last of them.
    ///
    /// The built-in families do this several times faster than a loop over
    /// [`advance`](Self::advance).
    #[inline]
    fn visit(&mut self, limit: u64, visit: impl FnMut(&[u32])) -> u64 {
        runs::step_by_step(self, limit, &mut each::Each(visit))
    }

    /// Takes `limit` steps, or as many as there are, and returns how many. After each it calls
    /// `visit` on the new object and the change that made it.
    ///
    /// The built-in families do this faster than a loop over [`advance`](Self::advance), too.
    #[inline]
    fn visit_changes(&mut self, limit: u64, visit: impl FnMut(&[u32], Self::Change)) -> u64 {
        runs::change_by_change(self, limit, visit)
    }
}

/// A space seen as a tree of prefixes, for [`Engine::fold_tree`](crate::Engine::fold_tree). The
/// root is the empty prefix, and a child is its parent with one more value. It needs no ranks.
///
/// It reads each prefix afresh. [`Backtrack`] carries state down the tree, and is many times faster.
///
/// Every built-in family is a `Tree` of its objects' prefixes. Both methods must depend on their
/// arguments alone, since a worker that takes over part of the tree asks again on its way down.
/// They are only called with prefixes that `next_child` has built, and the tree must be finite.
pub trait Tree: Sync {
    /// The least value, not below `from`, that may follow `prefix`. A lesser one ends the run with
    /// an error.
    ///
    /// `from` may be any `u32`, far past the last child, since work is cut without knowing where the
    /// children end. Compare it before you shift or index by it.
    fn next_child(&self, prefix: &[u32], from: u32) -> Option<u32>;

    /// Whether `prefix` is a whole object. An object may have children too.
    fn is_object(&self, prefix: &[u32]) -> bool;
}

/// The most cells in an object, or in a cursor's state.
const MAX_CELLS: u64 = 1 << 24;

pub(crate) fn check_cells(what: &str, cells: u64) -> Result<()> {
    check_size(what, cells, MAX_CELLS)
}

fn check_size(what: &str, size: u64, most: u64) -> Result<()> {
    ensure!(size <= most, TooLarge, "{size} {what} is past the limit of {most}");
    Ok(())
}

/// Whether `object` is a path to an object in a family's tree.
fn check_member(tree: &impl Tree, object: &[u32]) -> Result<()> {
    for (cell, &value) in object.iter().enumerate() {
        let fits = tree.next_child(&object[..cell], value) == Some(value);
        ensure!(
            fits,
            NotAMember,
            "no object starts so: {value} cannot be number {} of this one",
            cell + 1
        );
    }
    ensure!(tree.is_object(object), NotAMember, "no object is just these {} numbers", object.len());
    Ok(())
}

/// The least and the most in a range, the most being no more than `most`. The first is the greater
/// if there are none.
fn limits(range: impl RangeBounds<u32>, most: u32) -> (u32, u32) {
    let least = match range.start_bound() {
        Bound::Included(&least) => least,
        Bound::Excluded(&below) => below.saturating_add(1),
        Bound::Unbounded => 0,
    };
    let end = match range.end_bound() {
        Bound::Included(&last) => Some(last),
        Bound::Excluded(&end) => end.checked_sub(1),
        Bound::Unbounded => Some(most),
    };
    end.map(|last| (least, last.min(most))).filter(|(least, most)| least <= most).unwrap_or((1, 0))
}

pub(crate) fn check_rank(rank: &BigUint, count: &BigUint) -> Result<()> {
    ensure!(*count != BigUint::ZERO, RankOutOfRange, "there is no rank {rank}: the space is empty");
    ensure!(
        rank < count,
        RankOutOfRange,
        "rank {rank} is past the end: the space has {count} objects, ranked from 0"
    );
    Ok(())
}

fn check_length(object: &[u32], expected: usize) -> Result<()> {
    let found = object.len();
    ensure!(found == expected, NotAMember, "the object has {found} numbers, not {expected}");
    Ok(())
}

fn check_sum(object: &[u32], expected: u64) -> Result<()> {
    let found = sum(object);
    ensure!(found == expected, NotAMember, "the numbers add up to {found}, not {expected}");
    Ok(())
}

pub(crate) fn sum(cells: &[u32]) -> u64 {
    cells.iter().map(|&cell| u64::from(cell)).sum()
}

/// The least value in `range` that is not below `from`.
fn first_in(range: RangeInclusive<u64>, from: u32) -> Option<u32> {
    let value = u64::from(from).max(*range.start());
    range.contains(&value).then_some(value as u32)
}
