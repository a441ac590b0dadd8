//! The tuned loop for permutations with many equal items: a [`Walk`] whose [tails] are done whole.

use super::walk::Walk;
use crate::family::Suffix;
use crate::family::tails::{self, Tail};
use crate::family::tapes::Tapes;

/// The list of these items, which are in order.
fn list(sorted: Vec<u32>, is_reversed: bool) -> Vec<Vec<u32>> {
    let (mut objects, mut walk) = (vec![sorted.clone()], Walk::new(sorted));
    while walk.step(&mut ()).is_some() {
        objects.push(walk.cells().to_vec());
    }
    if is_reversed {
        objects.reverse();
    }
    objects
}

/// With the cells from `first` on at the start of their list: takes the steps of their longest tail, unless those
/// are more than `most`. Returns how many it took.
#[inline]
pub(super) fn dash(
    walk: &mut Walk,
    tapes: &mut Tapes,
    first: usize,
    most: u64,
    visit: &mut impl FnMut(&[u32], Suffix),
) -> u64 {
    let (len, cells) = (walk.cells().len(), walk.cells_mut());
    // A reversed list starts one swap from sorted, and the list after its first cell is a forward one.
    let twin = first + cells[first + 1..].partition_point(|&cell| cell < cells[first]);
    cells.swap(first, twin);
    let whole = tails::longest(cells, first);
    cells.swap(first, twin);
    let is_reversed = twin > first && whole.0 == first;
    let (at, tail) =
        if twin == first || is_reversed { whole } else { tails::longest(cells, first + 1) };
    match tail {
        _ if at + 1 >= len || (len - at) as u64 > most => 0,
        Tail::Lone { is_greatest } => {
            // The least item zigzags: out by every other cell, and back by the rest.
            let (out, back) = if is_reversed { (at + 3, at) } else { (at + 2, at + 1) };
            match (is_greatest, is_reversed) {
                (true, false) => {
                    tails::sweep(cells, (len - 1, cells[at]), (at..len - 1).rev(), visit)
                }
                (true, true) => tails::sweep(cells, (at, cells[len - 1]), at + 1..len, visit),
                (false, _) => {
                    let (other, turn) = (cells[len - 1], len - 1 - (len - 1 - out) % 2);
                    tails::sweep(cells, (out - 2, other), (out..len).step_by(2), visit);
                    tails::sweep(cells, (turn, other), (back..len).step_by(2).rev(), visit);
                }
            }
            walk.land_with(at, [at, at + 1, at + 2, len - 1].into_iter());
            (len - at - 1) as u64
        }
        Tail::Small { key, values } => {
            let objects = || {
                let mut sorted = cells[at..].to_vec();
                sorted.sort_unstable();
                list(sorted, is_reversed)
            };
            let Some(tape) = tapes.find((key | u64::from(is_reversed), &values), most, objects)
            else {
                return 0;
            };
            let steps = tape.play(cells, (move |cell| at + cell, values), visit);
            walk.land(at);
            steps
        }
    }
}
