//! `for_each` with a checksum that reads one cell of each object, in rotation.

use crate::{Contest, Entrant, Entry, engine, entrant, entry, timed, two_threads};
use enumerant::family::*;
use enumerant::{BigUint, Cursor, Engine, Family};
use itertools::Itertools;
use num_traits::ToPrimitive;
use std::hint::black_box;
use std::time::{Duration, Instant};

#[derive(Default)]
struct Checksum {
    sum: u64,
    cell: usize,
}

impl Checksum {
    #[inline(always)]
    fn add(&mut self, object: &[u32]) {
        if self.cell >= object.len() {
            self.cell = 0;
        }
        self.sum += u64::from(object.get(self.cell).copied().unwrap_or(0));
        self.cell += 1;
    }

    fn of(visit: impl FnOnce(&mut Self)) -> u64 {
        let mut checksum = Self::default();
        visit(&mut checksum);
        checksum.sum
    }
}

fn step_by_step(space: &impl Family) -> u64 {
    let mut cursor = space.cursor_at(&BigUint::ZERO).unwrap();
    Checksum::of(|checksum| {
        checksum.add(cursor.object());
        while cursor.advance().is_some() {
            checksum.add(cursor.object());
        }
    })
}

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

/// No peer lists these, so the rival is our own loop over as many binary trees.
fn degree_trees(degrees: &[u32]) -> [Entry; 2] {
    let (space, binary) = (DegreeTrees::new(degrees), black_box(TaryTrees::new(2, 15).unwrap()));
    let share =
        space.as_ref().unwrap().count().to_f64().unwrap() / binary.count().to_f64().unwrap();
    generator(&format!("trees with degrees {}", degrees.iter().join(",")), space, move |_| {
        let answer = step_by_step(&binary);
        let visit = move || Checksum::of(|sum| binary.for_each(|object| sum.add(object)));
        vec![entrant("as many binary trees", move || timed(answer, &visit).mul_f64(share))]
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
        degree_trees(&[1, 1, 1, 2, 2, 2, 2, 3, 3]),
        generator("permutations of 11", Permutations::new(&(0..11).collect_vec()), none),
    ];
    let (mut entries, paired): (Vec<_>, Vec<_>) = pairs.into_iter().map(|[a, b]| (a, b)).unzip();
    let others = [
        generator("other, Gray, 5 of 100", GrayCombinations::new(100, 5), none),
        generator("other, Gray, 6 of 50", GrayCombinations::new(50, 6), none),
        generator("other, Gray, 95 of 100", GrayCombinations::new(100, 95), none),
        generator("other, 6 of 70", Combinations::new(70, 6), none),
        generator("other, adjacent, 5 of 100", AdjacentCombinations::new(100, 5), none),
        generator("other, adjacent, 13 of 30", AdjacentCombinations::new(30, 13), none),
        generator("other, 6 from 45 kinds of 2", Multiset::new(&[2; 45], 6), none),
        generator("other, 14 from 28 kinds of 1", Multiset::new(&[1; 28], 14), none),
        generator("other, 2 of 20,000", Combinations::new(20_000, 2), none),
        generator("other, 95 of 100", Combinations::new(100, 95), none),
        generator("other, 600 into 4", Compositions::new(600, 4), none),
        generator("other, 5 into 90", Compositions::new(5, 90), none),
        generator("other, 5-ary trees, 9 nodes", TaryTrees::new(5, 9), none),
        generator(
            "everyday, lex permutations of 11",
            LexPermutations::new(&(0..11).collect_vec()),
            none,
        ),
        generator("everyday, plain changes of 11", PlainChanges::new(&(0..11).collect_vec()), none),
        generator(
            "everyday, 6 of 20 in order",
            LexPermutations::choosing(&(0..20).collect_vec(), 6),
            none,
        ),
        generator(
            "everyday, lex permutations of 13 in pairs",
            LexPermutations::new(&(0..13).map(|i| i / 2).collect_vec()),
            none,
        ),
        generator("everyday, product of 13 fours", Product::new(&[4; 13]), none),
        generator("everyday, Gray product of 13 fours", GrayProduct::new(&[4; 13]), none),
        generator("everyday, subsets of 26", Subsets::new(26, 1..), none),
        generator("everyday, Gray subsets of 26", GraySubsets::new(26), none),
        generator("everyday, partitions of 90", Partitions::new(90, .., 90), none),
        generator("everyday, partitions of 120 into 14", Partitions::new(120, 14..=14, 120), none),
        generator("everyday, set partitions of 13", SetPartitions::new(13, ..), none),
        generator("everyday, necklaces of 30", Necklaces::new(30, 2), none),
        generator("everyday, derangements of 11", Derangements::new(11), none),
        generator("everyday, groups of 4,4,4,4", Groups::new(&[4; 4]), none),
    ];
    entries.extend(others.into_iter().map(|[alone, _]| alone).chain(paired));
    entries.push(entry("small: 1,000 quick objects", || small_job(Duration::ZERO, 1000)));
    entries
        .push(entry("small: 1,000 objects of 50 µs", || small_job(Duration::from_micros(50), 1)));
    entries
}
