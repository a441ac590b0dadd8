//! One matrix, written in every form, must read the same.

use crate::search::language::data::source::{MatrixUse, Source};
use crate::table::{File, Options, Table};
use itertools::{Itertools, iproduct};
use rand::prelude::*;

const NAMES: [&str; 7] = ["Alby", "Brook", "Cove", "Dale", "Elm", "Fen", "Gill"];

/// The matrix of steps between the first `n` names, with `None` for a gap; and the warnings.
fn read(n: usize, text: &str) -> Result<(Vec<Option<i64>>, String), String> {
    let file = |text: &str| File::from_reader("f", text.as_bytes()).unwrap();
    let items = format!("town\n{}", NAMES[..n].join("\n"));
    let mut table = Table::new(&file(&items), &Options::default()).unwrap();
    table.attach_matrix("km", file(text)).unwrap();
    let matrix = table.relation("km", MatrixUse::Steps, None).map_err(|error| error.to_string())?;
    let cell = |index| match index / n == index % n {
        true => Some(0),
        false => matrix.get(index).map(|value| value.to_f64() as i64),
    };
    Ok(((0..n * n).map(cell).collect(), table.take_warnings().concat()))
}

#[derive(Clone, Copy, Debug, PartialEq)]
enum Half {
    Both,
    Lower,
    Upper,
}

#[derive(Clone, Copy, Debug, PartialEq)]
enum Labels {
    None,
    Names,
    Numbers,
    Variables,
}

#[derive(Debug)]
struct Form {
    half: Half,
    /// What stands in the other half. `None` leaves out the cells too.
    filler: Option<&'static str>,
    /// `None` leaves it out, and with it a row and a column.
    diagonal: Option<&'static str>,
    top: Labels,
    side: Labels,
    has_corner: bool,
    delimiter: &'static str,
    has_title: bool,
}

impl Form {
    /// Whether the text is one that people write, and means one thing.
    fn is_usual(&self) -> bool {
        let has_blanks = [self.filler, self.diagonal].contains(&Some(""));
        let has_both = self.top != Labels::None && self.side != Labels::None;
        let is_void = self.diagonal.is_some_and(|mark| mark.is_empty() || mark == "-");
        !(has_blanks && self.delimiter == " ")
            && (self.has_corner || has_both)
            && (self.diagonal.is_some() || self.top == self.side)
            && (self.top == self.side
                || !is_void
                || self.half == Half::Both
                || ![self.top, self.side].contains(&Labels::Numbers))
    }

    fn write(&self, km: &[Vec<i64>], order: &[usize]) -> String {
        let n = km.len();
        let label = |labels, rank: usize| match labels {
            Labels::None => None,
            Labels::Names => Some(NAMES[order[rank]].to_owned()),
            Labels::Numbers => Some((rank + 1).to_string()),
            Labels::Variables => Some(format!("V{}", rank + 1)),
        };
        let (rows, columns) = match (self.diagonal, self.half) {
            (None, Half::Lower) => (1..n, 0..n - 1),
            (None, _) => (0..n - 1, 1..n),
            _ => (0..n, 0..n),
        };
        let cell = |i: usize, j: usize| match self.half {
            _ if i == j => self.diagonal.or(self.filler).map(str::to_owned),
            Half::Lower if j > i => self.filler.map(str::to_owned),
            Half::Upper if j < i => self.filler.map(str::to_owned),
            _ => Some(km[order[i]][order[j]].to_string()),
        };
        let corner = (self.has_corner && self.top != Labels::None && self.side != Labels::None)
            .then(String::new);
        let top = corner
            .into_iter()
            .chain(columns.clone().filter_map(|j| label(self.top, j)))
            .join(self.delimiter);
        let row = |i| {
            label(self.side, i)
                .into_iter()
                .chain(columns.clone().filter_map(|j| cell(i, j)))
                .join(self.delimiter)
        };
        let body = format!("{top}\n{}\n", rows.map(row).join("\n"));
        if self.has_title { format!("Distances\n\n{body}\nSource: an atlas\n") } else { body }
    }
}

fn distances(rng: &mut StdRng, n: usize, is_symmetric: bool) -> Vec<Vec<i64>> {
    let cells = Vec::from_iter((0..n * n).map(|_| rng.random_range(10..100)));
    let cell = |i: usize, j: usize| match is_symmetric {
        _ if i == j => 0,
        true => cells[i.min(j) * n + i.max(j)],
        false => cells[i * n + j],
    };
    (0..n).map(|i| (0..n).map(|j| cell(i, j)).collect()).collect()
}

