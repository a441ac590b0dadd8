//! A job spread over MPI ranks.
//!
//! Rank 0 runs the scheduler and its own workers as usual, and lends spans to the other ranks. Each
//! of those runs what it borrowed on its own engine for one turn, and sends back the outputs and the
//! rest. A lent span counts as running, so a checkpoint on rank 0 covers the whole cluster.

use super::Engine;
use super::board::Receipt;
use super::job::{Collector, Job, Scheduler};
use super::ranks::{Cluster, NAP};
use super::schedule::Pace;
use super::span::Span;
use crate::error::{ErrorKind, Result, error};
use serde::{Deserialize, Serialize, de::DeserializeOwned};
use std::collections::{HashMap, VecDeque};
use std::ops::ControlFlow::{self, Continue};
use std::time::{Duration, Instant};

/// How long a rank works before it reports, unless it is recalled. It bounds the delay of a new
/// bound.
const TURN: Duration = Duration::from_millis(200);
/// How often a working rank looks for a recall.
const GLANCE: Duration = Duration::from_millis(5);

/// A job that can run in several processes.
pub(crate) trait Distributed: Job<Output: Serialize + DeserializeOwned> {
    /// What one process has learnt that the others should know, such as the best results.
    type News: Serialize + DeserializeOwned;

    fn news(&self, for_leader: bool) -> Self::News;

    fn learn(&self, news: Self::News);
}

type Done<J> = Vec<(Span, <J as Job>::Output)>;
/// From a rank: what it did, what it left, and its news; or why it failed.
type Report<J> = Result<(Done<J>, Vec<Span>, <J as Distributed>::News), String>;
type Message<J> = Order<Vec<Span>, <J as Distributed>::News>;

/// To a rank. A recall or a stop may cross with its report, and is then ignored.
#[derive(Serialize, Deserialize)]
enum Order<Spans, News> {
    Work(Spans, News),
    /// Someone is idle: report now, so that the rest can be shared.
    Recall,
    Stop,
    Leave,
}

impl Cluster {
    /// For work that every rank starts with the same call: the leader's part or a follower's.
    pub(crate) fn share<J: Distributed>(
        &self,
        engine: &Engine,
        job: &J,
        spans: Vec<Span>,
        collector: &mut impl Collector<J::Output>,
    ) -> Result<Vec<Span>> {
        if self.is_leader() {
            return self.lead(engine, job, spans, collector);
        }
        let mut engine = engine.clone();
        engine.stop = Default::default();
        self.follow(Ok((&engine, job))).map(|()| Vec::new())
    }

    /// Runs `decide` on the leader alone, and gives every rank its result.
    pub(crate) fn agree<T: Serialize + DeserializeOwned>(
        &self,
        decide: impl FnOnce() -> Result<T>,
    ) -> Result<T> {
        if self.is_leader() {
            let decided = decide();
            self.broadcast(
                &decided
                    .as_ref()
                    .map_err(|error| (error.kind() == ErrorKind::Cancelled, error.to_string())),
            )?;
            return decided;
        }
        let decided: Result<T, (bool, String)> = self.receive().1?;
        decided.map_err(|(cancelled, cause)| {
            if cancelled { error!(Cancelled, "{cause}") } else { error!(Io, "rank 0: {cause}") }
        })
    }

    /// The leader's part: as [`Engine::run`], with the other ranks' help. It dismisses them.
    pub(crate) fn lead<J: Distributed>(
        &self,
        engine: &Engine,
        job: &J,
        spans: Vec<Span>,
        inner: &mut (impl Collector<J::Output> + ?Sized),
    ) -> Result<Vec<Span>> {
        let mut lender = Lender {
            cluster: self,
            job,
            inner,
            loans: HashMap::new(),
            pace: Pace::new(TURN / 2),
            undisturbed: VecDeque::new(),
            idle: VecDeque::new(),
            stopped: false,
        };
        let outcome = engine.run(job, spans, &mut lender);
        lender.stop()?;
        for _ in lender.idle.len()..self.followers().len() {
            lender.idle.push_back(self.receive::<Report<J>>().0);
        }
        lender.idle.iter().try_for_each(|&rank| self.send(rank, &Message::<J>::Leave))?;
        outcome
    }

