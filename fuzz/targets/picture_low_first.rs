//! The `picture` transform for samples with their low byte first.
#![no_main]

libfuzzer_sys::fuzz_target!(|input: &[u8]| huff_fuzz::check_transform(13, input));
