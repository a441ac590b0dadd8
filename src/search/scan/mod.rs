//! Tail tables: each tail's sums are computed once, and then scanned against every head.

pub(crate) mod formulas;
mod judge;
pub(crate) mod kernel;
pub(crate) mod layout;
pub(crate) mod lookup;
pub(crate) mod polynomials;
mod screen;
pub(crate) mod sweep;

use crate::search::model::inequalities::Inequalities;
use crate::search::model::tree::Tree;
use fearless_simd::{Simd, dispatch};
use kernel::{Bytes, Hits, Isa, Lanes, MAX_TAILS};
use layout::{LANES, Layout};
use std::ops::Range;

/// The tables of the linear sides.
pub(crate) struct Tails {
    pub layout: Layout,
    /// By side and entry: the word sum.
    pub words: Vec<Vec<i64>>,
    /// By group of entries and side: the squeezed sums, and their top bits.
    lanes: Vec<Lanes>,
    bytes: Vec<Bytes>,
    /// By level and side.
    squeezes: Vec<Squeeze>,
}

/// Maps one list's sums on one side into 1..=32766, keeping their order.
#[derive(Clone, Copy)]
struct Squeeze {
    least: i64,
    range: i64,
    /// Applied to twice the distance from `least`. If it is 0, sums are even and bars odd, so no
    /// margin is ever zero.
    shift: u32,
    /// The same for the sieve, applied to the distance itself.
    byte_shift: u32,
}

impl Squeeze {
    fn new(sums: &[i64]) -> Self {
        let (least, most) =
            sums.iter().fold((i64::MAX, i64::MIN), |(a, b), &sum| (a.min(sum), b.max(sum)));
        let (least, range) = if sums.is_empty() { (0, 0) } else { (least, most - least) };
        Self {
            least,
            range,
            shift: (0..63).find(|shift| (2 * range + 2) >> shift < 32_760).unwrap_or(63),
            byte_shift: (0..63).find(|shift| range >> shift < 255).unwrap_or(63),
        }
    }

    #[inline]
    fn sum(self, sum: i64) -> i16 {
        ((2 * (sum - self.least) + 1) >> self.shift) as i16 + 1
    }

    /// For sums and bars alike. Only a bar above every sum is 255.
    #[inline(always)]
    fn byte(self, sum: i64) -> u8 {
        ((sum - self.least) >> self.byte_shift).clamp(0, 255) as u8
    }

    #[inline(always)]
    fn bar(self, need: i64) -> i16 {
        match need - self.least {
            ..=0 => 0,
            distance if distance > self.range => i16::MAX,
            distance => ((2 * distance) >> self.shift) as i16 + 1,
        }
    }
}

impl Tails {
    /// A table costs a few nanoseconds per tail to build and a head some tens, so lists of about
    /// √`space` tails balance the two; but they should stay in the second-level cache.
    pub fn new(tree: &Tree, sides: &Inequalities, space: f64, bytes_per_tail: usize) -> Self {
        let width = sides.tests.end;
        let longest = (space.sqrt() as usize).clamp(LANES, 1 << 15);
        let budget = (24 << 20) / (10 * width + bytes_per_tail + 8);
        let worthwhile = ((space / 16.0) as usize).saturating_add(4 * LANES);
        let layout = Layout::new(tree, longest, budget.min(worthwhile), false);
        let column =
            |words: &[i64]| layout.column(|item, units| words[item] * i64::from(units), || true);
        let words: Vec<Vec<i64>> = sides.all[..width]
            .iter()
            .map(|side| column(&side.words).expect("a small table fits"))
            .collect();
        let (mut lanes, mut squeezes) =
            (vec![Lanes([0; LANES]); layout.entries / LANES * width], Vec::new());
        let mut bytes = vec![Bytes([0; LANES]); lanes.len()];
        for list in layout.lists() {
            for (side, words) in words.iter().enumerate() {
                let squeeze = Squeeze::new(&words[list.clone()]);
                for (group, sums) in (list.start / LANES..).zip(words[list.clone()].chunks(LANES)) {
                    let lanes = lanes[group * width + side].0.iter_mut();
                    lanes.zip(sums).for_each(|(lane, &sum)| *lane = squeeze.sum(sum));
                    let bytes = bytes[group * width + side].0.iter_mut();
                    bytes.zip(sums).for_each(|(byte, &sum)| *byte = squeeze.byte(sum));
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

    /// Whether the squeezed sums cannot tell these two amounts on one side apart.
    #[inline]
    pub fn same_bar(&self, level: u64, side: usize, a: i64, b: i64) -> bool {
        let squeeze = self.squeezes[level as usize * self.words.len() + side];
        a == b || squeeze.bar(a) == squeeze.bar(b)
    }

    /// As [`kernel::scalar`], for tails that must add `lacking` to the sides. With no sides, every
    /// tail passes.
    #[inline]
    pub fn scan<const COUNT: bool>(
        &self,
        isa: Isa,
        (level, tails): (u64, &Range<usize>),
        residuals: &[i64],
        room: &mut Room,
    ) -> u64 {
        room.hits.clear();
        if residuals.is_empty() {
            kernel::all(if COUNT { 0 } else { tails.len() }, &mut room.hits);
            return if COUNT { tails.len() as u64 } else { 0 };
        }
        let Some(isa) = isa else {
            let squeezes = self.squeezes[level as usize * residuals.len()..].iter();
            room.bars.clear();
            room.bars.extend(squeezes.zip(residuals).map(|(squeeze, &lack)| squeeze.bar(lack)));
            let table = &self.lanes[tails.start / LANES * residuals.len()..];
            return kernel::scalar::<COUNT>(table, &room.bars, tails.len(), &mut room.hits);
        };
        dispatch!(isa, simd => with_width!(residuals.len(), N => {
            self.scan_with::<_, COUNT, N>(simd, level, tails, |side| residuals[side], room)
        }))
    }

    /// `N` is the number of sides, so that their bars stay in registers; or 0 for any number.
    #[inline(always)]
    fn scan_with<S: Simd, const COUNT: bool, const N: usize>(
        &self,
        simd: S,
        level: u64,
        tails: &Range<usize>,
        residuals: impl Fn(usize) -> i64,
        room: &mut Room,
    ) -> u64 {
        let width = if N > 0 { N } else { self.words.len() };
        let squeezes = &self.squeezes[level as usize * width..][..width];
        let (first, mut fixed) = (tails.start / LANES * width, ([0; N], [0; N]));
        if !COUNT {
            let bars =
                filled(&mut fixed.0, &mut room.bytes, width, |i| squeezes[i].byte(residuals(i)));
            if !kernel::sieve(simd, &self.bytes[first..], bars, tails.len()) {
                return 0;
            }
        }
        let bars = filled(&mut fixed.1, &mut room.bars, width, |i| squeezes[i].bar(residuals(i)));
        kernel::vector::<_, COUNT>(simd, &self.lanes[first..], bars, tails.len(), &mut room.hits)
    }
}

/// A worker's space for scanning.
#[derive(Default)]
pub(crate) struct Room {
    pub hits: Hits,
    bars: Vec<i16>,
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

/// Evaluates `$body` with the constant `$n` equal to `$width` if that is small, and else to 0.
macro_rules! with_width {
    ($width:expr, $n:ident => $body:block) => {
        with_width!($width, $n, $body, 1 2 3 4 5 6)
    };
    ($width:expr, $n:ident, $body:block, $($small:literal)+) => {
        match $width {
            $($small => {
                const $n: usize = $small;
                $body
            })+
            _ => {
                const $n: usize = 0;
                $body
            }
        }
    };
}
use with_width;
