//! The product of two families.

use super::{Cursor, Family, Suffix, check_rank};
use crate::error::{Result, error};
use num_bigint::BigUint;
use num_integer::Integer;
use std::sync::OnceLock;

/// The most numbers in all the objects of a second family that is listed once, and then copied out.
const MOST_LISTED: usize = 1 << 16;
/// Those copies are made this many numbers at a time.
const BLOCK: usize = 8;

/// Each object of one family with each of another, the second moving fastest. A pair may be paired again.
///
/// An object is the first's numbers, then the second's, and last the length of the first, since that may
/// vary. [`split`](Self::split) takes it apart.
///
/// ```
/// use enumerant::{Family, family::{Combinations, Pair, Product}};
///
/// let (teams, shirts) = (Combinations::new(4, 2)?, Product::new(&[3])?);
/// let kits = Pair::new(&teams, &shirts);
/// assert_eq!(kits.count(), 18u32.into());
/// assert_eq!(kits.split(&kits.at(5)?), (&[0, 2][..], &[2][..]));
/// # Ok::<(), enumerant::Error>(())
/// ```
#[derive(Debug)]
pub struct Pair<'a, A, B> {
    first: &'a A,
    second: &'a B,
    listed: OnceLock<Option<Listed>>,
}

/// A small family's objects.
#[derive(Debug)]
struct Listed {
    /// One after another, and then a spare block.
    cells: Vec<u32>,
    /// Where each starts, and where the last ends.
    starts: Vec<usize>,
}

impl<'a, A: Family, B: Family> Pair<'a, A, B> {
    /// The product of these two.
    pub fn new(first: &'a A, second: &'a B) -> Self {
        Self { first, second, listed: OnceLock::new() }
    }

    /// The two parts of one of its objects.
    #[inline(always)]
    pub fn split<'o>(&self, object: &'o [u32]) -> (&'o [u32], &'o [u32]) {
        let (&len, both) = object.split_last().expect("an object of a pair is never empty");
        both.split_at(len as usize)
    }

    fn list_second(&self) -> Option<Listed> {
        (self.second.count() <= MOST_LISTED.into()).then_some(())?;
        let (mut cells, mut starts) = (Vec::new(), vec![0]);
        let mut cursor = self.second.cursor_at(&BigUint::ZERO).ok()?;
        while cells.len() <= MOST_LISTED {
            cells.extend(cursor.object());
            starts.push(cells.len());
            if cursor.advance().is_none() {
                cells.extend([0; BLOCK]);
                return Some(Listed { cells, starts });
            }
        }
        None
    }
}

impl<'s, A: Family, B: Family> Family for Pair<'s, A, B> {
    type Change = Suffix;
    type Cursor<'a>
        = PairCursor<'a, A, B>
    where
        Self: 'a;

    fn count(&self) -> BigUint {
        self.first.count() * self.second.count()
    }

    fn rank(&self, object: &[u32]) -> Result<BigUint> {
        let parts =
            object.split_last().and_then(|(&len, both)| both.split_at_checked(len as usize));
        let (first, second) = parts.ok_or_else(|| {
            error!(NotAMember, "the last number must be the length of the first part")
        })?;
        Ok(self.first.rank(first)? * self.second.count() + self.second.rank(second)?)
    }

    fn cursor_at(&self, rank: &BigUint) -> Result<PairCursor<'_, A, B>> {
        check_rank(rank, &self.count())?;
        let (first, second) = rank.div_rem(&self.second.count());
        let second = match self.listed.get_or_init(|| self.list_second()) {
            Some(listed) => Second::Listed(listed, usize::try_from(second).unwrap_or(0)),
            None => Second::Walked(self.second, self.second.cursor_at(&second)?),
        };
        let mut cursor = PairCursor::<A, B> {
            first: self.first.cursor_at(&first)?,
            second,
            whole: Whole::default(),
        };
        cursor.whole.set_first(cursor.first.object());
        cursor.copy_second();
        Ok(cursor)
    }
}

