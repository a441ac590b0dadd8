//! Numbers the *states* of a tree that a table covers. A state is an item and a level.

use std::ops::Range;

pub(super) struct States {
    /// By item: its levels, and the number of the first.
    bands: Vec<(Range<u64>, usize)>,
    pub count: usize,
}

impl States {
    /// With these levels for each item in turn.
    pub fn new(levels: impl Iterator<Item = Range<u64>>) -> Self {
        let mut count = 0usize;
        let band = |levels: Range<u64>| {
            let first = count;
            count = count.saturating_add((levels.end - levels.start) as usize);
            (levels, first)
        };
        Self { bands: levels.map(band).collect(), count }
    }

    #[inline]
    pub fn index(&self, item: usize, level: u64) -> Option<usize> {
        let (levels, first) = &self.bands[item];
        levels.contains(&level).then(|| first + (level - levels.start) as usize)
    }

    pub fn levels(&self, item: usize) -> Range<u64> {
        self.bands[item].0.clone()
    }

    /// An item's levels, each with its state's number.
    pub fn of(&self, item: usize) -> impl Iterator<Item = (u64, usize)> {
        self.levels(item).zip(self.bands[item].1..)
    }
}
