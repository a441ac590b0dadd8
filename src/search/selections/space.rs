//! Selections, as a run sees them.

use super::bounds::prices::Relaxation;
use super::methods::{Context, Start};
use super::model::Model;
use super::walk::job::Walk;
use super::walk::prepared::Prepared;
use super::{course, planner};
use crate::engine::signals::Stop;
use crate::error::{Result, ensure, error};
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
use crate::search::store::course::{Course, Shard};
use crate::search::store::file::ROUNDED;
use crate::search::store::fingerprint::Fingerprint;
use crate::search::store::state::State;
use std::sync::Arc;

impl Space for Model {
    /// The linear relaxation, if the gain is linear. Its prices put the rows in order.
    type Relaxation<'a> = Option<Relaxation<'a>>;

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

    fn narrow(&mut self, shard: Shard, settings: &Settings) {
        course::narrow(self, shard, settings);
    }

    /// The model takes the saved caps, since the saved paths are in their tree.
    fn resume(&mut self, saved: &mut State) -> Result<()> {
        let caps = &saved.outline.caps;
        let stated = &self.outline.caps;
        let are_within = caps.iter().zip(stated).all(|(cap, most)| cap <= most);
        ensure!(caps.len() == stated.len() && are_within, Checkpoint, "the checkpoint is damaged");
        self.set_caps(caps.clone());
        saved.outline = self.outline.clone();
        saved.rounded &= !self.is_linear();
        if saved.is_of_format_1() {
            // Its gains may have been rounded, and its fingerprint may be another problem's too.
            for entry in &mut saved.kept {
                *entry = self.entry(entry.picks.clone()).ok_or_else(|| {
                    error!(Checkpoint, "the checkpoint holds a result that fails the tests: it is from another problem, or {ROUNDED}")
                })?;
            }
        } else if !self.is_linear() && saved.earlier.is_empty() {
            // The release 30ce9c3 took some undefined values as 1, and left some ties unrounded.
            saved.kept = saved.kept.drain(..).filter_map(|entry| self.entry(entry.picks)).collect();
        }
        saved.kept.sort();
        Ok(())
    }

    fn relax(
        &self,
        shard: Shard,
        settings: &Settings,
        stop: &Stop,
    ) -> Result<Self::Relaxation<'_>> {
        // A mere table is only scanned, but its shards need the prices to agree on a tree.
        if self.is_mere_table() && shard == Shard::WHOLE {
            return Ok(None);
        }
        Relaxation::new(self, settings, stop)
    }

    fn course(
        &self,
        relaxation: &Self::Relaxation<'_>,
        shard: Shard,
        settings: &Settings,
    ) -> Course {
        course::choose(self, relaxation.as_ref(), shard, settings)
    }

    fn prepare<'a>(
        &'a self,
        relaxation: Self::Relaxation<'a>,
        course: Course,
        settings: Settings,
        stop: &Stop,
    ) -> Result<impl Ready + use<'a>> {
        let plan = planner::plan(self, &settings);
        let shared = Prepared::new(
            self,
            relaxation.as_ref(),
            course,
            plan.verdicts,
            &plan.bounds,
            settings,
            stop,
        )?;
        Ok(Planned { shared, relaxation, shortcuts: plan.shortcuts })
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
        let best = self.with_goal(Aim::Best { top, maximize: true }, self.gain.clone());
        Self { ceilings: self.ceilings.clone(), spellings: self.spellings.clone(), ..best }
    }
}

struct Planned<'a> {
    shared: Prepared<'a>,
    relaxation: Option<Relaxation<'a>>,
    shortcuts: Chosen<Start>,
}

impl Ready for Planned<'_> {
    fn walk(&self) -> impl Walking {
        Walk::new(&self.shared)
    }

    fn start_shortcuts<'a>(&'a self, means: Means<'a>) -> Started<'a> {
        let context = Context {
            shared: &self.shared,
            relaxation: self.relaxation.as_ref(),
            engine: means.engine,
            allowance: means.allowance,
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
