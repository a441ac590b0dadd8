//! Orderings, places and splits, against a brute force in fractions that shares no code with them.

use super::contract::{alone, answer, has_worked};
use super::real::{Real, ratio};
use super::{Problem, eager, engine};
use crate::engine::job::Accept;
use crate::engine::span::Span;
use crate::search::goals::{Aim, Entry};
use crate::search::language::Layout::{self, Cycle, Into, Line, Places, Split};
use crate::search::placed::model::definition::Placed;
use crate::search::placed::planner;
use crate::search::placed::walk::job::Walk;
use crate::search::placed::walk::prepared::Prepared;
use crate::search::plan::settings::Settings;
use crate::search::store::course::Shard;
use crate::search::{Goal, Items, Objective, Outcome, Search, Selection};
use crate::{BigUint, Engine};
use itertools::Itertools;
use rand::prelude::*;
use std::cmp::Ordering;
use std::collections::BTreeSet;

const NAMES: [&str; 4] = ["A", "B", "C", "D"];

struct Data {
    layout: Layout,
    a: Vec<i128>,
    /// In tenths, and positive.
    b: Vec<i128>,
    team: Vec<&'static str>,
    m: Vec<Vec<i128>>,
    /// By place and row; some cells are empty.
    own: Vec<Vec<Option<i128>>>,
    limit: Vec<i128>,
    far: Vec<Vec<i128>>,
}

/// Rows and their places, by place and then by row.
type Object = [(usize, usize)];
type Value = Option<Real>;

fn int(number: i128) -> Value {
    Some(ratio(number, 1))
}

fn sum(values: impl Iterator<Item = Value>) -> Value {
    values.flatten().fold(int(0), |sum, value| Some(sum? + value))
}

fn extreme(values: impl Iterator<Item = Value>, side: Ordering) -> Value {
    values.flatten().reduce(|a, b| if b.compare(&a) == Some(side) { b } else { a })
}

fn over(a: i128, b: i128) -> Value {
    (b != 0).then(|| ratio(a, b))
}

impl Data {
    /// Each row after another, with that other and its own place.
    fn steps(&self, object: &Object) -> Vec<(usize, usize, usize)> {
        let pairs =
            object.iter().circular_tuple_windows().map(|(prev, next)| (prev.0, next.0, next.1));
        pairs
            .take(if self.layout == Cycle { object.len() } else { object.len().saturating_sub(1) })
            .collect()
    }

    fn groups(&self, object: &Object) -> impl Iterator<Item = Vec<usize>> {
        let places = if matches!(self.layout, Into) {
            self.limit.len()
        } else {
            object.last().map_or(0, |last| last.1 + 1)
        };
        (0..places).map(move |place| {
            object.iter().filter(|each| each.1 == place).map(|each| each.0).collect()
        })
    }

    fn total(column: &[i128], rows: &[usize]) -> i128 {
        rows.iter().map(|&row| column[row]).sum()
    }

    /// Twice the rank.
    fn rank(column: &[i128], row: usize) -> i128 {
        column.iter().map(|other| 1 + column[row].cmp(other) as i128).sum::<i128>() + 1
    }

    fn running(object: &Object, term: impl Fn(usize) -> i128) -> Vec<(usize, i128)> {
        (0..object.len()).map(|at| (object[at].0, (0..=at).map(&term).sum())).collect()
    }
}

const ANY: &[Layout] = &[Line, Cycle, Places, Into, Split];
const ORDERS: &[Layout] = &[Line, Cycle];
const NAMED: &[Layout] = &[Places, Into];
const GROUPS: &[Layout] = &[Into, Split];

type Expression = (&'static str, &'static [Layout], fn(&Data, &Object) -> Value);

