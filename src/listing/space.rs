//! A family with its type hidden, and the writing of many of its objects on all workers.

use super::buffer::Buffer;
use super::format::Format;
use super::rows::Rows;
use super::view::View;
use super::writer::{Writer, header};
use crate::engine::chunks::Plan;
use crate::error::{Result, ensure};
use crate::family::runs::Drive;
use crate::family::{Combinations, Objects};
use crate::{BigUint, Engine, Family};
use crossbeam::queue::SegQueue;
use std::ops::ControlFlow::Continue;
use std::ops::Range;

type Sink<'a> = &'a mut dyn FnMut(&[u8]) -> Result<()>;
type Draws<'a> = Box<dyn Iterator<Item = Vec<u32>> + 'a>;

pub(super) trait Space: Send + Sync {
    fn count(&self) -> BigUint;
    fn rank(&self, object: &[u32]) -> Result<BigUint>;
    fn unrank(&self, rank: &BigUint) -> Result<Vec<u32>>;
    fn rows<'a>(&'a self, view: &'a View) -> Rows<'a>;
    fn objects(&self, ranks: Range<BigUint>) -> Draws<'_>;
    fn samples(&self, seed: u64, skipped: usize) -> Draws<'_>;
    fn write(
        &self,
        engine: &Engine,
        how: (&View, Format),
        ranks: &Range<BigUint>,
        sink: Sink,
    ) -> Result<()>;
}

impl<F: Family + Send + 'static> Space for F
where
    for<'a> F::Cursor<'a>: Drive + Send,
{
    fn count(&self) -> BigUint {
        Family::count(self)
    }

    fn rank(&self, object: &[u32]) -> Result<BigUint> {
        Family::rank(self, object)
    }

    fn unrank(&self, rank: &BigUint) -> Result<Vec<u32>> {
        Family::unrank(self, rank)
    }

    fn rows<'a>(&'a self, view: &'a View) -> Rows<'a> {
        Rows::new(self, view)
    }

    fn objects(&self, ranks: Range<BigUint>) -> Draws<'_> {
        Box::new(Objects::new(self, ranks))
    }

    fn samples(&self, seed: u64, skipped: usize) -> Draws<'_> {
        Box::new(Family::samples(self, seed).skip(skipped))
    }

    fn write(
        &self,
        engine: &Engine,
        (view, format): (&View, Format),
        ranks: &Range<BigUint>,
        sink: Sink,
    ) -> Result<()> {
        sink(&header(view, format, &(&ranks.end - &ranks.start))?)?;
        let spare = SegQueue::<Buffer>::new();
        engine.run_chunks(
            (self, &plan(engine, view, format, ranks.clone())),
            || Writer::new(view, format),
            |writer, chunk| {
                if format == Format::Changes {
                    let before = (chunk.offset > 0)
                        .then(|| Family::unrank(self, &(&ranks.start + (chunk.offset - 1))));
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
                sink(buffer.as_bytes())?;
                buffer.clear();
                spare.push(buffer);
                Ok(Continue(()))
            },
        )
    }
}

/// Chunks of up to a megabyte, smaller as there are more workers to hold them.
fn plan(engine: &Engine, view: &View, format: Format, ranks: Range<BigUint>) -> Plan {
    let bytes = ((4 << 20) / engine.threads()).clamp(1 << 12, 1 << 20);
    let line = Writer::line_bytes(view) * if format == Format::Changes { 3 } else { 1 };
    let mut plan = Plan::new(engine, ranks, (bytes / line) as u64);
    plan.backlog = 3 * bytes;
    plan
}

pub(super) fn write_samples(
    space: &dyn Space,
    engine: &Engine,
    (view, format): (&View, Format),
    (draws, seed): (u32, u64),
    sink: Sink,
) -> Result<()> {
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
    sink(&header(view, format, &draws.into())?)?;
    // The draws are themselves a space: one of `draws`.
    engine.run_chunks(
        (&Combinations::new(draws, 1)?, &plan(engine, view, format, BigUint::ZERO..draws.into())),
        || Writer::new(view, format),
        |writer, chunk| {
            let samples = space.samples(seed, chunk.offset as usize);
            let (writer, _) = chunk.fold((writer, samples), |(writer, samples), _| {
                samples.next().iter().for_each(|object| writer.write(object));
            });
            std::mem::take(writer.buffer())
        },
        |buffer| buffer.as_bytes().len(),
        |buffer| sink(buffer.as_bytes()).map(Continue),
    )
}
