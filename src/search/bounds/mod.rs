//! Ways to rule a subtree out without looking inside it.
//!
//! Each is a [`Bound`], which a worker asks about the children of its node. To add one, write its
//! file and list it in [`prepare`]. Floating point may steer a bound, but only exact arithmetic or a
//! proved margin may rule anything out.
//!
//! | Part | Idea |
//! |---|---|
//! | [`extremes`] | The most that the remaining items can add to each inequality |
//! | [`deadlines`] | The same for any number of sparse ones |
//! | [`budgets`] | Children that no longer fit are passed over |
//! | [`program`], [`simplex`], [`choices`] | The linear relaxation |
//! | [`prices`] | Its prices at the root, which give more inequalities |
//! | [`relaxed`] | Its prices at every node |
//! | [`exchanges`], [`undominated`] | Dominance among rows, and among the tails under one budget |
//! | [`planes`], [`forms`] | Quadratics and ratios |
//! | [`knapsack`] | A quadratic under a budget |
//! | [`ranges`] | Any other formula |
//! | [`ordering`] | An order of the rows in which bounds bite early |

mod bound;
pub(crate) mod budgets;
mod choices;
pub(crate) mod deadlines;
mod exchanges;
pub(crate) mod extremes;
mod forms;
mod knapsack;
pub(crate) mod ordering;
mod planes;
pub(crate) mod prices;
mod program;
mod ranges;
mod relaxed;
mod simplex;
mod states;
pub(crate) mod undominated;

pub(crate) use bound::{Bound, Prospect, Table};

use super::model::form::Form;
use super::model::{Aim, Gain, Model};
use super::plan::settings::Settings;
use super::tree::inequalities::Inequalities;
use super::tree::order::Order;
use super::tree::shape::Tree;
use crate::Result;
use crate::engine::signals::Stop;

/// The bounds that apply, cheapest first.
pub(crate) fn prepare<'a>(
    model: &'a Model,
    (order, tree): (&Order, &Tree),
    inequalities: &Inequalities,
    settings: &Settings,
    stop: &Stop,
) -> Result<Vec<Box<dyn Table + 'a>>> {
    let mut tables: Vec<Box<dyn Table>> =
        vec![Box::new(extremes::Extremes::new(tree, &inequalities.columns(), 1, stop)?)];
    tables.extend(
        exchanges::Exchanges::new(model, order, settings, stop).map(|each| Box::new(each) as _),
    );
    if let (Gain::Linear(gain), true) = (&model.gain, settings.relax_nodes) {
        tables.push(Box::new(relaxed::Relaxed::new(
            program::Program::new(model, gain, order, tree),
            stop,
        )));
    }
    let gain =
        model.formula().filter(|_| model.outline.aim != Aim::Tally && model.ceilings.is_empty());
    if gain.is_none() && model.conditions.is_empty() {
        return Ok(tables);
    }
    let (atoms, units) = (model.atoms_over(order), tree.most_units());
    let of_gain = gain.map(|gain| {
        Vec::from_iter(
            Form::of(gain, &atoms, units)
                .filter(|_| model.second.is_none())
                .map(|form| (form, None)),
        )
    });
    let of_test = |test| {
        Form::demanded_by(test, &atoms, units)
            .into_iter()
            .map(|(form, least)| (form, Some(least)))
            .collect()
    };
    let mut needs_ranges = false;
    for forms in of_gain.into_iter().chain(model.conditions.iter().map(of_test)) {
        stop.check()?;
        let before = tables.len();
        let demands =
            forms.into_iter().filter_map(|(form, least)| forms::Demand::new(form, least, &atoms));
        tables.extend(
            demands.take(8usize.saturating_sub(before)).map(|demand| Box::new(demand) as _),
        );
        needs_ranges |= tables.len() == before;
    }
    let form =
        gain.filter(|_| model.second.is_none()).and_then(|gain| Form::of(gain, &atoms, units));
    let knapsack = form.and_then(|form| {
        knapsack::Knapsack::new(&form, &atoms, (tree, inequalities), model.scan_effort(), stop)
    });
    tables.extend(knapsack.map(|knapsack| Box::new(knapsack) as _));
    if needs_ranges {
        tables.push(Box::new(ranges::Ranges::new(model, &atoms, (order, tree), stop)?));
    }
    Ok(tables)
}
