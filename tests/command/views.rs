//! The commands that show the algorithm. docs/algorithm.md has more of their output.

use serde_json::{Value, json};

use crate::common::samples::*;
use crate::sandbox::Sandbox;

const VIEWS: [&str; 10] = [
    "codes",
    "codes --canonical",
    "tree",
    "tree --steps",
    "tree --dot",
    "tree --svg",
    "tree --steps --svg",
    "stats",
    "bits",
    "compare",
];

fn column(rows: &Value, field: &str) -> Value {
    rows.as_array().unwrap().iter().map(|row| row[field].clone()).collect()
}

#[test]
fn six_letters_give_the_known_answers() {
    let sandbox = Sandbox::new();
    sandbox.write("six", six_letters());
    let codes = sandbox.json("huff codes --json six");
    assert_eq!(column(&codes, "code"), json!(["1110", "1111", "100", "101", "110", "0"]));
    let last = json!({"symbol": "f", "bytes": [102], "count": 50, "share": 50.0 / 130.0, "code": "0", "length": 1});
    assert_eq!(codes[5], last);

    let stats = sandbox.json("huff stats --json six");
    let expected = [
        ("symbols", "130.000"),
        ("distinct_symbols", "6.000"),
        ("bits_before", "1040.000"),
        ("bits_after", "314.000"),
        ("percent_saved", "69.808"),
        ("entropy", "2.365"),
        ("mean_length", "2.415"),
        ("length_deviation", "1.175"),
        ("efficiency", "0.979"),
        ("redundancy", "0.051"),
        ("fixed_length", "3.000"),
    ];
    for (field, value) in expected {
        assert_eq!(format!("{:.3}", stats[field].as_f64().unwrap()), value);
    }
}

#[test]
fn the_comparison_has_the_known_sizes() {
    let sandbox = Sandbox::new();
    sandbox.write("five.key", "A 15\nB 7\nC 6\nD 6\nE 5\n");
    let report = sandbox.json("huff compare --json --key five.key");
    let rows = &report["methods"];
    assert_eq!(column(rows, "bits").as_array().unwrap()[..3], [117, 89, 87]);
    // Five runs of two bytes; a marker and five runs of three bytes.
    assert_eq!(column(rows, "bytes").as_array().unwrap()[4..6], [10, 16]);
    let tables = json!([
        false, false, false, true, null, null, true, true, true, null, null, null, null, true
    ]);
    assert_eq!((column(rows, "includes_table"), &report["input_bytes"]), (tables, &json!(39)));
    let fields = Vec::from_iter(rows[0].as_object().unwrap().keys().cloned()).join(" ");
    assert_eq!(
        fields,
        "method bits bytes ratio seconds mean_length length_deviation includes_table passes"
    );

    sandbox.write("huge.key", "A 99999999999\n");
    assert_eq!(
        sandbox.json("huff compare --json --key huge.key")["methods"][2]["bits"],
        99_999_999_999_u64
    );
}

#[test]
fn a_file_a_pipe_a_text_and_a_key_give_the_same_view() {
    let sandbox = Sandbox::new();
    sandbox.ok("printf Huffman > word; huff key word -o word.key");
    for view in &VIEWS[..9] {
        let expected = sandbox.ok(&format!("huff {view} word"));
        let by_key = if *view == "bits" { "--key word.key word" } else { "--key word.key" };
        for source in ["", "--text Huffman", by_key] {
            assert_eq!(sandbox.ok(&format!("cat word | huff {view} {source}")), expected);
        }
    }
    assert_eq!(sandbox.ok("huff bits word").trim().len(), 18);
}

#[test]
fn empty_and_one_symbol_inputs_get_answers() {
    let sandbox = Sandbox::new();
    for (view, text) in VIEWS.into_iter().flat_map(|view| [(view, "''"), (view, "zzz")]) {
        let answer = sandbox.ok(&format!("huff {view} --text {text}"));
        assert!(
            !answer.is_empty() && !answer.contains("NaN") && !answer.contains("-0.0"),
            "{answer}"
        );
    }
    assert_eq!(sandbox.ok("huff bits --text zzz"), "000\n");
}

