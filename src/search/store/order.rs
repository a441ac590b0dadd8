//! The order in which a search takes the rows.
//!
//! An *item* is a row in this order. A *flipped* item counts the units that are left out, so that
//! taking nearly everything is a shallow tree too.

use crate::search::language::exact::pick::Pick;
use serde::{Deserialize, Serialize};

#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct Order {
    /// By item: its row, and whether it is flipped. A row that is left out for good has no item.
    pub items: Vec<(u32, bool)>,
    /// The rows that are taken in full for good.
    pub full: Vec<u32>,
    /// The runs of items from which at most one unit may be taken. If there are any, nothing is flipped.
    pub groups: Vec<(u32, u32)>,
    /// The least and the most units of the items' rows, if the tests narrow those of the model.
    pub sizes: Option<(u64, u64)>,
}

impl Order {
    /// These rows as they come.
    pub fn of(rows: impl Iterator<Item = u32>) -> Self {
        Self { items: rows.map(|row| (row, false)).collect(), ..Self::default() }
    }

    /// The picks of rows in the selection that has no picks of items.
    pub fn origin(&self, caps: &[u32]) -> Vec<Pick> {
        let flipped = self.items.iter().filter(|(_, flipped)| *flipped).map(|(row, _)| row);
        let mut origin: Vec<Pick> =
            flipped.chain(&self.full).map(|&row| (row, caps[row as usize])).collect();
        origin.sort_unstable();
        origin
    }

    /// Whether no size is left for a match.
    pub fn is_void(&self) -> bool {
        self.sizes.is_some_and(|(least, most)| least > most)
    }

    /// By row: its item, or `u32::MAX`.
    pub fn places(&self, rows: usize) -> Vec<u32> {
        let mut places = vec![u32::MAX; rows];
        for (&(row, _), item) in self.items.iter().zip(0..) {
            places[row as usize] = item;
        }
        places
    }

    /// Turns picks of items into picks of rows.
    pub fn rows(&self, caps: &[u32], origin: &[Pick], picks: &[Pick]) -> Vec<Pick> {
        let mut rows = Vec::with_capacity(origin.len() + picks.len());
        // A long list is put in order by a table, and a short one by sorting.
        if origin.len() + picks.len() > caps.len() / 2 {
            let mut all = vec![0; caps.len()];
            for &(row, units) in origin.iter() {
                all[row as usize] = units;
            }
            for &(item, units) in picks {
                let (row, is_flipped) = self.items[item as usize];
                all[row as usize] = if is_flipped { caps[row as usize] - units } else { units };
            }
            rows.extend((0..).zip(all).filter(|pick| pick.1 > 0));
            return rows;
        }
        rows.extend(origin);
        for &(item, units) in picks {
            match self.items[item as usize] {
                (row, false) => rows.push((row, units)),
                (row, true) => {
                    rows[origin.partition_point(|pick| pick.0 < row)].1 = caps[row as usize] - units
                }
            }
        }
        rows.retain(|&(_, units)| units > 0);
        rows.sort_unstable();
        rows
    }

    /// Whether this lists each row with a cap exactly once, and its groups are runs of them.
    pub fn covers(&self, caps: &[u32]) -> bool {
        let mut rows: Vec<u32> = self.items.iter().map(|&(row, _)| row).collect();
        rows.sort_unstable();
        let ends =
            self.groups.iter().flat_map(|&(start, end)| [start, end]).chain([rows.len() as u32]);
        ends.is_sorted()
            && rows.into_iter().eq((0..caps.len() as u32).filter(|&row| caps[row as usize] > 0))
    }
}
