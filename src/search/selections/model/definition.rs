//! The question as mathematics: what counts as a match, and what each selection is worth.
//!
//! `weight <= 5` is a linear *constraint*, `a * b <= 9` is a *condition* over two atoms, and the objective is
//! the *gain*. [`Model::entry`] is the definition of a match, which every faster path must agree with.

use super::aggregate::Aggregate;
use super::atom::Atom;
use super::spellings::Spellings;
use crate::number::Value;
use crate::search::goals::Aim;
use crate::search::goals::entry::{Entry, Gains};
use crate::search::goals::outline::Outline;
use crate::search::language::exact::affine::Affine;
use crate::search::language::exact::formula::{Formula, Op};
use crate::search::language::exact::linear::{
    Coefficients, Constraint, Constraints, Linear, Origin,
};
use crate::search::language::exact::operators::Comparison;
use crate::search::language::exact::pick::Pick;
use crate::search::store::fingerprint::Fingerprint;
use crate::search::store::order::Order;
use num_bigint::BigInt;
use num_traits::{Signed, ToPrimitive};
use serde::{Deserialize, Serialize};
use std::sync::Arc;

/// The objective, negated if it is to be minimised, so that more is always better.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) enum Gain {
    None,
    Linear(Linear),
    Formula(Formula),
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Model {
    pub outline: Arc<Outline>,
    pub fingerprint: Fingerprint,
    /// The least and the most picked units. The first is the greater only if the space is empty.
    pub sizes: (u64, u64),
    pub constraints: Vec<Constraint>,
    /// The tests that are not linear.
    pub conditions: Vec<Formula>,
    pub gain: Gain,
    /// If the gain is a formula that is the least of some linear pieces: those.
    pub ceilings: Vec<Linear>,
    /// The other gain of a front. The first is then a formula too.
    pub second: Option<Formula>,
    /// For a front: each of its gains, if that is linear.
    pub linear_gains: [Option<Linear>; 2],
    /// What the formulas are built from. They number the aggregates after the atoms.
    pub atoms: Vec<Atom>,
    pub aggregates: Vec<Aggregate>,
    /// Under [`Aim::Varied`]: the results so far, which a match must differ from.
    pub earlier: Vec<Entry>,
    pub spellings: Spellings,
}

impl Model {
    pub fn linear(
        outline: Outline,
        fingerprint: Fingerprint,
        sizes: (u64, u64),
        constraints: Vec<Constraint>,
        gain: Gain,
    ) -> Self {
        Self {
            outline: outline.into(),
            fingerprint,
            sizes,
            constraints,
            conditions: Vec::new(),
            gain,
            ceilings: Vec::new(),
            second: None,
            linear_gains: [None, None],
            atoms: Vec::new(),
            aggregates: Vec::new(),
            earlier: Vec::new(),
            spellings: Spellings::default(),
        }
    }

    pub fn is_linear(&self) -> bool {
        self.conditions.is_empty() && self.formula().is_none()
    }

    /// Whether there are hardly more selections than rows, and too many rows for that not to matter. Any
    /// method's pass over them would take as long as the scan.
    pub fn is_mere_table(&self) -> bool {
        let rows = self.outline.caps.len();
        rows >= 1000 && self.outline.space <= (2 * rows).into()
    }

    /// About the nanoseconds that it would take to evaluate every selection.
    pub fn scan_effort(&self) -> f64 {
        let each = match self.outline.aim {
            _ if !self.aggregates.is_empty() => 100.0,
            Aim::Tally => 5.0,
            _ if self.is_linear() => 0.05,
            _ => 0.5,
        };
        each * self.outline.space.to_f64().unwrap_or(f64::INFINITY)
    }

    /// The atoms as functions of the items.
    pub fn atoms_over(&self, order: &Order) -> Vec<Atom> {
        let origin = order.origin(&self.outline.caps);
        self.atoms.iter().map(|atom| atom.moved(&origin, &order.items)).collect()
    }

    /// The gain, if it is a formula.
    pub fn formula(&self) -> Option<&Formula> {
        if let Gain::Formula(gain) = &self.gain { Some(gain) } else { None }
    }

    /// The gain, if it is a formula to be ranked by, which no linear pieces bound.
    pub fn unbounded_formula(&self) -> Option<&Formula> {
        self.formula().filter(|_| self.outline.aim != Aim::Tally && self.ceilings.is_empty())
    }

    /// Whether the gain or some test is beyond the linear bounds.
    pub fn has_formula_to_bound(&self) -> bool {
        self.unbounded_formula().is_some() || !self.conditions.is_empty()
    }

    /// The same selections and tests, for another aim and a gain that is not a front's.
    pub fn with_goal(&self, aim: Aim, gain: Gain) -> Self {
        let outline = Outline {
            aim,
            totals: Vec::new(),
            names: Default::default(),
            ..(*self.outline).clone()
        }
        .into();
        let spellings = Spellings { cases: self.spellings.cases.clone(), ..Spellings::default() };
        // The constraints hold what is linear of differing from earlier results.
        Self {
            outline,
            gain,
            second: Default::default(),
            linear_gains: Default::default(),
            ceilings: Default::default(),
            spellings,
            earlier: Vec::new(),
            ..self.clone()
        }
        .tidied()
    }

