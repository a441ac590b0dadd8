//! The worker threads.

use crate::cores::{self, Placement};
use crate::error::{Result, ensure, error};
use crossbeam::utils::CachePadded;
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Arc, Mutex, MutexGuard};
use std::time::Duration;

pub(crate) const MAX_THREADS: usize = 4096;

/// Twice what a main thread usually has, so that a user's function that runs there runs on a worker too.
const STACK_BYTES: usize = 16 << 20;

pub(crate) struct Pool {
    threads: rayon::ThreadPool,
    /// Held while an operation has the workers.
    in_use: Mutex<()>,
    busy_nanos: Vec<CachePadded<AtomicU64>>,
    _placement: Arc<Placement>,
}

impl Pool {
    pub fn new(threads: usize, pin: Option<bool>) -> Result<Self> {
        ensure!(threads > 0, Invalid, "at least one thread is needed");
        ensure!(
            threads <= MAX_THREADS,
            TooLarge,
            "{threads} threads is past the limit of {MAX_THREADS}"
        );
        let placement = Arc::new(Placement::new(threads, pin));
        let places = Arc::downgrade(&placement);
        let pool = rayon::ThreadPoolBuilder::new()
            .num_threads(threads)
            .start_handler(move |index| {
                places.upgrade().iter().for_each(|places| places.pin(index))
            })
            .spawn_handler(|worker| {
                cores::check_room(worker.index())?;
                let name = format!("enumerant-{}", worker.index());
                std::thread::Builder::new()
                    .name(name)
                    .stack_size(STACK_BYTES)
                    .spawn(|| worker.run())
                    .map(drop)
            })
            .build()
            .map_err(|cause| error!(Io, "cannot start {threads} threads: {cause}"))?;
        let busy_nanos = (0..threads).map(|_| CachePadded::default()).collect();
        Ok(Self { threads: pool, in_use: Mutex::new(()), busy_nanos, _placement: placement })
    }

    pub fn threads(&self) -> usize {
        self.busy_nanos.len()
    }

    /// Takes the workers, unless another operation has them.
    pub fn try_reserve(&self) -> Option<MutexGuard<'_, ()>> {
        self.in_use.clear_poison();
        self.in_use.try_lock().ok()
    }

    /// Runs `work` once on every worker while `lead` runs on this thread.
    pub fn run<R>(
        &self,
        work: &(dyn Fn(usize) + Sync),
        lead: impl FnOnce() -> Result<R>,
    ) -> Result<R> {
        if rayon::current_thread_index().is_none() {
            return self.threads.in_place_scope(|scope| {
                scope.spawn_broadcast(|_, context| work(context.index()));
                lead()
            });
        }
        // A rayon worker that waits for a scope runs other tasks of its own pool meanwhile, under
        // whatever locks it holds. So a plain thread does the waiting.
        std::thread::scope(|scope| {
            let broadcast = || self.threads.broadcast(|context| work(context.index()));
            let waiter = std::thread::Builder::new().spawn_scoped(scope, broadcast);
            let waiter = waiter.map_err(|cause| error!(Io, "cannot start a thread: {cause}"))?;
            let outcome = lead();
            waiter.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic));
            outcome
        })
    }

    /// Calls `work` with each index below `count`, and wakes no more workers than that. The calls may come one
    /// after another, so none may wait for another.
    pub fn run_some(&self, count: usize, work: &(dyn Fn(usize) + Sync)) -> Result<()> {
        if rayon::current_thread_index().is_some() {
            let on_some = |index| {
                if index < count {
                    work(index);
                }
            };
            return self.run(&on_some, || Ok(()));
        }
        self.threads.in_place_scope(|scope| {
            for index in 0..count {
                scope.spawn(move |_| work(index));
            }
        });
        Ok(())
    }

    pub fn add_busy_time(&self, worker: usize, time: Duration) {
        self.busy_nanos[worker].fetch_add(time.as_nanos() as u64, Ordering::Relaxed);
    }

    pub fn busy_times(&self) -> Vec<Duration> {
        self.busy_nanos.iter().map(|n| Duration::from_nanos(n.load(Ordering::Relaxed))).collect()
    }
}
