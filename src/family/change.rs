//! What a step reports.

use super::work::tick;

/// One unit left `from` and arrived at `to`: two kinds of a multiset, or the position that left a
/// combination and the one that joined it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Move {
    /// Where the unit was.
    pub from: usize,
    /// Where it is now.
    pub to: usize,
}

impl Move {
    /// A move, for a family or a test of your own.
    pub const fn new(from: usize, to: usize) -> Self {
        Self { from, to }
    }
}

/// The cell at `start` changed, and later ones may have.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Suffix {
    /// The first cell that changed.
    pub start: usize,
}

impl Suffix {
    /// A change from this cell on.
    pub const fn new(start: usize) -> Self {
        Self { start }
    }
}

/// The cells at `index` and `index + 1` changed places.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Swap {
    /// The first of the two cells.
    pub index: usize,
}

impl Swap {
    /// A swap of this cell with the next.
    pub const fn new(index: usize) -> Self {
        Self { index }
    }
}

/// One position joined a subset, or left it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Flip {
    /// The position.
    pub position: usize,
    /// Whether it is now in the subset.
    pub joined: bool,
}

impl Flip {
    /// A flip, for a family or a test of your own.
    pub const fn new(position: usize, joined: bool) -> Self {
        Self { position, joined }
    }
}

/// One cell's change.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Edit {
    /// The cell.
    pub index: usize,
    /// Its value before the step.
    pub old: u32,
    /// Its value after the step.
    pub new: u32,
}

impl Edit {
    /// A change of the cell at `index`.
    pub const fn new(index: usize, old: u32, new: u32) -> Self {
        Self { index, old, new }
    }
}

/// The few cells that a step changed, each listed once. It dereferences to a slice of [`Edit`].
#[derive(Clone, Copy, Debug, Default)]
pub struct Edits {
    edits: [Edit; 9],
    len: usize,
}

impl Edits {
    /// These edits, unless there are more than nine.
    pub fn new(edits: &[Edit]) -> Option<Self> {
        let mut all = Self { len: edits.len(), ..Self::default() };
        all.edits.get_mut(..edits.len())?.copy_from_slice(edits);
        Some(all)
    }

    /// The first `len` of these edits. Writing all of them needs no branch.
    #[inline(always)]
    pub(super) fn first_of<const N: usize>(edits: [Edit; N], len: usize) -> Self {
        let mut all = Self { len: len.min(N), ..Self::default() };
        all.edits[..N].copy_from_slice(&edits);
        all
    }

    /// Adds the edit of a cell that has none yet.
    #[inline(always)]
    pub(super) fn push(&mut self, edit: Edit) {
        self.edits[self.len] = edit;
        self.len += 1;
    }
}

impl std::ops::Deref for Edits {
    type Target = [Edit];

    #[inline]
    fn deref(&self) -> &[Edit] {
        &self.edits[..self.len]
    }
}

/// Somewhere to note a step's writes: [`Edits`], or `()` when nobody asks.
pub(super) trait Log {
    fn note(&mut self, edit: Edit);

    #[inline]
    fn write(&mut self, cells: &mut [u32], index: usize, new: u32) {
        tick();
        let old = std::mem::replace(&mut cells[index], new);
        self.note(Edit { index, old, new });
    }
}

impl Log for () {
    #[inline]
    fn note(&mut self, _: Edit) {}
}

impl Log for Edits {
    #[inline]
    fn note(&mut self, mut edit: Edit) {
        if let Some(earlier) = self.iter().position(|earlier| earlier.index == edit.index) {
            edit.old = self.edits[earlier].old;
            self.len -= 1;
            self.edits[earlier] = self.edits[self.len];
        }
        if edit.old != edit.new {
            self.push(edit);
        }
    }
}
