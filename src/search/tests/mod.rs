//! Random problems against a brute-force oracle, with every fast path on and off.

mod cases;
mod contract;
mod faults;
mod language;
mod layers;
mod one_front;
mod oracle;
mod placed;
mod real;
mod schedules;

use super::goals::Findings;
use super::plan::settings::Settings;
use super::selections::bounds::prices::Relaxation;
use super::selections::model::Model;
use super::selections::model::tree::shape::key;
use super::selections::walk::job::Walk;
use super::selections::walk::prepared::Prepared;
use super::store::course::{Course, Dealing, Shard};
use super::store::migrate;
use super::{Decimal, Goal, Items, Observer, Outcome, Search, Selection, merge};
use crate::engine::checkpoint::Saved;
use crate::engine::job::Accept;
use crate::engine::signals::Stop;
use crate::engine::span::{END, Span};
use crate::{CancelToken, Checkpoint, Engine, Result};
use cases::random_case;
use itertools::Itertools;
use rand::prelude::*;
use std::ops::ControlFlow::{self, Continue};

/// Look-up tables are built at once, sweeps are short, shards scout from the start and matches
/// spill early, so that small problems reach that code.
fn eager() -> Settings {
    Settings {
        effort_per_entry: 0,
        smallest_lookup: 4,
        batch_reach: 2,
        longest_swept: 200,
        most_swept: 3,
        tail_bytes: 40_000,
        first_tail_bytes: 50,
        scouting_delay: 0,
        most_recent: 100,
        most_plain_bits: 0,
        smallest_stripe: 1,
        oversubscribes: true,
        task_effort: 300,
        ..Settings::default()
    }
}

/// The shortcuts go first, and all constraints but one are followed sparsely.
fn by_shortcuts(memory: u64) -> Settings {
    Settings {
        first_turn: 1000,
        walk_share: 0,
        allowance: 1e4,
        sizing_patience: 0,
        sizing_gain: 0.0,
        left_out: contract::bits(|name| name == "swaps"),
        most_scanned: 1,
        tail_bytes: 200,
        relax_nodes: memory == 0,
        most_pivoted: if memory == 0 { usize::MAX } else { 0 },
        memory,
        ..eager()
    }
}

fn engine(threads: usize) -> Engine {
    Engine::builder().threads(threads).build().unwrap()
}

/// The number of seeds for a random test. `ENUMERANT_CASES` asks for a longer run.
fn seeds(usual: u64) -> std::ops::Range<u64> {
    0..std::env::var("ENUMERANT_CASES").map_or(usual, |cases| cases.parse().unwrap())
}

/// A random question, and its answer by brute force.
struct Problem<'a> {
    search: Search<'a>,
    goal: &'a Goal,
    /// Whether a complete outcome is right, given the matches that it listed or else its best.
    is_right: &'a dyn Fn(&[Selection], &Outcome) -> bool,
}

impl Observer for Vec<Selection> {
    fn found(&mut self, selection: Selection) -> Result<ControlFlow<()>> {
        self.push(selection);
        Ok(Continue(()))
    }
}

#[test]
fn every_path_gives_the_oracles_answer() {
    let engines = [1, 3].map(engine);
    for seed in seeds(400) {
        let mut rng = StdRng::seed_from_u64(seed);
        let case = random_case(&mut rng, if seed % 50 == 0 { 20_000 } else { 400 });
        let paths = [
            Settings { prune: false, simd: false, ..Settings::default() },
            Settings { prune: false, most_plain_bits: 64, ..eager() },
            by_shortcuts(1 << 22),
            by_shortcuts(0),
            Settings::default(),
            eager(),
        ];
        for goal in case.goals(&mut rng) {
            let mut first = None;
            for settings in paths {
                let mut found = Vec::new();
                let outcome = case
                    .search(settings)
                    .run(engines.choose(&mut rng).unwrap(), &goal, &mut found)
                    .unwrap();
                found.extend(outcome.best());
                assert!(
                    case.is_right(&goal, &found, &outcome),
                    "seed {seed}, {goal:?}, {settings:?}"
                );
                assert!(settings.prune || outcome.evaluated() == case.space as u128, "seed {seed}");
                assert!(*first.get_or_insert_with(|| found.clone()) == found, "seed {seed}");
            }
        }
    }
}

