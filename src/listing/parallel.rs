//! Writes many objects, on all workers and in order.

use super::any::AnyFamily;
use super::buffer::Buffer;
use super::format::Format;
use super::view::View;
use super::writer::{Writer, header};
use crate::engine::chunks::Plan;
use crate::error::{Result, ensure};
use crate::family::Combinations;
use crate::{BigUint, Engine, Family};
use crossbeam::queue::SegQueue;
use std::ops::ControlFlow::Continue;
use std::ops::Range;

type Sink<'a> = &'a mut dyn FnMut(&[u8]) -> Result<()>;

pub(super) fn write(
    space: &AnyFamily,
    engine: &Engine,
    (view, format): (&View, Format),
    ranks: &Range<BigUint>,
    sink: Sink,
) -> Result<()> {
    sink(&header(view, format, &(&ranks.end - &ranks.start))?)?;
    let spare = SegQueue::<Buffer>::new();
    engine.run_chunks(
        (space, &plan(engine, view, format, ranks.clone())),
        || Writer::new(view, format),
        |writer, chunk| {
            if format == Format::Changes {
                let before =
                    (chunk.offset > 0).then(|| space.unrank(&(&ranks.start + (chunk.offset - 1))));
                writer.follow(before.transpose()?.as_deref());
            }
            chunk.batches(|cursor, objects| {
                cursor.write(objects, writer);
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

/// Chunks of up to a megabyte, smaller as there are more workers to hold them.
fn plan(engine: &Engine, view: &View, format: Format, ranks: Range<BigUint>) -> Plan {
    let bytes = ((4 << 20) / engine.threads()).clamp(1 << 12, 1 << 20);
    let line = Writer::line_bytes(view) * if format == Format::Changes { 3 } else { 1 };
    let mut plan = Plan::new(engine, ranks, (bytes / line) as u64);
    plan.backlog = 3 * bytes;
    plan
}

pub(super) fn write_samples(
    space: &AnyFamily,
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
            let samples = space.samples(seed).skip(chunk.offset as usize);
            let (writer, _) = chunk.fold((writer, samples), |(writer, samples), _| {
                samples.next().iter().for_each(|object| writer.write(object));
            });
            std::mem::take(writer.buffer())
        },
        |buffer| buffer.as_bytes().len(),
        |buffer| sink(buffer.as_bytes()).map(Continue),
    )
}