enum Second<'a, B: Family> {
    /// With the rank of the current object.
    Listed(&'a Listed, usize),
    Walked(&'a B, B::Cursor<'a>),
}

/// The object is `cells[..len]`.
#[derive(Default)]
struct Whole {
    cells: Vec<u32>,
    len: usize,
    first_len: usize,
}

impl Whole {
    #[inline]
    fn set_first(&mut self, first: &[u32]) {
        self.make_room(first.len());
        self.cells[..first.len()].copy_from_slice(first);
        self.first_len = first.len();
    }

    #[inline(always)]
    fn make_room(&mut self, len: usize) {
        if self.cells.len() <= len + BLOCK {
            self.cells.resize(len + BLOCK + 1, 0);
        }
    }

    /// Takes the first `len` of these numbers.
    #[inline(always)]
    fn set_second(&mut self, second: &[u32], len: usize) -> &[u32] {
        self.make_room(self.first_len + len);
        let cells = &mut self.cells[self.first_len..];
        match second.first_chunk::<BLOCK>() {
            Some(block) if len <= BLOCK => cells[..BLOCK].copy_from_slice(block),
            _ => cells[..len].copy_from_slice(&second[..len]),
        }
        (cells[len], self.len) = (self.first_len as u32, self.first_len + len + 1);
        &self.cells[..self.len]
    }
}

/// The cursor of a [`Pair`].
pub struct PairCursor<'a, A: Family + 'a, B: Family> {
    first: A::Cursor<'a>,
    second: Second<'a, B>,
    whole: Whole,
}

impl<A: Family, B: Family> PairCursor<'_, A, B> {
    #[inline(always)]
    fn copy_second(&mut self) {
        match &self.second {
            &Second::Listed(Listed { cells, starts }, rank) => {
                self.whole.set_second(&cells[starts[rank]..], starts[rank + 1] - starts[rank])
            }
            Second::Walked(_, cursor) => {
                self.whole.set_second(cursor.object(), cursor.object().len())
            }
        };
    }
}

impl<A: Family, B: Family> Cursor for PairCursor<'_, A, B> {
    type Change = Suffix;

    #[inline]
    fn object(&self) -> &[u32] {
        &self.whole.cells[..self.whole.len]
    }

    #[inline]
    fn advance(&mut self) -> Option<Suffix> {
        let has_stepped = match &mut self.second {
            Second::Listed(listed, rank) => {
                (*rank + 2 < listed.starts.len()).then(|| *rank += 1).is_some()
            }
            Second::Walked(_, cursor) => cursor.advance().is_some(),
        };
        if !has_stepped {
            self.first.advance()?;
            self.whole.set_first(self.first.object());
            match &mut self.second {
                Second::Listed(_, rank) => *rank = 0,
                Second::Walked(space, cursor) => space.seek(cursor, &BigUint::ZERO).ok()?,
            }
        }
        self.copy_second();
        Some(Suffix::new(if has_stepped { self.whole.first_len } else { 0 }))
    }

    #[inline]
    fn visit(&mut self, limit: u64, mut visit: impl FnMut(&[u32])) -> u64 {
        let mut left = limit;
        while left > 0 && (left == limit || self.advance().is_some()) {
            let whole = &mut self.whole;
            left -= match &mut self.second {
                Second::Listed(Listed { cells, starts }, rank) => {
                    let objects = left.min((starts.len() - 1 - *rank) as u64) as usize;
                    for ends in starts[*rank..=*rank + objects].windows(2) {
                        visit(whole.set_second(&cells[ends[0]..], ends[1] - ends[0]));
                    }
                    *rank += objects - 1;
                    objects as u64
                }
                Second::Walked(_, cursor) => {
                    cursor.visit(left, |second| visit(whole.set_second(second, second.len())))
                }
            };
        }
        limit - left
    }
}
