//! Follows any number of sparse inequalities, at a cost that depends only on the items picked.
//!
//! An inequality's *deadline* is the last item from which the remaining ones can still make up what
//! it lacks. A pick moves the deadlines of the inequalities that it is in, and a tournament keeps the
//! earliest.
//!
//! If a test needs one of items 3 and 8, and the head has neither, no child after item 8 can pass.

use crate::search::language::exact::pick::Pick;
use crate::search::selections::model::tree::inequalities::{FAR, Inequality};
use crate::search::selections::model::tree::shape::Tree;

pub(crate) struct Sparse {
    /// By item: its inequalities and its words in them.
    columns: Vec<Vec<(u32, i64)>>,
    /// By inequality: its threshold; and its items that can add to it, the last first, each with the
    /// most that it and the later ones add.
    rows: Vec<(i64, Vec<(u32, i64)>)>,
}

impl Sparse {
    pub fn new(tree: &Tree, inequalities: &[Inequality]) -> Self {
        let mut columns = vec![Vec::new(); if inequalities.is_empty() { 0 } else { tree.items() }];
        let row = |(inequality, index): (&Inequality, u32)| {
            for &(item, word) in inequality.terms.iter() {
                columns[item as usize].push((index, word));
            }
            let mut most = 0i64;
            let helpers =
                inequality.terms.iter().rev().filter(|term| term.1 > 0).map(|&(item, word)| {
                    most = most
                        .saturating_add(word.saturating_mul(tree.caps[item as usize].into()))
                        .min(2 * FAR);
                    (item, most)
                });
            (inequality.least(), helpers.collect())
        };
        let rows = inequalities.iter().zip(0..).map(row).collect();
        Self { columns, rows }
    }
}

/// One worker's part.
pub(crate) struct Deadlines<'a> {
    sparse: &'a Sparse,
    /// By inequality.
    residuals: Vec<i64>,
    /// A binary heap's layout, with the deadlines as its leaves. Each is one past its item.
    tournament: Vec<u32>,
}

impl<'a> Deadlines<'a> {
    pub fn new(sparse: &'a Sparse) -> Self {
        let residuals = Vec::from_iter(sparse.rows.iter().map(|row| row.0));
        let mut deadlines =
            Self { sparse, tournament: vec![u32::MAX; 2 * residuals.len().max(1)], residuals };
        for index in 0..sparse.rows.len() {
            deadlines.update(index);
        }
        deadlines
    }

    fn update(&mut self, index: usize) {
        let residual = self.residuals[index];
        let helpers = &self.sparse.rows[index].1;
        let enough = || helpers.get(helpers.partition_point(|helper| helper.1 < residual));
        let mut place = self.residuals.len() + index;
        let mut deadline =
            if residual <= 0 { u32::MAX } else { enough().map_or(0, |helper| helper.0 + 1) };
        while place > 0 && std::mem::replace(&mut self.tournament[place], deadline) != deadline {
            deadline = deadline.min(self.tournament[place ^ 1]);
            place /= 2;
        }
    }

    /// Adds a pick if `sign` is 1, and takes it back if that is −1.
    #[inline]
    pub fn pick(&mut self, (item, units): Pick, sign: i64) {
        for &(index, word) in self.sparse.columns.get(item as usize).into_iter().flatten() {
            self.residuals[index as usize] -= sign * word * i64::from(units);
            self.update(index as usize);
        }
    }

    /// Whether some inequality cannot be met by the items from this one on.
    #[inline]
    pub fn is_late(&self, item: usize) -> bool {
        item as u32 >= self.tournament[1]
    }

    /// Whether all are met once these picks are added.
    #[inline]
    pub fn are_met_with(&mut self, tail: &[Pick]) -> bool {
        if self.residuals.is_empty() {
            return true;
        }
        for &pick in tail.iter() {
            self.pick(pick, 1);
        }
        let are_met = self.tournament[1] == u32::MAX;
        for &pick in tail.iter() {
            self.pick(pick, -1);
        }
        are_met
    }
}
