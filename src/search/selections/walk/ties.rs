//! Rules out selections that could at best tie with the incumbent, and would lose the tie.

use super::prepared::Prepared;
use super::scratch::Rival;
use super::walker::Walker;
use crate::search::language::exact::pick::{Pick, pick_order};

impl Rival {
    fn new(shared: &Prepared, version: u64, picks: &[Pick]) -> Self {
        let (picks, theirs): (Vec<Pick>, Vec<Pick>) =
            picks.iter().partition(|pick| shared.items[pick.0 as usize] != u32::MAX);
        let full = shared.course.order.full.iter();
        let ours = Vec::from_iter(full.map(|&row| (row, shared.model.outline.caps[row as usize])));
        let common = ours.iter().zip(&theirs).take_while(|(a, b)| a == b).count();
        let row = ours.get(common).into_iter().chain(theirs.get(common)).map(|pick| pick.0).min();
        Self { version, picks, parting: row.map(|row| (row, pick_order(&ours, &theirs).is_gt())) }
    }
}

impl Walker<'_> {
    /// Whether every selection under the children from `item` on comes after the incumbent by the tie
    /// rule. It follows the one that takes as much as it can of each row in turn.
    pub(super) fn loses_ties(&mut self, item: usize) -> bool {
        let (Some(incumbent), shared) = (&self.incumbent.entry, self.shared) else { return false };
        if self.scratch.rival.version != self.incumbent.version {
            self.scratch.rival = Rival::new(shared, self.incumbent.version, &incumbent.picks);
        }
        let Rival { picks, parting, .. } = &self.scratch.rival;
        let (mut needed, mut room) = shared.tree.sizes(self.node.level());
        let mut undecided = shared.tree.capacity[item];
        let mut picks = picks.iter().peekable();
        for &place in &shared.items_by_row {
            let (row, flipped) = shared.course.order.items[place as usize];
            if parting.is_some_and(|parting| parting.0 < row) {
                break;
            }
            let cap = shared.model.outline.caps[row as usize];
            let units = if (place as usize) < item {
                self.node
                    .picks
                    .binary_search_by_key(&place, |pick| pick.0)
                    .map_or(0, |at| self.node.picks[at].1)
            } else {
                undecided = undecided.saturating_sub(cap.into());
                let units =
                    if flipped { needed.saturating_sub(undecided) } else { room.min(cap.into()) };
                needed = needed.saturating_sub(units);
                room -= units;
                units as u32
            };
            let ours = if flipped { cap - units } else { units };
            let theirs = picks.next_if(|pick| pick.0 == row).map_or(0, |pick| pick.1);
            self.found.effort += 8;
            if ours != theirs {
                return ours < theirs;
            }
        }
        parting.is_some_and(|parting| parting.1)
    }
}
