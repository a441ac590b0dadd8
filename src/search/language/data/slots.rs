//! `fills`: putting one unit in each slot.
//!
//! By Hall's theorem that can be done exactly if there are as many units as slots, and no set of
//! slots is the only hope of more units than it holds. Those are linear tests. Only the sets that are
//! overlapping unions of the rows' own sets need one, since the others follow.

use super::texts::Texts;
use crate::error::{Result, ensure};
use crate::text::quoted;
use serde::{Deserialize, Serialize};
use std::collections::BTreeSet;

const MAX_SLOTS: usize = 64;
const MAX_SETS: usize = 4096;

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(crate) struct Slots {
    pub names: Vec<String>,
    /// By row: a bit for each slot that it fits.
    pub fits: Vec<u64>,
}

impl Slots {
    /// Every slot must fit one of `rows`.
    pub fn new(list: &str, cells: &mut Texts, rows: &[u32]) -> Result<Self> {
        let names: Vec<String> =
            crate::text::visible(list).split(',').map(|name| name.trim().to_owned()).collect();
        ensure!(
            names.len() <= MAX_SLOTS,
            TooLarge,
            "{} slots is past the limit of {MAX_SLOTS}",
            names.len()
        );
        let fits = cells.fitting(&names);
        let reachable = rows.iter().fold(0, |bits, &row| bits | fits[row as usize]);
        if let Some(name) = names.get(reachable.trailing_ones() as usize) {
            let known = cells.some_tags(rows);
            ensure!(
                false,
                Invalid,
                "no row fits the slot {}; the rows have {known}, and a cell separates its tags with \"/\"",
                quoted(name)
            );
        }
        Ok(Self { names, fits })
    }

    /// The sets of slots that need a test of their own.
    pub fn tight_sets(&self, rows: &[u32]) -> Result<BTreeSet<u64>> {
        let own = BTreeSet::from_iter(rows.iter().map(|&row| self.fits[row as usize]));
        let mut sets = own.clone();
        let mut pending = Vec::from_iter(own.iter().copied());
        while let Some(set) = pending.pop() {
            ensure!(
                sets.len() <= MAX_SETS,
                TooLarge,
                "the slots overlap in ways that need more than the limit of {MAX_SETS} tests"
            );
            let unions = own.iter().filter(|&other| other & set != 0).map(|other| other | set);
            pending.extend(unions.filter(|&union| sets.insert(union)));
        }
        sets.retain(|set| (set.count_ones() as usize) < self.names.len());
        Ok(sets)
    }

    /// Each slot and its row, by Kuhn's augmenting paths; nothing if these units do not fill them.
    pub fn assign(&self, items: &[(usize, u32)]) -> Vec<(String, usize)> {
        let units = items.iter().flat_map(|&(row, units)| std::iter::repeat_n(row, units as usize));
        let mut holders = vec![None; self.names.len()];
        let fills = units.into_iter().all(|row| self.place(row, &mut holders, &mut 0))
            && !holders.contains(&None);
        self.names.iter().cloned().zip(holders.into_iter().flatten()).filter(|_| fills).collect()
    }

    fn place(&self, row: usize, holders: &mut [Option<usize>], tried: &mut u64) -> bool {
        let fitting = (0..holders.len()).filter(|slot| self.fits[row] >> slot & 1 == 1);
        let (free, held): (Vec<_>, Vec<_>) = fitting.partition(|&slot| holders[slot].is_none());
        let found = free.into_iter().chain(held).find(|&slot| {
            let is_new = *tried >> slot & 1 == 0;
            *tried |= 1 << slot;
            is_new && holders[slot].is_none_or(|holder| self.place(holder, holders, tried))
        });
        let Some(slot) = found else { return false };
        holders[slot] = Some(row);
        true
    }
}
