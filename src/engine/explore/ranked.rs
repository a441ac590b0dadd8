//! Runs a family, with its progress, its checkpoint and its cluster.

use super::exploration::Setup;
use super::mode::Codec;
use crate::Family;
use crate::engine::checkpoint::{self, Hash, Saved, Store};
use crate::engine::chunks::{Chunk, Chunks, Outputs, Plan};
use crate::engine::job::Collector;
use crate::engine::span::Span;
use crate::error::{Result, ensure, error};
use crate::family::slice;
use num_bigint::BigUint;
use std::ops::ControlFlow::{self, Break, Continue};

/// Where the chunks' parts go, in order.
pub(super) trait Total<Part> {
    /// `Break` says that no later part can change it.
    fn add(&mut self, part: Part) -> ControlFlow<()>;

    /// Shows `visit` one part that stands for all so far, if there has been any.
    fn as_part(&self, visit: &mut dyn FnMut(&Part));
}

/// What is done with each chunk.
pub(super) struct Work<'a, Part, S, W> {
    /// It tells the operations' checkpoints apart.
    pub name: &'a str,
    pub codec: Option<Codec<Part>>,
    /// Makes what a worker keeps from one chunk to the next.
    pub scratch: S,
    pub chunk: W,
    /// What a part adds to the backlog, if it is large enough to matter.
    pub weigh: fn(&Part) -> usize,
}

struct Saver<'a, Part> {
    setup: &'a Setup<'a>,
    plan: Plan,
    total: &'a mut dyn Total<Part>,
    codec: Option<Codec<Part>>,
    /// With the fingerprint of the problem.
    file: Option<(Store, Hash)>,
    /// The first chunk that is not in the total.
    next: u64,
}

impl<Part> Saver<'_, Part> {
    fn encoded_total(&self) -> Result<Option<Vec<u8>>> {
        let mut bytes = None;
        self.total.as_part(&mut |part| bytes = self.codec.map(|codec| codec.encode_soundly(part)));
        bytes.transpose()
    }

    fn restore(&mut self, bytes: Option<&[u8]>) -> Result<()> {
        let part = self.codec.zip(bytes).map(|(codec, bytes)| (codec.decode)(bytes)).transpose()?;
        if let Some(part) = part {
            _ = self.total.add(part);
        }
        Ok(())
    }

    /// Format 1, which is **frozen**: the size of a chunk, the next chunk, and the total if there is one.
    fn load(&mut self, saved: &Saved) -> Result<()> {
        let damaged = || error!(Checkpoint, "the saved state does not have the expected form");
        let ((size, next, has_total), total): ((u64, u64, bool), _) =
            postcard::take_from_bytes(&saved.state).map_err(|_| damaged())?;
        ensure!(size > 0, Checkpoint, "the checkpoint is damaged: its chunks are empty");
        self.plan.size = size;
        self.next = next;
        self.restore(has_total.then_some(total))
    }

    fn save(&mut self) -> Result<()> {
        let Some(total) = self.file.is_some().then(|| self.encoded_total()).transpose()? else {
            return Ok(());
        };
        let state = [
            checkpoint::encode(&(self.plan.size, self.next, total.is_some()))?,
            total.unwrap_or_default(),
        ]
        .concat();
        self.file.iter_mut().try_for_each(|(store, problem)| store.save(1, problem, &state))
    }

    /// `space` says what the checkpoint is of, and is only asked if there is one.
    fn open(&mut self, space: &dyn Fn(&str) -> Result<Hash>) -> Result<(u64, u64)> {
        if let Some(checkpoint) = &self.setup.checkpoint {
            let problem = space(&checkpoint.problem)?;
            let (store, saved) = Store::open(&checkpoint.path, checkpoint.interval)?;
            let load =
                |saved: Saved| saved.check_problem(&problem).and_then(|()| self.load(&saved));
            saved.map(load).transpose().map_err(|error| error.at(checkpoint.path.display()))?;
            self.file = Some((store, problem));
            self.save()?;
        }
        Ok((self.plan.size, self.next))
    }

    /// Says whether the total is complete.
    fn finish(&mut self, remaining: &[Span]) -> Result<bool> {
        self.save()?;
        self.plan.report(self.setup.engine, remaining);
        Ok(remaining.is_empty())
    }
}

