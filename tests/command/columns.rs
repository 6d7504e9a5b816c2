//! `huff info --columns` shows how a log or a table was split.

use crate::common::samples::{readings, text};
use crate::sandbox::Sandbox;

#[test]
fn the_largest_columns_come_first_with_an_example_and_their_coding() {
    let sandbox = Sandbox::new();
    sandbox.write("t.csv", readings(3000));
    let table = sandbox.ok("huff t.csv && huff info --columns t.csv.huf");
    let rows = Vec::from_iter(table.lines().skip(2));
    assert!(
        rows[0].contains("field 7  ")
            && rows[0].contains("  sha-")
            && rows[0].ends_with("hex bytes"),
        "{table}"
    );
    assert!(rows[1].contains("32-bit float"), "{table}");

    let json = sandbox.json("huff info --columns --json t.csv.huf");
    let columns = json[0]["columns"].as_array().unwrap();
    let shares = Vec::from_iter(columns.iter().map(|column| column["share"].as_f64().unwrap()));
    assert!(shares.iter().rev().is_sorted() && (0.95..=1.0).contains(&shares.iter().sum::<f64>()));
    assert_eq!(json[0]["compressed_bytes"], sandbox.read("t.csv.huf").len());
    for source in ["t.csv", "< t.csv", "< t.csv.huf"] {
        let other = sandbox.json(&format!("huff info --columns --json {source}"));
        assert_eq!(other[0]["columns"], json[0]["columns"]);
    }
}

#[test]
fn codes_for_the_terminal_in_a_value_are_shown_as_text() {
    let sandbox = Sandbox::new();
    let row = |index: usize| format!("{index},\x1B[2J{}\x07,{}\n", index * index % 977, index % 7);
    sandbox.write("t.csv", String::from_iter((0..9000).map(row)));
    for flags in ["", "--json"] {
        let output = sandbox.ok(&format!("huff info --columns {flags} t.csv"));
        assert!(output.contains("[2J") && !output.contains(['\x1B', '\x07']), "{output}");
    }
}

#[test]
fn a_file_without_columns_says_so_and_a_damaged_one_fails() {
    let sandbox = Sandbox::new();
    sandbox.write("prose", text(99_000));
    assert_eq!(sandbox.ok("huff info --columns prose"), "prose: no block is split into columns\n");

    let mut damaged = huff::compress(&readings(3000));
    damaged[9000] ^= 1;
    sandbox.write("bad.huf", damaged);
    assert!(sandbox.exits(1, "huff info --columns bad.huf").1.contains("damaged"));
}
