use super::{File, LastRow, Mark, Options, Table, Totals, Triangle, Which};
use crate::Result;
use crate::search::Decimal;
use crate::search::language::data::source::Source;
use rand::prelude::*;

fn file(bytes: impl AsRef<[u8]>) -> File {
    File::from_reader("f", bytes.as_ref()).unwrap()
}

/// The names, the column `price` and the warnings.
fn read(bytes: impl AsRef<[u8]>, options: &Options) -> Result<(Vec<String>, Vec<Decimal>, String)> {
    let file = file(bytes);
    let table = Table::new(&file, &Options { columns: vec!["price".into()], ..options.clone() })?;
    Ok((
        table.labels().unwrap_or(table.names()).to_vec(),
        table.numbers("price", &Vec::from_iter(0..table.rows() as u32))?.numbers.cells,
        table.take_warnings().concat(),
    ))
}

fn gzip(text: &str) -> Vec<u8> {
    let mut packer = flate2::write::GzEncoder::new(Vec::new(), Default::default());
    std::io::Write::write_all(&mut packer, text.as_bytes()).and_then(|()| packer.finish()).unwrap()
}

fn decimals(text: &str) -> Vec<Decimal> {
    text.split(' ').map(|number| number.parse().unwrap()).collect()
}

#[test]
fn saved_forms_read_as_the_clean_file_does() {
    let clean = "name,price\nZoë,1234.5\nAl,-0.25\n";
    let utf16 = |bom: &str, big: bool| {
        let units: Vec<u16> = format!("{bom}{clean}").encode_utf16().collect();
        units
            .iter()
            .flat_map(|unit| if big { unit.to_be_bytes() } else { unit.to_le_bytes() })
            .collect::<Vec<_>>()
    };
    let texts = [
        clean,
        "\u{feff}name,price\r\nZoë,1234.5\r\nAl,-0.25",
        "name,price\rZoë,1234.5\rAl,-0.25\r",
        "name;price\nZoë;1.234,50 €\nAl;-0,25 €\n",
        "sep=;\nname;price\nZoë;1\u{202f}234,5\nAl;0,25-\n",
        "name\tprice\nZoë\t$1,234.50\nAl\t($0.25)\n",
        "name,price\nZoë,\"1,234.50\"\nAl,\u{2212}.25\n",
        "name,price\nZoë,123450%\nAl,-25 %\n",
        "name|price\nZoë|1.2345E+03\nAl|-2.5e-1\n",
        "Price\nExported,2024\n\n Name , PRICE ,note,,\n,,,,\n Zoë , 1'234.5 ,,,\n\nAl,-0.25,n/a,,\n\n",
        ",name,price\n0,Zoë,1234.5\n1,Al,-0.25\n",
        "\"name\" \"price\"\n\"1\" \"Zoë\" 1234.5\n\"2\" \"Al\" -0.25\n",
        "name,price\nZoë,\u{200f}1234.5\nAl,\u{200e}-0.25\n",
    ];
    let others = [utf16("\u{feff}", false), utf16("\u{feff}", true), utf16("", false), gzip(clean)];
    for bytes in texts.map(Vec::from).into_iter().chain(others) {
        let expected = (vec!["Zoë".into(), "Al".into()], decimals("1234.5 -0.25"), String::new());
        assert_eq!(
            read(&bytes, &Options::default()),
            Ok(expected),
            "{}",
            String::from_utf8_lossy(&bytes)
        );
    }
    assert_eq!(read("price\n1,5\n2,25\n", &Options::default()).unwrap().1, decimals("1.5 2.25"));
    assert_eq!(read("n;price;x\na;1,234;0,5\n", &Options::default()).unwrap().1, decimals("1.234"));
}

