//! Every space and goal, under schedules that cut, steal, stop, kill, resume and shard.
//!
//! Each problem is dealt to a few shards. Each shard is run again and again from its checkpoint, with
//! other settings and another [script](crate::engine::script) each time, until it is finished. The merged
//! answer must be that of the brute force, and in the order of an undisturbed run.
//!
//! A new space or goal joins by a line in [`KINDS`], or by a case in one of those generators.
//! `ENUMERANT_CASES=20000 cargo test --release --lib schedules` is the long mode.

use super::contract::answer;
use super::{Problem, by_shortcuts, cases, eager, engine, language, placed, seeds};
use crate::engine::script::Odds;
use crate::error::error;
use crate::search::plan::settings::Settings;
use crate::search::{Goal, Observer, Outcome, Search, Selection, Status, merge};
use crate::{Checkpoint, Engine, ErrorKind, Result};
use rand::prelude::*;
use std::ops::ControlFlow;
use std::path::Path;
use std::time::Duration;

type Generator = fn(&mut StdRng, &mut dyn FnMut(Problem));

const KINDS: [Generator; 3] = [placed::problems, language::problems, cases::problems];

/// Ends a run after some ticks, as a kill would: there is no last save.
struct Killer {
    ticks_left: u32,
    listed: Vec<Selection>,
}

impl Observer for Killer {
    fn found(&mut self, selection: Selection) -> Result<ControlFlow<()>> {
        self.listed.found(selection)
    }

    fn progress(&mut self, _: &Status) -> Result<()> {
        self.ticks_left = self.ticks_left.checked_sub(1).ok_or_else(|| error!(Io, "killed"))?;
        Ok(())
    }
}

/// Makes the schedules, and counts what they have done.
struct Director {
    engine: Engine,
    rng: StdRng,
    stops: u32,
    kills: u32,
}

impl Director {
    /// Settings for one run. Those that saved shards depend on are taken from `frozen`.
    fn settings(&mut self, frozen: Settings) -> Settings {
        let rng = &mut self.rng;
        let usual = *[eager(), eager(), by_shortcuts(1 << 22)].choose(rng).unwrap();
        Settings {
            prune: rng.random_bool(0.7),
            first_turn: *[1, 100, 10_000].choose(rng).unwrap(),
            most_tails: *[1, 1, 6, 256].choose(rng).unwrap(),
            parcels: frozen.parcels,
            most_counted_bits: frozen.most_counted_bits,
            most_pivoted: frozen.most_pivoted,
            most_scanned: frozen.most_scanned,
            ..usual
        }
    }

    /// Runs a search from its checkpoint until it is finished. Returns the last run's listing, and the
    /// outcomes of those before it that were stopped.
    fn finish(
        &mut self,
        mut search: Search,
        goal: &Goal,
        path: &Path,
    ) -> (Vec<Selection>, Vec<Outcome>) {
        search = search.checkpoint(Checkpoint::new(path, "").every(Duration::ZERO));
        let mut stopped = Vec::new();
        // Each run may last longer than the one before, so that one of them is the last.
        for patience in (2..).map(|run| 1u32 << run) {
            search.run.settings = self.settings(search.run.settings);
            let rng = &mut self.rng;
            let odds = Odds {
                workers: rng.random_range(1..=4),
                cut: *[1.0, 1.0, 0.3, 0.02].choose(rng).unwrap(),
                tick: 4.0 / f64::from(patience),
                polls: rng.random_range(0..8 * u64::from(patience)),
            };
            let mut killer =
                Killer { ticks_left: rng.random_range(0..patience), listed: Vec::new() };
            match search.run(&self.engine.with_script(rng.random(), odds), goal, &mut killer) {
                Ok(outcome) if outcome.is_complete() => return (killer.listed, stopped),
                Ok(outcome) => {
                    self.stops += 1;
                    stopped.push(outcome);
                }
                Err(error) if error.kind() == ErrorKind::Cancelled => {}
                Err(error) => {
                    assert_eq!(error.to_string(), "killed");
                    self.kills += 1;
                }
            }
        }
        unreachable!("the runs grow without end")
    }

    fn check(&mut self, Problem { mut search, goal, is_right }: Problem, seed: u64) {
        let rng = &mut self.rng;
        let shards = if search.question.max_shared.is_some() { 1 } else { rng.random_range(1..=3) };
        search.run.settings = Settings {
            parcels: *[1, 2, 8, 4096].choose(rng).unwrap(),
            most_counted_bits: *[0, 48].choose(rng).unwrap(),
            most_pivoted: *[0, 200].choose(rng).unwrap(),
            most_scanned: *[1, 48].choose(rng).unwrap(),
            ..eager()
        };
        let context = format!("seed {seed}, {shards} shards: {goal:?} {:?}", search.question);
        let ((undisturbed, ..), _) = answer(&search, search.run.settings, goal, &self.engine);

        let folder = scratch_folder();
        let paths = Vec::from_iter((0..shards).map(|index| folder.path().join(index.to_string())));
        for (path, index) in paths.iter().zip(0..) {
            let (listed, stopped) = self.finish(search.clone().shard(index, shards), goal, path);
            if shards == 1 {
                assert!(listed.is_empty() || listed == undisturbed, "{context}");
                let is_sound = |outcome| bounds_the_best(outcome, goal, undisturbed.first());
                assert!(stopped.iter().all(is_sound), "{context}");
            }
        }
        let mut found = Vec::new();
        let outcome = merge(&paths, &mut found).expect(&context);
        found.extend(outcome.best());
        assert!(is_right(&found, &outcome) && found == undisturbed, "{context}");
    }
}

/// Whether the bound of a stopped search, if it has one, is true.
fn bounds_the_best(stopped: &Outcome, goal: &Goal, best: Option<&Selection>) -> bool {
    let best = best.and_then(|best| best.objective.as_ref());
    match (stopped.bound().zip(best), goal) {
        (Some((bound, best)), Goal::Maximize { .. }) => bound.to_f64() >= best.to_f64(),
        (Some((bound, best)), _) => bound.to_f64() <= best.to_f64(),
        (None, _) => true,
    }
}

/// Every save waits for the disk, so the folder is in memory where the system has such a place.
fn scratch_folder() -> tempfile::TempDir {
    tempfile::tempdir_in("/dev/shm").or_else(|_| tempfile::tempdir()).unwrap()
}

#[test]
fn no_schedule_changes_an_answer() {
    let rng = StdRng::seed_from_u64(0);
    let mut director = Director { engine: engine(1), rng, stops: 0, kills: 0 };
    for seed in seeds(100) {
        director.rng = StdRng::seed_from_u64(!seed);
        for problems in KINDS {
            problems(&mut StdRng::seed_from_u64(seed), &mut |problem| {
                director.check(problem, seed)
            });
        }
    }
    let Director { stops, kills, .. } = director;
    assert!(stops > 100 && kills > 100, "only {stops} stops and {kills} kills");
}
