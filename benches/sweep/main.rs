//! Times `for_each` on every family, from its squarest shape to its most lopsided, against the textbook's
//! generator and any peers. Arguments pick the families whose names contain them.
//!
//! It prints each shape to standard error, and the table of docs/performance.md to standard output.

#[path = "../common/mod.rs"]
mod common;
mod textbook;

use common::{Checksum, peers, step_by_step};
use enumerant::family::*;
use enumerant::{Family, Result};
use num_traits::ToPrimitive;
use std::hint::black_box;
use std::time::Instant;

const FEWEST: f64 = 1e7;
const MOST: f64 = 1e9;

/// A rival's time over ours, and the shape.
type Ratio = (f64, String);

/// The seconds of a run, whose checksum is kept so that its work is done.
fn seconds(run: impl FnOnce(&mut Checksum)) -> f64 {
    let start = Instant::now();
    black_box(Checksum::of(run));
    start.elapsed().as_secs_f64()
}

/// By hand, and the best peer if there is one: the median over the rounds of its time over ours.
fn race(name: &str, space: &impl Family, by_hand: &dyn Fn(&mut Checksum)) -> [Option<f64>; 2] {
    let rounds = std::env::var("ROUNDS").map_or(3, |rounds| rounds.parse().unwrap());
    let (answer, mut ratios, mut least) = (step_by_step(space), [Vec::new(), Vec::new()], f64::MAX);
    for _ in 0..rounds {
        let ours = seconds(|sum| {
            space.for_each(|object| sum.add(object));
            assert_eq!(sum.sum, answer, "{name}");
        });
        least = least.min(ours);
        ratios[0].push(seconds(by_hand) / ours);
        ratios[1].extend(peers(name).iter().map(|peer| peer.1 / ours).reduce(f64::min));
    }
    let medians = ratios.map(|mut ratios| {
        ratios.sort_by(f64::total_cmp);
        ratios.get(ratios.len() / 2).copied()
    });
    let (each, [hand, peer]) = (
        1e9 * least / space.count().to_f64().unwrap(),
        medians.map(|each| each.unwrap_or(f64::NAN)),
    );
    eprintln!("{name:44} {each:6.2} ns   by hand {hand:5.2}   peer {peer:5.2}");
    medians
}

/// A family's row of the table.
struct Row {
    family: &'static str,
    ratios: [Vec<Ratio>; 2],
}

impl Row {
    fn new(family: &'static str) -> Self {
        Self { family, ratios: Default::default() }
    }

    /// For each of these values of k, races the shape with the least n that has enough objects.
    fn sweep<F: Family>(
        mut self,
        (shape, ks): (&str, &[u32]),
        space: impl Fn(u32, u32) -> Result<F>,
        by_hand: impl Fn(u32, u32, &mut Counted),
    ) -> Self {
        let wanted = Vec::from_iter(std::env::args().skip(1).filter(|arg| !arg.starts_with("--")));
        let is_wanted = wanted.is_empty() || wanted.iter().any(|part| self.family.contains(part));
        for &k in ks.iter().filter(|_| is_wanted) {
            let count = |n| {
                space(n, k).map_or(if n <= k { 0.0 } else { f64::INFINITY }, |space| {
                    space.count().to_f64().unwrap()
                })
            };
            let (mut few, mut n) = (1, 2);
            while count(n) < FEWEST {
                (few, n) = (n, n + n.div_ceil(4));
            }
            while few + 1 < n {
                *(if count(few.midpoint(n)) < FEWEST { &mut few } else { &mut n }) =
                    few.midpoint(n);
            }
            let shape = shape.replace('N', &n.to_string()).replace('K', &k.to_string());
            assert!(count(n) <= MOST, "{}: {shape} is too large", self.family);
            let by_hand = |sum: &mut Checksum| {
                let mut counted = Counted(std::mem::take(sum), 0);
                by_hand(black_box(n), black_box(k), &mut counted);
                assert_eq!(counted.1 as f64, count(n), "{shape}");
                *sum = counted.0;
            };
            let medians = race(
                &format!("{}: {shape}", self.family),
                &black_box(space(n, k).unwrap()),
                &by_hand,
            );
            for (ratios, median) in self.ratios.iter_mut().zip(medians) {
                ratios.extend(median.map(|median| (median, shape.clone())));
            }
        }
        self
    }

