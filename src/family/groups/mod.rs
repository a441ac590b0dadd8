//! The ways to deal items into unlabelled groups of given sizes.
//!
//! The least item that is left leads the next group. Its size changes slowest, least first; then its
//! companions, in lexicographic order; then the later groups.

mod deal;

use super::counting::{binomial, falls_in};
use super::lexical::{Rule, Word, lexical_family};
use super::tapes::Tapes;
use super::{Family, Suffix, Tree, check_size, combinadic, sum};
use crate::error::Result;
use deal::Deal;
use num_bigint::BigUint;
use num_integer::Integer;

const MAX_ITEMS: u64 = 2000;

/// An object is each item's group. The groups are numbered from 0 as they first appear.
///
/// ```
/// use enumerant::{Family, family::Groups};
///
/// assert!(Groups::new(&[2, 2])?.iter().eq([[0, 0, 1, 1], [0, 1, 0, 1], [0, 1, 1, 0]]));
/// # Ok::<(), enumerant::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Groups {
    /// In increasing order.
    pub(crate) sizes: Vec<u32>,
    count: BigUint,
}

/// For each different one of the `sizes`: its index, and the objects whose first group has it. The
/// first item is as likely to be in any one place as in any other.
fn branches<'a>(sizes: &'a [u32], ways: &'a BigUint) -> impl Iterator<Item = (usize, BigUint)> {
    let branch = move |equal: &[u32]| {
        (sizes.partition_point(|&size| size < equal[0]), ways * sum(equal) / sum(sizes))
    };
    sizes.chunk_by(|a, b| a == b).map(branch)
}

impl Groups {
    /// Of these sizes, in any order.
    pub fn new(sizes: &[u32]) -> Result<Self> {
        check_size("items", sum(sizes), MAX_ITEMS)?;
        let mut sizes = sizes.to_vec();
        sizes.sort_unstable();
        Ok(Self { count: super::counts::groups(&sizes)?, sizes })
    }

    fn rank_of(&self, object: &[u32]) -> Result<BigUint> {
        let (mut sizes, mut ways, mut rank) =
            (self.sizes.clone(), self.count.clone(), BigUint::ZERO);
        for group in 0..self.sizes.len() as u32 {
            let others = object.iter().filter(|&&own| own >= group).skip(1);
            let companions = Vec::from_iter(
                (0..).zip(others).filter(|(_, own)| **own == group).map(|(place, _)| place),
            );
            let index = sizes.partition_point(|&size| size as usize <= companions.len());
            let (before, own): (Vec<_>, Vec<_>) = branches(&sizes, &ways)
                .filter(|branch| branch.0 <= index)
                .partition(|branch| branch.0 < index);
            let (others, choices) =
                (sum(&sizes) - 1, binomial(sum(&sizes) - 1, companions.len() as u64));
            ways = &own[0].1 / &choices;
            rank += before.into_iter().map(|branch| branch.1).sum::<BigUint>()
                + combinadic::rank(others, &choices, &companions) * &ways;
            sizes.remove(index);
        }
        Ok(rank)
    }

    fn word_at(&self, mut rank: BigUint) -> Result<Word<Deal>> {
        let (len, mut sizes, mut ways, mut first) =
            (sum(&self.sizes) as usize, self.sizes.clone(), self.count.clone(), 0);
        let (mut items, mut cells) = (Vec::from_iter(0..len as u32), vec![0; len]);
        for group in 0..sizes.len() {
            let (index, own) = branches(&sizes[group..], &ways)
                .find(|branch| falls_in(&mut rank, &branch.1))
                .unwrap_or_default();
            sizes[group..=group + index].rotate_right(1);
            let (others, companions) = ((len - first - 1) as u64, u64::from(sizes[group]) - 1);
            let (choices, choice) = (binomial(others, companions), rank.clone());
            ways = own / &choices;
            let (choice, rest) = choice.div_rem(&ways);
            for (place, taken) in
                (first + 1..).zip(combinadic::unrank(others, companions, &choices, &choice))
            {
                items[place..=first + 1 + taken as usize].rotate_right(1);
            }
            items[first..][..sizes[group] as usize]
                .iter()
                .for_each(|&item| cells[item as usize] = group as u32);
            (rank, first) = (rest, first + sizes[group] as usize);
        }
        Ok(Word { cells, len, state: Deal { items, sizes, ..Deal::default() } })
    }
}

impl Rule for Groups {
    type State = Deal;

