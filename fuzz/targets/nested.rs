//! Streams with methods of their own. The first byte picks the outermost transform.
#![no_main]

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    if let Some((method, block)) = input.split_first() {
        huff_fuzz::check_block(64 + 2 + method % 14, block);
    }
});
