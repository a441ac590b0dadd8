//! Runs a search from its start or its checkpoint to its end or a stop.

use crate::Engine;
use crate::engine::checkpoint::Store;
use crate::engine::job::Collector;
use crate::engine::span::Span;
use crate::error::{Result, ensure};
use crate::search::Selection;
use crate::search::bounds::prices::Relaxation;
use crate::search::model::order::Order;

use crate::search::model::{Goal, Model};
use crate::search::store::journal::{self, Journal, Spill};
use crate::search::store::state::{Presenter, State};
use crate::search::walk::dealer::Shard;
use crate::search::walk::job::{Findings, Plan, Settings};
use num_bigint::BigUint;
use std::ops::ControlFlow::{self, Break, Continue};
use std::time::Duration;

/// Watches a search, on the calling thread.
pub(crate) trait Observer {
    /// Takes the next match under [`Goal::All`]. `Break` ends the search.
    fn found(&mut self, selection: Selection) -> Result<ControlFlow<()>>;

    /// Takes a match that an earlier run saved. `Break` ends this run and leaves the file as it is.
    fn replayed(&mut self, selection: Selection) -> Result<ControlFlow<()>> {
        self.found(selection)
    }

    /// Called now and then, with a way to compute the share of the space that is settled.
    fn tick(&mut self, _settled: &dyn Fn() -> f64) -> Result<()> {
        Ok(())
    }
}

impl<F: FnMut(Selection) -> ControlFlow<()>> Observer for F {
    fn found(&mut self, selection: Selection) -> Result<ControlFlow<()>> {
        Ok(self(selection))
    }
}

/// A search that is ready to go on.
pub(crate) struct Run<'a> {
    problem: &'a Model,
    relaxation: Relaxation<'a>,
    state: State,
    files: Option<(Store, Spill)>,
}

impl<'a> Run<'a> {
    pub fn new(problem: &'a Model, shard: Shard) -> Self {
        let (relaxation, outline) = (Relaxation::new(problem), problem.outline.clone());
        let nothing = outline.space == BigUint::ZERO
            || matches!(outline.goal, Goal::Best { top: 0, .. } | Goal::All { limit: 0 });
        let state = State {
            outline,
            shard,
            order: relaxation.order(),
            remaining: if nothing { Vec::new() } else { Span::whole_tree() },
            evaluated: 0,
            matches: BigUint::ZERO,
            best: Vec::new(),
            journal: Journal::default(),
        };
        Self { problem, relaxation, state, files: None }
    }

    /// Resumes from this checkpoint if it exists, and saves to it from now on.
    pub fn with_checkpoint(mut self, path: &std::path::Path, interval: Duration) -> Result<Self> {
        let (mut store, saved) =
            Store::open::<State>(path, self.problem.fingerprint.loose, interval)?;
        let is_new = saved.is_none();
        if let Some(saved) = saved {
            saved.check().map_err(|error| error.at(path.display()))?;
            let (theirs, ours, name) = (saved.shard, self.state.shard, path.display());
            ensure!(
                theirs == ours,
                Checkpoint,
                "{name}: the checkpoint is of shard {theirs}, not {ours}"
            );
            ensure!(
                saved.outline.caps == self.state.outline.caps,
                Checkpoint,
                "{name}: the checkpoint is damaged"
            );
            self.state = saved;
        }
        let spill = self.state.journal.open(store.path())?;
        if is_new {
            // A folder that cannot be written should fail now, not hours in.
            store.save(&self.state)?;
        }
        Ok(Self { files: Some((store, spill)), ..self })
    }

