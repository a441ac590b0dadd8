//! A test on `distinct(COLUMN)`, as one search for each set of the column's values.
//!
//! A selection with at most k values lies within some set of k, so the best are among the best of those
//! sets. A count follows from the counts within each set, by inclusion and exclusion.

use super::series::{self, Series};
use crate::family::Combinations;
use crate::family::counting::binomial;
use crate::search::goals::Answer;
use crate::search::goals::{Aim, Entry};
use crate::search::language::exact::affine::Affine;
use crate::search::language::exact::formula::Formula;
use crate::search::plan::method::Method;
use crate::search::plan::shortcut::{Found, Solution, Turn};
use crate::search::selections::methods::Start;
use crate::search::selections::model::Model;
use crate::search::selections::model::aggregate::Kind;
use crate::search::selections::walk::prepared::Prepared;
use crate::{Family, Result};
use num_bigint::BigInt;
use num_rational::BigRational;
use num_traits::{ToPrimitive, Zero};

const MOST_VALUES: usize = 64;
/// Each takes a millisecond or so.
const MOST_SETS: u32 = 1000;

pub(crate) const METHOD: Method<Model, Start> = Method {
    name: "value sets",
    serves: &[Answer::Best, Answer::Count],
    applies: |model| {
        Test::find(model).ok_or("no test on distinct comes down to a few sets of values")?;
        Ok("within one set of values, the test on distinct needs no checking")
    },
    work: |context| {
        let shared = context.shared;
        let test = Test::find(context.shared.model)?;
        (context.may_count() || shared.model.outline.aim != Aim::Count).then_some(())?;
        let values = shared.model.aggregates[test.aggregate].values.len() as u32;
        let mut sets = Vec::new();
        for (size, weight) in &test.weights {
            sets.extend(
                Combinations::new(values, *size).ok()?.iter().map(|set| (set, weight.clone())),
            );
        }
        let next = test.within(shared.model, &sets.last()?.0);
        series::start(Sets { shared, test, sets, next, matches: BigInt::ZERO }, context.means())
    },
};

struct Test {
    condition: usize,
    aggregate: usize,
    /// The sizes of the sets to search, each with the factor on its counts.
    weights: Vec<(u32, BigInt)>,
}

impl Test {
    pub fn find(model: &Model) -> Option<Self> {
        // A rewrite of the gain comes first, and its questions come here.
        let is_own = |gain: &Formula| {
            model.spellings.ratio.is_none() && gain.atoms().all(|atom| atom < model.atoms.len())
        };
        (model.earlier.is_empty() && model.formula().is_none_or(is_own)).then_some(())?;
        (0..model.conditions.len()).find_map(|condition| Self::new(model, condition))
    }

    fn new(model: &Model, condition: usize) -> Option<Self> {
        let formula = &model.conditions[condition];
        let (difference, comparison) =
            Affine::of_test(formula, &|atom| Some(Affine::quantity(atom)))?;
        let (atom, multiple) =
            difference.multiples.first_key_value().filter(|_| formula.atoms().count() == 1)?;
        let aggregate = atom.checked_sub(model.atoms.len())?;
        let read = &model.aggregates[aggregate];
        (read.kind == Kind::Distinct && read.always.is_empty() && read.values.len() <= MOST_VALUES)
            .then_some(())?;
        let values = read.values.len() as u32;
        let passes = Vec::from_iter((0..=values).filter(|&distinct| {
            comparison.accepts(
                (multiple * BigInt::from(distinct) + &difference.constant)
                    .cmp(&BigRational::zero()),
            )
        }));
        let ways = |n: u32, k: u32| BigInt::from(binomial(n.into(), k.into()));
        // A set of this size lies within so many of each size that passes.
        let weight = |size: u32| {
            let term =
                |more: u32| ways(values - size, more) * if more.is_multiple_of(2) { 1 } else { -1 };
            passes.iter().filter_map(|passing| passing.checked_sub(size)).map(term).sum::<BigInt>()
        };
        let weights = match (model.outline.aim, *passes.last()?) {
            (Aim::Count, _) => (0..=values)
                .map(|size| (size, weight(size)))
                .filter(|each| !each.1.is_zero())
                .collect(),
            (aim, most) if aim.top().is_some() && passes.len() == most as usize + 1 => {
                vec![(most, BigInt::ZERO)]
            }
            _ => return None,
        };
        let sets: BigInt = weights.iter().map(|each: &(u32, _)| ways(values, each.0)).sum();
        (sets.to_u32()? <= MOST_SETS).then_some(Self { condition, aggregate, weights })
    }

    /// The model without the test, and without the rows of other values.
    fn within(&self, model: &Model, set: &[u32]) -> Model {
        let mut next = model.clone();
        let mut caps = model.outline.caps.clone();
        let others =
            model.aggregates[self.aggregate].cells.iter().filter(|cell| !set.contains(&cell.1));
        for cell in others {
            caps[cell.0 as usize] = 0;
        }
        next.set_caps(caps);
        next.conditions.remove(self.condition);
        next.tidied()
    }
}

struct Sets<'a> {
    shared: &'a Prepared<'a>,
    test: Test,
    /// Those that are left, with their weights. The question is about the last.
    sets: Vec<(Vec<u32>, BigInt)>,
    next: Model,
    matches: BigInt,
}

impl Series for Sets<'_> {
    fn question(&self) -> &Model {
        &self.next
    }

    fn rivals(&self) -> Vec<Entry> {
        series::best_so_far(self.shared)
    }

    fn learn(&mut self, answer: Found) -> Result<Turn> {
        series::offer(self.shared, &answer);
        let (_, weight) = self.sets.pop().unwrap_or_default();
        self.matches += weight * BigInt::from(answer.matches);
        let solution = match (self.sets.last(), self.shared.model.outline.aim) {
            (Some((set, _)), _) => {
                self.next = self.test.within(self.shared.model, set);
                return Ok(Turn::Unfinished);
            }
            (_, Aim::Count) => Solution::Count(self.matches.magnitude().clone()),
            _ => Solution::Kept,
        };
        Ok(Turn::Solved(solution))
    }
}
