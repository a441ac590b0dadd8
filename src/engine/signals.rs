//! How workers are told to stop, or to hand in what they have.

use crate::error::{Result, ensure};
use crossbeam::utils::CachePadded;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicU64, AtomicUsize, Ordering};
use std::time::{Duration, Instant};

/// How often the collector is ticked, and long-running workers hand in what they have.
pub(super) const TICK: Duration = Duration::from_millis(50);

/// Stops an engine's operations, from any thread. Clones share the flag.
#[derive(Clone, Debug, Default)]
pub struct CancelToken(pub(crate) Arc<AtomicBool>);

impl CancelToken {
    /// A token that is not cancelled.
    pub fn new() -> Self {
        Self::default()
    }

    /// Cancels, for good.
    pub fn cancel(&self) {
        self.0.store(true, Ordering::Relaxed);
    }

    /// Whether [`cancel`](Self::cancel) has been called.
    pub fn is_cancelled(&self) -> bool {
        self.0.load(Ordering::Relaxed)
    }
}

/// The user's two ways to end a run early.
#[derive(Clone, Debug, Default)]
pub(crate) struct Stop {
    pub token: CancelToken,
    pub deadline: Option<Instant>,
    #[cfg(test)]
    pub script: Option<Arc<super::script::Script>>,
}

impl Stop {
    pub fn is_due(&self) -> bool {
        #[cfg(test)]
        if self.script.as_ref().is_some_and(|script| script.stops_now()) {
            return true;
        }
        self.token.is_cancelled() || self.deadline.is_some_and(|at| Instant::now() >= at)
    }

    pub fn postponed(&self, time: Duration) -> Self {
        Self {
            deadline: self.deadline.and_then(|deadline| deadline.checked_add(time)),
            ..self.clone()
        }
    }

    /// For long preparations, between their steps.
    pub fn check(&self) -> Result<()> {
        ensure!(!self.is_due(), Cancelled, "the run was cancelled");
        Ok(())
    }
}

/// What a running worker is told.
pub(crate) struct Signals {
    user: Stop,
    stop: AtomicBool,
    /// No more spans are started, but the job goes on in a later run.
    pause: AtomicBool,
    /// Raised whenever workers should hand in their output and share what is left.
    calls: CachePadded<AtomicU64>,
    /// The worker is the calling thread, so nobody else watches the clock or raises `calls`.
    solo: AtomicBool,
    /// The workers that have not yet come to this job.
    absent: AtomicUsize,
    /// A worker has work for rayon, which the others should leave their spans to help with.
    mustered: AtomicBool,
}

impl Signals {
    pub(super) fn new(user: Stop, workers: usize) -> Self {
        let (stop, pause, solo) = (user.is_due().into(), false.into(), true.into());
        Self {
            user,
            stop,
            pause,
            calls: Default::default(),
            solo,
            absent: workers.into(),
            mustered: false.into(),
        }
    }

    #[inline]
    pub fn stopped(&self) -> bool {
        self.stop.load(Ordering::Relaxed) || self.user.token.is_cancelled()
    }

    /// Whether no more spans are to be started.
    #[inline]
    pub(super) fn closed(&self) -> bool {
        self.stopped() || self.pause.load(Ordering::Relaxed)
    }

    /// As [`stopped`](Self::stopped), with a look at the clock.
    pub fn stop_is_due(&self) -> bool {
        self.stopped() || self.user.is_due()
    }

    pub(super) fn stop(&self) {
        self.stop.store(true, Ordering::Relaxed);
    }

    /// Ends the run once the workers have handed in.
    pub fn pause(&self) {
        self.pause.store(true, Ordering::Relaxed);
    }

    pub(super) fn call(&self) {
        self.calls.fetch_add(1, Ordering::Relaxed);
    }

    pub(super) fn is_solo(&self) -> bool {
        self.solo.load(Ordering::Relaxed)
    }

    pub(super) fn end_solo(&self) {
        self.solo.store(false, Ordering::Relaxed);
    }

    pub(super) fn arrive(&self) {
        self.absent.fetch_sub(1, Ordering::Relaxed);
    }

    /// Runs `work` on this worker, and tells it whether the others will take its rayon tasks.
    ///
    /// They will not until all have arrived: one that had taken such a task first could start on the
    /// job in the middle of it, and never finish it.
    pub fn with_help<R>(&self, work: impl FnOnce(bool) -> R) -> R {
        if self.absent.load(Ordering::Relaxed) > 0 {
            return work(false);
        }
        self.mustered.store(true, Ordering::Relaxed);
        self.call();
        let outcome = work(true);
        self.mustered.store(false, Ordering::Relaxed);
        outcome
    }

    pub(super) fn is_mustered(&self) -> bool {
        self.mustered.load(Ordering::Relaxed) && !self.stopped()
    }

    /// Listens, from now on, for a call to hand in.
    pub fn listen(&self) -> Listener<'_> {
        let until = self.is_solo().then(|| Instant::now() + TICK);
        Listener { signals: self, calls: self.calls.load(Ordering::Relaxed), until }
    }
}

pub(crate) struct Listener<'a> {
    signals: &'a Signals,
    calls: u64,
    until: Option<Instant>,
}

impl Listener<'_> {
    /// Whether the worker is asked to come back to the scheduler, and not only to report.
    pub fn is_recalled(&self) -> bool {
        self.signals.closed() || self.until.is_some_and(|at| Instant::now() > at)
    }

    /// It reads a few words that are rarely written.
    #[inline]
    pub fn is_called(&self) -> bool {
        #[cfg(test)]
        if let Some(script) = &self.signals.user.script {
            return self.signals.closed() || script.cuts_now();
        }
        self.signals.calls.load(Ordering::Relaxed) != self.calls
            || self.signals.closed()
            || self.until.is_some_and(|at| Instant::now() > at)
    }
}
