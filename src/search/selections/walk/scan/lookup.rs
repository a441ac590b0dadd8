//! Meeting in the middle: tails sorted by one sum, so that a head finds its partners by look-up.

use super::layout::Layout;
use crate::engine::signals::Signals;
use crate::search::selections::model::tree::inequalities::{FAR, Inequalities};
use crate::search::selections::model::tree::shape::Tree;
use rayon::prelude::*;
use std::hint::black_box;
use std::ops::Range;

/// The inequality that the tails are sorted by, and its opposite if there is one.
pub(crate) type Window = (usize, Option<usize>);

/// The entries that are dealt with between two looks for a stop.
const PIECE: usize = 1 << 17;

pub(crate) struct Lookup {
    pub layout: Layout,
    pub window: Window,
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

/// The index of the first of these sorted entries that is at least `least`, by galloping from a guess.
#[inline]
fn first_near(entries: &[i64], guess: usize, least: i64) -> usize {
    let mut low = guess;
    let mut high = guess;
    let mut stride = 1;
    while low > 0 && entries[low - 1] >= least {
        high = low - 1;
        low = low.saturating_sub(stride);
        stride *= 2;
    }
    while high < entries.len() && entries[high] < least {
        low = high + 1;
        high = entries.len().min(high + stride);
        stride *= 2;
    }
    low + entries[low..high].partition_point(|&entry| entry < least)
}

/// Quicksort of distinct entries, in pieces, so that a stop is noticed and other workers can help.
fn sort(entries: &mut [i64], helped: bool, signals: &Signals) -> Option<()> {
    (!signals.stop_is_due()).then_some(())?;
    if entries.len() <= PIECE {
        entries.sort_unstable();
        return Some(());
    }
    // A step that is no power of two, so that the sample does not fall in step with the blocks.
    let mut sample: Vec<i64> = entries.iter().copied().step_by((entries.len() / 99) | 1).collect();
    let middle = sample.len() / 2;
    let pivot = *sample.select_nth_unstable(middle).1;
    let mut lesser = 0;
    for start in (0..entries.len()).step_by(PIECE) {
        (!signals.stop_is_due()).then_some(())?;
        for at in start..entries.len().min(start + PIECE) {
            let is_lesser = entries[at] < pivot;
            entries.swap(lesser, at);
            lesser += usize::from(is_lesser);
        }
    }
    let (low, high) = entries.split_at_mut(lesser);
    let (mut low, mut high) = (|| sort(low, helped, signals), || sort(high, helped, signals));
    let (low, high) = if helped { rayon::join(low, high) } else { (low(), high()) };
    low.and(high)
}

impl Index {
    /// Turns a list's sums into its sorted entries.
    fn new(
        sums: &mut [i64],
        entries: Range<usize>,
        helped: bool,
        signals: &Signals,
    ) -> Option<Self> {
        let (least, most) = sums.iter().fold((FAR, -FAR), |(a, b), &sum| (a.min(sum), b.max(sum)));
        let range_bits = bits((most - least).max(0) as u64);
        let place_bits = bits(sums.len() as u64);
        let dropped = (range_bits + place_bits).saturating_sub(62);
        (!signals.stop_is_due()).then_some(())?;
        for (sum, place) in sums.iter_mut().zip(0..) {
            *sum = (*sum - least) >> dropped << place_bits | place;
        }
        sort(sums, helped, signals)?;
        let bucket_shift = (range_bits - dropped).saturating_sub(place_bits.saturating_sub(2));
        let mut buckets = Vec::new();
        buckets.try_reserve_exact((1 << (range_bits - dropped - bucket_shift)) + 1).ok()?;
        for (piece, start) in sums.chunks(PIECE).zip((0..).step_by(PIECE)) {
            (!signals.stop_is_due()).then_some(())?;
            for (entry, at) in piece.iter().zip(start..) {
                buckets.resize((entry >> place_bits >> bucket_shift) as usize + 1, at);
            }
        }
        buckets.push(sums.len() as u32);
        Some(Self { entries, least, most, dropped, place_bits, buckets, bucket_shift })
    }

    /// Where a key should be in its bucket. Each look at a large table misses the cache, so it starts there.
    #[inline]
    fn guess(&self, key: i64) -> usize {
        match *self.buckets.get((key >> self.bucket_shift) as usize..).unwrap_or_default() {
            [start, end, ..] => {
                let offset = (key & ((1 << self.bucket_shift) - 1)) as u128;
                start as usize + ((u128::from(end - start) * offset) >> self.bucket_shift) as usize
            }
            _ => self.entries.len(),
        }
    }
}

impl Lookup {
    /// A table of at most `size` entries; `None` if there is a stop, or no memory for it.
    pub fn new(
        (tree, inequalities): (&Tree, &Inequalities),
        window: Window,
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
        let words = &inequalities.all[window.0].words;
        let mut entries =
            layout.column(|item, units| words[item] * i64::from(units), || !signals.stopped())?;
        let mut lists = Vec::new();
        let mut rest = &mut entries[..];
        let mut passed = 0;
        for list in layout.lists() {
            let sums;
            (sums, rest) = rest[list.start - passed..].split_at_mut(list.len());
            passed = list.end;
            lists.push((sums, list));
        }
        let indexes = signals.with_help(|helped| -> Option<Vec<Index>> {
            let index = |(sums, list)| Index::new(sums, list, helped, signals);
            if helped {
                lists.into_par_iter().with_max_len(1).map(index).collect()
            } else {
                lists.into_iter().map(index).collect()
            }
        })?;
        Some(Self { layout, window, entries, indexes })
    }

    /// The entries of this level whose sums may be in `least..=most`, and whether all of them are.
    #[inline]
    pub fn find(&self, level: u64, least: i64, most: i64) -> (&[i64], bool) {
        let index = &self.indexes[level as usize];
        let entries = &self.entries[index.entries.clone()];
        let least = least.max(index.least);
        let most = most.min(index.most);
        if least > most {
            return (&[], true);
        }
        let key = |sum: i64| (sum - index.least) >> index.dropped;
        let (low, high) = (key(least), key(most) + 1);
        let guess = |key: i64| index.guess(key);
        if index.bucket_shift == 0 {
            return (&entries[guess(low)..guess(high)], index.dropped == 0);
        }
        let first = first_near(entries, guess(low), low << index.place_bits);
        let end = first_near(
            entries,
            if high - low > 1 << index.bucket_shift { guess(high) } else { first },
            high << index.place_bits,
        );
        (&entries[first..end], index.dropped == 0)
    }

    /// Brings into the cache what [`find`](Self::find) will read for each level and least sum. No
    /// load here waits for another of its pass, so their misses overlap.
    #[inline]
    pub fn warm(&self, sums: impl Iterator<Item = (u64, i64)> + Clone) {
        let guesses = sums.map(|(level, sum)| {
            let index = &self.indexes[level as usize];
            index.entries.start
                + index.guess(sum.saturating_sub(index.least).max(0) >> index.dropped)
        });
        black_box(guesses.clone().fold(0, |all, at| all ^ at));
        black_box(guesses.fold(0, |all, at| all ^ self.entries.get(at).unwrap_or(&0)));
    }

    /// The number of tails on this level, and the mask that gives an entry's place among them.
    #[inline]
    pub fn places(&self, level: u64) -> (usize, i64) {
        let index = &self.indexes[level as usize];
        (index.entries.len(), (1 << index.place_bits) - 1)
    }
}
