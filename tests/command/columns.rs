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
    sandbox.ok("touch empty empty.huf");
    assert_eq!(sandbox.ok("huff info --columns empty"), "empty: no block is split into columns\n");
    assert!(sandbox.exits(1, "huff info --columns empty.huf").1.contains("truncated"));

    let mut damaged = huff::compress(&readings(3000));
    damaged[9000] ^= 1;
    sandbox.write("bad.huf", damaged);
    assert!(sandbox.exits(1, "huff info --columns bad.huf").1.contains("damaged"));
}

#[test]
fn a_file_that_is_named_as_compressed_is_not_compressed_again() {
    let sandbox = Sandbox::new();
    let mut damaged = huff::compress(&readings(3000));
    damaged[..4].fill(b'x');
    sandbox.write("bad.huf", damaged);
    assert!(sandbox.exits(1, "huff info --columns bad.huf").1.contains("not a huff file"));
}

#[test]
fn a_patch_is_refused_without_a_hint_at_an_option_that_info_lacks() {
    let sandbox = Sandbox::new();
    sandbox.write("old", readings(3000));
    sandbox.write("new", readings(3100));
    sandbox.ok("huff compress --patch-from old new patch.huf");
    let (_, message) = sandbox.exits(1, "huff info --columns patch.huf");
    assert!(message.contains("decompress it first") && !message.contains("--patch-from"));
}

#[test]
fn labels_count_constant_quoted_and_bracketed_fields_as_a_person_would() {
    let sandbox = Sandbox::new();
    let long_name = "идентификатор_пользователя";
    for (row, expected) in [
        ("#,ACME (US),#,#", vec!["field 1", "field 3", "field 4"]),
        ("#,\"Smith, J\",#,#", vec!["field 1", "field 3", "field 4"]),
        ("#^#^OK^#", vec!["field 1", "field 2", "field 4"]),
        ("# 7 # 0 #", vec!["field 1", "field 3", "field 5"]),
        (&format!("{{\"a\":#,\"{long_name}\":#}}"), vec!["...ор_пользователя\":", "{\"a\":"]),
    ] {
        let mut rng = fastrand::Rng::with_seed(1);
        let mut text = String::new();
        for character in format!("{row}\n").repeat(9000).chars() {
            text += &if character == '#' { rng.u32(..3000).to_string() } else { character.into() };
        }
        sandbox.write("table", text);
        let json = sandbox.json("huff info --columns --json table");
        let columns = json[0]["columns"].as_array().unwrap().iter();
        let large = columns.filter(|column| column["share"].as_f64().unwrap() > 0.1);
        let mut labels = Vec::from_iter(large.map(|column| column["label"].as_str().unwrap()));
        labels.sort_unstable();
        assert_eq!(labels, expected, "{row}");
    }
}
