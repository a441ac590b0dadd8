//! A schedule that a test controls.
//!
//! In a real run, timing decides where a turn ends, which worker takes which span, and when a save or
//! a stop comes. A small problem is over before any of that happens. Under a script the workers are
//! played one at a time on the calling thread, and a seeded generator makes each of those choices, as
//! often as the test likes. The board, the job and the collector are the real ones.

use super::Engine;
use rand::prelude::*;
use std::sync::{Arc, Mutex, MutexGuard};

/// How often each thing happens.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Odds {
    /// The workers that are played.
    pub workers: usize,
    /// The chance that a worker is called back, at each of its steps.
    pub cut: f64,
    /// The chance that the collector is ticked, and so saves, after each move of a worker.
    pub tick: f64,
    /// How often the run may ask whether to stop before it is told to.
    pub polls: u64,
}

#[derive(Debug)]
pub(crate) struct Script {
    odds: Odds,
    rng: Mutex<StdRng>,
    polls: Mutex<u64>,
}

impl Script {
    fn rng(&self) -> MutexGuard<'_, StdRng> {
        self.rng.lock().unwrap()
    }

    pub fn workers(&self) -> usize {
        self.odds.workers
    }

    pub fn next_worker(&self) -> usize {
        self.rng().random_range(0..self.odds.workers)
    }

    pub fn cuts_now(&self) -> bool {
        self.rng().random_bool(self.odds.cut)
    }

    pub fn ticks_now(&self) -> bool {
        self.rng().random_bool(self.odds.tick)
    }

    /// Once it is true, it stays so.
    pub fn stops_now(&self) -> bool {
        let mut polls = self.polls.lock().unwrap();
        *polls += 1;
        *polls > self.odds.polls
    }
}

impl Engine {
    /// The same engine, whose jobs are scheduled by a script.
    pub(crate) fn with_script(&self, seed: u64, odds: Odds) -> Self {
        let rng = StdRng::seed_from_u64(seed).into();
        let mut engine = self.clone();
        engine.stop.script = Some(Arc::new(Script { odds, rng, polls: 0.into() }));
        engine
    }
}