#[test]
fn chars_gives_each_character_a_code_and_says_where_text_is_broken() {
    let sandbox = Sandbox::new();
    let codes = sandbox.json("huff codes --json --chars --text α₹中中");
    assert_eq!(column(&codes, "symbol"), json!(["α", "₹", "中"]));
    assert!(
        sandbox.ok("huff codes --chars --text α中").ends_with(
            "\nα           1  50.00%  0          1\n中          1  50.00%  1          1\n"
        )
    );
    // The input is read in pieces, which cut these characters.
    sandbox.write("long", "中".repeat(100_000));
    assert_eq!(sandbox.json("huff stats --json --chars long")["symbols"], 100_000);
    sandbox.refuses(r"printf '\377' | cat long - | huff codes --chars", "byte offset 300000");
}

#[test]
fn symbols_stay_text_in_every_format() {
    let sandbox = Sandbox::new();
    sandbox.write("nasty", " \t\n\r\0\x1B\x7F\"'\\<>&\u{85}\u{202E}\u{FFFF}");
    for (view, flag) in VIEWS.into_iter().flat_map(|view| [(view, ""), (view, "--chars")]) {
        let answer = sandbox.ok(&format!("huff {view} {flag} nasty")).replace('\n', "");
        assert!(!answer.contains(|c: char| c.is_control() || c == '\u{202E}' || c == '\u{FFFF}'));
    }
    let (svg, dot) = (sandbox.ok("huff tree --svg nasty"), sandbox.ok("huff tree --dot nasty"));
    assert!([">&lt;<", ">&gt;<", ">&amp;<", ">space<"].iter().all(|label| svg.contains(label)));
    assert!([r#""\"\n1""#, r#""\\\n1""#, r#""\\n\n1""#].iter().all(|label| dot.contains(label)));
}

#[test]
fn no_two_boxes_of_a_picture_overlap() {
    let sandbox = Sandbox::new();
    sandbox.write("many", [words('!', 80, 90_000).into_bytes(), fibonacci(12), noise(30)].concat());
    sandbox.write("code", "a 0000\nlong 0011\nc 0100\nd 111\n");
    for view in ["many", "--steps --text abracadabra", "--code code"] {
        check_no_overlap(&sandbox.ok(&format!("huff tree --svg {view}")));
    }
}

fn check_no_overlap(svg: &str) {
    let boxes =
        Vec::from_iter(svg.lines().filter(|line| line.starts_with("<rect x")).map(|line| {
            [" x=\"", " y=\"", " width=\"", " height=\""].map(|name| -> u32 {
                line.split_once(name).unwrap().1.split('"').next().unwrap().parse().unwrap()
            })
        }));
    assert!(boxes.len() > 10);
    for (index, [x, y, width, height]) in boxes.iter().enumerate() {
        for [left, top, across, down] in &boxes[..index] {
            assert!(
                x + width < *left || left + across < *x || y + height < *top || top + down < *y
            );
        }
    }
}

#[test]
fn bits_turn_back_and_mistakes_are_placed() {
    let sandbox = Sandbox::new();
    sandbox.ok("huff key in.txt -o a.key; huff bits in.txt | fold -w 7 > digits
        huff bits --decode --key a.key digits | cmp - in.txt");
    sandbox.write("a.key", "a 4\nb 2\n中 1\n");
    let decode = "huff bits --decode --key a.key --text";
    assert_eq!(sandbox.ok(&format!("{decode} '1 0\t1\r\n00'")), "ab中");
    sandbox.refuses(&format!("{decode} '1\n012'"), "character 2 at position 5 (line 2, column 3)");
    sandbox.refuses(
        &format!("{decode} '11 0'"),
        "unfinished code at the end: it starts at position 4",
    );
    sandbox.refuses("huff bits --key a.key --text abz", "z at position 3 is not in the key");
}
