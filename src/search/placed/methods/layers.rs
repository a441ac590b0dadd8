//! Builds the layers of a dynamic program on all the workers.
//!
//! The next layer is cut into *parts* by the hash of the key, so that labels which could merge are in one part.
//! A *step* has two phases. First the workers take stretches of the last layer, and expand each into an outbox,
//! which has a box for every part. Then they take parts, and enter each one's boxes in the order of the
//! stretches. So no worker waits for a lock, and every key sees its labels in the order that one worker would.
//!
//! A full layer's parts are merged back into that order. The table is thus the same on any number of threads,
//! but for the labels that the bounds happen to rule out.

use super::labels::{self, Finished, Layer, Link, Waiting};
use super::signature::{Key, Signature};
use super::totals::Totals;
use crate::Result;
use crate::search::placed::walk::prepared::Context;
use crate::search::plan::pace;
use crate::search::plan::shortcut::{Grant, Heartbeat, Shortcut, Turn};
use std::ops::Range;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::sync::{Mutex, MutexGuard, PoisonError};

/// A step has this many stretches for each worker, so that they even out.
const STRETCHES_EACH: usize = 6;
const LONGEST_STRETCH: u64 = 1024;
/// The labels in a layer's first step. Each later one may have this many times those of the last.
const FIRST_STEP: usize = 16;
/// About the bytes of a label in an outbox.
const POSTED_BYTES: usize = 64;

/// One kind of table: what a label's children are.
pub(super) trait Recurrence: Sync {
    /// What a worker keeps from one stretch to the next.
    type Worker: Send;

    fn signature(&self) -> &Signature;

    fn worker(&self) -> Self::Worker;

    /// Settles a label of the last of the `layers`, or posts its children in the order of their links. Returns
    /// false if a child's state is not known exactly.
    fn expand(
        &self,
        worker: &mut Self::Worker,
        layers: &[Finished],
        label: usize,
        outbox: &mut Outbox,
    ) -> Result<bool>;

    /// The worker's effort since the last call.
    fn take_effort(&self, worker: &mut Self::Worker) -> u64;

    /// Whether one child of the last layer is earlier by the tie rule than another, which has the same key and a
    /// later link.
    fn precedes(&self, layers: &[Finished], a: Link, b: Link) -> bool;

    /// Whether to give up, although the table still fits in its memory.
    fn is_futile(&self, _: &Census) -> bool {
        false
    }
}

/// What has come of one stretch of labels.
#[derive(Default)]
pub(super) struct Outbox {
    /// By part.
    boxes: Vec<Waiting>,
    /// The labels that it has been given since they were last counted.
    posted: usize,
    /// The objects that are complete.
    pub totals: Totals,
}

impl Outbox {
    #[inline]
    pub fn for_key(&mut self, key: &Key) -> &mut Waiting {
        self.posted += 1;
        let part = match self.boxes.len() {
            1 => 0,
            parts => {
                let share = labels::hash(key.words()) >> 8 & 0xFFFF;
                (share as usize * parts) >> 16
            }
        };
        &mut self.boxes[part]
    }
}

/// How a table is growing.
pub(super) struct Census {
    /// That of the last finished layer, and its labels.
    pub depth: usize,
    pub parents: usize,
    /// The labels that the next layer has been offered so far, and their different keys.
    pub offered: usize,
    pub distinct: usize,
    pub bytes: usize,
}

pub(super) struct Layers<'a, R: Recurrence> {
    context: Context<'a>,
    recurrence: R,
    /// The last is being expanded, as far as `done`.
    finished: Vec<Finished>,
    done: usize,
    /// The bytes that are kept to the end: the recurrence's own, and the links of the finished layers.
    lasting_bytes: usize,
    /// The bytes of the last layer's counts or histograms, which are freed once it has been expanded.
    count_bytes: usize,
    /// Each of these is taken by one worker at a time, so no lock is waited for.
    parts: Vec<Mutex<Layer>>,
    outboxes: Vec<Mutex<Outbox>>,
    workers: Vec<Mutex<Option<R::Worker>>>,
    /// The mean effort of a label in the last step.
    label_effort: u64,
    /// The most labels for the next step. It grows from step to step, as that mean can be trusted more.
    most_labels: usize,
    spent: u64,
}

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

/// What is in a lock that no worker can be holding.
fn unshared<T>(mutex: &mut Mutex<T>) -> &mut T {
    mutex.get_mut().unwrap_or_else(PoisonError::into_inner)
}

impl<'a, R: Recurrence> Layers<'a, R> {
    /// The recurrence takes `bytes` itself.
    pub fn new(context: Context<'a>, recurrence: R, bytes: usize) -> Self {
        Self {
            context,
            recurrence,
            finished: vec![Finished::root()],
            done: 0,
            lasting_bytes: bytes,
            count_bytes: 0,
            parts: vec![Layer::new(context.shared.model.outline.aim, 0).into()],
            outboxes: Vec::new(),
            workers: (0..context.engine.threads()).map(|_| None.into()).collect(),
            label_effort: 1,
            most_labels: FIRST_STEP,
            spent: 0,
        }
    }

