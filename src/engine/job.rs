//! What the scheduler runs. This thin layer is all that is compiled for each job: it keeps the
//! outputs, and gives the scheduler receipts for them.

use super::Engine;
use super::board::Receipt;
use super::schedule::{self, Leader, Runner};
use super::signals::{Signals, TICK};
use super::span::Span;
use crate::Result;
use std::ops::ControlFlow;
use std::sync::{Mutex, PoisonError};
use std::time::Duration;

pub(crate) use super::schedule::{Policy, Scheduler};

pub(crate) trait Job: Sync {
    type Output: Send;
    /// What a worker keeps from one span to the next.
    type Worker;

    fn policy(&self) -> Policy;

    fn worker(&self) -> Self::Worker;

    /// What an output adds to the backlog.
    fn load(&self, _: &Self::Output) -> usize {
        1
    }

    /// Does a first part of the turn's span, and returns its output and the rest in order. If the
    /// rest is the whole span, the output is dropped.
    fn run(
        &self,
        worker: &mut Self::Worker,
        turn: &mut Turn<Self::Output>,
    ) -> Result<(Self::Output, Vec<Span>)>;
}

/// A worker's hold on the span that it is running.
pub(crate) struct Turn<'a, Output> {
    scheduler: &'a Scheduler,
    keep: &'a (dyn Fn(Output) -> Receipt + Sync),
    span: &'a mut Span,
}

impl<'a, Output> Turn<'a, Output> {
    /// What is left of it.
    pub fn span(&self) -> &Span {
        self.span
    }

    pub fn signals(&self) -> &'a Signals {
        &self.scheduler.signals
    }

    pub fn has_company(&self) -> bool {
        self.scheduler.workers > 1
    }

    /// Whether some worker is idle, with no span for it.
    pub fn is_wanted(&self) -> bool {
        self.scheduler.lacks_spans()
    }

    /// Hands in the output for all that is before `kept`, gives up all that is after it, and goes on.
    pub fn hand_in(&mut self, output: Output, kept: Span) {
        let receipt = (self.span.from < kept.from).then(|| (self.keep)(output));
        self.scheduler.go_on(std::mem::replace(self.span, kept.clone()), receipt, kept);
    }

    /// The same turn for a job that this one wraps.
    #[cfg(feature = "cluster")]
    pub fn wrapping<Inner, R>(
        &mut self,
        wrap: impl Fn(Inner) -> Output + Sync,
        work: impl FnOnce(&mut Turn<Inner>) -> R,
    ) -> R {
        let keep = self.keep;
        work(&mut Turn {
            scheduler: self.scheduler,
            keep: &|inner| keep(wrap(inner)),
            span: self.span,
        })
    }
}

/// Takes a job's outputs, on the calling thread.
pub(crate) trait Collector<Output> {
    /// `Break` says that the answer is known, and ends the job as finished.
    fn accept(&mut self, span: Span, output: Output) -> Result<ControlFlow<()>>;

    /// Called now and then with all that is not yet accepted.
    fn tick(&mut self, _remaining: &[Span]) -> Result<()> {
        Ok(())
    }

    /// Deals with other processes, and says how soon it wants to be called again. `keep` gives the
    /// receipt for an output of theirs.
    fn serve(&mut self, _: &Scheduler, _keep: &dyn Fn(Output) -> Receipt) -> Result<Duration> {
        Ok(TICK)
    }
}

/// A collector that only accepts.
pub(crate) struct Accept<F>(pub F);

impl<T, F: FnMut(T) -> Result<ControlFlow<()>>> Collector<T> for Accept<F> {
    fn accept(&mut self, _: Span, output: T) -> Result<ControlFlow<()>> {
        (self.0)(output)
    }
}

/// The outputs that are not yet delivered, and the slots among them that are free.
struct Outputs<T>(Mutex<(Vec<Option<T>>, Vec<usize>)>);

impl<T> Outputs<T> {
    fn keep(&self, output: T, load: usize) -> Receipt {
        let (slots, free) = &mut *self.0.lock().unwrap_or_else(PoisonError::into_inner);
        let slot = free.pop().unwrap_or_else(|| {
            slots.push(None);
            slots.len() - 1
        });
        slots[slot] = Some(output);
        Receipt { slot, load }
    }

    fn redeem(&self, Receipt { slot, .. }: Receipt) -> T {
        let (slots, free) = &mut *self.0.lock().unwrap_or_else(PoisonError::into_inner);
        free.push(slot);
        slots[slot].take().expect("a receipt is delivered once")
    }
}

struct Redeemer<'a, T> {
    outputs: &'a Outputs<T>,
    keep: &'a dyn Fn(T) -> Receipt,
    collector: &'a mut dyn Collector<T>,
}

impl<T> Leader for Redeemer<'_, T> {
    fn accept(&mut self, span: Span, receipt: Receipt) -> Result<ControlFlow<()>> {
        self.collector.accept(span, self.outputs.redeem(receipt))
    }

    fn tick(&mut self, remaining: &[Span]) -> Result<()> {
        self.collector.tick(remaining)
    }

    fn serve(&mut self, scheduler: &Scheduler) -> Result<Duration> {
        self.collector.serve(scheduler, self.keep)
    }
}

impl Engine {
    /// Runs `job` over `spans`, and returns those left undone: none if it finished.
    pub(crate) fn run<J: Job>(
        &self,
        job: &J,
        spans: Vec<Span>,
        collector: &mut dyn Collector<J::Output>,
    ) -> Result<Vec<Span>> {
        let outputs = Outputs(Mutex::default());
        let keep = |output| {
            let load = job.load(&output);
            outputs.keep(output, load)
        };
        let hire = || -> Runner<'_> {
            let mut worker = job.worker();
            let keep = &keep;
            Box::new(move |span, scheduler| {
                let (output, rest) = job.run(&mut worker, &mut Turn { scheduler, keep, span })?;
                let moved = rest.first().is_none_or(|first| span.from < first.from);
                Ok((moved.then(|| keep(output)), rest))
            })
        };
        let mut leader = Redeemer { outputs: &outputs, keep: &keep, collector };
        schedule::run((&self.pool, &self.stop), job.policy(), spans, &hire, &mut leader)
    }
}
