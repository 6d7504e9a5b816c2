//! Finding damage, surviving it, and reading parts of a file.

use serde_json::json;

use crate::common::compress_at;
use crate::common::forge::header_starts;
use crate::common::samples::*;
use crate::sandbox::Sandbox;

/// Has `good.huf` of four blocks, and `bad.huf` with a changed bit in the second.
fn damaged() -> Sandbox {
    let sandbox = Sandbox::with_text(3 * MIB + 99);
    sandbox.ok("huff compress -2 in.txt good.huf");
    let mut file = sandbox.read("good.huf");
    let in_second_block = header_starts(&file)[1] + 5000;
    file[in_second_block] ^= 1;
    sandbox.write("bad.huf", file);
    sandbox
}

#[test]
fn damage_is_named_and_leaves_the_old_file() {
    let sandbox = damaged();
    sandbox.ok("huff test good.huf; head -c 600000 good.huf > cut.huf");
    for script in
        ["huff test good.huf bad.huf", "huff decompress -f bad.huf in.txt", "huff -d bad.huf"]
    {
        sandbox.refuses(script, "bad.huf: block 1 (bytes 1048576-2097151) is damaged");
    }
    sandbox.refuses("huff decompress -f cut.huf in.txt", "truncated");
    sandbox.refuses("huff -d", "truncated");
}

#[test]
fn unverified_bytes_never_reach_standard_output() {
    let sandbox = damaged();
    assert!(
        sandbox.exits(1, "huff -dc -T4 bad.huf").0.as_bytes() == &sandbox.read("in.txt")[..MIB]
    );
}

#[test]
fn every_cut_and_changed_bit_of_a_small_file_exits_with_1() {
    let (sandbox, file) = (Sandbox::new(), compress_at(huff::Level::Fast, &six_letters()));
    for at in 0..file.len() {
        sandbox.write(format!("cut-{at}.huf"), &file[..at]);
        for bit in 0..8 {
            let changed = [&file[..at], &[file[at] ^ 1 << bit], &file[at + 1..]].concat();
            sandbox.write(format!("{at}-{bit}.huf"), changed);
        }
    }
    let (stdout, stderr) = sandbox.exits(1, "huff -dc *.huf");
    assert_eq!((&*stdout, stderr.lines().count()), ("", 9 * file.len()));
}

#[test]
fn dropped_doubled_and_swapped_blocks_exit_with_1() {
    let sandbox = damaged();
    let file = sandbox.read("good.huf");
    let starts = header_starts(&file);
    for order in [&[0, 2][..], &[0, 1, 1, 2], &[0, 2, 1]] {
        let blocks = Vec::from_iter(order.iter().map(|&at| &file[starts[at]..starts[at + 1]]));
        sandbox.write("bad.huf", [&file[..4], &blocks.concat(), &file[starts[3]..]].concat());
        sandbox.refuses("huff -d bad.huf", "missing or out of order");
    }
}

#[test]
fn salvage_keeps_its_output_lists_the_losses_and_exits_with_1() {
    let sandbox = damaged();
    let (_, stderr) = sandbox.exits(1, "huff decompress --salvage bad.huf saved");
    assert!(stderr.contains("lost bytes 1048576-2097151"), "{stderr}");
    let mut expected = sandbox.read("in.txt");
    expected[MIB..2 * MIB].fill(0);
    assert!(sandbox.read("saved") == expected);
    sandbox.ok("cat good.huf | huff decompress --salvage > whole; cmp whole in.txt");
}

#[test]
fn a_range_needs_only_its_own_blocks() {
    let sandbox = damaged();
    let original = sandbox.read("in.txt");
    for script in [
        "huff decompress -c --range 2M:1K bad.huf",
        "cat bad.huf | huff decompress --range 2048k:1024",
    ] {
        assert_eq!(sandbox.ok(script).as_bytes(), &original[2 * MIB..][..1024]);
    }
    assert_eq!(sandbox.ok("huff decompress -c --range 3M:1G bad.huf").len(), 99);
    sandbox.refuses("huff decompress --range 1M:1 bad.huf", "block 1");
    sandbox.refuses("huff decompress --range 1G:1 bad.huf", "beyond the end");
}

#[test]
fn max_size_caps_the_output() {
    let sandbox = damaged();
    for command in ["-d", "test", "decompress --salvage"] {
        sandbox.refuses(&format!("huff {command} --max-size 3M good.huf"), "--max-size");
    }
    sandbox.ok("huff -d --max-size 3145827 good.huf");
}

#[test]
fn info_describes_a_file_without_decoding_it() {
    let sandbox = damaged();
    let size = sandbox.read("bad.huf").len();
    let expected = json!([{
        "file": "bad.huf",
        "format": "huff",
        "version": 1,
        "original_bytes": 3 * MIB + 99,
        "compressed_bytes": size,
        "ratio": (3 * MIB + 99) as f64 / size as f64,
        "frames": 1,
        "blocks": 4,
        "methods": { "plain": 4 },
        "checksum": true,
        "needs_key": false,
        "needs_dictionary": null,
        "needs_old_file": null,
        "window_bytes": null,
    }]);
    assert_eq!(sandbox.ok("huff info --json bad.huf"), format!("{expected:#}\n"));
    let table = sandbox.ok("cat bad.huf | huff info");
    assert!(table.contains(&format!("3145827  {size:>10}  2.")) && table.contains("plain 4"));
}
