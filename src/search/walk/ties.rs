//! Rules out selections that could at best tie with the incumbent, and would lose the tie.

use super::walker::Walker;

impl Walker<'_> {
    /// Whether every selection under the children from `item` on comes after the incumbent by the tie
    /// rule. It follows the one that takes as much as it can of each row in turn.
    pub(super) fn loses_ties(&mut self, item: usize) -> bool {
        let (Some(incumbent), shared) = (&self.incumbent.entry, self.shared) else { return false };
        let (mut needed, mut room) = shared.tree.sizes(self.node.level());
        let (mut undecided, mut incumbent) =
            (shared.tree.capacity[item], incumbent.picks.iter().peekable());
        for (row, (&place, &cap)) in shared.items.iter().zip(&shared.model.outline.caps).enumerate()
        {
            let is_full = || shared.course.order.full.binary_search(&(row as u32)).is_ok();
            let flipped =
                shared.course.order.items.get(place as usize).map_or_else(is_full, |item| item.1);
            let units = if place == u32::MAX {
                0
            } else if (place as usize) < item {
                self.node
                    .picks
                    .binary_search_by_key(&place, |pick| pick.0)
                    .map_or(0, |at| self.node.picks[at].1)
            } else {
                undecided = undecided.saturating_sub(cap.into());
                let units =
                    if flipped { needed.saturating_sub(undecided) } else { room.min(cap.into()) };
                (needed, room) = (needed.saturating_sub(units), room - units);
                units as u32
            };
            let ours = if flipped { cap - units } else { units };
            let theirs = incumbent.next_if(|pick| pick.0 as usize == row).map_or(0, |pick| pick.1);
            self.found.effort += 8;
            if ours != theirs {
                return ours < theirs;
            }
        }
        false
    }
}
