//! A digit for each place, the last moving fastest. The ranks are Horner's rule.

use super::Suffix;
use super::hot::hot;
use super::lexical::{Rule, Word, lexical_family};
use super::odometer::Odometer;
use super::runs::{Drive, by_changes};
use super::tapes::Tapes;
use super::work::tick;
use super::{Cursor, Edit, Family, Tree, check_member, check_rank, check_size};
use crate::Result;
use num_bigint::BigUint;
use num_integer::Integer;

const MAX_PLACES: u64 = 1 << 16;
const WINDOW: usize = 8;

/// The Cartesian product of `0..size` for each size, in lexicographic order.
///
/// ```
/// use enumerant::{Family, family::Product};
///
/// assert_eq!(Product::new(&[2, 3, 4, 5])?.at(77)?, [1, 0, 3, 2]);
/// # Ok::<(), enumerant::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Product {
    pub(crate) sizes: Vec<u32>,
    /// The places that have more than one digit, the last first.
    moving: Vec<usize>,
    /// The first place of a run.
    window: usize,
    count: BigUint,
}

impl Product {
    /// With this many digits in each place.
    pub fn new(sizes: &[u32]) -> Result<Self> {
        check_size("places", sizes.len() as u64, MAX_PLACES)?;
        super::counting::check_bits(
            sizes.iter().map(|&size| f64::from(size).log2()).sum::<f64>().max(0.0),
        )?;
        let is_short = |&at: &usize| {
            (16.0..=1024.0)
                .contains(&sizes[at..].iter().map(|&size| f64::from(size)).product::<f64>())
        };
        let window =
            (sizes.len().saturating_sub(WINDOW).max(1)..sizes.len()).find(is_short).unwrap_or(0);
        let moving = (0..sizes.len()).rev().filter(|&place| sizes[place] > 1).collect();
        Ok(Self { sizes: sizes.to_vec(), moving, window, count: sizes.iter().copied().product() })
    }

    fn rank_of(&self, object: &[u32]) -> Result<BigUint> {
        Ok(object
            .iter()
            .zip(&self.sizes)
            .fold(BigUint::ZERO, |rank, (&digit, &size)| rank * size + digit))
    }

    fn word_at(&self, mut rank: BigUint) -> Result<Word<()>> {
        let mut cells = vec![0; self.sizes.len()];
        for &place in &self.moving {
            let digit;
            (rank, digit) = rank.div_rem(&self.sizes[place].into());
            cells[place] = digit.iter_u32_digits().next().unwrap_or(0);
        }
        Ok(Word { len: cells.len(), cells, state: () })
    }
}

impl Rule for Product {
    type State = ();

    #[inline]
    fn step(&self, Word { cells, .. }: &mut Word<()>) -> Option<usize> {
        let carries = self
            .moving
            .iter()
            .position(|&place| (tick(), cells[place] + 1 < self.sizes[place]).1)?;
        self.moving[..carries].iter().for_each(|&place| cells[place] = 0);
        cells[self.moving[carries]] += 1;
        Some(self.moving[carries])
    }

    #[inline]
    fn run(&self, _: &Word<()>, start: usize) -> Option<(usize, u64)> {
        (start < self.window).then_some((self.window, 0))
    }

    /// The last place that moves counts up, and carries into the one before it.
    #[inline]
    fn dash(
        &self,
        word: &mut Word<()>,
        _: &mut Tapes,
        _: usize,
        most: u64,
        visit: &mut impl FnMut(&[u32], Suffix),
    ) -> u64 {
        let (fast, slow) =
            (self.moving[0], self.moving.get(1).map(|&place| (place, self.sizes[place])));
        let (size, mut steps) = (self.sizes[fast], 0);
        hot(
            (visit, &mut word.cells[..word.len], &()),
            #[inline(always)]
            |visit, cells, ()| {
                let (mut left, mut next) = (most, cells[fast] + 1);
                while left >= size.into() {
                    for digit in next..size {
                        cells[fast] = digit;
                        visit(cells, Suffix::new(fast));
                    }
                    left -= u64::from(size - next);
                    let Some((place, _)) = slow.filter(|&(place, size)| cells[place] + 1 < size)
                    else {
                        break;
                    };
                    (cells[place], cells[fast], next, left) = (cells[place] + 1, 0, 1, left - 1);
                    visit(cells, Suffix::new(place));
                }
                // What is left of a visit may be less than a turn of a very long place.
                for digit in (cells[fast] + 1..size).take(left.min(size.into()) as usize) {
                    (cells[fast], left) = (digit, left - 1);
                    visit(cells, Suffix::new(fast));
                }
                steps = most - left;
            },
        );
        steps
    }
}

