//! Orderings, places and splits, as the command reads and shows them; and `--explain`.

use crate::{Desk, text};
use itertools::Itertools;

fn desk() -> Desk {
    let desk = Desk::new();
    desk.write(
        "t.csv",
        "name,kg,back,fly,place\nAnn,4,30.5,,x\nBo,3,31,28,y\nCy,2,33,27.5,x\nDi,5,,26,y\n",
    );
    desk.write("vans.csv", "van,limit\nbig,9\nsmall,3\n");
    desk.write("km.csv", ",Di,Bo,Ann,Cy\nDi,,,,\nBo,1,,,\nAnn,9,2,,\nCy,3,8,4,\n");
    desk.write("ways.csv", ",Ann,Bo,Cy,Di\nAnn,,1,1,\nBo,1,,,1\nCy,1,1,,\nDi,,,1,\n");
    desk
}

#[test]
fn each_space_is_shown_in_its_own_way() {
    let desk = desk();
    for (flags, items) in [
        ("--arrange cycle --matrix km=km.csv --minimize 'sum(step(km))'", "10  Ann → Bo → Di → Cy"),
        (
            "--arrange line --choose 2 --maximize 'sum(place * kg where `place` = \"x\")'",
            "10  Cy → Ann",
        ),
        ("--places back,fly --minimize 'sum(column(place))'", "56.5  back: Ann, fly: Di"),
        (
            "--into vans.csv --choose 0.. --where 'kg <= place.limit per place' --maximize kg",
            "12  big: Ann, Di | small: Bo",
        ),
        ("--split 2,2 --minimize 'max(kg per place)'", "14  Ann, Bo | Cy, Di"),
    ] {
        let table = desk.ok(&format!("search t.csv {flags}"));
        assert!(table.trim_end().ends_with(items), "{flags}: {table}");
    }
    let places = |flags: &str| {
        let found = desk.json(&format!("search t.csv {flags} --all --limit 1 --format json"));
        found["results"][0]["items"]
            .as_array()
            .unwrap()
            .iter()
            .map(|item| item["place"].to_string())
            .join(" ")
    };
    assert_eq!([places("--places a,b"), places("--split 3")], ["\"a\" \"b\"", "1 1 2 3"]);
    assert_eq!(
        desk.ok("search t.csv --places =a,b --all --limit 1 --format csv"),
        "result,items,rows,places\n1,\"Ann; Bo\",1 2,\"'=a; b\"\n"
    );
}

#[test]
fn an_empty_cell_forbids_and_too_many_places_are_an_empty_space() {
    let count = |flags: &str| desk().ok(&format!("search t.csv --count {flags}"));
    assert_eq!(count("--arrange cycle --matrix m=ways.csv --where 'sum(step(m)) > 0'"), "1\n");
    assert_eq!(count("--places back,fly --where 'sum(column(place)) > 0'"), "7\n");
    assert_eq!(count("--places a,b,c,d,e"), "0\n");
}

#[test]
fn per_and_rank_work_on_selections_and_old_column_names_stay() {
    let desk = desk();
    assert_eq!(desk.ok("search t.csv --choose 2 --where 'max(kg per place) == 5' --count"), "2\n");
    assert_eq!(
        desk.ok("search t.csv --choose 2 --where 'mean(mean(kg) per place) == 4' --count"),
        "1\n"
    );
    assert_eq!(desk.ok("search t.csv --choose 2 --where 'sum(rank(kg)) == 5' --count"), "2\n");
    desk.write("u.csv", "id,rank,step,place\na,1,2,3\nb,4,5,6\n");
    assert_eq!(desk.ok("search u.csv --where 'rank + step + place == 15' --count"), "1\n");
}

#[test]
fn a_mistake_names_its_cause_and_the_right_form() {
    let desk = desk();
    desk.write("short.csv", ",Ann,Bo,Cy,Ed\nAnn,0,1,1,1\nBo,1,0,1,1\nCy,1,1,0,1\nEd,1,1,1,0\n");
    for (flags, cause) in [
        ("--matrix km=short.csv --arrange line --minimize 'sum(step(km))'", "\"Ed\""),
        ("--matrix km=km.csv --minimize 'sum(step(km))'", "--arrange cycle"),
        ("--split 2 --matrix km=km.csv --minimize 'sum(step(km))'", "--arrange cycle"),
        ("--split 2,3 --count", "add up to 5, but there are 4 rows"),
        ("--places back,free --minimize 'sum(column(place))'", "a column for the place \"free\""),
        ("--into a,b,a --count", "two places are named \"a\""),
        ("--split 2 --minimize 'sum(place)'", "have no names"),
        ("--arrange line --max-each 2 --count", "--max-each"),
        ("--arrange line --minimize 'running(kg)'", "inside an aggregate"),
    ] {
        desk.refuses(&format!("search t.csv {flags}"), cause);
    }
}

