//! The benchmarks. `cargo bench` runs them under criterion, and `scripts/ratios.sh` runs them
//! interleaved and prints the table of docs/performance.md. Every run checks its answer.

mod by_hand;
mod commands;
#[path = "../common/mod.rs"]
mod common;
mod generators;
mod gray_scores;
mod placed;
mod pruning;
mod ratios;
mod scans;
mod scores;
mod trees;

use criterion::{Criterion, SamplingMode, Throughput};
use enumerant::Engine;
use std::sync::{Arc, Barrier};
use std::time::{Duration, Instant};

/// One program in a contest. A call does the job once, and returns the time that counts.
type Entrant = (&'static str, Box<dyn Fn() -> Duration>);

/// One job, done by us and then by each rival.
struct Contest {
    objects: f64,
    entrants: Vec<Entrant>,
}

/// A contest's name, and how to set it up. Finding the expected answer can take seconds.
type Entry = (String, Box<dyn FnOnce() -> Contest>);

fn entry(name: impl Into<String>, set_up: impl FnOnce() -> Contest + 'static) -> Entry {
    (name.into(), Box::new(set_up))
}

fn entrant(name: &'static str, run: impl Fn() -> Duration + 'static) -> Entrant {
    (name, Box::new(run))
}

#[track_caller]
fn timed<T: PartialEq + std::fmt::Debug>(expected: T, job: impl FnOnce() -> T) -> Duration {
    let start = Instant::now();
    let (answer, time) = (job(), start.elapsed());
    assert_eq!(answer, expected);
    time
}

fn engine(threads: usize) -> Engine {
    Engine::builder().threads(threads).build().unwrap()
}

/// Two threads against the combined rate of two one-thread runs made at the same moment.
fn two_threads(objects: f64, run: impl Fn(&Engine) -> Duration + Send + Sync + 'static) -> Contest {
    let run = Arc::new(run);
    let together = Arc::clone(&run);
    let apart = move || {
        let start = Barrier::new(2);
        let rate = || {
            let engine = engine(1);
            start.wait();
            run(&engine).as_secs_f64().recip()
        };
        let combined = std::thread::scope(|scope| {
            [scope.spawn(rate), scope.spawn(rate)].map(|run| run.join().unwrap()).iter().sum()
        });
        Duration::from_secs_f64(f64::recip(combined))
    };
    let entrants = vec![
        entrant("enumerant", move || together(&engine(2))),
        entrant("two separate runs", apart),
    ];
    Contest { objects, entrants }
}

fn main() {
    let entries = [
        scans::entries(),
        generators::entries(),
        scores::entries(),
        trees::entries(),
        placed::entries(),
        gray_scores::entries(),
        pruning::entries(),
        commands::entries(),
    ];
    let (entries, args) = (entries.into_iter().flatten(), Vec::from_iter(std::env::args()));
    if let Some(at) = args.iter().position(|arg| arg == "--ratios") {
        return ratios::print(entries, &args[at + 1..]);
    }
    let mut criterion = Criterion::default().sample_size(10).configure_from_args();
    for (name, set_up) in entries {
        let Contest { objects, entrants } = set_up();
        let mut group = criterion.benchmark_group(name);
        group.sampling_mode(SamplingMode::Flat).throughput(Throughput::Elements(objects as u64));
        for (name, run) in entrants {
            group.bench_function(name, |b| b.iter_custom(|runs| (0..runs).map(|_| run()).sum()));
        }
    }
    criterion.final_summary();
}
