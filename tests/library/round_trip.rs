//! Any input comes back exactly, and within the sizes that we promise.

use huff::{Codec, Kernel, Level, Options};

use crate::common::samples::*;
use crate::common::{LEVELS, compress_at, compress_with, decompress_with};
use crate::wrappers::count_threads;

fn check(level: Level, input: &[u8]) {
    let copy = huff::decompress(&compress_at(level, input)).unwrap();
    assert!(copy == input, "{} bytes at {level:?}", input.len());
}

fn awkward_inputs() -> Vec<Vec<u8>> {
    let russian = words('а', 32, 3000);
    vec![
        Vec::new(),
        vec![0],
        vec![0xFF],
        vec![b'a'; 100_000],
        (0..=u8::MAX).cycle().take(256 * 300).collect(),
        fibonacci(13),
        fibonacci(26),
        // The commonest byte gets a code of zeros, which looks just like padding.
        [&b"abc".repeat(20)[..], &[b'z'; 203]].concat(),
        // A sample of this chunk misses the lone bytes.
        [&text(50_000)[..], &[1], &text(33_333), &[0xFE], &text(50_000)].concat(),
        "one\r\ntwo\rthree\n\u{2028}\0".repeat(50).into_bytes(),
        [b"\xEF\xBB\xBF", russian.as_bytes()].concat(),
        utf16(&russian, u16::to_le_bytes),
        russian.chars().flat_map(|letter| u32::from(letter).to_be_bytes()).collect(),
        russian.chars().map(|letter| letter as u8 | 0x80).collect(),
        huff::compress(&text(5000)),
    ]
}

#[test]
fn awkward_inputs_come_back_at_every_level() {
    for input in awkward_inputs() {
        LEVELS.into_iter().for_each(|level| check(level, &input));
    }
}

#[test]
#[ignore = "slow: .ci/run runs it"]
fn every_short_length_comes_back() {
    for source in [text(600), noise(600), sparse(0, 600)] {
        for len in 0..=source.len() {
            LEVELS.into_iter().for_each(|level| check(level, &source[..len]));
        }
    }
}

#[test]
fn lengths_around_every_boundary_come_back() {
    let source = text(DEFAULT_SPAN + 3);
    let powers = (10..=21).map(|power| 1 << power);
    for boundary in powers.chain((1..=7).map(|chunks| chunks * 150_000)).chain([DEFAULT_SPAN]) {
        for len in boundary - 2..=boundary + 2 {
            check(Level::Fast, &source[..len]);
            check(Level::Default, &source[..len]);
        }
    }
}

#[test]
#[ignore = "slow: .ci/run runs it"]
fn lengths_around_the_longest_block_come_back() {
    let source = [vec![0; 16 * MIB - 9000], text(9001)].concat();
    (16 * MIB - 1..=16 * MIB + 1).for_each(|len| check(Level::Best, &source[..len]));
}

/// Data for every kind of method, in a little over two of the default's spans.
fn mixture() -> Vec<u8> {
    [
        text(MIB),
        weights(2, MIB / 2),
        sparse(0, MIB),
        noise(MIB + 77),
        tones(2, 2, 0, 99_999),
        photograph([333, 333], 3, 1),
        program(false, MIB),
        awkward_inputs().concat(),
    ]
    .concat()
}

/// These are too short for a second thread to start.
#[test]
fn every_kernel_writes_the_same_bytes_for_awkward_inputs_whatever_threads_it_may_use() {
    for input in awkward_inputs() {
        let expected = huff::compress(&input);
        for (kernel, threads) in Kernel::available().flat_map(|k| [1, 2, 5].map(|n| (k, n))) {
            let options = Options::new().kernel(kernel).threads(threads);
            assert!(compress_with(options.clone(), &input) == expected, "{options:?}");
            assert!(decompress_with(options, &expected).unwrap() == input);
        }
    }
}

