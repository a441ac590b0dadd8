//! Stopping, checkpoints, shards and `merge`.

use crate::{Desk, PROGRAM, SEARCHES, text};
use itertools::Itertools;
use rand::prelude::*;
use std::process::{Child, Stdio};
use std::time::Duration;

/// No machine finishes this one.
const ENDLESS: &str = "search examples/us-states.csv --max-each 9 --maximize 'sqrt(electors) - ln(population + 1)' --format json";

/// Starts a search, and waits until it has written its checkpoint.
fn start_saving(desk: &Desk, line: &str, checkpoint: &str) -> Child {
    let mut child =
        desk.start(PROGRAM, &format!("{line} --checkpoint {checkpoint}")).spawn().unwrap();
    while !desk.path(checkpoint).exists() {
        assert_eq!(child.try_wait().unwrap(), None);
        std::thread::sleep(Duration::from_millis(5));
    }
    child
}

#[test]
fn a_time_limit_prints_an_incomplete_result() {
    let output = Desk::new().run(&format!("{ENDLESS} --time-limit 0.2"));
    let found: serde_json::Value = text(&output.stdout).parse().unwrap();
    assert_eq!((output.status.code(), found["complete"].as_bool()), (Some(3), Some(false)));
}

#[cfg(unix)]
#[test]
fn a_signal_stops_a_run_that_keeps_its_checkpoint_to_itself() {
    for (signal, status) in [("INT", 130), ("TERM", 143)] {
        let desk = Desk::new();
        let child = start_saving(&desk, ENDLESS, "c");
        // A limit that is over before the search is prepared would end it before it tried the lock.
        let second = desk.run(&format!("{ENDLESS} --checkpoint c --time-limit 60"));
        desk.start("sh", &format!("-c 'kill -{signal} {}'", child.id())).status().unwrap();
        let output = child.wait_with_output().unwrap();
        assert!(text(&second.stderr).contains("another run is using"));
        assert_eq!(output.status.code(), Some(status));
        assert!(text(&output.stdout).contains("\"complete\": false"));
        desk.refuses("merge c", "shard 0/1 is unfinished");
    }
}

#[test]
fn a_run_that_is_killed_again_and_again_gives_the_unbroken_output() {
    let (desk, mut rng, mut midway) = (Desk::new(), StdRng::seed_from_u64(3), 0);
    for (index, search) in SEARCHES.into_iter().enumerate() {
        let search = format!("{search} --no-prune --no-simd");
        let resumable = format!("{search} --checkpoint {index} --checkpoint-every 0");
        for threads in [1, 3, 2, 1] {
            let mut command = desk.start(PROGRAM, &format!("{resumable} --threads {threads}"));
            let mut child = command.stdout(Stdio::null()).spawn().unwrap();
            let saved = || std::fs::read(desk.path(&index.to_string())).ok();
            // A first run saves once before it has done anything.
            for _ in 0..1 + usize::from(saved().is_none()) {
                let before = saved();
                while saved() == before && child.try_wait().unwrap().is_none() {
                    std::thread::sleep(Duration::from_millis(1));
                }
            }
            std::thread::sleep(Duration::from_millis(rng.random_range(0..20)));
            child.kill().and_then(|()| child.wait()).unwrap();
            midway += usize::from(
                text(&desk.run(&format!("merge {index}")).stderr).contains("unfinished"),
            );
        }
        assert!(desk.ok(&resumable) == desk.ok(&search), "{search}");
    }
    assert!(midway > 0, "no kill landed in the middle of a run");
}

#[test]
fn merged_shards_give_the_single_runs_output() {
    for (search, shards) in SEARCHES.into_iter().cartesian_product([1, 3, 7]) {
        let desk = Desk::new();
        (0..shards)
            .for_each(|i| _ = desk.ok(&format!("{search} --shard {i}/{shards} --checkpoint {i}")));
        for format in ["", "--format json"] {
            let merged = desk.ok(&format!("merge {} {format}", (0..shards).rev().join(" ")));
            assert!(merged == desk.ok(&format!("{search} {format}")), "{search} in {shards}");
        }
    }
}

#[test]
fn merge_names_each_shard_that_is_wrong() {
    let desk = Desk::new();
    desk.ok(&format!("{} --shard 0/3 --checkpoint a", SEARCHES[0]));
    desk.ok(&format!("{} --shard 1/3 --checkpoint b", SEARCHES[2]));
    for cause in ["shard 0/3 is repeated", "b is from another problem", "shard 2/3 is missing"] {
        desk.refuses("merge a a b", cause);
    }
}

#[test]
fn an_unfit_checkpoint_is_refused_and_left_untouched() {
    let desk = Desk::new();
    desk.ok(&format!("{} --checkpoint c", SEARCHES[0]));
    let good = desk.read("c");
    let changed = |at: usize| [&good[..at], &[good[at] ^ 2], &good[at + 1..]].concat();
    for (search, bytes, cause) in [
        (SEARCHES[1], good.clone(), "another problem"),
        (SEARCHES[0], changed(100), "checksum"),
        (SEARCHES[0], changed(21), "newer release"),
        (SEARCHES[0], good[..40].to_vec(), "cut short"),
        (SEARCHES[0], b"name,price\n".to_vec(), "not an enumerant checkpoint"),
    ] {
        desk.write("c", &bytes);
        desk.refuses(&format!("{search} --checkpoint c"), cause);
        assert_eq!(desk.read("c"), bytes);
    }
}

#[test]
fn only_the_spaces_that_mean_something_tell_problems_apart() {
    let desk = Desk::new();
    desk.write("t.csv", "id,a b,ab\nx,1,9\ny,9,1\nz,5,5.5\n");
    let search = |test: &str| {
        format!("search t.csv --maximize '`a b` + ab' --where '{test}' --checkpoint c")
    };
    assert_eq!(desk.ok(&search("`a b` <= 2")), desk.ok(&search(" `a b`<=2")));
    desk.refuses(&search("`ab` <= 2"), "another problem");
}

#[test]
fn a_resumed_listing_gets_further_however_short_its_time() {
    let desk = Desk::new();
    let line = "search examples/us-states.csv --all --choose 2..9 --format csv --threads 1 --checkpoint c --time-limit";
    let mut seconds = 0.1;
    let mut outputs: Vec<Vec<u8>> = Vec::new();
    // A busy machine may get nothing done in one run, but each must print all that the last did.
    while outputs.iter().dedup().count() < 4 {
        let output = desk.run(&format!("{line} {seconds}")).stdout;
        // An emulator may need longer than that to prepare.
        seconds *= if output.len() < 1000 { 1.5 } else { 1.0 };
        assert!(output.is_empty() || outputs.last().is_none_or(|last| output.starts_with(last)));
        outputs.extend((!output.is_empty()).then_some(output));
    }
}

#[cfg(unix)]
#[test]
fn a_search_that_cannot_read_its_table_still_stops() {
    let desk = Desk::new();
    let mut child = desk
        .start(PROGRAM, "search - --count --time-limit 0 --format json")
        .stdin(Stdio::piped())
        .spawn()
        .unwrap();
    let _held_open = child.stdin.take();
    let output = child.wait_with_output().unwrap();
    let found: serde_json::Value = text(&output.stdout).parse().unwrap();
    assert_eq!((output.status.code(), found["complete"].as_bool()), (Some(3), Some(false)));
}
