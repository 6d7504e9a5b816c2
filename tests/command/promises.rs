//! No level is far worse than a lower one or than its peer, on the shapes that mislead estimates.

use std::io::Cursor;

use fastrand::Rng;

use crate::common::samples::*;
use crate::common::{LEVELS, compress_at};
use crate::sandbox::Sandbox;

/// Longer than a span that stays whole, and short enough for the slow levels without optimisation.
const QUICK_LEN: usize = 140_000;

/// The lengths of block from which the chooser goes by further estimates: a sample stands in for the
/// rival of records, then a trial for the optimal parse, and then text gets searches of its own.
const ESTIMATES_FROM: [usize; 3] = [192 << 10, 512 << 10, MIB];

fn bytes(rng: &mut Rng, len: usize) -> Vec<u8> {
    Vec::from_iter((0..len).map(|_| rng.u8(..)))
}

/// Calls `next` until there are `len` bytes.
fn filled<T: AsRef<[u8]>>(len: usize, mut next: impl FnMut() -> T) -> Vec<u8> {
    let mut bytes = Vec::new();
    while bytes.len() < len {
        bytes.extend(next().as_ref());
    }
    bytes[..len].to_vec()
}

fn fibonacci_word(len: usize) -> Vec<u8> {
    let mut word = b"ab".to_vec();
    let mut previous_len = 1;
    while word.len() < len {
        let word_len = word.len();
        word.extend_from_within(..previous_len);
        previous_len = word_len;
    }
    word[..len].to_vec()
}

/// A photograph in which each pixel has become four.
fn enlarged([width, height]: [usize; 2]) -> Vec<u8> {
    let widened = |row: &[u8]| Vec::from_iter(row.chunks(3).flat_map(|pixel| pixel.repeat(2)));
    let picture = photograph([width, height], 3, 1);
    picture.chunks(3 * width).flat_map(|row| widened(row).repeat(2)).collect()
}

/// Inputs of at least this length. What they repeat grows with them.
fn awkward(seed: u64, len: usize) -> Vec<(&'static str, Vec<u8>)> {
    let rng = &mut Rng::with_seed(seed);
    let scale = len / QUICK_LEN;
    let unit = scale * rng.usize(15_000..45_000);
    let pages = bytes(rng, scale * 12 * 4096);
    let palette = bytes(rng, 4 * 200);
    let mut count = rng.u32(..9999);
    let mut offset = 0;
    let mut floats = weights(4, len / 4);
    floats.copy_within(8000..scale * 48_000, scale * 4 * rng.usize(13_000..24_000));
    let width = rng.usize(90..130);

    let copies = |once: Vec<u8>| filled(len, || &once);
    let next_count = || {
        count += 1;
        format!("{count}\n")
    };
    let mut next_offset = |rng: &mut Rng| {
        offset += rng.u32(1..60);
        offset.to_le_bytes()
    };
    let random_id = |rng: &mut Rng| {
        format!("{{\"id\": \"{:032x}\", \"ms\": {}}}\n", rng.u128(..), rng.u32(..900))
    };
    vec![
        ("floats with a copy", floats),
        ("copies of a program", copies(program(false, unit))),
        ("copies of a page", copies(text(unit / 2))),
        ("copies of a photograph", copies(photograph([width, scale * 100], 3, 1))),
        ("looped sound", copies(tones(2, 2, 0, unit / 4))),
        ("shuffled pages", filled(len, || &pages[4096 * rng.usize(..scale * 12)..][..4096])),
        ("enlarged", enlarged([width, len.div_ceil(12 * width).max(150)])),
        ("gradient", (1..=len).map(|index| ((index / 2000 + index % 2000) / 16) as u8).collect()),
        ("counting", filled(len, next_count)),
        ("offsets", filled(len, || next_offset(rng))),
        ("palette", filled(len, || &palette[4 * rng.usize(..200)..][..4])),
        ("one in 200", filled(len, || [vec![rng.u8(1..)], vec![0; 199]].concat())),
        ("runs of two letters", filled(len, || vec![rng.u8(b'a'..=b'b'); rng.usize(1..600)])),
        ("Fibonacci word", fibonacci_word(len)),
        ("random ids", filled(len, || random_id(rng))),
    ]
}

