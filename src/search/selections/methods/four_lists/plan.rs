//! How the items are cut into four parts, and what joining those would cost.

use crate::search::language::exact::pick::Pick;
use crate::search::selections::walk::prepared::Prepared;
use std::ops::Range;

/// The efforts of a left or a right sum, of an entry in a list, and of a selection in the window.
const STEP: f64 = 2.5;
const ENTRY: f64 = 60.0;
pub(super) const HIT: f64 = 2000.0;
/// None of it is saved, so it may not take more than about an hour.
pub(super) const MOST_EFFORT: f64 = 3e12;
const BYTES_PER_ENTRY: f64 = 48.0;
/// A short list should be in the first-level cache, and a long one quick to sort.
const SHORT: f64 = 1024.0;
const LONG: f64 = (1 << 21) as f64;

pub(super) struct Plan {
    /// The items of each list.
    pub parts: [Range<usize>; 4],
    /// The inequality, and its least and most sum of words.
    index: usize,
    pub window: (i64, i64),
    pub spread: f64,
    pub effort: f64,
}

impl Plan {
    pub fn new(shared: &Prepared) -> Option<Self> {
        let Prepared { tree, inequalities, cutoff, settings, .. } = shared;
        let (index, opposite) = shared.window()?;
        let thresholds =
            inequalities.thresholds(cutoff.get().as_ref().map(|entry| &entry.gain), false);
        let words = &inequalities.all[index].words;
        let rounding = inequalities.all[index].rounding;
        // The words' sums are known to fit only for the sizes of the tree.
        let add = |sum: i64, (word, &cap): (&i64, &u32)| {
            sum.checked_add(word.abs().checked_mul(cap.into())?)
        };
        let reach =
            words.iter().zip(&tree.caps).try_fold(0, add).filter(|&reach| reach < 1 << 62)?;
        let window =
            (thresholds[index].max(-reach), (2 * rounding - thresholds[opposite?]).min(reach));

        let ways = |items: &Range<usize>| {
            tree.caps[items.clone()].iter().map(|&cap| f64::from(cap) + 1.0).product::<f64>()
        };
        let space =
            Some(ways(&(0..tree.items()))).filter(|&space| space < MOST_EFFORT * MOST_EFFORT)?;
        let most_entries = (settings.shares(shared.model).join / BYTES_PER_ENTRY).min(4.0 * LONG);
        let cut = |items: Range<usize>, most: f64| {
            let cut = items
                .clone()
                .find(|&last| ways(&(items.start..last + 1)) > most)
                .unwrap_or(items.end);
            [items.start..cut, cut..items.end]
        };
        let [[a, b], [c, d]] = cut(0..tree.items(), 1.5 * space.sqrt()).map(|side| {
            let sums = ways(&side);
            cut(
                side,
                SHORT.min((sums / 32.0).sqrt()).max(8.0 * sums / most_entries.max(8.0 * SHORT)),
            )
        });
        let parts = [a, b, c, d];
        let variance = |(&word, &cap): (&i64, &u32)| {
            (word as f64).powi(2) * f64::from(cap) * (f64::from(cap) + 2.0) / 12.0
        };
        let lens = parts.each_ref().map(ways);
        let spread = words.iter().zip(&tree.caps).map(variance).sum::<f64>().sqrt();
        let entries: f64 = lens.iter().sum();
        let hits =
            space * (window.1 as f64 - window.0 as f64 + 1.0).max(0.0) / (2.5 * spread).max(1.0);
        let effort = STEP * (lens[0] * lens[1] + lens[2] * lens[3])
            + ENTRY * entries
            + HIT * hits.min(space);
        (entries <= most_entries).then_some(Self {
            parts,
            index,
            window,
            spread: spread / 2.0,
            effort,
        })
    }

    /// A part's sums. The place of each has a digit for each item, the first lowest.
    pub fn list(&self, shared: &Prepared, items: Range<usize>) -> Vec<i64> {
        let mut sums = vec![0];
        for item in items {
            let word = shared.inequalities.all[self.index].words[item];
            let len = sums.len();
            for at in 0..len * shared.tree.caps[item] as usize {
                sums.push(sums[at] + word);
            }
        }
        sums
    }

    pub fn picks(&self, shared: &Prepared, places: [u32; 4]) -> Vec<Pick> {
        let mut picks = Vec::new();
        for (items, mut place) in self.parts.iter().zip(places) {
            for item in items.clone() {
                let base = shared.tree.caps[item] + 1;
                picks.extend(Some((item as u32, place % base)).filter(|pick| pick.1 > 0));
                place /= base;
            }
        }
        picks
    }
}
