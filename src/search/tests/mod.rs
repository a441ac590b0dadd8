//! Random problems against a brute-force oracle, with every fast path on and off. In these builds
//! look-up tables are made at once and matches spill early, so small problems reach that code.

mod real;

use crate::engine::checkpoint::{Saved, decode};
use crate::engine::job::Accept;
use crate::engine::span::{END, Span};
use crate::search::bounds::prices::Relaxation;
use crate::search::model::tree::key;
use crate::search::model::{Bound, Goal, Model, Question};
use crate::search::run::Run;
use crate::search::store::merge::Shards;
use crate::search::store::state::State;
use crate::search::walk::dealer::Shard;
use crate::search::walk::job::{Findings, Plan, Settings};
use crate::search::{Decimal, Items, Search, Selection};
use crate::{CancelToken, Engine};
use itertools::Itertools;
use rand::prelude::*;
use real::{Real, ratio};
use std::cmp::Reverse;
use std::ops::ControlFlow::Continue;
use std::time::Duration;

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

const COMPARISONS: [(&str, [bool; 3]); 7] = [
    ("<=", [true, true, false]),
    (">=", [false, true, true]),
    ("<", [true, false, false]),
    (">", [false, false, true]),
    ("==", [false, true, false]),
    ("=", [false, true, false]),
    ("!=", [true, false, true]),
];

struct Case {
    items: Items,
    question: Question,
    objective: &'static str,
    maximize: bool,
    /// The matches, best first, and whether each may be a result.
    matches: Vec<(Vec<(usize, u32)>, bool)>,
    space: usize,
}

fn random_case(rng: &mut StdRng, budget: u32) -> Case {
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
        sizes,
        min_each: Bound::Column("least".into()),
        max_each: Bound::Column("most".into()),
        tests,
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
    fn problem(&self, goal: Goal) -> Model {
        let objective = matches!(goal, Goal::Best { .. }).then_some(self.objective);
        Model::new(&self.items, &self.question, goal, objective).unwrap()
    }

    fn goals(&self, rng: &mut StdRng) -> [Goal; 3] {
        let top = *[1, 1, 3, 40].choose(rng).unwrap();
        [Goal::Best { top, maximize: self.maximize }, Goal::Count, Goal::All { limit: u64::MAX }]
    }

    fn check(&self, state: &State, found: &[Selection], context: &str) {
        let context =
            format!("{context}: {:?} {} {:?}", state.outline.goal, self.objective, self.question);
        assert!(state.is_complete() && state.outline.space == self.space.into(), "{context}");
        match state.outline.goal {
            Goal::Count => assert_eq!(state.matches, self.matches.len().into(), "{context}"),
            Goal::All { .. } => {
                let expected = self.matches.iter().map(|(items, _)| items).sorted();
                assert!(found.iter().map(|found| &found.items).sorted().eq(expected), "{context}");
            }
            Goal::Best { top, .. } => {
                let expected =
                    self.matches.iter().filter(|(_, valid)| *valid).map(|(items, _)| items.clone());
                let found = state.best().map(|found| found.items).collect_vec();
                assert_eq!(found, expected.take(top as usize).collect_vec(), "{context}");
            }
        }
    }
}

fn collect(found: &mut Vec<Selection>) -> impl FnMut(Selection) -> std::ops::ControlFlow<()> + '_ {
    |selection| {
        found.push(selection);
        Continue(())
    }
}

#[test]
fn every_path_gives_the_oracles_answer() {
    let engines = [1, 3].map(|threads| Engine::builder().threads(threads).build().unwrap());
    let cases = std::env::var("ENUMERANT_CASES").map_or(2500, |cases| cases.parse().unwrap());
    for seed in 0..cases {
        let mut rng = StdRng::seed_from_u64(seed);
        let case = random_case(&mut rng, if seed % 25 == 0 { 30_000 } else { 600 });
        for goal in case.goals(&mut rng) {
            let (problem, mut first) = (case.problem(goal), None);
            for (prune, simd, memory) in
                [(false, false, 0), (false, true, 0), (true, true, 0), (true, true, 1 << 20)]
            {
                let (mut found, settings) = (Vec::new(), Settings { prune, simd, memory });
                let run = Run::new(&problem, Shard::WHOLE);
                let (state, _) = run
                    .go(engines.choose(&mut rng).unwrap(), settings, &mut collect(&mut found))
                    .unwrap();
                case.check(&state, &found, &format!("seed {seed}, {settings:?}"));
                assert!(prune || state.evaluated == case.space as u128, "seed {seed}");
                found.extend(state.best());
                assert!(*first.get_or_insert_with(|| found.clone()) == found, "seed {seed}");
            }
        }
    }
}

