//! Meeting in the middle: tails sorted by one sum, so that a head finds its partners by look-up.
//!
//! These tables are far larger than those that are scanned, and take seconds to build. Pruning may
//! finish the search long before that. So a search starts without one, and builds a larger one each
//! time it has run for as long as the building would take. No table changes a result or an order.

use super::layout::Layout;
use crate::engine::signals::Signals;
use crate::search::model::inequalities::{FAR, Inequalities};
use crate::search::model::tree::Tree;
use std::ops::Range;
use std::sync::{Arc, Mutex, PoisonError};
use std::time::Instant;

const BYTES_PER_TAIL: usize = 10;
const NANOS_PER_TAIL: u128 = 20;
const SMALLEST: usize = if cfg!(test) { 4 } else { 1 << 18 };

pub(crate) struct Lookup {
    pub layout: Layout,
    /// The side that the tails are sorted by, and the opposite side if there is one.
    pub window: (usize, Option<usize>),
    /// Each list sorted: a tail's key in the high bits, and its place in the low ones.
    entries: Vec<i64>,
    indexes: Vec<Index>,
}

/// How to search one list.
struct Index {
    entries: Range<usize>,
    least: i64,
    most: i64,
    /// A key is (sum − `least`) >> `dropped`; all of it is kept if there is room.
    dropped: u32,
    place_bits: u32,
    /// By key >> `bucket_shift`: the first entry there. Then the number of entries.
    buckets: Vec<u32>,
    bucket_shift: u32,
}

fn bits(value: u64) -> u32 {
    u64::BITS - value.leading_zeros()
}

/// Sorts in pieces, so that a stop is noticed.
fn sort(entries: &mut [i64], signals: &Signals) -> Option<()> {
    (!signals.stopped()).then_some(())?;
    if entries.len() <= 1 << 23 {
        entries.sort_unstable();
        return Some(());
    }
    let (low, _, high) = entries.select_nth_unstable(entries.len() / 2);
    sort(low, signals).and_then(|()| sort(high, signals))
}

impl Lookup {
    fn new(
        tree: &Tree,
        sides: &Inequalities,
        window: (usize, Option<usize>),
        size: usize,
        signals: &Signals,
    ) -> Option<Self> {
        // If most levels are in play, one split for all is best. If few items are chosen from
        // many, the low levels should reach much further than the high ones.
        let together = tree.most_units() >= tree.items() as u64 / 4;
        let layout = Layout::new(
            tree,
            if together { size } else { size / (tree.top as usize).max(1) },
            size,
            together,
        );
        let words = &sides.all[window.0].words;
        let mut entries =
            layout.column(|item, units| words[item] * i64::from(units), || !signals.stopped())?;
        let mut indexes = Vec::new();
        for list in layout.lists() {
            let sums = &mut entries[list.clone()];
            let (least, most) =
                sums.iter().fold((FAR, -FAR), |(a, b), &sum| (a.min(sum), b.max(sum)));
            let (range_bits, place_bits) =
                (bits((most - least).max(0) as u64), bits(sums.len() as u64));
            let dropped = (range_bits + place_bits).saturating_sub(62);
            sums.iter_mut()
                .zip(0..)
                .for_each(|(sum, place)| *sum = (*sum - least) >> dropped << place_bits | place);
            sort(sums, signals)?;
            let bucket_shift = (range_bits - dropped).saturating_sub(place_bits.saturating_sub(2));
            let mut buckets = Vec::new();
            buckets.try_reserve_exact((1 << (range_bits - dropped - bucket_shift)) + 1).ok()?;
            for (at, entry) in sums.iter().enumerate() {
                buckets.resize((entry >> place_bits >> bucket_shift) as usize + 1, at as u32);
            }
            buckets.push(sums.len() as u32);
            indexes.push(Index {
                entries: list,
                least,
                most,
                dropped,
                place_bits,
                buckets,
                bucket_shift,
            });
        }
        Some(Self { layout, window, entries, indexes })
    }

    /// The entries of this level whose sums may be in `least..=most`, and whether all of them are.
    #[inline]
    pub fn find(&self, level: u64, least: i64, most: i64) -> (&[i64], bool) {
        let index = &self.indexes[level as usize];
        let (entries, least, most) =
            (&self.entries[index.entries.clone()], least.max(index.least), most.min(index.most));
        if least > most {
            return (&[], true);
        }
        let first_with = |key: i64| {
            let bucket = (key >> index.bucket_shift) as usize;
            match *index.buckets.get(bucket..).unwrap_or_default() {
                [start, ..] if index.bucket_shift == 0 => start as usize,
                [start, end, ..] => {
                    let bucket = &entries[start as usize..end as usize];
                    start as usize
                        + bucket.partition_point(|&entry| entry >> index.place_bits < key)
                }
                _ => entries.len(),
            }
        };
        let key = |sum: i64| (sum - index.least) >> index.dropped;
        (&entries[first_with(key(least))..first_with(key(most) + 1)], index.dropped == 0)
    }

    /// The number of tails on this level, and the mask that gives an entry's place among them.
    #[inline]
    pub fn places(&self, level: u64) -> (usize, i64) {
        let index = &self.indexes[level as usize];
        (index.entries.len(), (1 << index.place_bits) - 1)
    }
}

/// The current table, and when to replace it.
pub(crate) struct Lookups {
    current: Mutex<Option<Arc<Lookup>>>,
    /// The size last tried. The worker that builds holds the lock.
    tried: Mutex<usize>,
    largest: usize,
    start: Instant,
}

impl Lookups {
    pub fn new(space: f64, memory: u64) -> Self {
        // A table is built while the last one, a quarter of its size, is still in use.
        let affordable = (memory / BYTES_PER_TAIL as u64 / 5 * 4).min(1 << 30) as usize;
        let largest =
            affordable.min((1.25 * space.sqrt() + if cfg!(test) { 64.0 } else { 0.0 }) as usize);
        Self { current: Mutex::new(None), tried: Mutex::new(0), largest, start: Instant::now() }
    }

    /// The table to use now, after building a new one if that is due. `window` picks its sides.
    pub fn get(
        &self,
        (tree, sides): (&Tree, &Inequalities),
        window: impl FnOnce() -> Option<(usize, Option<usize>)>,
        signals: &Signals,
    ) -> Option<Arc<Lookup>> {
        let current = || self.current.lock().unwrap_or_else(PoisonError::into_inner);
        if let Ok(mut tried) = self.tried.try_lock() {
            let earned = if cfg!(test) {
                u128::MAX
            } else {
                self.start.elapsed().as_nanos() / NANOS_PER_TAIL
            };
            let mut sizes = std::iter::successors(Some(self.largest), |size| Some(size / 4));
            let size = sizes
                .find(|&size| size as u128 <= earned)
                .filter(|&size| size > *tried && size >= SMALLEST);
            if let Some((size, window)) = size.and_then(|size| Some((size, window()?))) {
                // If memory runs out, the search goes on with what it has.
                let built = Lookup::new(tree, sides, window, size, signals);
                *tried = if signals.stopped() { *tried } else { size };
                built.into_iter().for_each(|built| *current() = Some(Arc::new(built)));
            }
        }
        current().clone()
    }
}
