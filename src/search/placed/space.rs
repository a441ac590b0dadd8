//! Orderings, places and splits, as a run sees them.

use super::model::definition::Placed;
use super::planner;
use super::walk::job::Walk;
use super::walk::prepared::{Context, Prepared, Start};
use crate::engine::signals::Stop;
use crate::error::{Result, ensure};
use crate::search::goals::{Aim, Entry, Outline};
use crate::search::language::data::source::Source;
use crate::search::language::exact::pick::Pick;
use crate::search::language::question::{Goal, Question};
use crate::search::plan::accounts::Accounts;
use crate::search::plan::method::Verdicts;
use crate::search::plan::planner::Chosen;
use crate::search::plan::settings::Settings;
use crate::search::plan::shortcut::{Means, Started};
use crate::search::plan::walking::Walking;
use crate::search::run::space::{Ready, Space};
use crate::search::store::course::{Course, Dealing, Shard};
use crate::search::store::fingerprint::Fingerprint;
use crate::search::store::order::Order;
use crate::search::store::state::State;
use std::sync::Arc;

impl Space for Placed {
    /// The tree follows the rows as they come, so nothing is needed to choose it.
    type Relaxation<'a> = ();

    fn compile(
        source: &dyn Source,
        question: &Question,
        goal: &Goal,
        stop: &Stop,
        warnings: &mut Vec<String>,
    ) -> Result<Self> {
        Self::new(source, question, goal, stop, warnings)
    }

    fn outline(&self) -> &Arc<Outline> {
        &self.outline
    }

    fn fingerprint(&self) -> Fingerprint {
        self.fingerprint
    }

    fn describe(&self) -> Vec<(&'static str, String)> {
        self.describe()
    }

    fn scan_effort(&self) -> f64 {
        self.scan_effort()
    }

    fn resume(&mut self, saved: &mut State) -> Result<()> {
        ensure!(saved.outline.caps == self.outline.caps, Checkpoint, "the checkpoint is damaged");
        saved.outline = self.outline.clone();
        Ok(())
    }

    fn relax(&self, _: Shard, _: &Settings, _: &Stop) -> Result<()> {
        Ok(())
    }

    fn course(&self, (): &(), shard: Shard, _: &Settings) -> Course {
        let order = Order::of(self.outline.free_rows().into_iter());
        Course { order, shard, dealing: Dealing::Estimated }
    }

    fn prepare<'a>(
        &'a self,
        (): (),
        course: Course,
        settings: Settings,
        _: &Stop,
    ) -> Result<impl Ready + use<'a>> {
        let plan = planner::plan(self, &settings);
        let shared = Prepared::new(self, course.shard, plan.verdicts, &plan.bounds, settings);
        Ok(Planned { shared, shortcuts: plan.shortcuts })
    }

    fn earlier(&self) -> &[Entry] {
        &self.earlier
    }

    fn avoid(&mut self, result: Entry) {
        self.avoid(result);
    }

    fn differs(&self, picks: &[Pick]) -> bool {
        self.differs(picks)
    }

    fn for_best(&self, top: u64) -> Self {
        let outline = Outline { aim: Aim::Best { top, maximize: true }, ..(*self.outline).clone() };
        Self { outline: outline.into(), earlier: Vec::new(), ..self.clone() }
    }
}

struct Planned<'a> {
    shared: Prepared<'a>,
    shortcuts: Chosen<Start>,
}

impl Ready for Planned<'_> {
    fn walk(&self) -> impl Walking {
        Walk::new(&self.shared)
    }

    fn start_shortcuts<'a>(&'a self, means: Means<'a>) -> Started<'a> {
        let context = Context {
            shared: &self.shared,
            engine: means.engine,
            allowance: means.allowance,
            memory: planner::memory_each(&self.shared.verdicts, &means.settings),
        };
        self.shortcuts.iter().map(|&(name, start)| (name, start(context))).collect()
    }

    fn verdicts(&self) -> &Verdicts {
        &self.shared.verdicts
    }

    fn accounts(&self) -> &Accounts {
        &self.shared.accounts
    }
}
