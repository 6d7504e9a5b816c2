//! No level is far worse than a lower one or than its peer, on the shapes that mislead estimates.

use fastrand::Rng;

use crate::common::samples::*;
use crate::common::{LEVELS, compress_at};
use crate::sandbox::Sandbox;

/// Longer than a span that stays whole, and short enough for the slow levels.
const LEN: usize = 140_000;

fn bytes(rng: &mut Rng, len: usize) -> Vec<u8> {
    Vec::from_iter((0..len).map(|_| rng.u8(..)))
}

/// Calls `next` until there are enough bytes.
fn filled<T: AsRef<[u8]>>(mut next: impl FnMut() -> T) -> Vec<u8> {
    let mut bytes = Vec::new();
    while bytes.len() < LEN {
        bytes.extend(next().as_ref());
    }
    bytes[..LEN].to_vec()
}

fn awkward(seed: u64) -> Vec<(&'static str, Vec<u8>)> {
    let rng = &mut Rng::with_seed(seed);
    let unit = rng.usize(15_000..45_000);
    let copies = |once: Vec<u8>| filled(|| &once);
    let (pages, palette) = (bytes(rng, 12 * 4096), bytes(rng, 4 * 200));
    let (mut count, mut offset, mut place) = (rng.u32(..9999), 0, 0);
    let (mut floats, mut words) = (weights(4, LEN / 4), (b"a".to_vec(), b"ab".to_vec()));
    floats.copy_within(8000..48_000, 4 * rng.usize(13_000..24_000));
    while words.1.len() < LEN {
        words = (words.1.clone(), [words.1, words.0].concat());
    }
    let width = rng.usize(90..130);
    let doubled = |row: &[u8]| Vec::from_iter(row.chunks(3).flat_map(|it| it.repeat(2))).repeat(2);
    vec![
        ("floats with a copy", floats),
        ("copies of a program", copies(program(false, unit))),
        ("copies of a page", copies(text(unit / 2))),
        ("copies of a photograph", copies(photograph([width, 100], 3, 1))),
        ("looped sound", copies(tones(2, 2, 0, unit / 4))),
        ("shuffled pages", filled(|| &pages[4096 * rng.usize(..12)..][..4096])),
        ("enlarged", photograph([width, 150], 3, 1).chunks(3 * width).flat_map(doubled).collect()),
        (
            "gradient",
            filled(|| {
                place += 1;
                [((place / 2000 + place % 2000) / 16) as u8]
            }),
        ),
        (
            "counting",
            filled(|| {
                count += 1;
                format!("{count}\n")
            }),
        ),
        (
            "offsets",
            filled(|| {
                offset += rng.u32(1..60);
                offset.to_le_bytes()
            }),
        ),
        ("palette", filled(|| &palette[4 * rng.usize(..200)..][..4])),
        ("one in 200", filled(|| [vec![rng.u8(1..)], vec![0; 199]].concat())),
        ("runs of two letters", filled(|| vec![rng.u8(b'a'..=b'b'); rng.usize(1..600)])),
        ("Fibonacci word", words.1[..LEN].to_vec()),
        (
            "random ids",
            filled(|| {
                format!("{{\"id\": \"{:032x}\", \"ms\": {}}}\n", rng.u128(..), rng.u32(..900))
            }),
        ),
    ]
}

/// Whether the size is within so many percent of the other, and a thousandth of the input.
fn is_within(size: usize, percent: usize, other: usize, input: &[u8]) -> bool {
    size <= other + other * percent / 100 + input.len() / 1000
}

#[test]
fn no_level_is_far_larger_than_a_lower_one_or_than_zstd() {
    let mut broken = Vec::new();
    for (name, input) in awkward(1) {
        let sizes = LEVELS.map(|level| {
            let file = compress_at(level, &input);
            assert!(huff::decompress(&file).unwrap() == input, "{name} at {level:?}");
            file.len()
        });
        for (index, &size) in sizes.iter().enumerate().skip(2) {
            if !sizes[1..index].iter().all(|&lower| is_within(size, 5, lower, &input)) {
                broken.push(format!("{name} at -{}: {sizes:?}", index + 1));
            }
        }
        for (level, peers) in [(3, 1), (6, 3), (7, 9), (8, 19)] {
            let peer = zstd::bulk::compress(&input, peers).unwrap().len();
            if !is_within(sizes[level - 1], 25, peer, &input) {
                broken.push(format!("{name} at -{level}: {sizes:?}, and zstd {peer}"));
            }
        }
    }
    assert!(broken.is_empty(), "{broken:#?}");
}

#[test]
fn gz_files_are_not_far_larger_than_gzips() {
    let (sandbox, mut broken) = (Sandbox::new(), Vec::new());
    for (name, input) in awkward(3) {
        sandbox.write("input", &input);
        for level in [1, 6, 9] {
            sandbox.ok(&format!(
                "huff --gzip -{level} < input > ours; gzip -{level} < input > theirs; gzip -d < ours | cmp - input"
            ));
            let [ours, theirs] = ["ours", "theirs"].map(|name| sandbox.read(name).len());
            if !is_within(ours, 10, theirs, &input) {
                broken.push(format!("{name} at -{level}: {ours}, and gzip {theirs}"));
            }
        }
    }
    assert!(broken.is_empty(), "{broken:#?}");
}