const EXPRESSIONS: &[Expression] = &[
    ("a", ANY, |d, o| int(o.iter().map(|x| d.a[x.0]).sum())),
    ("mean(b where team = 'x')", ANY, |d, o| {
        let rows = o.iter().map(|x| x.0).filter(|&row| d.team[row] == "x").collect_vec();
        over(Data::total(&d.b, &rows), 10 * rows.len() as i128)
    }),
    ("distinct(team) + 2 * distinct(place)", ANY, |d, o| {
        int((o.iter().map(|x| d.team[x.0]).unique().count()
            + 2 * o.iter().map(|x| x.1).unique().count()) as i128)
    }),
    ("max(distinct(place) per team)", ANY, |d, o| {
        let places = |team: &&str| {
            int(o.iter().filter(|x| d.team[x.0] == *team).map(|x| x.1).unique().count() as i128)
        };
        extreme(d.team.iter().map(places), Ordering::Greater)
    }),
    ("quad(m)", ANY, |d, o| int(o.iter().cartesian_product(o).map(|(x, y)| d.m[x.0][y.0]).sum())),
    ("sum(a * place)", ORDERS, |d, o| int(o.iter().map(|x| d.a[x.0] * (x.1 as i128 + 1)).sum())),
    ("sum(step(m))", ORDERS, |d, o| int(d.steps(o).iter().map(|s| d.m[s.0][s.1]).sum())),
    ("a - 2 * sum(step_back(m))", ORDERS, |d, o| {
        int(o.iter().map(|x| d.a[x.0]).sum::<i128>()
            - 2 * d.steps(o).iter().map(|s| d.m[s.1][s.0]).sum::<i128>())
    }),
    ("max(step(m))", ORDERS, |d, o| d.steps(o).iter().map(|s| d.m[s.0][s.1]).max().and_then(int)),
    ("sum(place * step(m))", ORDERS, |d, o| {
        int(d.steps(o).iter().map(|s| d.m[s.0][s.1] * (s.2 as i128 + 1)).sum())
    }),
    ("count(team != prev(team))", ORDERS, |d, o| {
        int(d.steps(o).iter().filter(|s| d.team[s.0] != d.team[s.1]).count() as i128)
    }),
    ("mean(abs(a - prev(a)))", ORDERS, |d, o| {
        over(d.steps(o).iter().map(|s| (d.a[s.0] - d.a[s.1]).abs()).sum(), d.steps(o).len() as i128)
    }),
    ("sum(1 / (b + prev(b) * 1.000003))", ORDERS, |d, o| {
        sum(d
            .steps(o)
            .iter()
            .map(|s| over(10_000_000, d.b[s.1] * 1_000_000 + d.b[s.0] * 1_000_003)))
    }),
    ("sum(b * max(0, running(b) - a))", ORDERS, |d, o| {
        over(
            Data::running(o, |at| d.b[o[at].0])
                .iter()
                .map(|&(row, t)| d.b[row] * (t - 10 * d.a[row]).max(0))
                .sum(),
            100,
        )
    }),
    ("min(running(a))", ORDERS, |d, o| {
        Data::running(o, |at| d.a[o[at].0]).iter().map(|x| x.1).min().and_then(int)
    }),
    ("sum(running(step(m)))", ORDERS, |d, o| {
        int(Data::running(o, |at| if at == 0 { 0 } else { d.m[o[at - 1].0][o[at].0] })
            .iter()
            .map(|x| x.1)
            .sum())
    }),
    ("sum(prev(a) * running(a))", ORDERS, |d, o| {
        int(d.steps(o).iter().map(|s| d.a[s.0] * Data::running(o, |at| d.a[o[at].0])[s.2].1).sum())
    }),
    ("sum(before(m))", &[Line], |d, o| {
        int(o.iter().array_combinations().map(|[x, y]| d.m[x.0][y.0]).sum())
    }),
    ("sum(column(place))", NAMED, |d, o| int(o.iter().filter_map(|x| d.own[x.1][x.0]).sum())),
    ("sum(rank(a) * rank(place.limit))", NAMED, |d, o| {
        over(o.iter().map(|x| Data::rank(&d.a, x.0) * Data::rank(&d.limit, x.1)).sum(), 4)
    }),
    ("A.a - sum(a where place != 'A')", NAMED, |d, o| {
        int(o.iter().map(|x| if x.1 == 0 { d.a[x.0] } else { -d.a[x.0] }).sum())
    }),
    ("A.a / (1 + b)", NAMED, |d, o| {
        over(
            10 * o.iter().filter(|x| x.1 == 0).map(|x| d.a[x.0]).sum::<i128>(),
            10 + o.iter().map(|x| d.b[x.0]).sum::<i128>(),
        )
    }),
    ("product(b + place.limit)", NAMED, |d, o| {
        over(o.iter().map(|x| d.b[x.0] + 10 * d.limit[x.1]).product(), 10i128.pow(o.len() as u32))
    }),
    ("quad(m, far)", NAMED, |d, o| {
        int(o.iter().cartesian_product(o).map(|(x, y)| d.m[x.0][y.0] * d.far[x.1][y.1]).sum())
    }),
    ("sum(if(count() > 0, place.limit, 0) per place)", NAMED, |d, o| {
        int(o.iter().map(|x| x.1).unique().map(|place| d.limit[place]).sum())
    }),
    ("max(b per place) - min(b per place)", ANY, |d, o| {
        let sums = || d.groups(o).map(|rows| over(Data::total(&d.b, &rows), 10));
        Some(extreme(sums(), Ordering::Greater)? - extreme(sums(), Ordering::Less)?)
    }),
    ("min(mean(a) per place)", GROUPS, |d, o| {
        extreme(
            d.groups(o).map(|rows| over(Data::total(&d.a, &rows), rows.len() as i128)),
            Ordering::Less,
        )
    }),
    ("mean(max(a) per place)", GROUPS, |d, o| {
        let greatest =
            d.groups(o).filter_map(|rows| rows.iter().map(|&row| d.a[row]).max()).collect_vec();
        over(greatest.iter().sum(), greatest.len() as i128)
    }),
    ("sum(a^2 per place)", GROUPS, |d, o| {
        int(d.groups(o).map(|rows| Data::total(&d.a, &rows).pow(2)).sum())
    }),
    ("sum(quad(m) per place)", GROUPS, |d, o| {
        int(o
            .iter()
            .cartesian_product(o)
            .filter(|(x, y)| x.1 == y.1)
            .map(|(x, y)| d.m[x.0][y.0])
            .sum())
    }),
];

