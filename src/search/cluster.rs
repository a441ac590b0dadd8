//! A search over MPI. The leader sends the other ranks its model, so they need no files.

use super::builder::Search;
use super::language::question::Goal;
use super::placed;
use super::placed::model::definition::Placed;
use super::placed::walk::prepared::Shared;
use super::plan::planner;
use super::plan::settings::Settings;
use super::run::gather::Gatherer;
use super::run::observer::Observer;
use super::run::outcome::Outcome;
use super::selections::bounds::prices::Relaxation;
use super::selections::model::Model;
use super::selections::walk::job::Walk;
use super::selections::walk::prepared::Prepared;
use super::store::course::{Course, Shard};
use crate::engine::signals::Stop;
use crate::error::{ErrorKind, Result, ensure};
use crate::{Cluster, Engine, EngineBuilder};

/// What the leader's walk sends: a model of one kind or the other.
type Task = (Option<(Model, Course)>, Option<(Placed, Shard)>, Settings);

impl Search<'_> {
    /// As [`run`](Self::run), on the leader of a cluster whose other ranks [`assist`].
    pub fn run_on(
        &self,
        cluster: &Cluster,
        engine: &Engine,
        goal: &Goal,
        observer: &mut dyn Observer,
    ) -> Result<Outcome> {
        ensure!(cluster.is_leader(), Invalid, "only rank 0 can run a search; the others assist it");
        let helpers = |engine: &Engine, spans, gatherer: &mut Gatherer| {
            gatherer.walk.lead(cluster, engine, spans, gatherer)
        };
        self.run_with(engine, goal, observer, Some(&helpers))
    }
}

/// Works on the leader's searches, one after another, until the leader drops its cluster. A failure
/// here, even to start the workers, is reported by the leader.
pub fn assist(cluster: &Cluster, workers: EngineBuilder) -> Result<()> {
    ensure!(!cluster.is_leader(), Invalid, "rank 0 runs the searches, and cannot assist");
    let (engine, stop) = (workers.build(), Stop::default());
    loop {
        let (selections, placed, settings): Task = match cluster.receive().1 {
            Err(error) if error.kind() == ErrorKind::Cancelled => return Ok(()),
            message => message?,
        };
        if let Some((model, shard)) = placed {
            let shared =
                Shared::new(&model, shard, planner::placed(&model, &settings).verdicts, settings);
            let walk = &placed::walk::job::Walk::new(&shared);
            cluster.follow(engine.as_ref().map(|engine| (engine, &walk)).map_err(Clone::clone))?;
        }
        let Some((model, course)) = selections else { continue };
        let plan = planner::selections(&model, &settings);
        let shared = Prepared::new(
            &model,
            Relaxation::new(&model, &settings, &stop)?.as_ref(),
            course,
            (plan.verdicts, &plan.bounds),
            settings,
            &stop,
        )?;
        let walk = &Walk::new(&shared);
        cluster.follow(engine.as_ref().map(|engine| (engine, &walk)).map_err(Clone::clone))?;
    }
}
