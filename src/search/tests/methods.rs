//! The methods that need more rows than the oracle can take, against a full scan.

use super::{by_shortcuts, eager, engine};
use crate::search::plan::settings::Settings;
use crate::search::{Goal, Items, Search, Selection};
use crate::{BigUint, Engine};
use itertools::Itertools;
use rand::prelude::*;
use std::collections::BTreeSet;

/// Rows with a value v, weights w and u, a cap and a group. Some are copies, and v may follow w.
fn random_items(rng: &mut StdRng, bits: u32) -> (Items, [i128; 3]) {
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
    let some = rows.iter().filter(|_| rng.random_ratio(2, 5)).collect_vec();
    (items, [0, 1, 2].map(|index| some.iter().map(|row| row.0[index]).sum()))
}

type Answer = (Vec<Selection>, BigUint, Vec<(String, BigUint)>);

fn answer(
    search: &Search,
    settings: Settings,
    goal: &Goal,
    engine: &Engine,
) -> (Answer, &'static str) {
    let (mut search, mut found) = (search.clone(), Vec::new());
    search.run.settings = settings;
    let outcome = search.run(engine, goal, &mut found).unwrap();
    found.extend(outcome.best());
    let tally = outcome.tally().map(|(value, matches)| (value.to_string(), matches.clone()));
    ((found, outcome.matches().clone(), tally.collect()), outcome.method)
}

#[test]
fn each_shortcut_alone_gives_the_answer_of_a_full_scan() {
    let (engines, mut methods) = ([1, 2, 3].map(engine), BTreeSet::new());
    for seed in 0..std::env::var("ENUMERANT_CASES").map_or(150, |cases| cases.parse().unwrap()) {
        let rng = &mut StdRng::seed_from_u64(seed);
        let (items, [v, w, u]) = random_items(rng, 13);
        let tests = [
            vec![format!("w <= {w}")],
            vec![format!("w >= {w}")],
            vec![format!("w == {w}")],
            vec![format!("{} <= w <= {w}", w - w.abs() / 300)],
            vec![format!("w <= {w}"), format!("u <= {u}")],
            vec![format!("w == {w}"), format!("u == {u}")],
            vec![format!("w <= {w}"), format!("u != {u}")],
            vec![],
        ];
        let mut tests = tests.choose(rng).unwrap().clone();
        tests.extend(
            ["count() <= 1 per g", "count() == 1 per g"]
                .get(rng.random_range(0..6))
                .map(|&test| test.into()),
        );
        let sizes = [0..=99, 0..=99, 0..=99, 5..=5, 3..=6, 8..=99].choose(rng).unwrap().clone();
        let search =
            tests.iter().fold(Search::new(&items).choose(sizes).max_from("cap"), |search, test| {
                search.test(test)
            });
        let top = *[1, 1, 2, 7].choose(rng).unwrap();
        for goal in [
            Goal::Maximize { objective: "v".into(), top },
            Goal::Minimize { objective: "v".into(), top },
            Goal::Minimize { objective: format!("abs(v - {})", v + 1), top },
            [
                Goal::Count,
                Goal::All { limit: Some(9) },
                Goal::Tally { statistic: "count()".into() },
            ][seed as usize % 3]
                .clone(),
        ] {
            let (expected, _) =
                answer(&search, Settings { prune: false, ..eager() }, &goal, &engines[0]);
            for only_shortcut in [None, Some(1), Some(2), Some(3)] {
                let memory = *[1 << 15, 1 << 22].choose(rng).unwrap();
                let settings = Settings { only_shortcut, most_scanned: 48, ..by_shortcuts(memory) };
                let (found, method) =
                    answer(&search, settings, &goal, engines.choose(rng).unwrap());
                assert!(found == expected, "seed {seed}, {method}: {goal:?} {:?}", search.question);
                methods.insert(method);
            }
        }
    }
    for method in ["four sorted lists", "lists of undominated selections", "a table over the sums"]
    {
        assert!(methods.contains(method), "{method} is not among {methods:?}");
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
