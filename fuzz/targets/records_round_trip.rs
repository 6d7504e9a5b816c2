//! Finding, splitting and joining records and rows. The input is a few lines, which are repeated
//! with changing digits until there are enough to be taken for records.
#![no_main]

use huff::{Level, Options};

/// Just enough for level 7 to try both methods.
const LEN: usize = 2100;

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    let vary = |(index, &byte): (usize, &u8)| match byte {
        b'5'..=b'9' => b'0' + (index * index / 7 % 10) as u8,
        _ => byte,
    };
    let text = Vec::from_iter(input.iter().cycle().enumerate().map(vary).take(LEN));
    huff_fuzz::check_round_trip(Options::new().level(Level::Seven), &text);
});