    fn print(self) {
        let shapes = self.ratios[0].len();
        let [by_hand, peers] = self.ratios.map(|mut ratios| {
            ratios.sort_by(|a, b| a.0.total_cmp(&b.0));
            let Some(((worst, shape), (best, _))) = ratios.first().zip(ratios.last()) else {
                return String::new();
            };
            format!("{worst:.2} ({shape}), {:.1}, {best:.1}", ratios[ratios.len() / 2].0)
        });
        if shapes > 0 {
            println!("| {} | {shapes} | {by_hand} | {peers} |", self.family);
        }
    }
}

/// The textbook's orders differ from ours, so it is their number of objects that is checked.
struct Counted(Checksum, u64);

impl Counted {
    #[inline(always)]
    fn add(&mut self, object: &[u32]) {
        self.0.add(object);
        self.1 += 1;
    }
}

fn same(length: u32, value: u32) -> Vec<u32> {
    vec![value; length as usize]
}

fn subsets_of_a_size<F: Family>(
    family: &'static str,
    space: fn(u32, u32) -> Result<F>,
    by_hand: fn(u32, u32, &mut Counted),
) {
    Row::new(family)
        .sweep(("K of N", &[2, 3, 5, 8, 13]), space, by_hand)
        .sweep(
            ("all but K of N", &[3, 5, 8]),
            |n, k| space(n.max(k), n.saturating_sub(k)),
            |n, k, sum| by_hand(n, n - k, sum),
        )
        .print();
}

fn multisets<F: Family>(family: &'static str, space: fn(&[u32], u32) -> Result<F>) {
    let half = |kinds: u32, cap: u32| kinds * cap / 2;
    Row::new(family)
        .sweep(
            ("half of N kinds of K", &[1, 3, 9]),
            |n, k| space(&same(n, k), half(n, k)),
            |n, k, sum| textbook::multisets(&same(n, k), half(n, k), sum),
        )
        .sweep(
            ("half of K kinds of N", &[3, 5]),
            |n, k| space(&same(k, n), half(k, n)),
            |n, k, sum| textbook::multisets(&same(k, n), half(k, n), sum),
        )
        .sweep(
            ("K from N kinds of 2", &[2, 3, 6]),
            |n, k| space(&same(n, 2), k),
            |n, k, sum| textbook::multisets(&same(n, 2), k, sum),
        )
        .print();
}

/// In order, from the shape's n and k.
type Items = fn(u32, u32) -> Vec<u32>;

const MULTISETS: [(&str, &[u32], Items); 4] = [
    ("N items, K of each", &[1, 2, 4, 7, 13], |n, k| (0..n).map(|item| item / k).collect()),
    ("N zeros and K ones", &[2, 3, 6], |n, k| [same(n, 0), same(k, 1)].concat()),
    ("K zeros and N ones", &[2, 3, 6], |n, k| [same(k, 0), same(n, 1)].concat()),
    ("N equal and K others", &[2, 3, 6], |n, k| {
        (0..k / 2).chain(same(n, k / 2)).chain(k / 2 + 1..=k).collect()
    }),
];

fn permutations<F: Family>(family: &'static str, space: fn(&[u32]) -> Result<F>) -> Row {
    MULTISETS.iter().fold(Row::new(family), |row, &(shape, ks, items)| {
        row.sweep(
            (shape, ks),
            |n, k| space(&items(n, k)),
            |n, k, sum| textbook::multiset_permutations(items(n, k), sum),
        )
    })
}

