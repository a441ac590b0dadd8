//! What is linear in a model's formulas.
//!
//! `sum(cost per place)` is a fold, but it is also the sum of the places' slots. The bounds and the tables need
//! to know which way the gain moves with each slot.

use super::definition::{Placed, Table, Term};
use crate::number::Value;
use crate::search::language::exact::affine::Affine;
use crate::search::language::exact::formula::Formula;
use crate::search::language::exact::operators::Binary;
use num_rational::BigRational;
use num_traits::One;

impl Placed {
    /// An atom in terms of slots whose values are all fractions, or at least have only one term each.
    pub(crate) fn expanded(&self, atom: usize) -> Option<Affine> {
        let Some(fold) = atom.checked_sub(self.slots).map(|fold| &self.folds[fold]) else {
            return Some(Affine::quantity(atom));
        };
        // A sum that skips undefined terms is only linear if there are none.
        let sure = |atom| {
            self.expanded(atom)
                .filter(|sum| sum.multiples.keys().all(|&slot| self.summed_table(slot).is_some()))
        };
        let add = |sum: Affine, term: &Formula| {
            Some(sum.plus(&BigRational::one(), &Affine::of(&term.0, &sure)?))
        };
        (fold.join == Binary::Add).then(|| fold.terms.iter().try_fold(Affine::default(), add))?
    }

    /// Those that a formula reads, through any folds.
    pub(crate) fn slots_of(&self, formula: &Formula) -> Vec<usize> {
        let of_atom = |atom: usize| match atom.checked_sub(self.slots) {
            Some(fold) => {
                self.folds[fold].terms.iter().flat_map(|term| self.slots_of(term)).collect()
            }
            None => vec![atom],
        };
        formula.atoms().flat_map(of_atom).collect()
    }

    /// The cells that a slot adds up, if it does just that and all are fractions.
    pub(crate) fn summed_table(&self, slot: usize) -> Option<&Table<Value>> {
        let accumulator = &self.accumulators[self.accumulator_of(slot)].1;
        let Term::Table(table) = &accumulator.term else { return None };
        (accumulator.join == Binary::Add && table.cells.iter().all(Value::is_finite))
            .then_some(table)
    }

    /// The gain of a search for the best, if it is linear in the slots.
    pub(crate) fn linear_gain(&self) -> Option<Affine> {
        self.outline
            .aim
            .top()
            .and_then(|_| Affine::of(&self.gains[0].0, &|atom| self.expanded(atom)))
    }
}
