//! The formats of `list` and `sample`.

/// How objects are written.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Format {
    /// Numbers with one space between them
    Text,
    /// Numbers with commas between them, and no header
    Csv,
    /// One JSON value per line
    Jsonl,
    /// A NumPy array of the smallest unsigned type that fits
    Npy,
    /// The first object, then INDEX:VALUE for each number that changed
    Changes,
}
