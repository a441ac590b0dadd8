//! `pram` and `scaling`.

use crate::{Desk, text};

#[test]
fn pram_prints_the_lines_of_list() {
    let desk = Desk::new();
    for (trees, processors) in [
        ("--arity 2 --nodes 6", 2),
        ("--arity 3 --nodes 4", 40),
        ("--arity 2 --nodes 0", 1),
        ("--arity 2 --nodes 3000 --limit 20", 7),
    ] {
        for model in ["crew", "erew"] {
            let lines = desk.ok(&format!("pram {trees} --processors {processors} --model {model}"));
            assert_eq!(lines, desk.ok(&format!("list tary-trees {trees}")));
        }
    }
    desk.refuses("pram --arity 2 --nodes 5 --processors 0", "at least one");
    desk.refuses("pram --arity 2 --nodes 5 --processors 10000000", "past the limit");
}

#[test]
fn the_report_counts_rounds_and_cost() {
    let report = Desk::new().json("pram --arity 2 --nodes 6 --processors 3 --model erew --report");
    let number = |key: &str| report[key].as_u64().unwrap();
    assert_eq!(["trees", "rounds", "conflicts"].map(number), [132, 196, 0]);
    assert_eq!(number("cost"), 3 * number("steps"));
}

#[test]
fn scaling_writes_a_row_for_each_setting_and_its_plots() {
    let desk = Desk::new();
    desk.ok("scaling pram --nodes 8,16 --processors 2,4 --limit 20 --threads 1 --out o");
    desk.ok("scaling engine permutations --of 1,2,3,4,5,6 --chunk-sizes 0,9 --repeats 2 --threads 2 --out o");
    let rows = |name: &str| text(&desk.read(name)).lines().count() - 1;
    assert_eq!((rows("o/pram.csv"), rows("o/engine.csv")), (2 * 2 * 3, 2 * 2 * 2 * 2));
    assert_eq!(rows("o/engine-model.csv"), 2 * 11);
    assert!(text(&desk.read("o/engine.md")).contains("| uneven tree | 2 |"));
    for plot in [
        "engine-model",
        "pram-steps",
        "pram-cost",
        "pram-efficiency",
        "engine-strong",
        "engine-weak",
    ] {
        assert!(text(&desk.read(&format!("o/{plot}.svg"))).contains("<polyline"));
    }
}

#[cfg(target_os = "linux")]
#[test]
fn too_little_memory_is_a_failure_with_a_message() {
    for (line, cause) in [
        ("pram --arity 2 --nodes 5 --processors 9000", "cannot start 9000 threads"),
        ("list combinations --from 9 --choose 3 --threads 4000", "cannot start 4000 threads"),
        ("unrank compositions --total 5 --parts 16000000 --rank 5", "memory"),
    ] {
        let line = format!("-c 'ulimit -v 120000; exec \"$0\" {line}' '{}'", crate::PROGRAM);
        let output = Desk::new().start("sh", &line).output().unwrap();
        assert_eq!(output.status.code(), Some(1), "{line}");
        assert!(crate::text(&output.stderr).contains(cause), "{line}");
    }
}

#[test]
fn scaling_measures_a_search_of_the_users() {
    let desk = Desk::new();
    let search = "scaling search examples/us-states.csv --choose 4 --tally electors --out o";
    let summary = desk.ok(&format!("{search} --threads 3 --repeats 2"));
    assert_eq!(summary, text(&desk.read("o/search.md")));
    let table = desk.read("o/search.csv");
    let rows: Vec<Vec<&str>> = text(&table).lines().map(|line| line.split(',').collect()).collect();
    assert_eq!(Vec::from_iter(rows.iter().map(|row| row[0])), ["threads", "1", "2", "3"]);
    assert_eq!((rows[0][4], rows[1][4], rows[1][7]), ("speedup", "1.00", ""));
    assert!(text(&desk.read("o/search.svg")).contains("measured"));
    desk.refuses(&format!("{search} --checkpoint c"), "starts afresh");
}
