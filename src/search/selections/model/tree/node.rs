//! The node of the tree on which a worker stands.

use super::inequalities::Inequalities;
use super::shape::Tree;
use crate::search::language::exact::pick::Pick;

pub(crate) struct Node {
    /// Of items.
    pub picks: Vec<Pick>,
    /// For each ancestor and then itself: its level, and each inequality's sum of words.
    levels: Vec<u64>,
    sums: Vec<i64>,
    width: usize,
}

impl Node {
    pub fn root(tree: &Tree, inequalities: &Inequalities) -> Self {
        let width = inequalities.all.len();
        Self { picks: Vec::new(), levels: vec![tree.top], sums: vec![0; width], width }
    }

    #[inline]
    pub fn depth(&self) -> usize {
        self.levels.len() - 1
    }

    #[inline]
    pub fn level(&self) -> u64 {
        self.levels[self.depth()]
    }

    #[inline]
    pub fn sums(&self) -> &[i64] {
        &self.sums[self.sums.len() - self.width..]
    }

    /// The first item that a child may pick.
    #[inline]
    pub fn next_item(&self, tree: &Tree) -> usize {
        self.picks.last().map_or(0, |&(last, _)| tree.after(last as usize))
    }

    #[inline]
    pub fn enter(&mut self, inequalities: &Inequalities, item: usize, units: u32) {
        debug_assert!(
            self.picks.last().is_none_or(|last| item > last.0 as usize)
                && units > 0
                && self.picks.len() == self.depth()
        );
        self.levels.push(self.level().saturating_sub(units.into()));
        self.picks.push((item as u32, units));
        for word in inequalities.of_item(item) {
            self.sums.push(self.sums[self.sums.len() - self.width] + word * i64::from(units));
        }
    }

    #[inline]
    pub fn leave(&mut self) {
        self.picks.pop();
        self.levels.pop();
        self.sums.truncate(self.sums.len() - self.width);
    }
}
