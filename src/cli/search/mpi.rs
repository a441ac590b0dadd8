//! `search --mpi`. Only rank 0 reads files, saves checkpoints and prints.

use super::{SearchArgs, compile, lead};
use crate::Result;
use crate::cli::sheet::File;
use crate::cli::stop;
use crate::engine::cluster::Cluster;
use crate::search::model::order::Order;
use crate::search::run::Run;
use crate::search::walk::dealer::Shard;

pub(super) fn search(args: &SearchArgs) -> Result<u8> {
    let cluster = Cluster::join()?;
    if !cluster.is_leader() {
        return follow(&cluster, args).map(|()| 0);
    }
    let mut started = false;
    let status = lead(args, |files, run, engine, observer| {
        run.lead((&cluster, engine), args.settings(), observer, |order| {
            started = true;
            cluster.broadcast(&Some((files, order)))
        })
    });
    if !started {
        cluster.broadcast(&None::<()>)?;
    }
    status
}

fn follow(cluster: &Cluster, args: &SearchArgs) -> Result<()> {
    // Rank 0 decides when to stop, and needs the others to hand in their work.
    stop::watch(None)?;
    let Some((files, order)): Option<(Vec<File>, Order)> = cluster.listen()? else {
        return Ok(());
    };
    let prepared =
        compile(args, &files, drop).and_then(|problem| Ok((problem, args.workers.engine()?)));
    let shard = args.shard.unwrap_or(Shard::WHOLE);
    let run = prepared.as_ref().map(|(problem, engine)| (Run::new(problem, shard), engine));
    Run::follow(cluster, run.map_err(Clone::clone), order, args.settings())
}
