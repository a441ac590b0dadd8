//! Random problems, each with its answer by brute force. Every limit lies exactly on the value of
//! some selection, or just beside it.

use super::Problem;
use super::real::{Real, ratio};
use crate::search::language::question::{Question, Units};
use crate::search::plan::settings::Settings;
use crate::search::{Decimal, Goal, Items, Outcome, Search, Selection};
use itertools::Itertools;
use rand::prelude::*;
use std::cmp::Reverse;

/// Columns a, b and c in hundredths, a matrix, and a group.
struct Data {
    columns: [Vec<i128>; 3],
    matrix: Vec<i128>,
    west: Vec<bool>,
}

/// A selection's sums: a, b, c, the quadratic, the count and the group's count.
type Sums = [i128; 6];
/// An expression, and what it should come to.
type Expression<T> = (&'static str, fn(&Sums) -> T);

impl Data {
    fn sums(&self, x: &[u32]) -> Sums {
        let dot =
            |column: &[i128]| column.iter().zip(x).map(|(v, &x)| v * i128::from(x)).sum::<i128>();
        let quad = x
            .iter()
            .enumerate()
            .map(|(i, &xi)| i128::from(xi) * dot(&self.matrix[i * x.len()..]))
            .sum();
        let west: Vec<i128> = self.west.iter().map(|&west| west.into()).collect();
        let [a, b, c] = self.columns.each_ref().map(|column| dot(column));
        [a, b, c, quad, x.iter().map(|&x| i128::from(x)).sum(), dot(&west)]
    }
}

fn hundredths(value: i128) -> String {
    format!("{value}e-2")
}

fn real(value: i128) -> Real {
    ratio(value, 100)
}

fn whole(value: i128) -> Real {
    ratio(value, 1)
}

/// Linear expressions, with their values in hundredths.
const LINEAR: [Expression<i128>; 7] = [
    ("a", |s| s[0]),
    ("b", |s| s[1]),
    ("-b", |s| -s[1]),
    ("(2*a - 6*c + 4) / 2", |s| s[0] - 3 * s[2] + 200),
    ("c", |s| s[2]),
    ("count()", |s| 100 * s[4]),
    ("count(side = 'west')", |s| 100 * s[5]),
];

const CURVED: [Expression<Real>; 15] = [
    ("quad(m)", |s| real(s[3])),
    ("c / sqrt(quad(m))", |s| real(s[2]) / real(s[3]).map(f64::sqrt)),
    ("c - 0.1 * quad(m)", |s| real(s[2]) - real(s[3]) * ratio(1, 10)),
    ("-2 * sqrt(quad(m))", |s| whole(-2) * real(s[3]).map(f64::sqrt)),
    ("3 * (c / count())", |s| real(3 * s[2]) / whole(s[4])),
    ("quad(m) / c", |s| real(s[3]) / real(s[2])),
    ("abs(c - 1) + max(count(), 2)^2", |s| real(s[2] - 100).abs() + whole(s[4].max(2).pow(2))),
    ("ln(c)", |s| real(s[2]).map(libm::log)),
    ("exp(-count()) * abs(a)^0.5", |s| {
        whole(-s[4]).map(libm::exp) * real(s[0].abs()).map(|x| libm::pow(x, 0.5))
    }),
    ("abs(a)", |s| real(s[0].abs())),
    ("a / b", |s| real(s[0]) / real(s[1])),
    ("min(a, b) - c^3", |s| real(s[0].min(s[1])) - ratio(s[2].pow(3), 1_000_000)),
    ("abs(a / count() - (1 - a) / 7)", |s| {
        (real(s[0]) / whole(s[4]) - ratio(100 - s[0], 700)).abs()
    }),
    ("a * 1e400 * b - 1e-400 * c * c", |s| {
        let huge = Real::Fraction(num_bigint::BigInt::from(10).pow(400).into());
        real(s[0]) * huge.clone() * real(s[1]) - real(s[2]) * real(s[2]) / huge
    }),
    ("b * 0.9^count(side = 'west')", |s| {
        (0..s[5]).fold(real(s[1]), |value, _| value * ratio(9, 10))
    }),
];

pub const COMPARISONS: [(&str, [bool; 3]); 7] = [
    ("<=", [true, true, false]),
    (">=", [false, true, true]),
    ("<", [true, false, false]),
    (">", [false, false, true]),
    ("==", [false, true, false]),
    ("=", [false, true, false]),
    ("!=", [true, false, true]),
];

pub struct Case {
    pub items: Items,
    question: Question,
    objective: &'static str,
    maximize: bool,
    /// The matches, best first, and whether each may be a result.
    pub matches: Vec<(Vec<(usize, u32)>, bool)>,
    pub space: usize,
}

pub fn random_case(rng: &mut StdRng, budget: u32) -> Case {
    let (mut minimums, mut maximums, mut vectors) = (Vec::new(), Vec::new(), 1);
    let (widest, budget) = (*[1, 1, 1, 2, 4, 12].choose(rng).unwrap(), rng.random_range(0..budget));
    while vectors <= budget {
        let (least, cap) = (
            u32::from(rng.random_ratio(1, 10)),
            rng.random_range(1..=widest) * u32::from(rng.random_ratio(9, 10)),
        );
        minimums.push(least);
        maximums.push(least + cap);
        vectors *= cap + 1;
    }
    let n = minimums.len();
    let column = |rng: &mut StdRng, len: usize, sizes: &[i128]| {
        let size = *sizes.choose(rng).unwrap();
        let (least, step) = (
            if rng.random() { 0 } else { -size },
            if rng.random_ratio(1, 4) { size / 2 } else { 1 },
        );
        (0..len)
            .map(|_| rng.random_range(least..=size) / step * step + rng.random_range(0..2))
            .collect::<Vec<_>>()
    };
    let (any, small) = ([2, 50, 1_000_000, 1 << 55, 1 << 100], [2, 300, 1_000_000]);
    let columns = [column(rng, n, &any), column(rng, n, &any), column(rng, n, &small)];
    let data = Data {
        columns,
        matrix: column(rng, n * n, &small),
        west: (0..n).map(|_| rng.random()).collect(),
    };

    let decimals = |values: &[i128]| {
        values.iter().map(|&v| hundredths(v).parse::<Decimal>().unwrap()).collect_vec()
    };
    let mut items = Items::new(n).with_matrix("m", decimals(&data.matrix)).unwrap();
    for (name, values) in ["a", "b", "c"].into_iter().zip(&data.columns) {
        items = items.with_numbers(name, decimals(values)).unwrap();
    }
    items = items
        .with_text("side", data.west.iter().map(|&west| if west { "west" } else { "east" }))
        .unwrap();
    items = items
        .with_numbers("least", minimums.clone())
        .unwrap()
        .with_numbers("most", maximums.clone())
        .unwrap();

    let total = u64::from(maximums.iter().sum::<u32>());
    let (k, j) = (rng.random_range(0..=total + 1), rng.random_range(0..=total));
    let sizes = *[
        (0, u64::MAX),
        (k, k),
        (total / 2, total / 2),
        (k.min(j), k.max(j)),
        (0, k),
        (k, u64::MAX),
    ]
    .choose(rng)
    .unwrap();
    let all = minimums
        .iter()
        .zip(&maximums)
        .map(|(&least, &most)| least..=most)
        .multi_cartesian_product();
    let mut all = all
        .map(|x| (data.sums(&x), x))
        .filter(|(s, _)| (sizes.0..=sizes.1).contains(&(s[4] as u64)))
        .collect_vec();
    let (space, mut tests) = (all.len(), Vec::new());
    for _ in 0..rng.random_range(0..4) {
        // A threshold that some selection meets exactly is the hard case.
        let (pivot, (symbol, accepted)) =
            (all.choose(rng).map_or([0; 6], |(s, _)| *s), COMPARISONS.choose(rng).unwrap());
        let accepts = |order: std::cmp::Ordering| accepted[(order as i8 + 1) as usize];
        let ((curved, float), (linear, exact)) =
            (CURVED.choose(rng).unwrap(), LINEAR.choose(rng).unwrap());
        if let Some(limit) = rng.random_ratio(1, 4).then(|| float(&pivot).text()).flatten() {
            tests.push(format!("{curved} {symbol} {limit}"));
            let limit = float(&pivot);
            all.retain(|(s, _)| float(s).compare(&limit).is_some_and(accepts));
        } else {
            let target = exact(&pivot) + i128::from(rng.random_ratio(1, 8));
            let floor = target - *[0, 3, 1 << 110].choose(rng).unwrap();
            tests.push(format!(
                "{} <= {linear} {symbol} {}",
                hundredths(floor),
                hundredths(target)
            ));
            if floor < target - 3 {
                *tests.last_mut().unwrap() = format!("{linear} {symbol} {}", hundredths(target));
            }
            all.retain(|(s, _)| floor <= exact(s) && accepts(exact(s).cmp(&target)));
        }
    }

    let (maximize, (curved, float), (linear, exact)) =
        (rng.random(), CURVED.choose(rng).unwrap(), LINEAR.choose(rng).unwrap());
    let is_linear = rng.random_ratio(3, 5);
    all.sort_by_key(|(_, x)| Reverse(x.clone()));
    let value = |s: &Sums| if is_linear { real(exact(s)) } else { float(s) };
    let sparse = |x: Vec<u32>| x.into_iter().enumerate().filter(|&(_, units)| units > 0).collect();
    let (mut valid, undefined): (Vec<_>, Vec<_>) = all
        .into_iter()
        .map(|(s, x)| (sparse(x), value(&s)))
        .partition(|(_, value)| value.compare(value).is_some());
    valid.sort_by(|(_, a), (_, b)| if maximize { b.compare(a) } else { a.compare(b) }.unwrap());
    let matches = valid
        .into_iter()
        .map(|(x, _)| (x, true))
        .chain(undefined.into_iter().map(|(x, _)| (x, false)))
        .collect();
    let question = Question {
        sizes: Some(sizes),
        min_each: Units::Column("least".into()),
        max_each: Units::Column("most".into()),
        tests,
        ..Question::default()
    };
    Case {
        items,
        question,
        objective: if is_linear { linear } else { curved },
        maximize,
        matches,
        space,
    }
}

impl Case {
    pub fn search(&self, settings: Settings) -> Search<'_> {
        let mut search = Search::new(&self.items);
        (search.question, search.run.settings) = (self.question.clone(), settings);
        search
    }

    pub fn goals(&self, rng: &mut StdRng) -> [Goal; 3] {
        let (objective, top) = (self.objective.to_owned(), *[1, 1, 3, 40].choose(rng).unwrap());
        let best = if self.maximize {
            Goal::Maximize { objective, top }
        } else {
            Goal::Minimize { objective, top }
        };
        [best, Goal::Count, Goal::All { limit: None }]
    }

    pub fn is_right(&self, goal: &Goal, found: &[Selection], outcome: &Outcome) -> bool {
        let found = found.iter().map(|found| &found.items);
        let has_right_results = match *goal {
            Goal::Count => *outcome.matches() == self.matches.len().into(),
            Goal::All { .. } => {
                found.sorted().eq(self.matches.iter().map(|(items, _)| items).sorted())
            }
            Goal::Maximize { top, .. } | Goal::Minimize { top, .. } => {
                let valid = self.matches.iter().filter(|(_, is_valid)| *is_valid);
                found.eq(valid.map(|(items, _)| items).take(top as usize))
            }
            _ => unreachable!("the language's cases have the other goals"),
        };
        has_right_results
            && outcome.is_complete()
            && *outcome.outline().space() == self.space.into()
    }
}

/// Selections with long numbers and limits that are hard to meet.
pub fn problems(rng: &mut StdRng, visit: &mut dyn FnMut(Problem)) {
    let case = random_case(rng, 1000);
    for goal in &case.goals(rng) {
        let is_right =
            &|found: &[Selection], outcome: &Outcome| case.is_right(goal, found, outcome);
        visit(Problem { search: case.search(Settings::default()), goal, is_right });
    }
}
