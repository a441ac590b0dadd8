//! The whole language and every goal, against the plain evaluator.

use super::contract::answer;
use super::oracle::{self, OfSelection, Row, Taken};
use super::real::Real;
use super::{Problem, by_shortcuts, eager, engine};
use crate::ErrorKind;
use crate::search::plan::settings::Settings;
use crate::search::{Goal, Items, Objective, Outcome, Search, Selection};
use itertools::Itertools;
use rand::prelude::*;
use std::rc::Rc;

fn random_rows(rng: &mut StdRng) -> Vec<Row> {
    let (widest, low) = (*[1, 1, 2].choose(rng).unwrap(), *[-3, 0, 1].choose(rng).unwrap());
    let row = |index| {
        let least = u32::from(rng.random_ratio(1, 25));
        Row {
            a: rng.random_range(low..6),
            b: rng.random_range(low..30),
            team: ["x", "y", "z", "x", "y", "z", ""].choose(rng).unwrap(),
            tags: if index < 3 { "P/Q" } else { ["P", "Q", "R", "Q/R", ""].choose(rng).unwrap() },
            least,
            most: least + rng.random_range(1..=widest),
        }
    };
    (0..if widest == 1 { 8 } else { 6 }).map(row).collect()
}

fn per_team((text, holds): OfSelection<bool>) -> OfSelection<bool> {
    let all = move |taken: &Taken| {
        let groups = taken
            .iter()
            .copied()
            .filter(|(row, _)| !row.team.is_empty())
            .into_group_map_by(|(row, _)| row.team);
        groups.values().all(|group| holds(group))
    };
    (text + " per team", Rc::new(all))
}

fn random_test(rng: &mut StdRng, pivot: &Taken) -> OfSelection<bool> {
    let count = |taken: &Taken| taken.iter().map(|row| row.1).sum::<u32>();
    match rng.random_range(0..8) {
        0 => per_team(("count() == 1".into(), Rc::new(move |taken| count(taken) == 1))),
        1 => per_team(("count() <= 1".into(), Rc::new(move |taken| count(taken) <= 1))),
        2 => per_team(oracle::test(rng, 1, pivot)),
        _ => oracle::test(rng, 1, pivot),
    }
}

type Rows = Vec<(usize, u32)>;

/// The answers for a search with these `matches`, which are in the order of the tie rule.
fn expected(goal: &Goal, max_shared: Option<u64>, matches: &[(Rows, [Real; 2])]) -> Vec<Rows> {
    let order = |a: &[Real; 2], b: &[Real; 2], index: usize| a[index].compare(&b[index]).unwrap();
    let used = if matches!(goal, Goal::Pareto { .. }) { 2 } else { 1 };
    let mut ranked = matches
        .iter()
        .filter(|(_, values)| values[..used].iter().all(|value| value.compare(value).is_some()))
        .collect_vec();
    ranked.sort_by(|a, b| {
        order(&b.1, &a.1, 0)
            .then_with(|| if used == 2 { order(&a.1, &b.1, 1) } else { std::cmp::Ordering::Equal })
    });
    let mut kept: Vec<&(Rows, [Real; 2])> = Vec::new();
    for next in ranked {
        let shared = |other: &Rows| {
            next.0.iter().filter(|(row, _)| other.iter().any(|own| own.0 == *row)).count() as u64
        };
        let is_result = match goal {
            Goal::Maximize { top, .. } => {
                kept.len() < *top as usize
                    && kept
                        .iter()
                        .all(|earlier| shared(&earlier.0) <= max_shared.unwrap_or(u64::MAX))
            }
            Goal::Pareto { .. } => {
                kept.last().is_none_or(|last| order(&next.1, &last.1, 1).is_lt())
            }
            _ => true,
        };
        kept.extend(is_result.then_some(next));
    }
    kept.into_iter().map(|found| found.0.clone()).collect()
}

