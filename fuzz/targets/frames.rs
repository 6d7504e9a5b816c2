//! Whole files. All ways of reading one agree, with each other and with the specification.
#![no_main]

use std::io::Cursor;

use huff::Options;
use huff_fuzz::{codecs, spec};

libfuzzer_sys::fuzz_target!(|file: &[u8]| {
    let info = huff::info(Cursor::new(file));
    for mut codec in codecs(Options::new()) {
        let (mut whole, mut streamed, mut range) = (Vec::new(), Vec::new(), Vec::new());
        let is_whole = codec.decompress(file, &mut whole).is_ok();
        assert_eq!(codec.decompress_stream(file, &mut streamed).is_ok(), is_whole);
        let start = whole.len() / 2;
        let has_range =
            codec.decompress_range(Cursor::new(file), &mut range, start as u64..1 << 40);
        if is_whole {
            assert!(streamed == whole && has_range.is_ok() && range == whole[start..]);
            assert_eq!(info.as_ref().unwrap().sizes.original, whole.len() as u64);
            assert!(spec::Decoder::default().file(file).is_none_or(|expected| expected == whole));
        }
    }
});
