//! The tails' sums, tabulated once and then scanned against every head.

use super::isa::{Isa, specialised};
use super::kernel::{self, Bytes, Hits, Lanes, MAX_TAILS};
use super::layout::{LANES, Layout};
use super::squeeze::Squeeze;
use crate::search::selections::model::tree::inequalities::Inequalities;
use crate::search::selections::model::tree::shape::Tree;
use fearless_simd::Simd;
use std::ops::Range;

/// The tables of the linear inequalities.
pub(crate) struct Tails {
    pub layout: Layout,
    /// By inequality and entry: the word sum.
    pub words: Vec<Vec<i64>>,
    /// By group of entries and inequality: the squeezed sums, and their top bits.
    lanes: Vec<Lanes>,
    bytes: Vec<Bytes>,
    /// By level and inequality.
    squeezes: Vec<Squeeze>,
}

impl Tails {
    /// A table costs a few nanoseconds per tail to build and a head some tens, so lists of about
    /// √`space` tails balance the two; but they should stay in the second-level cache.
    pub fn new(
        tree: &Tree,
        inequalities: &Inequalities,
        space: f64,
        bytes_per_tail: usize,
        bytes: usize,
    ) -> Self {
        let width = inequalities.tests.end;
        let longest = (space.sqrt() as usize).clamp(LANES, 1 << 15);
        let budget = bytes / (10 * width + bytes_per_tail + 8);
        // Where the first pick leaves just two items to share the rest, no list would be read twice.
        let (least, most) = tree.sizes(tree.top);
        let is_reused = tree.items() > 3 || least < most || bytes_per_tail > 0;
        let worthwhile =
            (if is_reused { space / 16.0 } else { 0.0 } as usize).saturating_add(4 * LANES);
        let layout = Layout::new(tree, longest, budget.min(worthwhile), false);
        let column =
            |words: &[i64]| layout.column(|item, units| words[item] * i64::from(units), || true);
        let words: Vec<Vec<i64>> = inequalities.all[..width]
            .iter()
            .map(|index| column(&index.words).expect("a small table fits"))
            .collect();
        let mut lanes = vec![Lanes([0; LANES]); layout.entries / LANES * width];
        let mut squeezes = Vec::new();
        let mut bytes = vec![Bytes([0; LANES]); lanes.len()];
        for list in layout.lists() {
            for (index, words) in words.iter().enumerate() {
                let squeeze = Squeeze::new(&words[list.clone()]);
                for (group, sums) in (list.start / LANES..).zip(words[list.clone()].chunks(LANES)) {
                    let lanes = lanes[group * width + index].0.iter_mut();
                    for (lane, &sum) in lanes.zip(sums) {
                        *lane = squeeze.sum(sum);
                    }
                    let bytes = bytes[group * width + index].0.iter_mut();
                    for (byte, &sum) in bytes.zip(sums) {
                        *byte = squeeze.byte(sum);
                    }
                }
                squeezes.push(squeeze);
            }
        }
        Self { layout, words, lanes, bytes, squeezes }
    }

    /// The entries of the tails from `item` on, if one scan covers them.
    #[inline]
    pub fn tails(&self, level: u64, item: usize) -> Option<Range<usize>> {
        self.layout.tails(level, item).filter(|tails| tails.len() <= MAX_TAILS)
    }

    /// Whether the squeezed sums cannot tell these two amounts on one inequality apart.
    #[inline]
    pub fn same_threshold(&self, level: u64, index: usize, a: i64, b: i64) -> bool {
        let squeeze = self.squeezes[level as usize * self.words.len() + index];
        a == b || squeeze.threshold(a) == squeeze.threshold(b)
    }

    /// As [`kernel::scalar`], for tails that must add `residuals` to the inequalities. With no inequalities, every
    /// tail passes.
    #[inline]
    pub fn scan<const COUNT: bool>(
        &self,
        isa: Isa,
        (level, tails): (u64, &Range<usize>),
        residuals: &[i64],
        scratch: &mut Scratch,
    ) -> u64 {
        scratch.hits.clear();
        if residuals.is_empty() {
            kernel::all(if COUNT { 0 } else { tails.len() }, &mut scratch.hits);
            return if COUNT { tails.len() as u64 } else { 0 };
        }
        let Some(isa) = isa else {
            let squeezes = self.squeezes[level as usize * residuals.len()..].iter();
            scratch.thresholds.clear();
            scratch.thresholds.extend(
                squeezes.zip(residuals).map(|(squeeze, &residual)| squeeze.threshold(residual)),
            );
            let table = &self.lanes[tails.start / LANES * residuals.len()..];
            return kernel::scalar::<COUNT>(
                table,
                &scratch.thresholds,
                tails.len(),
                &mut scratch.hits,
            );
        };
        specialised!(isa, residuals.len(), (simd, N) => {
            self.scan_with::<_, COUNT, N>(simd, level, tails, |index| residuals[index], scratch)
        })
    }

    /// `N` is the number of inequalities, so that their thresholds stay in registers; or 0 for any number.
    #[inline(always)]
    pub(super) fn scan_with<S: Simd, const COUNT: bool, const N: usize>(
        &self,
        simd: S,
        level: u64,
        tails: &Range<usize>,
        residuals: impl Fn(usize) -> i64,
        scratch: &mut Scratch,
    ) -> u64 {
        let width = if N > 0 { N } else { self.words.len() };
        let squeezes = &self.squeezes[level as usize * width..][..width];
        let first = tails.start / LANES * width;
        if COUNT {
            let mut fixed = [0; N];
            let thresholds = filled(&mut fixed, &mut scratch.thresholds, width, |i| {
                squeezes[i].threshold(residuals(i))
            });
            return kernel::vector::<_, true>(
                simd,
                &self.lanes[first..],
                thresholds,
                tails.len(),
                &mut scratch.hits,
            );
        }
        let mut fixed = [0; N];
        let thresholds =
            filled(&mut fixed, &mut scratch.bytes, width, |i| squeezes[i].byte(residuals(i)));
        if kernel::sieve(simd, &self.bytes[first..], thresholds, tails.len()) {
            let mut none = [];
            let thresholds = filled(&mut none, &mut scratch.thresholds, width, |i| {
                squeezes[i].threshold(residuals(i))
            });
            find_hits(simd, &self.lanes[first..], thresholds, tails.len(), &mut scratch.hits);
        }
        0
    }
}

/// Few heads get through the sieve, so one copy of this serves every number of inequalities.
#[inline(never)]
fn find_hits<S: Simd>(simd: S, table: &[Lanes], thresholds: &[i16], len: usize, hits: &mut Hits) {
    simd.vectorize(
        #[inline(always)]
        || kernel::vector::<_, false>(simd, table, thresholds, len, hits),
    );
}

/// A worker's space for scanning.
#[derive(Default)]
pub(crate) struct Scratch {
    pub hits: Hits,
    thresholds: Vec<i16>,
    bytes: Vec<u8>,
}

/// The first `len` values: in `fixed`, or in `any` if that has no room at all.
#[inline(always)]
fn filled<'a, T: Default + Clone, const N: usize>(
    fixed: &'a mut [T; N],
    any: &'a mut Vec<T>,
    len: usize,
    value: impl Fn(usize) -> T,
) -> &'a [T] {
    if N == 0 {
        any.resize(len, T::default());
    }
    let values = if N > 0 { &mut fixed[..] } else { &mut any[..] };
    for (index, slot) in values.iter_mut().enumerate() {
        *slot = value(index);
    }
    values
}
