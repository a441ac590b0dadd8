//! The machine: its rules, and its memory.

/// Whether several processors may read one cell at once. Only one may ever write it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Model {
    /// Concurrent read, exclusive write.
    Crew,
    /// Exclusive read, exclusive write.
    Erew,
}

/// The shared memory, as one processor sees it.
pub(super) trait Memory {
    fn read(&mut self, cell: usize) -> u32;

    fn write(&mut self, cell: usize, value: u32);

    /// The paper's "write X". As there, it is not counted as work.
    fn output(&mut self, cells: std::ops::Range<usize>);
}
