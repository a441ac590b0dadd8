//! The other ranks of a cluster, which help with the walk. The leader sends them its model, so they
//! need no files.

use super::gather::Gatherer;
use super::space::Space;
use crate::engine::span::Span;
use crate::search::plan::settings::Settings;
use crate::{Engine, Result};

#[cfg(feature = "cluster")]
pub(crate) type Ranks = crate::Cluster;

/// Without the feature, there can be no other ranks.
#[cfg(not(feature = "cluster"))]
pub(crate) enum Ranks {}

/// Walks the spans with the help of the other ranks, and returns those that a stop has left undone.
#[cfg(feature = "cluster")]
pub(crate) fn lead(
    ranks: &Ranks,
    model: &impl Space,
    settings: &Settings,
    engine: &Engine,
    spans: Vec<Span>,
    gatherer: &mut Gatherer,
) -> Result<Vec<Span>> {
    // The layout tells the others which kind of model comes next.
    ranks.broadcast(&model.outline().layout)?;
    ranks.broadcast(&(model, &gatherer.state.course, settings))?;
    // No shortcut is left to take turns with, so the walk's turn has no end.
    gatherer.walk.meter().allow(u64::MAX, engine.threads());
    gatherer.walk.lead(ranks, engine, spans, gatherer)
}

#[cfg(not(feature = "cluster"))]
pub(crate) fn lead(
    ranks: &Ranks,
    _: &impl Space,
    _: &Settings,
    _: &Engine,
    _: Vec<Span>,
    _: &mut Gatherer,
) -> Result<Vec<Span>> {
    match *ranks {}
}

/// Receives the leader's model, and helps with its walk.
#[cfg(feature = "cluster")]
pub(crate) fn follow<S: Space>(ranks: &Ranks, engine: Result<&Engine>) -> Result<()> {
    use super::space::Ready;
    use crate::search::plan::walking::Walking;
    use crate::search::store::course::Course;

    let (model, course, settings): (S, Course, Settings) = ranks.receive().1?;
    let never = Default::default();
    let relaxation = model.relax(course.shard, &settings, &never)?;
    let ready = model.prepare(relaxation, course, settings, &never)?;
    ready.walk().follow(ranks, engine)
}
