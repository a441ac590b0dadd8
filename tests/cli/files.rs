//! Files as people save them, and the help and the pictures that they see.

use crate::{Desk, PROGRAM, project, text};

#[test]
fn each_awkward_file_gives_the_right_answer_or_names_its_flag() {
    let (desk, mut faults) = (Desk::new(), Vec::new());
    for case in include_str!("../fixtures/files/cases.txt").lines().skip(1) {
        let mut parts = case.split(" => ");
        let [search, answer, message] = [(); 3].map(|()| parts.next().unwrap_or(""));
        let mut command = desk.start(PROGRAM, &format!("search {search} -q --format csv"));
        let output = command.current_dir(project("tests/fixtures/files")).output().unwrap();
        let (printed, said) = (text(&output.stdout), text(&output.stderr));
        let is_right = if answer == "stops" {
            output.status.code() == Some(2)
        } else {
            printed.contains(answer)
        };
        if !is_right || !said.contains(message) || said.is_empty() != message.is_empty() {
            faults.push(format!("{case}\n{printed}{said}"));
        }
    }
    assert!(faults.is_empty(), "{}", faults.join("\n"));
}

#[test]
fn a_long_table_needs_no_size() {
    let desk = Desk::new();
    desk.write(
        "long.csv",
        (1..=262_200).fold("amount\n".to_owned(), |text, i| text + &format!("{i}\n")),
    );
    assert!(
        desk.ok("search long.csv --where 'amount <= 10' --maximize 'count()' --format csv")
            .contains("\n1,4,10,")
    );
}

#[test]
fn every_example_in_the_help_can_be_pasted() {
    let desk = Desk::new();
    for command in
        "|search|merge|count|list|rank|unrank|sample|draw|pram|scaling engine|scaling pram|scaling search"
            .split('|')
    {
        let help = |columns| {
            let output =
                desk.start(PROGRAM, &format!("{command} --help")).env("COLUMNS", columns).output();
            let help = text(&output.unwrap().stdout).to_owned();
            help[help.find("\nExample").unwrap()..].split("\n\n").next().unwrap().to_owned()
        };
        assert_eq!(help("80"), help("200"), "{command}");
    }
}

#[test]
fn a_picture_shows_the_names_as_text() {
    let desk = Desk::new();
    for family in ["combinations --choose 2", "permutations", "set-partitions", "subsets"] {
        desk.ok(&format!("draw {family} --items 'ann,<b>&,cy' -o names.svg"));
        let picture = desk.read("names.svg");
        assert!(
            text(&picture).contains(">ann") && text(&picture).contains("&lt;b&gt;&amp;"),
            "{family}"
        );
    }
}
