//! Rules out selections that could at best tie with the bar, and would lose the tie.

use super::Searcher;

impl Searcher<'_> {
    /// Whether every selection under the children from `item` on comes after the bar by the tie
    /// rule, or is the bar. It follows the one that takes as much as it can of each row in turn.
    pub(crate) fn loses_ties(&self, level: u64, item: usize) -> bool {
        let (Some(bar), plan) = (&self.bar, self.plan) else { return false };
        let (mut needed, mut room) = plan.tree.sizes(level);
        let (mut undecided, mut bar) = (plan.tree.capacity[item], bar.picks.iter().peekable());
        for (row, (&place, &cap)) in plan.items.iter().zip(&plan.problem.outline.caps).enumerate() {
            let Some(&(_, flipped)) = plan.order.0.get(place as usize) else { continue };
            let units = if (place as usize) < item {
                self.picks
                    .binary_search_by_key(&place, |pick| pick.0)
                    .map_or(0, |at| self.picks[at].1)
            } else {
                undecided -= u64::from(cap);
                let units =
                    if flipped { needed.saturating_sub(undecided) } else { room.min(cap.into()) };
                (needed, room) = (needed.saturating_sub(units), room - units);
                units as u32
            };
            let ours = if flipped { cap - units } else { units };
            let theirs = bar.next_if(|pick| pick.0 as usize == row).map_or(0, |pick| pick.1);
            if ours != theirs {
                return ours < theirs;
            }
        }
        true
    }
}