/// Checks that several threads take part, write the expected file, and read it back.
fn check_on_threads(options: Options, input: &[u8], expected: &[u8]) {
    let mut codec = Codec::new(options.clone());
    let (file, threads) = count_threads(input, |from, to| codec.compress_stream(from, to));
    assert!(file == expected && threads > 1, "{options:?}: {threads} threads");
    let (copy, threads) = count_threads(expected, |from, to| codec.decompress_stream(from, to));
    assert!(copy == input && threads > 1, "{options:?}: {threads} threads");
}

#[test]
fn every_kernel_writes_the_same_bytes_on_one_thread_and_on_several() {
    let input = mixture();
    let expected = huff::compress(&input);
    for options in Kernel::available().map(|kernel| Options::new().kernel(kernel)) {
        for options in [1, 5].map(|threads| options.clone().threads(threads)) {
            assert!(compress_with(options.clone(), &input) == expected, "{options:?}");
            assert!(decompress_with(options, &expected).unwrap() == input);
        }
        check_on_threads(options.threads(2), &input, &expected);
    }
}

#[test]
fn the_quick_levels_write_the_same_bytes_on_several_threads() {
    let input = mixture();
    for level in &LEVELS[..5] {
        check_on_threads(
            Options::new().level(*level).threads(3),
            &input,
            &compress_at(*level, &input),
        );
    }
}

/// Three spans and a bit for two threads, so that a thread brings its tables from one span to another.
fn check_slow_level(level: Level, span_len: usize) {
    let spans = [
        [noise(100_000), server_log(3000), text(300_000)],
        [noise(100_001), program(false, 300_000), weights(2, 100_000)],
        [noise(100_002), text(200_000), log(300_000)],
    ];
    let mut input = Vec::new();
    for pieces in spans {
        let end = input.len() + span_len;
        input.extend(pieces.concat());
        input.resize(end, 0);
    }
    input.extend(text(9000));
    check_on_threads(Options::new().level(level).threads(2), &input, &compress_at(level, &input));
}

#[test]
#[ignore = "slow: .ci/run runs it"]
fn level_seven_writes_the_same_bytes_on_several_spans_and_threads() {
    check_slow_level(Level::Seven, 8 * MIB);
}

#[test]
#[ignore = "slow: .ci/run runs it"]
fn level_eight_writes_the_same_bytes_on_several_spans_and_threads() {
    check_slow_level(Level::Eight, 16 * MIB);
}

#[test]
#[ignore = "slow: .ci/run runs it"]
fn level_nine_writes_the_same_bytes_on_several_spans_and_threads() {
    check_slow_level(Level::Best, 16 * MIB);
}

#[test]
#[ignore = "slow: .ci/run runs it"]
fn a_reused_codec_remembers_nothing_of_earlier_inputs() {
    for level in LEVELS {
        let mut codec = Codec::new(Options::new().level(level));
        let (mut compressed, mut copy) = (Vec::new(), Vec::new());
        for input in awkward_inputs().into_iter().rev() {
            codec.compress(&input, &mut compressed);
            assert!(compressed == compress_at(level, &input));
            assert!(codec.decompress(&compressed[..compressed.len() - 1], &mut copy).is_err());
            codec.decompress(&compressed, &mut copy).unwrap();
            assert!(copy == input);
        }
    }
}

#[test]
fn incompressible_input_hardly_grows() {
    for len in [0, 1, 100, 20_000, 65_536, 65_537, 150_001, MIB, MIB + 1, 3 * MIB] {
        for level in LEVELS {
            let size = compress_at(level, &noise(len)).len();
            assert!(size <= len + len / 10_000 + 32, "{len} bytes became {size} at {level:?}");
        }
    }
}

#[test]
fn the_six_letters_take_at_most_65_bytes_at_every_level() {
    assert!(LEVELS.iter().all(|&level| compress_at(level, &six_letters()).len() <= 65));
}
