//! Ranks the matches by a linear function that bounds the gain from above, and judges them exactly, until that
//! bound has fallen below the last of the best.
//!
//! For `product(F)` it is the sum of logarithms, rounded up. For a product AB of two sums that are never
//! negative it is a tangent: for any positive a and b, bA + aB ≥ 2 √(ab · AB). The best slope is found by bisection.

use super::series::{self, Series};
use crate::Result;
use crate::number::Value;
use crate::search::goals::Answer;
use crate::search::goals::{Aim, Entry};
use crate::search::language::exact::formula::Op;
use crate::search::language::exact::linear::Linear;
use crate::search::language::exact::operators::Binary;
use crate::search::plan::method::Method;
use crate::search::plan::shortcut::{Found, Solution, Turn};
use crate::search::selections::methods::Start;
use crate::search::selections::model::aggregate::{Aggregate, Kind};
use crate::search::selections::model::{Gain, Model};
use crate::search::selections::walk::prepared::Prepared;
use num_rational::BigRational;
use num_traits::{Signed, Zero};

/// Past this many near ties it gives up.
const MOST_RANKED: u64 = 20_000;

/// The range of slopes that is searched, and how narrow it gets, both in binary logarithms.
const SLOPES: f64 = 64.0;
const NARROW: f64 = 1.0 / 1024.0;

pub(crate) const METHOD: Method<Model, Start> = Method {
    name: "linear majorant",
    serves: &[Answer::Best],
    applies: |model| {
        let is_product = product(model).is_some() || factors(model).is_some();
        crate::search::plan::method::needs(
            is_product,
            "the goal is not the best product of positive cells, or of two sums",
        )?;
        Ok("a product is below a linear function, whose best are judged exactly")
    },
    work: |context| {
        let model = context.shared.model;
        let ranked = context.shared.model.outline.aim.top()? + 3;
        let next = series::by_gain(model, Linear::count([], 0))?;
        series::start(
            Majorant { shared: context.shared, ranked, slopes: (-SLOPES, SLOPES), next },
            context.means(),
        )
    },
};

/// The aggregate, and whether the gain rises with it.
fn product(model: &Model) -> Option<(&Aggregate, bool)> {
    let formula = model
        .formula()
        .filter(|gain| model.outline.aim.top().is_some() && gain.atoms().count() == 1)?;
    let (atom, multiple) = Model::affine(&formula.0)?.multiples.pop_first()?;
    let aggregate = &model.aggregates[atom.checked_sub(model.atoms.len())?];
    let is_positive = |value: &(Value, _)| (1e-300..1e300).contains(&value.0.to_f64());
    // A huge power is not exact.
    (aggregate.kind == Kind::Product
        && model.sizes.1 <= 1000
        && aggregate.values.iter().all(is_positive))
    .then_some((aggregate, multiple.is_positive()))
}

/// Two sums that are never negative, if the gain rises with their product.
fn factors(model: &Model) -> Option<[&Linear; 2]> {
    let ops = &model.formula().filter(|_| model.outline.aim.top().is_some())?.0;
    let at = ops
        .windows(3)
        .position(|ops| matches!(ops, [Op::Atom(_), Op::Atom(_), Op::Binary(Binary::Multiply)]))?;
    let [Op::Atom(a), Op::Atom(b)] = ops[at..at + 2] else { return None };
    let outer = [&ops[..at], &[Op::Atom(usize::MAX)], &ops[at + 3..]].concat();
    let multiples = Model::affine(&outer)?.multiples;
    (multiples.get(&usize::MAX)?.is_positive() && model.formula()?.atoms().count() == 2)
        .then_some(())?;
    let factor = |atom: usize| {
        model.atoms.get(atom)?.linear.as_ref().filter(|sum| {
            !sum.constant.is_negative() && sum.coefficients.values().all(Signed::is_positive)
        })
    };
    Some([factor(a)?, factor(b)?])
}

struct Majorant<'a> {
    shared: &'a Prepared<'a>,
    ranked: u64,
    /// The binary logarithm of the best a / b is between these.
    slopes: (f64, f64),
    next: Model,
}

fn values(factors: [&Linear; 2], entry: &Entry) -> [BigRational; 2] {
    factors.map(|sum| sum.value(&entry.picks).to_fraction().unwrap_or_default().reduced())
}

impl Majorant<'_> {
    /// a and b, as whole numbers.
    fn touching(&self) -> [BigRational; 2] {
        let slope = (self.slopes.0 + self.slopes.1) / 2.0;
        [slope, -slope].map(|power| {
            BigRational::from_float(libm::exp2(12.0 + power.max(0.0)).round()).unwrap_or_default()
        })
    }

    /// Whether nothing with a majorant of at most `bound` reaches the gain of `last`.
    fn rules_out(&self, bound: &Value, last: &Entry) -> bool {
        let (model, Gain::Linear(majorant)) = (self.shared.model, &self.next.gain) else {
            return false;
        };
        match (factors(model).zip(Some(self.touching())), bound.to_fraction()) {
            (Some((factors, [a, b])), Some(bound)) => {
                &bound * &bound
                    < a * b
                        * values(factors, last).iter().product::<BigRational>()
                        * num_bigint::BigInt::from(4)
            }
            // Each unit's logarithm is up by less than 3.
            _ => bound.clone().plus(Value::whole(3 * model.sizes.1)) < majorant.value(&last.picks),
        }
    }
}

impl Series for Majorant<'_> {
    fn question(&self) -> &Model {
        &self.next
    }

    fn refresh(&mut self) {
        let model = self.shared.model;
        let majorant = if let Some(factors) = factors(model) {
            let [a, b] = self.touching();
            Linear::combination(
                &BigRational::zero(),
                [(factors[0], &b), (factors[1], &a)].into_iter(),
            )
        } else {
            let Some((aggregate, rises)) = product(model) else { return };
            let scale = if rises { 1.0 } else { -1.0 } * 2f64.powi(32);
            let logarithm = |index: u32| {
                (libm::log(aggregate.values[index as usize].0.to_f64()) * scale).ceil() as i64 + 1
            };
            Linear {
                coefficients: aggregate
                    .cells
                    .iter()
                    .map(|&(row, index)| (row, logarithm(index).into()))
                    .collect(),
                ..Linear::count([], 0)
            }
        };
        self.next = self
            .next
            .with_goal(Aim::Best { top: self.ranked, maximize: true }, Gain::Linear(majorant));
    }

    fn learn(&mut self, answer: Found) -> Result<Turn> {
        series::offer(self.shared, &answer);
        let worst = answer.kept.last().filter(|_| answer.kept.len() as u64 == self.ranked);
        if worst.is_none_or(|worst| {
            self.shared.cutoff.get().is_some_and(|last| self.rules_out(&worst.gain, &last))
        }) {
            return Ok(Turn::Solved(Solution::Kept));
        }
        match factors(self.shared.model)
            .zip(answer.kept.first())
            .filter(|_| self.slopes.1 - self.slopes.0 > NARROW)
        {
            Some((factors, best)) => {
                let [a, b] = self.touching();
                let [first, second] = values(factors, best);
                let middle = (self.slopes.0 + self.slopes.1) / 2.0;
                self.slopes = if first * b > second * a {
                    (middle, self.slopes.1)
                } else {
                    (self.slopes.0, middle)
                };
            }
            None => self.ranked *= 3,
        }
        Ok(if self.ranked > MOST_RANKED { Turn::Spent } else { Turn::Unfinished })
    }
}
