//! `count`, `list`, `rank`, `unrank`, `sample` and `draw`.

use crate::{Desk, PROGRAM, text};
use enumerant::Family;
use enumerant::family::*;
use itertools::Itertools;
use std::io::Read;

type Objects = Vec<Vec<u32>>;

fn all(space: enumerant::Result<impl Family>) -> Objects {
    space.unwrap().iter().collect()
}

fn numbers(lines: &str, separators: &[char]) -> Objects {
    let words = |line: &str| line.split(separators).filter_map(|word| word.parse().ok()).collect();
    lines.lines().map(words).collect()
}

/// Each family in each numeric form, large enough for the fast paths, and its objects by plain steps.
fn cases() -> Vec<(&'static str, Objects)> {
    let (tary, degrees) = (TaryTrees::new(3, 7), DegreeTrees::new(&[1, 2, 2, 3, 3, 2]));
    let map = |objects: Objects, form: &dyn Fn(&[u32]) -> Vec<u32>| {
        objects.iter().map(|object| form(object)).collect()
    };
    let bits = |set: &[u32]| (0..16).map(|i| set.contains(&i).into()).collect();
    let ones = |bits: &[u32]| bits.iter().positions(|&bit| bit == 1).map(|i| i as u32).collect();
    let preorder = |tree: enumerant::Result<OrderedTree>| tree.unwrap().preorder().to_vec();
    vec![
        ("compositions --total 12 --parts 7", all(Compositions::new(12, 7))),
        ("distributions --total 300 --parts 3", all(Compositions::new(300, 3))),
        ("compositions --total 70000 --parts 2", all(Compositions::new(70000, 2))),
        ("compositions --total 3 --parts 45 --order antilex", all(Compositions::antilex(3, 45))),
        ("multiset --caps 3,0,2,12,3,1,3,3,2,3 --choose 13", {
            all(Multiset::new(&[3, 0, 2, 12, 3, 1, 3, 3, 2, 3], 13))
        }),
        ("combinations --from 18 --choose 7", all(Combinations::new(18, 7))),
        ("combinations --from 300 --choose 2", all(Combinations::new(300, 2))),
        ("combinations --from 40 --choose 37", all(Combinations::new(40, 37))),
        ("combinations --from 16 --choose 7 --as bits", map(all(Combinations::new(16, 7)), &bits)),
        ("combinations --from 18 --choose 7 --order gray", all(GrayCombinations::new(18, 7))),
        ("combinations --from 18 --choose 7 --order adjacent", {
            all(AdjacentCombinations::new(18, 7))
        }),
        (
            "permutations --of 1 1 2 30 30 4 5 999",
            all(Permutations::new(&[1, 1, 2, 30, 30, 4, 5, 999])),
        ),
        ("tary-trees --arity 2 --nodes 10", all(TaryTrees::new(2, 10))),
        ("tary-trees --arity 3 --nodes 7", all(tary.clone())),
        ("tary-trees --arity 3 --nodes 7 --as positions", map(all(tary.clone()), &ones)),
        ("tary-trees --arity 3 --nodes 7 --as preorder", {
            map(all(tary.clone()), &|object| preorder(tary.as_ref().unwrap().to_tree(object)))
        }),
        ("degree-trees --degrees 1,2,2,3,3,2", all(degrees.clone())),
        ("degree-trees --degrees 1,2,2,3,3,2 --as preorder", {
            map(all(degrees.clone()), &|object| preorder(degrees.as_ref().unwrap().to_tree(object)))
        }),
    ]
}

fn replay_changes(lines: &str, width: usize) -> Objects {
    let (first, changes) = lines.split_once('\n').unwrap();
    let mut objects = numbers(first, &[' ']);
    objects[0].resize(width, 0);
    for change in numbers(changes, &[' ', ':']) {
        let mut next = objects[objects.len() - 1].clone();
        for (&index, &value) in change.iter().tuples() {
            assert_ne!(std::mem::replace(&mut next[index as usize], value), value);
        }
        objects.push(next);
    }
    objects
}

#[test]
fn every_format_holds_the_objects_of_the_plain_cursor() {
    let desk = Desk::new();
    for (family, objects) in cases() {
        let list = |format: &str| desk.ok(&format!("list {family} --format {format} --threads 3"));
        assert_eq!(desk.ok(&format!("count {family}")), format!("{}\n", objects.len()));
        let lines = objects.iter().map(|object| object.iter().join(" ") + "\n");
        assert!(list("text").replace(" |", "") == lines.collect::<String>(), "{family}");
        let json = list("jsonl");
        json.lines().for_each(|line| _ = serde_json::from_str::<serde_json::Value>(line).unwrap());
        assert!(numbers(&json, &[',', '[', ']']) == objects, "{family}");

        let width = objects.iter().map(Vec::len).max().unwrap();
        let padded = objects.iter().map(|o| o.iter().copied().pad_using(width, |_| 0).collect());
        let padded: Objects = padded.collect();
        assert!(numbers(&list("csv"), &[',']) == padded, "{family}");
        assert!(replay_changes(&list("changes"), width) == padded, "{family}");

        desk.ok(&format!("list {family} --format npy -o all.npy"));
        let (npy, largest) = (desk.read("all.npy"), padded.iter().flatten().max().unwrap());
        let bytes = [1, 2].into_iter().find(|bytes| largest >> (8 * bytes) == 0).unwrap_or(4);
        let shape =
            format!("u{bytes}', 'fortran_order': False, 'shape': ({}, {width})", padded.len());
        assert!(text(&npy[10..128]).contains(&shape), "{family}");
        let cells = padded.iter().flatten().flat_map(|n| n.to_le_bytes().into_iter().take(bytes));
        assert!(cells.eq(npy[128..].iter().copied()), "{family}");
    }
}