impl Tree for Product {
    fn next_child(&self, prefix: &[u32], from: u32) -> Option<u32> {
        (from < *self.sizes.get(prefix.len())? && self.count != BigUint::ZERO).then_some(from)
    }

    fn is_object(&self, prefix: &[u32]) -> bool {
        prefix.len() == self.sizes.len()
    }
}

impl super::Prefixes for Product {
    /// Whether the space has any object.
    type Stem = bool;

    fn empty_stem(&self) -> Self::Stem {
        self.count != BigUint::ZERO
    }

    #[inline(always)]
    fn extend_stem(
        &self,
        len: usize,
        &is_live: &Self::Stem,
        _: &super::Scratch,
        mut visit: impl FnMut(u32, Self::Stem),
    ) {
        for digit in 0..self.sizes.get(len).copied().filter(|_| is_live).unwrap_or(0) {
            visit(digit, true);
        }
    }

    #[inline(always)]
    fn most_endings(&self, len: usize, _: &Self::Stem) -> Option<u32> {
        (len + 1 == self.sizes.len()).then(|| self.sizes[len])
    }

    #[inline(always)]
    fn classify_stem(&self, len: usize, _: &Self::Stem) -> (bool, bool) {
        (len == self.sizes.len(), len == self.sizes.len())
    }
}

lexical_family!(Product, WINDOW);

/// The same objects in the reflected Gray order: each step moves one digit by 1, in O(1) at worst.
///
/// ```
/// use enumerant::{Family, family::GrayProduct};
///
/// assert!(GrayProduct::new(&[2, 2])?.iter().eq([[0, 0], [0, 1], [1, 1], [1, 0]]));
/// # Ok::<(), enumerant::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct GrayProduct(pub(crate) Product);

impl GrayProduct {
    /// With this many digits in each place.
    pub fn new(sizes: &[u32]) -> Result<Self> {
        Product::new(sizes).map(Self)
    }
}

impl Family for GrayProduct {
    type Change = Edit;
    type Cursor<'a> = GrayProductCursor<'a>;

    fn count(&self) -> BigUint {
        self.0.count()
    }

    fn rank(&self, object: &[u32]) -> Result<BigUint> {
        check_member(self, object)
            .map(|()| Odometer::rank(self.0.sizes.iter().copied().zip(object.iter().copied())))
    }

    fn cursor_at(&self, rank: &BigUint) -> Result<GrayProductCursor<'_>> {
        let Product { sizes, moving, count, .. } = &self.0;
        check_rank(rank, count)?;
        let ((odometer, digits), mut cells) = (
            Odometer::new(moving.iter().map(|&place| sizes[place]), rank.clone()),
            vec![0; sizes.len()],
        );
        moving.iter().zip(digits).for_each(|(&place, digit)| cells[place] = digit);
        Ok(GrayProductCursor { places: moving, odometer, cells })
    }
}

super::prefixes::tree_like!(GrayProduct, 0: Product);

/// The cursor of [`GrayProduct`].
#[derive(Clone, Debug)]
pub struct GrayProductCursor<'a> {
    /// By wheel.
    places: &'a [usize],
    odometer: Odometer,
    cells: Vec<u32>,
}

#[inline(always)]
fn turn(cells: &mut [u32], index: usize, is_rising: bool) -> Edit {
    let old = cells[index];
    cells[index] = old.wrapping_add_signed(if is_rising { 1 } else { -1 });
    Edit::new(index, old, cells[index])
}

impl Cursor for GrayProductCursor<'_> {
    type Change = Edit;

    #[inline]
    fn object(&self) -> &[u32] {
        &self.cells
    }

    #[inline]
    fn advance(&mut self) -> Option<Edit> {
        self.odometer
            .step()
            .map(|(wheel, is_rising)| turn(&mut self.cells, self.places[wheel], is_rising))
    }

    #[inline]
    fn visit(&mut self, limit: u64, visit: impl FnMut(&[u32])) -> u64 {
        by_changes(self, limit, visit)
    }

    #[inline]
    fn visit_changes(&mut self, limit: u64, mut visit: impl FnMut(&[u32], Edit)) -> u64 {
        let (mut left, fastest) = (limit, self.places.first().copied().unwrap_or(0));
        while left > 0
            && let Some(edit) = self.advance()
        {
            visit(&self.cells, edit);
            let ((steps, is_rising), cells) = (self.odometer.sweep(left - 1), &mut self.cells[..]);
            for _ in 0..steps {
                let edit = turn(cells, fastest, is_rising);
                visit(cells, edit);
            }
            left -= 1 + u64::from(steps);
        }
        limit - left
    }
}

impl Drive for GrayProductCursor<'_> {}
