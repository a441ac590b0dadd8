//! Runs a tree, with its progress, its checkpoint and its cluster.

use super::dealer::Dealer;
use super::descent::descend;
use super::exploration::Setup;
use super::formats::{self, Format3, Likeness};
use super::mode::Codec;
use super::progress;
use super::purposes::Purpose;
use super::shape::Shape;
use super::stack::Stacks;
use super::survey::Survey;
use crate::Checkpoint;
use crate::engine::checkpoint::{self, Hash, Store};
use crate::engine::job::{Collector, Job, Policy, Turn};
use crate::engine::pool::MAX_THREADS;
use crate::engine::span::{Path, Span};
use crate::error::{Result, ensure};
use crate::family::slice::check_shard;
use std::collections::BTreeMap;
use std::ops::ControlFlow::{self, Break, Continue};

const BACKLOG: usize = 256;

const UNSURE: &str = "an older release started this checkpoint, and did not note which tree it is for. \
    If the tree may have changed since then, remove the checkpoint and start again";

/// A search as the scheduler sees it. `view` gives each worker its own view of the tree.
struct Search<'a, V, P> {
    view: &'a V,
    purpose: &'a P,
    dealer: Dealer,
    stacks: Stacks,
}

impl<T: Shape, V: Fn() -> T + Sync, P: Purpose<T::Node, T::Score>> Job for Search<'_, V, P> {
    type Output = P::Part;
    type Worker = ();

    fn policy(&self) -> Policy {
        Policy {
            ordered: P::IS_URGENT,
            backlog: BACKLOG,
            shares_cheaply: !P::IS_URGENT,
            ..Policy::default()
        }
    }

    fn worker(&self) {}

    fn load(&self, part: &P::Part) -> usize {
        if P::is_final(part) { BACKLOG * MAX_THREADS } else { 1 }
    }

    fn run(&self, (): &mut (), turn: &mut Turn<P::Part>) -> Result<(P::Part, Vec<Span>)> {
        self.stacks.run(|floor| {
            let tree = (self.view)();
            let (part, rest, is_out_of_stack) =
                descend(&tree, self.purpose, &self.dealer, turn, floor);
            (tree.fault().map_or(Ok((part, rest)), Err), is_out_of_stack)
        })?
    }
}

impl<T: Shape, V: Fn() -> T + Sync, P: Purpose<T::Node, T::Score>> Search<'_, V, P> {
    fn likeness(&self, codec: Codec<P::Part>) -> Result<Likeness> {
        let known = self.purpose.known().map(|known| codec.encode_soundly(&known)).transpose()?;
        let best = &|| self.purpose.incumbent();
        Ok((known, Survey { view: self.view, best, stacks: &self.stacks }.take()?))
    }

    fn is_like(&self, (known, passes): &Likeness, codec: Codec<P::Part>) -> Result<bool> {
        let known = || known.as_deref().map(codec.decode).transpose();
        known()?;
        let best = &|| P::incumbent_from(known().unwrap_or_default());
        Survey { view: self.view, best, stacks: &self.stacks }.confirms(passes)
    }
}

/// Merges each part with its neighbours, and saves them.
struct Merger<'a, Part> {
    /// By its start: the end of each stretch that is done, and its part. No two touch.
    stretches: BTreeMap<Path, (Path, Part)>,
    merge: &'a mut dyn FnMut(Part, Part) -> Part,
    is_final: fn(&Part) -> bool,
    news: &'a dyn Fn() -> Option<Part>,
    report: &'a dyn Fn(&[Span]),
    file: Option<File<Part>>,
}

struct File<Part> {
    store: Store,
    problem: Hash,
    likeness: Option<Likeness>,
    codec: Codec<Part>,
}

impl<Part> Merger<'_, Part> {
    /// Returns the spans that are left, and the news.
    fn resume<T: Shape, V: Fn() -> T + Sync, P: Purpose<T::Node, T::Score, Part = Part>>(
        &mut self,
        search: &Search<V, P>,
        checkpoint: &Checkpoint,
        problem: Hash,
        codec: Codec<Part>,
    ) -> Result<(Vec<Span>, Option<Part>)> {
        let (store, saved) = Store::open(&checkpoint.path, checkpoint.interval)?;
        let Some(saved) = saved else {
            let likeness = Some(search.likeness(codec)?);
            self.file = Some(File { store, problem, likeness, codec });
            return self.save(&Span::whole_tree()).map(|()| (Span::whole_tree(), None));
        };
        saved.check_problem(&problem)?;
        let ((remaining, stretches, news), likeness) = formats::load(&saved)?;
        match &likeness {
            Some(likeness) => ensure!(
                search.is_like(likeness, codec)?,
                Checkpoint,
                "the checkpoint is from another problem, whose tree has another shape; give another file, or remove this one"
            ),
            // A library has nobody else to tell.
            None => eprintln!("warning: {}: {UNSURE}", checkpoint.path.display()),
        }
        self.file = Some(File { store, problem, likeness, codec });
        let remaining = Vec::from_iter(remaining.into_iter().map(|(from, to)| Span { from, to }));
        ensure!(remaining.iter().all(Span::is_sound), Checkpoint, "the checkpoint is damaged");
        for (from, to, part) in stretches {
            self.stretches.insert(from, (to, (codec.decode)(&part)?));
        }
        Ok((remaining, news.as_deref().map(codec.decode).transpose()?))
    }

    fn save(&mut self, remaining: &[Span]) -> Result<()> {
        let Some(File { store, problem, likeness, codec }) = &mut self.file else { return Ok(()) };
        let stretch = |(from, (to, part)): (&Path, &(Path, Part))| {
            Ok((from.clone(), to.clone(), codec.encode_soundly(part)?))
        };
        let saved: Format3 = (
            remaining.iter().map(|span| (span.from.clone(), span.to.clone())).collect(),
            self.stretches.iter().map(stretch).collect::<Result<_>>()?,
            (self.news)().map(|news| codec.encode_soundly(&news)).transpose()?,
        );
        match likeness {
            Some(likeness) => store.save(4, problem, &checkpoint::encode(&(saved, likeness))?),
            None => store.save(3, problem, &checkpoint::encode(&saved)?),
        }
    }

    fn finish(mut self, remaining: &[Span]) -> Result<(Option<Part>, bool)> {
        (self.report)(remaining);
        self.save(remaining)?;
        Ok((
            self.stretches.into_values().map(|(_, part)| part).reduce(self.merge),
            remaining.is_empty(),
        ))
    }
}