#[test]
fn threads_shards_ranks_and_samples_agree_with_the_list() {
    let desk = Desk::new();
    let others = [
        "multiset --caps 3,3,3,3,3,3,3,3,3,3 --choose 14 --as items",
        "tary-trees --arity 2 --nodes 8 --as newick",
        "degree-trees --degrees 3,2,1,3,2 --as newick",
    ];
    for family in cases().into_iter().map(|(family, _)| family).chain(others) {
        let whole = desk.ok(&format!("list {family} --threads 1"));
        let shards = (0..3).map(|i| desk.ok(&format!("list {family} --shard {i}/3 --threads 5")));
        assert!(shards.collect::<String>() == whole, "{family}");

        let lines = whole.lines().collect_vec();
        let start = lines.len() * 2 / 3;
        let some = desk.ok(&format!("list {family} --start {start} --limit 50"));
        assert_eq!(some.lines().collect_vec(), lines[start..][..50]);
        assert_eq!(desk.ok(&format!("unrank {family} --rank {start}")).trim_end(), lines[start]);
        let ranks = desk.ok_with_input(&format!("rank {family}"), &some);
        assert_eq!(ranks, (start..start + 50).map(|rank| format!("{rank}\n")).join(""));

        let sample =
            |threads| desk.ok(&format!("sample {family} --limit 99 --seed 4 --threads {threads}"));
        assert_eq!(sample(1), sample(3));
        assert!(sample(1).lines().all(|line| lines.contains(&line)));
    }
}

#[test]
fn edges_are_empty_objects_or_empty_lists() {
    let desk = Desk::new();
    for (family, expected) in [
        ("combinations --from 0 --choose 0", "\n"),
        ("combinations --from 2 --choose 3 --order adjacent", ""),
        ("compositions --total 0 --parts 0", "\n"),
        ("compositions --total 1 --parts 0", ""),
        ("multiset --caps 0,0 --choose 0", "0 0\n"),
        ("multiset --caps 0,1 --choose 2 --as items", ""),
        ("permutations --of ''", "\n"),
        ("tary-trees --arity 2 --nodes 0 --as newick", ";\n"),
        ("degree-trees --degrees 1,1,1", "1 1 1 | 0\n"),
    ] {
        assert_eq!(desk.ok(&format!("list {family}")), expected, "{family}");
    }
    let last =
        desk.ok("unrank compositions --total 1000000000 --parts 3 --rank 500000001500000000");
    assert_eq!(last, "1000000000 0 0\n");
}

#[test]
fn bad_requests_name_their_cause() {
    let desk = Desk::new();
    for (line, cause) in [
        ("unrank combinations --from 5 --choose 2 --rank 10", "has 10 objects"),
        ("list combinations --from 5 --choose 2 --start 10", "past the end"),
        ("rank combinations --from 5 --choose 2 --object '3 1'", "increas"),
        ("rank multiset --caps 1,2 --choose 2 --object '2 0'", "its cap is 1"),
        ("count combinations --from 7 --choose 3 --order adjacent", "--order gray"),
        ("count combinations --from 7", "--choose is missing"),
        ("count multiset --caps 1,,2 --choose 1", "missing between"),
        ("list compositions --total 3 --parts 2 --as bits", "no --as bits"),
        ("list combinations --from 5 --choose 2 --shard 3/3", "count from 0"),
        ("list combinations --from 5 --choose 2 --threads 0", "at least one thread"),
        ("count compositions --total 1 --parts 4000000000", "past the limit"),
        ("sample combinations --from 1 --choose 2 --limit 1", "empty"),
        ("draw combinations --from 40 --choose 9 --limit 99999 -o x.svg", "--limit"),
    ] {
        desk.refuses(line, cause);
    }
}

#[test]
fn a_refused_listing_leaves_the_old_file() {
    let desk = Desk::new();
    desk.write("kept", "good");
    desk.refuses("list combinations --from 200 --choose 99 --format npy -o kept", "--limit");
    assert_eq!(desk.read("kept"), b"good");
}

