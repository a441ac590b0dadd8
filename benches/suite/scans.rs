//! Searches in which every selection is evaluated.

use crate::by_hand::{Market, Shape};
use crate::{Contest, Entry, engine, entrant, entry, timed, two_threads};
use enumerant::Engine;
use enumerant::search::{Items, Search};
use num_traits::ToPrimitive;
use rand::prelude::*;
use std::hint::black_box;
use std::time::Duration;

const fn choose(units: u32, rows: usize, each: u32) -> Shape {
    Shape { rows, each, units: Some(units) }
}

const SHAPES: [(&str, Shape); 7] = [
    ("10 of 36", choose(10, 36, 1)),
    ("15 of 32", choose(15, 32, 1)),
    ("5 of 100", choose(5, 100, 1)),
    ("3 of 2,000", choose(3, 2000, 1)),
    ("60 units into 7 bins", choose(60, 7, 60)),
    ("24 from 16 kinds of 3", choose(24, 16, 3)),
    ("any size of 32", Shape { rows: 32, each: 1, units: None }),
];

/// The best of column 0, or a count, with each other column capped near its mean.
#[derive(Clone)]
struct Knapsack<const N: usize> {
    shape: Shape,
    rows: Vec<[i64; N]>,
    counts: bool,
}

impl<const N: usize> Knapsack<N> {
    fn new(shape: Shape, largest: i64, counts: bool) -> Self {
        let mut rng = StdRng::seed_from_u64(1);
        let row = |_| std::array::from_fn(|_| rng.random_range(1..=largest));
        Self { shape: black_box(shape), rows: (0..shape.rows).map(row).collect(), counts }
    }

    fn caps(&self) -> [i64; N] {
        let (n, total) =
            (self.rows.len(), |c: usize| self.rows.iter().map(|row| row[c]).sum::<i64>());
        std::array::from_fn(|c| {
            total(c) / n as i64 * self.shape.units.map_or(n as i64 / 2, i64::from)
        })
    }

    fn by_hand(&self) -> i64 {
        let caps = self.caps();
        let fits = |sums: [i64; N]| (1..N).fold(true, |fits, c| fits & (sums[c] <= caps[c]));
        if self.counts {
            return self.shape.fold(&self.rows, 0, |count, sums| count + i64::from(fits(sums)));
        }
        self.shape.fold(
            &self.rows,
            0,
            |best, sums| if sums[0] > best && fits(sums) { sums[0] } else { best },
        )
    }

    fn with_search<T>(&self, then: impl FnOnce(Search) -> T) -> T {
        let column = |items: Items, c| {
            items.with_numbers(&format!("c{c}"), self.rows.iter().map(|row| row[c]))
        };
        let items = (0..N).try_fold(Items::new(self.rows.len()), column).unwrap();
        let (least, most) = self.shape.units.map_or((0, u64::MAX), |k| (k.into(), k.into()));
        let search =
            Search::new(&items).choose(least..=most).max_each(self.shape.each).prune(false);
        then((1..N).fold(search, |search, c| search.test(&format!("c{c} <= {}", self.caps()[c]))))
    }

    fn ours(&self, engine: &Engine) -> i64 {
        self.with_search(|search| {
            if self.counts {
                return search.count(engine).unwrap().to_i64().unwrap();
            }
            let best = search.maximize(engine, "c0", 1).unwrap();
            best.first()
                .map_or(0, |best| best.objective.as_ref().unwrap().to_string().parse().unwrap())
        })
    }

    fn entries(self, name: String) -> [Entry; 2] {
        let objects = self.with_search(|search| search.space().unwrap().to_f64().unwrap());
        let (ours, theirs) = (self.clone(), self);
        against_hand(name, objects, move |engine| ours.ours(engine), move || theirs.by_hand())
    }
}

/// The contest on one thread, and that of two threads.
fn against_hand(
    name: String,
    objects: f64,
    ours: impl Fn(&Engine) -> i64 + Clone + Send + Sync + 'static,
    by_hand: impl Fn() -> i64 + 'static,
) -> [Entry; 2] {
    let checked = move || {
        let answer = ours(&engine(2));
        (answer, move |engine: &Engine| -> Duration { timed(answer, || ours(engine)) })
    };
    let again = checked.clone();
    let alone = move || {
        let (answer, run) = checked();
        let by_hand = entrant("by hand", move || timed(answer, &by_hand));
        Contest { objects, entrants: vec![entrant("enumerant", move || run(&engine(1))), by_hand] }
    };
    [
        entry(format!("scan: {name}"), alone),
        entry(format!("two threads: {name}"), move || two_threads(objects, again().1)),
    ]
}