impl<Part> Collector<Part> for Merger<'_, Part> {
    fn accept(
        &mut self,
        Span { mut from, mut to }: Span,
        mut part: Part,
    ) -> Result<ControlFlow<()>> {
        let flow = if (self.is_final)(&part) { Break(()) } else { Continue(()) };
        if let Some((start, (end, _))) = self.stretches.range::<Path, _>(..&from).next_back()
            && *end == from
            && let Some((start, (_, earlier))) = self.stretches.remove_entry(&start.clone())
        {
            from = start;
            part = (self.merge)(earlier, part);
        }
        if let Some((end, later)) = self.stretches.remove(&to) {
            to = end;
            part = (self.merge)(part, later);
        }
        self.stretches.insert(from, (to, part));
        Ok(flow)
    }

    fn tick(&mut self, remaining: &[Span]) -> Result<()> {
        (self.report)(remaining);
        if self.file.as_ref().is_some_and(|file| file.store.is_due()) {
            self.save(remaining)
        } else {
            Ok(())
        }
    }
}

impl Setup<'_> {
    /// Returns the merged parts, and whether they are all. `name` tells the purposes apart.
    pub(super) fn run_tree<T: Shape, P: Purpose<T::Node, T::Score>>(
        &self,
        view: &(impl Fn() -> T + Sync),
        name: &str,
        purpose: &P,
        codec: Option<Codec<P::Part>>,
        merge: &mut dyn FnMut(P::Part, P::Part) -> P::Part,
    ) -> Result<(Option<P::Part>, bool)> {
        check_shard(self.shard.0, self.shard.1)?;
        let stacks = Stacks::new(size_of::<T::Node>(), self.engine.threads());
        let shard = self.shard;
        let dealer = stacks.retry(|_| Some(Dealer::new(&view(), shard)))?;
        let search = Search { view, purpose, dealer, stacks };
        let report = |remaining: &[Span]| {
            if let Some(report) = &self.engine.progress {
                report(&progress::estimate(view, &|| purpose.incumbent(), remaining));
            }
        };
        let stretches = BTreeMap::new();
        let news = &|| purpose.news();
        let mut merger =
            Merger { stretches, merge, is_final: P::is_final, news, report: &report, file: None };
        let mut start = || {
            let Some((file, codec)) = self.checkpoint.as_ref().zip(codec) else {
                return Ok(Span::whole_tree());
            };
            let problem = checkpoint::fingerprint(&("backtrack", name, &file.problem, self.shard))?;
            let (spans, news) = merger
                .resume(&search, file, problem, codec)
                .map_err(|error| error.at(file.path.display()))?;
            for news in news.iter() {
                purpose.learn(news);
            }
            Ok(spans)
        };
        #[cfg(feature = "cluster")]
        if let Some((cluster, codec)) = self.cluster.zip(codec) {
            let encode = &|part: &_| codec.encode_soundly(part);
            let learn = &|news: &_| purpose.learn(news);
            let wire = super::remote::Wire { encode, decode: &codec.decode, news, learn };
            let spans = cluster.agree(start)?;
            let remaining = wire.run(cluster, self.engine, &search, spans, &mut merger);
            let (merged, complete, news) = cluster.agree(|| {
                let (merged, complete) = merger.finish(&remaining?)?;
                Ok((
                    merged.as_ref().map(encode).transpose()?,
                    complete,
                    news().as_ref().map(encode).transpose()?,
                ))
            })?;
            news.as_deref().map(codec.decode).transpose()?.iter().for_each(learn);
            return Ok((merged.as_deref().map(codec.decode).transpose()?, complete));
        }
        let remaining = self.engine.run(&search, start()?, &mut merger)?;
        merger.finish(&remaining)
    }
}
