//! Passes over the items that no longer fit, without entering them.
//!
//! A *budget* is an inequality that no item adds to. Once one is nearly spent, most of a long row of
//! children are too dear for it.
//!
//! With 3 kg left and rows of 9, 7, 4 and 2 kg to come, the walk goes straight to the last.

use crate::search::selections::model::tree::inequalities::Inequalities;
use crate::search::selections::model::tree::node::Node;

/// The first two, each as its inequality and, by item, the greatest word from there on.
#[derive(Default)]
pub(crate) struct Budgets(Vec<(usize, Vec<i64>)>);

impl Budgets {
    pub fn new(inequalities: &Inequalities) -> Self {
        let budget = |index: usize| {
            let mut greatest = inequalities.all[index].words.clone();
            for item in (1..greatest.len()).rev() {
                greatest[item - 1] = greatest[item - 1].max(greatest[item]);
            }
            (*greatest.first()? <= 0).then_some((index, greatest))
        };
        Self((0..inequalities.tests.end).filter_map(budget).take(2).collect())
    }

    /// An item, from this one on, before which no child of `node` can meet the thresholds.
    #[inline]
    pub fn first_fitting(
        &self,
        inequalities: &Inequalities,
        node: &Node,
        thresholds: &[i64],
        item: usize,
    ) -> usize {
        self.0.iter().fold(item, |item, (index, greatest)| {
            let words = &inequalities.all[*index].words;
            let least = thresholds[*index] - node.sums()[*index];
            match greatest.get(item) {
                None => item,
                Some(&cheapest) if cheapest < least => words.len(),
                Some(_) => item + words[item..].iter().take_while(|&&word| word < least).count(),
            }
        })
    }
}
