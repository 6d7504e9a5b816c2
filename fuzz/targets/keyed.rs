//! Bodies that are coded with a key.
#![no_main]

use huff::{Key, Options};
use huff_fuzz::{check_round_trip, codecs};

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    let key: Key = "a 90\nb 40\né 13\n中 7\n😀 7\n\\xC3 5\n".parse().unwrap();
    let options = Options::new().key(key);
    check_round_trip(options.clone(), input);

    // The header's check does not cover the body, so any other can take its place.
    let (mut codec, mut file) = (codecs(options).next().unwrap(), Vec::new());
    let original = "aaé中ab😀".repeat(input.len());
    codec.compress(original.as_bytes(), &mut file);
    file.iter_mut().rev().zip(input).for_each(|(byte, change)| *byte ^= change);
    let mut copy = Vec::new();
    assert!(codec.decompress(&file, &mut copy).is_err() || copy == original.as_bytes());
});
