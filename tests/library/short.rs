//! The method for short blocks.

use fastrand::Rng;
use huff::{Error, Kernel, Level, Options};

use crate::common::samples::*;
use crate::common::{compress_at, compress_with, decompress_with, forge, methods_in};
use crate::spec;

#[test]
fn pieces_of_any_length_come_back_alike_on_every_kernel_and_by_the_specification() {
    let pool = [
        log(20_000),
        vec![0; 9000],
        program(false, 9000),
        b"ab".repeat(3000),
        noise(900),
        text(9000),
    ];
    let (pool, mut rng) = (pool.concat(), Rng::with_seed(23));
    let random = Vec::from_iter((0..150).map(|round| rng.usize(..32 << (round % 11))));
    let mut short_files = 0;
    for len in (0..70).chain(random).chain([32 << 10]) {
        let input = &pool[rng.usize(..pool.len() - len)..][..len];
        let file = huff::compress(input);
        assert!(spec::Decoder::default().file(&file).unwrap() == input, "{len}");
        short_files += usize::from(methods_in(&file) == ["short"]);
        for options in Kernel::available().map(|kernel| Options::new().kernel(kernel)) {
            assert!(compress_with(options.clone(), input) == file);
            assert!(decompress_with(options, &file).unwrap() == input);
        }
    }
    assert!(short_files > 110, "only {short_files} of the 221 pieces have the method");
}

#[test]
fn a_few_lines_of_source_shrink_by_a_fifth_and_level_one_keeps_its_table() {
    let piece = &include_bytes!("short.rs")[..300];
    let file = huff::compress(piece);
    assert!(methods_in(&file) == ["short"] && file.len() < 240, "{}", file.len());
    assert_eq!(methods_in(&compress_at(Level::Fast, piece)), ["plain"]);
}

#[test]
fn short_arrays_pictures_and_wide_text_are_no_larger_than_at_level_two() {
    let chinese = words('\u{4E00}', 500, 6000);
    let arrays = [integers(4, 1200), weights(2, 2500), weights(4, 2500), signal(2, true, 2500)];
    let others = [
        netpbm([61, 40], 1, 1),
        bmp([45, 30], 3, false),
        utf16(&chinese, u16::to_le_bytes),
        chinese.into_bytes(),
    ];
    for (index, input) in arrays.into_iter().chain(others).enumerate() {
        let [usual, cheap] =
            [Level::Default, Level::Two].map(|level| compress_at(level, &input).len());
        assert!(usual <= cheap, "{index}: {usual} against {cheap}");
    }
}

#[test]
fn a_forged_body_is_refused_with_the_reason() {
    // One stored literal, and three tables of the two symbols 0 and 1. Bits follow, lowest first.
    let body = |tables: &[u8], bits: u8| {
        [&[16 + 15], &forge::stored_chunk(b"a")[..], tables, &[bits]].concat()
    };
    let plain = [0x11; 3];
    assert_eq!(
        huff::decompress(&forge::frame(20, &body(&plain, 0b001), b"aaaa")).unwrap(),
        b"aaaa"
    );
    for (body, words) in [
        (body(&plain, 0b000), "before the block"),
        (body(&plain, 0b101), "before the block"),
        (body(&plain, 0b011), "beyond the block"),
        (body(&plain, 0b1001), "padding"),
        (body(&[0x11, 0x11, 0x1D, 0x30, 0x10], 0b001), "too large a number"),
        // Five literals, in a block of four bytes.
        (vec![5 * 16], "out of range"),
    ] {
        let error = huff::decompress(&forge::frame(20, &body, b"aaaa")).unwrap_err();
        assert!(
            matches!(error, Error::Damaged { .. }) && error.to_string().contains(words),
            "{error}"
        );
    }
}
