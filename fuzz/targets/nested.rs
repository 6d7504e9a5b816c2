//! Streams with methods of their own. The first byte picks the outermost transform.
#![no_main]

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    if let Some((method, block)) = input.split_first() {
        let transforms = Vec::from_iter((2..=15).chain([21]));
        huff_fuzz::check_block(64 + transforms[usize::from(*method) % transforms.len()], block);
    }
});
