//! Each class of data gets its method, wherever it stands, and gains from it.

use huff::Level;

use crate::common::samples::*;
use crate::common::{compress_at, methods_in};

/// Checks what holds for any input, and returns what the level makes of it.
fn checked(level: Level, input: &[u8]) -> Vec<u8> {
    let [fast, file] = [Level::Fast, level].map(|level| compress_at(level, input));
    assert!(file.len() <= fast.len() + fast.len() / 1000);
    assert!(huff::decompress(&file).unwrap() == input);
    assert_eq!(methods_in(&fast), ["plain"]);
    file
}

#[track_caller]
fn assert_gains(level: Level, method: &str, input: &[u8]) -> usize {
    let (file, plain) = (checked(level, input), compress_at(Level::Fast, input).len());
    assert_eq!(methods_in(&file), [method]);
    assert!(file.len() < plain - plain / 50);
    file.len()
}

#[test]
fn numbers_gain_at_any_alignment() {
    let floats = [2, 4, 8].map(|width| weights(width, 9000));
    let signals = [(1, false), (2, false), (1, true), (2, true)].map(|(n, s)| signal(n, s, 9000));
    for numbers in floats.into_iter().chain(signals).chain([integers(4, 9000)]) {
        for lead in 0..8 {
            assert_gains(Level::Two, "numbers", &[&text(lead)[..], &numbers].concat());
        }
    }
}

#[test]
fn pictures_of_each_kind_of_pixel_gain_with_any_header_or_none() {
    for (width, channels, depth) in [101, 102, 640].into_iter().flat_map(|width| {
        [(1, 1), (3, 1), (4, 1), (1, 2), (3, 2)].map(|(n, depth)| (width, n, depth))
    }) {
        let bare = photograph([width, 150], channels, depth);
        let least = assert_gains(Level::Default, "picture", &bare);
        let mut variants = Vec::from([1, 2, 55, 128].map(|lead| [&text(lead)[..], &bare].concat()));
        variants.extend((depth == 2).then(|| with_pairs_swapped(&bare)));
        variants.extend((channels == 4).then(|| [&[255], &bare[..bare.len() - 1]].concat()));
        for (index, variant) in variants.iter().enumerate() {
            let size = assert_gains(Level::Two, "picture", variant);
            assert!(
                size <= least + least / 20 + 128,
                "{width} x {channels} x {depth}, variant {index}: {size} against {least}"
            );
        }
    }
}

#[test]
fn padded_rows_cost_little() {
    for width in [301, 302, 303] {
        let bare = photograph([width, 200], 3, 1);
        let padded = Vec::from_iter(
            bare.chunks(3 * width).flat_map(|row| [row, &[0; 3][..width % 4]].concat()),
        );
        let [least, size] =
            [bare, padded].map(|input| assert_gains(Level::Default, "picture", &input));
        assert!(size <= least + least / 30, "{width}: {size} against {least}");
    }
}

#[test]
fn a_picture_is_followed_through_all_its_blocks() {
    assert_gains(Level::Two, "picture", &photograph([1001, 900], 3, 1));
}

#[test]
fn a_mixture_is_nearly_as_small_as_its_members() {
    let members = [
        log(700_001),
        photograph([500, 400], 3, 1),
        photograph([777, 500], 1, 1),
        text(300_003),
        tones(2, 2, 0, 200_000),
        weights(2, 400_000),
        tones(3, 1, 0, 300_000),
        program(false, 500_000),
    ];
    let apart: usize = members.iter().map(|member| huff::compress(member).len()).sum();
    let together = checked(Level::Default, &members.concat());
    assert!(together.len() <= apart + apart / 20, "{} against {apart}", together.len());
}

#[test]
fn measurements_that_repeat_are_left_to_repeats() {
    for once in
        [weights(2, 200_000), photograph([400, 300], 3, 1), tones(2, 2, 0, 100_000), noise(400_000)]
    {
        assert!(checked(Level::Default, &once.repeat(5)).len() < once.len() + once.len() / 4);
    }
}

#[test]
fn sound_gains_at_any_alignment() {
    for (depth, channels, lead) in [(2, 1), (2, 2), (3, 1), (3, 2)]
        .into_iter()
        .flat_map(|(depth, n)| (0..4).map(move |lead| (depth, n, lead)))
    {
        let input = [&text(lead)[..], &tones(depth, channels, 0, 40_000)].concat();
        assert!(
            assert_gains(Level::Default, "sound", &input) < compress_at(Level::Two, &input).len()
        );
    }
}

#[test]
fn machine_code_gets_its_filter() {
    assert_gains(Level::Default, "x86+repeats", &program(false, 200_000));
    assert_gains(Level::Default, "arm64+repeats", &program(true, 200_000));
}

#[test]
fn text_in_other_scripts_gains() {
    for (first, letters) in [('а', 32), ('\u{4E00}', 2000), ('\u{1F600}', 60)] {
        let text = words(first, letters, 60_000);
        assert_gains(Level::Two, "characters", text.as_bytes());
        for to_bytes in [u16::to_le_bytes, u16::to_be_bytes] {
            assert_ne!(methods_in(&checked(Level::Two, &utf16(&text, to_bytes))), ["plain"]);
        }
    }
}

#[test]
fn broken_characters_and_those_cut_by_a_block_boundary_survive() {
    let mut input = words('\u{4E00}', 500, 450_000).into_bytes();
    input[MIB - 1..][..3].copy_from_slice("中".as_bytes());
    input[5000..][..9].copy_from_slice(b"\xFF\xC0\x80\xED\xA0\x80\xF4\x90\0");
    assert_gains(Level::Two, "characters", &input);
}

#[test]
fn sparse_data_gets_below_one_bit_a_byte() {
    for input in [0, 0xFF].map(|background| sparse(background, 200_000)) {
        assert!(assert_gains(Level::Two, "runs", &input) < input.len() / 16);
    }
}

#[test]
fn text_shrinks_with_each_kind_of_level_and_noise_stays_plain() {
    let sorted = if cfg!(feature = "suffix-sort") { "block-sort" } else { "repeats" };
    let levels = [
        (Level::Two, "plain"),
        (Level::Three, "repeats"),
        (Level::Default, "repeats"),
        (Level::Seven, "repeats"),
        (Level::Eight, "repeats"),
        (Level::Best, sorted),
    ];
    let sizes = levels.map(|(level, method)| {
        let file = checked(level, &text(200_000));
        assert_eq!(methods_in(&file), [method]);
        assert_eq!(methods_in(&checked(level, &noise(200_000))), ["plain"]);
        file.len()
    });
    assert!(sizes.is_sorted_by(|earlier, later| earlier >= later), "{sizes:?}");
}

#[test]
fn the_best_level_takes_the_thorough_parse_where_that_wins() {
    for input in [log(600_000), program(false, 100_000), text(3000)] {
        assert!(checked(Level::Best, &input).len() <= compress_at(Level::Eight, &input).len());
    }
}

#[test]
#[cfg(feature = "suffix-sort")]
fn the_specification_decodes_a_sorted_block_with_the_most_segments() {
    let input = text(MIB / 2);
    let (file, mut decoder) = (compress_at(Level::Best, &input), crate::spec::Decoder::default());
    assert!(decoder.file(&file) == Some(input) && decoder.seen.contains("64 segments"));
}
