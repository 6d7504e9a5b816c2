//! Chunks, their symbol tables and entry points, and the kernels that unpack them.
#![no_main]

libfuzzer_sys::fuzz_target!(|input: &[u8]| huff_fuzz::check_block(0, input));
