//! The extended `records` transform.
#![no_main]

libfuzzer_sys::fuzz_target!(|input: &[u8]| huff_fuzz::check_transform(21, input));
