//! Salvage gives what plain decompression gives, and reports a loss only where that fails.
#![no_main]

libfuzzer_sys::fuzz_target!(|file: &[u8]| {
    for mut codec in huff_fuzz::codecs(huff::Options::new()) {
        let (mut whole, mut salvaged, mut losses) = (Vec::new(), Vec::new(), Vec::new());
        let outcome = codec.salvage(file, &mut salvaged, |loss| losses.push(loss));
        let looks_whole = outcome.is_ok() && losses.is_empty();
        assert_eq!(codec.decompress(file, &mut whole).is_ok(), looks_whole);
        assert!(!looks_whole || salvaged == whole);
    }
});
