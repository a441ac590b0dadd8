//! The same job with its parts as bytes, which can cross to another process.

use super::job::Search;
use super::mode::Codec;
use super::purposes::Purpose;
use crate::engine::checkpoint;
use crate::engine::cluster::Distributed;
use crate::engine::job::{Collector, Job, Policy};
use crate::engine::signals::Signals;
use crate::engine::span::Span;
use crate::{Backtrack, Result};
use std::ops::ControlFlow;

pub(super) struct Remote<'a, T: Backtrack, P: Purpose<T::Node>> {
    pub search: &'a Search<'a, T, P>,
    pub codec: Codec<P::Part>,
}

impl<T: Backtrack, P: Purpose<T::Node>> Remote<'_, T, P> {
    pub fn encoded_news(&self) -> Option<Vec<u8>> {
        (self.codec.encode)(&self.search.purpose.news()?).ok()
    }
}

impl<T: Backtrack, P: Purpose<T::Node>> Job for Remote<'_, T, P> {
    /// With its load.
    type Output = (Vec<u8>, usize);
    type Worker = ();

    fn policy(&self) -> Policy {
        self.search.policy()
    }

    fn worker(&self) {}

    fn load(&self, &(_, load): &Self::Output) -> usize {
        load
    }

    fn run(
        &self,
        (): &mut (),
        span: &Span,
        signals: &Signals,
    ) -> Result<(Self::Output, Vec<Span>)> {
        let (part, rest) = self.search.run(&mut (), span, signals)?;
        Ok((((self.codec.encode)(&part)?, self.search.load(&part)), rest))
    }
}

impl<T: Backtrack, P: Purpose<T::Node>> Distributed for Remote<'_, T, P> {
    type News = Option<Vec<u8>>;

    fn news(&self, _: bool) -> Self::News {
        self.encoded_news()
    }

    fn learn(&self, news: Self::News) {
        news.and_then(|bytes| (self.codec.decode)(&bytes).ok())
            .iter()
            .for_each(|news| self.search.purpose.learn(news));
    }
}

pub(super) struct Decoder<'a, Part>(pub &'a mut dyn Collector<Part>, pub Codec<Part>);

impl<Part> Collector<(Vec<u8>, usize)> for Decoder<'_, Part> {
    fn accept(&mut self, span: Span, (bytes, _): (Vec<u8>, usize)) -> Result<ControlFlow<()>> {
        self.0.accept(span, (self.1.decode)(&bytes).map_err(|_| checkpoint::unloadable::<Part>())?)
    }

    fn tick(&mut self, remaining: &[Span]) -> Result<()> {
        self.0.tick(remaining)
    }
}
