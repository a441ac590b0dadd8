//! The constant-time step for trees with specified degrees.
//!
//! A chain's *slack* is how much longer it could be, given the chains before it. While the last
//! chain has slack, it grows. Otherwise the last non-empty chain is emptied and the one before it
//! grows; when there is none, c is back to zeros and d takes its own step.
//!
//! Invariant: `filled` holds the non-empty chains with their slack. Bounds only fall from left to
//! right, so any chain's slack follows from its bound and the entry before it. This takes the
//! place of the paper's M array, and nothing has to be rebuilt when d changes.

use super::bounds::bounds;
use crate::family::bitset::BitSet;
use crate::family::cells::Cells;
use crate::family::change::Log;
use crate::family::each::Each;
use crate::family::permutations::walk::Walk;
use crate::family::runs::{self, Drive, Memo, Sink, Windowed};
use crate::family::{Cursor, Edits, Suffix, sum, tails};

/// A place in c, and the node that owns it (the paper's q) with its first chain (t).
#[derive(Clone, Copy, Debug)]
struct Chain {
    index: usize,
    owner: usize,
    first: usize,
}

/// The cursor of [`DegreeTrees`](super::DegreeTrees).
#[derive(Clone, Debug)]
pub struct DegreeTreesCursor {
    sequence: Walk,
    /// d, then c, then zeros.
    cells: Cells,
    internal: usize,
    /// The chains of all nodes, the last one included.
    all_chains: usize,
    /// The nodes that own chains: those of degree 2 or more.
    owners: BitSet,
    filled: Vec<(Chain, u32)>,
    /// The last `CHAINS` chains before c's final 0, the last one first.
    tail: [Option<Chain>; CHAINS],
    /// The first of them.
    head: Option<Chain>,
    memo: Option<Memo<WINDOW>>,
}

impl DegreeTreesCursor {
    /// Starts at `d` and `c`, which may lack trailing zeros.
    pub(super) fn new(d: Vec<u32>, c: &[u32]) -> Self {
        let (internal, all_chains) = (d.len(), sum(&d) as usize - d.len());
        let mut cells = [&d, c].concat();
        cells.resize(internal + all_chains + WINDOW, 0);
        let mut filled = Vec::with_capacity(internal);
        let (mut slack, mut chain) = (u32::MAX, Chain { index: 0, owner: usize::MAX, first: 0 });
        for (index, (&length, bound)) in c.iter().zip(bounds(&d)).enumerate() {
            let owner = internal - 1 - bound as usize;
            chain = Chain {
                index,
                owner,
                first: if owner == chain.owner { chain.first } else { index },
            };
            slack = slack.min(bound) - length;
            if length > 0 {
                filled.push((chain, slack));
            }
        }
        let mut cursor = Self {
            owners: BitSet::from_fn(internal, &|node| d[node] > 1),
            sequence: Walk::new(d),
            cells: Cells::new(cells, 0),
            internal,
            all_chains,
            filled,
            tail: [None; CHAINS],
            head: None,
            memo: Some(Memo::default()),
        };
        cursor.find_tail();
        cursor
    }

    /// Notes the last chains of a new d sequence.
    fn find_tail(&mut self) {
        let Some(owner) = self.internal.checked_sub(1) else { return };
        let index = self.all_chains + 1 - self.cells[owner] as usize;
        let mut chain = Some(Chain { index, owner, first: index });
        self.tail = std::array::from_fn(|_| {
            chain = chain.and_then(|chain| self.before(chain));
            chain
        });
        self.head = self.tail.iter().flatten().last().copied();
    }

    #[inline(always)]
    fn before(&self, chain: Chain) -> Option<Chain> {
        let index = chain.index.checked_sub(1)?;
        if index >= chain.first {
            return Some(Chain { index, ..chain });
        }
        let owner = self.owners.before(chain.owner)?;
        Some(Chain { index, owner, first: chain.first + 1 - self.cells[owner] as usize })
    }

    /// The slack of a chain that no non-empty chain follows.
    #[inline(always)]
    fn slack(&self, chain: Chain) -> u32 {
        let bound = (self.internal - 1 - chain.owner) as u32;
        self.filled.last().map_or(bound, |&(_, slack)| slack.min(bound))
    }

    #[inline(always)]
    fn grow(&mut self, chain: Chain, log: &mut impl Log) -> usize {
        let (slack, cell) = (self.slack(chain), self.internal + chain.index);
        self.filled.pop_if(|(top, _)| top.index == chain.index);
        self.filled.push((chain, slack - 1));
        let length = self.cells[cell] + 1;
        log.write(&mut self.cells, cell, length);
        cell
    }

