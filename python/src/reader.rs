//! A space's objects as rows of integers.

use crate::space::Space;
use enumerant::listing::Rows;
use enumerant::{BigInt, BigUint, Error, ErrorKind, Result};
use num_traits::{AsPrimitive, ToPrimitive, WrappingSub};

/// With a step up to this, it is quicker to walk past the objects between than to jump.
const WALKABLE: usize = 64;
/// The numbers in one reading of the listing, which should stay in the cache.
const BATCH_CELLS: usize = 1 << 17;

/// A type of the numbers in a row.
pub trait Cell: AsPrimitive<usize> + Default + Send + WrappingSub + 'static {
    /// The caller has seen that it fits, or will after its shift.
    fn new(number: u32) -> Self;
}

impl<T: AsPrimitive<usize> + Default + Send + WrappingSub + 'static> Cell for T
where
    u32: AsPrimitive<T>,
{
    fn new(number: u32) -> Self {
        number.as_()
    }
}

/// It keeps its place, and what its cursor has learnt, from one reading to the next.
pub struct Reader<'a> {
    pub space: &'a Space,
    rows: Rows<'a>,
}

impl<'a> Reader<'a> {
    pub fn new(space: &'a Space) -> Self {
        Self { space, rows: space.listing.rows().expect("every recipe shows numbers") }
    }

    /// The most objects that are worth reading at once.
    pub fn batch(space: &Space) -> usize {
        (BATCH_CELLS / space.width().max(1)).max(1)
    }

    /// Fills `out` with whole rows, the first being that of this index.
    pub fn read<T: Cell>(&mut self, index: &BigUint, out: &mut [T]) -> Result<()> {
        let (Space { start, step, .. }, width) = (self.space, self.space.width());
        if out.is_empty() {
            return Ok(());
        }
        let stride = step.magnitude().to_usize().filter(|&stride| stride <= WALKABLE);
        let batch = stride.map_or(1, |stride| Self::batch(self.space).div_ceil(stride));
        let (stride, is_backward) = (stride.unwrap_or(1), *step < BigInt::ZERO);
        let mut first = start + BigInt::from(index.clone()) * step;
        for part in out.chunks_mut(batch * width) {
            let objects = part.len() / width;
            let passed = (objects - 1) * stride + 1;
            let lowest = if is_backward { &first - (passed - 1) } else { first.clone() };
            let lowest = BigUint::try_from(lowest)
                .map_err(|_| Error::new(ErrorKind::RankOutOfRange, "a rank cannot be negative"))?;
            let bytes = self.rows.read(&lowest, passed as u64)?;
            if stride == 1 && !is_backward {
                convert(bytes, part);
            } else {
                let rows = bytes.chunks(bytes.len() / passed).step_by(stride);
                for (place, row) in rows.enumerate() {
                    let place = if is_backward { objects - 1 - place } else { place };
                    convert(row, &mut part[place * width..][..width]);
                }
            }
            if self.space.recipe.is_shifted() {
                unshift(part, width);
            }
            let positions = &self.space.recipe.positions;
            if !positions.is_empty() {
                part.iter_mut().for_each(|cell| *cell = T::new(positions[cell.as_()]));
            }
            first += step * objects;
        }
        Ok(())
    }
}

/// `bytes` has a little-endian number for each cell of `out`.
fn convert<T: Cell>(bytes: &[u8], out: &mut [T]) {
    fn each<const N: usize, T: Cell>(bytes: &[u8], out: &mut [T], read: impl Fn([u8; N]) -> u32) {
        out.iter_mut().zip(bytes.as_chunks().0).for_each(|(cell, &n)| *cell = T::new(read(n)));
    }
    match bytes.len() / out.len() {
        1 => each(bytes, out, |[byte]| byte.into()),
        2 => each(bytes, out, |pair| u16::from_le_bytes(pair).into()),
        _ => each(bytes, out, u32::from_le_bytes),
    }
}

/// Takes from each number its place in its row; many rows at a time, so that it is done in vectors.
fn unshift<T: Cell>(rows: &mut [T], width: usize) {
    let len = rows.len().min(width * 256usize.div_ceil(width));
    let places = Vec::from_iter((0..width as u32).cycle().take(len).map(T::new));
    for rows in rows.chunks_mut(len) {
        rows.iter_mut().zip(&places).for_each(|(cell, place)| *cell = cell.wrapping_sub(place));
    }
}