    #[inline]
    fn step(&self, Word { cells, len, state }: &mut Word<Deal>) -> Option<usize> {
        let Deal { items, sizes, fresh, .. } = state;
        // Going back through the groups: the greatest item and the greatest size after this one.
        let (mut first, mut greatest, mut largest) = (*len, 0, 0);
        for group in (0..sizes.len()).rev() {
            let (end, size) = (first, sizes[group]);
            first -= size as usize;
            if let Some(place) = (first + 1..end).rfind(|&place| items[place] < greatest) {
                let item = items[place];
                items[place..].sort_unstable();
                let passed = items[place..].partition_point(|&other| other <= item);
                items[place..end + passed].rotate_left(passed);
            } else if size < largest {
                sizes[group..].sort_unstable();
                let larger = sizes[group..].partition_point(|&other| other <= size);
                sizes[group..=group + larger].rotate_right(1);
                items[first..].sort_unstable();
            } else {
                (greatest, largest) = (greatest.max(items[end - 1]), largest.max(size));
                continue;
            }
            sizes[group + 1..].sort_unstable();
            let (mut start, mut dealt) = (*len, items[first..].iter().map(|&item| item as usize));
            for (&size, own) in sizes[group..].iter().zip(group as u32..) {
                for item in dealt.by_ref().take(size as usize) {
                    start = start.min(if std::mem::replace(&mut cells[item], own) == own {
                        *len
                    } else {
                        item
                    });
                }
            }
            *fresh = group + 1;
            return Some(start);
        }
        None
    }

    #[inline]
    fn dash(
        &self,
        Word { cells, len, state: deal }: &mut Word<Deal>,
        tapes: &mut Tapes,
        _: usize,
        most: u64,
        visit: &mut impl FnMut(&[u32], Suffix),
    ) -> u64 {
        let (cells, (first, key)) = (&mut cells[..*len], deal.taped());
        let (sizes, values) =
            (&deal.sizes[first..], std::array::from_fn(|group| (first + group) as u32));
        let list = || {
            let renumbered =
                |object: Vec<u32>| object.iter().map(|&group| values[group as usize]).collect();
            Self::new(sizes).expect("they are a part of it").iter().map(renumbered).collect()
        };
        let Some(tape) =
            (sizes.len() > 1).then(|| tapes.find((key, &values), most, list)).flatten()
        else {
            return deal.choose_last(cells, most, visit);
        };
        deal.places.clear();
        deal.places.extend(&deal.items[*len - sum(sizes) as usize..]);
        let places = &deal.places[..];
        let steps = tape.play(cells, (move |cell| places[cell] as usize, values), visit);
        deal.follow(cells, first);
        steps
    }
}

impl Tree for Groups {
    /// A prefix can be finished if its fullest groups fit in the largest sizes.
    fn next_child(&self, prefix: &[u32], from: u32) -> Option<u32> {
        let mut filled = vec![0; self.sizes.len()];
        prefix.iter().for_each(|&group| filled[group as usize] += 1);
        let fits = |&group: &u32| {
            let Some(&own) = filled.get(group as usize) else { return false };
            filled.iter().filter(|&&other| other > own).count()
                < self.sizes.iter().filter(|&&size| size > own).count()
        };
        (from..=prefix.iter().max().map_or(0, |last| last + 1)).find(fits)
    }

    fn is_object(&self, prefix: &[u32]) -> bool {
        prefix.len() as u64 == sum(&self.sizes)
    }
}

lexical_family!(Groups, 0);

impl super::Prefixes for Groups {
    /// The groups that have begun, and the items that are left.
    type Stem = (u32, u32);

    fn empty_stem(&self) -> Self::Stem {
        (0, sum(&self.sizes) as u32)
    }

    /// By group: its items. Then by a number of items: how many more groups may grow past it.
    fn empty_scratch(&self) -> Vec<u64> {
        let larger = |items| self.sizes.iter().filter(|&&size| size > items).count() as u64;
        let largest = self.sizes.last().copied().unwrap_or(0);
        self.sizes.iter().map(|_| 0).chain((0..=largest).map(larger)).collect()
    }

    #[inline(always)]
    fn extend_stem(
        &self,
        _: usize,
        &(begun, left): &Self::Stem,
        scratch: &super::Scratch,
        mut visit: impl FnMut(u32, Self::Stem),
    ) {
        let (filled, vacancies) = scratch.split_at(self.sizes.len());
        for (group, own) in (0..begun + 1).zip(filled) {
            let (items, vacant) = (own.get(), &vacancies[own.get() as usize]);
            if let Some(fewer) = vacant.get().checked_sub(1) {
                own.set(items + 1);
                vacant.set(fewer);
                visit(group, (begun.max(group + 1), left - 1));
                own.set(items);
                vacant.set(fewer + 1);
            }
        }
    }

    #[inline(always)]
    fn most_endings(&self, _: usize, &(_, left): &Self::Stem) -> Option<u32> {
        (left == 1).then_some(self.sizes.len() as u32)
    }

    #[inline(always)]
    fn classify_stem(&self, _: usize, &(_, left): &Self::Stem) -> (bool, bool) {
        (left == 0, left == 0)
    }
}
