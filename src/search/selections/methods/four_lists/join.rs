//! Finds the ways to take one sum from each of four lists, so that the total is in a window.
//!
//! The simple algorithm lists every *left* sum, of the first two lists, and looks each *right* one up
//! among them. Schroeppel and Shamir saw that this can be done a slice of the left sums at a time.
//!
//! A sum's *key* is a fixed multiple of it, mod 2^64. Keys add as sums do, and lie evenly round a circle,
//! which is cut into slices. A right sum wants a left key in a short arc. For each entry of a short list,
//! those of a long one that bring it into a slice are a run, so a slice is quick to go through. It is
//! small enough for the cache, where two bitmaps sieve out all but a few of each side.

use std::ops::{ControlFlow, Range};

/// The bits of a bitmap for each sum that is expected in it.
const SPARSENESS: u32 = 6;

/// Keys in order, twice round the circle.
struct Circle {
    keys: Vec<u64>,
    /// By place in the first round: the sum's place in its list.
    places: Vec<u32>,
    /// By key >> `shift`, for both rounds: the first place there. Then the number of places.
    buckets: Vec<u32>,
    shift: u32,
}

impl Circle {
    fn new(keys: impl Iterator<Item = u64>) -> Self {
        let mut entries = Vec::from_iter(keys.zip(0u32..));
        entries.sort_unstable();
        let (keys, places): (Vec<u64>, Vec<u32>) = entries.into_iter().unzip();
        let bits = keys.len().ilog2().max(3);
        let mut buckets = Vec::new();
        for (at, key) in keys.iter().chain(&keys).enumerate() {
            let round = usize::from(at >= keys.len());
            buckets.resize((round << bits) + (key >> (64 - bits)) as usize + 1, at as u32);
        }
        buckets.resize((2 << bits) + 1, 2 * keys.len() as u32);
        Self { keys: keys.repeat(2), places, buckets, shift: 64 - bits }
    }

    /// The places of the keys in an arc of at most half the circle, and of a few beside it.
    #[inline]
    fn run(&self, start: u64, len: u64) -> Range<usize> {
        let last = (u128::from(start) + u128::from(len)) >> self.shift;
        self.buckets[(start >> self.shift) as usize] as usize
            ..self.buckets[last as usize + 1] as usize
    }
}

/// A key, and the places of its two sums in their lists.
type Pair = (u64, [u32; 2]);

/// The sums of a short list and a long one.
struct Side {
    short: Vec<u64>,
    long: Circle,
}

impl Side {
    /// Each entry of the short list, with its run for an arc.
    #[inline]
    fn runs(&self, (start, len): (u64, u64)) -> impl Iterator<Item = (u32, u64, Range<usize>)> {
        let run = move |(place, &key): (u32, &u64)| {
            (place, key, self.long.run(start.wrapping_sub(key), len))
        };
        (0..).zip(&self.short).map(run)
    }

    /// Leaves in `pairs` those in an arc whose keys pass a test.
    #[inline]
    fn sieve(&self, arc: (u64, u64), passes: impl Fn(u64) -> bool, pairs: &mut Vec<Pair>) {
        pairs.clear();
        for (place, first, run) in self.runs(arc) {
            for (second, at) in self.long.keys[run.clone()].iter().zip(run) {
                let key = first.wrapping_add(*second);
                if passes(key) && key.wrapping_sub(arc.0) < arc.1 {
                    pairs.push((key, [place, self.long.places[at % self.long.places.len()]]));
                }
            }
        }
    }
}

/// Which cells of a slice are marked. A key outside the slice stands for some cell in it.
struct Bitmap<'a> {
    words: &'a mut [u64],
    shift: u32,
}

impl Bitmap<'_> {
    #[inline]
    fn place(&self, key: u64) -> (usize, u64) {
        let cell = key >> self.shift;
        ((cell / 64) as usize & (self.words.len() - 1), cell % 64)
    }

    #[inline]
    fn mark(&mut self, key: u64) {
        let (word, bit) = self.place(key);
        self.words[word] |= 1 << bit;
    }

    #[inline]
    fn has(&self, key: u64) -> bool {
        let (word, bit) = self.place(key);
        self.words[word] >> bit & 1 == 1
    }
}

#[derive(Default)]
pub(super) struct Scratch {
    words: Vec<u64>,
    lefts: Vec<Pair>,
    rights: Vec<Pair>,
}

