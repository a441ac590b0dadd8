//! `multiset --as items`: Takaoka's container as a family.
//!
//! Which slot holds an item depends on every step so far, so no formula gives it at a rank. To make
//! each line a function of its rank, the container starts afresh, sorted, at every multiple of
//! [`PERIOD`]. Every other step changes exactly one slot.

use crate::error::{Result, ensure};
use crate::family::runs::Drive;
use crate::family::{Container, Multiset, MultisetCursor, check_cells, check_rank};
use crate::{BigUint, Cursor, Family};

const PERIOD: u32 = 1 << 16;

pub(super) struct Contained {
    space: Multiset,
    kinds: usize,
}

impl Contained {
    pub fn new(space: Multiset) -> Result<Self> {
        check_cells("items", space.choose.into()).map(|()| Self { kinds: space.caps.len(), space })
    }
}

pub(super) struct ContainedCursor<'a> {
    counts: MultisetCursor<'a>,
    container: Container,
    steps: u32,
}

impl Family for Contained {
    type Change = ();
    type Cursor<'a> = ContainedCursor<'a>;

    fn count(&self) -> BigUint {
        self.space.count()
    }

    /// The items may be in any order.
    fn rank(&self, items: &[u32]) -> Result<BigUint> {
        let mut counts = vec![0; self.kinds];
        for &kind in items {
            ensure!((kind as usize) < self.kinds, NotAMember, "there is no kind {kind}");
            counts[kind as usize] += 1;
        }
        self.space.rank(&counts)
    }

    fn cursor_at(&self, rank: &BigUint) -> Result<ContainedCursor<'_>> {
        check_rank(rank, &self.count())?;
        let steps = rank.iter_u32_digits().next().unwrap_or(0) % PERIOD;
        let counts = self.space.cursor_at(&(rank - steps))?;
        let mut cursor =
            ContainedCursor { container: Container::new(counts.object())?, counts, steps: 0 };
        cursor.visit(u64::from(steps) + 1, |_| {});
        Ok(cursor)
    }
}

impl Cursor for ContainedCursor<'_> {
    type Change = ();

    fn object(&self) -> &[u32] {
        self.container.items()
    }

    fn advance(&mut self) -> Option<()> {
        self.container.apply(self.counts.advance()?);
        self.steps = (self.steps + 1) % PERIOD;
        if self.steps == 0 {
            self.container = Container::new(self.counts.object()).ok()?;
        }
        Some(())
    }
}

impl Drive for ContainedCursor<'_> {}