/// The same a little above a threshold, and with the kinds of text that the estimates are for.
fn awkward_above(seed: u64, threshold: usize) -> Vec<(&'static str, Vec<u8>)> {
    let len = threshold + threshold / 8;
    let mut inputs = awkward(seed, len);
    inputs.extend([
        ("prose", text(len)),
        ("log with noise", log(len)),
        ("server log", server_log(len / 50)[..len].to_vec()),
        ("table", table(",", len / 50)[..len].to_vec()),
        ("copies of a table", table(",", len / 400).repeat(9)[..len].to_vec()),
    ]);
    inputs
}

/// Whether the size is within so many percent of the other, and a thousandth of the input.
fn is_within(size: usize, percent: usize, other: usize, input: &[u8]) -> bool {
    size <= other + other * percent / 100 + input.len() / 1000
}

/// Checks the two promises for `.huf` files. At each level that searches, most of the inputs must
/// become blocks that are longer than `block_len`.
fn check_levels(inputs: &[(&str, Vec<u8>)], block_len: usize) {
    let mut broken = Vec::new();
    let mut inputs_with_long_blocks = [0; LEVELS.len()];
    for (name, input) in inputs {
        let mut sizes = Vec::new();
        for (level, count) in LEVELS.into_iter().zip(&mut inputs_with_long_blocks) {
            let file = compress_at(level, input);
            assert!(huff::decompress(&file).unwrap() == *input, "{name} at {level:?}");
            let blocks = huff::info(Cursor::new(&file)).unwrap().blocks as usize;
            *count += usize::from(input.len() / blocks > block_len);
            sizes.push(file.len());
        }
        for (index, &size) in sizes.iter().enumerate().skip(2) {
            if !sizes[1..index].iter().all(|&lower| is_within(size, 5, lower, input)) {
                broken.push(format!("{name} at -{}: {sizes:?}", index + 1));
            }
        }
        for (level, zstd_level) in [(3, 1), (6, 3), (7, 9), (8, 19)] {
            let peer = zstd::bulk::compress(input, zstd_level).unwrap().len();
            if !is_within(sizes[level - 1], 25, peer, input) {
                broken.push(format!("{name} at -{level}: {sizes:?}, and zstd {peer}"));
            }
        }
    }
    let are_long = inputs_with_long_blocks[2..].iter().all(|&count| 2 * count > inputs.len());
    assert!(are_long, "too few blocks are above {block_len} bytes: {inputs_with_long_blocks:?}");
    assert!(broken.is_empty(), "{broken:#?}");
}

fn check_gzip(inputs: &[(&str, Vec<u8>)]) {
    let sandbox = Sandbox::new();
    let mut broken = Vec::new();
    for (name, input) in inputs {
        sandbox.write("input", input);
        for level in [1, 6, 9] {
            sandbox.ok(&format!(
                "huff --gzip -{level} < input > ours; gzip -{level} < input > theirs; gzip -d < ours | cmp - input"
            ));
            let [ours, theirs] = ["ours", "theirs"].map(|name| sandbox.read(name).len());
            if !is_within(ours, 10, theirs, input) {
                let len = input.len();
                broken
                    .push(format!("{len} bytes of {name} at -{level}: {ours}, and gzip {theirs}"));
            }
        }
    }
    assert!(broken.is_empty(), "{broken:#?}");
}

#[test]
#[ignore = "slow: .ci/run runs it"]
fn no_level_is_far_larger_than_a_lower_one_or_than_zstd() {
    check_levels(&awkward(1, QUICK_LEN), QUICK_LEN / 2);
}

#[test]
#[ignore = "slow: .ci/run runs it"]
fn gz_files_are_not_far_larger_than_gzips() {
    check_gzip(&awkward(3, QUICK_LEN));
}

#[test]
#[ignore = "slow: .ci/run runs it with optimisation"]
fn the_levels_keep_their_promises_above_192_kib() {
    check_levels(&awkward_above(1, ESTIMATES_FROM[0]), ESTIMATES_FROM[0]);
}

#[test]
#[ignore = "slow: .ci/run runs it with optimisation"]
fn the_levels_keep_their_promises_above_512_kib() {
    check_levels(&awkward_above(1, ESTIMATES_FROM[1]), ESTIMATES_FROM[1]);
}

#[test]
#[ignore = "slow: .ci/run runs it with optimisation"]
fn the_levels_keep_their_promises_above_1_mib() {
    check_levels(&awkward_above(1, ESTIMATES_FROM[2]), ESTIMATES_FROM[2]);
}

#[test]
#[ignore = "slow: .ci/run runs it with optimisation"]
fn gz_files_keep_their_promise_above_each_threshold() {
    check_gzip(&ESTIMATES_FROM.map(|threshold| awkward_above(3, threshold)).concat());
}
