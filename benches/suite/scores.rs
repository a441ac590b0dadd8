//! A user's own score on one thread, against the loop that they would write by hand.

use crate::{Contest, Entry, engine, entrant, entry, timed, two_threads};
use enumerant::family::*;
use enumerant::{Backtrack, BigUint, Cursor, Engine, Evaluator, Family};
use itertools::Itertools;
use num_traits::ToPrimitive;
use rand::prelude::*;
use std::cmp::Reverse;
use std::hint::black_box;
use std::ops::ControlFlow::Continue;

pub fn random(len: usize, below: u64) -> Vec<u64> {
    let mut rng = StdRng::seed_from_u64(len as u64);
    (0..black_box(len)).map(|_| rng.random_range(0..below)).collect()
}

/// Both are given `data`, and must agree.
pub fn race<D: Clone + 'static>(
    name: &str,
    objects: f64,
    data: D,
    ours: impl Fn(&Engine, &D) -> u64 + 'static,
    by_hand: impl Fn(&D) -> u64 + 'static,
) -> Entry {
    entry(format!("score: {name}"), move || {
        let (answer, engine, same) = (by_hand(&data), engine(1), data.clone());
        let ours = entrant("enumerant", move || timed(answer, || ours(&engine, black_box(&data))));
        Contest {
            objects,
            entrants: vec![
                ours,
                entrant("by hand", move || timed(answer, || by_hand(black_box(&same)))),
            ],
        }
    })
}

/// Counts the objects whose sum of values is a multiple of 8.
struct Eighths<'a> {
    values: &'a [u64],
    by_counts: bool,
    sum: u64,
    count: u64,
}

impl Evaluator<Move> for Eighths<'_> {
    type Output = u64;

    fn seed(&mut self, object: &[u32]) {
        let term = |(cell, &x): (usize, &u32)| {
            if self.by_counts { self.values[cell] * u64::from(x) } else { self.values[x as usize] }
        };
        self.sum = object.iter().enumerate().map(term).sum();
        self.count = self.sum.is_multiple_of(8).into();
    }

    fn step(&mut self, _: &[u32], change: Move) {
        self.sum = self.sum + self.values[change.to] - self.values[change.from];
        self.count += u64::from(self.sum.is_multiple_of(8));
    }

    fn finish(&mut self) -> u64 {
        self.count
    }
}

fn eighths(
    engine: &Engine,
    space: &impl Family<Change = Move>,
    values: &[u64],
    by_counts: bool,
) -> u64 {
    engine
        .evaluate(space, || Eighths { values, by_counts, sum: 0, count: 0 }, |a, b| a + b)
        .unwrap()
        .unwrap()
}

fn subsets_by_hand(values: &[u64], left: usize, sum: u64) -> u64 {
    if left == 1 {
        return values.iter().map(|value| u64::from((sum + value).is_multiple_of(8))).sum();
    }
    (0..values.len() + 1 - left)
        .map(|i| subsets_by_hand(&values[i + 1..], left - 1, sum + values[i]))
        .sum()
}

fn counts_by_hand(values: &[u64], cap: u64, left: u64, sum: u64) -> u64 {
    let Some((value, rest)) = values.split_first().filter(|_| left > 0) else {
        return sum.is_multiple_of(8).into();
    };
    let counts = left.saturating_sub(cap * rest.len() as u64)..left.min(cap) + 1;
    counts.map(|count| counts_by_hand(rest, cap, left - count, sum + count * value)).sum()
}

fn evaluators() -> impl Iterator<Item = Entry> {
    let gray = [(15, 30), (8, 40), (6, 50), (5, 80), (3, 700), (65, 70)].map(|(k, n)| {
        let space = GrayCombinations::new(n, black_box(k)).unwrap();
        let (name, objects) =
            (format!("Evaluator, Gray, {k} of {n}"), space.count().to_f64().unwrap());
        let ours = move |engine: &Engine, values: &Vec<u64>| eighths(engine, &space, values, false);
        race(&name, objects, random(n as usize, 1000), ours, move |values| {
            subsets_by_hand(values, black_box(k as usize), 0)
        })
    });
    let multisets = [(21, 14, 3), (14, 28, 1), (6, 45, 2)].map(|(k, kinds, cap)| {
        let space = Multiset::new(&vec![cap; kinds], black_box(k)).unwrap();
        let (name, objects) = (
            format!("Evaluator, {k} from {kinds} kinds of {cap}"),
            space.count().to_f64().unwrap(),
        );
        let ours = move |engine: &Engine, values: &Vec<u64>| eighths(engine, &space, values, true);
        race(&name, objects, random(kinds, 1000), ours, move |values| {
            counts_by_hand(values, black_box(cap.into()), k.into(), 0)
        })
    });
    gray.into_iter().chain(multisets)
}

