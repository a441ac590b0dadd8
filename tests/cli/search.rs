//! `search`: its answers, its formats and its refusals.

use crate::{Desk, SEARCHES, text};
use serde_json::json;

#[test]
fn the_known_answers_for_the_states() {
    let desk = Desk::new();
    let search =
        |flags: &str| desk.json(&format!("search examples/us-states.csv {flags} --format json"));
    for (size, space, best) in [
        ("--choose 12", "158753389900", [187454852, 187486766, 187553986]),
        ("", "2251799813685248", [142893840, 143332924, 143452001]),
    ] {
        let found =
            search(&format!("{size} --where 'electors >= 270' --minimize population --top 3"));
        assert_eq!((&found["space"], &found["complete"]), (&json!(space), &json!(true)));
        assert_eq!([0, 1, 2].map(|i| found["results"][i]["objective"].as_u64().unwrap()), best);
    }
    assert_eq!(search("--choose 12 --where 'electors >= 270' --count")["matches"], "1968");
    assert_eq!(search("--choose 13 --where 'electors >= 270' --count")["matches"], "409495");
}

#[test]
fn tuning_never_changes_the_output() {
    let desk = Desk::new();
    for search in &SEARCHES[..3] {
        let expected = desk.ok(&format!("{search} --threads 1"));
        for flags in ["--threads 7", "--no-prune", "--no-simd --no-pin", "--memory 0"] {
            assert_eq!(desk.ok(&format!("{search} {flags}")), expected, "{search} {flags}");
        }
    }
    let all = |threads| desk.ok(&format!("{} --threads {threads}", SEARCHES[3]));
    assert!(all(1) == all(7));
}

#[test]
fn json_has_the_promised_shape_and_exact_decimals() {
    let items = "id,name,price,most\n7,a,0.1,1\n8,b,0.2,1\n9,c,0.15,2\n";
    let line = "search - --max-each most --where 'price == 0.3' --all --format json";
    let found: serde_json::Value = Desk::new().ok_with_input(line, items).parse().unwrap();
    let item = |row, name, count| json!({"row": row, "name": name, "count": count});
    let results = [
        json!({"items": [item(1, "a", 1), item(2, "b", 1)], "totals": {"price": 0.3}}),
        json!({"items": [item(3, "c", 2)], "totals": {"price": 0.3}}),
    ];
    assert_eq!((&found["space"], found["results"].as_array().unwrap().len()), (&json!("12"), 2));
    assert!(results.iter().all(|result| found["results"].as_array().unwrap().contains(result)));
}

#[test]
fn a_size_that_no_selection_has_is_an_empty_space() {
    let found = Desk::new()
        .json("search examples/us-states.csv --choose 52 --maximize electors --format json");
    assert_eq!(found, json!({"space": "0", "complete": true, "results": []}));
}

