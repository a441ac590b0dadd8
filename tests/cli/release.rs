//! What earlier releases printed and saved. Never write these fixtures again.

use crate::{Desk, project};
use std::fs;

const STATES: &str = "search examples/us-states.csv";

/// A desk with a copy of every fixture.
fn fixtures() -> Desk {
    let desk = Desk::new();
    for file in fs::read_dir(project("tests/fixtures")).unwrap().map(Result::unwrap) {
        if file.path().is_file() {
            fs::copy(file.path(), desk.path(file.file_name().to_str().unwrap())).unwrap();
        }
    }
    desk
}

#[test]
fn piped_output_is_the_releases() {
    let desk = Desk::new();
    let transcript = concat!(
        include_str!("../fixtures/release-outputs.txt"),
        include_str!("../fixtures/second-release-outputs.txt"),
        include_str!("../fixtures/third-release-outputs.txt")
    );
    for example in transcript.replace('\r', "").split("$ enumerant ").skip(1) {
        let (line, expected) = example.split_once('\n').unwrap();
        assert_eq!(desk.ok(line), expected, "{line}");
    }
}

/// `v1-spilled` has its first 20 matches moved to its `.matches` file, so that it can be small.
#[test]
fn version_1_checkpoints_resume_and_merge() {
    let desk = fixtures();
    for (name, flags) in [
        ("best", "--choose 3 --where 'electors >= 100' --minimize population --top 2"),
        ("spilled", "--choose 3 --where 'electors >= 100' --all"),
        ("unfinished-count", "--choose 9 --where 'electors >= 200' --count"),
        ("unfinished-all", "--choose 9 --where 'electors == 234' --all"),
        ("unfinished-ratio", "--choose 7 --maximize 'electors / sqrt(population)' --top 3"),
    ] {
        let (search, file) =
            (format!("{STATES} {flags} --format csv"), format!("v1-{name}.checkpoint"));
        let resumed = desk.ok(&format!("{search} --checkpoint {file}"));
        assert_eq!(resumed, desk.ok(&search), "{name}");
        assert_eq!(resumed, desk.ok(&format!("merge {file} --format csv")), "{name}");
    }
}

/// In each pair, shard 0 is finished and shard 1 is not.
const SHARDED: [(&str, &str); 4] = [
    ("best", "--where 'electors >= 270' --minimize population --top 5"),
    ("count", "--where 'population <= 9000000' --count"),
    ("all", "--choose 8 --where 'electors == 221' --all"),
    ("quotient", "--choose 7 --maximize 'electors / population' --top 4"),
];

#[test]
fn version_1_shards_resume_and_merge() {
    let desk = fixtures();
    for (name, flags) in SHARDED {
        let [first, second] = [0, 1].map(|shard| format!("v1-shard-{name}-{shard}.checkpoint"));
        let merge = format!("merge {first} {second}");
        desk.refuses(&merge, "shard 1/2 is unfinished");
        desk.ok(&format!("{STATES} {flags} --shard 1/2 --checkpoint {second}"));
        assert_eq!(desk.ok(&merge), desk.ok(&format!("{STATES} {flags}")), "{name}");
    }
}

#[test]
fn a_version_1_checkpoint_opens_with_spaces_in_a_name() {
    let desk = fixtures();
    desk.write("t.csv", "id,unit price,n\nx,1.5,1\ny,2,1\nz,4,1\n");
    let search = "search t.csv --maximize '`unit price`' --where '`unit price` <= 4'";
    assert_eq!(desk.ok(&format!("{search} --checkpoint v1-spaced.checkpoint")), desk.ok(search));
}

#[test]
fn old_and_new_shards_merge_or_say_why_not() {
    let desk = fixtures();
    for (name, flags) in SHARDED {
        desk.ok(&format!("{STATES} {flags} --shard 1/2 --checkpoint new-{name}"));
        let merge = format!("merge v1-shard-{name}-0.checkpoint new-{name}");
        if flags.contains("--choose") {
            assert_eq!(desk.ok(&merge), desk.ok(&format!("{STATES} {flags}")), "{name}");
        } else {
            desk.refuses(&merge, "releases that shard differently");
        }
    }
}

