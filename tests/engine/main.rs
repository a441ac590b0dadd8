//! The engine's promises.

mod backtrack;
#[cfg(feature = "cluster")]
mod cluster;
mod runner;
mod shapes;

use enumerant::family::{Combinations, Compositions, Move, Multiset};
use enumerant::{
    BigUint, CancelToken, Checkpoint, Engine, Error, ErrorKind, Evaluator, Family, Tree,
};
use itertools::iproduct;
use std::cmp::Reverse;
use std::collections::HashSet;
use std::ops::ControlFlow::{Break, Continue};
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::atomic::{AtomicU64, Ordering::SeqCst};
use std::sync::{Arc, Mutex};
use std::time::Duration;

fn engine(threads: usize) -> Engine {
    Engine::builder().threads(threads).build().unwrap()
}

fn engines() -> impl Iterator<Item = Engine> {
    let sized =
        iproduct!([1, 2, 7], [1, 37, 5000]).map(|(t, size)| engine(t).with_chunk_size(size));
    sized.chain([engine(3)])
}

fn score(object: &[u32]) -> u32 {
    object.iter().zip(1..).map(|(x, i)| x * i * i).sum::<u32>() % 101
}

fn endless() -> Combinations {
    Combinations::new(400, 200).unwrap()
}

struct Sum {
    current: usize,
    total: usize,
}

impl Evaluator<Move> for Sum {
    type Output = usize;

    fn seed(&mut self, object: &[u32]) {
        self.current = object.iter().enumerate().map(|(i, &x)| i * x as usize).sum();
        self.total = self.current;
    }

    fn step(&mut self, _: &[u32], change: Move) {
        self.current = self.current + change.to - change.from;
        self.total += self.current;
    }

    fn finish(&mut self) -> usize {
        self.total
    }
}

#[test]
fn every_operation_equals_the_sequential_one() {
    for (engine, choose) in iproduct!(engines().collect::<Vec<_>>(), [0, 9, 99]) {
        let space = Multiset::new(&[2, 3, 1, 2, 2, 3, 1, 2, 2, 2], choose).unwrap();
        let list: Vec<_> = space.iter().collect();
        let push = |all: &mut Vec<_>, object: &[u32]| all.push(object.to_vec());
        let append = |mut a: Vec<_>, b| (a.extend(b), a).1;
        assert_eq!(engine.fold(&space, Vec::new, push, append).unwrap(), list);

        let rare = |object: &[u32]| score(object) == 100 && object[0] == 1;
        let matches: Vec<_> = list.iter().filter(|object| rare(object)).cloned().collect();
        assert_eq!(engine.count(&space, rare).unwrap(), matches.len() as u64);
        let first =
            engine.find_first(&space, rare).unwrap().map(|found| (found.rank, found.object));
        assert_eq!(
            first,
            list.iter().position(|o| rare(o)).map(|at| (at.into(), list[at].clone()))
        );

        let mut streamed = Vec::new();
        let keep = |object: &[u32]| rare(object).then(|| object.to_vec());
        engine.stream(&space, keep, |object| (streamed.push(object), Continue(())).1).unwrap();
        assert_eq!(streamed, matches);

        let mut ranked: Vec<_> = (0..list.len()).collect();
        ranked.sort_by_key(|&rank| Reverse(score(&list[rank])));
        for k in [0, 1, 150, usize::MAX] {
            let top =
                engine.top_k(&space, k, score).unwrap().into_iter().map(|s| (s.rank, s.object));
            assert!(top.eq(ranked.iter().take(k).map(|&rank| (rank.into(), list[rank].clone()))));
        }

        let total = engine.evaluate(&space, || Sum { current: 0, total: 0 }, |a, b| a + b).unwrap();
        let weights = list.iter().map(|o| o.iter().enumerate().map(|(i, &x)| i * x as usize).sum());
        assert_eq!(total, weights.reduce(|a: usize, b| a + b));
    }
}

