//! The arm64 filter.
#![no_main]

libfuzzer_sys::fuzz_target!(|input: &[u8]| huff_fuzz::check_filter(11, input));