    /// Steps, and returns the first cell that changed.
    #[inline(always)]
    fn next(&mut self, log: &mut impl Log) -> Option<usize> {
        if let Some(last) = self.tail[0].filter(|&last| self.slack(last) > 0) {
            return Some(self.grow(last, log));
        }
        let Some(chain) = self.filled.last().and_then(|&(full, _)| self.before(full)) else {
            return self.next_sequence(log);
        };
        self.filled.pop();
        log.write(&mut self.cells, self.internal + chain.index + 1, 0);
        Some(self.grow(chain, log))
    }

    /// Whether there are so many chains for each node that a window of them is nearly empty.
    fn is_wide(&self) -> bool {
        self.all_chains >= 3 * self.internal
    }

    /// Where the last, empty chains have room for just one node in all, moves it through them from the last
    /// to the first, unless that takes more than `most` steps. Returns the steps.
    #[inline(always)]
    fn sweep(&mut self, most: u64, visit: &mut impl FnMut(&[u32], Suffix)) -> u64 {
        let Some(last) = self.tail[0].filter(|&last| self.slack(last) == 1) else { return 0 };
        let first = match self.filled.last() {
            Some(&(Chain { index, owner, first }, 1))
                if index + 2 < first + self.cells[owner] as usize =>
            {
                Chain { index: index + 1, owner, first }
            }
            Some(&(Chain { index, owner, .. }, 1)) => {
                let Some(owner) = self.owners.after(owner) else { return 0 };
                Chain { index: index + 1, owner, first: index + 1 }
            }
            _ => Chain { index: last.first, ..last },
        };
        let (start, end) = (self.internal + first.index, self.internal + last.index);
        if start > end || (end - start) as u64 >= most {
            return 0;
        }
        let object = &mut self.cells[..end + 2];
        object[end] = 1;
        visit(object, Suffix::new(end));
        tails::sweep(object, (end, 0), (start..end).rev(), visit);
        self.filled.push((first, 0));
        (end - start) as u64 + 1
    }

    fn next_sequence(&mut self, log: &mut impl Log) -> Option<usize> {
        let mut edits = Edits::default();
        let first = self.sequence.step(&mut edits)?;
        for edit in edits.iter() {
            log.write(&mut self.cells, edit.index, edit.new);
            self.owners.set(edit.index, edit.new > 1);
        }
        self.filled.clear();
        log.write(&mut self.cells, self.internal, 0);
        self.find_tail();
        Some(first)
    }
}

impl Cursor for DegreeTreesCursor {
    type Change = Edits;

    #[inline(always)]
    fn object(&self) -> &[u32] {
        &self.cells[..self.internal + self.tail[0].map_or(1, |last| last.index + 2)]
    }

    #[inline(always)]
    fn advance(&mut self) -> Option<Edits> {
        let mut edits = Edits::default();
        self.next(&mut edits).map(|_| edits)
    }

    #[inline(always)]
    fn visit(&mut self, limit: u64, mut visit: impl FnMut(&[u32])) -> u64 {
        if !self.is_wide() {
            return self.drive(limit, &mut Each(visit));
        }
        let mut left = limit;
        while left > 0 && (left == limit || self.next(&mut ()).is_some()) {
            visit(self.object());
            left -= 1 + self.sweep(left - 1, &mut |object, _| visit(object));
        }
        limit - left
    }
}

/// A run starts with this many of the last chains empty, and ends with the first of them at its
/// longest. The rest of the window is zeros.
const CHAINS: usize = 5;
const WINDOW: usize = 8;

impl Windowed<WINDOW> for DegreeTreesCursor {
    fn memo(&mut self) -> &mut Option<Memo<WINDOW>> {
        &mut self.memo
    }

    #[inline(always)]
    fn step(&mut self) -> Option<bool> {
        let first = self.next(&mut ())?;
        Some(first < self.internal + self.head.map_or(0, |chain| chain.index))
    }

    #[inline(always)]
    fn run(&self) -> Option<(usize, u64)> {
        let at = self.internal + self.head?.index;
        let slacks = self.tail.iter().flatten().map(|&chain| u64::from(self.slack(chain)));
        // Slacks are below 2^10, and the head's is the greatest, so a key also tells their number.
        let key = slacks.rev().fold(0, |key, slack| key << 10 | slack);
        (key > 0).then_some((at, key))
    }

    #[inline(always)]
    fn cells(&mut self) -> &mut [u32] {
        &mut self.cells
    }

    #[inline(always)]
    fn land(&mut self, _: u64) {
        self.filled.extend(self.head.map(|chain| (chain, 0)));
    }
}

impl Drive for DegreeTreesCursor {
    #[inline(always)]
    fn drive(&mut self, limit: u64, sink: &mut impl Sink) -> u64 {
        runs::replay(self, limit, sink)
    }
}
