//! Forged files and endless inputs take no more than the docs say.

use crate::common::forge::*;
use crate::common::greedy::greedy_blocks;
use crate::common::samples::*;
use crate::sandbox::Sandbox;

const LONG: u8 = 16;

/// Blocks of 16 MiB of zeros, each a copy of the one before.
fn chain(blocks: u64, window: u64) -> Vec<u8> {
    const LEN: u64 = 16 << 20;
    let mut zeros = crc32fast::Hasher::new();
    zeros.update(&vec![0; LEN as usize]);
    let mut file = MAGIC.to_vec();
    let mut digest = 0_u32;
    for offset in (0..blocks).map(|block| block * LEN) {
        let body = match offset {
            0 => [
                far_body(None, Some(window), &[], &[]),
                varint(LEN),
                vec![0],
                filled(0, LEN as usize),
            ]
            .concat(),
            _ => far_body(None, Some(window), &[[0, LEN - 8, 2 * LEN]], &[]),
        };
        let mut sum = crc32fast::Hasher::new();
        sum.update(&offset.to_le_bytes());
        sum.combine(&zeros);
        let sum = sum.finalize();
        file.extend(header(LONG, Some(offset), [LEN, body.len() as u64], sum));
        file.extend(body);
        digest = digest.wrapping_add(sum);
    }
    [file, end_marker(blocks * LEN, digest)].concat()
}

#[test]
fn what_a_range_copies_from_counts_against_max_size() {
    let sandbox = Sandbox::new();
    sandbox.write("wide.huf", chain(12, 64 << 30));
    sandbox.write("usual.huf", chain(12, 128 << 20));
    let words = "--max-size plus 128M";
    sandbox.refuses("huff decompress -c --max-size 1K --range 191M:1 wide.huf", words);
    sandbox.refuses("cat wide.huf | huff decompress --max-size 1K --range 191M:1", words);
    for allowed in [
        "--max-size 1K --range 143M:1 wide.huf",
        "--max-size 48M --range 191M:1 wide.huf",
        "--max-size 1K --range 191M:1 usual.huf",
    ] {
        assert_eq!(sandbox.ok(&format!("huff decompress -c {allowed}")), "\0");
    }
}

#[test]
fn endless_short_lines_are_learnt_from_in_bounded_memory() {
    let sandbox = Sandbox::new();
    // A limit on addresses is one on memory too.
    let (_, said) = sandbox.exits(0, "ulimit -v 500000; yes | huff train --progress --lines -o d");
    assert!(said.contains("first 2097152 samples") && said.contains("100%"), "{said}");
    sandbox.ok("echo y | huff -D d | huff -d -D d | grep -qx y");
}

#[test]
fn few_free_descriptors_mean_fewer_files_at_once() {
    let sandbox = Sandbox::with_text(90_000);
    sandbox.ok("mkdir d; split -b 300 in.txt d/");
    // A slow first file lets the others pile up.
    sandbox.write("d/0", text(2 * MIB));
    for free in [6, 14, 60] {
        let inherit =
            format!("for n in $(seq 3 {}); do eval \"exec $n< in.txt\"; done", 299 - free);
        let script = format!("ulimit -n 300; {inherit}; huff -r --rm -T8 d; huff -dr --rm -T8 d");
        sandbox.write("script", script);
        sandbox.ok("bash -ec \"$(cat script)\"; cat d/?? | cmp - in.txt");
    }
}

#[test]
#[ignore = "slow: .ci/run runs it"]
fn a_forged_block_is_decoded_or_refused_within_the_most_that_a_thread_may_take() {
    let sandbox = Sandbox::new();
    for (name, file, is_valid) in greedy_blocks(16 * MIB) {
        sandbox.write("forged.huf", file);
        // The program itself takes the other 16 MiB.
        let script = "ulimit -d 180224; huff -t -T1 forged.huf";
        let output = sandbox.shell(script).output().unwrap();
        let said = String::from_utf8_lossy(&output.stderr);
        let is_refused = said.contains("more memory than a block of its length may take");
        assert!(if is_valid { output.status.success() } else { is_refused }, "{name}: {said}");
    }
}
