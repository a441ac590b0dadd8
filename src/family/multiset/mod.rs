//! Multiset combinations in Takaoka's Gray order (§5 and the appendix of his paper).
//!
//! The order walks the lexicographic tree of the count vectors with one direction per level, all
//! upward at first. A level turns round when one of its nodes with two or more children is
//! finished. A node with one child turns its level round only if it is on the very first path.
//! Kinds with cap 0 have no level.
//!
//! [`ranks`] finds the directions at any rank, and [`walk`] steps from there.

mod ranks;
pub(super) mod walk;

use super::cells::Cells;
use super::change_runs::{ChangeMemo, WindowedChanges, replay_changes};
use super::each::Each;
use super::runs::{self, Drive, Memo, Sink, Windowed};
use super::{Cursor, Family, Move, Tree, first_in, sum};
use super::{check_cells, check_length, check_rank, check_sum};
use crate::error::{Result, ensure};
use num_bigint::BigUint;
use ranks::Ranks;
use walk::{WINDOW, Walk};

/// The ways to choose `choose` items from kinds that have `caps[i]` copies each, as a count per
/// kind, in Takaoka's Gray order. A step moves one unit between two kinds, in constant time.
///
/// ```
/// use enumerant::{Family, family::Multiset};
///
/// let all: Vec<_> = Multiset::new(&[1, 2, 2], 2)?.iter().collect();
/// assert_eq!(all, [[0, 0, 2], [0, 1, 1], [0, 2, 0], [1, 1, 0], [1, 0, 1]]);
/// # Ok::<(), enumerant::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Multiset {
    pub(crate) caps: Vec<u32>,
    pub(crate) choose: u32,
    /// By level: the kind that it stands for.
    kinds: Vec<u32>,
    ranks: Ranks,
    folded_caps: Vec<u32>,
}

impl Multiset {
    /// The space, which is empty if `choose` exceeds the sum of the caps.
    pub fn new(caps: &[u32], choose: u32) -> Result<Self> {
        check_cells("kinds", caps.len() as u64)?;
        let kinds = (0..caps.len() as u32).filter(|&kind| caps[kind as usize] > 0).collect();
        let ranks = Ranks::new(caps.iter().copied().filter(|&cap| cap > 0).collect(), choose)?;
        Ok(Self {
            caps: caps.to_vec(),
            choose,
            kinds,
            folded_caps: walk::folded(&ranks.caps, walk::width(&ranks.caps)),
            ranks,
        })
    }

    /// The state of the generator at this rank.
    fn walk_at(&self, rank: &BigUint) -> Result<Walk<'_>> {
        check_rank(rank, &self.ranks.count)?;
        let (counts, upward) = self.ranks.unrank(rank);
        Ok(Walk::new(&self.ranks.caps, &self.folded_caps, counts, upward))
    }
}

impl Family for Multiset {
    type Change = Move;
    type Cursor<'a> = MultisetCursor<'a>;

    fn count(&self) -> BigUint {
        self.ranks.count.clone()
    }

    fn rank(&self, object: &[u32]) -> Result<BigUint> {
        check_length(object, self.caps.len())?;
        for (kind, (taken, cap)) in object.iter().zip(&self.caps).enumerate() {
            ensure!(taken <= cap, NotAMember, "kind {kind} has {taken}, but its cap is {cap}");
        }
        check_sum(object, self.choose.into())?;
        Ok(self.ranks.rank(|level| object[self.kinds[level] as usize]))
    }

    fn cursor_at(&self, rank: &BigUint) -> Result<MultisetCursor<'_>> {
        let walk = self.walk_at(rank)?;
        let mut cells = vec![0; self.caps.len() + WINDOW];
        for (&kind, &count) in self.kinds.iter().zip(walk.counts()) {
            cells[kind as usize] = count;
        }
        // A window of levels must also be a window of cells.
        let at = walk.has_window().then(|| self.kinds[walk.window()] as usize);
        let at = at.filter(|&at| self.caps[at..].iter().all(|&cap| cap > 0));
        let memo = at.map(|_| Memo::default());
        let (change_memo, at) = (at.map(|_| ChangeMemo::default()), at.unwrap_or(0));
        Ok(MultisetCursor {
            space: self,
            walk,
            cells: Cells::new(cells, at),
            at,
            memo,
            change_memo,
        })
    }

    fn seek<'a>(&'a self, cursor: &mut MultisetCursor<'a>, rank: &BigUint) -> Result<()> {
        let change_memo = cursor.change_memo.take();
        self.cursor_at(rank)
            .map(|fresh| runs::seek(cursor, MultisetCursor { change_memo, ..fresh }))
    }
}

