//! Values, bounds and caps at the edges of what they can be.

use super::cases::random_case;
use super::{by_shortcuts, eager, engine};
use crate::search::plan::settings::Settings;
use crate::search::{Goal, Items, Objective, Search};
use itertools::Itertools;
use rand::prelude::*;

fn three() -> Items {
    Items::new(3).with_numbers("x", [1, 2, 4]).unwrap().with_numbers("y", [2, 5, 3]).unwrap()
}

fn tally(search: &Search, statistic: &str) -> String {
    let goal = Goal::Tally { statistic: statistic.into() };
    let outcome = search.run(&engine(1), &goal, &mut ()).unwrap();
    outcome.tally().map(|(value, matches)| format!("{value}:{matches}")).join(" ")
}

#[test]
fn undefined_values_stay_so_and_huge_ones_stay_finite() {
    for (test, matches) in [
        ("mean(x)^0 == 1", 7u32),
        ("1^mean(x) == 1", 7),
        ("sqrt(x - 3)^0 == 1", 5),
        ("(x - 2) * y^2000000 == 0", 2),
        ("(x - 2) * exp(400 * y) == 0", 1),
        ("sqrt(x) * y^2000000 == 0", 1),
        ("(y / 20)^2000000 > 0", 7),
        ("y^2000000 > x^2000000", 5),
        ("(-y)^2000001 < 0", 7),
    ] {
        assert_eq!(
            Search::new(&three()).test(test).count(&engine(1)),
            Ok(matches.into()),
            "{test}"
        );
    }
    let items =
        Items::new(2).with_numbers("f", [0, 10]).unwrap().with_numbers("n", [1, 400_000]).unwrap();
    assert_eq!(tally(&Search::new(&items).min_from("n").max_from("n"), "product(f)"), "0:1");
}

#[test]
fn a_fraction_and_a_float_that_tie_in_a_test_tie_in_a_ranking() {
    let items =
        Items::new(2).with_numbers("p", [0, 1]).unwrap().with_numbers("v", [0.01, 0.25]).unwrap();
    let search = Search::new(&items).choose(1);
    for value in [
        "if(p > 0, 0.1, sqrt(v))",
        "max(if(p > 0, 0.1, sqrt(v)))",
        "if(p > 0, 0.1, v)^(0.5 + p / 2)",
    ] {
        assert_eq!(tally(&search, value), "0.1:2", "{value}");
        assert_eq!(search.minimize(&engine(1), value, 1).unwrap()[0].items, [(0, 1)], "{value}");
    }
}

#[test]
fn remainders_and_roundings_are_exact() {
    let cells = Vec::from_iter((-300..300).map(|i| i * 5));
    let items = Items::new(600).with_numbers("x", cells.iter().map(|i| format!("{i}e-3"))).unwrap();
    let away = |i: i64, unit: i64| (2 * i.abs() + unit) / (2 * unit) * unit * i.signum();
    let expressions: [(&str, &dyn Fn(i64) -> i64); 8] = [
        ("x % 0.3", &|i| i.rem_euclid(300)),
        ("x % -0.25", &|i| -(-i).rem_euclid(250)),
        ("(1000 * x) % 7 / 1000", &|i| i.rem_euclid(7)),
        ("floor(x)", &|i| i.div_euclid(1000) * 1000),
        ("ceil(10 * x) / 10", &|i| -(-i).div_euclid(100) * 100),
        ("round(x)", &|i| away(i, 1000)),
        ("round(x, 2)", &|i| away(i, 10)),
        ("round(100 * x, -1) / 100", &|i| away(i, 100)),
    ];
    for ((text, value), limit) in expressions.into_iter().cartesian_product([-1000, -100, 0, 5, 10])
    {
        let expected = cells.iter().filter(|&&i| value(i) <= limit).count();
        for test in [format!("{text} <= {limit}e-3"), format!("sum({text}) <= {limit}e-3")] {
            assert_eq!(
                Search::new(&items).choose(1).test(&test).count(&engine(1)),
                Ok(expected.into()),
                "{test}"
            );
        }
    }
    assert!(
        Search::new(&items)
            .test("x - 5% - 1 > 0")
            .space()
            .unwrap_err()
            .to_string()
            .contains("5 / 100")
    );
}

#[test]
fn no_selection_beats_the_bound_of_a_stopped_search() {
    let (engine, mut bounds) = (engine(1), 0);
    let mut check = |search: &Search, goal: &Goal, settings: Settings, context: &str| {
        let Some(best) = search.run(&engine, goal, &mut ()).unwrap().best().next() else { return };
        for most_effort in [0, 1, 300, 3000, 30_000] {
            let mut search = search.clone();
            search.run.settings = Settings { most_effort, ..settings };
            let Some(bound) = search.run(&engine, goal, &mut ()).unwrap().bound() else { continue };
            let order = Some(&bound).cmp(&best.objective.as_ref());
            let is_true =
                if let Goal::Maximize { .. } = goal { order.is_ge() } else { order.is_le() };
            assert!(is_true, "{context}: {bound} at {most_effort}");
            assert!(
                order.is_eq() || !bound.to_string().contains("00000000000000000001"),
                "{bound}"
            );
            bounds += 1;
        }
    };
    for seed in 0..300 {
        let rng = &mut StdRng::seed_from_u64(seed);
        let (case, settings) =
            (random_case(rng, 3000), [eager(), by_shortcuts(1 << 20)][seed as usize % 2]);
        let is_best = |goal: &Goal| matches!(goal, Goal::Maximize { .. } | Goal::Minimize { .. });
        for goal in case.goals(rng).into_iter().filter(is_best) {
            check(&case.search(eager()), &goal, settings, &format!("seed {seed}"));
        }
    }
    let ledger = Items::new(3).with_numbers("a", ["900000000000000000025", "-9e20", "40"]).unwrap();
    check(
        &Search::new(&ledger).choose(3),
        &Goal::Maximize { objective: "a".into(), top: 1 },
        eager(),
        "ledger",
    );
    assert!(bounds > 200, "{bounds}");
}

/// None of these would ever end under the stated caps.
#[test]
fn the_tests_narrow_a_huge_cap() {
    let items = Items::new(3).with_numbers("size", [7, 11, 13]).unwrap();
    let (items, engine) = (items.with_numbers("price", [10, 16, 18]).unwrap(), engine(1));
    for (test, objective) in
        [("size >= 100", "-price"), ("size <= 100", "price * size"), ("size == 100", "price")]
    {
        let [huge, small] =
            [1_000_000_000, 40].map(|cap| Search::new(&items).choose(5..).max_each(cap).test(test));
        assert_eq!(
            huge.maximize(&engine, objective, 9),
            small.prune(false).maximize(&engine, objective, 9)
        );
    }
}

/// A search for one point of this front would never end.
#[test]
fn the_walk_of_a_front_is_not_starved() {
    let rng = &mut StdRng::seed_from_u64(1);
    let items =
        Items::new(100).with_numbers("fit", (0..100).map(|_| rng.random_range(1..=5))).unwrap();
    let items = items.with_numbers("pts", (0..100).map(|_| rng.random_range(1..1000))).unwrap();
    let front = |points: &str| {
        let objectives = ["min(fit)", points].map(|text| Objective::Maximize(text.into()));
        let outcome =
            Search::new(&items).choose(8).run(&engine(1), &Goal::Pareto { objectives }, &mut ());
        outcome.unwrap().best().map(|point| point.items).collect_vec()
    };
    assert_eq!(front("pts"), front("pts^3"));
}