type Test = (&'static str, &'static [Layout], fn(&Data, &Object) -> bool);

const TESTS: &[Test] = &[
    ("b <= 3 per place", GROUPS, |d, o| d.groups(o).all(|rows| Data::total(&d.b, &rows) <= 30)),
    ("b <= 4.5 per place", GROUPS, |d, o| d.groups(o).all(|rows| Data::total(&d.b, &rows) <= 45)),
    ("b <= place.limit per place", NAMED, |d, o| {
        d.groups(o).zip(&d.limit).all(|(rows, limit)| Data::total(&d.b, &rows) <= 10 * limit)
    }),
    ("1 <= count() <= 3 per place", GROUPS, |d, o| {
        d.groups(o).all(|rows| (1..=3).contains(&rows.len()))
    }),
    ("distinct(team) == 1 or a > 0 per place", GROUPS, |d, o| {
        d.groups(o).all(|rows| {
            rows.iter().map(|&row| d.team[row]).unique().count() == 1
                || Data::total(&d.a, &rows) > 0
        })
    }),
    ("mean(b) >= 1.1 per place", NAMED, |d, o| {
        let means_enough = |rows: Vec<usize>| {
            !rows.is_empty() && Data::total(&d.b, &rows) >= 11 * rows.len() as i128
        };
        d.groups(o).all(means_enough)
    }),
    ("max(b where team != 'z') >= 1.2 per place", NAMED, |d, o| {
        d.groups(o).all(|rows| rows.iter().any(|&row| d.team[row] != "z" && d.b[row] >= 12))
    }),
    ("min(b) <= 1.5 per place", NAMED, |d, o| {
        d.groups(o).all(|rows| rows.iter().any(|&row| d.b[row] <= 15))
    }),
    ("count() <= 2 per team", ANY, |d, o| {
        o.iter().counts_by(|x| d.team[x.0]).values().all(|&count| count <= 2)
    }),
];

