//! Work cut by rank.
//!
//! The chunks depend on the size of the space alone, and their outputs are merged in order. That
//! is why a floating-point fold gives the same bits on any number of threads.

use super::job::{Collector, Job, Policy, Turn};
use super::lend::Lent;
use super::pool::MAX_THREADS;
use super::signals::Signals;
use super::span::{Span, finished};
use super::{Engine, Progress};
use crate::{Cursor, Family, Result};
use num_bigint::BigUint;
use num_traits::ToPrimitive;
use std::ops::ControlFlow::{self, Break, Continue};
use std::ops::Range;
use std::time::{Duration, Instant};

/// Some ranks, cut into chunks. Places are chunk numbers; no run ever gets to chunk 2^64.
#[derive(Clone)]
pub(crate) struct Plan {
    start: BigUint,
    total: BigUint,
    pub size: u64,
    /// The load that may wait, per worker. A worker hands in its chunks by the time that they weigh
    /// a quarter of it.
    pub backlog: usize,
    /// The most batches of chunks that may wait, per worker, however light they are.
    pub waiting: usize,
}

impl Plan {
    /// About 500 chunks, but none so small that handing it out shows, or larger than `most`.
    pub fn new(engine: &Engine, ranks: Range<BigUint>, most: u64) -> Self {
        let total = ranks.end - &ranks.start;
        let objects = total.to_u64().unwrap_or(u64::MAX);
        let small = (objects / 24).min((objects / 64).clamp(64, 4096));
        let size = engine.chunk_size.unwrap_or((objects / 512).max(small).min(most).max(1));
        Self { start: ranks.start, total, size, backlog: 1 << 17, waiting: 16 }
    }

    fn objects(&self) -> u128 {
        self.total.to_u128().unwrap_or(u128::MAX)
    }

    pub fn spans_from(&self, chunk: u64) -> Vec<Span> {
        let chunks = self.objects().div_ceil(self.size.into());
        vec![Span { from: vec![chunk], to: vec![chunks.to_u64().unwrap_or(u64::MAX)] }]
    }

    pub fn report(&self, engine: &Engine, remaining: &[Span]) {
        if let Some(report) = &engine.progress {
            let done = remaining.first().map(|span| BigUint::from(span.from[0]) * self.size);
            report(&Progress {
                done: done.unwrap_or(self.total.clone()),
                total: self.total.clone(),
            });
        }
    }
}

/// One chunk, with a cursor on its first object.
pub(crate) struct Chunk<'a, C> {
    cursor: &'a mut C,
    /// The offset of the first object from the start of the plan.
    pub offset: u128,
    len: u64,
    visited: u64,
    /// Whether the work has found its answer, and so cut `len` short.
    broke: bool,
    batch: &'a mut u64,
    signals: &'a Signals,
}