/// Selections, under the whole language and every goal.
pub fn problems(rng: &mut StdRng, visit: &mut dyn FnMut(Problem)) {
    let rows = random_rows(rng);
    let items = oracle::items(&rows).unwrap();
    let (only, keeps) = oracle::condition(rng, 1);
    let has_only = rng.random_ratio(1, 5);
    let kept = (0..rows.len()).filter(|&row| !has_only || keeps(&rows[row])).collect_vec();
    let sizes = [0..=99, 3..=3, 2..=5].choose(rng).unwrap().clone();
    let taken =
        |units: &[u32]| kept.iter().map(|&row| &rows[row]).zip(units.iter().copied()).collect_vec();
    let all =
        kept.iter().map(|&row| (rows[row].least..=rows[row].most).rev()).multi_cartesian_product();
    let mut all =
        all.filter(|units| sizes.contains(&units.iter().sum::<u32>().into())).collect_vec();
    let mut search = Search::new(&items).choose(sizes).min_from("least").max_from("most");
    for _ in 0..rng.random_range(0..3) {
        let pivot = all.choose(rng).map_or(Vec::new(), |units| taken(units));
        let (text, holds) = random_test(rng, &pivot);
        all.retain(|units| holds(&taken(units)));
        search = search.test(&text);
    }
    search = if has_only { search.only(&only) } else { search };
    let ((first, f), (second, g)) = (oracle::expression(rng, 2), oracle::expression(rng, 1));
    let space = search.clone().test(&format!("{first} < {second}")).space();
    if space.is_err_and(|error| error.to_string().contains("no row fits")) {
        return;
    }
    let sparse = |units: &[u32]| {
        kept.iter().copied().zip(units.iter().copied()).filter(|pick| pick.1 > 0).collect_vec()
    };
    let matches =
        all.iter().map(|units| (sparse(units), [f(&taken(units)), g(&taken(units))])).collect_vec();
    let best = |top| Goal::Maximize { objective: first.clone(), top };
    let objectives = [Objective::Maximize(first.clone()), Objective::Minimize(second)];
    for (goal, max_shared) in [
        (best(1), None),
        (best(5), None),
        (best(4), Some(rng.random_range(0..3))),
        (Goal::Pareto { objectives }, None),
        (Goal::Tally { statistic: first.clone() }, None),
        (Goal::Count, None),
        (Goal::All { limit: Some(7) }, None),
    ] {
        let wanted = expected(&goal, max_shared, &matches);
        let match_of = |rows: &Rows| matches.iter().find(|each| each.0 == *rows);
        let is_right = &|found: &[Selection], outcome: &Outcome| match goal {
            Goal::Count => *outcome.matches() == matches.len().into(),
            Goal::Tally { .. } => {
                let values = wanted.iter().rev().map(|rows| match_of(rows).unwrap().1[0].float());
                let tally = outcome
                    .tally()
                    .map(|(value, matches)| (usize::try_from(matches).unwrap(), value.to_f64()));
                tally.eq(values.dedup_with_count())
            }
            Goal::All { .. } => {
                let listed = found.iter().map(|each| &each.items).unique();
                listed.filter_map(match_of).count() == found.len()
                    && found.len() == matches.len().min(7)
            }
            _ => found.iter().map(|best| &best.items).eq(&wanted),
        };
        search.question.max_shared = max_shared;
        visit(Problem { search: search.clone(), goal: &goal, is_right });
    }
}

#[test]
fn every_goal_and_path_agrees_with_the_plain_evaluator() {
    let engines = [1, 2].map(engine);
    for seed in super::seeds(250) {
        let rng = &mut StdRng::seed_from_u64(seed);
        problems(&mut StdRng::seed_from_u64(seed), &mut |Problem { search, goal, is_right }| {
            for settings in [
                Settings { prune: false, ..Settings::default() },
                eager(),
                by_shortcuts(1 << 22),
                by_shortcuts(0),
            ] {
                let ((found, ..), outcome) =
                    answer(&search, settings, goal, engines.choose(rng).unwrap());
                let question = &search.question;
                assert!(
                    is_right(&found, &outcome),
                    "seed {seed}: {goal:?} {question:?} {settings:?}"
                );
            }
        });
    }
}

fn table() -> Items {
    let items = Items::new(3).with_text("pos", ["PG", "PG/SG", "C"]).unwrap();
    let items = items.with_text("due", ["02/03/2026", "04/03/2026", ""]).unwrap();
    ["in", "per", "mean", "not", "where"]
        .iter()
        .fold(items, |items, name| items.with_numbers(name, [1, 2, 4]).unwrap())
}

#[test]
fn no_word_is_reserved() {
    for test in [
        "in + per >= 6",
        "not - 1 >= 2",
        "mean >= 3",
        "not not < 3",
        "sum(where where in in (1, 2, 4)) >= 3",
    ] {
        assert_eq!(
            Search::new(&table()).test(test).count(&engine(1)).unwrap(),
            5u32.into(),
            "{test}"
        );
    }
}

#[test]
fn a_mistake_gets_a_caret_and_a_remedy() {
    for (test, remedy) in [
        ("count(pos > 3) > 1", "holds text"),
        ("count(mean > '3') > 1", "without quotes"),
        ("sum(mean / count()) > 1", "move it outside"),
        ("pos = 'C'", "--only"),
        ("pos <= 3", "holds text"),
        ("sum(pos = 'C') > 1", "if(CONDITION"),
        ("fills(pos, 'PG, SF')", "no row fits the slot \"SF\""),
        ("count(due <= '2026-03-03') > 0", "--dates day-first"),
        ("count(due <= '2026-02-30') > 0", "no such date"),
    ] {
        let message = Search::new(&table()).test(test).space().unwrap_err().to_string();
        assert!(message.contains(remedy) && message.ends_with('^'), "{message}");
    }
    let deep = "not ".repeat(200) + "mean > 1";
    assert_eq!(Search::new(&table()).test(&deep).space().unwrap_err().kind(), ErrorKind::TooLarge);
}

#[test]
fn dates_follow_the_stated_order_and_results_name_their_slots() {
    let items = table();
    let space = |day_first| {
        Search::new(&items).day_first(day_first).only("due > '2026-03-01'").space().unwrap()
    };
    assert_eq!([true, false].map(space), [4u32.into(), 2u32.into()]);
    let best =
        Search::new(&items).test("fills(pos, 'SG, PG')").maximize(&engine(1), "mean", 1).unwrap();
    assert_eq!(best[0].slots, [("SG".to_owned(), 1), ("PG".to_owned(), 0)]);
}

#[test]
fn one_per_group_visits_only_legal_selections() {
    let items = Items::new(40).with_numbers("slot", (0..40).map(|row| row % 5)).unwrap();
    let outcome = Search::new(&items)
        .test("count() == 1 per slot")
        .prune(false)
        .run(&engine(1), &Goal::Count, &mut ())
        .unwrap();
    assert_eq!((outcome.evaluated(), outcome.matches()), (8 << 12, &(8u32 << 12).into()));
}
