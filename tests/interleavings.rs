//! Checks the two protocols that are built from atomics, under every interleaving and weak order, with loom: the
//! barrier of teams and of the PRAM, and the cutoff that workers share.
//!
//! Every other atomic is a counter or a flag that is read by itself. No data is published by it, and a thread
//! that reads an old value only acts later.

#[path = "../src/pram/barrier.rs"]
mod barrier;

#[path = "../src/engine/top.rs"]
#[allow(dead_code)]
mod top;

mod sync {
    pub use loom::hint::spin_loop;
    pub use loom::sync::{Condvar, Mutex, atomic};
}

use barrier::Barrier;
use loom::cell::Cell;
use loom::thread;
use std::rc::Rc;

/// Runs `body` on each of `threads` threads. loom fails on a deadlock, and on any access to a cell
/// that the barrier has not ordered after the last write.
fn check(threads: usize, spins: u32, body: fn(usize, &Barrier, &[Cell<usize>])) {
    let mut model = loom::model::Builder::new();
    model.preemption_bound = Some(if threads == 2 { 5 } else { 2 });
    model.check(move || {
        let shared = Rc::new((
            Barrier::new(threads, spins),
            (0..threads).map(|_| Cell::new(0)).collect::<Vec<_>>(),
        ));
        let spawn = |id| {
            let shared = Rc::clone(&shared);
            thread::spawn(move || body(id, &shared.0, &shared.1))
        };
        let others: Vec<_> = (1..threads).map(spawn).collect();
        body(0, &shared.0, &shared.1);
        others.into_iter().for_each(|other| other.join().unwrap());
    });
}

#[test]
fn each_phase_sees_the_writes_of_the_one_before() {
    for (threads, spins) in [(2, 0), (2, 1), (3, 0)] {
        check(threads, spins, |id, barrier, cells| {
            cells[id].set(1);
            assert!(barrier.wait());
            let neighbour = &cells[(id + 1) % cells.len()];
            neighbour.set(neighbour.get() + 1);
            assert!(barrier.wait());
            assert_eq!(cells[id].get(), 2);
        });
    }
}

#[test]
fn a_thread_that_gives_up_releases_the_others() {
    for (threads, spins) in [(2, 1), (3, 0)] {
        check(threads, spins, |id, barrier, _| {
            // A thread that wakes late must still finish the phase that all of them had entered.
            assert!(barrier.wait());
            if id == 0 {
                barrier.smash();
            } else {
                assert!(!barrier.wait());
            }
        });
    }
}

/// A copy that bore a newer version than its entry would never be refreshed.
#[test]
fn a_workers_copy_of_the_cutoff_is_never_stale_for_good() {
    loom::model(|| {
        let cutoff = Rc::new(top::Cutoff::default());
        let tighten = |entry: u32| {
            let cutoff = Rc::clone(&cutoff);
            thread::spawn(move || cutoff.tighten(&entry))
        };
        let others = [2, 1].map(tighten);
        let (version, copy) = (cutoff.version(), cutoff.get());
        others.into_iter().for_each(|other| other.join().unwrap());
        assert_eq!(if cutoff.version() == version { copy } else { cutoff.get() }, Some(1));
    });
}
