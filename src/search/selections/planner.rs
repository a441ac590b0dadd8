//! Chooses the methods for a selection. To add one, write its file and give it a line here.
//!
//! The tree itself is not chosen here but in [`course`](super::course), since shards depend on it.
//! All of this may be tuned freely.

use super::bounds::{self, Build, Ground, Table};
use super::methods::{self, Start, rewrites};
use super::model::Model;
use super::walk::aids;
use crate::Result;
use crate::search::plan::method::{Method, Verdicts};
use crate::search::plan::planner::{Plan, Planner, names_of};
use crate::search::plan::settings::Settings;

/// The walk asks them in this order, which has the cheapest first.
const BOUNDS: &[Method<Model, Build>] = &[
    bounds::extremes::METHOD,
    bounds::dominance::METHOD,
    bounds::row_bound::METHOD,
    bounds::upper_planes::METHOD,
    Method { work: intervals_as_a_last_resort, ..bounds::intervals::METHOD },
    bounds::convex::METHOD,
];

/// These are parts of the walk itself, which settle a subtree without going through it.
const AIDS: &[Method<Model, ()>] =
    &[aids::DEADLINES, aids::BUDGETS, aids::PRICES, aids::WHOLES, aids::LOOKUPS];

/// The first finds an incumbent for the others.
const SHORTCUTS: &[Method<Model, Start>] = &[
    methods::swaps::METHOD,
    methods::deepening::METHOD,
    methods::table::METHOD,
    methods::four_lists::METHOD,
    methods::sorted_halves::METHOD,
    methods::point_lists::METHOD,
    rewrites::cases::METHOD,
    rewrites::dinkelbach::METHOD,
    rewrites::threshold::METHOD,
    rewrites::majorant::METHOD,
    rewrites::value_sets::METHOD,
    rewrites::indicators::METHOD,
    rewrites::point_by_point::METHOD,
];

/// The ways in which deepening walks a floor.
const PASSES: &[Method<Model, ()>] = methods::deepening::PASSES;

pub(crate) fn plan(model: &Model, settings: &Settings) -> Plan<Build, Start> {
    let mut planner = Planner {
        model,
        goal: model.outline.answer(),
        settings,
        names,
        refusal: model.is_mere_table().then_some("there are hardly more selections than rows"),
        verdicts: Verdicts::default(),
    };
    let bounds = planner.choose(BOUNDS);
    planner.choose(AIDS);
    let mut shortcuts = planner.choose(SHORTCUTS);
    planner.choose(PASSES);

    // Indicators add rows to the model, so they give way to the rewrites that do not.
    let mut verdicts = planner.verdicts;
    if verdicts.has(&rewrites::value_sets::METHOD) || verdicts.has(&rewrites::threshold::METHOD) {
        let indicators = rewrites::indicators::METHOD.name;
        verdicts.decline(indicators, "a rewrite that adds no rows applies");
        shortcuts.retain(|(name, _)| *name != indicators);
    }
    Plan { verdicts, bounds, shortcuts }
}

/// Intervals are dearer and looser than the row bound, so they are built only if it has missed a formula.
fn intervals_as_a_last_resort<'a>(ground: &Ground<'a, '_>) -> Result<Vec<Box<dyn Table + 'a>>> {
    if ground.has_row_bound_for_all.get() {
        return Ok(Vec::new());
    }
    (bounds::intervals::METHOD.work)(ground)
}

/// Whether the model is linear, or some rewrite would answer it by linear ones.
pub(crate) fn is_linear_after_a_rewrite(model: &Model) -> bool {
    let applies = |method: &Method<Model, Start>| (method.applies)(model).is_ok();
    let has_linear_tests = model.conditions.is_empty() || model.spellings.cases.is_some();
    let has_linear_gain = model.formula().is_none()
        || !model.spellings.floors.is_empty()
        || applies(&rewrites::dinkelbach::METHOD)
        || applies(&rewrites::threshold::METHOD)
        || applies(&rewrites::majorant::METHOD);
    has_linear_tests && has_linear_gain
}

pub(crate) fn names() -> Vec<&'static str> {
    [names_of(BOUNDS), names_of(AIDS), names_of(SHORTCUTS), names_of(PASSES)].concat()
}