    /// Any other rank's part. If it could not prepare the job, it tells the leader why.
    pub(crate) fn follow<J: Distributed>(&self, prepared: Result<(&Engine, &J)>) -> Result<()> {
        let mut spans = Vec::new();
        loop {
            let report: Report<J> = prepared
                .clone()
                .and_then(|(engine, job)| {
                    let mut turn = Turn {
                        cluster: self,
                        job,
                        done: Vec::new(),
                        load: 0,
                        start: Instant::now(),
                    };
                    let rest = engine.run(job, spans, &mut turn)?;
                    Ok((turn.done, rest, job.news(true)))
                })
                .map_err(|error| error.to_string());
            self.send(0, &report)?;
            let (lent, news) = loop {
                match self.receive::<Message<J>>().1? {
                    Order::Work(lent, news) => break (lent, news),
                    Order::Recall | Order::Stop => {}
                    Order::Leave => return Ok(()),
                }
            };
            if let Ok((_, job)) = prepared {
                job.learn(news);
            }
            spans = lent;
        }
    }
}

/// The leader's collector.
struct Lender<'a, J: Job, C: ?Sized> {
    cluster: &'a Cluster,
    job: &'a J,
    inner: &'a mut C,
    /// By rank: what it has borrowed, and when.
    loans: HashMap<i32, (Vec<Span>, Instant)>,
    pace: Pace,
    /// The ranks that wait for a loan.
    idle: VecDeque<i32>,
    /// The ranks that have a loan and have not been recalled, oldest first.
    undisturbed: VecDeque<i32>,
    stopped: bool,
}

impl<J: Distributed, C: ?Sized> Lender<'_, J, C> {
    fn stop(&mut self) -> Result<()> {
        if std::mem::replace(&mut self.stopped, true) {
            return Ok(());
        }
        self.loans.keys().try_for_each(|&rank| self.cluster.send(rank, &Message::<J>::Stop))
    }
}

impl<J: Distributed, C: Collector<J::Output> + ?Sized> Collector<J::Output> for Lender<'_, J, C> {
    fn accept(&mut self, span: Span, output: J::Output) -> Result<ControlFlow<()>> {
        self.inner.accept(span, output)
    }

    fn tick(&mut self, remaining: &[Span]) -> Result<()> {
        self.inner.tick(remaining)
    }

    fn serve(
        &mut self,
        scheduler: &Scheduler,
        keep: &dyn Fn(J::Output) -> Receipt,
    ) -> Result<Duration> {
        while let Some((rank, report)) = self.cluster.poll::<Report<J>>() {
            self.idle.push_back(rank);
            self.undisturbed.retain(|&other| other != rank);
            let (done, rest, news) = report?.map_err(|cause| error!(Io, "rank {rank}: {cause}"))?;
            self.job.learn(news);
            let (lent, since) = self.loans.remove(&rank).unwrap_or((Vec::new(), Instant::now()));
            if let ([first, ..], Some((last, _)), true) =
                (&lent[..], done.last(), self.job.policy().chunked)
            {
                self.pace
                    .note(&Span { from: first.from.clone(), to: last.to.clone() }, since.elapsed());
            }
            let done = done.into_iter().map(|(span, output)| (span, keep(output))).collect();
            scheduler.take_back(&lent, done, rest);
        }
        while let Some(&rank) = self.idle.front() {
            let spans = scheduler.lend(self.pace);
            if spans.is_empty() {
                break;
            }
            self.cluster.send(rank, &Order::Work(&spans, self.job.news(false)))?;
            self.loans.insert(rank, (spans, Instant::now()));
            self.undisturbed.push_back(rank);
            self.idle.pop_front();
        }
        if scheduler.is_stopped() {
            self.stop()?;
        } else if (scheduler.is_hungry() || !self.idle.is_empty())
            && let Some(rank) = self.undisturbed.pop_front()
        {
            self.cluster.send(rank, &Message::<J>::Recall)?;
        }
        Ok(NAP)
    }
}

/// A follower's collector, for one turn.
struct Turn<'a, J: Job> {
    cluster: &'a Cluster,
    job: &'a J,
    done: Done<J>,
    load: usize,
    start: Instant,
}

impl<J: Distributed> Collector<J::Output> for Turn<'_, J> {
    fn accept(&mut self, span: Span, output: J::Output) -> Result<ControlFlow<()>> {
        self.load += self.job.load(&output);
        self.done.push((span, output));
        Ok(Continue(()))
    }

    fn serve(
        &mut self,
        scheduler: &Scheduler,
        _: &dyn Fn(J::Output) -> Receipt,
    ) -> Result<Duration> {
        // A turn always does some work, so that idle ranks cannot pass one span round for ever.
        let (time, policy) = (self.start.elapsed(), self.job.policy());
        let full = policy.ordered && !policy.chunked && self.load >= policy.backlog;
        let order = if time < GLANCE { None } else { self.cluster.poll::<Message<J>>() };
        match order.map(|(_, order)| order).transpose()? {
            Some(Order::Stop) => scheduler.stop(),
            None if time < TURN && !full => {}
            _ => scheduler.pause(),
        }
        Ok(GLANCE)
    }
}