struct Case {
    data: Data,
    items: Items,
    places: Items,
    sizes: Option<(u64, u64)>,
    groups: (u64, u64),
    group_sizes: Vec<u64>,
    max_shared: Option<usize>,
    /// In the order of the tie rule.
    objects: Vec<Vec<(usize, usize)>>,
}

impl Case {
    fn new(rng: &mut StdRng) -> Self {
        let layout = *ANY.choose(rng).unwrap();
        let (n, p) = (
            *[0, 1, 2, 4, 5, 5, 6, 6].choose(rng).unwrap(),
            rng.random_range(1..=if layout == Into { 3 } else { 4 }),
        );
        let size = *[2, 9, 500].choose(rng).unwrap();
        let mut numbers = |len: usize, low: i128, high: i128| {
            (0..len).map(|_| rng.random_range(low..=high)).collect_vec()
        };
        let data = Data {
            layout,
            a: numbers(n, -size / 2, size),
            b: numbers(n, 1, 25),
            team: numbers(n, 0, 2).iter().map(|&team| ["x", "y", "z"][team as usize]).collect(),
            m: (0..n).map(|_| numbers(n, -size / 3, size)).collect(),
            own: (0..p)
                .map(|_| {
                    numbers(n, 0, 12)
                        .iter()
                        .map(|&cell| Some(cell).filter(|&cell| cell > 0))
                        .collect()
                })
                .collect(),
            limit: numbers(p, 1, 5),
            far: (0..p).map(|_| numbers(p, -1, 4)).collect(),
        };
        let mut items = Items::new(n)
            .with_numbers("a", &data.a)
            .unwrap()
            .with_text("team", data.team.clone())
            .unwrap();
        items = items
            .with_numbers("b", data.b.iter().map(|b| format!("{b}e-1")))
            .unwrap()
            .with_matrix("m", data.m.concat())
            .unwrap();
        for (name, cells) in NAMES.iter().zip(&data.own) {
            items = items.with_numbers(name, cells.iter().map(|cell| cell.unwrap_or(0))).unwrap();
        }
        let places = Items::named(NAMES[..p].to_vec())
            .with_numbers("limit", &data.limit)
            .unwrap()
            .with_matrix("far", data.far.concat())
            .unwrap();
        let mut range = |most: u64| {
            [rng.random_range(0..=most), rng.random_range(0..=most)]
                .into_iter()
                .sorted()
                .collect_tuple()
                .unwrap()
        };
        let (sizes, groups): ((u64, u64), (u64, u64)) = (range(n as u64 + 1), range(5));
        let sizes = (matches!(layout, Line | Cycle | Into) && rng.random()).then_some(sizes);
        let group_sizes = match n {
            4..=6 if rng.random() => [
                vec![2, n as u64 - 2],
                vec![1, n as u64 - 3, 2],
                vec![n as u64 / 2, n.div_ceil(2) as u64],
            ]
            .choose(rng)
            .unwrap()
            .clone(),
            _ => Vec::new(),
        };
        let (least, most) = sizes.map_or((n, n), |sizes| (sizes.0 as usize, sizes.1 as usize));
        let mut objects = match layout {
            Line | Cycle | Places => {
                let lengths = if layout == Places { p..=p } else { least..=most };
                let orders = lengths
                    .flat_map(|k| (0..n).permutations(k))
                    .filter(|order| layout != Cycle || order.first() == order.iter().min());
                orders
                    .sorted_by_key(|order| [&order[..], &[n]].concat())
                    .map(|order| order.into_iter().zip(0..).collect_vec())
                    .collect_vec()
            }
            _ => {
                let choices = |row: usize| 0..=if layout == Into { p } else { row };
                let is_in = |path: &Vec<usize>| {
                    let (used, counts) = (
                        path.iter().unique().collect_vec(),
                        path.iter()
                            .counts()
                            .into_values()
                            .map(|count| count as u64)
                            .sorted()
                            .collect_vec(),
                    );
                    match layout {
                        Into => (least..=most)
                            .contains(&path.iter().filter(|&&place| place < p).count()),
                        _ if !used.iter().map(|&&group| group).eq(0..used.len()) => false,
                        _ if group_sizes.is_empty() => {
                            (groups.0..=groups.1).contains(&(used.len() as u64))
                        }
                        _ => counts == group_sizes.iter().copied().sorted().collect_vec(),
                    }
                };
                let paths = (0..n).map(choices).multi_cartesian_product().filter(is_in);
                paths
                    .map(|path| {
                        (0..).zip(path).filter(|each| layout == Split || each.1 < p).collect_vec()
                    })
                    .collect_vec()
            }
        };
        objects.iter_mut().for_each(|object| object.sort_by_key(|each| each.1));
        let may_vary = matches!(layout, Line | Places | Into) && rng.random_ratio(1, 3);
        let max_shared = may_vary.then(|| rng.random_range(0..=n));
        Self { data, items, places, sizes, groups, group_sizes, max_shared, objects }
    }

