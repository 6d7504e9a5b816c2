//! `--block`: extended Huffman coding.

use serde_json::json;

use crate::sandbox::Sandbox;

fn column(sandbox: &Sandbox, options: &str, field: &str) -> String {
    let codes = sandbox.json(&format!("huff codes --json {options}"));
    let cells = codes.as_array().unwrap().iter().map(|entry| entry[field].as_str().unwrap());
    Vec::from_iter(cells).join("|")
}

#[test]
fn longer_blocks_take_fewer_bits_for_each_original_symbol() {
    let sandbox = Sandbox::new();
    sandbox.write("shares", "a .9\nb .1\n");
    // Unless they are reduced first, the cubes of these overflow.
    sandbox.write("counts", "a 9000000000\nb 1000000000\n");
    for source in ["--key shares", "--key counts", "--text aaaabaaaaa"] {
        for (len, rate) in [(1, 1.0), (2, 0.645), (3, 1.598 / 3.0)] {
            let stats = sandbox.json(&format!("huff stats --json {source} --block {len}"));
            let figure = |field: &str| stats[field].as_f64().unwrap();
            assert!((figure("bits_per_original_symbol") - rate).abs() < 1e-12, "{stats}");
            assert!((figure("entropy_per_original_symbol") - 0.469).abs() < 1e-3, "{stats}");
            assert_eq!(stats["block_length"], len);
        }
    }
    assert!(!sandbox.ok("huff stats --key shares").contains("original"));
}

#[test]
fn blocks_have_exact_probabilities_and_clear_names() {
    let sandbox = Sandbox::new();
    sandbox.write("table", "s1 3/4\nspace 1/4\n");
    let options = "--key table --block 2";
    assert_eq!(column(&sandbox, options, "weight"), "9/16|3/16|3/16|1/16");
    assert_eq!(column(&sandbox, options, "symbol"), "s1 s1|s1 space|space s1|space space");
    assert_eq!(column(&sandbox, "--text aab --block 2", "weight"), "4/9|2/9|2/9|1/9");
    assert_eq!(column(&sandbox, "--text 01 --block 2", "symbol"), "00|01|10|11");
    assert_eq!(column(&sandbox, "--text sp --block 2", "symbol"), "p p|p s|s p|s s");
    let second = &sandbox.json(&format!("huff codes --json {options}"))[1];
    assert_eq!(second["symbols"], json!(["s1", "space"]));
    assert_eq!(second["bytes"], json!(b"s1 "));
}

#[test]
fn blocks_reach_every_form() {
    let sandbox = Sandbox::new();
    let run = |view: &str| sandbox.ok(&format!("huff {view} --text 'aaaaaaaaa<' --block 2"));
    assert!(run("tree --steps").contains("merge 1: < <:0.01 + < a:0.09 = (0.1)"));
    assert!(run("tree --svg").contains(">a &lt;<"));
    assert!(run("tree --dot").contains(r"a a\n0.81"));
    let codes = column(&sandbox, "--text aaaaaaaaab --block 8 --canonical", "code");
    assert_eq!(codes.split('|').map(str::len).max(), Some(11));
    assert_eq!(column(&sandbox, "--text '' --block 3", "symbol"), "");
    assert_eq!(column(&sandbox, "--text a --block 3", "weight"), "1");
}

#[test]
fn blocks_that_are_too_many_too_long_or_too_fine_are_refused() {
    let sandbox = Sandbox::new();
    sandbox.write("table", "a .99\nb .01\n");
    sandbox.refuses("huff codes --text abc --block 11", "--block can be at most 10");
    sandbox.refuses("huff stats --text ab --block 4000000000", "too many blocks");
    sandbox.refuses("huff codes --text a --block 4000000000", "at most 64 symbols");
    sandbox.refuses("huff stats --key table --block 10", "too many digits");
    sandbox.refuses("huff tree --text ab --block 14", "at most 10,000");
    sandbox.exits(2, "huff codes --text ab --block 0");
    sandbox.exits(2, "huff tree --code table --block 2");
    sandbox.exits(2, "huff stats --code table --block 2");
}
