//! Runs a backtracking search, with its progress, its checkpoint and its cluster.

use super::dealer::Dealer;
use super::job::Search;
use super::mode::Codec;
use super::purposes::Purpose;
use crate::engine::checkpoint::{self, Hash, Store, VERSION};
use crate::engine::job::Collector;
use crate::engine::reduce::absorb;
use crate::engine::span::{Path, Span};
use crate::error::{Result, ensure};
use crate::family::slice::check_shard;
use crate::{Backtrack, Checkpoint, Engine, Progress};
use std::ops::ControlFlow::{self, Break, Continue};

/// What progress is counted in.
const MILLION: u32 = 1_000_000;

/// A tree, and how to run it.
pub(super) struct Setup<'a, T> {
    pub engine: &'a Engine,
    pub tree: &'a T,
    pub shard: (u64, u64),
    pub checkpoint: Option<Checkpoint>,
    #[cfg(feature = "cluster")]
    pub cluster: Option<&'a crate::Cluster>,
}

/// What a checkpoint holds: the spans that are left, the merged parts and the news. **Frozen.**
type Saved = (Vec<(Path, Path)>, Option<Vec<u8>>, Option<Vec<u8>>);

/// Merges the parts in order, and saves them.
struct Merger<'a, T: Backtrack, P: Purpose<T::Node>> {
    search: &'a Search<'a, T, P>,
    engine: &'a Engine,
    merged: Option<P::Part>,
    merge: &'a mut dyn FnMut(P::Part, P::Part) -> P::Part,
    file: Option<(Store, Hash, Codec<P::Part>)>,
}

impl<T: Backtrack, P: Purpose<T::Node>> Merger<'_, T, P> {
    /// Returns the spans that are left.
    fn resume(
        &mut self,
        checkpoint: &Checkpoint,
        problem: Hash,
        codec: Codec<P::Part>,
    ) -> Result<Vec<Span>> {
        let (store, saved) = Store::open(&checkpoint.path, checkpoint.interval)?;
        self.file = Some((store, problem, codec));
        let Some(saved) = saved else {
            return self.save(&Span::whole_tree()).map(|()| Span::whole_tree());
        };
        saved.check_problem(&problem)?;
        let (remaining, merged, news): Saved = checkpoint::decode(&saved.state)?;
        let remaining: Vec<Span> =
            remaining.into_iter().map(|(from, to)| Span { from, to }).collect();
        ensure!(remaining.iter().all(Span::is_sound), Checkpoint, "the checkpoint is damaged");
        self.merged = merged.as_deref().map(codec.decode).transpose()?;
        news.as_deref()
            .map(codec.decode)
            .transpose()?
            .iter()
            .for_each(|news| self.search.purpose.learn(news));
        Ok(remaining)
    }

    fn save(&mut self, remaining: &[Span]) -> Result<()> {
        let Some((store, problem, codec)) = &mut self.file else { return Ok(()) };
        let encode = |part| {
            let bytes = (codec.encode)(part)?;
            (codec.decode)(&bytes).map(|_| bytes).map_err(|_| checkpoint::unloadable::<P::Part>())
        };
        let (remaining, news) = (
            remaining.iter().map(|span| (span.from.clone(), span.to.clone())),
            self.search.purpose.news(),
        );
        let saved: Saved = (
            remaining.collect(),
            self.merged.as_ref().map(encode).transpose()?,
            news.as_ref().map(encode).transpose()?,
        );
        store.save(VERSION, problem, &saved)
    }

    fn report(&self, remaining: &[Span]) {
        if let Some(report) = &self.engine.progress {
            let done =
                remaining.first().map_or(1.0, |span| share_before(self.search.tree, &span.from));
            report(&Progress {
                done: ((done * f64::from(MILLION)) as u32).into(),
                total: MILLION.into(),
            });
        }
    }
}

/// The share of the tree before `path`, if every node's children are alike.
fn share_before<T: Backtrack>(tree: &T, path: &[u64]) -> f64 {
    let (mut before, mut share, mut node) = (0.0, 1.0, Some(tree.root()));
    for &key in path {
        let (Some(parent), mut children) = (node.take(), 0) else { break };
        tree.children(&parent, |child| {
            if children == key {
                node = Some(child);
            }
            children += 1;
        });
        share /= children.max(1) as f64;
        before += share * key.min(children) as f64;
    }
    before
}

impl<T: Backtrack, P: Purpose<T::Node>> Collector<P::Part> for Merger<'_, T, P> {
    fn accept(&mut self, _: Span, part: P::Part) -> Result<ControlFlow<()>> {
        let is_final = P::is_final(&part);
        absorb(&mut self.merged, part, &mut self.merge);
        Ok(if is_final { Break(()) } else { Continue(()) })
    }

    fn tick(&mut self, remaining: &[Span]) -> Result<()> {
        self.report(remaining);
        if self.file.as_ref().is_some_and(|(store, ..)| store.is_due()) {
            self.save(remaining)
        } else {
            Ok(())
        }
    }
}

impl<T: Backtrack> Setup<'_, T> {
    /// Returns the merged parts, and whether they are all. `name` tells the purposes apart.
    pub fn run<P: Purpose<T::Node>>(
        &self,
        (name, purpose): (&str, &P),
        codec: Option<Codec<P::Part>>,
        merge: &mut dyn FnMut(P::Part, P::Part) -> P::Part,
    ) -> Result<(Option<P::Part>, bool)> {
        check_shard(self.shard.0, self.shard.1)?;
        let search =
            Search { tree: self.tree, purpose, dealer: Dealer::new(self.tree, self.shard) };
        let mut merger =
            Merger { search: &search, engine: self.engine, merged: None, merge, file: None };
        let start = |merger: &mut Merger<T, P>| {
            let Some((file, codec)) = self.checkpoint.as_ref().zip(codec) else {
                return Ok(Span::whole_tree());
            };
            let problem = checkpoint::fingerprint(&("backtrack", name, &file.problem, self.shard))?;
            merger.resume(file, problem, codec).map_err(|error| error.at(file.path.display()))
        };
        let finish = |mut merger: Merger<T, P>, remaining: Vec<Span>| {
            merger.report(&remaining);
            merger.save(&remaining).map(|()| (merger.merged, remaining.is_empty()))
        };
        #[cfg(feature = "cluster")]
        if let Some((cluster, codec)) = self.cluster.zip(codec) {
            let (job, engine) = (super::remote::Remote { search: &search, codec }, self.engine);
            let spans = cluster.agree(|| start(&mut merger))?;
            let remaining =
                cluster.share(engine, &job, spans, &mut super::remote::Decoder(&mut merger, codec));
            let (merged, complete, news) = cluster.agree(|| {
                let (merged, complete) = finish(merger, remaining?)?;
                Ok((merged.as_ref().map(codec.encode).transpose()?, complete, job.encoded_news()))
            })?;
            crate::engine::cluster::Distributed::learn(&job, news);
            return Ok((merged.as_deref().map(codec.decode).transpose()?, complete));
        }
        let remaining = self.engine.run(&search, start(&mut merger)?, &mut merger)?;
        finish(merger, remaining)
    }
}