#[test]
fn version_2_checkpoints_resume_and_merge() {
    let desk = fixtures();
    for (name, flags) in [
        ("tally", "--choose 7 --where 'electors >= 150' --tally electors"),
        ("front", "--choose 7 --pareto --maximize electors --minimize population"),
        ("varied", "--choose 7 --maximize 'electors / sqrt(population)' --top 4 --max-shared 3"),
        ("all", "--choose 8 --where 'electors == 221' --all"),
    ] {
        let (search, file) = (format!("{STATES} {flags}"), format!("v2-{name}.checkpoint"));
        desk.refuses(&format!("merge {file}"), "unfinished");
        let resumed = desk.ok(&format!("{search} --checkpoint {file}"));
        assert_eq!(resumed, desk.ok(&search), "{name}");
        assert_eq!(resumed, desk.ok(&format!("merge {file}")), "{name}");
    }
}

/// Each is a finished shard 0, dealt in another way or with another shape of tree.
#[test]
fn version_2_shards_merge_with_new_ones() {
    let desk = fixtures();
    for (name, search) in [
        ("best", "us-states.csv --where 'electors >= 270' --minimize population --top 5"),
        ("table", "us-states.csv --where 'electors == 269' --count"),
        ("groups", "gear.csv --where 'count() == 1 per slot' --where 'crit >= 20' --count"),
        (
            "slots",
            "league.csv --where 'fills(position, \"GK, DF, DF, MF, FW, *\")' --where 'price <= 45' --maximize points --top 3",
        ),
    ] {
        desk.ok(&format!("search examples/{search} --shard 1/2 --checkpoint new-{name}"));
        let merged = desk.ok(&format!("merge v2-shard-{name}-0.checkpoint new-{name}"));
        assert_eq!(merged, desk.ok(&format!("search examples/{search}")), "{name}");
    }
}

/// The release 30ce9c3 wrote shards 0 and 2 of each search, which is named after its dealing and its goal.
#[test]
fn every_dealing_of_version_2_merges_with_a_new_shard() {
    let desk = Desk::new();
    for line in include_str!("../fixtures/v2-shards.txt").lines() {
        let (name, search) = line.split_once(' ').unwrap();
        for index in [0, 2] {
            let file = format!("{name}-{index}");
            fs::copy(project("tests/fixtures/v2-shards").join(&file), desk.path(&file)).unwrap();
        }
        let search = format!("search examples/{search}");
        desk.ok(&format!("{search} --shard 1/3 --checkpoint {name}-1"));
        assert!(
            desk.ok(&format!("merge {name}-0 {name}-1 {name}-2")) == desk.ok(&search),
            "{name}"
        );
    }
}

#[test]
fn version_3_shards_merge_with_new_ones_and_a_warning() {
    let desk = fixtures();
    for (name, flags) in [
        ("line", "--arrange line --choose 7 --where 'sum(place * hours) >= 1100'"),
        ("split", "--split 3..4 --where 'hours <= 150 per place'"),
    ] {
        let search = format!("search examples/pupils.csv {flags} --count");
        desk.ok(&format!("{search} --shard 1/2 --checkpoint {name}"));
        let (count, warning) = desk.said(&format!("merge v3-{name}-0-of-2.checkpoint {name}"));
        assert_eq!(count, desk.ok(&search));
        assert!(
            warning.contains("0-of-2.checkpoint: an older release") && warning.contains("too high")
        );
    }
}

/// One match is in both files.
#[test]
fn version_3_shards_that_overlap_list_each_match_once() {
    let desk = fixtures();
    let search =
        "search examples/pupils.csv --into A,B,C --where 'A.hours * B.hours == 14400' --all";
    let (merged, warning) =
        desk.said("merge v3-overlap-0-of-2.checkpoint v3-overlap-1-of-2.checkpoint --format json");
    assert!(
        merged == desk.ok(&format!("{search} --format json")) && warning.contains("listed once")
    );
}

#[test]
fn version_3_checkpoints_resume_and_say_if_they_are_unsure() {
    let desk = fixtures();
    let search = "search examples/pupils.csv --arrange line --choose 9 --where 'sum(place * hours) >= 1700' --count";
    desk.refuses("merge v3-unfinished.checkpoint", "unfinished");
    for _ in 0..2 {
        assert_eq!(desk.ok(&format!("{search} --checkpoint v3-unfinished.checkpoint")), "497413\n");
    }
    desk.write("t.csv", "name,a,b,c\nw,1,9,1\nx,2,7,2\ny,3,4,3\nz,4,1,4\n");
    let search = "search t.csv --arrange line --choose 2 --maximize 'a - b' --where 'c <= 5'";
    let (best, warning) = desk.said(&format!("{search} --checkpoint v3-equal-columns.checkpoint"));
    assert!(best == desk.ok(search) && warning.contains("cannot tell some tables apart"));
}
