//! The last cells of an arrangement, whose steps can be taken in one loop.
//!
//! Where many items are equal, a few cells have very few arrangements. So a tail reaches back until it has enough
//! for a [tape](super::tapes); or it is a long row of equal items and one other, which *sweeps* along it.

use super::hot::hot;
use super::tapes::{MOST_OBJECTS, Values};
use crate::family::change::Suffix;

/// A key has a bit for each cell, and two more.
const MOST_TAPED: usize = 62;
const FEWEST_SWEPT: usize = 44;

/// Whether these items, which are in order, are better served by tails than by windows.
pub(crate) fn has_many_equal(sorted: &[u32]) -> bool {
    sorted.chunk_by(|a, b| a == b).any(|equal| equal.len() >= 4 && 4 * equal.len() >= sorted.len())
}

pub(crate) enum Tail {
    /// All its items are equal, but for the last if `is_greatest`, and else for the first.
    Lone { is_greatest: bool },
    /// The key is even, and says which neighbours are equal.
    Small { key: u64, values: Values },
}

/// The longest tail of the cells from `first` on, which are in order, and its first cell.
#[inline]
pub(crate) fn longest(cells: &[u32], first: usize) -> (usize, Tail) {
    let len = cells.len();
    let run_start =
        |cell: usize| first + cells[first..cell].partition_point(|&other| other < cells[cell]);
    if let Some(far) =
        len.checked_sub(FEWEST_SWEPT).filter(|&far| far >= first && cells[far] == cells[len - 2])
    {
        match (run_start(far), cells[far] < cells[len - 1]) {
            (at, true) => return (at, Tail::Lone { is_greatest: true }),
            (at, false) if at > first => return (at - 1, Tail::Lone { is_greatest: false }),
            _ => return (len, Tail::Small { key: 0, values: Values::default() }),
        }
    }
    let (mut at, mut key, mut values, mut kinds) = (len, 1, Values::default(), 0);
    // The arrangements are `orders` / `repeats`.
    let (mut orders, mut repeats, mut copies) = (1.0, 1.0, 0.0);
    while at > first && len - at < MOST_TAPED {
        let is_copy = at < len && cells[at - 1] == cells[at];
        copies = if is_copy { copies + 1.0 } else { 1.0 };
        (orders, repeats) = (orders * (len - at + 1) as f64, repeats * copies);
        if orders > repeats * MOST_OBJECTS as f64 {
            break;
        }
        (at, key, kinds) = (at - 1, key << 1 | u64::from(is_copy), kinds + usize::from(!is_copy));
        values[kinds - 1] = cells[at];
    }
    (at, Tail::Small { key: key << 1, values })
}

/// Moves the item in cell `from` to each of the `stops` in turn, among items that are all equal.
#[inline(always)]
pub(crate) fn sweep(
    object: &mut [u32],
    (mut from, other): (usize, u32),
    stops: impl Iterator<Item = usize>,
    visit: &mut impl FnMut(&[u32], Suffix),
) {
    hot(
        (visit, object, &()),
        #[inline(always)]
        move |visit, object, ()| {
            let lone = object[from];
            for to in stops {
                (object[from], object[to]) = (other, lone);
                visit(object, Suffix::new(to.min(std::mem::replace(&mut from, to))));
            }
        },
    );
}

/// Gives the last of the first `len` cells each greater item of the others, which are in order and stay so. Takes
/// at most `most` steps, and returns how many.
#[inline(always)]
pub(crate) fn raise_last(
    cells: &mut [u32],
    len: usize,
    most: u64,
    visit: &mut impl FnMut(&[u32], Suffix),
) -> u64 {
    let mut steps = 0;
    hot(
        (visit, cells, &()),
        #[inline(always)]
        |visit, cells, ()| {
            let (object, others) = cells.split_at_mut(len);
            let Some(&(mut last)) = object.last() else { return };
            let (end, mut taken) = (most.min(others.len() as u64) as usize, 0);
            for other in &mut others[..end] {
                if *other > last {
                    last = std::mem::replace(other, last);
                    (object[len - 1], taken) = (last, taken + 1);
                    visit(object, Suffix::new(len - 1));
                }
            }
            steps = taken;
        },
    );
    steps
}
