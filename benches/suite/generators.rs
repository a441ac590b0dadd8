//! `for_each` against other crates, and on two threads. The sweep has every shape.

use crate::common::{Checksum, step_by_step};
use crate::{Contest, Entrant, Entry, engine, entrant, entry, timed, two_threads};
use enumerant::family::*;
use enumerant::{Engine, Family};
use itertools::Itertools;
use num_traits::ToPrimitive;
use std::hint::black_box;
use std::time::{Duration, Instant};

/// The contest on one thread, and that of two threads. `rivals` is given the right checksum.
fn generator<F: Family + Clone + Send + 'static>(
    name: &str,
    space: enumerant::Result<F>,
    rivals: impl FnOnce(u64) -> Vec<Entrant> + 'static,
) -> [Entry; 2] {
    let space = black_box(space.unwrap());
    let (objects, shared) = (space.count().to_f64().unwrap(), space.clone());
    let alone = move || {
        let answer = step_by_step(&space);
        let ours =
            move || timed(answer, || Checksum::of(|sum| space.for_each(|object| sum.add(object))));
        Contest {
            objects,
            entrants: [entrant("enumerant", ours)].into_iter().chain(rivals(answer)).collect(),
        }
    };
    // The rotation restarts with each chunk, and the chunks do not depend on the threads.
    let fold = move |engine: &Engine| {
        let merge = |a: Checksum, b: Checksum| Checksum { sum: a.sum + b.sum, cell: 0 };
        engine.fold(&shared, Checksum::default, Checksum::add, merge).unwrap().sum
    };
    let paired = move || {
        let answer = fold(&engine(1));
        two_threads(objects, move |engine| timed(answer, || fold(engine)))
    };
    [entry(format!("for_each: {name}"), alone), entry(format!("two threads: {name}"), paired)]
}

fn combinations<const K: usize>(n: u32) -> [Entry; 2] {
    generator(&format!("combinations, {K} of {n}"), Combinations::new(n, K as u32), move |answer| {
        let permutator = move |sum: &mut Checksum| {
            let positions = (0..black_box(n)).collect_vec();
            permutator::copy::large_combination(&positions, black_box(K), |object| sum.add(object));
        };
        let itertools = move |sum: &mut Checksum| {
            (0..black_box(n)).array_combinations::<K>().for_each(|object| sum.add(&object));
        };
        vec![
            entrant("permutator", move || timed(answer, || Checksum::of(permutator))),
            entrant("itertools", move || timed(answer, || Checksum::of(itertools))),
        ]
    })
}

/// An engine call on 1,000 objects against a plain loop, each object taking `delay`.
fn small_job(delay: Duration, calls: u32) -> Contest {
    let space = Combinations::new(14, 4).unwrap();
    let test = move |object: &[u32]| {
        let end = (!delay.is_zero()).then(|| Instant::now() + delay);
        while end.is_some_and(|end| Instant::now() < end) {}
        black_box(object)[0] == 0
    };
    let repeat = move |count: &dyn Fn() -> u64| {
        (0..calls).map(|_| timed(286, count)).sum::<Duration>() / calls
    };
    let same = space.clone();
    let ours = move || {
        let engine = engine(2);
        repeat(&|| engine.count(&same, test).unwrap())
    };
    let sequential =
        move || repeat(&|| Checksum::of(|c| space.for_each(|o| c.sum += u64::from(test(o)))));
    Contest {
        objects: 1001.0,
        entrants: vec![entrant("enumerant", ours), entrant("a plain loop", sequential)],
    }
}

pub fn entries() -> Vec<Entry> {
    let none = |_| Vec::new();
    let pairs = [
        generator("compositions, 30 into 10", Compositions::new(30, 10), none),
        combinations::<15>(32),
        combinations::<5>(100),
        generator("Gray combinations, 15 of 32", GrayCombinations::new(32, 15), none),
        generator("adjacent combinations, 15 of 32", AdjacentCombinations::new(32, 15), none),
        generator("multiset, 21 from 14 kinds of 3", Multiset::new(&[3; 14], 21), none),
        generator("binary trees, 18 nodes", TaryTrees::new(2, 18), none),
        generator("ternary trees, 13 nodes", TaryTrees::new(3, 13), none),
        generator("trees with degrees", DegreeTrees::new(&[1, 1, 1, 2, 2, 2, 2, 3, 3]), none),
        generator("permutations of 11", Permutations::new(&(0..11).collect_vec()), none),
    ];
    let mut entries = Vec::from_iter(pairs.into_iter().flatten());
    entries.push(entry("small: 1,000 quick objects", || small_job(Duration::ZERO, 1000)));
    entries
        .push(entry("small: 1,000 objects of 50 µs", || small_job(Duration::from_micros(50), 1)));
    entries
}
