//! A selection is also a placed search with one place, which need not take every row. Both spaces must give
//! the same answer, warnings and errors.

use super::contract::{alone, answer, random_items, random_question};
use super::{eager, engine, seeds};
use crate::search::language::question::Units;
use crate::search::{Goal, Items, Observer, Search, Selection};
use rand::prelude::*;

fn as_placed<'a>(search: &Search<'a>) -> Search<'a> {
    let (least, most) = search.question.sizes.unwrap_or((0, u64::MAX));
    search.clone().into_places(&Items::named(["in"])).choose(least..=most)
}

/// All that both spaces show of a result.
fn shown(results: Vec<Selection>) -> Vec<Selection> {
    results.into_iter().map(|result| Selection { places: Vec::new(), ..result }).collect()
}

#[test]
fn a_selection_has_the_same_answer_as_a_placed_search() {
    let engine = engine(2);
    let mut answered_as_pairs = 0;
    for seed in seeds(60) {
        let rng = &mut StdRng::seed_from_u64(seed);
        let (items, limits) = random_items(rng, 10);
        let (mut search, goals) = random_question(rng, &items, limits);
        search.question.max_each = Units::Each(1);
        for mut goal in goals {
            let mut search = search.clone();
            match &mut goal {
                Goal::All { limit } => *limit = None,
                Goal::Maximize { .. } if rng.random() => {
                    search = search.max_shared(rng.random_range(0..6))
                }
                _ => {}
            }
            let answer = |search: &Search, settings| {
                let ((results, count, tally), outcome) = answer(search, settings, &goal, &engine);
                let mut results = shown(results);
                // Each space lists its matches in the order of its own tree.
                if matches!(goal, Goal::All { .. }) {
                    results.sort_by(|a, b| a.items.cmp(&b.items));
                }
                ((results, count, tally), outcome)
            };
            let (expected, _) = answer(&search, eager());
            for settings in [eager(), alone_as_pairs()] {
                let (found, outcome) = answer(&as_placed(&search), settings);
                assert_eq!(found, expected, "seed {seed}: {goal:?} {:?}", search.question);
                answered_as_pairs += u32::from(outcome.method() == "selection of pairs");
            }
        }
    }
    assert!(answered_as_pairs > 30, "only {answered_as_pairs} were answered as pairs");
}

fn alone_as_pairs() -> super::Settings {
    super::Settings { allowance: 1e12, ..alone("selection of pairs", 1 << 22) }
}

#[derive(Default)]
struct Warnings(Vec<String>);

impl Observer for Warnings {
    fn warning(&mut self, text: &str) {
        self.0.push(text.to_owned());
    }
}

#[test]
fn every_space_gives_the_same_warnings_and_errors() {
    let items = Items::new(3).with_numbers("v", [1, 2, 4]).unwrap();
    let items = items.with_numbers("2024", [5, 6, 7]).unwrap();
    let items = items.with_numbers("noisy", [0.1 + 0.2, 1.0, 2.0]).unwrap();
    let items = items.with_text("role", ["a", "b", "a/b"]).unwrap();
    let questions = [
        ("v + 2024", "v > 0", "2024 is read as a number"),
        ("v / 0", "v > 0", "division by zero"),
        ("v", "max(v / (2 - 2) per role) > 0", "division by zero"),
        ("v", "1 > 2", "is the same for every selection"),
        ("7", "v > 0", "the objective is a constant"),
        ("v", "role = 'a'", "this speaks of one row"),
        ("v", "noisy = 1.3", "is taken with all its digits"),
    ];
    for (objective, test, expected) in questions {
        let said = |search: Search| {
            let mut warnings = Warnings::default();
            let goal = Goal::Maximize { objective: objective.into(), top: 1 };
            let outcome = search.run(&engine(1), &goal, &mut warnings);
            warnings.0.extend(outcome.err().map(|error| error.to_string()));
            warnings.0.join("\n")
        };
        let search = Search::new(&items).choose(2).test(test);
        let of_selections = said(search.clone());
        assert!(of_selections.contains(expected), "{of_selections}");
        assert_eq!(said(as_placed(&search)), of_selections);
        assert_eq!(said(search.arrange_line()), of_selections);
    }
}

#[test]
fn a_placed_result_shows_the_slots_that_it_fills() {
    let items = Items::new(3).with_numbers("v", [1, 2, 4]).unwrap();
    let items = items.with_text("role", ["a", "b", "a/b"]).unwrap();
    let search = Search::new(&items).test("fills(role, 'a, b')");
    let best = |search: &Search| shown(search.maximize(&engine(1), "v", 2).unwrap());
    assert_eq!(best(&search)[0].slots, [("a".to_owned(), 2), ("b".to_owned(), 1)]);
    assert_eq!(best(&as_placed(&search)), best(&search));
}

#[test]
fn a_selection_refuses_a_divisor_whose_columns_cancel() {
    let items = Items::new(2).with_numbers("v", [1, 2]).unwrap();
    let error = Search::new(&items).maximize(&engine(1), "v / (v - v)", 1).unwrap_err();
    assert!(error.to_string().starts_with("division by zero"), "{error}");
}