#[test]
fn an_ambiguous_file_stops_and_its_flag_settles_it() {
    let none = Options::default;
    let cases = [
        (
            "n,price\na,\"1,234\"\n",
            "row 1 (line 2), column \"price\"",
            "--decimal",
            Options { decimal: Some(Mark::Point), ..none() },
            "1234",
        ),
        (
            "n;price\na;1,234\n",
            "row 1",
            "--decimal",
            Options { decimal: Some(Mark::Comma), ..none() },
            "1.234",
        ),
        (
            "n,price\r\n\r\na,1\r\nb,\r\n",
            "row 2 (line 4)",
            "--empty-as",
            Options { empty_as: Some(0.into()), ..none() },
            "1 0",
        ),
        (
            "price,price\n1,2\n",
            "columns 1 and 2",
            "--duplicate-columns",
            Options { duplicate_columns: Some(Which::Last), ..none() },
            "2",
        ),
        (
            "n,price\na,1\nb,2\nTotal,3\n",
            "row 3",
            "--last-row",
            Options { last_row: Some(LastRow::Total), ..none() },
            "1 2",
        ),
        (
            "n,price\nTotal,3\na,1\nb,2\n",
            "row 1",
            "--totals",
            Options { totals: Some(Totals::Drop), ..none() },
            "1 2",
        ),
        (
            "n,price\nAcme,\na,1\nb,2\nTotal for Acme,3\nc,4\nTOTAL,7\nPrinted today,\n",
            "row 4",
            "--totals",
            Options { totals: Some(Totals::Drop), ..none() },
            "1 2 4",
        ),
        (
            "n,price\na,N/A\nb,-\nc,TRUE\n",
            "row 1",
            "--empty-as",
            Options { empty_as: Some(7.into()), ..none() },
            "7 7 1",
        ),
        (
            "n,price\na,1.50 CR\nb,2 DR\n",
            "row 1",
            "--credit",
            Options { credit_is_negative: Some(true), ..none() },
            "-1.5 2",
        ),
        (
            "n,price\n\"a,1\nb,2\n",
            "line 2",
            "--no-quotes",
            Options { no_quotes: true, ..none() },
            "1 2",
        ),
    ];
    for (text, place, flag, options, values) in cases {
        let message = read(text, &none()).unwrap_err().to_string();
        assert!(message.contains(place) && message.contains(flag), "{message}");
        assert_eq!(read(text, &options).unwrap().1, decimals(values));
    }
    for (text, warning) in [
        ("n;price\na;1.234\n", "--decimal"),
        ("n,price\na,1\nb,2\nc,3\n", "--last-row"),
        ("n,price\na,$1\nb,€2\n", "unit"),
        ("n\tprice\na\t1.234 €\n", "--decimal"),
        ("n\tprice\n\"a\t1\nb\"\t2\n", "--no-quotes"),
    ] {
        assert!(read(text, &none()).unwrap().2.contains(warning), "{text}");
    }
}

#[test]
fn a_bad_file_is_refused_with_its_cause() {
    let cases = [
        ("", "empty"),
        ("PK\x03\x04", "workbook"),
        ("n,price\na,NaN\n", "\"NaN\" is not a number"),
        ("n,price\na,--1\n", "not a number"),
        ("n,price,note\na,1,234.50,\nb,2,\n", "has 4 cells"),
        ("n,price\na,1 2\n", "not a number"),
        ("n,price\na,1,234\n", "has 3 cells"),
        ("n,price\na,1\n\"b,2\nc,3\n", "line 3: a quote"),
        ("n;price\na;1.5\nb;1,5\n", "another decimal mark"),
        ("n,prize\na,1\n", "did you mean \"prize\""),
        ("n,price\na,1e999\n", "\"1e999\" is past the limit"),
    ];
    for (text, cause) in cases {
        let message = read(text, &Options::default()).unwrap_err().to_string();
        assert!(message.contains(cause), "{text}: {message}");
    }
}

fn matrix(bytes: impl AsRef<[u8]>) -> Result<Vec<Decimal>> {
    let (items, options) = (file("id,n\n7,a\n9,b\n"), Options::default());
    let mut table = Table::new(&items, &options)?;
    table.add_matrix("m", &file(bytes))?;
    Ok(table.matrix("m")?.cells.clone())
}

#[test]
fn a_matrix_is_bare_or_labelled_in_any_order() {
    let forms = [
        "1.5,2\n3,4\n",
        "1,5;2\n3;4\n",
        "1.5e0  2\n3 4\n",
        ",a,b\na,1.5,2\nb,3,4\n",
        "Covariance\n\nname,B,A,\na,2,1.5,\nb,4,3,\n",
        "b,a\n4,3\n2,1.5\n",
        "a,b\nb,3,4\na,1.5,2\n",
        ",0,1\n0,1.5,2\n1,3,4\n",
        "b,name,a\n2,a,1.5\n4,b,3\n",
        ",a,b,note\na,1.5,2,x\nb,3,4,\n",
        ",,,a,b\n,,a,1.5,2\n,,b,3,4\n",
        ",9,7\n9,4,3\n7,2,1.5\n",
        ",a,c,b\na,1.5,0,2\nc,0,0,0\nb,3,0,4\n",
    ];
    for form in forms {
        assert_eq!(matrix(form), Ok(decimals("1.5 2 3 4")), "{form}");
    }
    let wrong = [
        ("1,2,3\n4,5,6\n7,8,9\n", "3 × 3"),
        ("1,2\n", "1 × 2"),
        (",a,c\na,1,2\nb,3,4\n", "\"c\""),
        ("1,2\n3,x\n", "row 2 (line 2), column 2"),
    ];
    for (form, cause) in wrong {
        assert!(
            matrix(form).unwrap_err().to_string().contains(cause),
            "{form}: {:?}",
            matrix(form)
        );
    }
}