#[test]
fn every_usual_form_of_a_square_or_a_triangle_reads_the_same() {
    let rng = &mut StdRng::seed_from_u64(1);
    let labels = [Labels::None, Labels::Names, Labels::Numbers, Labels::Variables];
    let mut faults = Vec::new();
    for (half, filler, diagonal, top, side, has_corner, delimiter) in iproduct!(
        [Half::Both, Half::Lower, Half::Upper],
        [None, Some(""), Some("-"), Some("NA")],
        [None, Some("0"), Some(""), Some("-"), Some("x"), Some("inf")],
        labels,
        labels,
        [true, false],
        [",", "\t", " "]
    ) {
        if half == Half::Both && (diagonal.is_none() || filler.is_some()) {
            continue;
        }
        let form = Form {
            half,
            filler,
            diagonal,
            top,
            side,
            has_corner,
            delimiter,
            has_title: rng.random(),
        };
        let n = rng.random_range(3..=7);
        let km = distances(rng, n, half != Half::Both);
        let mut order = Vec::from_iter(0..n);
        if top == Labels::Names || side == Labels::Names {
            order.shuffle(rng);
        }
        let text = form.write(&km, &order);
        let found = read(n, &text);
        let is_right = found == Ok((km.concat().into_iter().map(Some).collect(), String::new()));
        // An odd form may be refused, but none may be misread in silence.
        let is_silent = found.as_ref().is_ok_and(|(_, warnings)| warnings.is_empty());
        if !is_right && (form.is_usual() || is_silent) {
            faults.push(format!("{form:?}\n{text}{found:?}"));
        }
    }
    faults.shuffle(rng);
    assert!(
        faults.is_empty(),
        "{} forms, such as\n{}",
        faults.len(),
        faults.iter().take(8).join("\n\n")
    );
}

#[test]
fn a_from_to_list_reads_as_its_square() {
    let rng = &mut StdRng::seed_from_u64(2);
    let headers = ["", "from,to,km\n", "Roads\n\nA,B,length\n"];
    for (n, is_one_way, is_numbered, header) in
        iproduct!(4..=7, [true, false], [true, false], headers)
    {
        let km = distances(rng, n, is_one_way);
        let name =
            |item: usize| if is_numbered { (item + 1).to_string() } else { NAMES[item].into() };
        let mut lines = Vec::new();
        for [i, j] in (0..n).array_combinations() {
            let ways = if rng.random() { [(i, j), (j, i)] } else { [(j, i), (i, j)] };
            let line = |&(i, j): &(usize, usize)| format!("{},{},{}\n", name(i), name(j), km[i][j]);
            lines.extend(ways[usize::from(is_one_way)..].iter().map(line));
        }
        lines.shuffle(rng);
        let text = format!("{header}{}", lines.concat());
        assert_eq!(
            read(n, &text),
            Ok((km.concat().into_iter().map(Some).collect(), String::new())),
            "{text}"
        );
    }
}

#[test]
fn gaps_forbid_steps_and_ticks_allow_them() {
    let ring = [0, 1, -1, -1, 0, 1, 1, 1, 0].map(|cell| Some(cell).filter(|&cell| cell >= 0));
    for text in [
        "0,1,\n,0,1\n1,1,0\n",
        "x 1 inf\nx x 1\n1 1 x\n",
        ",Alby,Brook,Cove\nAlby,,✓,\nBrook,,,✓\nCove,✓,✓,\n",
        ",Alby,Brook,Cove\nAlby,,x,\nBrook,,,x\nCove,x,x,\n",
        "from,to\nAlby,Brook\nBrook,Cove\nCove,Alby\nCove,Brook\n",
        ",a,b,minutes,km\n0,Alby,Brook,5,1\n1,Brook,Cove,5,1\n2,Cove,Alby,5,1\n3,Cove,Brook,5,1\n",
    ] {
        assert_eq!(read(3, text), Ok((ring.to_vec(), String::new())), "{text}");
    }
}

#[test]
fn a_fault_is_named_with_its_line_or_its_cell() {
    for (text, cause) in [
        ("0,1,2\n1,0\n2,3,0,4,5\n", "line 2 has 2 entries"),
        ("0,1,2\n1,0,far\n2,3,0\n", "row 2 (line 2), column 3: \"far\""),
        ("0,1,2\nsee over\n1,0,3\n2,3,0\n", "(line 2), column 1: \"see over\""),
        ("0,7,2\nsee over\n1,0,3\n2,3,0\n", "line 2 has \"see over\""),
        ("0\n5,0\n", "lines 1 to 2 is 2 × 2"),
        ("no\tnumbers here\nat all\tthere\n", "line"),
        (",Alby,Brook,Cave\nAlby,0,1,2\nBrook,1,0,3\nCove,2,3,0\n", "column \"Cave\""),
        (",Alby,Brook,Cove\nAlby,0,1,2\nBrook,1,0,3,4\nCove,2,3,0\n", "line 3 has more cells"),
        (",Alby,Brook,Cove\nAlby,0,1,2\nBrook,1,3\nCove,2,3,0\n", "line 3 has fewer cells"),
        ("Alby,Brook,1\nBrook,Cove,2\nAlby,Brook,3\n", "line 3 has another value"),
        ("a,b,c,d\nAlby,Brook,1,2\nBrook,Cove,2,3\n", "column 3 and in column 4"),
        ("Alby,Brook,1\nBrook,Cove,2\nCove,Albi,3\n", "line 3 is left out"),
        (
            "Alby,Brook,1\nBrook,Cove,2\nCove,Alby,3\nAlby,Cove,3\nAlby.,Brook,1\n",
            "line 5 is left out",
        ),
        ("Alby,Brook,1\nBrook,Cove,2\n", "--triangle mirror"),
    ] {
        let said = read(3, text).map_or_else(|error| error, |(_, warnings)| warnings);
        assert!(said.contains(cause), "{text}{said}");
    }
}
