//! Chooses the methods for a model. To add one, write its file and give it a line here.
//!
//! Every search *walks* its tree depth first, and would finish by that alone. On the way it asks the
//! *bounds*, in their order here, whether a subtree can be ruled out. The *aids* settle a subtree
//! without going through it. The *shortcuts* go for the whole answer in another way, and take turns with
//! the walk by the [ledger](super::ledger). Whichever finishes first ends the search.
//!
//! The tree itself is not chosen here but in [`course`](crate::search::selections::course): checkpoints and
//! shards depend on it, so it is frozen, while all of this may be tuned.

use super::method::{Method, Verdicts};
use super::settings::Settings;
use crate::search::placed;
use crate::search::placed::model::definition::Placed;
use crate::search::selections::bounds::{self, Build};
use crate::search::selections::methods::{self, Start, rewrites};
use crate::search::selections::model::Model;
use crate::search::selections::walk::aids;

/// Cheapest first.
const BOUNDS: &[Method<Model, Build>] = &[
    bounds::extremes::METHOD,
    bounds::dominance::METHOD,
    bounds::row_bound::METHOD,
    bounds::upper_planes::METHOD,
    bounds::intervals::METHOD,
    bounds::convex::METHOD,
];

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

/// For orderings, places and splits. Each narrows the ranges that the first finds.
const PLACED_BOUNDS: &[Method<Placed, ()>] = &[
    placed::bounds::ranges::METHOD,
    placed::bounds::assignment::METHOD,
    placed::bounds::capacity::METHOD,
];

const PLACED_SHORTCUTS: &[Method<Placed, placed::walk::prepared::Start>] = &[
    placed::methods::local_search::METHOD,
    placed::methods::pairs::METHOD,
    placed::methods::groups::METHOD,
    placed::methods::states::METHOD,
];

pub(crate) struct Plan<Bound, Shortcut> {
    pub verdicts: Verdicts,
    pub bounds: Vec<(&'static str, Bound)>,
    pub shortcuts: Vec<(&'static str, Shortcut)>,
}

pub(crate) fn selections(model: &Model, settings: &Settings) -> Plan<Build, Start> {
    let refusal = model.is_mere_table().then_some("there are hardly more selections than rows");
    let mut planner = Planner { model, settings, refusal, verdicts: Verdicts::default() };
    let bounds = planner.choose(BOUNDS);
    planner.choose(AIDS);
    let shortcuts = planner.choose(SHORTCUTS);
    planner.choose(PASSES);
    Plan { verdicts: planner.verdicts, bounds, shortcuts }
}

pub(crate) fn placed(
    model: &Placed,
    settings: &Settings,
) -> Plan<(), placed::walk::prepared::Start> {
    let mut planner = Planner { model, settings, refusal: None, verdicts: Verdicts::default() };
    let (bounds, shortcuts) = (planner.choose(PLACED_BOUNDS), planner.choose(PLACED_SHORTCUTS));
    Plan { verdicts: planner.verdicts, bounds, shortcuts }
}

/// Every method, in the order of the bits of [`Settings::left_out`].
pub(crate) fn names() -> Vec<&'static str> {
    fn of<Model, Work>(methods: &[Method<Model, Work>]) -> Vec<&'static str> {
        methods.iter().map(|method| method.name).collect()
    }
    [of(BOUNDS), of(AIDS), of(SHORTCUTS), of(PASSES), of(PLACED_BOUNDS), of(PLACED_SHORTCUTS)]
        .concat()
}

/// The bit of the method that `scripts/ablate.py` asks to have left out. It is no part of the interface.
pub(crate) fn ablated() -> u64 {
    let Some(wanted) = std::env::var_os("ENUMERANT_ABLATE") else { return 0 };
    names().iter().position(|name| wanted == *name).map_or(0, |bit| 1 << bit)
}

struct Planner<'a, Model> {
    model: &'a Model,
    settings: &'a Settings,
    /// Why no method is of use, if none is.
    refusal: Option<&'static str>,
    verdicts: Verdicts,
}

impl<Model> Planner<'_, Model> {
    fn choose<Work: Copy>(&mut self, methods: &[Method<Model, Work>]) -> Vec<(&'static str, Work)> {
        let Settings { prune, left_out, .. } = *self.settings;
        let is_left_out = |name| {
            left_out != 0
                && names()
                    .iter()
                    .zip(0..)
                    .any(|(&each, bit)| each == name && left_out >> bit & 1 == 1)
        };
        let mut chosen = Vec::new();
        for &Method { name, applies, work } in methods {
            let verdict = match () {
                _ if !prune => Err("pruning is off"),
                _ if is_left_out(name) => Err("it is left out"),
                _ => self.refusal.map_or_else(|| applies(self.model), Err),
            };
            self.verdicts.0.push((name, verdict));
            chosen.extend(verdict.is_ok().then_some((name, work)));
        }
        chosen
    }
}
