//! A search over MPI.

use super::builder::Search;
use super::language::Layout;
use super::language::question::Goal;
use super::placed::model::definition::Placed;
use super::run::observer::Observer;
use super::run::outcome::Outcome;
use super::run::ranks;
use super::selections::model::Model;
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
        self.run_with(engine, goal, observer, Some(cluster))
    }
}

/// Works on the leader's searches, one after another, until the leader drops its cluster. A failure
/// here, even to start the workers, is reported by the leader.
pub fn assist(cluster: &Cluster, workers: EngineBuilder) -> Result<()> {
    ensure!(!cluster.is_leader(), Invalid, "rank 0 runs the searches, and cannot assist");
    let engine = workers.build();
    loop {
        let engine = engine.as_ref().map_err(Clone::clone);
        match cluster.receive().1 {
            Ok(Layout::Selection) => ranks::follow::<Model>(cluster, engine)?,
            Ok(_) => ranks::follow::<Placed>(cluster, engine)?,
            Err(error) if error.kind() == ErrorKind::Cancelled => return Ok(()),
            Err(error) => return Err(error),
        }
    }
}