#[test]
fn a_triangular_matrix_needs_its_flag() {
    let read = |triangle| {
        let mut table =
            Table::new(&file("n\na\nb\n"), &Options { triangle, ..Options::default() })?;
        table
            .add_matrix("m", &file(",a,b\na,4,\nb,3,5\n"))
            .and_then(|()| Ok(table.matrix("m")?.cells.clone()))
    };
    assert!(read(None).unwrap_err().to_string().contains("--triangle mirror"));
    assert_eq!(
        [Triangle::Mirror, Triangle::Zeros].map(|how| read(Some(how)).unwrap()),
        ["4 3 3 5", "4 0 3 5"].map(decimals)
    );
}

#[test]
fn code_pages_accents_and_missing_headers_are_read() {
    let (legacy, none) = (b"name,price\n\x8elu\x9d,1\n", Options::default);
    assert!(read(legacy, &none()).unwrap().2.contains("--encoding"));
    assert_eq!(
        read(legacy, &Options { encoding: Some("cp1250".into()), ..none() }).unwrap().0,
        ["Žluť"]
    );
    let table = Table::new(&file("cou\u{302}t\nZu\u{308}rich\nZürich\n"), &none()).unwrap();
    assert_eq!(table.has_text("coût", "Zürich").unwrap(), [true, true]);
    let bare = file("a,1.5\nb,2\n");
    assert!(Table::new(&bare, &none()).unwrap().take_warnings()[0].contains("--no-header"));
    let table = Table::new(&bare, &Options { no_header: true, ..none() }).unwrap();
    assert_eq!(table.numbers("B", &[0, 1]).unwrap().numbers.cells, decimals("1.5 2"));
}

#[test]
fn names_tell_the_rows_apart() {
    for (text, names) in [
        ("pos,name,price\nG,Al,1\nG,Bo,2\n", ["Al", "Bo"]),
        ("invoice,day,price\n71,Mon,1\n72,Mon,2\n", ["71", "72"]),
        ("pos,price\nG,1\nG,2\n", ["G (row 1)", "G (row 2)"]),
        ("pos,price\nG,1\n,2\n", ["G", "row 2"]),
    ] {
        assert_eq!(read(text, &Options::default()).unwrap().0, names);
    }
}

#[test]
fn a_workbook_holds_the_decimals_that_were_typed() {
    for book in [
        &include_bytes!("../../tests/fixtures/prices.xlsx")[..],
        include_bytes!("../../tests/fixtures/prices.ods"),
    ] {
        let (names, prices, warnings) =
            read(book, &Options { sheet: Some("prices".into()), ..Options::default() }).unwrap();
        assert_eq!(
            (names.join(" "), prices, warnings),
            ("Zoë Al Bo".into(), decimals("1.234 0.3 -5"), String::new())
        );
        assert!(
            read(book, &Options { sheet: Some("other".into()), ..Options::default() }).is_err()
        );
    }
}

#[test]
fn mangled_files_never_panic() {
    let mut rng = StdRng::seed_from_u64(6);
    let pieces: Vec<&[u8]> =
        b"price a b 1 234 0 , , ; . \n \n \r \t \" ( ) - $ % e sep= \xff\xfe \xc3\xa9 \x80 \0"
            .split(|&b| b == b' ')
            .collect();
    let mut accepted = 0;
    for _ in 0..20_000 {
        let start: &[u8] = if rng.random() { b"a,price\nb," } else { b"" };
        let noise =
            (0..rng.random_range(0..14)).flat_map(|_| pieces.choose(&mut rng).unwrap().iter());
        let bytes: Vec<u8> = start.iter().chain(noise).copied().collect();
        accepted += u32::from(read(&bytes, &Options::default()).is_ok())
            + u32::from(matrix(&bytes).is_ok());
    }
    assert!(accepted > 100);
}