/// Timing decides where a real run cuts its tree, so any cut must do, even inside a tiny subtree.
#[test]
fn a_tree_may_be_cut_anywhere() {
    let engine = Engine::builder().threads(1).build().unwrap();
    for seed in 0..600 {
        let mut rng = StdRng::seed_from_u64(seed);
        let case = random_case(&mut rng, 3000);
        if case.space == 0 {
            continue;
        }
        let problem = case.problem(Goal::Count);
        let (relaxation, rows) = (Relaxation::new(&problem), problem.outline.caps.len());
        let settings = Settings { prune: rng.random(), ..Settings::default() };
        let plan = Plan::new(&problem, &relaxation, relaxation.order(), Shard::WHOLE, settings);
        let mut path = |_| {
            let items = (0..rows).filter(|_| rng.random()).collect_vec();
            items
                .into_iter()
                .map(|item| {
                    key(item, rng.random_range(1..=plan.tree.caps.get(item).map_or(1, |&cap| cap)))
                })
                .collect_vec()
        };
        let cuts = (0..20).map(&mut path).chain([vec![], vec![END]]).sorted();
        let spans = cuts.tuple_windows().map(|(from, to)| Span { from, to }).collect();
        let mut matches = crate::BigUint::ZERO;
        let add = |findings: Findings| {
            matches += findings.matches;
            Ok(Continue(()))
        };
        engine.run(&&plan, spans, &mut Accept(add)).unwrap();
        assert_eq!(matches, case.matches.len().into(), "seed {seed}");
    }
}

#[test]
fn merged_shards_equal_a_single_run() {
    let engine = Engine::builder().threads(2).build().unwrap();
    for seed in 0..40 {
        let mut rng = StdRng::seed_from_u64(seed);
        let case = random_case(&mut rng, if seed % 8 == 0 { 100_000 } else { 2000 });
        for goal in case.goals(&mut rng) {
            let (problem, folder, of) =
                (case.problem(goal), tempfile::tempdir().unwrap(), rng.random_range(1..5));
            let paths = (0..of).map(|index| folder.path().join(index.to_string())).collect_vec();
            for (path, index) in paths.iter().zip(0..) {
                let run = Run::new(&problem, Shard { index, of })
                    .with_checkpoint(path, Duration::MAX)
                    .unwrap();
                run.go(
                    &engine,
                    Settings { prune: rng.random(), ..Settings::default() },
                    &mut |_| Continue(()),
                )
                .unwrap();
            }
            let (mut merged, mut single) = (Vec::new(), Vec::new());
            let state = Shards::read(&paths).unwrap().merge(&mut collect(&mut merged)).unwrap();
            case.check(&state, &merged, &format!("seed {seed}"));
            Run::new(&problem, Shard::WHOLE)
                .go(&engine, Settings::default(), &mut collect(&mut single))
                .unwrap();
            assert!(merged == single, "seed {seed}");
        }
    }
}

#[test]
fn a_stopped_listing_resumes_with_no_match_lost_or_repeated() {
    let items = Items::new(20).with_numbers("a", (1..=20).map(|i| i * i)).unwrap();
    let folder = tempfile::tempdir().unwrap();
    let (search, engine) =
        (Search::new(&items).test("a <= 1200"), Engine::builder().threads(2).build().unwrap());
    let (mut whole, mut stops) = (Vec::new(), 0);
    search.for_each(&engine, collect(&mut whole)).unwrap();
    let search = search.checkpoint(crate::Checkpoint::new(folder.path().join("all"), ""));
    let mut reached = 0;
    loop {
        let (token, mut seen) = (CancelToken::new(), 0);
        let outcome = search.for_each(&engine.with_cancel(&token), |selection| {
            assert_eq!(selection, whole[seen]);
            seen += 1;
            if seen > reached {
                token.cancel();
            }
            Continue(())
        });
        reached = seen;
        if outcome.is_ok() {
            break;
        }
        stops += 1;
    }
    assert!(stops > 0 && reached == whole.len());
}

/// Whatever the bytes, the readers answer or refuse; they never panic.
#[test]
fn mangled_expressions_numbers_and_states_are_refused_calmly() {
    let mut rng = StdRng::seed_from_u64(9);
    let items =
        Items::new(2).with_numbers("a", [1, 2]).unwrap().with_matrix("m", [1, 2, 3, 4]).unwrap();
    let words =
        "a ( ) + - * / ^ , <= = != ` ' \" count quad( m min( sqrt( 0 1e400 9.9 1e-9 é . e 2 \u{1b}"
            .split(' ')
            .collect_vec();
    let mut accepted = 0;
    for _ in 0..30_000 {
        let text = (0..rng.random_range(0..9)).map(|_| *words.choose(&mut rng).unwrap()).join("");
        let _ = text.parse::<Decimal>();
        let question = Question { tests: vec![format!("{text} < 1")], ..Question::default() };
        match Model::new(&items, &question, Goal::Count, None) {
            Ok(_) => accepted += 1,
            Err(error) => assert!(!error.to_string().contains('\u{1b}')),
        }
    }
    assert!(accepted > 300);

    let saved = Saved::parse(include_bytes!("../../../tests/fixtures/v1-best.checkpoint")).unwrap();
    for _ in 0..20_000 {
        let mut bytes = saved.state.clone();
        bytes[rng.random_range(0..saved.state.len())] = rng.random();
        if let Some(state) = decode::<State>(&bytes).ok().filter(|state| state.check().is_ok()) {
            assert!(
                state
                    .best()
                    .all(|best| best.objective.is_some_and(|value| !value.to_string().is_empty()))
            );
        }
    }
}
