//! Makes a [`Model`] of compiled tests and gains, wherever those have come from.

use super::logic::{Case, Logic, crossed};
use super::pieces::Pieces;
use super::term::{Term, Terms};
use crate::Result;
use crate::engine::signals::Stop;
use crate::family::sum;
use crate::search::goals::Outline;
use crate::search::language::data::source::Source;
use crate::search::language::exact::formula::Formula;
use crate::search::language::exact::linear::{Constraints, Linear, Origin};
use crate::search::selections::model::aggregate::Aggregate;
use crate::search::selections::model::atom::Atom;
use crate::search::selections::model::spellings::Spellings;
use crate::search::selections::model::{Gain, Model};
use crate::search::store::fingerprint::Fingerprint;

/// The most coefficients in all the linear cases of the tests.
const MOST_IN_CASES: usize = 2_000_000;

/// The tests so far.
pub(crate) struct Tests {
    pub constraints: Constraints,
    /// Those that are not linear.
    conditions: Vec<Formula>,
    /// The conditions as a union of linear cases, while they are one.
    cases: Option<Vec<Case>>,
    /// Whether matches are added up, so that the cases must not overlap.
    is_counted: bool,
}

impl Tests {
    pub fn new(is_counted: bool) -> Self {
        Self {
            constraints: Constraints::default(),
            conditions: Vec::new(),
            cases: Some(vec![Vec::new()]),
            is_counted,
        }
    }

    pub fn has_cases(&self) -> bool {
        self.cases.is_some()
    }

    /// Adds a test. `by_cases` is the same test, if that has been spelt without its `if`s. A test on one
    /// group of a `per` may shape the tree.
    pub fn demand(
        &mut self,
        terms: &mut Terms,
        test: Logic,
        by_cases: Option<Logic>,
        is_on_group: bool,
    ) -> Result<()> {
        if let Some(known) = self.cases.take() {
            let parts = by_cases.unwrap_or_else(|| test.clone()).conjuncts();
            let mut others = parts.iter().filter(|part| !matches!(part, Logic::Linear(..)));
            self.cases = others
                .try_fold(known, |known, part| crossed(&known, &part.cases(self.is_counted)?));
        }
        for part in test.conjuncts() {
            match part {
                Logic::Linear(difference, comparison, origin) => {
                    let origin = if is_on_group { Origin::Grouping } else { origin };
                    self.constraints.add(terms.sums.linear(&difference)?, comparison, origin);
                }
                other => self.conditions.push(terms.truth(other)),
            }
        }
        Ok(())
    }
}

/// All of a model that does not depend on its expressions.
pub(crate) struct Frame {
    pub outline: Outline,
    pub fingerprint: Fingerprint,
    pub sizes: (u64, u64),
}

impl Terms<'_> {
    /// There may be no gain, one, or a front's two. `source` has the matrices that they name.
    pub fn assemble(
        mut self,
        Frame { outline, fingerprint, sizes }: Frame,
        gains: Vec<Term>,
        tests: Tests,
        source: &dyn Source,
        stop: &Stop,
    ) -> Result<Model> {
        let Tests { mut constraints, mut conditions, cases, .. } = tests;
        constraints.pack_equalities(&outline.caps);

        let mut gains = gains.into_iter();
        let (first, second) = (gains.next(), gains.next());
        let linear_gains = match (&first, &second) {
            (Some(first), Some(second)) => [self.as_linear(first)?, self.as_linear(second)?],
            _ => [None, None],
        };
        // A front's gains are both kept as formulas.
        let mut second = second.map(|term| self.formula(term));
        let pieces = first.as_ref().and_then(|term| self.pieces(term)).filter(|_| second.is_none());
        let mut gain = match (first, pieces.as_ref().and_then(Pieces::as_affine)) {
            (None, _) => Gain::None,
            (Some(Term::Affine(affine)), Some(_)) => Gain::Linear(self.sums.linear(&affine)?),
            (_, Some(affine)) => Gain::Linear(self.sums.linear(affine)?),
            (Some(term), None) => Gain::Formula(self.formula(term)),
        };

        let is_small = |cases: &Vec<Case>| {
            cases.iter().map(Vec::len).sum::<usize>() * outline.caps.len() <= MOST_IN_CASES
        };
        let cases = cases.filter(|cases| !conditions.is_empty() && is_small(cases));
        let spellings = self.spellings(cases, pieces.as_ref());
        let mut ceilings = Vec::new();
        if let Some(pieces) = pieces.filter(|pieces| pieces.is_extreme(false)) {
            for piece in &pieces.all {
                ceilings.push(self.sums.linear(piece)?);
            }
        }

        let mut formulas: Vec<&mut Formula> = conditions.iter_mut().chain(&mut second).collect();
        if let Gain::Formula(formula) = &mut gain {
            formulas.push(formula);
        }
        let most_units = sum(&outline.minimums) + sizes.1;
        let (atoms, aggregates) = self.build(formulas, source, most_units, stop)?;
        let mut precisions: Vec<_> = atoms.iter().map(Atom::precision).collect();
        precisions.extend(aggregates.iter().map(Aggregate::precision));
        if let Gain::Formula(formula) = gain {
            gain = Gain::Formula(formula.made_uniform(&precisions));
        }
        Ok(Model {
            outline: outline.into(),
            fingerprint,
            sizes,
            constraints: constraints.all,
            conditions,
            gain,
            ceilings,
            second: second.map(|gain| gain.made_uniform(&precisions)),
            linear_gains,
            atoms,
            aggregates,
            earlier: Vec::new(),
            spellings,
        })
    }

    fn as_linear(&mut self, term: &Term) -> Result<Option<Linear>> {
        let pieces = self.pieces(term);
        let affine = pieces.as_ref().and_then(Pieces::as_affine);
        affine.map(|affine| self.sums.linear(affine)).transpose()
    }

    /// The other ways to say the tests and the gain, which the rewrites use.
    fn spellings(&self, cases: Option<Vec<Case>>, gain: Option<&Pieces>) -> Spellings {
        let linear = |affine: &_| self.sums.spare(affine);
        let linear_case = |case: &Case| {
            case.iter().map(|(difference, comparison)| (linear(difference), *comparison)).collect()
        };
        let mut spellings = Spellings {
            cases: cases.map(|cases| cases.iter().map(linear_case).collect()),
            ..Spellings::default()
        };
        match gain {
            Some(pieces) if pieces.is_extreme(true) => {
                spellings.floors = pieces.all.iter().map(linear).collect();
            }
            Some(Pieces { all, over: Some(divisor), .. }) if all.len() == 1 => {
                spellings.ratio = Some((linear(&all[0]), linear(divisor)));
            }
            _ => {}
        }
        spellings
    }
}
