//! Runs each processor on a pinned thread of its own.

use super::barrier::Barrier;
use super::machine::Memory;
use super::program::{Phase, Program};
use crate::cores;
use crate::error::{Error, Result};
use std::ops::{ControlFlow, Range};
use std::sync::atomic::{AtomicU32, Ordering::Relaxed};
use std::sync::{Mutex, mpsc};
use std::thread::Builder;
use std::time::{Duration, Instant};

const STACK_BYTES: usize = 128 << 10;

/// Whoever leaves, by finishing or by panicking, must not leave the others waiting.
struct SmashOnDrop<'a>(&'a Barrier);

impl Drop for SmashOnDrop<'_> {
    fn drop(&mut self) {
        self.0.smash();
    }
}

/// Runs `body` on this many threads, once all of them have started.
fn run_team(
    threads: usize,
    pin: Option<bool>,
    body: impl Fn(usize, &Barrier) + Sync,
) -> Result<()> {
    // With more threads than cores, spinning would only keep a late thread from its turn.
    let barrier = Barrier::new(threads, if threads <= cores::available() { 2000 } else { 0 });
    let placement = cores::Placement::new(threads, pin);
    let member = |id: usize| {
        let _on_exit = SmashOnDrop(&barrier);
        placement.pin(id);
        if barrier.wait() {
            body(id, &barrier);
        }
    };
    std::thread::scope(|scope| {
        let start = |id| {
            cores::check_room(id)?;
            let (builder, (started, wait)) = (Builder::new(), mpsc::sync_channel(0));
            builder.stack_size(STACK_BYTES).spawn_scoped(scope, move || {
                let _ = started.send(());
                member(id)
            })?;
            // One at a time, so that the next check sees what this thread took.
            wait.recv().map_err(std::io::Error::other)
        };
        (0..threads).try_for_each(start).inspect_err(|_| barrier.smash())
    })
    .map_err(|cause| Error::io(format_args!("start {threads} threads"), cause))
}

/// The barriers order all accesses, so the cells need no ordering of their own.
struct Shared<'a, F> {
    cells: &'a [AtomicU32],
    sink: &'a Mutex<F>,
    tree: Vec<u32>,
    stopped: bool,
}

impl<F: FnMut(&[u32]) -> ControlFlow<()>> Memory for Shared<'_, F> {
    #[inline]
    fn read(&mut self, cell: usize) -> u32 {
        self.cells[cell].load(Relaxed)
    }

    #[inline]
    fn write(&mut self, cell: usize, value: u32) {
        self.cells[cell].store(value, Relaxed);
    }

    fn output(&mut self, cells: Range<usize>) {
        self.tree.clear();
        self.tree.extend(self.cells[cells].iter().map(|cell| cell.load(Relaxed)));
        self.stopped = self.sink.lock().map_or(true, |mut sink| sink(&self.tree).is_break());
    }
}

impl Program {
    /// Runs each processor on a thread of its own, to the end or until `sink` breaks. `pin` is as
    /// for [`EngineBuilder::pin`](crate::EngineBuilder::pin), and `None` is the default there.
    pub fn run_on_threads(
        &self,
        pin: Option<bool>,
        sink: impl FnMut(&[u32]) -> ControlFlow<()> + Send,
    ) -> Result<()> {
        let (cells, sink): (Vec<_>, _) =
            ((0..self.cells()).map(|_| AtomicU32::new(0)).collect(), Mutex::new(sink));
        run_team(self.processors, pin, |id, barrier| {
            let mut memory =
                Shared { cells: &cells, sink: &sink, tree: Vec::new(), stopped: false };
            let (mut me, mut phase) = (self.processor(id), Phase::Start);
            while let Some(next) = self.step(phase, &mut me, &mut memory)
                && !memory.stopped
                && barrier.wait()
            {
                phase = next;
            }
        })
    }
}

/// The mean time of one barrier among this many threads that do nothing else.
pub fn barrier_time(threads: usize, pin: Option<bool>) -> Result<Duration> {
    const BARRIERS: u32 = 100_000;
    let start = Instant::now();
    run_team(threads, pin, |_, barrier| _ = (0..BARRIERS).all(|_| barrier.wait()))?;
    Ok(start.elapsed() / BARRIERS)
}
