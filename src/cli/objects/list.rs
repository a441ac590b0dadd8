//! Writes many objects on all workers, in order.

use super::buffer::Buffer;
use super::form::View;
use super::writer::{Format, Writer, header};
use crate::cli::output::Output;
use crate::engine::chunks::Plan;
use crate::error::{Result, ensure};
use crate::family::Combinations;
use crate::family::runs::Drive;
use crate::{BigUint, Engine, Family};
use crossbeam::queue::SegQueue;
use std::ops::ControlFlow::Continue;
use std::ops::Range;

/// A listing's workers and its output.
pub(super) struct Listing<'a> {
    pub engine: Engine,
    pub view: &'a View,
    pub format: Format,
    pub output: Output,
}

impl Listing<'_> {
    /// Chunks of up to a megabyte, fewer and smaller as there are more workers to hold them.
    fn plan(&self, ranks: Range<BigUint>) -> Plan {
        let bytes = ((4 << 20) / self.engine.threads()).clamp(1 << 12, 1 << 20);
        let line =
            Writer::line_bytes(self.view) * if self.format == Format::Changes { 3 } else { 1 };
        let mut plan = Plan::new(&self.engine, ranks, (bytes / line) as u64);
        plan.backlog = 3 * bytes;
        plan
    }

    pub fn list<F: Family + 'static>(mut self, space: &F, ranks: Range<BigUint>) -> Result<()>
    where
        for<'a> F::Cursor<'a>: Drive,
    {
        let (view, format) = (self.view, self.format);
        self.output.write(&header(view, format, &(&ranks.end - &ranks.start))?)?;
        let (plan, spare) = (self.plan(ranks.clone()), SegQueue::<Buffer>::new());
        self.engine.run_chunks(
            (space, &plan),
            || Writer::new(view, format),
            |writer, chunk| {
                if format == Format::Changes {
                    let before = (chunk.offset > 0)
                        .then(|| space.unrank(&(&ranks.start + (chunk.offset - 1))));
                    writer.follow(before.transpose()?.as_deref());
                }
                chunk.batches(|cursor, objects| {
                    writer.write_from(cursor, objects);
                    Continue(())
                });
                Ok(std::mem::replace(writer.buffer(), spare.pop().unwrap_or_default()))
            },
            |buffer| buffer.as_ref().map_or(0, |buffer: &Buffer| buffer.as_bytes().len()),
            |buffer: Result<Buffer>| {
                let mut buffer = buffer?;
                self.output.write(buffer.as_bytes())?;
                buffer.clear();
                spare.push(buffer);
                Ok(Continue(()))
            },
        )?;
        self.output.finish()
    }

    pub fn sample(mut self, space: &impl Family, draws: u32, seed: u64) -> Result<()> {
        let (view, format) = (self.view, self.format);
        ensure!(
            format != Format::Changes,
            Invalid,
            "--format changes is for list: samples do not follow each other"
        );
        ensure!(
            draws == 0 || space.count() != BigUint::ZERO,
            Invalid,
            "cannot sample: the space is empty"
        );
        self.output.write(&header(view, format, &draws.into())?)?;
        // The draws are themselves a space: one of `draws`.
        let (numbers, plan) =
            (Combinations::new(draws, 1)?, self.plan(BigUint::ZERO..draws.into()));
        self.engine.run_chunks(
            (&numbers, &plan),
            || Writer::new(view, format),
            |writer, chunk| {
                let samples = space.samples(seed).skip(chunk.offset as usize);
                let (writer, _) = chunk.fold((writer, samples), |(writer, samples), _| {
                    samples.next().iter().for_each(|object| writer.write(object));
                });
                std::mem::take(writer.buffer())
            },
            |buffer| buffer.as_bytes().len(),
            |buffer| self.output.write(buffer.as_bytes()).map(Continue),
        )?;
        self.output.finish()
    }
}
