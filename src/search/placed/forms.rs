//! What is linear in a model's formulas.

use super::definition::{Placed, Table, Term};
use crate::number::Value;
use crate::search::expression::formula::{Formula, Op};
use crate::search::expression::operators::{Binary, Comparison};
use crate::search::model::affine::Affine;
use num_rational::BigRational;
use num_traits::{One, Zero};

/// The formula as a linear function, if it is one. `atom` says what each atom stands for.
pub(super) fn affine(ops: &[Op], atom: &dyn Fn(usize) -> Option<Affine>) -> Option<Affine> {
    let mut stack = Vec::<Affine>::new();
    for op in ops {
        let result = match op {
            Op::Atom(index) => atom(*index)?,
            Op::Constant(value @ Value::Exact(..), ..) => {
                Affine::constant(value.to_fraction()?.reduced())
            }
            Op::Negate => Affine::default().minus(&stack.pop()?),
            Op::Binary(operator) => {
                let (right, left) = (stack.pop()?, stack.pop()?);
                match (operator, left.as_constant(), right.as_constant()) {
                    (Binary::Add | Binary::AddDefined, ..) => {
                        left.plus(&BigRational::one(), &right)
                    }
                    (Binary::Subtract, ..) => left.minus(&right),
                    (Binary::Multiply, Some(factor), _) => right.times(factor),
                    (Binary::Multiply, _, Some(factor)) => left.times(factor),
                    (Binary::Divide, _, Some(divisor)) if !divisor.is_zero() => {
                        left.times(&divisor.recip())
                    }
                    _ => return None,
                }
            }
            _ => return None,
        };
        stack.push(result);
    }
    stack.pop()
}

/// A test as a linear function that compares so with 0.
pub(super) fn comparison(
    test: &Formula,
    atom: &dyn Fn(usize) -> Option<Affine>,
) -> Option<(Affine, Comparison)> {
    let (Op::Compare(comparison), sides) = test.0.split_last()? else { return None };
    Some((affine(&[sides, &[Op::Binary(Binary::Subtract)]].concat(), atom)?, *comparison))
}

impl Placed {
    /// An atom in terms of slots whose values are all fractions, or at least have only one term each.
    pub(super) fn expanded(&self, atom: usize) -> Option<Affine> {
        let Some(fold) = atom.checked_sub(self.slots).map(|fold| &self.folds[fold]) else {
            return Some(Affine::quantity(atom));
        };
        // A sum that skips undefined terms is only linear if there are none.
        let sure = |atom| {
            self.expanded(atom)
                .filter(|sum| sum.multiples.keys().all(|&slot| self.summed_table(slot).is_some()))
        };
        let add = |sum: Affine, term: &Formula| {
            Some(sum.plus(&BigRational::one(), &affine(&term.0, &sure)?))
        };
        (fold.join == Binary::Add).then(|| fold.terms.iter().try_fold(Affine::default(), add))?
    }

    /// The cells that a slot adds up, if it does just that and all are fractions.
    pub(super) fn summed_table(&self, slot: usize) -> Option<&Table<Value>> {
        let accumulator = &self.accumulators[self.accumulator_of(slot)].1;
        let Term::Table(table) = &accumulator.term else { return None };
        (accumulator.join == Binary::Add && table.cells.iter().all(Value::is_finite))
            .then_some(table)
    }

    /// The gain of a search for the best, if it is linear in the slots.
    pub(super) fn linear_gain(&self) -> Option<Affine> {
        self.outline.aim.top().and_then(|_| affine(&self.gains[0].0, &|atom| self.expanded(atom)))
    }
}