    fn search(&self) -> Search<'_> {
        let search = self
            .sizes
            .into_iter()
            .fold(Search::new(&self.items), |search, (least, most)| search.choose(least..=most));
        match self.data.layout {
            Line => search.arrange_line(),
            Cycle => search.arrange_cycle(),
            Places => search.places(&self.places),
            Into => search.into_places(&self.places),
            _ if self.group_sizes.is_empty() => search.split(self.groups.0..=self.groups.1),
            _ => search.split_sizes(&self.group_sizes),
        }
    }

    /// The search for this goal, whose results may have to differ.
    fn for_goal<'a>(&self, search: &Search<'a>, goal: &Goal) -> Search<'a> {
        match (self.max_shared, goal) {
            (Some(most), Goal::Maximize { .. } | Goal::Minimize { .. }) => {
                search.clone().max_shared(most as u64)
            }
            _ => search.clone(),
        }
    }

    /// The first `top` of these that share few enough pairs with each one before.
    fn first_few<'a>(&self, ranked: Vec<(Real, &'a Object)>, top: u64) -> Vec<(Real, &'a Object)> {
        let mut results = Vec::<(Real, &Object)>::new();
        for (value, object) in ranked {
            let shared = |other: &Object| other.iter().filter(|pair| object.contains(pair)).count();
            let differs = |most| results.iter().all(|(_, other)| shared(other) <= most);
            if results.len() < top as usize && self.max_shared.is_none_or(differs) {
                results.push((value, object));
            }
        }
        results
    }

    fn expression(&self, rng: &mut StdRng) -> &'static Expression {
        let fitting =
            EXPRESSIONS.iter().filter(|each| each.1.contains(&self.data.layout)).collect_vec();
        // The linear ones have the most methods.
        let linear =
            fitting.iter().find(|each| ["sum(column(place))", "sum(step(m))"].contains(&each.0));
        linear.filter(|_| rng.random_ratio(1, 5)).unwrap_or(fitting.choose(rng).unwrap())
    }

    /// A search with some tests, and its matches.
    fn tested(&self, rng: &mut StdRng) -> (Search<'_>, Vec<&Object>) {
        let (mut search, mut matches) =
            (self.search(), self.objects.iter().map(Vec::as_slice).collect_vec());
        if let Some((text, _, holds)) =
            TESTS.choose(rng).filter(|test| test.1.contains(&self.data.layout))
        {
            search = search.test(text);
            matches.retain(|object| holds(&self.data, object));
        }
        for _ in 0..*[0, 0, 1, 1, 2].choose(rng).unwrap() {
            let ((text, _, value), (symbol, accepted)) =
                (self.expression(rng), super::cases::COMPARISONS.choose(rng).unwrap());
            let Some(pivot) = matches.choose(rng).and_then(|object| value(&self.data, object))
            else {
                continue;
            };
            search = search.test(&format!("{text} {symbol} {}", pivot.text().unwrap()));
            matches.retain(|object| {
                value(&self.data, object)
                    .and_then(|value| value.compare(&pivot))
                    .is_some_and(|order| accepted[(order as i8 + 1) as usize])
            });
        }
        (search, matches)
    }
}

