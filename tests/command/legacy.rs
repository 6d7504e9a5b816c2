//! Files in the older layout.

use crate::common::forge::legacy;
use crate::sandbox::Sandbox;

fn with_old_file() -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.write("old.huf", legacy(&[(b'a', "0"), (b'b', "10"), (b'c', "11")], "0101100"));
    sandbox
}

#[test]
fn each_command_reads_it_and_says_that_it_has_no_checksum() {
    let sandbox = with_old_file();
    let cases = [
        ("huff decompress -c old.huf", "abcaa"),
        ("cat old.huf | huff -d", "abcaa"),
        ("huff decompress -c --range 1:2 old.huf", "bc"),
        ("huff test old.huf", ""),
    ];
    for (script, expected) in cases {
        let (stdout, stderr) = sandbox.exits(0, script);
        assert!(stdout == expected && stderr.contains("no checksum"), "{script}");
    }
    assert!(sandbox.ok("huff info old.huf").contains("no checksum"));
    let info = &sandbox.json("huff info --json old.huf")[0];
    assert!(info["format"] == "legacy" && info["checksum"] == false && info["original_bytes"] == 5);
}

#[test]
fn a_malformed_or_oversized_one_is_refused() {
    let sandbox = with_old_file();
    sandbox.refuses("huff -d --max-size 4 old.huf", "--max-size");
    sandbox.refuses("head -c 53 old.huf | huff decompress - copy", "old layout");
    sandbox.write("old.huf", legacy(&[(b'a', "0"), (b'b', "10")], "010"));
    sandbox.refuses("huff -d old.huf", "not a huff file");
}
