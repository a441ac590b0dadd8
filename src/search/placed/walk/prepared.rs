//! Everything that the workers and the shortcuts of a placed search share.

use crate::Engine;
use crate::engine::top::Cutoff;
use crate::search::goals::{self, Entry, Keeper};
use crate::search::placed::bounds::ranges::Reach;
use crate::search::placed::bounds::{Build, Table};
use crate::search::placed::model::definition::Placed;
use crate::search::placed::model::machine::Machine;
use crate::search::placed::model::program::Scale;
use crate::search::placed::model::screen::Target;
use crate::search::plan::accounts::Accounts;
use crate::search::plan::method::Verdicts;
use crate::search::plan::settings::Settings;
use crate::search::plan::shortcut::Shortcut;
use crate::search::store::course::Shard;
use std::sync::Arc;

pub(crate) struct Prepared<'a> {
    pub model: &'a Placed,
    pub settings: Settings,
    pub shard: Shard,
    pub verdicts: Verdicts,
    pub accounts: Accounts,
    pub keeper: Box<dyn Keeper>,
    pub cutoff: Arc<Cutoff<Entry>>,
    pub(crate) machine: Machine<'a>,
    /// It finds the ranges that the bounds narrow, if there are any bounds.
    pub reach: Option<Reach>,
    pub bounds: Vec<(&'static str, Box<dyn Table>)>,
}

impl<'a> Prepared<'a> {
    /// The space must not be empty.
    pub fn new(
        model: &'a Placed,
        shard: Shard,
        mut verdicts: Verdicts,
        builds: &[(&'static str, Build)],
        settings: Settings,
    ) -> Self {
        let machine = Machine::new(model);
        let mut bounds = Vec::new();
        for &(name, build) in builds {
            match build(&machine) {
                Some(table) => bounds.push((name, table)),
                None => verdicts.withdraw(name),
            }
        }
        let cutoff = Arc::default();
        Self {
            model,
            settings,
            shard,
            verdicts,
            accounts: Accounts::default(),
            keeper: goals::keeper(model.outline.aim, &cutoff),
            cutoff,
            reach: (!bounds.is_empty()).then(|| Reach::new(&machine)),
            bounds,
            machine,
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
        if let Some(entry) = self.model.entry(path) {
            self.keeper.offer(entry);
        }
    }
}

/// What a shortcut has to work with.
#[derive(Clone, Copy)]
pub(crate) struct Context<'a> {
    pub shared: &'a Prepared<'a>,
    pub engine: &'a Engine,
    /// The most effort for a shortcut that may come to nothing.
    pub allowance: u64,
    /// The most bytes for each shortcut.
    pub memory: u64,
}

/// Starts a shortcut, if it finds anything to work with.
pub(crate) type Start = for<'a> fn(Context<'a>) -> Option<Box<dyn Shortcut + 'a>>;