fn object(selection: &Selection) -> Vec<(usize, usize)> {
    selection.items.iter().map(|item| item.0).zip(selection.places.iter().copied()).collect()
}

fn check(
    case: &Case,
    (goal, [first, second]): (&Goal, [&Expression; 2]),
    matches: &[&Object],
    (found, outcome): (&[Selection], &Outcome),
) -> bool {
    let valued =
        matches.iter().filter_map(|&object| Some(((first.2)(&case.data, object)?, object)));
    let ranked = |is_greatest: bool| {
        valued
            .clone()
            .sorted_by(|a, b| {
                if is_greatest { b.0.compare(&a.0) } else { a.0.compare(&b.0) }.unwrap()
            })
            .collect_vec()
    };
    let is = |number: &crate::search::Number, value: &Real| matches!(value, Real::Fraction(x) if number.to_fraction() == Some((x.numer().clone(), x.denom().clone())));
    let are = |expected: Vec<(Real, &Object)>| {
        expected.len() == found.len()
            && expected.iter().zip(found).all(|((value, expected), found)| {
                object(found) == *expected && is(found.objective.as_ref().unwrap(), value)
            })
    };
    *outcome.outline().space() == case.objects.len().into()
        && match *goal {
            Goal::Maximize { top, .. } => are(case.first_few(ranked(true), top)),
            Goal::Minimize { top, .. } => are(case.first_few(ranked(false), top)),
            Goal::Count => *outcome.matches() == matches.len().into(),
            Goal::All { limit } => found.iter().map(object).eq(matches
                .iter()
                .take(limit.unwrap_or(u64::MAX) as usize)
                .map(|object| object.to_vec())),
            Goal::Tally { .. } => {
                let ranked = ranked(false);
                let runs = ranked.chunk_by(|a, b| a.0.compare(&b.0) == Some(Ordering::Equal));
                outcome.tally().len() == runs.clone().count()
                    && outcome.tally().zip(runs).all(|((value, count), run)| {
                        is(&value, &run[0].0) && *count == BigUint::from(run.len())
                    })
            }
            Goal::Pareto { .. } => {
                let points = ranked(true).into_iter().filter_map(|(value, object)| {
                    Some((value, (second.2)(&case.data, object)?, object))
                });
                let points = points
                    .sorted_by(|a, b| b.0.compare(&a.0).unwrap().then(a.1.compare(&b.1).unwrap()));
                let mut least = None::<Real>;
                let is_new = |point: &(Real, Real, &Object)| {
                    least
                        .as_ref()
                        .is_none_or(|least| point.1.compare(least) == Some(Ordering::Less))
                        && (least = Some(point.1.clone()), true).1
                };
                are(points.filter(is_new).map(|point| (point.0, point.2)).collect())
            }
        }
}

