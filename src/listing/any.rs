//! A family with its type hidden. Only its cursor's loops are compiled for each family, and not
//! all that the engine and the iterators do with them.

use super::writer::Writer;
use crate::family::runs::Drive;
use crate::{BigUint, Cursor, Family, Result};

trait Space: Send + Sync {
    fn count(&self) -> BigUint;
    fn rank(&self, object: &[u32]) -> Result<BigUint>;
    fn open(&self, rank: &BigUint) -> Result<AnyCursor<'_>>;
}

trait Place: Send {
    fn object(&self) -> &[u32];
    fn advance(&mut self) -> Option<()>;
    fn seek(&mut self, rank: &BigUint) -> Result<()>;
    fn write(&mut self, objects: u64, writer: &mut Writer);
}

impl<F: Family + Send + 'static> Space for F
where
    for<'a> F::Cursor<'a>: Drive + Send,
{
    fn count(&self) -> BigUint {
        Family::count(self)
    }

    fn rank(&self, object: &[u32]) -> Result<BigUint> {
        Family::rank(self, object)
    }

    fn open(&self, rank: &BigUint) -> Result<AnyCursor<'_>> {
        Ok(AnyCursor(Box::new((self, self.cursor_at(rank)?))))
    }
}

impl<'a, F: Family<Cursor<'a>: Drive + Send>> Place for (&'a F, F::Cursor<'a>) {
    fn object(&self) -> &[u32] {
        self.1.object()
    }

    fn advance(&mut self) -> Option<()> {
        self.1.advance().map(drop)
    }

    fn seek(&mut self, rank: &BigUint) -> Result<()> {
        self.0.seek(&mut self.1, rank)
    }

    fn write(&mut self, objects: u64, writer: &mut Writer) {
        writer.write_from(&mut self.1, objects);
    }
}

pub(super) struct AnyFamily(Box<dyn Space>);

pub(super) struct AnyCursor<'a>(Box<dyn Place + 'a>);

impl AnyFamily {
    pub fn new<F: Family + Send + 'static>(family: F) -> Self
    where
        for<'a> F::Cursor<'a>: Drive + Send,
    {
        Self(Box::new(family))
    }
}

impl Family for AnyFamily {
    type Change = ();
    type Cursor<'a> = AnyCursor<'a>;

    fn count(&self) -> BigUint {
        self.0.count()
    }

    fn rank(&self, object: &[u32]) -> Result<BigUint> {
        self.0.rank(object)
    }

    fn cursor_at(&self, rank: &BigUint) -> Result<AnyCursor<'_>> {
        self.0.open(rank)
    }

    fn seek<'a>(&'a self, cursor: &mut AnyCursor<'a>, rank: &BigUint) -> Result<()> {
        cursor.0.seek(rank)
    }
}

impl AnyCursor<'_> {
    /// Writes objects as [`Cursor::visit`] gives them. A writer must keep to one cursor, whose runs it caches.
    pub fn write(&mut self, objects: u64, writer: &mut Writer) {
        self.0.write(objects, writer);
    }
}

impl Cursor for AnyCursor<'_> {
    type Change = ();

    fn object(&self) -> &[u32] {
        self.0.object()
    }

    fn advance(&mut self) -> Option<()> {
        self.0.advance()
    }
}
