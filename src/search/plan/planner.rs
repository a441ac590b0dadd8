//! Chooses from a list of methods. Each space has its lists in a `planner.rs` of its own.
//!
//! Every search *walks* its tree depth first, and would finish by that alone. On the way it asks the
//! *bounds* whether a subtree can be ruled out. The *shortcuts* go for the whole answer in another way,
//! and take turns with the walk by the [ledger](super::ledger). Whichever finishes first ends the search.

use super::method::{Method, Verdict, Verdicts};
use super::settings::Settings;
use crate::search::goals::Answer;

/// Methods by name, each with the function that prepares it.
pub(crate) type Chosen<Work> = Vec<(&'static str, Work)>;

pub(crate) struct Plan<Bound, Shortcut> {
    pub verdicts: Verdicts,
    pub bounds: Chosen<Bound>,
    pub shortcuts: Chosen<Shortcut>,
}

pub(crate) struct Planner<'a, Model> {
    pub model: &'a Model,
    pub goal: Answer,
    pub settings: &'a Settings,
    /// Lists every method, in the order of the bits of [`Settings::left_out`].
    pub names: fn() -> Vec<&'static str>,
    /// Why no method is of use, if none is.
    pub refusal: Option<&'static str>,
    pub verdicts: Verdicts,
}

pub(crate) fn names_of<Model, Work>(methods: &[Method<Model, Work>]) -> Vec<&'static str> {
    methods.iter().map(|method| method.name).collect()
}

impl<Model> Planner<'_, Model> {
    /// Gives each method its verdict, and returns those that are to be used.
    pub fn choose<Work: Copy>(&mut self, methods: &[Method<Model, Work>]) -> Chosen<Work> {
        let mut chosen = Vec::new();
        for method in methods {
            let verdict = self.judge(method);
            self.verdicts.0.push((method.name, verdict));
            if verdict.is_ok() {
                chosen.push((method.name, method.work));
            }
        }
        chosen
    }

    fn judge<Work>(&self, method: &Method<Model, Work>) -> Verdict {
        if !self.settings.prune {
            Err("pruning is off")
        } else if self.is_left_out(method.name) {
            Err("it is left out")
        } else if let Some(refusal) = self.refusal {
            Err(refusal)
        } else if !method.serves.contains(&self.goal) {
            Err("it does not serve this goal")
        } else {
            (method.applies)(self.model)
        }
    }

    fn is_left_out(&self, method: &str) -> bool {
        if self.settings.left_out == 0 {
            return false;
        }
        let bit = (self.names)().iter().position(|name| *name == method);
        bit.is_some_and(|bit| self.settings.left_out >> bit & 1 == 1)
    }
}
