//! The `picture` transform, and the headers of PGM, PPM and BMP.
#![no_main]

libfuzzer_sys::fuzz_target!(|input: &[u8]| huff_fuzz::check_transform(3, input));