impl<C: Cursor> Chunk<'_, C> {
    /// Goes through the chunk in batches of about a millisecond, so that a stop is noticed however
    /// slow the objects are. `visit` gets the cursor on a batch's first object and must leave it on
    /// the last.
    #[inline]
    pub fn batches(&mut self, mut visit: impl FnMut(&mut C, u64) -> ControlFlow<()>) {
        self.batches_after(|cursor, _, objects| visit(cursor, objects));
    }

    /// As `batches`, with the change that led to each batch but the first.
    #[inline]
    fn batches_after(
        &mut self,
        mut visit: impl FnMut(&mut C, Option<C::Change>, u64) -> ControlFlow<()>,
    ) {
        while self.visited < self.len && !self.signals.stopped() {
            let change = if self.visited > 0 { self.cursor.advance() } else { None };
            let objects = (*self.batch).min(self.len - self.visited);
            let start = (objects == *self.batch).then(Instant::now);
            let flow = visit(self.cursor, change, objects);
            self.visited += objects;
            match start.map(|start| start.elapsed().as_micros()) {
                Some(..500) => *self.batch *= 4,
                Some(20_000..) => *self.batch = objects.div_ceil(4),
                _ => {}
            }
            if flow.is_break() {
                (self.len, self.broke) = (self.visited, true);
            }
        }
    }

    #[inline]
    pub fn fold<A>(&mut self, mut state: A, step: impl Fn(&mut A, &[u32])) -> A {
        if const { !Lent::<A>::IS_WORTHWHILE } {
            self.batches(|cursor, objects| {
                cursor.visit(objects, |object| step(&mut state, object));
                Continue(())
            });
            return state;
        }
        let (mut home, step) = (Some(state), &step);
        self.batches(|cursor, objects| {
            let mut state = Lent::new(&mut home);
            cursor.visit(objects, move |object| state.with(|state| step(state, object)));
            Continue(())
        });
        home.expect("it has come home")
    }

    /// The first thing that `test` makes of an offset and its object. The chunk ends there.
    #[inline]
    pub fn find<T>(&mut self, mut test: impl FnMut(u128, &[u32]) -> Option<T>) -> Option<T> {
        let (mut found, mut offset) = (None, self.offset);
        self.batches(|cursor, objects| {
            cursor.visit(objects, |object| {
                if found.is_none() {
                    found = test(offset, object);
                }
                offset += 1;
            });
            if found.is_some() { Break(()) } else { Continue(()) }
        });
        found
    }

    /// Gives the state in `home` the first object, and each later one with the change that produced it. False
    /// if a stop came before the first.
    #[inline]
    pub fn follow<A>(
        &mut self,
        home: &mut Option<A>,
        seed: impl Fn(&mut A, &[u32]),
        step: impl Fn(&mut A, &[u32], C::Change) + Copy,
    ) -> bool {
        self.batches_after(|cursor, change, objects| {
            let state = home.as_mut().expect("it has come home");
            match change {
                Some(change) => step(state, cursor.object(), change),
                None => seed(state, cursor.object()),
            }
            if const { Lent::<A>::IS_WORTHWHILE } {
                let mut state = Lent::new(home);
                cursor.visit_changes(objects - 1, move |object, change| {
                    state.with(|state| step(state, object, change))
                });
            } else {
                cursor.visit_changes(objects - 1, |object, change| step(state, object, change));
            }
            Continue(())
        });
        self.visited > 0
    }
}

/// A worker's cursor, which is kept from one chunk to the next.
struct Position<'a, F: Family + 'a> {
    /// The cursor, and the offset of its object.
    cursor: Option<(F::Cursor<'a>, u128)>,
    /// What the last jump cost. Some unrankings are dear, and walking to the next chunk is cheaper.
    seek_time: Duration,
}

impl<'a, F: Family> Position<'a, F> {
    fn move_to(
        &mut self,
        space: &'a F,
        plan: &Plan,
        offset: u128,
    ) -> Result<&mut (F::Cursor<'a>, u128)> {
        // A first jump to rank 0 is often much cheaper than any other.
        let walkable = (self.seek_time.as_nanos() / 8).max(256);
        let gap = self.cursor.as_ref().and_then(|(_, at)| offset.checked_sub(*at));
        let cursor = match (self.cursor.take(), gap.filter(|&gap| gap <= walkable)) {
            (Some((mut cursor, _)), Some(gap)) => {
                (0..gap).for_each(|_| _ = cursor.advance());
                cursor
            }
            (cursor, _) => {
                let (rank, start) = (&plan.start + offset, Instant::now());
                let cursor = match cursor {
                    Some((mut cursor, _)) => space.seek(&mut cursor, &rank).map(|()| cursor),
                    None => space.cursor_at(&rank),
                };
                self.seek_time = start.elapsed();
                cursor?
            }
        };
        Ok(self.cursor.insert((cursor, offset)))
    }
}

/// The job that runs `work` on every chunk, with a `scratch` for each worker.
pub(crate) struct Chunks<'a, F, S, W, T> {
    pub space: &'a F,
    pub plan: Plan,
    pub scratch: S,
    pub work: W,
    /// What a chunk's output adds to the backlog, if it is large enough to matter.
    pub weigh: fn(&T) -> usize,
}

/// The outputs of consecutive chunks, and their load.
pub(crate) type Outputs<T> = (Vec<T>, usize);

pub(crate) struct Worker<'a, F: Family + 'a, S> {
    position: Position<'a, F>,
    batch: u64,
    scratch: S,
}

