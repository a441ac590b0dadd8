//! An `Evaluator` on subsets and on plain changes, against the loops that one would write by hand.

use crate::Entry;
use crate::scores::{race, random};
use enumerant::family::{Flip, GraySubsets, PlainChanges, Swap};
use enumerant::{Engine, Evaluator};
use std::hint::black_box;

/// A graph is each vertex's neighbours, as bits.
struct Cut<'a> {
    graph: &'a [u64],
    side: u64,
    cut: i64,
    best: i64,
}

impl Cut<'_> {
    #[inline(always)]
    fn flip(&mut self, vertex: usize) {
        let same = if self.side >> vertex & 1 == 1 { self.side } else { !self.side };
        self.cut += 2 * i64::from((self.graph[vertex] & same).count_ones())
            - i64::from(self.graph[vertex].count_ones());
        (self.side, self.best) = (self.side ^ 1 << vertex, self.best.max(self.cut));
    }
}

impl Evaluator<Flip> for Cut<'_> {
    type Output = i64;

    fn seed(&mut self, object: &[u32]) {
        (self.side, self.cut) = (0, 0);
        object.iter().for_each(|&vertex| self.flip(vertex as usize));
    }

    fn step(&mut self, _: &[u32], change: Flip) {
        self.flip(change.position);
    }

    fn finish(&mut self) -> i64 {
        self.best
    }
}

fn max_cut(n: usize) -> Entry {
    let edges = random(n * n, 2);
    let graph = Vec::from_iter((0..n).map(|a| {
        (0..n).filter(|&b| a != b).map(|b| edges[a.min(b) * n + a.max(b)] << b).sum::<u64>()
    }));
    let ours = move |engine: &Engine, graph: &Vec<u64>| {
        let start = || Cut { graph, side: 0, cut: 0, best: 0 };
        engine.evaluate(&GraySubsets::new(n as u32).unwrap(), start, i64::max).unwrap().unwrap()
            as u64
    };
    race(&format!("Evaluator, max-cut of {n}"), (1u64 << n) as f64, graph, ours, |graph| {
        let mut cut = Cut { graph, side: 0, cut: 0, best: 0 };
        (1..1u64 << graph.len()).for_each(|rank| cut.flip(rank.trailing_zeros() as usize));
        cut.best as u64
    })
}

/// Tours from city 0, on roads that are the same both ways.
struct Tour<'a> {
    roads: &'a [[u64; 16]; 16],
    length: u64,
    best: u64,
}

impl Tour<'_> {
    #[inline(always)]
    fn road(&self, a: u32, b: u32) -> u64 {
        self.roads[a as usize % 16][b as usize % 16]
    }

    fn by_hand(&mut self, city: u32, unseen: u32, length: u64) {
        if unseen == 0 {
            self.best = self.best.min(length + self.road(city, 0));
        }
        let mut rest = unseen;
        while rest != 0 {
            let next = rest.trailing_zeros();
            rest &= rest - 1;
            self.by_hand(next, unseen ^ 1 << next, length + self.road(city, next));
        }
    }
}

impl Evaluator<Swap> for Tour<'_> {
    type Output = u64;

    fn seed(&mut self, cities: &[u32]) {
        self.length =
            [&[0], cities, &[0]].concat().windows(2).map(|pair| self.road(pair[0], pair[1])).sum();
        self.best = self.length;
    }

    fn step(&mut self, cities: &[u32], Swap { index, .. }: Swap) {
        let [before, a, b, after] = [index.wrapping_sub(1), index, index + 1, index + 2]
            .map(|i| cities.get(i).copied().unwrap_or(0));
        self.length = self.length + self.road(before, a) + self.road(b, after)
            - self.road(before, b)
            - self.road(a, after);
        self.best = self.best.min(self.length);
    }

    fn finish(&mut self) -> u64 {
        self.best
    }
}

fn tours(n: u32) -> Entry {
    let lengths = random(256, 100);
    let roads = std::array::from_fn(|a| std::array::from_fn(|b| lengths[16 * a.min(b) + a.max(b)]));
    let ours = move |engine: &Engine, roads: &[[u64; 16]; 16]| {
        let orders = PlainChanges::new(&Vec::from_iter(1..n)).unwrap();
        engine.evaluate(&orders, || Tour { roads, length: 0, best: 0 }, u64::min).unwrap().unwrap()
    };
    race(
        &format!("Evaluator, all tours of {n} cities"),
        (1..n).product::<u32>().into(),
        roads,
        ours,
        move |roads| {
            let mut tour = Tour { roads, length: 0, best: u64::MAX };
            tour.by_hand(0, (1 << n) - 2, 0);
            tour.best
        },
    )
}

/// The words of a code with these rows, counted by their weight.
struct Weights<'a> {
    rows: &'a [u64],
    word: u64,
    counts: [u64; 65],
}

impl Weights<'_> {
    #[inline(always)]
    fn add(&mut self, row: u64) {
        self.word ^= row;
        self.counts[self.word.count_ones() as usize] += 1;
    }

    /// A checksum of the counts, which it empties.
    fn take(&mut self) -> u64 {
        std::mem::replace(&mut self.counts, [0; 65])
            .iter()
            .zip(0..)
            .map(|(words, w)| words * w * w)
            .sum()
    }
}

impl Evaluator<Flip> for Weights<'_> {
    type Output = u64;

    fn seed(&mut self, object: &[u32]) {
        self.word = 0;
        self.add(object.iter().fold(0, |word, &row| word ^ self.rows[row as usize]));
    }

    fn step(&mut self, _: &[u32], change: Flip) {
        self.add(self.rows[change.position]);
    }

    fn finish(&mut self) -> u64 {
        self.take()
    }
}

fn code(k: u32) -> Entry {
    let ours = move |engine: &Engine, rows: &Vec<u64>| {
        let start = || Weights { rows, word: 0, counts: [0; 65] };
        engine.evaluate(&GraySubsets::new(k).unwrap(), start, |a, b| a + b).unwrap().unwrap()
    };
    let name = format!("Evaluator, weights of a [64,{k}] code");
    race(&name, (1u64 << k) as f64, random(k as usize, u64::MAX), ours, |rows| {
        let mut weights = Weights { rows, word: 0, counts: [0; 65] };
        (1..1u64 << rows.len()).for_each(|rank| weights.add(rows[rank.trailing_zeros() as usize]));
        weights.take()
    })
}

pub fn entries() -> Vec<Entry> {
    vec![code(black_box(26)), max_cut(black_box(28)), tours(black_box(12))]
}
