//! The older layout.
#![no_main]

use std::io::Read;

use huff::legacy::{Decoder, recognise};

libfuzzer_sys::fuzz_target!(|file: &[u8]| {
    let decoder = Decoder::new(file);
    assert_eq!(recognise(file), decoder.is_ok() && !huff::is_compressed(file));
    if let Ok(mut decoder) = decoder {
        let mut text = Vec::new();
        drop(decoder.read_to_end(&mut text));
        assert!(text.len() <= 8 * file.len());
    }
});