    fn last(&self) -> &Finished {
        &self.finished[self.finished.len() - 1]
    }

    /// The labels for the next step, and the length of its stretches.
    fn plan_step(&self) -> (Range<usize>, usize) {
        let Context { shared, engine, .. } = self.context;
        let stretch = (shared.settings.task_effort / self.label_effort).clamp(1, LONGEST_STRETCH);
        // A label posts about a byte for each unit of its effort.
        let affordable = (self.memory_for_outboxes() / (stretch * self.label_effort)).max(1);
        let wanted = if engine.threads() == 1 { 1 } else { STRETCHES_EACH * engine.threads() };
        let labels = (stretch * affordable.min(wanted as u64)) as usize;
        let end = self.last().links.len().min(self.done + labels.min(self.most_labels));
        (self.done..end, stretch as usize)
    }

    /// Expands some more of the last layer. Returns false if the table cannot go on.
    fn step(&mut self) -> Result<bool> {
        let (labels, stretch) = self.plan_step();
        let stretches = labels.len().div_ceil(stretch);
        if self.outboxes.len() < stretches {
            self.outboxes.resize_with(stretches, Mutex::default);
        }
        let posted = AtomicUsize::new(0);
        let efforts = self.context.engine.map_tasks(stretches, |index, member| {
            let first = labels.start + index * stretch;
            let own = first..labels.end.min(first + stretch);
            let mut worker = lock(&self.workers[member]);
            let worker = worker.get_or_insert_with(|| self.recurrence.worker());
            self.expand(worker, own, &mut lock(&self.outboxes[index]), &posted)
        })?;
        let Some(effort) = efforts.into_iter().sum::<Option<u64>>() else { return Ok(false) };
        let effort = effort + self.deliver(stretches)?;

        self.done = labels.end;
        self.spent += effort;
        self.label_effort = (effort / labels.len() as u64).max(1);
        self.most_labels = FIRST_STEP * labels.len();
        Ok(true)
    }

    /// Expands one stretch, and returns the effort. Returns `None` if a state is not known exactly, or if the
    /// labels that this step has `posted` are so many more than were planned for that they fill the memory.
    fn expand(
        &self,
        worker: &mut R::Worker,
        labels: Range<usize>,
        outbox: &mut Outbox,
        posted: &AtomicUsize,
    ) -> Result<Option<u64>> {
        outbox.boxes.resize_with(self.parts.len(), Waiting::default);
        outbox.boxes.iter_mut().for_each(Waiting::clear);
        outbox.posted = 0;
        for label in labels {
            if !self.recurrence.expand(worker, &self.finished, label, outbox)? {
                return Ok(None);
            }
            if outbox.posted >= 4096 {
                self.context.engine.stop.check()?;
                let before = posted.fetch_add(std::mem::take(&mut outbox.posted), Relaxed);
                if (before * POSTED_BYTES) as u64 > self.context.memory {
                    return Ok(None);
                }
            }
        }
        Ok(Some(self.recurrence.take_effort(worker)))
    }

    /// Enters what is in the first so many outboxes, and returns the effort of the comparisons.
    fn deliver(&mut self, stretches: usize) -> Result<u64> {
        let Self { context, recurrence, finished, parts, outboxes, .. } = self;
        let outboxes: Vec<&Outbox> =
            outboxes[..stretches].iter_mut().map(|each| &*unshared(each)).collect();
        let (finished, recurrence) = (&*finished, &*recurrence);
        let parents = &finished[finished.len() - 1];
        // A short step has few labels to enter, so each of a few tasks then takes several parts.
        let tasks = stretches.saturating_mul(2).min(parts.len());
        let comparisons = context.engine.map_tasks(tasks, |task, _| {
            let mut comparisons = 0;
            for index in (task..parts.len()).step_by(tasks) {
                let part = &mut *lock(&parts[index]);
                for outbox in &outboxes {
                    let precedes = |a, b| recurrence.precedes(finished, a, b);
                    part.settle(&outbox.boxes[index], parents, recurrence.signature(), precedes);
                }
                comparisons += std::mem::take(&mut part.comparisons);
            }
            Ok(comparisons)
        })?;
        Ok(4 * comparisons.into_iter().sum::<u64>())
    }

