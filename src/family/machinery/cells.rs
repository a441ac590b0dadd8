//! Where a cursor keeps its object.

use std::ops::{Deref, DerefMut};

const LINE_BYTES: usize = 64;
const CELL_BYTES: usize = size_of::<u32>();

/// Cells of which a chosen one starts a cache line. A run makes the same vector stores for every
/// object, and one that straddles a boundary is several times slower.
#[derive(Debug)]
pub(crate) struct Cells {
    buffer: Vec<u32>,
    start: usize,
    aligned: usize,
}

impl Cells {
    pub fn new(cells: impl IntoIterator<Item = u32>, aligned: usize) -> Self {
        let mut buffer = Vec::from_iter(cells);
        buffer.reserve_exact(LINE_BYTES / CELL_BYTES);
        let address = buffer.as_ptr().addr() + aligned * CELL_BYTES;
        let start = (address.next_multiple_of(LINE_BYTES) - address) / CELL_BYTES;
        buffer.splice(..0, std::iter::repeat_n(0, start));
        Self { buffer, start, aligned }
    }
}

impl Clone for Cells {
    fn clone(&self) -> Self {
        Self::new(self.iter().copied(), self.aligned)
    }
}

impl Deref for Cells {
    type Target = [u32];

    #[inline(always)]
    fn deref(&self) -> &[u32] {
        &self.buffer[self.start..]
    }
}

impl DerefMut for Cells {
    #[inline(always)]
    fn deref_mut(&mut self) -> &mut [u32] {
        &mut self.buffer[self.start..]
    }
}
