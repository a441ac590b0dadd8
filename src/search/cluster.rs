//! A search over MPI. The leader sends the other ranks its model, so they need no files.

use super::bounds::prices::Relaxation;
use super::builder::Search;
use super::model::Model;
use super::observer::Observer;
use super::outcome::Outcome;
use super::plan::settings::Settings;
use super::question::Goal;
use super::walk::job::Walk;
use super::walk::prepared::{Course, Prepared};
use crate::engine::signals::Stop;
use crate::error::{ErrorKind, Result, ensure};
use crate::{Cluster, Engine, EngineBuilder};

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
        let mut search = self.clone();
        search.run.has_helpers = true;
        search.run_by(engine, goal, observer, &|engine, walk, spans, gatherer| {
            cluster.broadcast(&(walk.shared.model, &walk.shared.course, walk.shared.settings))?;
            cluster.lead(engine, &walk, spans, gatherer)
        })
    }
}

/// Works on the leader's searches, one after another, until the leader drops its cluster. A failure
/// here, even to start the workers, is reported by the leader.
pub fn assist(cluster: &Cluster, workers: EngineBuilder) -> Result<()> {
    ensure!(!cluster.is_leader(), Invalid, "rank 0 runs the searches, and cannot assist");
    let (engine, stop) = (workers.build(), Stop::default());
    loop {
        let (model, course, settings): (Model, Course, Settings) = match cluster.receive().1 {
            Err(error) if error.kind() == ErrorKind::Cancelled => return Ok(()),
            message => message?,
        };
        let shared = Prepared::new(
            &model,
            Relaxation::new(&model, &settings, &stop)?.as_ref(),
            course,
            settings,
            &stop,
        )?;
        let walk = &Walk::new(&shared);
        cluster.follow(engine.as_ref().map(|engine| (engine, &walk)).map_err(Clone::clone))?;
    }
}