/// Timing decides where a real run cuts its tree, so any cut must do, even inside a tiny subtree.
#[test]
fn a_tree_may_be_cut_anywhere() {
    let (engine, stop) = (engine(1), Stop::default());
    for seed in 0..400 {
        let mut rng = StdRng::seed_from_u64(seed);
        let case = random_case(&mut rng, 2000);
        if case.matches.is_empty() {
            continue;
        }
        let settings = Settings { prune: rng.random(), ..eager() };
        let model = Model::new(
            &case.items,
            &case.search(settings).question,
            &Goal::Count,
            &stop,
            &mut Vec::new(),
        )
        .unwrap();
        let (relaxation, of) =
            (Relaxation::new(&model, &settings, &stop).unwrap(), rng.random_range(1..3));
        let (order, mut matches) = (
            super::selections::course::choose(&model, relaxation.as_ref(), Shard::WHOLE, &settings)
                .order,
            crate::BigUint::ZERO,
        );
        for index in 0..of {
            let course = Course {
                order: order.clone(),
                shard: Shard { index, of },
                dealing: Dealing::Estimated,
            };
            let shared = {
                let plan = super::selections::planner::plan(&model, &settings);
                Prepared::new(
                    &model,
                    relaxation.as_ref(),
                    course,
                    plan.verdicts,
                    &plan.bounds,
                    settings,
                    &stop,
                )
                .unwrap()
            };
            let mut path = |_| {
                let picked =
                    shared.tree.caps.iter().enumerate().filter(|_| rng.random()).collect_vec();
                picked
                    .into_iter()
                    .map(|(item, &cap)| key(item, rng.random_range(1..=cap)))
                    .collect_vec()
            };
            let cuts = (0..20).map(&mut path).chain([vec![], vec![END]]).sorted();
            let spans = cuts.tuple_windows().map(|(from, to)| Span { from, to }).collect();
            let add = |findings: Findings| {
                matches += findings.matches;
                Ok(Continue(()))
            };
            engine.run(&&Walk::new(&shared), spans, &mut Accept(add)).unwrap();
        }
        assert_eq!(matches, case.matches.len().into(), "seed {seed}");
    }
}

/// None of these shards would ever end if it had only its own part to go by.
#[test]
fn a_shard_ends_if_the_whole_search_does() {
    // One of the very first selections is the only one with its sum.
    let mut rng = StdRng::seed_from_u64(1);
    let values =
        (0..120).map(|_| rng.random_range(1i128 << 90..1 << 91)).sorted().rev().collect_vec();
    let lucky = format!("a == {}", values[..60].iter().sum::<i128>() - values[59] + values[60]);
    let items =
        Items::new(120).with_numbers("a", values).unwrap().with_numbers("b", 1..=120).unwrap();
    let search = || {
        let mut search = Search::new(&items);
        search.run.settings.scouting_delay = 0;
        search
    };
    for (search, goal) in [
        (search().test("b >= 30"), Goal::Count),
        (
            search().test(&lucky).choose(..=60),
            Goal::Maximize { objective: "count()".into(), top: 1 },
        ),
        (search().test(&lucky), Goal::All { limit: Some(1) }),
    ] {
        let folder = tempfile::tempdir().unwrap();
        let paths = [0, 1, 2].map(|index| folder.path().join(index.to_string()));
        for (path, index) in paths.iter().zip(0..) {
            let shard = search.clone().shard(index, 3).checkpoint(Checkpoint::new(path, ""));
            shard.run(&engine(2), &goal, &mut ()).unwrap();
        }
        let (merged, whole) =
            (merge(&paths, &mut ()).unwrap(), search.run(&engine(2), &goal, &mut ()).unwrap());
        assert!(merged.matches() == whole.matches() && merged.best().eq(whole.best()));
    }
}

#[test]
fn a_stopped_listing_resumes_with_no_match_lost_or_repeated() {
    let items = Items::new(20).with_numbers("a", (1..=20).map(|i| i * i)).unwrap();
    let folder = tempfile::tempdir().unwrap();
    let (mut search, engine) = (Search::new(&items).test("a <= 1200"), engine(2));
    search.run.settings = eager();
    let (mut whole, mut stops) = (Vec::new(), 0);
    search.run(&engine, &Goal::All { limit: None }, &mut whole).unwrap();
    let search = search.checkpoint(Checkpoint::new(folder.path().join("all"), ""));
    let mut reached = 0;
    loop {
        let (token, mut seen) = (CancelToken::new(), 0);
        let outcome = search.for_each(&engine.with_cancel(&token), |selection| {
            assert_eq!(selection, whole[seen]);
            seen += 1;
            if seen > reached + reached / 4 {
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
        "_and_ _or_ not_ _in_( _where_ _per_ _contains_ if( sum( mean( max( distinct( total( product( fills(a, '1' '2026-01-31' a a ) a ( ) + - * / ^ , <= = != ` ' \" count quad( m min( sqrt( 0 1e400 9.9 1e-9 é . e 2 \u{1b}"
            .split(' ')
            .collect_vec();
    let mut accepted = 0;
    for _ in 0..30_000 {
        let text = (0..rng.random_range(0..9))
            .map(|_| *words.choose(&mut rng).unwrap())
            .join("")
            .replace('_', " ");
        let _ = text.parse::<Decimal>();
        match Search::new(&items)
            .test(&format!(
                "{} < 1{}",
                if rng.random() { text.clone() } else { format!("sum({text})") },
                ["", " per a"][text.len() % 2]
            ))
            .space()
        {
            Ok(_) => accepted += 1,
            Err(error) => assert!(!error.to_string().contains('\u{1b}')),
        }
    }
    assert!(accepted > 100);

    let mut saved =
        Saved::parse(include_bytes!("../../../tests/fixtures/v1-best.checkpoint")).unwrap();
    let (sound, mut loaded) = (saved.state.clone(), 0);
    for _ in 0..10_000 {
        saved.state.clone_from(&sound);
        saved.state[rng.random_range(0..sound.len())] = rng.random();
        if let Ok(state) = migrate::load(&saved) {
            let outcome = Outcome::finished(state);
            assert!(
                outcome
                    .best()
                    .all(|best| best.objective.is_some_and(|value| !value.to_string().is_empty()))
            );
            loaded += usize::from(outcome.best().len() > 0);
        }
    }
    assert!((1000..9900).contains(&loaded), "{loaded} loaded");
}