pub(super) struct Join {
    left: Side,
    /// Its keys are those at which the wanted arcs start.
    right: Side,
    /// The length of a wanted arc. It is no more than a slice's, or a cell's.
    tolerance: u64,
    slice_bits: u32,
    /// About the bits of the number of left sums in a slice.
    load_bits: u32,
}

impl Join {
    /// The lists are short and long by turns. `spread` is about the standard deviation of a side's sums.
    /// `None` if the window is too wide.
    pub fn new(lists: &[Vec<i64>; 4], (least, most): (i64, i64), spread: f64) -> Option<Self> {
        let bits = (lists[0].len() * lists[1].len()).ilog2();
        let load_bits = (lists[0].len().ilog2() + 5).min(bits.saturating_sub(2));
        let slice_bits = (bits - load_bits).max(2);
        let width = most.abs_diff(least);
        let factor = match (1u64 << (64 - slice_bits)).checked_div(width) {
            None => 0x9e37_79b9_7f4a_7c15,
            Some(0) => return None,
            Some(greatest) => greatest.min((2f64.powi(64) / spread) as u64).max(1),
        };
        let side = |short: &[i64], long: &[i64], factor: u64, offset: u64| {
            let key = |&sum: &i64| (sum as u64).wrapping_mul(factor);
            let short = short.iter().map(|sum| key(sum).wrapping_add(offset)).collect();
            Side { short, long: Circle::new(long.iter().map(key)) }
        };
        Some(Self {
            left: side(&lists[0], &lists[1], factor, 0),
            right: side(
                &lists[2],
                &lists[3],
                factor.wrapping_neg(),
                (least as u64).wrapping_mul(factor),
            ),
            tolerance: width * factor,
            slice_bits,
            load_bits,
        })
    }

    pub fn slices(&self) -> u64 {
        1 << self.slice_bits
    }

    /// Visits the places of each way whose left key is in this slice, once; and some others, whose totals
    /// only have the right key. It breaks if so many sums are equal that the slice is overloaded.
    pub fn visit(
        &self,
        slice: u64,
        Scratch { words, lefts, rights }: &mut Scratch,
        visit: &mut dyn FnMut([u32; 4]) -> ControlFlow<()>,
    ) -> ControlFlow<()> {
        let tolerance = self.tolerance;
        let len_bits = 64 - self.slice_bits;
        let arc = (slice << len_bits, 1 << len_bits);
        let wider = (arc.0.wrapping_sub(tolerance), arc.1 + tolerance);
        let load = |side: &Side, arc| side.runs(arc).map(|run| run.2.len()).sum::<usize>();
        if load(&self.left, arc).max(load(&self.right, wider)) > (1 << 16).max(32 << self.load_bits)
        {
            return ControlFlow::Break(());
        }
        let cell_bits = len_bits.saturating_sub(self.load_bits + SPARSENESS);
        words.resize(1 << self.load_bits, 0);
        let mut bitmap =
            Bitmap { words, shift: cell_bits.max(u64::BITS - tolerance.leading_zeros()) };

        bitmap.words.fill(0);
        for (_, first, run) in self.left.runs(arc) {
            for second in self.left.long.keys[run].iter() {
                bitmap.mark(first.wrapping_add(*second));
            }
        }
        if tolerance == 0 {
            self.right.sieve(wider, |key| bitmap.has(key), rights);
        } else {
            self.right.sieve(
                wider,
                |key| bitmap.has(key) | bitmap.has(key.wrapping_add(tolerance)),
                rights,
            );
        }
        bitmap.words.fill(0);
        rights
            .iter()
            .flat_map(|right| [right.0, right.0.wrapping_add(tolerance)])
            .for_each(|key| bitmap.mark(key));
        self.left.sieve(arc, |key| bitmap.has(key), lefts);

        let offset = |key: u64| key.wrapping_sub(wider.0);
        lefts.sort_unstable_by_key(|left| left.0);
        for &(start, [c, d]) in &*rights {
            let later = &lefts[lefts.partition_point(|left| offset(left.0) < offset(start))..];
            let mut partners =
                later.iter().take_while(|left| left.0.wrapping_sub(start) <= tolerance);
            partners.try_for_each(|&(_, [a, b])| visit([a, b, c, d]))?;
        }
        ControlFlow::Continue(())
    }
}
