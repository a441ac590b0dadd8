//! Makes `distinct`, `min` and `max` linear, with one more row for each set of rows, which is taken exactly
//! if one of those is.
//!
//! `distinct` is the number of values whose set is taken. A greatest is its least value, plus each step up to
//! a value whose rows, or higher ones, are taken. The new rows come last, so ties stay as they are.

use super::series::{self, Series};
use crate::Result;
use crate::search::goals::Answer;
use crate::search::goals::{Aim, Outline};
use crate::search::language::exact::affine::Affine;
use crate::search::language::exact::linear::Linear;
use crate::search::language::exact::operators::Comparison;
use crate::search::plan::method::{Method, needs};
use crate::search::plan::shortcut::{Found, Solution, Turn};
use crate::search::selections::methods::Start;
use crate::search::selections::model::aggregate::{Aggregate, Kind};
use crate::search::selections::model::{Gain, Model};
use crate::search::selections::walk::prepared::Prepared;
use num_bigint::BigInt;
use num_rational::BigRational;
use num_traits::Signed;

/// The simplex method's tableau is dense.
const MOST_SETS: usize = 300;

pub(crate) const METHOD: Method<Model, Start> = Method {
    name: "indicators",
    serves: &[Answer::Best],
    applies: |model| {
        needs(model.earlier.is_empty(), "the result must differ from others")?;
        let is_plain = |each: &Aggregate| {
            each.kind != Kind::Product
                && each.always.is_empty()
                && each.values.iter().all(|value| value.0.is_finite() && !value.0.is_rounded())
        };
        needs(
            !model.aggregates.is_empty() && model.aggregates.iter().all(is_plain),
            "there is no distinct, min or max that it can take",
        )?;
        needs(
            model.aggregates.iter().map(|each| each.values.len()).sum::<usize>() <= MOST_SETS,
            "the aggregates have too many values",
        )?;
        Ok("with a row for each value, distinct, min and max are linear")
    },
    work: |context| {
        series::start(
            Indicators { shared: context.shared, linear: linear(context.shared.model)? },
            context.means(),
        )
    },
};

fn linear(model: &Model) -> Option<Model> {
    let rows = model.outline.caps.len() as u32;
    let top = model.outline.aim.top()?;
    let itself = &|atom| Some(Affine::quantity(atom));
    let mut sums =
        model.atoms.iter().map(|atom| atom.linear.clone()).collect::<Option<Vec<_>>>()?;
    let mut sets = Vec::new();
    let mut tests = Vec::new();
    for Aggregate { kind, values, cells, .. } in &model.aggregates {
        let value = |index: usize| {
            values.get(index).map_or(Some(BigRational::default()), |value| {
                Some(value.0.to_fraction()?.reduced())
            })
        };
        let members = |is_member: &dyn Fn(usize) -> bool| {
            Vec::from_iter(
                cells.iter().filter(|cell| is_member(cell.1 as usize)).map(|cell| cell.0),
            )
        };
        let is_greatest = *kind == Kind::Greatest;
        let mut steps = Vec::new();
        for index in usize::from(is_greatest)..values.len() {
            let step = if is_greatest {
                value(index)? - value(index - 1)?
            } else {
                BigInt::from(1).into()
            };
            steps.push((Linear::count([rows + sets.len() as u32], 0), step));
            sets.push(members(&|own| own == index || (is_greatest && own > index)));
        }
        sums.push(Linear::combination(
            &if is_greatest { value(0)? } else { BigRational::default() },
            steps.iter().map(|step| (&step.0, &step.1)),
        ));
        // Of no rows it is undefined, and so no comparison holds.
        let is_sure = model.sizes.0 > 0
            && model
                .outline
                .free_rows()
                .iter()
                .all(|row| cells.binary_search_by_key(row, |cell| cell.0).is_ok());
        tests.extend(
            (is_greatest && !is_sure)
                .then(|| (Linear::count(members(&|_| true), 0), Comparison::GREATER)),
        );
    }
    for condition in &model.conditions {
        let (difference, comparison) = Affine::of_test(condition, itself)?;
        tests.push((Linear::of(&difference, &sums), comparison));
    }
    let gain = if let Gain::Linear(gain) = &model.gain {
        gain.clone()
    } else {
        Linear::of(&Model::affine(&model.formula()?.0)?, &sums)
    };
    let is_tested = |row: u32| tests.iter().any(|test| test.0.coefficients.get(row).is_some());
    let mut links = Vec::new();
    let all = crate::family::sum(&model.outline.caps);
    for (set, own) in sets.iter().zip(rows..) {
        let link = |members: &[u32], multiple: u64, sign: i64| {
            let terms = members
                .iter()
                .map(|&row| (row, BigInt::from(sign)))
                .chain([(own, BigInt::from(multiple) * -sign)]);
            (Linear { coefficients: terms.collect(), ..Linear::count([], 0) }, Comparison::AT_MOST)
        };
        let most = |members: &[u32]| {
            members
                .iter()
                .map(|&row| u64::from(model.outline.caps[row as usize]))
                .sum::<u64>()
                .min(model.sizes.1)
        };
        links.push(link(set, 1, -1));
        match gain.coefficients.get(own).is_some_and(Signed::is_positive) && !is_tested(own) {
            // The best takes it whenever it may.
            true if top == 1 => {}
            false if sets.iter().map(Vec::len).sum::<usize>() <= MOST_SETS => {
                links.extend(set.chunks(1).map(|row| link(row, most(row), 1)))
            }
            _ => links.push(link(set, most(set), 1)),
        }
    }
    let size = |limit: u64, comparison| (Linear::count(0..rows, -(limit as i64)), comparison);
    tests.extend((model.sizes.0 > 0).then(|| size(model.sizes.0, Comparison::AT_MOST.mirrored())));
    tests.extend((model.sizes.1 < all).then(|| size(model.sizes.1, Comparison::AT_MOST)));
    let caps = [&model.outline.caps[..], &vec![1; sets.len()]].concat();
    let aim = Aim::Best { top, maximize: true };
    let space = caps.iter().map(|&cap| crate::BigUint::from(cap) + 1u32).product();
    let outline = Outline {
        aim,
        space,
        minimums: vec![0; caps.len()],
        caps,
        totals: Vec::new(),
        names: Default::default(),
        ..(*model.outline).clone()
    };
    let extended = Model::linear(
        outline,
        model.fingerprint,
        (0, all + sets.len() as u64),
        model.constraints.clone(),
        Gain::Linear(gain),
    );
    Some(extended.demanding(tests.into_iter().chain(links)))
}

struct Indicators<'a> {
    shared: &'a Prepared<'a>,
    linear: Model,
}

impl Series for Indicators<'_> {
    fn question(&self) -> &Model {
        &self.linear
    }

    fn learn(&mut self, answer: Found) -> Result<Turn> {
        series::offer(self.shared, &answer);
        Ok(Turn::Solved(Solution::Kept))
    }
}
