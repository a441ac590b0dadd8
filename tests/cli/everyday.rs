//! The newer families' flags, names and padding; and the newer goals of `search`.

use crate::{Desk, text};

#[test]
fn each_line_is_as_documented_and_ranks_back() {
    let desk = Desk::new();
    for (family, rank, line) in [
        ("subsets --from 3", 0, ""),
        ("subsets --items 'ann,bo b,cy' --order gray", 2, "ann bo b"),
        ("permutations --items b,a,b --order lex", 1, "b a b"),
        ("permutations --from 4 --choose 2", 3, "1 0"),
        ("product --sizes 2,3,4,5", 77, "1 0 3 2"),
        ("partitions --total 9 --parts 2..3 --distinct", 2, "6 3"),
        ("set-partitions --from 4 --as blocks", 8, "0 3 | 1 2"),
        ("groups --sizes 2,2 --items a,b,c,d", 1, "a c | b d"),
        ("necklaces --length 4 --colors 2 --lyndon", 1, "0 0 1 1"),
    ] {
        assert_eq!(desk.ok(&format!("unrank {family} --rank {rank}")), format!("{line}\n"));
        assert_eq!(desk.ok(&format!("rank {family} --object '{line}'")), format!("{rank}\n"));
        desk.ok(&format!("draw {family} -o picture.svg"));
    }
}

#[test]
fn short_objects_are_padded_and_names_stay_text() {
    let desk = Desk::new();
    assert_eq!(desk.ok("list subsets --from 2 --format csv"), "2,2\n0,2\n1,2\n0,1\n");
    assert_eq!(desk.ok("rank subsets --from 2 --object 1,2"), "2\n");
    assert_eq!(desk.ok("list partitions --total 3 --format csv"), "3,0,0\n2,1,0\n1,1,1\n");
    assert_eq!(
        desk.ok("list subsets --items '=a,b\"' --choose 1.. --format csv"),
        "'=a,\n\"b\"\"\",\n'=a,\"b\"\"\"\n"
    );
    assert_eq!(
        desk.ok("list set-partitions --items a,b --format jsonl"),
        "[[\"a\",\"b\"]]\n[[\"a\"],[\"b\"]]\n"
    );
    desk.refuses("list subsets --items a,b --format npy", "needs numbers");
    let help = desk.ok("list necklaces --help");
    assert!(help.contains("--lyndon") && !help.contains("--degrees"));
}

#[test]
fn tallies_fronts_and_varied_results_resume_and_merge() {
    let desk = Desk::new();
    desk.write("t.csv", "name,a,b\nx,1,1\ny,2,3\nz,3,2\n");
    let front = "search t.csv --choose 1 --minimize b --maximize a --pareto --format json";
    let results = desk.json(&format!("{front} --plot front.svg"))["results"].clone();
    assert_eq!(
        [&results[0]["objectives"], &results[1]["objectives"]].map(|pair| pair.to_string()),
        ["[1,1]", "[2,3]"]
    );
    assert_eq!(text(&desk.read("front.svg")).matches("<circle").count(), 2);
    let tally = "search t.csv --tally a --format json";
    assert_eq!(desk.json(tally)["tally"][3], serde_json::json!({"value": 3, "matches": "2"}));
    for (name, search) in [("f", front), ("t", tally)] {
        (0..2).for_each(|index| {
            _ = desk.ok(&format!("{search} --shard {index}/2 --checkpoint {name}{index}"))
        });
        assert_eq!(desk.ok(&format!("merge {name}0 {name}1 --format json")), desk.ok(search));
    }
    let varied = "search t.csv --choose 1..2 --maximize a --top 3 --max-shared 0 --format csv";
    for _ in 0..2 {
        assert_eq!(
            desk.ok(&format!("{varied} --checkpoint v")),
            "result,objective,a,items,rows,complete\n1,5,5,\"y; z\",2 3,true\n2,1,1,x,1,true\n"
        );
    }
    desk.refuses(&format!("{varied} --shard 0/2"), "cannot be sharded");
}

#[test]
fn a_placed_search_shows_its_slots_and_varies_its_results() {
    let desk = Desk::new();
    desk.write("t.csv", "name,v,role\na,1,x\nb,2,y\nc,4,x/y\n");
    let line = "search t.csv --arrange line --choose 2 --maximize 'sum(v * place)'";
    let filled = format!("{line} --where 'fills(role, \"x, y\")'");
    assert!(desk.ok(&filled).ends_with("b → c  (x: c, y: b)\n"));
    assert_eq!(
        desk.ok(&format!("{filled} --format csv")),
        "result,objective,items,rows,places,complete,slots\n1,10,\"b; c\",2 3,\"1; 2\",true,\"x: c; y: b\"\n"
    );
    let varied = desk.ok(&format!("{line} --top 9 --max-shared 0"));
    let orders: Vec<_> =
        varied.lines().skip(1).filter_map(|line| line.rsplit("  ").next()).collect();
    assert_eq!(orders, ["b → c", "c → b"]);
    desk.refuses("search t.csv --split 2 --maximize v --top 2 --max-shared 1", "no fixed one");
    let vast = "--arrange line --maximize 'sum(electors * place)' --top 9000 --max-shared 1";
    desk.refuses(&format!("search examples/us-states.csv {vast}"), "ask for fewer");
}
