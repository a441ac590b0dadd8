//! Who is in each group, and the loops over the last groups.

use crate::family::Suffix;
use crate::family::hot::hot;
use crate::family::tapes::MOST_OBJECTS;

/// It is public only because [`Rule`](crate::family::lexical::Rule) names it.
#[derive(Clone, Debug, Default)]
pub struct Deal {
    /// Group by group, each group in order.
    pub(super) items: Vec<u32>,
    pub(super) sizes: Vec<u32>,
    /// The groups from this one on are as in their first deal.
    pub(super) fresh: usize,
    /// For a dash: its items in order, and the indices of some of them.
    pub(super) places: Vec<u32>,
    pub(super) picks: Vec<usize>,
}

impl Deal {
    /// The most of the last groups that are fresh and have few enough deals for a tape: the first of them, and a key.
    #[inline]
    pub(super) fn taped(&self) -> (usize, u64) {
        let (mut first, mut key) = (self.sizes.len(), 0u64);
        let (mut items, mut deals, mut copies) = (0, 1.0, 0.0);
        while first > self.fresh && key >> 56 == 0 {
            let size = self.sizes[first - 1];
            copies = if self.sizes.get(first) == Some(&size) { copies + 1.0 } else { 1.0 };
            let choices = (1..=size.min(items))
                .fold(1.0, |ways, i| ways * f64::from(items + size + 1 - i) / f64::from(i));
            (items, deals) = (items + size, deals * choices / copies);
            if items > 127 || deals > MOST_OBJECTS as f64 {
                break;
            }
            (first, key) = (first - 1, key << 7 | u64::from(size));
        }
        (first, key)
    }

    /// Catches up with the cells of the `places`, which are the items of the groups from `first` on.
    #[inline]
    pub(super) fn follow(&mut self, cells: &[u32], first: usize) {
        let mut next = self.items.len() - self.places.len();
        for (size, group) in self.sizes[first..].iter_mut().zip(first as u32..) {
            let start = next;
            for &item in &self.places {
                // Without a branch: a later write replaces one that was not this group's.
                self.items.get_mut(next).into_iter().for_each(|cell| *cell = item);
                next += usize::from(cells[item as usize] == group);
            }
            *size = (next - start) as u32;
        }
    }

    /// Takes up to `most` steps in which the last group but one changes its companions, as combinations do.
    #[inline]
    pub(super) fn choose_last(
        &mut self,
        cells: &mut [u32],
        most: u64,
        visit: &mut impl FnMut(&[u32], Suffix),
    ) -> u64 {
        let Self { items, sizes, places, picks, .. } = self;
        let (group, slack) = (sizes.len() as u32 - 2, sizes[sizes.len() - 1] as usize);
        let leader = items[items.len() - slack - sizes[group as usize] as usize];
        places.clear();
        places.extend((leader..cells.len() as u32).filter(|&item| cells[item as usize] >= group));
        // It is the fewer that are followed.
        let (is_small, mut steps) = (places.len() <= 2 * slack + 1, 0);
        let followed = |&index: &usize| (cells[places[index + 1] as usize] == group) == is_small;
        picks.clear();
        picks.extend((0..places.len() - 1).filter(followed));
        hot(
            (visit, cells, &places[1..]),
            #[inline(always)]
            |visit, cells, places| {
                steps = match is_small {
                    true => move_companions((cells, group), places, picks, most, visit),
                    false => move_others((cells, group), places, picks, most, visit),
                };
            },
        );
        self.follow(cells, group as usize);
        steps
    }
}

/// Each of the `places` is in `group` or the next, and `picks` are the indices of those in `group`. The last
/// that can move on does so, and the later ones gather behind it.
#[inline(always)]
fn move_companions(
    (cells, group): (&mut [u32], u32),
    places: &[u32],
    picks: &mut [usize],
    most: u64,
    visit: &mut impl FnMut(&[u32], Suffix),
) -> u64 {
    let (slack, mut left) = (places.len() - picks.len(), most);
    while left > 0
        && let Some(mover) = (0..picks.len()).rfind(|&i| picks[i] < slack + i)
    {
        let old = picks[mover];
        if mover + 1 == picks.len() {
            picks[mover] += left.min((slack + mover - old) as u64) as usize;
            for pair in places[old..=picks[mover]].windows(2) {
                (cells[pair[0] as usize], cells[pair[1] as usize]) = (group + 1, group);
                visit(cells, Suffix::new(pair[0] as usize));
            }
            left -= (picks[mover] - old) as u64;
            continue;
        }
        picks[mover..].iter().for_each(|&pick| cells[places[pick] as usize] = group + 1);
        for (pick, index) in picks[mover..].iter_mut().zip(old + 1..) {
            (*pick, cells[places[index] as usize]) = (index, group);
        }
        visit(cells, Suffix::new(places[old] as usize));
        left -= 1;
    }
    most - left
}

/// The same steps, where `picks` are those in the next group. The first of their last row moves back, and
/// the rest of that row go to the end.
#[inline(always)]
fn move_others(
    (cells, group): (&mut [u32], u32),
    places: &[u32],
    picks: &mut [usize],
    most: u64,
    visit: &mut impl FnMut(&[u32], Suffix),
) -> u64 {
    let (slack, mut left) = (places.len() - picks.len(), most);
    loop {
        let mover = (1..picks.len()).rfind(|&i| picks[i - 1] + 1 < picks[i]).unwrap_or(0);
        let (old, first) =
            (picks[mover], mover.checked_sub(1).map_or(0, |before| picks[before] + 1));
        if left == 0 || old == first {
            return most - left;
        }
        for (index, pick) in picks.iter_mut().enumerate().skip(mover + 1).rev() {
            cells[places[std::mem::replace(pick, slack + index)] as usize] = group;
            cells[places[*pick] as usize] = group + 1;
        }
        picks[mover] -=
            if mover + 1 == picks.len() { left.min((old - first) as u64) as usize } else { 1 };
        for pair in places[picks[mover]..=old].windows(2).rev() {
            (cells[pair[0] as usize], cells[pair[1] as usize]) = (group + 1, group);
            visit(cells, Suffix::new(pair[0] as usize));
        }
        left -= (old - picks[mover]) as u64;
    }
}