/// The least weight of a sum of five rows.
fn code_weights() -> Entry {
    fn by_hand(rows: &[u64], left: usize, word: u64) -> u32 {
        let weight = |i: usize| {
            if left == 1 {
                (word ^ rows[i]).count_ones()
            } else {
                by_hand(&rows[i + 1..], left - 1, word ^ rows[i])
            }
        };
        (0..rows.len() + 1 - left).map(weight).min().unwrap_or(64)
    }
    let ours = |engine: &Engine, rows: &Vec<u64>| {
        let space = Combinations::new(rows.len() as u32, black_box(5)).unwrap();
        let words = space.carrying(0, |word, _, row| Some(word ^ rows[row as usize]));
        let step = |least: &mut u32, prefix: &Prefix<_, u64>| {
            *least = prefix.object().map_or(64, |word| word.count_ones()).min(*least)
        };
        engine.backtrack(&words).fold(|| 64, step, u32::min).unwrap().into()
    };
    race("weights of 5 of 80 rows", 24_040_016.0, random(80, u64::MAX), ours, |rows| {
        by_hand(rows, black_box(5), 0).into()
    })
}

/// Seven cards, each adding to a key that a table scores.
fn poker() -> [Entry; 2] {
    let (keys, table) = (random(52, 9000), random(1 << 16, 10));
    let by_hand = |(keys, table): &(Vec<u64>, Vec<u64>)| {
        fn deal<const LAST: bool>(keys: &[u64], table: &[u64], left: usize, key: u64) -> u64 {
            let hand = |i: usize| match left {
                _ if LAST => table[(key + keys[i]) as usize],
                2 => deal::<true>(&keys[i + 1..], table, 1, key + keys[i]),
                _ => deal::<false>(&keys[i + 1..], table, left - 1, key + keys[i]),
            };
            (0..keys.len() + 1 - left).map(hand).sum()
        }
        deal::<false>(keys, table, 7, 0)
    };
    let ours = |engine: &Engine, (keys, table): &(Vec<u64>, Vec<u64>)| {
        let hands = Combinations::new(keys.len() as u32, 7).unwrap();
        let keyed = hands.carrying(0, |key, _, card| Some(key + keys[card as usize]));
        let step = |sum: &mut u64, prefix: &Prefix<_, u64>| {
            *sum += prefix.object().map_or(0, |&key| table[key as usize])
        };
        engine.backtrack(&keyed).fold(|| 0, step, |a, b| a + b).unwrap()
    };
    // The tree stops a card short, and the score loops over the last.
    let stopping_short = |engine: &Engine, (keys, table): &(Vec<u64>, Vec<u64>)| {
        let sixes = Combinations::new(keys.len() as u32 - 1, 6).unwrap();
        let keyed = sixes
            .carrying((0, 0), |(key, _), _, card| Some((key + keys[card as usize], card as usize)));
        let step = |sum: &mut u64, prefix: &Prefix<_, (u64, usize)>| {
            if let Some(&(key, last)) = prefix.object() {
                *sum += keys[last + 1..].iter().map(|own| table[(key + own) as usize]).sum::<u64>();
            }
        };
        engine.backtrack(&keyed).fold(|| 0, step, |a, b| a + b).unwrap()
    };
    let (hands, data) = (133_784_560.0, (keys, table));
    [
        race("7-card poker hands", hands, data.clone(), stopping_short, by_hand),
        race("7-card poker hands, by carrying alone", hands, data, ours, by_hand),
    ]
}

#[derive(Clone)]
struct Queens(u32);

impl Backtrack for Queens {
    type Node = [u32; 3];

    fn root(&self) -> [u32; 3] {
        [0; 3]
    }

    #[inline(always)]
    fn children(&self, &[columns, left, right]: &[u32; 3], mut visit: impl FnMut([u32; 3])) {
        let mut free = self.0 & !(columns | left | right);
        while free != 0 {
            let queen = free & free.wrapping_neg();
            free ^= queen;
            visit([columns | queen, (left | queen) << 1, (right | queen) >> 1]);
        }
    }
}

impl Queens {
    fn by_hand(&self, node: [u32; 3]) -> u64 {
        let mut solutions = u64::from(node[0] == self.0);
        self.children(&node, |child| solutions += self.by_hand(child));
        solutions
    }

    fn count(&self, engine: &Engine) -> u64 {
        engine.backtrack(self).count(|node| node[0] == self.0).unwrap()
    }
}

