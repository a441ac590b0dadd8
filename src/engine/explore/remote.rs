//! A job with its outputs as bytes, which can cross to another process.

use crate::engine::cluster::Distributed;
use crate::engine::job::{Collector, Job, Policy, Turn};
use crate::engine::span::Span;
use crate::{Cluster, Engine, Error, Result};
use std::ops::ControlFlow;

/// How a job's outputs and its news travel.
pub(super) struct Wire<'a, Output> {
    pub encode: &'a (dyn Fn(&Output) -> Result<Vec<u8>> + Sync),
    pub decode: &'a (dyn Fn(&[u8]) -> Result<Output> + Sync),
    pub news: &'a (dyn Fn() -> Option<Output> + Sync),
    pub learn: &'a (dyn Fn(&Output) + Sync),
}

struct Remote<'a, J: Job>(&'a J, &'a Wire<'a, J::Output>);

/// An output or why it could not be encoded, and its load.
type Parcel = (Result<Vec<u8>, String>, usize);

impl<J: Job> Job for Remote<'_, J> {
    type Output = Parcel;
    type Worker = J::Worker;

    fn policy(&self) -> Policy {
        self.0.policy()
    }

    fn worker(&self) -> J::Worker {
        self.0.worker()
    }

    fn load(&self, &(_, load): &Parcel) -> usize {
        load
    }

    fn run(&self, worker: &mut J::Worker, turn: &mut Turn<Parcel>) -> Result<(Parcel, Vec<Span>)> {
        let wrap = |output| {
            ((self.1.encode)(&output).map_err(|error| error.to_string()), self.0.load(&output))
        };
        turn.wrapping(wrap, |turn| self.0.run(worker, turn))
            .map(|(output, rest)| (wrap(output), rest))
    }
}

impl<J: Job> Distributed for Remote<'_, J> {
    type News = Option<Vec<u8>>;

    fn news(&self, _: bool) -> Self::News {
        (self.1.encode)(&(self.1.news)()?).ok()
    }

    fn learn(&self, news: Self::News) {
        news.and_then(|bytes| (self.1.decode)(&bytes).ok()).iter().for_each(self.1.learn);
    }
}

struct Decoder<'a, Output>(&'a mut dyn Collector<Output>, &'a Wire<'a, Output>);

impl<Output> Collector<Parcel> for Decoder<'_, Output> {
    fn accept(&mut self, span: Span, (bytes, _): Parcel) -> Result<ControlFlow<()>> {
        let bytes = bytes.map_err(|message| Error::new(crate::ErrorKind::Checkpoint, message))?;
        self.0.accept(span, (self.1.decode)(&bytes)?)
    }

    fn tick(&mut self, remaining: &[Span]) -> Result<()> {
        self.0.tick(remaining)
    }
}

impl<Output> Wire<'_, Output> {
    /// As [`Engine::run`], on every rank of a cluster. Only the leader's collector gets anything.
    pub fn run(
        &self,
        cluster: &Cluster,
        engine: &Engine,
        job: &impl Job<Output = Output>,
        spans: Vec<Span>,
        collector: &mut dyn Collector<Output>,
    ) -> Result<Vec<Span>> {
        cluster.share(engine, &Remote(job, self), spans, &mut Decoder(collector, self))
    }
}
