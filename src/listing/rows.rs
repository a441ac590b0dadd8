//! Objects as the rows of an array, read a batch at a time on one thread.

use super::any::{AnyCursor, AnyFamily};
use super::format::Format;
use super::view::View;
use super::writer::Writer;
use crate::error::Result;
use crate::family::check_rank;
use crate::{BigUint, Cursor, Family};
use std::fmt;

/// With a gap up to this, it is quicker to walk to the next reading than to jump.
const WALKABLE: u32 = 256;

/// The reader of [`Listing::rows`](super::Listing::rows). It keeps its place, and what its cursor
/// has learnt, from one reading to the next.
///
/// ```
/// use enumerant::{family::Combinations, listing::Listing};
///
/// let listing = Listing::from(Combinations::new(4, 2)?);
/// assert_eq!(listing.rows()?.read(&1u32.into(), 3)?, [0, 2, 0, 3, 1, 2]);
/// # Ok::<(), enumerant::Error>(())
/// ```
pub struct Rows<'a> {
    space: &'a AnyFamily,
    count: BigUint,
    /// The cursor, and the rank of its object.
    cursor: Option<(AnyCursor<'a>, BigUint)>,
    writer: Writer<'a>,
}

impl<'a> Rows<'a> {
    pub(super) fn new(space: &'a AnyFamily, view: &'a View) -> Self {
        Self { space, count: space.count(), cursor: None, writer: Writer::new(view, Format::Npy) }
    }

    /// So many objects from the rank `start` of the whole family, as [`Format::Npy`] has them after
    /// its header: each number in the fewest of 1, 2 and 4 little-endian bytes that hold the
    /// [`largest`](super::Listing::largest).
    pub fn read(&mut self, start: &BigUint, objects: u64) -> Result<&[u8]> {
        self.writer.buffer().clear();
        let Some(steps) = objects.checked_sub(1) else { return Ok(&[]) };
        let last = start + steps;
        check_rank(&last, &self.count)?;
        let cursor = match &mut self.cursor {
            Some((cursor, rank)) => {
                match (*rank <= *start).then(|| u32::try_from(start - &*rank)) {
                    Some(Ok(gap @ ..=WALKABLE)) => (0..gap).for_each(|_| _ = cursor.advance()),
                    _ => self.space.seek(cursor, start)?,
                }
                *rank = last;
                cursor
            }
            none => &mut none.insert((self.space.cursor_at(start)?, last)).0,
        };
        cursor.write(objects, &mut self.writer);
        Ok(self.writer.buffer().as_bytes())
    }
}

impl fmt::Debug for Rows<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Rows").finish_non_exhaustive()
    }
}
