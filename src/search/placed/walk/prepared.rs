//! Everything that the workers and the shortcuts of a placed search share.

use crate::Engine;
use crate::engine::top::Cutoff;
use crate::search::goals::{self, Entry, Keeper};
use crate::search::placed::bounds::assignment::{self, Side};
use crate::search::placed::bounds::capacity::{self, Capacity};
use crate::search::placed::bounds::ranges::{self, Reach};
use crate::search::placed::model::definition::Placed;
use crate::search::placed::model::machine::Machine;
use crate::search::placed::model::program::Scale;
use crate::search::placed::model::screen::Target;
use crate::search::plan::accounts::Accounts;
use crate::search::plan::method::Verdicts;
use crate::search::plan::settings::Settings;
use crate::search::plan::shortcut::{Shortcut, Solver};
use crate::search::store::course::Shard;
use std::sync::Arc;

pub(crate) struct Shared<'a> {
    pub model: &'a Placed,
    pub settings: Settings,
    pub shard: Shard,
    pub verdicts: Verdicts,
    pub accounts: Accounts,
    pub keeper: Box<dyn Keeper>,
    pub cutoff: Arc<Cutoff<Entry>>,
    pub(crate) machine: Machine<'a>,
    /// The other bounds narrow its ranges.
    pub(crate) reach: Option<Reach>,
    pub(crate) sides: Vec<Side>,
    pub(crate) capacities: Vec<Capacity>,
}

impl<'a> Shared<'a> {
    /// The space must not be empty.
    pub fn new(
        model: &'a Placed,
        shard: Shard,
        mut verdicts: Verdicts,
        settings: Settings,
    ) -> Self {
        let (machine, cutoff) = (Machine::new(model), Arc::default());
        let sides = if verdicts.has(&assignment::METHOD) {
            assignment::sides(&machine)
        } else {
            Vec::new()
        };
        let capacities =
            if verdicts.has(&capacity::METHOD) { Capacity::all(&machine) } else { Vec::new() };
        let reach = (verdicts.has(&ranges::METHOD) || !sides.is_empty() || !capacities.is_empty())
            .then(|| Reach::new(&machine));
        for (name, is_idle) in [
            (assignment::METHOD.name, sides.is_empty()),
            (capacity::METHOD.name, capacities.is_empty()),
        ] {
            if is_idle {
                verdicts.withdraw(name);
            }
        }
        let (keeper, accounts) = (goals::keeper(model.outline.aim, &cutoff), Accounts::default());
        Self {
            model,
            settings,
            shard,
            verdicts,
            accounts,
            keeper,
            cutoff,
            machine,
            reach,
            sides,
            capacities,
        }
    }

    pub(crate) fn gain_scale(&self) -> Scale {
        self.machine.gains.first().map_or(Scale::Rounded, |&gain| self.machine.program.scale(gain))
    }

    pub(crate) fn target(&self) -> Target {
        Target::new(self.gain_scale())
    }

    /// Gives the keeper this object, if it is a match.
    pub(crate) fn offer(&self, path: &[u32]) {
        self.model.entry(path).into_iter().for_each(|entry| self.keeper.offer(entry));
    }
}

/// What a shortcut has to work with.
#[derive(Clone, Copy)]
pub(crate) struct Context<'a> {
    pub shared: &'a Shared<'a>,
    pub engine: &'a Engine,
    /// The most effort for a shortcut that may come to nothing.
    pub allowance: u64,
    pub solve: Solver<'a>,
}

/// Starts a shortcut, if it finds anything to work with.
pub(crate) type Start = for<'a> fn(Context<'a>) -> Option<Box<dyn Shortcut + 'a>>;