/// The Golomb rulers with this many marks, up to this length. A node is its marks, its length, its
/// marks as bits from the last, and its distances.
#[derive(Clone)]
struct Rulers(u32, u32);

impl Backtrack for Rulers {
    type Node = (u32, u32, u64, u64);

    fn root(&self) -> Self::Node {
        (1, 0, 1, 0)
    }

    #[inline(always)]
    fn children(
        &self,
        &(marks, length, mut back, distances): &Self::Node,
        mut visit: impl FnMut(Self::Node),
    ) {
        let Some(later) = self.0.checked_sub(marks + 1) else { return };
        for length in length + 1..self.1 + 1 - later * (later + 1) / 2 {
            back <<= 1;
            if back & distances == 0 {
                visit((marks + 1, length, back | 1, distances | back));
            }
        }
    }
}

impl Rulers {
    fn by_hand(&self, node: <Self as Backtrack>::Node) -> u64 {
        let mut rulers = u64::from(node.0 == self.0);
        self.children(&node, |child| rulers += self.by_hand(child));
        rulers
    }
}

/// Facilities to places, with the cost so far as a bound. A node is the places taken, in order and
/// as bits, their number and the cost.
#[derive(Clone)]
struct Assignment {
    n: usize,
    flows: Vec<u64>,
    distances: Vec<u64>,
}

impl Backtrack for Assignment {
    type Node = (u64, u32, usize, u64);

    fn root(&self) -> Self::Node {
        (0, 0, 0, 0)
    }

    #[inline(always)]
    fn children(
        &self,
        &(places, taken, len, cost): &Self::Node,
        mut visit: impl FnMut(Self::Node),
    ) {
        for place in (0..self.n).filter(|place| taken >> place & 1 == 0) {
            let link = |other: usize| {
                self.flows[len * self.n + other]
                    * self.distances[place * self.n + (places >> (4 * other) & 15) as usize]
            };
            visit((
                places | (place as u64) << (4 * len),
                taken | 1 << place,
                len + 1,
                cost + (0..len).map(link).sum::<u64>(),
            ));
        }
    }
}

impl Assignment {
    fn by_hand(&self, node: <Self as Backtrack>::Node, best: u64) -> u64 {
        let mut best = if node.2 == self.n { node.3 } else { best };
        self.children(&node, |child| {
            best = if child.3 < best { self.by_hand(child, best) } else { best }
        });
        best
    }
}

/// Tours from city 0. A node is the last city, the unseen ones as bits, and the length so far.
#[derive(Clone)]
struct Journeys {
    cities: usize,
    roads: Vec<u64>,
}

impl Backtrack for Journeys {
    type Node = (usize, u32, u64);

    fn root(&self) -> Self::Node {
        (0, (1 << self.cities) - 2, 0)
    }

    #[inline(always)]
    fn children(&self, &(city, unseen, length): &Self::Node, mut visit: impl FnMut(Self::Node)) {
        let mut rest = unseen;
        while rest != 0 {
            let next = rest.trailing_zeros() as usize;
            rest &= rest - 1;
            visit((next, unseen ^ 1 << next, length + self.roads[city * self.cities + next]));
        }
    }
}

impl Journeys {
    fn new(cities: usize) -> Self {
        Self {
            cities,
            roads: random(cities * cities, 100).into_iter().map(|road| road + 25).collect(),
        }
    }

    fn tour(&self, &(city, unseen, length): &(usize, u32, u64)) -> Option<u64> {
        (unseen == 0).then(|| length + self.roads[city * self.cities])
    }

    fn by_hand(&self, node: (usize, u32, u64), best: u64) -> u64 {
        let mut best = self.tour(&node).map_or(best, |length| length.min(best));
        self.children(&node, |child| {
            best = if child.2 < best { self.by_hand(child, best) } else { best }
        });
        best
    }
}

/// The shortest tour, with the length so far as a bound.
fn tours() -> [Entry; 2] {
    let own = |engine: &Engine, tree: &Journeys| {
        let score = |node: &_| tree.tour(node).map(Reverse);
        engine.backtrack(tree).top_k(1, score, |node| Reverse(node.2)).unwrap().best[0].0.0
    };
    let carried = |engine: &Engine, &Journeys { cities, ref roads }: &Journeys| {
        let orders = Permutations::new(&(1..cities as u32).collect_vec()).unwrap();
        let journeys = orders.carrying((0, 0), |&(city, length), _, next| {
            Some((next as usize, length + roads[city * cities + next as usize]))
        });
        let score = |prefix: &Prefix<_, (usize, u64)>| {
            prefix.object().map(|(city, length)| Reverse(length + roads[city * cities]))
        };
        let found = engine.backtrack(&journeys).top_k(1, score, |prefix| Reverse(prefix.state().1));
        found.unwrap().best[0].0.0
    };
    let by_hand = |tree: &Journeys| tree.by_hand(tree.root(), u64::MAX);
    [
        race("best tour of 13 cities", f64::NAN, Journeys::new(13), own, by_hand),
        race("best tour of 13 cities, by carrying", f64::NAN, Journeys::new(13), carried, by_hand),
    ]
}