    /// With more linear tests.
    pub fn demanding(mut self, tests: impl IntoIterator<Item = (Linear, Comparison)>) -> Self {
        let mut constraints = Constraints::from(self.constraints);
        for (difference, comparison) in tests {
            constraints.add(difference, comparison, Origin::Stated)
        }
        self.constraints = constraints.all;
        self
    }

    /// A formula as a linear function of its atoms.
    pub fn affine(ops: &[Op]) -> Option<Affine> {
        Affine::of(ops, &|atom| Some(Affine::quantity(atom)))
    }

    /// Without the last aggregates, and the atoms, that no formula is left to read.
    pub fn tidied(mut self) -> Self {
        let formulas = self.conditions.iter().chain(self.formula()).chain(&self.second);
        match formulas.flat_map(Formula::atoms).max() {
            Some(last) => self.aggregates.truncate((last + 1).saturating_sub(self.atoms.len())),
            None => (self.atoms, self.aggregates) = Default::default(),
        }
        self
    }

    /// If the conditions hold for these values of the atoms and aggregates, and the gains are defined:
    /// those gains. One that is not a formula is 0.
    pub fn judge(&self, atoms: &[Value]) -> Option<Gains> {
        self.conditions.iter().all(|condition| condition.holds(atoms)).then_some(())?;
        let first = self.formula().map_or(Value::whole(0), |gain| gain.value(atoms));
        let second = self.second.as_ref().map(|gain| gain.value(atoms));
        (first.is_defined() && second.iter().all(Value::is_defined)).then_some((first, second))
    }

    /// These picks of rows, if they are a match with a defined gain. This is the slow, sure way.
    pub fn entry(&self, picks: Vec<Pick>) -> Option<Entry> {
        let size: u64 = picks.iter().map(|pick| u64::from(pick.1)).sum();
        (self.sizes.0..=self.sizes.1).contains(&size).then_some(())?;
        self.constraints.iter().all(|constraint| constraint.holds(&picks)).then_some(())?;
        let value = |atom: &Atom| {
            atom.value(&Vec::from_iter(atom.limbs.iter().map(|(_, limb)| limb.value(&picks))))
        };
        let others = self.aggregates.iter().map(|aggregate| aggregate.value(&picks));
        let (gain, second) =
            self.judge(&Vec::from_iter(self.atoms.iter().map(value).chain(others)))?;
        let gain = if let Gain::Linear(gain) = &self.gain { gain.value(&picks) } else { gain };
        self.differs(&picks).then_some(Entry { gain, second, picks })
    }

    /// The constraint whose sum `coefficients` is a multiple of, and whether it is a positive multiple.
    pub fn constraint_like(&self, coefficients: &Coefficients) -> Option<(usize, bool)> {
        self.constraints
            .iter()
            .find(|constraint| constraint.coefficients.len() == coefficients.len())?;
        let (factor, primitive) = coefficients.clone().primitive();
        Some((
            self.constraints.iter().position(|constraint| constraint.coefficients == primitive)?,
            factor.is_positive(),
        ))
    }

    /// The rows that a result may share with an earlier one, besides those that all selections take.
    fn sharable(&self) -> Option<u64> {
        let Aim::Varied { shared, .. } = self.outline.aim else { return None };
        shared.checked_sub(self.outline.minimums.iter().filter(|&&units| units > 0).count() as u64)
    }

    /// Whether these picks of rows are far enough from every earlier result.
    pub fn differs(&self, picks: &[Pick]) -> bool {
        let shared = |other: &[Pick]| {
            let is_shared = |pick: &&Pick| {
                self.outline.minimums[pick.0 as usize] == 0
                    && other.binary_search_by_key(&pick.0, |pick| pick.0).is_ok()
            };
            picks.iter().filter(is_shared).count() as u64
        };
        self.earlier.iter().all(|earlier| {
            earlier.picks != picks && Some(shared(&earlier.picks)) <= self.sharable()
        })
    }

    /// Adds an earlier result, and as much of [`differs`](Self::differs) as is linear.
    pub fn avoid(&mut self, entry: Entry) {
        let Outline { minimums, caps, .. } = &*self.outline;
        let singles = entry
            .picks
            .iter()
            .map(|pick| pick.0)
            .filter(|&row| (minimums[row as usize], caps[row as usize]) == (0, 1));
        self.constraints.push(Constraint {
            coefficients: singles.map(|row| (row, 1.into())).collect(),
            least: None,
            most: Some(self.sharable().map_or(BigInt::from(-1), BigInt::from)),
            excluded: Vec::new(),
            origin: Origin::Rewritten,
        });
        self.earlier.push(entry);
    }
}
