//! Permutations of a multiset, in a loopless order whose blocks share a prefix.
//!
//! Let the distinct values be v0 < v1 < v2 < …. The list takes them as its first cell in the
//! *zigzag* v0, v2, v4, …, v3, v1, and follows each with the list of the rest, reversed after v1
//! only. So a list starts sorted and ends one swap from sorted, and a step needs at most four
//! swaps. Shared prefixes are what lets [`DegreeTrees`](super::DegreeTrees) rank its trees.

mod cursor;
mod dash;
mod script;
pub(super) mod walk;

pub use cursor::PermutationsCursor;

use super::counting::multinomial;
use super::{Edits, Family, Tree, check_cells, check_length, check_rank};
use crate::error::{Result, ensure};
use num_bigint::BigUint;

/// The distinct arrangements of a multiset. A step makes at most four swaps, in constant time.
///
/// ```
/// use enumerant::{Family, family::Permutations};
///
/// let all: Vec<_> = Permutations::new(&[1, 2, 3])?.iter().collect();
/// assert_eq!(all, [[1, 2, 3], [1, 3, 2], [3, 1, 2], [3, 2, 1], [2, 3, 1], [2, 1, 3]]);
/// # Ok::<(), enumerant::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Permutations {
    sorted: Vec<u32>,
    count: BigUint,
}

/// A distinct value and its number of copies.
pub(super) type Copies = (u32, u64);

/// Sizes the blocks of a list. A permutation may stand for many objects, as a degree sequence does.
pub(super) trait Blocks {
    /// The number of objects whose next cell is `rest[index]`, where `rest` is yet to be placed.
    fn size(&self, rest: &[Copies], index: usize) -> BigUint;

    /// Places `rest[index]`.
    fn place(&mut self, rest: &[Copies], index: usize);
}

/// One object per permutation.
struct Plain {
    arrangements: BigUint,
    cells: u64,
}

impl Blocks for Plain {
    fn size(&self, rest: &[Copies], index: usize) -> BigUint {
        &self.arrangements * rest[index].1 / self.cells
    }

    fn place(&mut self, rest: &[Copies], index: usize) {
        (self.arrangements, self.cells) = (self.size(rest, index), self.cells - 1);
    }
}

/// The indices 0..`distinct` in the order of a list.
fn zigzag(distinct: usize, reversed: bool) -> impl Iterator<Item = usize> {
    let first = usize::from(reversed);
    (first..distinct).step_by(2).chain((1 - first..distinct).step_by(2).rev())
}

impl Permutations {
    /// The arrangements of `items`, which may come in any order.
    pub fn new(items: &[u32]) -> Result<Self> {
        check_cells("items", items.len() as u64)?;
        let mut space = Self { sorted: items.to_vec(), count: BigUint::ZERO };
        space.sorted.sort_unstable();
        space.count = multinomial(space.copies().iter().map(|&(_, copies)| copies))?;
        Ok(space)
    }

    pub(crate) fn sorted(&self) -> &[u32] {
        &self.sorted
    }

    pub(super) fn copies(&self) -> Vec<Copies> {
        self.sorted.chunk_by(u32::eq).map(|run| (run[0], run.len() as u64)).collect()
    }

    pub(super) fn check(&self, object: &[u32]) -> Result<()> {
        check_length(object, self.sorted.len())?;
        let mut sorted = object.to_vec();
        sorted.sort_unstable();
        for (&found, &expected) in sorted.iter().zip(&self.sorted) {
            ensure!(found >= expected, NotAMember, "the object has too many of {found}");
            ensure!(found <= expected, NotAMember, "the object has too few of {expected}");
        }
        Ok(())
    }

    /// Builds an arrangement from the left. Each cell takes the first value that `take` accepts,
    /// given the cell, the value and a way to size its block.
    fn descend(
        &self,
        blocks: &mut impl Blocks,
        mut take: impl FnMut(usize, u32, &dyn Fn() -> BigUint) -> bool,
    ) -> Vec<u32> {
        let (mut rest, mut reversed) = (self.copies(), false);
        let mut place = |cell| {
            let index = zigzag(rest.len(), reversed)
                .find(|&index| {
                    rest.len() == 1 || take(cell, rest[index].0, &|| blocks.size(&rest, index))
                })
                .expect("the blocks cover every rank and every member");
            blocks.place(&rest, index);
            let value = rest[index].0;
            reversed ^= index == 1;
            rest[index].1 -= 1;
            if rest[index].1 == 0 {
                rest.remove(index);
            }
            value
        };
        (0..self.sorted.len()).map(&mut place).collect()
    }

    /// The number of objects in the blocks before that of `member`.
    pub(super) fn objects_before(&self, blocks: &mut impl Blocks, member: &[u32]) -> BigUint {
        let mut rank = BigUint::ZERO;
        self.descend(blocks, |cell, value, size| {
            if value != member[cell] {
                rank += size();
            }
            value == member[cell]
        });
        rank
    }

    /// The permutation whose block holds `rank`, which becomes a rank within that block.
    pub(super) fn locate(&self, blocks: &mut impl Blocks, rank: &mut BigUint) -> Vec<u32> {
        if *rank == BigUint::ZERO {
            return self.sorted.clone();
        }
        self.descend(blocks, |_, _, size| {
            let size = size();
            let inside = *rank < size;
            if !inside {
                *rank -= size;
            }
            inside
        })
    }

    fn plain(&self) -> Plain {
        Plain { arrangements: self.count.clone(), cells: self.sorted.len() as u64 }
    }
}

impl Family for Permutations {
    type Change = Edits;
    type Cursor<'a> = PermutationsCursor;

    fn count(&self) -> BigUint {
        self.count.clone()
    }

    fn rank(&self, object: &[u32]) -> Result<BigUint> {
        self.check(object)?;
        Ok(self.objects_before(&mut self.plain(), object))
    }

    fn seek(&self, cursor: &mut PermutationsCursor, rank: &BigUint) -> Result<()> {
        self.cursor_at(rank).map(|fresh| cursor.move_to(fresh))
    }

    fn cursor_at(&self, rank: &BigUint) -> Result<PermutationsCursor> {
        check_rank(rank, &self.count)?;
        let cells = self.locate(&mut self.plain(), &mut rank.clone());
        Ok(PermutationsCursor::new(cells, super::tails::has_many_equal(&self.sorted)))
    }
}

impl Tree for Permutations {
    fn next_child(&self, prefix: &[u32], from: u32) -> Option<u32> {
        let later = &self.sorted[self.sorted.partition_point(|&value| value < from)..];
        let spare =
            |run: &&[u32]| prefix.iter().filter(|&&used| used == run[0]).count() < run.len();
        later.chunk_by(u32::eq).find(spare).map(|run| run[0])
    }

    fn is_object(&self, prefix: &[u32]) -> bool {
        prefix.len() == self.sorted.len()
    }
}

super::unplaced::arranging_prefixes!(Permutations, |space| space.sorted.len());