    fn finish_layer(&mut self) -> Result<()> {
        let Context { shared, engine, .. } = self.context;
        let Census { parents, distinct, .. } = self.census();
        let histogram_bytes: usize =
            self.parts.iter_mut().map(|part| unshared(part).histogram_bytes()).sum();
        let depth = self.finished.len() - 1;
        let expanded = &mut self.finished[depth];
        expanded.counts = Vec::new();
        expanded.histograms = Vec::new();

        let finish = |index: usize, _| Ok(std::mem::take(&mut *lock(&self.parts[index])).finish());
        let layer = self.merge(engine.map_tasks(self.parts.len(), finish)?, parents)?;
        self.lasting_bytes += size_of_val(&layer.links[..]);
        self.count_bytes = size_of_val(&layer.counts[..]) + histogram_bytes;

        // A label takes about a microsecond, so a part for fewer than these would be less than a task.
        let labels_for_a_part = (shared.settings.task_effort / 1024).max(1) as usize;
        let parts = (layer.links.len() / labels_for_a_part).clamp(1, engine.threads());
        let part = |_, _| Ok(Layer::new(shared.model.outline.aim, distinct / parts).into());
        self.parts = engine.map_tasks(parts, part)?;
        self.finished.push(layer);
        self.done = 0;
        // The new labels may be much dearer than the last.
        self.most_labels = FIRST_STEP;
        Ok(())
    }

    /// Puts the labels of all the parts in the order of their links. Each task takes the children of a range of
    /// the `parents`.
    fn merge(&self, mut parts: Vec<Finished>, parents: usize) -> Result<Finished> {
        if parts.len() == 1 {
            return Ok(parts.remove(0));
        }
        let ranges = parts.len();
        let pieces = self.context.engine.map_tasks(ranges, |range, _| {
            let mut labels = Vec::new();
            for (index, part) in (0u32..).zip(&parts) {
                let [first, end] = [range, range + 1].map(|range| {
                    part.links
                        .partition_point(|link| (link.parent as usize) < parents * range / ranges)
                });
                labels.extend((first..end).map(|label| (part.links[label], index, label as u32)));
            }
            labels.sort_unstable_by_key(|&(link, ..)| link);
            let mut piece = Finished::default();
            let mut histograms = Vec::new();
            for (link, index, label) in labels {
                let part = &parts[index as usize];
                piece.links.push(link);
                piece.counts.extend(part.counts.get(label as usize));
                if !part.histograms.is_empty() {
                    histograms.push((index as usize, label as usize));
                }
            }
            Ok((piece, histograms))
        })?;
        let mut layer = Finished::default();
        layer.links.reserve_exact(parts.iter().map(|part| part.links.len()).sum());
        layer.counts.reserve_exact(parts.iter().map(|part| part.counts.len()).sum());
        for part in &mut parts {
            part.links = Vec::new();
            part.counts = Vec::new();
        }
        for (piece, histograms) in pieces {
            layer.links.extend(piece.links);
            layer.counts.extend(piece.counts);
            for (index, label) in histograms {
                layer.histograms.push(std::mem::take(&mut parts[index].histograms[label]));
            }
        }
        Ok(layer)
    }

    /// It is set aside on any number of threads, so that a table that fits on one fits on all.
    fn memory_for_outboxes(&self) -> u64 {
        self.context.memory / 16
    }

    /// Frees the boxes if they have outgrown their memory, since each keeps the most room that it has needed.
    fn trim_outboxes(&mut self) {
        let boxes = self.outboxes.iter_mut().flat_map(|outbox| &unshared(outbox).boxes);
        if boxes.map(Waiting::bytes).sum::<usize>() as u64 > self.memory_for_outboxes() {
            for outbox in &mut self.outboxes {
                unshared(outbox).boxes.clear();
            }
        }
    }

    fn census(&mut self) -> Census {
        let mut census = Census {
            depth: self.finished.len() - 1,
            parents: self.last().links.len(),
            offered: 0,
            distinct: 0,
            bytes: self.lasting_bytes + self.count_bytes,
        };
        for part in self.parts.iter_mut().map(unshared) {
            census.offered += part.offered;
            census.distinct += part.distinct;
            census.bytes += part.bytes();
        }
        census
    }

    fn solution(&mut self) -> Result<Turn> {
        let mut totals = Totals::default();
        for outbox in self.outboxes.iter_mut().map(unshared) {
            totals.absorb(std::mem::take(&mut outbox.totals))?;
        }
        Ok(Turn::Solved(totals.solution(self.context.shared.model.outline.aim)))
    }
}

impl<R: Recurrence> Shortcut for Layers<'_, R> {
    fn spent(&self) -> u64 {
        self.spent
    }

    fn pace(&self) -> f64 {
        pace::STATES
    }

    fn advance(&mut self, grant: Grant, heartbeat: Heartbeat) -> Result<Turn> {
        while self.spent < grant.total {
            let parents = self.last().links.len();
            if parents == 0 {
                return self.solution();
            } else if self.done == parents {
                self.finish_layer()?;
                heartbeat()?;
                continue;
            }
            let may_go_on = self.step()?;
            self.trim_outboxes();
            let census = self.census();
            let is_too_large =
                census.bytes as u64 > self.context.memory - self.memory_for_outboxes();
            if !may_go_on || is_too_large || self.recurrence.is_futile(&census) {
                return Ok(Turn::Spent);
            }
        }
        Ok(Turn::Unfinished)
    }
}