    fn plan(&self, order: Order, settings: Settings) -> Plan<'a> {
        Plan::new(self.problem, &self.relaxation, order, self.state.shard, settings)
    }

    /// Searches until the end, or until the engine is cancelled. Returns the state then, and the
    /// share of the space that is settled.
    pub fn go(
        self,
        engine: &Engine,
        settings: Settings,
        observer: &mut dyn Observer,
    ) -> Result<(State, f64)> {
        self.go_with(settings, observer, |plan, spans, collector| {
            engine.run(&plan, spans, collector)
        })
    }

    fn go_with(
        mut self,
        settings: Settings,
        observer: &mut dyn Observer,
        drive: impl for<'p> FnOnce(&'p Plan<'p>, Vec<Span>, &mut Gatherer<'_, 'p>) -> Result<Vec<Span>>,
    ) -> Result<(State, f64)> {
        let order = self.state.order.clone();
        let presenter = Presenter::new(&self.problem.outline, &order);
        if let Some((_, spill)) = &self.files {
            let mut records = self.state.journal.records(spill)?;
            while let Some(picks) = journal::decode(&mut records)? {
                if observer.replayed(presenter.of_items(&picks)?)?.is_break() {
                    return Ok((self.state, 0.0));
                }
            }
        }
        if self.state.is_complete() {
            return Ok((self.state, 1.0));
        }
        let plan = self.plan(order.clone(), settings);
        self.state.best.iter().for_each(|entry| plan.best.offer(entry.clone()));
        let spans = self.state.remaining.clone();
        let mut gatherer = Gatherer {
            plan: &plan,
            presenter,
            state: &mut self.state,
            files: &mut self.files,
            observer,
        };
        let remaining = drive(&plan, spans, &mut gatherer)?;
        gatherer.save(&remaining)?;
        Ok((self.state, settled(&plan, &remaining)))
    }
}

#[cfg(feature = "cluster")]
impl Run<'_> {
    /// As `go`, on rank 0. The other ranks must call [`follow`](Self::follow) unless this fails
    /// before it calls `start`, which tells them the order of the rows.
    pub fn lead(
        self,
        (cluster, engine): (&crate::Cluster, &Engine),
        settings: Settings,
        observer: &mut dyn Observer,
        start: impl FnOnce(&Order) -> Result<()>,
    ) -> Result<(State, f64)> {
        self.go_with(settings, observer, |plan, spans, collector| {
            start(&plan.order)?;
            cluster.lead(engine, &plan, spans, collector)
        })
    }

    /// Works for rank 0, or tells it why this rank cannot.
    pub fn follow(
        cluster: &crate::Cluster,
        prepared: Result<(Run<'_>, &Engine)>,
        order: Order,
        settings: Settings,
    ) -> Result<()> {
        match prepared {
            Ok((run, engine)) => cluster.follow(Ok((engine, &&run.plan(order, settings)))),
            Err(error) => cluster.follow::<&Plan>(Err(error)),
        }
    }
}

fn settled(plan: &Plan, remaining: &[Span]) -> f64 {
    let from = |path| plan.tree.share_from(&plan.problem.outline.space, path);
    (1.0 - remaining.iter().map(|span| from(&span.from) - from(&span.to)).sum::<f64>())
        .clamp(0.0, 1.0)
}

/// Adds the harvests to the state, and saves it.
struct Gatherer<'a, 'p> {
    plan: &'p Plan<'p>,
    presenter: Presenter<'a>,
    state: &'a mut State,
    files: &'a mut Option<(Store, Spill)>,
    observer: &'a mut dyn Observer,
}

impl Gatherer<'_, '_> {
    fn save(&mut self, remaining: &[Span]) -> Result<()> {
        (self.state.remaining, self.state.best) = (remaining.to_vec(), self.plan.best.entries());
        let Some((store, spill)) = self.files else { return Ok(()) };
        spill.sync().and_then(|()| store.save(self.state))
    }
}

impl Collector<Findings> for Gatherer<'_, '_> {
    fn accept(&mut self, _: Span, findings: Findings) -> Result<ControlFlow<()>> {
        self.state.evaluated += u128::from(findings.evaluated);
        self.state.matches += findings.matches;
        let Goal::All { limit } = self.state.outline.goal else { return Ok(Continue(())) };
        let (mut unread, mut flow, limit) =
            (&findings.records[..], Continue(()), BigUint::from(limit));
        while flow.is_continue()
            && let Some(picks) = journal::decode(&mut unread)?
        {
            self.state.matches += 1u32;
            flow = self.observer.found(self.presenter.of_items(&picks)?)?;
            if self.state.matches >= limit {
                flow = Break(());
            }
        }
        if let Some((_, spill)) = self.files {
            self.state
                .journal
                .append(&findings.records[..findings.records.len() - unread.len()], spill)?;
        }
        Ok(flow)
    }

    fn tick(&mut self, remaining: &[Span]) -> Result<()> {
        if self.files.as_ref().is_some_and(|(store, _)| store.is_due()) {
            self.save(remaining)?;
        }
        self.observer.tick(&|| settled(self.plan, remaining))
    }
}
