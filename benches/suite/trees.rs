//! Trees of many shapes, each against the same recursion by hand.

use crate::scores::{race, random};
use crate::{Entry, engine, entry, timed, two_threads};
use enumerant::family::{
    Combinations, Groups, LexPermutations, Necklaces, Pair, Prefixes, SetPartitions,
};
use enumerant::{Backtrack, Branch, Engine, Family, Incumbent};
use std::hint::black_box;
use std::ops::ControlFlow::{self, Continue};

fn mix(state: u64) -> u64 {
    let z = (state ^ (state >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
    (z ^ (z >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb)
}

/// A race on one thread, and two threads against two separate runs.
fn both<D: Clone + Send + Sync + 'static>(
    name: &str,
    data: D,
    ours: fn(&Engine, &D) -> u64,
    by_hand: fn(&D) -> u64,
) -> [Entry; 2] {
    let same = data.clone();
    let shared = entry(format!("two threads: tree: {name}"), move || {
        let answer = ours(&engine(2), &same);
        two_threads(f64::NAN, move |engine| timed(answer, || ours(engine, &same)))
    });
    [race(&format!("tree: {name}"), f64::NAN, data, ours, by_hand), shared]
}

fn nodes<T: Backtrack>(tree: &T, node: &T::Node) -> u64 {
    let mut count = 1;
    tree.children(node, |child| count += nodes(tree, &child));
    count
}

fn counted<T: Backtrack + Clone + Send + 'static>(name: &str, tree: T) -> [Entry; 2] {
    let by_hand = |tree: &T| {
        let deep = std::thread::Builder::new().stack_size(1 << 30);
        std::thread::scope(|scope| {
            deep.spawn_scoped(scope, || nodes(tree, &tree.root())).unwrap().join().unwrap()
        })
    };
    both(name, tree, |engine, tree| engine.backtrack(tree).count(|_| true).unwrap(), by_hand)
}

/// In the manner of UTS. Given a node's hash and its depth, the rule says how many children it has.
#[derive(Clone)]
struct Unbalanced<F>(F);

impl<F: Fn(u64, u32) -> u64 + Sync> Backtrack for Unbalanced<F> {
    type Node = (u64, u32);

    fn root(&self) -> (u64, u32) {
        (1, 0)
    }

    #[inline(always)]
    fn children(&self, &(hash, depth): &(u64, u32), mut visit: impl FnMut((u64, u32))) {
        for child in 0..(self.0)(hash >> 32, depth) {
            visit((mix(hash.wrapping_add(child + 1)), depth + 1));
        }
    }
}

/// A spine of this length. Each of its nodes has `width` binary bushes of `height`, which take `cost` rounds to make.
#[derive(Clone)]
struct Hedge {
    length: u32,
    width: u32,
    height: u32,
    cost: u32,
}

impl Backtrack for Hedge {
    /// What is left of the spine, or of a bush.
    type Node = Result<u32, u32>;

    fn root(&self) -> Self::Node {
        Ok(self.length)
    }

    #[inline(always)]
    fn children(&self, &node: &Self::Node, mut visit: impl FnMut(Self::Node)) {
        let children = match node {
            Ok(0) | Err(0) => 0,
            Ok(_) => self.width + 1,
            Err(_) => 2,
        };
        for child in 0..children {
            visit(black_box(match node {
                Ok(left) if child == 0 => Ok(left - 1),
                Ok(_) => Err(self.height
                    + u32::from((0..self.cost).fold(child.into(), |z, _| mix(z + 1)) == 1)),
                Err(height) => Err(height - 1),
            }));
        }
    }
}

/// Self-avoiding walks of so many steps, on one grid.
#[derive(Clone)]
struct Walks(usize);

impl Walks {
    fn by_hand(&self, (grid, at, steps): (&mut [bool], usize, usize)) -> u64 {
        if steps == self.0 {
            return 1;
        }
        let mut walks = 0;
        for next in [at + 1, at - 1, at + 64, at - 64] {
            if !grid[next] {
                grid[next] = true;
                walks += self.by_hand((grid, next, steps + 1));
                grid[next] = false;
            }
        }
        walks
    }
}

impl Branch for Walks {
    type State = (Vec<bool>, usize, usize);
    type Score = ();

    fn start(&self) -> Self::State {
        ((0..4096).map(|cell| cell == 2080).collect(), 2080, 0)
    }

    #[inline(always)]
    fn branch(
        &self,
        walk: &mut Self::State,
        _: &Incumbent<()>,
        mut visit: impl FnMut(usize, &mut Self::State) -> ControlFlow<()>,
    ) -> ControlFlow<()> {
        let (at, steps) = (walk.1, walk.2);
        if steps < self.0 {
            for (key, next) in [at + 1, at - 1, at + 64, at - 64].into_iter().enumerate() {
                if !walk.0[next] {
                    (walk.0[next], walk.1, walk.2) = (true, next, steps + 1);
                    visit(key, walk)?;
                    walk.0[next] = false;
                }
            }
        }
        Continue(())
    }
}

/// Costas arrays of this order. The state is the columns so far, and by distance the differences in use.
#[derive(Clone)]
struct Costas(usize);
type Dots = ([usize; 16], [u32; 16], usize);

impl Costas {
    #[inline(always)]
    fn each(
        &self,
        dots: &mut Dots,
        mut visit: impl FnMut(usize, &mut Dots) -> ControlFlow<()>,
    ) -> ControlFlow<()> {
        let len = dots.2;
        for row in 0..self.0 {
            let bit = |dots: &Dots, back: usize| {
                if back == 0 { 1 << row } else { 1 << (row + 16 - dots.0[len - back]) }
            };
            if (0..=len).all(|back| dots.1[back] & bit(dots, back) == 0) {
                (0..=len).for_each(|back| dots.1[back] ^= bit(dots, back));
                (dots.0[len], dots.2) = (row, len + 1);
                visit(row, dots)?;
                (0..=len).for_each(|back| dots.1[back] ^= bit(dots, back));
            }
        }
        Continue(())
    }

    fn by_hand(&self, dots: &mut Dots) -> u64 {
        let mut arrays = u64::from(dots.2 == self.0);
        _ = self.each(dots, |_, dots| {
            arrays += self.by_hand(dots);
            Continue(())
        });
        arrays
    }
}

impl Branch for Costas {
    type State = Dots;
    type Score = ();

    fn start(&self) -> Dots {
        Dots::default()
    }

    #[inline(always)]
    fn branch(
        &self,
        dots: &mut Dots,
        _: &Incumbent<()>,
        visit: impl FnMut(usize, &mut Dots) -> ControlFlow<()>,
    ) -> ControlFlow<()> {
        self.each(dots, visit)
    }
}

/// The largest clique, with a colouring bound. The state is the clique's size and its candidates.
#[derive(Clone)]
struct Graph(Vec<u128>);

impl Graph {
    fn random() -> Self {
        let edges = random(128 * 128, 100);
        let neighbours = |a: usize| {
            (0..128)
                .filter(|&b| a != b && edges[a.min(b) * 128 + a.max(b)] < 90)
                .map(|b| 1 << b)
                .sum()
        };
        Self((0..128).map(neighbours).collect())
    }

    #[inline(always)]
    fn colour(&self, mut uncoloured: u128, order: &mut [(u8, u8); 128]) -> usize {
        let (mut len, mut colour) = (0, 0);
        while uncoloured != 0 {
            let mut free = uncoloured;
            colour += 1;
            while free != 0 {
                let vertex = free.trailing_zeros() as usize;
                uncoloured ^= 1 << vertex;
                free &= uncoloured & !self.0[vertex];
                (order[len], len) = ((vertex as u8, colour), len + 1);
            }
        }
        len
    }

    fn by_hand(&self, size: u8, mut untried: u128, best: &mut u8) {
        let mut order = [(0, 0); 128];
        *best = size.max(*best);
        let len = self.colour(untried, &mut order);
        for &(vertex, colour) in order[..len].iter().rev() {
            if size + colour <= *best {
                break;
            }
            untried ^= 1 << vertex;
            self.by_hand(size + 1, untried & self.0[usize::from(vertex)], best);
        }
    }
}

impl Branch for Graph {
    type State = (u8, u128);
    type Score = u8;

    fn start(&self) -> (u8, u128) {
        (0, u128::MAX)
    }

    #[inline(always)]
    fn branch(
        &self,
        &mut (size, mut untried): &mut (u8, u128),
        best: &Incumbent<u8>,
        mut visit: impl FnMut(usize, &mut (u8, u128)) -> ControlFlow<()>,
    ) -> ControlFlow<()> {
        let mut order = [(0, 0); 128];
        let len = self.colour(untried, &mut order);
        for (key, &(vertex, colour)) in order[..len].iter().rev().enumerate() {
            if !best.admits(&(size + colour)) {
                break;
            }
            untried ^= 1 << vertex;
            visit(key, &mut (size + 1, untried & self.0[usize::from(vertex)]))?;
        }
        Continue(())
    }
}

/// Each number has a weight for its place, and a prefix is dropped once its weights pass a limit.
#[derive(Clone)]
struct Weights(Vec<u64>, u64, usize);

impl Weights {
    #[inline(always)]
    fn step(&self, sum: u64, len: usize, number: u32) -> Option<u64> {
        Some(sum + self.0[32 * len + number as usize]).filter(|&sum| sum <= self.1)
    }

    fn count(&self, engine: &Engine, space: enumerant::Result<impl Prefixes>) -> u64 {
        let space = space.unwrap();
        let tree = space.carrying(0, |&sum, len, number| self.step(sum, len, number));
        engine.backtrack(&tree).count(|prefix| prefix.object().is_some()).unwrap()
    }

    fn permutations(&self, len: usize, free: u32, sum: u64) -> u64 {
        let (mut count, mut rest) = (u64::from(free == 0), free);
        while rest != 0 {
            let item = rest.trailing_zeros();
            rest &= rest - 1;
            count += self
                .step(sum, len, item)
                .map_or(0, |sum| self.permutations(len + 1, free ^ 1 << item, sum));
        }
        count
    }

    fn set_partitions(&self, len: usize, used: u32, sum: u64) -> u64 {
        let next = |block| {
            Some(self.set_partitions(len + 1, used.max(block + 1), self.step(sum, len, block)?))
        };
        if len == self.2 { 1 } else { (0..used + 1).filter_map(next).sum() }
    }

    fn groups(&self, len: usize, filled: &mut [usize], sum: u64) -> u64 {
        let mut count = u64::from(len == self.2);
        for group in 0..filled.len() {
            if let Some(sum) = self.step(sum, len, group as u32).filter(|_| filled[group] < 4) {
                filled[group] += 1;
                count += self.groups(len + 1, filled, sum);
                filled[group] -= 1;
            }
            if filled[group] == 0 {
                break;
            }
        }
        count
    }

    fn necklaces(&self, len: usize, beads: &mut [u32], period: usize, sum: u64) -> u64 {
        if len == self.2 {
            return u64::from(len.is_multiple_of(period));
        }
        let (least, mut count) = (beads[len + 1 - period], 0);
        for colour in least..3 {
            beads[len + 1] = colour;
            let period = if colour == least { period } else { len + 1 };
            count += self
                .step(sum, len, colour)
                .map_or(0, |sum| self.necklaces(len + 1, beads, period, sum));
        }
        count
    }
}

fn carrying() -> [[Entry; 2]; 4] {
    let weights = |limit, len| Weights(random(1024, 100), limit, len);
    [
        both(
            "carrying, permutations",
            weights(230, 13),
            |engine, data| {
                data.count(engine, LexPermutations::new(&Vec::from_iter(0..data.2 as u32)))
            },
            |data| data.permutations(0, (1 << data.2) - 1, 0),
        ),
        both(
            "carrying, set partitions",
            weights(560, 13),
            |engine, data| data.count(engine, SetPartitions::new(data.2 as u32, ..)),
            |data| data.set_partitions(0, 0, 0),
        ),
        both(
            "carrying, groups",
            weights(600, 20),
            |engine, data| data.count(engine, Groups::new(&[4; 5])),
            |data| data.groups(0, &mut vec![0; data.2 / 4], 0),
        ),
        both(
            "carrying, necklaces",
            weights(900, 18),
            |engine, data| data.count(engine, Necklaces::new(data.2 as u32, 3)),
            |data| data.necklaces(0, &mut [0; 32], 1, 0),
        ),
    ]
}

/// For each 5 of 30, each 3 of `n`.
fn nested() -> [Entry; 2] {
    let by_hand = |&n: &u32| {
        let mut sum = 0;
        Combinations::new(30, 5).unwrap().for_each(|hand| {
            for a in 0..n {
                for b in a + 1..n {
                    (b + 1..n).for_each(|c| sum += u64::from(black_box(hand[4] + a + b * c)));
                }
            }
        });
        sum
    };
    let anew = |_: &Engine, &n: &u32| {
        let mut sum = 0;
        Combinations::new(30, 5).unwrap().for_each(|hand| {
            Combinations::new(n, 3)
                .unwrap()
                .for_each(|x| sum += u64::from(black_box(hand[4] + x[0] + x[1] * x[2])));
        });
        sum
    };
    let paired = |_: &Engine, &n: &u32| {
        let (hands, triples, mut sum) =
            (Combinations::new(30, 5).unwrap(), Combinations::new(n, 3).unwrap(), 0);
        Pair::new(&hands, &triples)
            .for_each(|x| sum += u64::from(black_box(x[4] + x[5] + x[6] * x[7])));
        sum
    };
    [
        race("nested: 3 of 8, made anew", f64::NAN, 8, anew, by_hand),
        race("nested: 3 of 8, as a pair", f64::NAN, 8, paired, by_hand),
    ]
}

pub fn entries() -> Vec<Entry> {
    let hedge = |length, width, height, cost| Hedge { length, width, height, cost };
    let trees = [
        counted(
            "binomial",
            Unbalanced(
                |hash, depth| if depth == 0 { 20_000 } else { 4 * u64::from(hash % 10_000 < 2498) },
            ),
        ),
        counted(
            "geometric",
            Unbalanced(
                |hash: u64, depth| if depth < 14 { u64::from(depth < 3) * 2 + hash % 7 } else { 0 },
            ),
        ),
        counted(
            "thin",
            Unbalanced(|hash, depth| {
                if depth == 0 {
                    2000
                } else {
                    [0, 2, 1, 1][hash as usize % 4] * u64::from(depth < 20_000)
                }
            }),
        ),
        counted("5,000 deep", hedge(5000, 1, 12, 0)),
        counted("100,000 deep", hedge(100_000, 1, 8, 0)),
        counted("a million wide", hedge(1, 1_000_000, 5, 0)),
        counted("2,000 dear children", hedge(1, 2000, 0, 20_000)),
        both(
            "self-avoiding walks",
            Walks(17),
            |engine, tree| engine.branch(tree).count(|walk| walk.2 == tree.0).unwrap(),
            |tree| tree.by_hand((&mut tree.start().0, 2080, 0)),
        ),
        both(
            "Costas arrays",
            Costas(11),
            |engine, tree| engine.branch(tree).count(|dots| dots.2 == tree.0).unwrap(),
            |tree| tree.by_hand(&mut tree.start()),
        ),
        both(
            "maximum clique",
            Graph::random(),
            |engine, tree| {
                engine.branch(tree).top_k(1, |node| Some(node.0)).unwrap().best[0].0.into()
            },
            |tree| {
                let mut best = 0;
                tree.by_hand(0, u128::MAX, &mut best);
                best.into()
            },
        ),
    ];
    trees.into_iter().chain(carrying()).flatten().chain(nested()).collect()
}