fn goals(rng: &mut StdRng, [first, second]: [&Expression; 2]) -> [Goal; 3] {
    let (objective, top) = (first.0.to_owned(), *[1, 1, 3, 5].choose(rng).unwrap());
    let others = [
        Goal::Count,
        Goal::Tally { statistic: objective.clone() },
        Goal::All { limit: rng.random_bool(0.5).then_some(5) },
        Goal::Pareto {
            objectives: [
                Objective::Maximize(objective.clone()),
                Objective::Minimize(second.0.into()),
            ],
        },
    ];
    [
        Goal::Maximize { objective: objective.clone(), top },
        Goal::Minimize { objective, top },
        others.choose(rng).unwrap().clone(),
    ]
}

/// The best matches that the walk finds if it knows the last of them from the start.
fn with_hindsight(model: &Placed, settings: Settings, last: &Entry, engine: &Engine) -> Vec<Entry> {
    let plan = planner::plan(model, &settings);
    let shared = Prepared::new(model, Shard::WHOLE, plan.verdicts, &plan.bounds, settings);
    shared.cutoff.tighten(last);
    let ignore = &mut Accept(|_| Ok(std::ops::ControlFlow::Continue(())));
    engine.run(&&Walk::new(&shared), Span::whole_tree(), ignore).unwrap();
    shared.keeper.kept(usize::MAX)
}

#[test]
fn each_method_alone_and_all_together_agree_with_a_brute_force() {
    let (engines, mut idle, mut busy) = ([1, 3].map(engine), BTreeSet::new(), BTreeSet::new());
    for seed in super::seeds(500) {
        let rng = &mut StdRng::seed_from_u64(seed);
        let case = Case::new(rng);
        let ((search, matches), expressions) =
            (case.tested(rng), [case.expression(rng), case.expression(rng)]);
        for goal in goals(rng, expressions) {
            let search = case.for_goal(&search, &goal);
            let model = Placed::new(
                &case.items,
                &search.question,
                &goal,
                &Default::default(),
                &mut Vec::new(),
            )
            .unwrap();
            let plan = planner::plan(&model, &Settings::default());
            let verdicts = plan.verdicts.0;
            idle.extend(verdicts.iter().map(|each| each.0));
            let most_tails = *[1, 6, 256].choose(rng).unwrap();
            let methods = verdicts
                .iter()
                .filter(|each| each.1.is_ok())
                .map(|each| (each.0, Settings { most_tails: 1, ..alone(each.0, 1 << 22) }));
            let others = [
                ("a scan", Settings { prune: false, most_tails, ..eager() }),
                ("all", Settings { most_tails, first_turn: 500, ..eager() }),
            ];
            for (method, settings) in methods.chain(others) {
                let ((found, ..), outcome) =
                    answer(&search, settings, &goal, engines.choose(rng).unwrap());
                let context = (case.data.layout, case.sizes, &goal, &search.question.tests);
                assert!(
                    check(&case, (&goal, expressions), &matches, (&found, &outcome)),
                    "seed {seed}, {method}: {context:?}"
                );
                busy.extend(has_worked(method, &outcome).then_some(method));
                let is_bound = plan.bounds.iter().any(|(name, _)| *name == method);
                if let (true, Aim::Best { .. }, best @ [.., last]) =
                    (is_bound, model.outline.aim, &outcome.state.kept[..])
                {
                    let again = with_hindsight(&model, settings, last, &engines[0]);
                    assert!(again == best, "seed {seed}, {method} with hindsight: {context:?}");
                }
            }
        }
    }
    assert_eq!(idle.difference(&busy).collect_vec(), [] as [&&str; 0], "these never did anything");
}

/// Orderings, places and splits.
pub fn problems(rng: &mut StdRng, visit: &mut dyn FnMut(Problem)) {
    let case = Case::new(rng);
    let (search, matches) = case.tested(rng);
    let expressions = [case.expression(rng), case.expression(rng)];
    let [_, best, other] = goals(rng, expressions);
    for goal in &[best, other, Goal::Count] {
        let is_right = &|found: &[Selection], outcome: &Outcome| {
            check(&case, (goal, expressions), &matches, (found, outcome))
        };
        visit(Problem { search: case.for_goal(&search, goal), goal, is_right });
    }
}