fn backtracking() -> [Entry; 3] {
    let grid = (0..121u64)
        .map(|k| (k / 11 % 4).abs_diff(k % 11 % 4) + (k / 44).abs_diff(k % 11 / 4))
        .collect();
    let flows = random(121, 12).into_iter().map(|flow| flow.saturating_sub(4)).collect();
    let assign = |engine: &Engine, tree: &Assignment| {
        let found = engine.backtrack(tree).top_k(
            1,
            |node| (node.2 == tree.n).then_some(Reverse(node.3)),
            |node| Reverse(node.3),
        );
        found.unwrap().best[0].0.0
    };
    let rulers = |engine: &Engine, tree: &Rulers| {
        engine.backtrack(tree).count(|node| node.0 == tree.0).unwrap()
    };
    [
        race(
            "14 queens",
            27_358_553.0,
            Queens((1 << 14) - 1),
            |engine, tree| tree.count(engine),
            |tree| tree.by_hand([0; 3]),
        ),
        race("Golomb rulers with 10 marks", f64::NAN, Rulers(10, 55), rulers, |tree| {
            tree.by_hand(tree.root())
        }),
        race(
            "quadratic assignment of 11, pruned",
            f64::NAN,
            Assignment { n: 11, flows, distances: grid },
            assign,
            |tree| tree.by_hand(tree.root(), u64::MAX),
        ),
    ]
}

fn advance<F: Family + 'static>(name: &str, space: enumerant::Result<F>) -> Entry {
    entry(format!("advance: {name}"), move || {
        let space = black_box(space.unwrap());
        let objects = space.count().to_u64().unwrap();
        let steps = move || {
            let mut cursor = space.cursor_at(&BigUint::ZERO).unwrap();
            let steps = std::iter::from_fn(|| cursor.advance()).count() as u64;
            steps + u64::from(!black_box(cursor.object()).is_empty())
        };
        Contest {
            objects: objects as f64,
            entrants: vec![entrant("enumerant", move || timed(objects, &steps))],
        }
    })
}

fn paired() -> [Entry; 3] {
    let space = || Combinations::new(32, black_box(11)).unwrap();
    let (objects, is_rare) = (129_024_480.0, |object: &[u32]| object[4] == 4 && object[7] == 7);
    let stream = move |engine: &Engine| {
        let mut seen = 0;
        engine
            .stream(
                &space(),
                |object| is_rare(object).then_some(1),
                |one| (seen += one, Continue(())).1,
            )
            .unwrap();
        seen
    };
    let fold =
        move |engine: &Engine| engine.with_chunk_size(4096).count(&space(), is_rare).unwrap();
    [
        entry("two threads: backtracking", || {
            two_threads(27_358_553.0, |engine| {
                timed(365_596, || Queens(black_box(0x3fff)).count(engine))
            })
        }),
        entry("two threads: stream", move || {
            two_threads(objects, move |engine| timed(2024, || stream(engine)))
        }),
        entry("two threads: chunks of 4,096", move || {
            two_threads(objects, move |engine| timed(2024, || fold(engine)))
        }),
    ]
}

pub fn entries() -> Vec<Entry> {
    let own = [code_weights()].into_iter().chain(poker());
    let steps = [
        advance("compositions, 26 into 11", Compositions::new(26, 11)),
        advance("combinations, 14 of 30", Combinations::new(30, 14)),
        advance("Gray combinations, 14 of 30", GrayCombinations::new(30, 14)),
        advance("adjacent combinations, 13 of 30", AdjacentCombinations::new(30, 13)),
        advance("multiset, 21 from 14 kinds of 3", Multiset::new(&[3; 14], 21)),
        advance("permutations of 11", Permutations::new(&(0..11).collect_vec())),
        advance("binary trees, 17 nodes", TaryTrees::new(2, 17)),
    ];
    own.chain(tours())
        .chain(backtracking())
        .chain(evaluators())
        .chain(steps)
        .chain(paired())
        .collect()
}
