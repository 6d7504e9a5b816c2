//! Any input comes back, at every level, and every kernel writes the same bytes.
#![no_main]

use huff::{Level, Options};

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    let [choice, data @ ..] = input else { return };
    let level = Level::from_number(1 + choice % 9).unwrap();
    // Repeats reach the paths for long chunks without long inputs.
    let len = (data.len() << (choice / 9 % 8)).min(200_000);
    let data = Vec::from_iter(data.iter().copied().cycle().take(len));
    huff_fuzz::check_round_trip(Options::new().level(level), &data);
});