/// The Hang Seng data if `DATA` names a folder that has it, and else 31 random stocks.
fn market() -> Market {
    let read = |name: &str| {
        let text = std::fs::read_to_string(crate::pruning::data(name)?).ok()?;
        let cells = |line: &str| line.split(',').filter_map(|cell| cell.parse().ok()).collect();
        Some(text.lines().skip(1).map(cells).collect::<Vec<Vec<f64>>>())
    };
    if let Some((stocks, matrix)) = read("hang-seng.csv").zip(read("hang-seng-cov.csv")) {
        return Market {
            means: stocks.iter().map(|row| row[0]).collect(),
            covariances: matrix.concat(),
        };
    }
    let mut rng = StdRng::seed_from_u64(2);
    let weeks: Vec<[f64; 31]> =
        (0..99).map(|_| std::array::from_fn(|_| rng.random_range(-0.1..0.11))).collect();
    let mean = |value: &dyn Fn(&[f64; 31]) -> f64| weeks.iter().map(value).sum::<f64>() / 99.0;
    Market {
        means: (0..31).map(|i| mean(&|week| week[i])).collect(),
        covariances: (0..31 * 31).map(|k| mean(&|week| week[k / 31] * week[k % 31])).collect(),
    }
}

fn portfolio(
    name: &str,
    each: u32,
    objective: &'static str,
    score: impl Fn(f64, f64) -> f64 + Copy + 'static,
) -> [Entry; 2] {
    let (market, digits) = (market(), |value: f64| (value * 1e9).round() as i64);
    let items = Items::new(market.means.len()).with_numbers("mean", market.means.clone());
    let items =
        items.and_then(|items| items.with_matrix("cov", market.covariances.clone())).unwrap();
    let objects =
        Search::new(&items).choose(10..=10).max_each(each).space().unwrap().to_f64().unwrap();
    let ours = move |engine: &Engine| {
        let search = Search::new(&items).choose(10..=10).max_each(each).prune(false);
        digits(
            search.maximize(engine, objective, 1).unwrap()[0].objective.as_ref().unwrap().to_f64(),
        )
    };
    let name = format!("{name}, 10 of 31{}", if each > 1 { " with repeats" } else { "" });
    against_hand(name, objects, ours, move || {
        digits(market.best(black_box(each), black_box(10), score))
    })
}

pub fn entries() -> Vec<Entry> {
    let mut pairs = Vec::new();
    pairs.extend(SHAPES.map(|(name, shape)| {
        Knapsack::<2>::new(shape, 1000, false).entries(format!("best, {name}"))
    }));
    pairs.extend(SHAPES.map(|(name, shape)| {
        Knapsack::<6>::new(shape, 1000, false).entries(format!("five tests, {name}"))
    }));
    pairs.extend(SHAPES.map(|(name, shape)| {
        Knapsack::<2>::new(shape, 1000, true).entries(format!("count, {name}"))
    }));
    for each in [1, 10] {
        pairs.push(portfolio("variance", each, "-quad(cov)", |_, variance| -variance));
        pairs.push(portfolio("ratio", each, "mean / sqrt(quad(cov))", |mean, variance| {
            mean / variance.sqrt()
        }));
    }

    // Shapes and data that could hide a cliff.
    let plain = Knapsack::<2>::new(choose(10, 36, 1), 1000, false);
    let (mut sorted, mut outlier, mut tied) = (plain.clone(), plain.clone(), plain);
    sorted.rows.sort();
    outlier.rows[35] = [1 << 40; 2];
    tied.rows.iter_mut().for_each(|row| row[0] = row[0] % 3 + 1);
    let others = [
        ("64-bit values", Knapsack::new(choose(10, 36, 1), 1 << 56, false)),
        ("64-bit count", Knapsack::new(choose(10, 36, 1), 1 << 56, true)),
        ("rising values", sorted),
        ("one huge row", outlier),
        ("many ties", tied),
        ("26 of 36", Knapsack::new(choose(26, 36, 1), 1000, false)),
        ("2 of 30,000", Knapsack::new(choose(2, 30_000, 1), 1000, false)),
        ("4 of 300", Knapsack::new(choose(4, 300, 1), 1000, false)),
        ("4 of 430", Knapsack::new(choose(4, 430, 1), 1000, false)),
        ("1,000 units into 4 bins", Knapsack::new(choose(1000, 4, 1000), 1000, false)),
        ("20,000 units into 3 bins", Knapsack::new(choose(20_000, 3, 20_000), 1000, false)),
    ];
    let (mut alone, paired): (Vec<_>, Vec<_>) = pairs.into_iter().map(|[a, b]| (a, b)).unzip();
    alone.extend(
        others
            .into_iter()
            .flat_map(|(name, job)| job.entries(format!("other, {name}")).into_iter().next()),
    );
    // Building the tables takes one thread a millisecond or two, which only longer jobs hide.
    let longer =
        [("12 of 42", choose(12, 42, 1)), ("5 of 250", choose(5, 250, 1))].map(|(name, shape)| {
            let [_, paired] =
                Knapsack::<2>::new(shape, 1000, false).entries(format!("best, {name}"));
            paired
        });
    alone.into_iter().chain(paired).chain(longer).collect()
}
