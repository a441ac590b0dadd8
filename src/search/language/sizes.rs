//! What [`Search::choose`](crate::search::Search::choose) takes: a whole number, or a range of `u64`.

use std::ops::{Bound, RangeBounds};

/// A number of things, or a range of numbers: `12`, `3..=5` or `..5`.
///
/// `Kind` only keeps the two sets of implementations apart, and is always inferred.
pub trait Sizes<Kind> {
    /// The least and the most. The first is the greater if there are none.
    #[doc(hidden)]
    fn ends(self) -> (u64, u64);
}

pub enum Range {}
pub enum Single {}

impl<R: RangeBounds<u64>> Sizes<Range> for R {
    fn ends(self) -> (u64, u64) {
        let least = match self.start_bound() {
            Bound::Included(&least) => least,
            Bound::Excluded(&below) => below.saturating_add(1),
            Bound::Unbounded => 0,
        };
        match self.end_bound() {
            Bound::Included(&most) => (least, most),
            Bound::Excluded(&end) => end.checked_sub(1).map_or((1, 0), |most| (least, most)),
            Bound::Unbounded => (least, u64::MAX),
        }
    }
}

macro_rules! singles {
    ($($integer:ty)+) => {$(
        impl Sizes<Single> for $integer {
            fn ends(self) -> (u64, u64) {
                u64::try_from(self as i128).map_or((1, 0), |size| (size, size))
            }
        }
    )+};
}
singles!(u8 u16 u32 u64 usize i32 i64);