#[test]
fn names_stay_text() {
    let desk = Desk::new();
    let name = "=HYPERLINK(\"x\"), \u{1b}[2J\\";
    desk.write("odd.csv", format!("name,v\n\"{}\",1\n", name.replace('"', "\"\"")));
    let [table, csv, json] = ["table", "csv", "json"]
        .map(|format| desk.ok(&format!("search odd.csv --maximize v --format {format}")));
    assert!([&table, &csv, &json].iter().all(|output| !output.contains('\u{1b}')));
    assert!(csv.contains(r#","'=HYPERLINK(""x""), \u{1b}[2J\","#), "{csv}");
    assert_eq!(json.parse::<serde_json::Value>().unwrap()["results"][0]["items"][0]["name"], name);
}

#[test]
fn bad_input_names_its_cause_and_its_place() {
    let desk = Desk::new();
    desk.write("t.csv", "name,price,weight,size\na,1,2,3\nb,2,heavy,NaN\n");
    desk.write("m.csv", "1,2,3\n4,5,6\n7,8,9\n1,1,1\n");
    desk.write("book.csv", b"PK\x03\x04....");
    for (flags, cause) in [
        ("missing.csv --count", "cannot read missing.csv"),
        ("book.csv --count", "workbook"),
        ("t.csv --maximize prise", "did you mean \"price\"?"),
        ("t.csv --maximize weight", "row 2 (line 3), column \"weight\": \"heavy\""),
        ("t.csv --maximize size", "row 2 (line 3), column \"size\": \"NaN\""),
        ("t.csv --where 'price <= * 2' --count", "price <= * 2\n           ^"),
        ("t.csv --matrix m=m.csv --minimize 'quad(m)'", "2 items need 2 × 2"),
        ("t.csv --choose 3..2 --count", "backward"),
        ("t.csv --maximize price --top 99999999", "limit"),
        ("t.csv", "--maximize"),
    ] {
        desk.refuses(&format!("search {flags}"), cause);
    }
    desk.refuses(&format!("search t.csv --maximize '{}price'", "(".repeat(5000)), "limit");
    if !cfg!(feature = "mpi") {
        desk.refuses("search t.csv --count --mpi", "--features mpi");
    }
}

#[test]
fn the_summary_goes_to_standard_error() {
    let output = Desk::new().run("search examples/us-states.csv --choose 2 --count --no-prune");
    assert_eq!(text(&output.stdout), "1275\n");
    assert!(text(&output.stderr).starts_with("1,275 selections: 1,275 evaluated, 0 ruled out"));
}

#[test]
fn formulas_of_sums_are_exact() {
    let desk = Desk::new();
    desk.write("groups.csv", "v\n2\n10\n1\n16\n15\n3\n4\n5\n11\n16\n18\n4\n16\n8\n");
    desk.write("noise.csv", "a\n590.31\n0.012345678901234567\n");
    desk.write("huge.csv", "a\n1\n2\n1e400\n");
    for (flags, matches) in [
        ("groups.csv --choose 7 --where 'abs(v/count() - (129-v)/count()) >= 27/7'", "884\n"),
        ("noise.csv --choose 1 --where 'abs(a) <= 590.31'", "2\n"),
        ("huge.csv --where 'abs(a) <= 5'", "4\n"),
        ("huge.csv --where '1 / (1 / a - 1e-400) < -1e399'", "3\n"),
        ("huge.csv --where 'sqrt(a / 100) == 0.1'", "1\n"),
    ] {
        assert_eq!(desk.ok(&format!("search {flags} --count")), matches, "{flags}");
    }
    let best = desk.ok("search huge.csv --choose 1 --minimize 'a * -2^4097' --format csv");
    assert!(best.ends_with("row 3,3,true\n"));
    desk.refuses("search huge.csv --maximize 'a * 2^2000000'", "limit");
}

#[test]
fn a_number_that_may_be_a_column_gets_a_warning() {
    let desk = Desk::new();
    desk.write("years.csv", "id,2024,cost\nx,1,5\ny,9,1\n");
    let warnings =
        |flags| text(&desk.run(&format!("search years.csv -q {flags}")).stderr).to_owned();
    let warning = warnings("--maximize 2024");
    assert!(warning.contains("constant") && warning.contains("`2024`, in backquotes"), "{warning}");
    assert!(warnings("--where '2024 - cost >= 1' --count").contains("`2024`"));
    assert_eq!(warnings("--maximize '`2024` - 2023'"), "");
}

#[test]
fn no_two_columns_of_csv_have_one_name() {
    let desk = Desk::new();
    desk.write("t.csv", "id,items,objective,sum(items)\nx,1,5,2\n");
    let csv = desk
        .ok("search t.csv --where 'items >= `sum(items)` - 1' --maximize objective --format csv");
    assert_eq!(
        csv,
        "result,objective,sum(objective),sum(sum(items)),sum(items),items,rows,complete\n1,5,5,1,2,x,1,true\n"
    );
}