#[test]
fn a_nan_is_never_among_the_best() {
    let score = |object: &[u32]| if object[0] == 2 { 1.0 } else { f64::NAN };
    let best = engine(2).top_k(&Combinations::new(4, 1).unwrap(), 3, score).unwrap();
    assert_eq!(best.iter().map(|scored| scored.object[0]).collect::<Vec<_>>(), [2]);
}

fn harmonic(sum: &mut f64, object: &[u32]) {
    *sum += 1.0 / f64::from(score(object) + 1);
}

#[test]
fn a_floating_point_fold_has_the_same_bits_on_any_thread_count_and_any_machine() {
    let space = Compositions::new(20, 7).unwrap();
    let fold =
        |threads| engine(threads).fold(&space, || 0.0, harmonic, |a, b| a + b).unwrap().to_bits();
    // As on x86-64.
    assert_eq!([1, 2, 3, 16].map(fold), [4_667_739_649_402_066_183; 4]);
}

#[test]
fn an_endless_space_stops_for_a_find_a_break_a_cancel_and_a_panic() {
    let (engine, space) = (engine(3), endless());
    let found = engine.find_first(&space, |object| object[197] == 199).unwrap().unwrap();
    assert_eq!(space.rank(&found.object).unwrap(), found.rank);

    // However slow the reader, only a bounded number of objects is made.
    let made = AtomicU64::new(0);
    let slow_reader = |_| (std::thread::sleep(Duration::from_millis(200)), Break(())).1;
    engine.stream(&space, |_| Some(made.fetch_add(1, SeqCst)), slow_reader).unwrap();
    assert!(made.into_inner() < 2_000_000);

    let token = CancelToken::new();
    let cancelled = engine.with_cancel(&token).for_each(&space, |_| token.cancel());
    assert_eq!(cancelled.unwrap_err().kind(), ErrorKind::Cancelled);
    let token = CancelToken::new();
    let cancelled = engine.with_cancel(&token).fold_tree(
        &space,
        |_| true,
        || (),
        |(), _| token.cancel(),
        |(), ()| (),
    );
    assert_eq!(cancelled.unwrap_err().kind(), ErrorKind::Cancelled);

    let boom = |object: &[u32]| assert!(object[197] != 199, "boom");
    let panic = catch_unwind(AssertUnwindSafe(|| engine.for_each(&space, boom))).unwrap_err();
    assert_eq!(panic.downcast_ref::<&str>(), Some(&"boom"));
    let in_sink = || engine.stream(&space, |_| Some(()), |()| panic!("in the sink"));
    assert!(catch_unwind(AssertUnwindSafe(in_sink)).is_err());
    assert_eq!(engine.count(&Combinations::new(30, 6).unwrap(), |_| true).unwrap(), 593_775);
}

#[test]
fn slow_objects_of_a_small_space_reach_every_worker() {
    let workers = Mutex::new(HashSet::new());
    let visit = |_: &[u32]| {
        std::thread::sleep(Duration::from_micros(300));
        workers.lock().unwrap().insert(std::thread::current().name().map(str::to_owned));
    };
    engine(3).for_each(&Combinations::new(1000, 1).unwrap(), visit).unwrap();
    let workers = workers.into_inner().unwrap();
    assert!((0..3).all(|i| workers.contains(&Some(format!("enumerant-{i}")))));
}

#[test]
fn an_engine_can_be_called_from_its_own_closures() {
    let (engine, space) = (engine(2), Combinations::new(6, 2).unwrap());
    let inner = |_: &[u32]| {
        engine.fold_tree(&space, |_| true, || 0, |n, _| *n += 1, |a, b| a + b) == Ok(15)
    };
    assert_eq!(engine.count(&space, inner).unwrap(), 15);
}

#[test]
fn progress_ends_at_the_total() {
    let reports = Arc::new(Mutex::new(Vec::new()));
    let log = Arc::clone(&reports);
    let engine = engine(2).with_progress(move |p| log.lock().unwrap().push(p.done.clone()));
    engine.for_each(&Combinations::new(30, 6).unwrap(), |_| {}).unwrap();
    let reports = reports.lock().unwrap();
    assert!(reports.is_sorted() && reports.last() == Some(&BigUint::from(593_775u32)));
}