impl Tree for Multiset {
    fn next_child(&self, prefix: &[u32], from: u32) -> Option<u32> {
        let (&cap, later) = self.caps[prefix.len()..].split_first()?;
        let left = u64::from(self.choose) - sum(prefix);
        first_in(left.saturating_sub(sum(later))..=left.min(cap.into()), from)
    }

    fn is_object(&self, prefix: &[u32]) -> bool {
        prefix.len() == self.caps.len() && (!prefix.is_empty() || self.choose == 0)
    }
}

impl super::Prefixes for Multiset {
    /// The units that are left, and the room for them.
    type Stem = (u64, u64);

    fn empty_stem(&self) -> (u64, u64) {
        (self.choose.into(), sum(&self.caps))
    }

    #[inline(always)]
    fn extend_stem(
        &self,
        len: usize,
        &(left, room): &(u64, u64),
        mut visit: impl FnMut(u32, (u64, u64)),
    ) {
        let Some(cap) = self.caps.get(len).map(|&cap| u64::from(cap)) else { return };
        for count in left.saturating_sub(room - cap)..left.min(cap) + 1 {
            visit(count as u32, (left - count, room - cap));
        }
    }

    #[inline(always)]
    fn classify_stem(&self, len: usize, &(left, _): &(u64, u64)) -> (bool, bool) {
        (len == self.caps.len() && left == 0, len == self.caps.len())
    }
}

/// The cursor of [`Multiset`].
#[derive(Clone, Debug)]
pub struct MultisetCursor<'a> {
    space: &'a Multiset,
    walk: Walk<'a>,
    /// The count of each kind, then `WINDOW` spare cells.
    cells: Cells,
    /// The window's first cell.
    at: usize,
    memo: Option<Memo<WINDOW>>,
    change_memo: Option<ChangeMemo<WINDOW, [u32; 2]>>,
}

impl Cursor for MultisetCursor<'_> {
    type Change = Move;

    #[inline]
    fn object(&self) -> &[u32] {
        &self.cells[..self.space.caps.len()]
    }

    #[inline(always)]
    fn advance(&mut self) -> Option<Move> {
        let Move { from, to } = self.walk.step()?;
        let (kinds, counts, cells) = (&self.space.kinds, self.walk.counts(), &mut *self.cells);
        let (left, arrived) = (counts[from], counts[to]);
        let (from, to) = (kinds[from] as usize, kinds[to] as usize);
        (cells[from], cells[to]) = (left, arrived);
        Some(Move { from, to })
    }

    #[inline]
    fn visit(&mut self, limit: u64, visit: impl FnMut(&[u32])) -> u64 {
        self.drive(limit, &mut Each(visit))
    }

    #[inline]
    fn visit_changes(&mut self, limit: u64, visit: impl FnMut(&[u32], Move)) -> u64 {
        replay_changes(self, limit, visit)
    }
}

impl WindowedChanges<WINDOW> for MultisetCursor<'_> {
    type Short = [u32; 2];

    fn change_memo(&mut self) -> &mut Option<ChangeMemo<WINDOW, [u32; 2]>> {
        &mut self.change_memo
    }

    #[inline]
    fn shorten(&self, &Move { from, to }: &Move) -> Option<[u32; 2]> {
        (from.min(to) >= self.at).then_some([from as u32, to as u32])
    }

    #[inline]
    fn lengthen([from, to]: [u32; 2], _: usize) -> Move {
        Move { from: from as usize, to: to as usize }
    }

    #[inline]
    fn land_open(&mut self, mark: u64) {
        self.walk.land_open(&self.cells[self.at..], mark);
    }
}

impl Windowed<WINDOW> for MultisetCursor<'_> {
    fn memo(&mut self) -> &mut Option<Memo<WINDOW>> {
        &mut self.memo
    }

    #[inline]
    fn step(&mut self) -> Option<bool> {
        self.advance().map(|Move { from, to }| from.min(to) < self.at)
    }

    #[inline]
    fn run(&self) -> Option<(usize, u64)> {
        Some((self.at, self.walk.key()))
    }

    #[inline]
    fn cells(&mut self) -> &mut [u32] {
        &mut self.cells
    }

    fn mark(&self) -> u64 {
        self.walk.mark()
    }

    #[inline]
    fn land(&mut self, mark: u64) {
        self.walk.land(mark);
    }

    #[inline]
    fn prepare(&mut self) {
        if let Some(counts) = self.walk.unfold() {
            self.cells[self.at..][..counts.len()].copy_from_slice(counts);
        }
    }
}

impl Drive for MultisetCursor<'_> {
    #[inline]
    fn drive(&mut self, limit: u64, sink: &mut impl Sink) -> u64 {
        runs::replay(self, limit, sink)
    }
}
