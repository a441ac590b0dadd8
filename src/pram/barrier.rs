//! A barrier that spins briefly, then sleeps, and can be broken. tests/interleavings.rs checks it with loom.

use super::sync::atomic::{AtomicUsize, Ordering};
use super::sync::{Condvar, Mutex, spin_loop};
use std::sync::PoisonError;

const BROKEN: usize = 1;
const SLEEPERS: usize = 2;
const GENERATION: usize = 4;

pub struct Barrier {
    threads: usize,
    spins: u32,
    arrived: AtomicUsize,
    /// The number of releases and the two flags. Sleepers and the releaser both update this one
    /// word, so either the releaser sees the flag or the sleeper sees the release.
    state: AtomicUsize,
    lock: Mutex<()>,
    released: Condvar,
}

impl Barrier {
    pub fn new(threads: usize, spins: u32) -> Self {
        let (arrived, state) = (AtomicUsize::new(0), AtomicUsize::new(0));
        Self { threads, spins, arrived, state, lock: Mutex::new(()), released: Condvar::new() }
    }

    /// Waits for the others, and then sees all that they wrote. False if the barrier was broken
    /// before all had arrived.
    #[must_use]
    pub fn wait(&self) -> bool {
        let generation = self.state.load(Ordering::Acquire) / GENERATION;
        let outcome = |state: usize| {
            let released = state / GENERATION != generation;
            (released || state & BROKEN != 0).then_some(released)
        };
        if self.arrived.fetch_add(1, Ordering::AcqRel) + 1 == self.threads {
            self.arrived.store(0, Ordering::Relaxed);
            let state = self.state.fetch_add(GENERATION, Ordering::AcqRel);
            self.wake(state);
            return state & BROKEN == 0;
        }
        for _ in 0..self.spins {
            if let Some(intact) = outcome(self.state.load(Ordering::Acquire)) {
                return intact;
            }
            spin_loop();
        }
        let mut guard = self.lock.lock().unwrap_or_else(PoisonError::into_inner);
        loop {
            if let Some(intact) = outcome(self.state.fetch_or(SLEEPERS, Ordering::AcqRel)) {
                return intact;
            }
            guard = self.released.wait(guard).unwrap_or_else(PoisonError::into_inner);
        }
    }

    /// Releases every thread that waits now or later.
    pub fn smash(&self) {
        self.wake(self.state.fetch_or(BROKEN, Ordering::AcqRel));
    }

    fn wake(&self, state: usize) {
        if state & SLEEPERS != 0 {
            let _guard = self.lock.lock().unwrap_or_else(PoisonError::into_inner);
            self.state.fetch_and(!SLEEPERS, Ordering::AcqRel);
            self.released.notify_all();
        }
    }
}
