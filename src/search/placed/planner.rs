//! Chooses the methods for a placed search. To add one, write its file and give it a line here.

use super::bounds::{self, Build};
use super::methods;
use super::model::definition::Placed;
use super::walk::prepared::Start;
use crate::search::plan::method::{Method, Verdicts};
use crate::search::plan::planner::{Plan, Planner, names_of};
use crate::search::plan::settings::Settings;
use crate::search::selections;

/// Each narrows the ranges that those before it have left.
const BOUNDS: &[Method<Placed, Build>] =
    &[bounds::ranges::METHOD, bounds::assignment::METHOD, bounds::capacity::METHOD];

/// The first finds an incumbent for the others, which share the memory.
const SHORTCUTS: &[Method<Placed, Start>] = &[
    methods::local_search::METHOD,
    methods::pairs::METHOD,
    methods::groups::METHOD,
    methods::states::METHOD,
];

pub(crate) fn plan(model: &Placed, settings: &Settings) -> Plan<Build, Start> {
    let mut planner = Planner {
        model,
        goal: model.outline.answer(),
        settings,
        names,
        refusal: None,
        verdicts: Verdicts::default(),
    };
    let bounds = planner.choose(BOUNDS);
    let shortcuts = planner.choose(SHORTCUTS);
    Plan { verdicts: planner.verdicts, bounds, shortcuts }
}

/// The most bytes for each shortcut. They all keep what they have built between their turns.
pub(crate) fn memory_each(verdicts: &Verdicts, settings: &Settings) -> u64 {
    let sharers = SHORTCUTS[1..].iter().filter(|method| verdicts.has(method)).count();
    settings.memory / sharers.max(2) as u64
}

/// The methods for selections come first, since a selection of pairs is planned with them.
pub(crate) fn names() -> Vec<&'static str> {
    [selections::planner::names(), names_of(BOUNDS), names_of(SHORTCUTS)].concat()
}
