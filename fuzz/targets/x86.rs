//! The x86 filter.
#![no_main]

libfuzzer_sys::fuzz_target!(|input: &[u8]| huff_fuzz::check_filter(9, input));
