//! A linear question about places is a selection of (row, place) pairs, which the methods for selections solve.
//!
//! The pairs are numbered as the choices are made, so their tie rule is that of the places.

use crate::Result;
use crate::search::goals::{Aim, Outline};
use crate::search::language::Layout;
use crate::search::language::exact::affine::Affine;
use crate::search::language::exact::linear::{Constraints, Linear, Origin};
use crate::search::language::exact::operators::Comparison;
use crate::search::placed::model::definition::{Placed, Step};
use crate::search::placed::walk::prepared::{Shared, Start};
use crate::search::plan::method::{Method, needs};
use crate::search::plan::shortcut::{Answer, Solution, Turn};
use crate::search::selections::methods::rewrites::series::{self, Series};
use crate::search::selections::model::{Gain, Model};

use num_bigint::BigInt;
use num_integer::Integer;
use num_rational::BigRational;

const MOST_PAIRS: usize = 20_000;

pub(crate) const METHOD: Method<Placed, Start> = Method {
    name: "as a selection",
    applies: |model| {
        let space = &model.space;
        let is_placed = space.layout == Layout::Into
            || (matches!(space.layout, Layout::Places | Layout::Line) && space.has_one_size());
        needs(
            is_placed && !model.reads_prev(),
            "the places are not named, or rows depend on their neighbours",
        )?;
        needs(space.rows * space.places <= MOST_PAIRS, "there are too many pairs")?;
        needs(model.linear_gain().is_some(), "the goal is not the best of a linear objective")?;
        needs(
            model
                .conditions
                .iter()
                .all(|each| Affine::of_test(&each.0, &|atom| model.expanded(atom)).is_some()),
            "some test is not linear",
        )?;
        Ok("a linear question is a selection of (row, place) pairs")
    },
    work: |context| {
        series::start(
            Pairs { shared: context.shared, selections: selections(context.shared.model)? },
            context.solve,
            context.allowance,
        )
    },
};

/// By pair: its row and its place.
fn steps(model: &Placed) -> impl Iterator<Item = Step> {
    let space = &model.space;
    let pairs = (0..space.length()).flat_map(move |depth| {
        (0..space.nothing()).filter_map(move |choice| space.joins(depth, choice))
    });
    pairs.map(move |(row, place)| Step { row, place, prev: space.rows })
}

fn linear(model: &Placed, sum: &Affine) -> Option<Linear> {
    let mut terms = Vec::<(u32, BigRational)>::new();
    for (&slot, multiple) in &sum.multiples {
        let ((first, accumulator), table) =
            (&model.accumulators[model.accumulator_of(slot)], model.summed_table(slot)?);
        for (pair, step) in (0..)
            .zip(steps(model))
            .filter(|each| !accumulator.is_by_place || first + each.1.place == slot)
        {
            terms.push((pair, table.at(step).to_fraction()? * multiple));
        }
    }
    let denominator =
        terms.iter().fold(sum.constant.denom().clone(), |unit, term| unit.lcm(term.1.denom()));
    let coefficients = terms
        .into_iter()
        .map(|(pair, value)| (pair, (value * &denominator).to_integer()))
        .collect();
    (denominator.bits() < 4096).then(|| Linear {
        coefficients,
        constant: (&sum.constant * &denominator).to_integer(),
        denominator,
    })
}

fn selections(model: &Placed) -> Option<Model> {
    let (space, mut constraints) = (&model.space, Constraints::default());
    let caps = Vec::from_iter(
        steps(model).map(|step| u32::from(model.forbidden.iter().all(|table| !table.at(step)))),
    );
    let mut once = |is_member: &dyn Fn(Step) -> bool, is_needed: bool| {
        let coefficients = (0..)
            .zip(steps(model))
            .filter(|each| is_member(each.1))
            .map(|each| (each.0, BigInt::from(1)))
            .collect();
        let comparison = if is_needed { Comparison::EQUAL } else { Comparison::AT_MOST };
        constraints.add(
            Linear { coefficients, constant: (-1).into(), denominator: 1.into() },
            comparison,
            Origin::Grouping,
        );
    };
    (0..space.places)
        .filter(|_| space.picks_rows())
        .for_each(|place| once(&|step| step.place == place, true));
    (0..space.rows).for_each(|row| once(&|step| step.row == row, space.places_every_row()));
    for (test, _) in &model.conditions {
        let (difference, comparison) = Affine::of_test(test, &|atom| model.expanded(atom))?;
        constraints.add(linear(model, &difference)?, comparison, Origin::Stated);
    }
    let allowed = caps.iter().map(|&cap| u64::from(cap)).sum::<u64>();
    let sizes = (space.sizes.0 as u64, allowed.min(space.sizes.1 as u64));
    let outline = Outline {
        aim: Aim::Best { top: model.outline.aim.top()?, maximize: true },
        space: crate::family::ways::count(&caps, sizes.0, sizes.1, &|| false).ok()?,
        minimums: vec![0; caps.len()],
        caps,
        layout: Layout::Selection,
        totals: Vec::new(),
        ..(*model.outline).clone()
    };
    let (gain, fingerprint) =
        (Gain::Linear(linear(model, &model.linear_gain()?)?), model.fingerprint);
    Some(Model::linear(outline, fingerprint, sizes, constraints.all, gain))
}

struct Pairs<'a> {
    shared: &'a Shared<'a>,
    selections: Model,
}

impl Series for Pairs<'_> {
    fn question(&self) -> &Model {
        &self.selections
    }

    fn learn(&mut self, answer: Answer) -> Result<Turn> {
        let (space, choices) = (&self.shared.model.space, self.shared.model.space.nothing());
        for entry in answer.kept {
            let mut path = vec![choices as u32; space.length()];
            entry
                .picks
                .iter()
                .for_each(|&(pair, _)| path[pair as usize / choices] = pair % choices as u32);
            self.shared.offer(&path);
        }
        Ok(Turn::Solved(Solution::Kept, "a selection of pairs"))
    }
}