impl<Part> Collector<Outputs<Part>> for Saver<'_, Part> {
    fn accept(&mut self, span: Span, (parts, _): Outputs<Part>) -> Result<ControlFlow<()>> {
        if let Some((codec, first)) = self.codec.zip(parts.first()).filter(|_| self.next == 0) {
            // A state that cannot be saved should fail now, not at the first save.
            codec.encode_soundly(first)?;
        }
        self.next = span.to[0];
        if parts.into_iter().try_for_each(|part| self.total.add(part)).is_break() {
            self.next = u64::MAX;
            return Ok(Break(()));
        }
        Ok(Continue(()))
    }

    fn tick(&mut self, remaining: &[Span]) -> Result<()> {
        self.plan.report(self.setup.engine, remaining);
        if self.file.as_ref().is_some_and(|(store, _)| store.is_due()) {
            self.save()
        } else {
            Ok(())
        }
    }
}

impl Setup<'_> {
    /// The ranks of this shard.
    pub(super) fn ranks(&self, space: &impl Family) -> Result<std::ops::Range<BigUint>> {
        match self.shard {
            (0, 1) => Ok(BigUint::ZERO..space.count()),
            (index, shards) => slice::shard(&(BigUint::ZERO..space.count()), index, shards),
        }
    }

    /// Adds every chunk's part to `total`, and says whether it got to the end.
    pub(super) fn run_family<'f, F: Family, Part: Send, Scratch>(
        &self,
        space: &'f F,
        work: Work<
            Part,
            impl Fn() -> Scratch + Sync,
            impl Fn(&mut Scratch, &mut Chunk<'_, F::Cursor<'f>>) -> Part + Sync,
        >,
        total: &mut dyn Total<Part>,
    ) -> Result<bool> {
        let Work { name, codec, scratch, chunk, weigh } = work;
        let ranks = self.ranks(space)?;
        let fingerprint = |problem: &str| {
            let last = (ranks.start < ranks.end).then(|| &ranks.end - 1u32);
            let end = |rank: &BigUint| last.as_ref().and_then(|_| space.unrank(rank).ok());
            let ends = (end(&ranks.start), last.as_ref().and_then(end));
            checkpoint::fingerprint(&(name, problem, &ranks.end - &ranks.start, ends))
        };
        let plan = Plan::new(self.engine, ranks.clone(), 1 << 20);
        let mut saver = Saver { setup: self, plan, total, codec, file: None, next: 0 };
        #[cfg(feature = "cluster")]
        if let Some((cluster, codec)) = self.cluster.zip(codec) {
            let (size, next) = cluster.agree(|| saver.open(&fingerprint))?;
            // The leader's workers run ahead for as long as another rank's turn lasts.
            saver.plan.size = size;
            saver.plan.waiting = 1024;
            let job = Chunks { space, plan: saver.plan.clone(), scratch, work: chunk, weigh };
            let encode = &|(parts, load): &Outputs<Part>| {
                checkpoint::encode(&(
                    parts.iter().map(codec.encode).collect::<Result<Vec<_>>>()?,
                    load,
                ))
            };
            let decode = &|bytes: &[u8]| {
                let (parts, load): (Vec<Vec<u8>>, _) = checkpoint::decode(bytes)?;
                let part = |bytes: &Vec<u8>| {
                    (codec.decode)(bytes).map_err(|_| checkpoint::unloadable::<Part>())
                };
                Ok((parts.iter().map(part).collect::<Result<_>>()?, load))
            };
            let wire = super::remote::Wire { encode, decode, news: &|| None, learn: &|_| {} };
            let remaining =
                wire.run(cluster, self.engine, &job, job.plan.spans_from(next), &mut saver);
            let (complete, total) =
                cluster.agree(|| Ok((saver.finish(&remaining?)?, saver.encoded_total()?)))?;
            return saver
                .restore(total.as_deref().filter(|_| !cluster.is_leader()))
                .map(|()| complete);
        }
        let (_, next) = saver.open(&fingerprint)?;
        let job = Chunks { space, plan: saver.plan.clone(), scratch, work: chunk, weigh };
        let remaining = self.engine.run(&job, job.plan.spans_from(next), &mut saver)?;
        saver.finish(&remaining)
    }
}