impl<'a, F, S, W, Scratch, T> Job for Chunks<'a, F, S, W, T>
where
    F: Family,
    S: Fn() -> Scratch + Sync,
    W: Fn(&mut Scratch, &mut Chunk<'_, F::Cursor<'a>>) -> T + Sync,
    T: Send,
{
    type Output = Outputs<T>;
    type Worker = Worker<'a, F, Scratch>;

    fn policy(&self) -> Policy {
        // Waking the workers costs tens of microseconds, more than many small jobs. A space of very
        // few objects is only worth an engine if they are slow, so it is shared at once.
        let is_small = (24..1 << 16).contains(&self.plan.objects());
        let solo_time = Duration::from_micros(if is_small { 50 } else { 0 });
        Policy {
            ordered: true,
            chunked: true,
            backlog: self.plan.backlog,
            solo_time,
            shares_cheaply: false,
        }
    }

    fn worker(&self) -> Self::Worker {
        let position = Position { cursor: None, seek_time: Duration::ZERO };
        Worker { position, batch: 1, scratch: (self.scratch)() }
    }

    fn load(&self, &(_, load): &Self::Output) -> usize {
        load.max(self.plan.backlog / self.plan.waiting)
    }

    fn run(
        &self,
        worker: &mut Self::Worker,
        turn: &mut Turn<Outputs<T>>,
    ) -> Result<(Outputs<T>, Vec<Span>)> {
        let (span, signals) = (turn.span(), turn.signals());
        let (plan, listener, mut next, end) =
            (&self.plan, signals.listen(), span.from[0], span.to[0]);
        let (mut outputs, mut load) = (Vec::new(), 0);
        while next < end {
            let offset = u128::from(next) * u128::from(plan.size);
            let len = (plan.objects() - offset).min(plan.size.into()) as u64;
            let (cursor, at) = worker.position.move_to(self.space, plan, offset)?;
            let mut chunk = Chunk {
                cursor,
                offset,
                len,
                visited: 0,
                broke: false,
                batch: &mut worker.batch,
                signals,
            };
            let output = (self.work)(&mut worker.scratch, &mut chunk);
            *at += u128::from(chunk.visited.saturating_sub(1));
            if chunk.visited < chunk.len {
                break;
            }
            // Work that broke off has found an answer, which is delivered at once.
            load += if chunk.broke { plan.backlog * MAX_THREADS } else { (self.weigh)(&output) };
            outputs.push(output);
            next += 1;
            if load >= plan.backlog / 4 || (next < end && listener.is_called()) {
                break;
            }
        }
        let rest = (next < end).then(|| Span { from: vec![next], to: vec![end] });
        Ok(((outputs, load), Vec::from_iter(rest)))
    }
}

struct InOrder<'a, A> {
    engine: &'a Engine,
    plan: &'a Plan,
    accept: A,
}

impl<A: FnMut(T) -> Result<ControlFlow<()>>, T> Collector<Outputs<T>> for InOrder<'_, A> {
    fn accept(&mut self, _: Span, (outputs, _): Outputs<T>) -> Result<ControlFlow<()>> {
        for output in outputs {
            if (self.accept)(output)?.is_break() {
                return Ok(Break(()));
            }
        }
        Ok(Continue(()))
    }

    fn tick(&mut self, remaining: &[Span]) -> Result<()> {
        self.plan.report(self.engine, remaining);
        Ok(())
    }
}

impl Engine {
    /// Runs `work` on every chunk of `plan`, and gives `accept` the outputs in order.
    pub(crate) fn run_chunks<'a, F: Family, S, T: Send>(
        &self,
        (space, plan): (&'a F, &'a Plan),
        scratch: impl Fn() -> S + Sync,
        work: impl Fn(&mut S, &mut Chunk<'_, F::Cursor<'a>>) -> T + Sync,
        weigh: fn(&T) -> usize,
        accept: impl FnMut(T) -> Result<ControlFlow<()>>,
    ) -> Result<()> {
        let job = Chunks { space, plan: plan.clone(), scratch, work, weigh };
        let remaining =
            self.run(&job, plan.spans_from(0), &mut InOrder { engine: self, plan, accept })?;
        plan.report(self, &remaining);
        finished(&remaining)
    }
}
