//! What every method must do, run from the planner's list. The oracle is a full scan, which the other
//! tests compare with a brute force.

use super::{by_shortcuts, eager, engine};
use crate::engine::job::Accept;
use crate::engine::span::Span;
use crate::search::goals::Entry;
use crate::search::placed;
use crate::search::plan::settings::Settings;
use crate::search::selections::bounds::prices::Relaxation;
use crate::search::selections::course;
use crate::search::selections::model::Model;
use crate::search::selections::planner;
use crate::search::selections::walk::job::Walk;
use crate::search::selections::walk::prepared::Prepared;
use crate::search::store::course::Shard;
use crate::search::{Goal, Items, Objective, Outcome, Search, Selection};
use crate::{BigUint, Engine};
use itertools::Itertools;
use rand::prelude::*;
use std::collections::BTreeSet;
use std::ops::ControlFlow::Continue;

/// A bit for each method whose name is chosen.
pub fn bits(is_chosen: impl Fn(&str) -> bool) -> u64 {
    placed::planner::names()
        .iter()
        .zip(0..)
        .map(|(name, bit)| u64::from(is_chosen(name)) << bit)
        .sum()
}

/// Leaves out all but one method, its parts and what it is a part of. The walk waits until that is spent.
pub fn alone(method: &str, memory: u64) -> Settings {
    let is_part = |part: &str, whole: &str| part.split(": ").next() == Some(whole);
    // Prices work through the extremes, and a pass of deepening is a walk.
    let is_needed =
        |name: &str| name == "extremes" && (method == "prices" || method.starts_with("deepening"));
    let left_out = bits(|name| {
        name != method && !is_part(name, method) && !is_part(method, name) && !is_needed(name)
    });
    let allowance = if ["swaps", "local search"].contains(&method) { 30.0 } else { 1e6 };
    let most_scanned = if method == "deadlines" { 1 } else { 48 };
    Settings { left_out, allowance, most_scanned, ..by_shortcuts(memory) }
}

/// Whether a method has done anything.
pub fn has_worked(method: &str, outcome: &Outcome) -> bool {
    let does_it = |name: &str| {
        name.split(": ").next() == Some(method) || (method, name) == ("prices", "extremes")
    };
    outcome.accounts.iter().any(|(name, _)| *name == method || does_it(name))
}

/// Rows with a value v, weights w and u, a cap and a group. Some are copies, and v may follow w.
pub fn random_items(rng: &mut StdRng, bits: u32) -> (Items, [i128; 3]) {
    let (size, widest): (i128, u32) =
        (*[4, 30, 1000, 1 << 30, 1 << 70].choose(rng).unwrap(), *[1, 1, 1, 3].choose(rng).unwrap());
    let (low, noise) =
        (*[1, 1, -size / 3].choose(rng).unwrap(), *[0, size / 20, size].choose(rng).unwrap());
    let (copies, shift) = (*[0.0, 0.2, 0.7].choose(rng).unwrap(), *[-1, 0, 1].choose(rng).unwrap());
    let (mut rows, mut space) = (Vec::<([i128; 3], u32, usize)>::new(), 1);
    while space < 1 << bits {
        let w = rng.random_range(low..=size);
        let fresh =
            [w + shift * size / 4 + rng.random_range(0..=noise), w, rng.random_range(low..=size)];
        let copy = rows.choose(rng).filter(|_| rng.random_bool(copies)).map(|row| row.0);
        let (cap, group) = (rng.random_range(1..=widest), rng.random_range(0..bits as usize / 2));
        rows.push((copy.unwrap_or(fresh), cap, group));
        space *= cap + 1;
    }
    let mut items = Items::new(rows.len());
    for (index, name) in ["v", "w", "u"].into_iter().enumerate() {
        items = items.with_numbers(name, rows.iter().map(|row| row.0[index])).unwrap();
    }
    items = items.with_numbers("cap", rows.iter().map(|row| row.1)).unwrap();
    items = items.with_numbers("g", rows.iter().map(|row| row.2)).unwrap();
    items = items.with_numbers("p", rows.iter().map(|row| 1 + row.0[2].rem_euclid(7))).unwrap();
    items = items.with_numbers("t", rows.iter().map(|row| u8::from(row.0[1] % 3 == 0))).unwrap();
    let cells = Vec::from_iter((0..rows.len().pow(2)).map(|_| rng.random_range(low.max(-9)..20)));
    items = items.with_matrix("m", cells).unwrap();
    let covariance = |(i, j): (usize, usize)| {
        let [a, b] = [i, j].map(|row| rows[row].0.map(|cell| cell % 5));
        a[0] * b[0] + a[1] * b[1] + if i == j { a[2].abs() } else { 0 }
    };
    let cells = (0..rows.len()).cartesian_product(0..rows.len()).map(covariance).collect_vec();
    items = items.with_matrix("c", cells).unwrap();
    let some = rows.iter().filter(|_| rng.random_ratio(2, 5)).collect_vec();
    (items, [0, 1, 2].map(|index| some.iter().map(|row| row.0[index]).sum()))
}

