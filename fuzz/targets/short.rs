//! Short bodies. The target `round_trip` has their encoder.
#![no_main]

libfuzzer_sys::fuzz_target!(|input: &[u8]| huff_fuzz::check_block(20, input));
