//! Looks up the partners of all the heads of a small subtree at once.
//!
//! A look-up in a large table waits for memory twice, and the walk makes them one after another. In a
//! batch those waits overlap. Nearly always no head has a partner, and the subtree is done.

use super::scan::lookup::Lookup;
use super::scratch::Head;
use super::walker::Walker;
use crate::search::selections::model::tree::inequalities::{FAR, Inequality};

const MOST_HEADS: usize = 512;
/// The most entries of one head that are worth checking.
const MOST_ENTRIES: usize = 32;
/// The effort of one head, in a table that is too large for the cache.
const EFFORT: u64 = 100;

impl Walker<'_> {
    /// The sums of the table that could finish this node.
    #[inline]
    pub(super) fn window(&self, lookup: &Lookup) -> (i64, i64) {
        let (index, opposite) = lookup.window;
        let sums = self.node.sums();
        let thresholds = &self.incumbent.to_reach;
        // Both sides of a window were rounded up, so a tail's two sums may add up to twice the rounding.
        let slack = 2 * self.shared.inequalities.all[index].rounding;
        let most = opposite.map_or(FAR, |opposite| sums[opposite] - thresholds[opposite] + slack);
        (thresholds[index] - sums[index], most)
    }

    /// Lists the heads from `item` on at which the table takes over; false if there are too many.
    fn list_heads(
        &self,
        lookup: &Lookup,
        mut item: usize,
        head: Head,
        heads: &mut Vec<Head>,
    ) -> bool {
        let tree = &self.shared.tree;
        let inequalities = &self.shared.inequalities;
        let (index, opposite) = lookup.window;
        while tree.capacity[item] >= tree.sizes(head.level).0 {
            if let Some(tails) = lookup.layout.tails(head.level, item) {
                heads.push(Head { tails: tails.len(), ..head });
                break;
            }
            if item == tree.items() {
                return false;
            }
            let (fewest, greatest) = tree.units(item, head.level);
            let words = inequalities.of_item(item);
            for units in fewest..greatest + 1 {
                let added = |index: usize| words[index] * units as i64;
                let window =
                    (head.window.0 - added(index), head.window.1 + opposite.map_or(0, added));
                let child = Head { level: head.level.saturating_sub(units), window, ..head };
                if heads.len() >= MOST_HEADS
                    || !self.list_heads(lookup, tree.after(item), child, heads)
                {
                    return false;
                }
            }
            item += 1;
        }
        true
    }

    /// Settles the children from `item` on, if a batch shows that none of their tails needs a closer look.
    #[inline]
    pub(super) fn look_up_batch(&mut self, item: usize) -> bool {
        let level = self.node.level();
        let beyond = item + self.shared.settings.batch_reach;
        let is_near = |lookup: &&Lookup| {
            beyond <= self.shared.tree.items()
                && lookup.layout.tails(level, item).is_none()
                && lookup.layout.tails(level, beyond).is_some()
        };
        let Some(lookup) = self.lookup.as_deref().filter(is_near) else { return false };
        if !self.hints.batches.is_due() {
            return false;
        }
        let mut heads = std::mem::take(&mut self.scratch.heads);
        heads.clear();
        let mut effort = 0;
        let root = Head { level, tails: 0, window: self.window(lookup) };
        let matches = self
            .list_heads(lookup, item, root, &mut heads)
            .then(|| self.count(lookup, &heads, &mut effort))
            .flatten();
        self.found.effort += effort + EFFORT * heads.len() as u64;
        self.found.tails += matches.unwrap_or(0);
        self.scratch.heads = heads;
        self.hints.batches.note(matches.is_some());
        matches.is_some()
    }

    /// The matches among these heads' tails, if there are none or the table alone counts them.
    fn count(&self, lookup: &Lookup, heads: &[Head], effort: &mut u64) -> Option<u128> {
        lookup.warm(heads.iter().map(|head| (head.level, head.window.0)));
        let Inequality { words, rounding, .. } = &self.shared.inequalities.all[lookup.window.0];
        let counts = self.shared.counts_by_lookup() && *rounding == 0;
        let mut picks = Vec::new();
        heads.iter().try_fold(0, |matches, &Head { level, tails, window: (least, most) }| {
            let (entries, exact) = lookup.find(level, least, most);
            let (all, mask) = lookup.places(level);
            // An entry has only the top bits of its sum.
            let mut fits = |place: usize| {
                picks.clear();
                lookup.layout.decode(level, place, &mut picks);
                *effort += 20 * picks.len() as u64;
                let sum =
                    picks.iter().map(|&(item, units)| words[item as usize] * i64::from(units));
                (least..=most).contains(&sum.sum())
            };
            let mut ours =
                entries.iter().map(|entry| (entry & mask) as usize).filter(|&place| place < tails);
            match entries.len() {
                found if counts && exact && tails == all => Some(matches + found as u128),
                ..=MOST_ENTRIES => (!ours.any(|place| exact || fits(place))).then_some(matches),
                _ => None,
            }
        })
    }
}
