//! `search --mpi`, as real processes on loopback.

use crate::{Desk, PROGRAM, SEARCHES, succeeded, text};
use std::process::Output;

const LOOPBACK: &str = "--allow-run-as-root --oversubscribe --bind-to none --host localhost:4 \
    --mca pml ob1 --mca btl self,vader --mca oob_tcp_if_include lo";

fn mpirun(desk: &Desk, ranks: usize, line: &str) -> Output {
    let line = format!("{LOOPBACK} -n {ranks} '{PROGRAM}' {line} --mpi --threads 1");
    desk.start("mpirun", &line).output().unwrap()
}

#[test]
fn any_number_of_ranks_prints_the_single_runs_output() {
    let desk = Desk::new();
    for (search, ranks) in SEARCHES.into_iter().flat_map(|search| (1..=4).map(move |n| (search, n)))
    {
        // The scalar scan lasts long enough for every rank to take part.
        let search = format!("{search} --no-prune --no-simd");
        assert!(succeeded(&search, mpirun(&desk, ranks, &search)) == desk.ok(&search), "{search}");
    }
}

#[test]
fn tallies_fronts_and_varied_results_are_shared_too() {
    let desk = Desk::new();
    for goal in [
        "--tally electors",
        "--pareto --maximize electors --minimize population",
        "--maximize electors --top 3 --max-shared 2",
        "--into in, --maximize electors --top 3 --max-shared 2",
    ] {
        let search =
            format!("search examples/us-states.csv --choose 5 {goal} --no-prune --no-simd");
        assert!(succeeded(&search, mpirun(&desk, 3, &search)) == desk.ok(&search), "{search}");
    }
}

#[test]
fn ranks_that_prune_share_their_bounds_and_give_the_same_answer() {
    let desk = Desk::new();
    for flags in [
        "--choose 5 --where 'electors % 7 == 3' --where 'population <= 60000000' --maximize 'electors^2 / population' --top 30",
        "--choose 6 --where 'electors^2 / population >= 0.00024' --where 'electors >= 40' --count",
        "--choose 7 --where 'electors * population >= 25000000000' --all",
        "--where 'electors >= 270' --minimize population --top 3000",
    ] {
        let search = format!("search examples/us-states.csv {flags} --memory 0");
        assert!(succeeded(&search, mpirun(&desk, 3, &search)) == desk.ok(&search), "{search}");
    }
}

#[test]
fn orderings_and_splits_are_shared_too() {
    let desk = Desk::new();
    for search in [
        "examples/towns.csv --arrange cycle --choose 8 --matrix km=examples/towns-km.csv --minimize 'sum(step(km))' --top 5",
        "examples/us-states.csv --only 'electors >= 13' --split 3 --where 'electors <= 110 per place' --count",
    ] {
        for method in ["--no-prune", "--memory 0"] {
            let search = format!("search {search} {method}");
            assert!(succeeded(&search, mpirun(&desk, 3, &search)) == desk.ok(&search), "{search}");
        }
    }
}

#[test]
fn shards_that_ranks_share_add_up() {
    let desk = Desk::new();
    let search = "search examples/pupils.csv --into A,B,C,D --count --where 'A.hours * B.mark > C.mark^2' --memory 0";
    for index in 0..2 {
        succeeded(
            search,
            mpirun(&desk, 3, &format!("{search} --shard {index}/2 --checkpoint {index}")),
        );
    }
    assert_eq!(desk.ok("merge 0 1"), desk.ok(search));
}

/// The names go to the other rank with the model, and take several pieces.
#[test]
fn a_long_message_arrives_whole() {
    let desk = Desk::new();
    let rows = (0..24).map(|row| format!("{row}{},{}\n", "n".repeat(400_000), row * row));
    desk.write("t.csv", format!("name,a\n{}", String::from_iter(rows)));
    let search = "search t.csv --where 'a % 7 == 3' --count --no-prune";
    assert_eq!(succeeded(search, mpirun(&desk, 2, search)), desk.ok(search));
}

#[test]
fn a_stopped_run_resumes_on_another_number_of_ranks() {
    let desk = Desk::new();
    let search = "search examples/us-states.csv --choose 14 --where 'electors >= 270' --count";
    let stopped = mpirun(&desk, 3, &format!("{search} --no-prune --checkpoint c --time-limit 1"));
    assert_eq!(stopped.status.code(), Some(3));
    assert_eq!(
        succeeded(search, mpirun(&desk, 2, &format!("{search} --checkpoint c"))),
        desk.ok(search)
    );
}

#[test]
fn bad_input_ends_all_ranks_with_one_message() {
    for flags in ["--maximize electrons", "--count --choose many"] {
        let output = mpirun(&Desk::new(), 3, &format!("search examples/us-states.csv {flags}"));
        assert_eq!(
            (output.status.code(), text(&output.stderr).matches("error:").count()),
            (Some(2), 1)
        );
    }
}
