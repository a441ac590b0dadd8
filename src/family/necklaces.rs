//! Necklaces and Lyndon words in lexicographic order (OEIS A000031, A001037), by the algorithm of
//! Fredricksen, Kessler and Maiorana.
//!
//! Ranks. Take a prefix w of some necklace. A circular string has every rotation after w exactly if it
//! can be cut into blocks, each a proper prefix of w and then a greater colour than w has there. So
//! Newton's identities count those strings from the number of blocks of each length, and Burnside's
//! lemma, or Möbius inversion, counts their necklaces.

use super::Suffix;
use super::counting::bisect;
use super::hot::hot;
use super::lexical::{Rule, Word, lexical_family};
use super::tapes::Tapes;
use super::whole::{Small, Whole};
use super::work::tick;
use super::{Tree, check_size};
use crate::Result;
use num_bigint::{BigInt, BigUint};

const MAX_LENGTH: u64 = 256;
const WINDOW: usize = 8;

/// Strings of beads that are the same when rotated. An object is the least rotation.
///
/// ```
/// use enumerant::{Family, family::Necklaces};
///
/// assert!(Necklaces::new(3, 2)?.iter().eq([[0, 0, 0], [0, 0, 1], [0, 1, 1], [1, 1, 1]]));
/// assert!(Necklaces::lyndon(3, 2)?.iter().eq([[0, 0, 1], [0, 1, 1]]));
/// # Ok::<(), enumerant::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Necklaces {
    pub(crate) length: usize,
    pub(crate) colors: u32,
    pub(crate) is_lyndon: bool,
    /// The first bead of a run, or 0.
    window: usize,
    count: BigUint,
}

/// The length of the longest Lyndon word that starts a prefix of a necklace.
#[inline]
fn period(prefix: &[u32]) -> usize {
    (1..prefix.len())
        .fold(1, |period, i| if prefix[i] == prefix[i - period] { period } else { i + 1 })
}

/// The least colour that may follow.
fn least_after(prefix: &[u32]) -> u32 {
    prefix.len().checked_sub(period(prefix)).map_or(0, |i| prefix[i])
}

impl Necklaces {
    /// Of `length` beads in `colors` colours.
    pub fn new(length: u32, colors: u32) -> Result<Self> {
        Self::of(length, colors, false)
    }

    /// Only those that differ from all their other rotations.
    pub fn lyndon(length: u32, colors: u32) -> Result<Self> {
        Self::of(length, colors, true)
    }

    fn of(length: u32, colors: u32, is_lyndon: bool) -> Result<Self> {
        check_size(
            "beads × bits of a colour",
            u64::from(length) * u64::from(colors.max(2).ilog2()),
            MAX_LENGTH,
        )?;
        let (length, width) =
            (length as usize, WINDOW / (colors.max(2) - 1).ilog2().saturating_add(1) as usize);
        let window = if width > 1 && length > 2 * width { length - width } else { 0 };
        let mut space = Self { length, colors, is_lyndon, window, count: (!is_lyndon).into() };
        if length > 0 {
            space.count = space.cycles::<BigInt>(&[colors.into()]);
        }
        Ok(space)
    }

    /// The necklaces that can be cut into blocks, given how many there are of each length from 1.
    fn cycles<T: Whole>(&self, blocks: &[i64]) -> BigUint {
        let (n, mut strings) = (self.length, vec![T::zero()]);
        for len in 1..=n {
            let whole = T::small(blocks.get(len - 1).map_or(0, |&blocks| blocks * len as i64));
            let shorter =
                blocks.iter().zip(strings[1..].iter().rev()).filter(|(blocks, _)| **blocks > 0);
            strings.push(
                shorter.fold(whole, |sum, (&blocks, strings)| sum + T::small(blocks) * strings),
            );
        }
        // Euler's φ or Möbius's μ, from their sums over divisors.
        let mut weights = Vec::from_iter(
            (0..=n as i64).map(|d| if self.is_lyndon { i64::from(d == 1) } else { d }),
        );
        let mut sum = T::zero();
        for d in (1..=n).filter(|d| n % d == 0) {
            (2 * d..=n).step_by(d).for_each(|multiple| weights[multiple] -= weights[d]);
            sum += T::small(weights[d]) * &strings[n / d];
        }
        sum.big() / n
    }

    /// The objects that come after all those with this prefix.
    fn after(&self, prefix: &[u32]) -> BigUint {
        let blocks = Vec::from_iter(prefix.iter().map(|&color| i64::from(self.colors - 1 - color)));
        if self.count.bits() < 116 {
            self.cycles::<Small>(&blocks)
        } else {
            self.cycles::<BigInt>(&blocks)
        }
    }

