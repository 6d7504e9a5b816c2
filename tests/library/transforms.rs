//! Each class of data gets its transform, and gains from it.

use std::io::Cursor;

use huff::Level;

use crate::common::samples::*;
use crate::common::{LEVELS, compress_at};
use crate::spec;

/// Checks what holds for any input, and returns the methods used at the default level.
fn methods_for(input: &[u8]) -> Vec<&'static str> {
    let [fast, default, best] = LEVELS.map(|level| compress_at(level, input));
    assert!(default.len() <= fast.len() + fast.len() / 1000 && best.len() <= default.len());
    for file in [&fast, &default, &best] {
        assert!(huff::decompress(file).unwrap() == input);
    }
    assert_eq!(methods_in(&fast), ["plain"]);
    methods_in(&default)
}

fn methods_in(file: &[u8]) -> Vec<&'static str> {
    huff::info(Cursor::new(file)).unwrap().methods.into_keys().collect()
}

fn assert_gains(method: &str, input: &[u8]) {
    assert_eq!(methods_for(input), [method]);
    let plain = compress_at(Level::Fast, input).len();
    assert!(huff::compress(input).len() < plain - plain / 50);
}

#[test]
fn numbers_gain_at_any_alignment() {
    let floats = [2, 4, 8].map(|width| weights(width, 9000));
    let signals = [(1, false), (2, false), (1, true), (2, true)].map(|(n, s)| signal(n, s, 9000));
    for numbers in floats.into_iter().chain(signals).chain([integers(4, 9000)]) {
        (0..8).for_each(|lead| assert_gains("numbers", &[&text(lead)[..], &numbers].concat()));
    }
}

#[test]
fn pictures_of_every_layout_gain() {
    for size in [[101, 70], [102, 70], [103, 70], [104, 70]] {
        for (channels, depth) in [(1, 1), (1, 2), (3, 1), (3, 2)] {
            assert_gains("picture", &netpbm(size, channels, depth));
        }
        for (channels, top_down) in [(1, false), (3, false), (3, true), (4, true)] {
            assert_gains("picture", &bmp(size, channels, top_down));
        }
    }
}

#[test]
fn a_picture_is_followed_through_all_its_blocks() {
    assert_gains("picture", &bmp([1001, 900], 3, false));
}

#[test]
fn a_picture_header_that_lies_only_costs_size() {
    let lies = ["P6 0 0 255 ", "P5 9 99999999999 255 ", "P6 99999999 2 65535 ", "P5 1 9999 255 "];
    for lie in lies {
        methods_for(&[lie.as_bytes(), &text(9000)].concat());
    }
    let truth = bmp([40, 30], 3, false);
    methods_for(&truth[..truth.len() / 2]);
    for (at, byte) in (2..34).flat_map(|at| [0, 1, 0x80, 0xFF].map(|byte| (at, byte))) {
        methods_for(&[&truth[..at], &[byte], &truth[at + 1..]].concat());
    }
}

#[test]
fn text_in_other_scripts_gains() {
    for (first, letters) in [('а', 32), ('\u{4E00}', 2000), ('\u{1F600}', 60)] {
        let text = words(first, letters, 60_000);
        assert_gains("characters", text.as_bytes());
        for to_bytes in [u16::to_le_bytes, u16::to_be_bytes] {
            assert_ne!(methods_for(&utf16(&text, to_bytes)), ["plain"]);
        }
    }
}

#[test]
fn broken_characters_and_those_cut_by_a_block_boundary_survive() {
    let mut input = words('\u{4E00}', 500, 450_000).into_bytes();
    input[MIB - 1..][..3].copy_from_slice("中".as_bytes());
    input[5000..][..9].copy_from_slice(b"\xFF\xC0\x80\xED\xA0\x80\xF4\x90\0");
    assert_gains("characters", &input);
}

#[test]
fn sparse_data_gets_below_one_bit_a_byte() {
    for input in [0, 0xFF].map(|background| sparse(background, 200_000)) {
        assert_gains("runs", &input);
        assert!(huff::compress(&input).len() < input.len() / 16);
    }
}

#[test]
fn text_and_noise_stay_plain_and_only_the_text_is_sorted_at_best() {
    for (input, at_best) in [(text(200_000), "block-sort"), (noise(200_000), "plain")] {
        assert_eq!(methods_for(&input), ["plain"]);
        assert_eq!(methods_in(&compress_at(Level::Best, &input)), [at_best]);
    }
}

#[test]
fn the_specification_decodes_a_sorted_block_with_the_most_segments() {
    let input = text(MIB / 2);
    assert!(spec::Decoder::default().file(&compress_at(Level::Best, &input)) == Some(input));
}