#[test]
fn bad_thread_counts_are_errors() {
    let kind = |threads| Engine::builder().threads(threads).build().unwrap_err().kind();
    assert_eq!([kind(0), kind(1 << 20)], [ErrorKind::Invalid, ErrorKind::TooLarge]);
}

/// The partitions of every number up to a limit: very uneven, with objects at inner nodes.
struct Partitions(u32);

impl Tree for Partitions {
    fn next_child(&self, prefix: &[u32], from: u32) -> Option<u32> {
        let room = self.0 - prefix.iter().sum::<u32>();
        Some(from.max(1)).filter(|&part| part <= room.min(*prefix.last().unwrap_or(&room)))
    }

    fn is_object(&self, _: &[u32]) -> bool {
        true
    }
}

#[test]
fn a_tree_is_visited_exactly_once_however_it_is_cut() {
    let mut ways = vec![0u64; 56];
    ways[0] = 1;
    for (part, total) in iproduct!((1..56).filter(|&part| part != 7), 0..56) {
        ways[total] += if total >= part { ways[total - part] } else { 0 };
    }
    for threads in [1, 2, 9] {
        let tally =
            |seen: &mut Vec<u64>, parts: &[u32]| seen[parts.iter().sum::<u32>() as usize] += 1;
        let add = |a: Vec<u64>, b: Vec<u64>| a.iter().zip(b).map(|(a, b)| a + b).collect();
        let no_seven = |parts: &[u32]| parts.last() != Some(&7);
        assert_eq!(
            engine(threads)
                .fold_tree(&Partitions(55), no_seven, || vec![0; 56], tally, add)
                .unwrap(),
            ways
        );
    }
}

#[test]
fn a_fold_resumes_to_the_same_bits_and_refuses_other_files() {
    let folder = tempfile::tempdir().unwrap();
    let (path, space) = (folder.path().join("fold"), Compositions::new(20, 7).unwrap());
    let fold = |engine: &Engine, problem: &str, step: &(dyn Fn(&mut f64, &[u32]) + Sync)| {
        engine.fold_resumable(&space, &Checkpoint::new(&path, problem), || 0.0, step, |a, b| a + b)
    };
    let mut runs = 0;
    let resumed = loop {
        runs += 1;
        let (token, visited) = (CancelToken::new(), AtomicU64::new(0));
        let interrupted = |sum: &mut f64, object: &[u32]| {
            harmonic(sum, object);
            if visited.fetch_add(1, SeqCst) == 60_000 {
                token.cancel();
                let refusal = fold(&engine(1), "sum", &harmonic).unwrap_err();
                assert!(refusal.to_string().contains("another run"));
            }
        };
        match fold(&engine(runs % 3 + 1).with_cancel(&token), "sum", &interrupted) {
            Ok(sum) => break sum,
            Err(error) => assert_eq!(error.kind(), ErrorKind::Cancelled),
        }
    };
    assert!(runs > 2);
    assert_eq!(
        resumed.to_bits(),
        engine(2).fold(&space, || 0.0, harmonic, |a, b| a + b).unwrap().to_bits()
    );

    let (engine, good) = (engine(1), std::fs::read(&path).unwrap());
    assert!(fold(&engine, "other", &harmonic).unwrap_err().to_string().contains("another problem"));
    for at in 0..good.len() {
        let mut flipped = good.clone();
        flipped[at] ^= 4;
        for damaged in [&flipped[..], &good[..at]] {
            std::fs::write(&path, damaged).unwrap();
            assert_eq!(fold(&engine, "sum", &harmonic).unwrap_err().kind(), ErrorKind::Checkpoint);
            assert_eq!(std::fs::read(&path).unwrap(), damaged);
        }
    }
}