pub type Answer = (Vec<Selection>, BigUint, Vec<(String, BigUint)>);

pub fn answer(
    search: &Search,
    settings: Settings,
    goal: &Goal,
    engine: &Engine,
) -> (Answer, Outcome) {
    let (mut search, mut found) = (search.clone(), Vec::new());
    search.run.settings = settings;
    let outcome = search.run(engine, goal, &mut found).unwrap();
    found.extend(outcome.best());
    let tally = outcome.tally().map(|(value, matches)| (value.to_string(), matches.clone()));
    ((found, outcome.matches().clone(), tally.collect()), outcome)
}

pub fn random_question<'a>(
    rng: &mut StdRng,
    items: &'a Items,
    [v, w, u]: [i128; 3],
) -> (Search<'a>, [Goal; 4]) {
    let tests = [
        vec![format!("w <= {w}")],
        vec![format!("w <= {w}")],
        vec![format!("w >= {w}")],
        vec![format!("w == {w}")],
        vec![format!("{} <= w <= {w}", w - w.abs() / 300)],
        vec![format!("w <= {w}"), format!("u <= {u}")],
        vec![format!("w == {w}"), format!("u == {u}")],
        vec![format!("w <= {w}"), format!("u != {u}")],
        vec![format!("w <= {w} or not (u < {u} or v == {v})")],
        vec![format!("abs(w - {w}) >= {}", u.abs() / 3), format!("if(u > {u}, v, w) <= {v}")],
        vec![format!("w <= {w}"), "distinct(g) <= 2".into()],
        vec![format!("w >= {w}"), "2 * distinct(g) != 6".into()],
        vec![format!("w <= {w}"), "1 <= count() <= 2 per g".into()],
        vec![format!("w >= {w}"), "quad(c) <= 300".into()],
        vec![],
    ];
    let mut tests = tests.choose(rng).unwrap().clone();
    let groups = ["count() <= 1 per g", "count() == 1 per g"];
    tests.extend(groups.get(rng.random_range(0..6)).map(|&test| test.into()));
    let sizes = [0..=99, 0..=99, 0..=99, 5..=5, 3..=6, 8..=99].choose(rng).unwrap().clone();
    let search = Search::new(items).choose(sizes);
    let search = if rng.random() { search.max_from("cap") } else { search };
    let top = *[1, 1, 2, 7].choose(rng).unwrap();
    let mut best =
        |objectives: &[&str]| match (objectives.choose(rng).unwrap().to_string(), rng.random()) {
            (objective, true) => Goal::Maximize { objective, top },
            (objective, false) => Goal::Minimize { objective, top },
        };
    let linear = best(&["v", "v", "count()", "w"]);
    let formula = best(&[
        &format!("abs(v - {})", v + 1),
        "quad(m) + p",
        "quad(c) - 9 * p",
        "sqrt(quad(c))",
        "v * u",
        "max(v, v + p - 4)",
        "3 * max(t) + max(p)",
    ]);
    let rewritten =
        best(&["v / p", "mean(v)", "min(v)", "-2 * max(p)", "product(p)", "(3 + p) * (cap + 1)"]);
    let front = [Objective::Maximize("v".into()), Objective::Minimize("p".into())];
    let others = [
        Goal::Count,
        Goal::Count,
        Goal::All { limit: Some(9) },
        Goal::Tally { statistic: "count()".into() },
        Goal::Pareto { objectives: front },
    ];
    let goals = [linear, formula, rewritten, others.choose(rng).unwrap().clone()];
    (tests.iter().fold(search, |search, test| search.test(test)), goals)
}

fn model(items: &Items, search: &Search, goal: &Goal) -> Model {
    Model::new(items, &search.question, goal, &Default::default(), &mut Vec::new()).unwrap()
}