fn products<F: Family>(
    family: &'static str,
    space: fn(&[u32]) -> Result<F>,
    by_hand: fn(&[u32], &mut Counted),
) {
    let shapes: [(&str, &[u32], Items); 4] = [
        ("N places of K", &[2, 4, 10], same),
        ("K places of N", &[1, 2, 4], |n, k| same(k, n)),
        ("N, and then K", &[2, 30], |n, k| vec![n, k]),
        ("K, and then N", &[2], |n, k| vec![k, n]),
    ];
    let sweep = |row: Row, &(shape, ks, sizes): &(&str, &[u32], Items)| {
        row.sweep((shape, ks), |n, k| space(&sizes(n, k)), |n, k, sum| by_hand(&sizes(n, k), sum))
    };
    shapes.iter().fold(Row::new(family), sweep).print();
}

fn main() {
    println!(
        "| Family | Shapes | By hand: worst, median, best | The best peer: the same |\n|---|--:|---|---|"
    );
    subsets_of_a_size("combinations", Combinations::new, textbook::combinations);
    subsets_of_a_size("Gray combinations", GrayCombinations::new, textbook::revolving_door);
    // This order needs an odd number of an even one.
    Row::new("adjacent combinations")
        .sweep(
            ("K of 2×N", &[3, 5, 9, 13]),
            |n, k| AdjacentCombinations::new(2 * n, k),
            |n, k, sum| textbook::revolving_door(2 * n, k, sum),
        )
        .sweep(
            ("all but K of 2×N", &[3, 5, 9]),
            |n, k| AdjacentCombinations::new(2 * n, (2 * n).saturating_sub(k)),
            |n, k, sum| textbook::revolving_door(2 * n, 2 * n - k, sum),
        )
        .print();
    Row::new("compositions")
        .sweep(("N into K", &[2, 3, 5, 12]), Compositions::new, textbook::compositions)
        .sweep(
            ("K into N", &[2, 3, 5, 8]),
            |n, k| Compositions::new(k, n),
            |n, k, sum| textbook::compositions(k, n, sum),
        )
        .print();
    multisets("multisets", Multiset::new);
    multisets("lex multisets", LexMultiset::new);
    permutations("permutations", Permutations::new).print();
    let distinct = |n: u32| Vec::from_iter(0..n);
    permutations("lex permutations", LexPermutations::new)
        .sweep(
            ("K of N", &[2, 3, 6, 9]),
            |n, k| LexPermutations::choosing(&distinct(n), k),
            |n, k, sum| textbook::arrangements(&mut distinct(n), (0, k as usize), sum),
        )
        .print();
    Row::new("plain changes")
        .sweep(
            ("N items", &[0]),
            |n, _| PlainChanges::new(&distinct(n)),
            |n, _, sum| textbook::plain_changes(n, sum),
        )
        .print();
    Row::new("cycles")
        .sweep(
            ("N items", &[0]),
            |n, _| Cycles::new(n, n),
            |n, _, sum| textbook::permutations(distinct(n), 1, sum),
        )
        .sweep(("K of N", &[3, 4, 6]), Cycles::new, textbook::cycles)
        .print();
    Row::new("derangements")
        .sweep(
            ("N items", &[0]),
            |n, _| Derangements::new(n),
            |n, _, sum| textbook::derangements(&distinct(n), sum),
        )
        .sweep(
            ("N items, K of each", &[2, 4, 7]),
            |n, k| MultisetDerangements::new(&MULTISETS[0].2(n, k)),
            |n, k, sum| textbook::derangements(&MULTISETS[0].2(n, k), sum),
        )
        .print();
    products("products", Product::new, textbook::odometer);
    products("Gray products", GrayProduct::new, textbook::reflected_gray);
    Row::new("subsets")
        .sweep(
            ("N items", &[0]),
            |n, _| Subsets::new(n, ..),
            |n, _, sum| textbook::subsets(n, n, sum),
        )
        .sweep(("up to K of N", &[2, 4, 8]), |n, k| Subsets::new(n, ..=k), textbook::subsets)
        .print();
    Row::new("Gray subsets")
        .sweep(
            ("N items", &[0]),
            |n, _| GraySubsets::new(n),
            |n, _, sum| textbook::gray_subsets(n, sum),
        )
        .print();
    Row::new("partitions")
        .sweep(
            ("N", &[0]),
            |n, _| Partitions::new(n, .., n),
            |n, _, sum| textbook::partitions(n, n, 0, sum),
        )
        .sweep(
            ("N, distinct", &[0]),
            |n, _| Partitions::distinct(n, .., n),
            |n, _, sum| textbook::partitions(n, n, 1, sum),
        )
        .sweep(
            ("N, parts up to K", &[4, 8, 20]),
            |n, k| Partitions::new(n, .., k),
            |n, k, sum| textbook::partitions(n, k, 0, sum),
        )
        .sweep(
            ("N into K", &[4, 6, 14, 40]),
            |n, k| Partitions::new(n, k..=k, n),
            textbook::partitions_into,
        )
        .print();
    Row::new("set partitions")
        .sweep(
            ("N items", &[0]),
            |n, _| SetPartitions::new(n, ..),
            |n, _, sum| textbook::set_partitions(n, (0, n), n, sum),
        )
        .sweep(
            ("N into K", &[2, 3, 6, 12, 30]),
            |n, k| SetPartitions::new(n, k..=k),
            |n, k, sum| textbook::set_partitions(n, (k, k), n, sum),
        )
        .sweep(
            ("N in blocks up to K", &[2, 3, 6]),
            |n, k| BoundedBlocks::new(n, .., ..=k),
            |n, k, sum| textbook::set_partitions(n, (0, n), k, sum),
        )
        .print();
    Row::new("groups")
        .sweep(
            ("N groups of K", &[2, 3]),
            |n, k| Groups::new(&same(n, k)),
            |n, k, sum| textbook::groups(&same(n, k), sum),
        )
        .sweep(
            ("K groups of N", &[2, 3]),
            |n, k| Groups::new(&same(k, n)),
            |n, k, sum| textbook::groups(&same(k, n), sum),
        )
        .sweep(
            ("K and N", &[3, 6]),
            |n, k| Groups::new(&[k, n]),
            |n, k, sum| textbook::groups(&[k, n], sum),
        )
        .sweep(
            ("2, K and N", &[3]),
            |n, k| Groups::new(&[2, k, n]),
            |n, k, sum| textbook::groups(&[2, k, n], sum),
        )
        .print();
    Row::new("necklaces")
        .sweep(("length N, K colours", &[2, 3, 6]), Necklaces::new, textbook::necklaces)
        .sweep(
            ("length K, N colours", &[2, 3, 6]),
            |n, k| Necklaces::new(k, n),
            |n, k, sum| textbook::necklaces(k, n, sum),
        )
        .print();
    Row::new("t-ary trees")
        .sweep(
            ("N nodes of arity K", &[2, 3, 5, 12]),
            |n, k| TaryTrees::new(k, n),
            |n, k, sum| textbook::tary_trees(k, n, sum),
        )
        .sweep(("K nodes of arity N", &[3, 4, 5]), TaryTrees::new, textbook::tary_trees)
        .print();
    let degrees: [(&str, &[u32], Items); 3] = [
        ("N nodes of degree K", &[2, 4, 12], same),
        ("N nodes of degrees 1 to K", &[2, 3, 9], |n, k| (0..n).map(|node| node % k + 1).collect()),
        ("N of degree 1 and K of 2", &[3, 6], |n, k| [same(n, 1), same(k, 2)].concat()),
    ];
    let sweep = |row: Row, &(shape, ks, degrees): &(&str, &[u32], Items)| {
        row.sweep(
            (shape, ks),
            |n, k| DegreeTrees::new(&degrees(n, k)),
            |n, k, sum| textbook::degree_trees(&degrees(n, k), sum),
        )
    };
    degrees.iter().fold(Row::new("trees by degrees"), sweep).print();
    let edges = |leaves: u32| Vec::from_iter((2..leaves).map(|leaf| 2 * leaf - 1));
    Row::new("phylogenies")
        .sweep(
            ("N leaves", &[0]),
            |n, _| Phylogenies::rooted(n + 1),
            |n, _, sum| textbook::odometer(&edges(n + 1), sum),
        )
        .print();
}