    fn rank_of(&self, object: &[u32]) -> Result<BigUint> {
        Ok(if object.is_empty() { BigUint::ZERO } else { &self.count - 1u32 - self.after(object) })
    }

    fn word_at(&self, rank: BigUint) -> Result<Word<()>> {
        let (after, mut cells) = (&self.count - 1u32 - rank, Vec::new());
        while cells.len() < self.length {
            let colors = least_after(&cells).into()..u64::from(self.colors - 1);
            cells.push(bisect(colors, |color| {
                self.after(&[&cells[..], &[color as u32]].concat()) <= after
            }) as u32);
        }
        Ok(Word { cells, len: self.length, state: () })
    }

    #[inline]
    fn is_whole(&self, period: usize) -> bool {
        period == self.length || (!self.is_lyndon && self.length.is_multiple_of(period))
    }
}

impl Rule for Necklaces {
    type State = ();

    /// Raises the last bead that can rise, and repeats what is then before it.
    #[inline]
    fn step(&self, Word { cells, len, .. }: &mut Word<()>) -> Option<usize> {
        let (cells, mut start, top) = (&mut cells[..*len], *len, self.colors.checked_sub(1)?);
        // The last Lyndon word is one bead of the last colour but one, and then only the last.
        if self.is_lyndon
            && *len > 1
            && cells[0] + 1 == top
            && cells[1..].iter().all(|&color| color == top)
        {
            return None;
        }
        loop {
            let raised = cells.iter().rposition(|&color| (tick(), color < top).1)?;
            cells[raised] += 1;
            (raised + 1..*len).for_each(|i| cells[i] = cells[i - raised - 1]);
            start = start.min(raised);
            if self.is_whole(raised + 1) {
                return Some(start);
            }
        }
    }

    /// Whenever the last bead rises, the word is its own period.
    #[inline]
    fn dash(
        &self,
        Word { cells, len, .. }: &mut Word<()>,
        _: &mut Tapes,
        _: usize,
        most: u64,
        visit: &mut impl FnMut(&[u32], Suffix),
    ) -> u64 {
        let (last, first) = (*len - 1, cells[*len - 1] + 1);
        let steps = most.min((self.colors - first).into());
        hot(
            (visit, &mut cells[..=last], &()),
            #[inline(always)]
            move |visit, cells, ()| {
                for color in first..first + steps as u32 {
                    cells[last] = color;
                    visit(cells, Suffix::new(last));
                }
            },
        );
        steps
    }

    /// A window is compared with the beads a period before it, and after it has risen, with the first beads.
    #[inline]
    fn run(&self, Word { cells, len, .. }: &Word<()>, start: usize) -> Option<(usize, u64)> {
        let (at, width) = (Some(self.window).filter(|&at| start < at)?, len - self.window);
        let period = period(&cells[..at]);
        let beads = cells[at - period..at].iter().cycle().take(width).chain(&cells[..width]);
        let bits = 2 * WINDOW / width;
        Some((
            at,
            beads.fold(u64::from(self.is_whole(period)), |key, &color| {
                key << bits | u64::from(color)
            }),
        ))
    }
}

impl Tree for Necklaces {
    fn next_child(&self, prefix: &[u32], from: u32) -> Option<u32> {
        Some(from.max(least_after(prefix)))
            .filter(|&color| color < self.colors && prefix.len() < self.length)
    }

    fn is_object(&self, prefix: &[u32]) -> bool {
        prefix.len() == self.length && self.is_whole(period(prefix))
    }
}

lexical_family!(Necklaces, WINDOW);

impl super::Prefixes for Necklaces {
    /// The prefix's period.
    type Stem = u32;

    fn empty_stem(&self) -> u32 {
        1
    }

    /// A bead of the least colour, and then the prefix.
    fn empty_scratch(&self) -> Vec<u64> {
        vec![0; self.length + 1]
    }

    #[inline(always)]
    fn extend_stem(
        &self,
        len: usize,
        &period: &u32,
        beads: &super::Scratch,
        mut visit: impl FnMut(u32, u32),
    ) {
        let Some(next) = beads.get(len + 1) else { return };
        let least = beads[len + 1 - period as usize].get() as u32;
        for color in least..self.colors {
            next.set(color.into());
            visit(color, if color == least { period } else { len as u32 + 1 });
        }
    }

    #[inline(always)]
    fn classify_stem(&self, len: usize, &period: &u32) -> (bool, bool) {
        (len == self.length && self.is_whole(period as usize), len == self.length)
    }
}