/// The best matches that the walk finds if it knows from the start how good the last of them is. A
/// bound has no stronger temptation.
fn with_hindsight(model: &Model, settings: Settings, last: &Entry, engine: &Engine) -> Vec<Entry> {
    let (stop, plan) = (Default::default(), planner::plan(model, &settings));
    let relaxation = Relaxation::new(model, &settings, &stop).unwrap();
    let course = course::choose(model, relaxation.as_ref(), Shard::WHOLE, &settings);
    let shared = Prepared::new(
        model,
        relaxation.as_ref(),
        course,
        plan.verdicts,
        &plan.bounds,
        settings,
        &stop,
    )
    .unwrap();
    shared.cutoff.tighten(&Entry::last_with(last.gain.clone()));
    engine
        .run(&&Walk::new(&shared), Span::whole_tree(), &mut Accept(|_| Ok(Continue(()))))
        .unwrap();
    shared.keeper.kept(usize::MAX)
}

#[test]
fn each_method_alone_gives_the_answer_of_a_full_scan() {
    let (engines, mut idle) = ([1, 2, 3].map(engine), BTreeSet::new());
    let mut busy = BTreeSet::new();
    for seed in super::seeds(100) {
        let rng = &mut StdRng::seed_from_u64(seed);
        let (items, limits) = random_items(rng, 12);
        let (search, goals) = random_question(rng, &items, limits);
        for goal in goals {
            let (expected, scanned) =
                answer(&search, Settings { prune: false, ..eager() }, &goal, &engines[0]);
            let model = model(&items, &search, &goal);
            let plan = planner::plan(&model, &Settings::default());
            for &(method, verdict) in &plan.verdicts.0 {
                idle.insert(method);
                let (Ok(_), settings) =
                    (verdict, alone(method, *[1 << 15, 1 << 22].choose(rng).unwrap()))
                else {
                    continue;
                };
                let context = format!("seed {seed}, {method}: {goal:?} {:?}", search.question);
                let (found, outcome) =
                    answer(&search, settings, &goal, engines.choose(rng).unwrap());
                assert!(found == expected, "{context}");
                busy.extend(has_worked(method, &outcome).then_some(method));
                let (best, is_bound) =
                    (&scanned.state.kept, plan.bounds.iter().any(|bound| bound.0 == method));
                if let Some(last) =
                    best.last().filter(|_| is_bound && model.outline.aim.top().is_some())
                {
                    assert!(
                        with_hindsight(&model, settings, last, &engines[0]) == *best,
                        "{context}"
                    );
                }
            }
        }
    }
    assert_eq!(idle.difference(&busy).collect_vec(), [] as [&&str; 0], "these never did anything");
}

/// The best row is the best by both pieces, and the next best only by the later one, whichever that is.
#[test]
fn a_match_that_leads_in_two_cases_takes_one_place() {
    let items = Items::new(3).with_numbers("a", [10, 1, 0]).unwrap();
    let items = items.with_numbers("b", [9, 0, 8]).unwrap();
    for objective in ["max(a, b)", "max(b, a)"] {
        let settings = Settings { allowance: 1e12, ..alone("linear cases", 1 << 15) };
        let goal = Goal::Maximize { objective: objective.into(), top: 2 };
        let ((best, ..), outcome) =
            answer(&Search::new(&items).choose(1), settings, &goal, &engine(1));
        assert!(has_worked("linear cases", &outcome));
        assert_eq!(best.iter().map(|each| each.items[0].0).collect_vec(), [0, 2]);
    }
}

/// It would never end without dominance.
#[test]
fn copies_of_a_row_are_taken_in_their_order() {
    let weights = [1_000_003i64, 1_700_021, 2_900_017];
    let items = Items::new(90).with_numbers("w", (0..90).map(|row| weights[row % 3])).unwrap();
    let target = 7 * weights[0] + 11 * weights[1] + 13 * weights[2];
    let best = Search::new(&items).minimize(&engine(2), &format!("(w - {target})^2"), 1).unwrap();
    let expected = (0..90).filter(|row| row / 3 < [7, 11, 13][row % 3]).map(|row| (row, 1));
    assert_eq!(best[0].items, expected.collect_vec());
}

/// It would never end without the proof that one size is left.
#[test]
fn a_gain_that_is_the_weight_plus_a_constant_takes_the_most_rows_and_fills_the_budget() {
    let rng = &mut StdRng::seed_from_u64(3);
    let weights = (0..300).map(|_| rng.random_range(1..=20_000i64)).collect_vec();
    let lightest: i64 = weights.iter().sorted().take(200).sum();
    let items = Items::new(300).with_numbers("w", &weights).unwrap();
    let mut search = Search::new(&items).test(&format!("w <= {}", lightest + 5000));
    search.run.settings.memory = 0;
    let best = search.maximize(&engine(2), "w + 9000 * count()", 1).unwrap();
    let weight: i64 = best[0].items.iter().map(|&(row, _)| weights[row]).sum();
    assert_eq!((best[0].items.len(), weight), (200, lightest + 5000));
}