/// This file must open in every later release. Never write it again.
#[test]
fn a_version_1_fold_resumes() {
    let (folder, space) = (tempfile::tempdir().unwrap(), Compositions::new(20, 7).unwrap());
    let checkpoint = Checkpoint::new(folder.path().join("fold"), "scores");
    std::fs::write(folder.path().join("fold"), include_bytes!("../fixtures/v1-fold.checkpoint"))
        .unwrap();
    let visited = AtomicU64::new(0);
    let step = |sum: &mut u64, object: &[u32]| {
        visited.fetch_add(1, SeqCst);
        *sum += u64::from(score(object));
    };
    let sum = engine(2).fold_resumable(&space, &checkpoint, || 0, step, |a, b| a + b).unwrap();
    assert_eq!(sum, space.iter().map(|object| u64::from(score(&object))).sum());
    assert!((1..230_230).contains(&visited.into_inner()));
}

#[test]
fn an_engine_can_be_called_from_a_rayon_task_that_holds_a_lock() {
    use rayon::prelude::*;
    let (engine, space, total) = (engine(2), Combinations::new(22, 8).unwrap(), Mutex::new(0));
    (0..64).into_par_iter().with_max_len(1).for_each(|_| {
        let mut total = total.lock().unwrap();
        *total += engine.count(&space, |_| true).unwrap();
    });
    assert_eq!(total.into_inner().unwrap(), 64 * 319_770);
}

/// It forgets `from` at one depth.
struct Forgetful(usize);

impl Tree for Forgetful {
    fn next_child(&self, prefix: &[u32], from: u32) -> Option<u32> {
        (prefix.len() < 3 && from < 2).then_some(if prefix.len() == self.0 { 0 } else { from })
    }

    fn is_object(&self, prefix: &[u32]) -> bool {
        prefix.len() == 3
    }
}

#[test]
fn a_child_below_from_is_an_error() {
    let count = |depth| {
        engine(2).fold_tree(&Forgetful(depth), |_| true, || 0, |n, _| *n += 1, |a, b| a + b)
    };
    assert!((0..3).all(|depth| count(depth).unwrap_err().to_string().contains("below `from`")));
    assert_eq!(count(3), Ok(8));
}

#[test]
fn a_state_that_could_never_be_loaded_is_refused_at_once() {
    #[derive(Debug, serde::Serialize, serde::Deserialize)]
    #[serde(untagged)]
    enum Untagged {
        Number(u32),
    }
    let folder = tempfile::tempdir().unwrap();
    let file = Checkpoint::new(folder.path().join("fold"), "");
    let keep_last =
        |last: &mut Option<Untagged>, object: &[u32]| *last = Some(Untagged::Number(object[0]));
    for init in [|| None, || Some(Untagged::Number(0))] {
        let refusal = engine(2).fold_resumable(&endless(), &file, init, keep_last, |_, b| b);
        assert!(refusal.unwrap_err().to_string().contains("never loaded"));
    }
}

#[test]
fn a_fallible_fold_stops_at_its_first_error() {
    let (space, fault) = (Combinations::new(20, 5).unwrap(), |x: &[u32]| {
        Error::new(ErrorKind::Invalid, format!("{x:?}"))
    });
    for engine in engines() {
        let count_below = |limit| {
            let step =
                |n: &mut u32, x: &[u32]| (x[1] < limit).then(|| *n += 1).ok_or_else(|| fault(x));
            engine.try_fold(&space, || 0, step, |a, b| a + b)
        };
        assert_eq!(
            (count_below(99), count_below(9)),
            (Ok(15_504), Err(fault(&[0, 9, 10, 11, 12])))
        );
    }
    assert!(engine(2).try_fold(&endless(), || (), |(), x| Err(fault(x)), |(), ()| ()).is_err());
}

#[test]
fn a_deadline_cancels() {
    let soon = engine(2).with_deadline(std::time::Instant::now() + Duration::from_millis(10));
    assert_eq!(soon.for_each(&endless(), |_| {}).unwrap_err().kind(), ErrorKind::Cancelled);
}
