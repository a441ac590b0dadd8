//! `search --mpi`. Only rank 0 reads files, saves checkpoints and prints.

use super::{SearchArgs, lead};
use crate::Cluster;
use crate::Result;
use crate::cli::stop;
use crate::search::model::Model;
use crate::search::model::order::Order;
use crate::search::run::Run;
use crate::search::walk::dealer::Shard;

pub(super) fn search(args: &SearchArgs) -> Result<u8> {
    let cluster = Cluster::join()?;
    if !cluster.is_leader() {
        return follow(&cluster, args).map(|()| 0);
    }
    let mut started = false;
    let status = lead(args, |model, run, engine, observer| {
        run.lead((&cluster, engine), args.settings(), observer, |order| {
            started = true;
            cluster.broadcast(&Some((model, order)))
        })
    });
    if !started {
        cluster.broadcast(&None::<()>)?;
    }
    status
}

fn follow(cluster: &Cluster, args: &SearchArgs) -> Result<()> {
    // Rank 0 decides when to stop, and needs the others to hand in their work.
    stop::watch(None, "")?;
    stop::shield();
    let Some((model, order)): Option<(Model, Order)> = cluster.receive().1? else {
        return Ok(());
    };
    let engine = args.workers.engine();
    let shard = args.shard.map_or(Shard::WHOLE, |(index, of)| Shard { index, of });
    let run = engine.as_ref().map(|engine| (Run::new(&model, shard), engine));
    Run::follow(cluster, run.map_err(Clone::clone), order, args.settings())
}
