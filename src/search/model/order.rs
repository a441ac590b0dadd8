//! The order in which a search takes the rows.
//!
//! An *item* is a row in this order. A *flipped* item counts the units that are left out, so that
//! taking nearly everything is a shallow tree too.

use super::pick::Pick;
use serde::{Deserialize, Serialize};

/// By item: its row, and whether it is flipped. Rows with cap 0 have no item.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct Order(pub Vec<(u32, bool)>);

impl Order {
    /// The picks of rows in the selection that has no picks of items.
    pub fn origin(&self, caps: &[u32]) -> Vec<Pick> {
        let flipped = self.0.iter().filter(|(_, flipped)| *flipped);
        let mut origin: Vec<Pick> = flipped.map(|&(row, _)| (row, caps[row as usize])).collect();
        origin.sort_unstable();
        origin
    }

    /// Turns picks of items into picks of rows.
    pub fn rows(&self, caps: &[u32], origin: &[Pick], picks: &[Pick]) -> Vec<Pick> {
        let mut rows = Vec::with_capacity(origin.len() + picks.len());
        rows.extend(origin);
        for &(item, units) in picks {
            match self.0[item as usize] {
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

    /// Whether this lists each row with a cap exactly once.
    pub fn covers(&self, caps: &[u32]) -> bool {
        let mut rows: Vec<u32> = self.0.iter().map(|&(row, _)| row).collect();
        rows.sort_unstable();
        rows.into_iter().eq((0..caps.len() as u32).filter(|&row| caps[row as usize] > 0))
    }
}