#[test]
fn a_closed_pipe_ends_an_endless_list_quietly() {
    let desk = Desk::new();
    let mut child =
        desk.start(PROGRAM, "list combinations --from 200 --choose 99").spawn().unwrap();
    child.stdout.take().unwrap().read_exact(&mut [0; 100]).unwrap();
    let output = child.wait_with_output().unwrap();
    assert_eq!((output.status.code(), text(&output.stderr)), (Some(0), ""));
}

#[test]
fn a_picture_has_a_mark_for_each_cell_or_node() {
    let desk = Desk::new();
    let marks =
        |family: &str, mark: &str| desk.ok(&format!("draw {family} -o -")).matches(mark).count();
    assert_eq!(marks("combinations --from 6 --choose 3 --order adjacent", "rx="), 20 * 6);
    assert_eq!(marks("tary-trees --arity 2 --nodes 4", "<circle"), 14 * 9);
}

/// Their lines are patched, so the numbers that change should be of every width.
#[test]
fn adjacent_combinations_are_listed_as_their_numbers_grow_longer() {
    let desk = Desk::new();
    for (ones, spread) in [(0, 12), (94, 12), (250, 12), (994, 12), (0, 30)] {
        let later = (0..spread).map(|i| ones + 2 * i).chain([ones + 2 * spread + 1]);
        let first: Vec<u32> = (0..ones).chain(later).collect();
        let (n, k) = (ones + 2 * spread + 8, first.len() as u32);
        let space = AdjacentCombinations::new(n, k).unwrap();
        let start = space.rank(&first).unwrap();
        let objects: Objects = space.slice(start.clone()..&start + 60_000u32).iter().collect();
        let family = format!("combinations --from {n} --choose {k} --order adjacent");
        let limit = objects.len().min(3_000_000 / k as usize);
        let list = format!("list {family} --start {start} --limit {limit}");
        let json = desk.ok(&format!("{list} --format jsonl"));
        assert!(numbers(&json, &[',', '[', ']']) == objects[..limit], "{family}");
        desk.ok(&format!("{list} --format npy -o part.npy"));
        let bytes = |number: &u32| number.to_le_bytes().into_iter().take(1 + usize::from(n > 256));
        let cells = objects[..limit].iter().flatten().flat_map(bytes);
        assert!(cells.eq(desk.read("part.npy").into_iter().skip(128)), "{family}");
    }
}

#[cfg(target_os = "linux")]
#[test]
fn a_file_that_the_shell_has_opened_is_added_to() {
    let desk = Desk::new();
    for (path, fd) in
        [("/dev/stdout", 1), ("/dev/stderr", 2), ("/dev/fd/3", 3), ("/proc/self/fd/1", 1)]
    {
        desk.write("log", "keep\n");
        let line = format!("\"$0\" list combinations --from 3 --choose 2 -o {path} {fd}>> log");
        assert!(desk.start("sh", &format!("-c '{line}' '{PROGRAM}'")).status().unwrap().success());
        assert_eq!(text(&desk.read("log")), "keep\n0 1\n0 2\n1 2\n", "{path}");
    }
}

#[cfg(unix)]
#[test]
fn a_dangling_link_is_followed_and_no_other_file_is_left() {
    for line in [
        "list combinations --from 3 --choose 2 -o",
        "search examples/funds.csv --count --checkpoint",
    ] {
        let desk = Desk::new();
        std::fs::create_dir(desk.path("d")).unwrap();
        for (link, target) in [("link", "d/next"), ("d/next", "real"), ("ring", "ring")] {
            std::os::unix::fs::symlink(target, desk.path(link)).unwrap();
        }
        desk.ok(&format!("{line} link"));
        assert_eq!(desk.run(&format!("{line} ring")).status.code(), Some(1));
        assert!(["link", "d/next", "ring"].iter().all(|link| desk.path(link).is_symlink()));
        assert_eq!(desk.read("link"), desk.read("d/real"));
        assert_eq!(std::fs::read_dir(desk.path("d")).unwrap().count(), 2);
    }
}

#[test]
fn a_count_is_not_held_to_the_limits_of_ranks() {
    let desk = Desk::new();
    let partitions = "62340005729544618156627833313618909586398416985237265626490485213410927284014514633212568209644653901093305326338";
    for (family, count) in [
        ("partitions --total 11160", partitions),
        ("partitions --total 100000 --parts 3", "833333333"),
        ("partitions --total 100000 --parts 2 --distinct --min-part 10", "49990"),
        ("set-partitions --from 3000 --parts 2999", "4498500"),
        ("set-partitions --from 100 --block-size 50", "50445672272782096667406248628"),
        ("subsets --from 100000 --choose 1..2", "5000050000"),
        ("permutations --from 100000 --choose 2", "9999900000"),
        ("cycles --from 100000 --choose 3", "333323333400000"),
        ("groups --sizes 2,2998", "4498500"),
        ("necklaces --length 1000 --colors 1", "1"),
    ] {
        assert_eq!(desk.ok(&format!("count {family}")).trim(), count, "{family}");
    }
    desk.refuses("count partitions --total 4000000000", "limit");
    desk.refuses("list partitions --total 11160", "limit of 5000");
}