#[test]
fn an_explanation_goes_to_standard_error_and_changes_nothing() {
    let desk = desk();
    for flags in ["--where 'kg <= 9' --maximize 'kg / count()'", "--split 2 --count"] {
        let output = desk.run(&format!("search t.csv {flags} --explain"));
        assert_eq!(text(&output.stdout), desk.ok(&format!("search t.csv {flags}")));
        assert!(
            ["question", "chosen", "declined", "finished by"]
                .iter()
                .all(|word| text(&output.stderr).contains(word))
        );
    }
}

/// Each folder has a job's files, its command, and the answer of another method.
#[test]
fn whole_jobs_give_their_known_answers() {
    let folders = std::fs::read_dir(crate::project("tests/fixtures/placed"))
        .unwrap()
        .map(|entry| entry.unwrap().path())
        .collect_vec();
    assert_eq!(folders.len(), 12);
    for folder in folders {
        let (desk, read) =
            (Desk::new(), |name| std::fs::read_to_string(folder.join(name)).unwrap());
        for file in std::fs::read_dir(&folder).unwrap().map(Result::unwrap) {
            desk.write(file.file_name().to_str().unwrap(), std::fs::read(file.path()).unwrap());
        }
        let command = format!("{} --format json", read("cmd").trim());
        let found = desk.json(command.trim_start_matches("enumerant "));
        let answer = found["matches"]
            .as_str()
            .map_or_else(|| found["results"][0]["objective"].as_f64(), |count| count.parse().ok());
        let expected: f64 = read("expected").trim().parse().unwrap();
        assert!((answer.unwrap() / expected - 1.0).abs() < 1e-12, "{folder:?}: {answer:?}");
    }
}

/// The files pin format 3, its fingerprint and its dealing.
#[test]
fn shards_have_no_object_in_common() {
    let desk = Desk::new();
    let search =
        "search examples/pupils.csv --into A,B,C --count --where 'A.hours * B.mark > C.mark^2'";
    for threads in [1, 3] {
        for index in 0..2 {
            let shard = format!("--shard {index}/2 --checkpoint {threads}-{index}");
            desk.ok(&format!("{search} {shard} --threads {threads}"));
        }
        assert_eq!(
            desk.said(&format!("merge {threads}-0 {threads}-1")),
            (desk.ok(search), String::new())
        );
    }
}

#[test]
fn a_checkpoint_of_another_table_is_refused() {
    for (flags, tables) in [
        ("--maximize 'a - b' --where 'c <= 5'", ["1,9,1\n2,7,2\n3,4,3", "1,9,9\n2,7,7\n3,4,4"]),
        ("--maximize 'a + sum(1 per c)'", ["1,9,1\n2,7,1\n3,4,2", "1,9,1\n2,7,2\n3,4,3"]),
    ] {
        let desk = Desk::new();
        let search = format!("search t.csv --arrange line --choose 2 {flags} --checkpoint saved");
        desk.write("t.csv", format!("a,b,c\n{}\n", tables[0]));
        assert_eq!(desk.ok(&search), desk.ok(&search));
        desk.write("t.csv", format!("a,b,c\n{}\n", tables[1]));
        desk.refuses(&search, "from another problem");
    }
}

/// Eight captains take a group each, and the others may go anywhere.
#[test]
fn groups_of_many_sizes_are_counted_whole() {
    let desk = Desk::new();
    desk.write("t.csv", format!("captain\n{}{}", "1\n".repeat(8), "0\n".repeat(96)));
    let count = desk.ok("search t.csv --split 2,3,4,5,6,7,8,9,10,11,12,13,14 --count --where 'captain <= 1 per place'");
    // By the number of groups with a captain: the sum of the products of their sizes.
    let mut products = [1u64, 0, 0, 0, 0, 0, 0, 0, 0];
    for size in 2..=14 {
        (1..=8).rev().for_each(|groups| products[groups] += products[groups - 1] * size);
    }
    let factorial = |n: u32| (1..=n).product::<enumerant::BigUint>();
    let orders: enumerant::BigUint = (2..=14).map(factorial).product();
    assert_eq!(count.trim(), (factorial(96) * factorial(8) * products[8] / orders).to_string());
}
