//! Far copies. The first byte decides whether the rest is data for the encoder, or a list of copies.
#![no_main]

use std::io::{Cursor, Write};

use huff::{Codec, Encoder, OldFile, Options};
use huff_fuzz::{forge, spec};

const PATCH_AND_LONG: u8 = 18;

libfuzzer_sys::fuzz_target!(|input: &[u8]| match input {
    [0, block_len, data @ ..] => round_trip(data, 40 * (usize::from(*block_len) + 1)),
    [window, len, copies @ ..] => forged(u64::from(*window), usize::from(*len) + 1, copies),
    _ => {}
});

fn round_trip(data: &[u8], block_len: usize) {
    let (old, new) = data.split_at(data.len() / 3);
    let input = [new, data, new].concat();
    let options = Options::new().patch_from(OldFile::from_bytes(old.to_vec()));
    let mut encoder = Encoder::with_options(Vec::new(), options.clone().long(data.len() as u64));
    for block in input.chunks(block_len) {
        encoder.write_all(block).and_then(|()| encoder.flush()).unwrap();
    }
    check(options, &encoder.finish().unwrap(), Some(&input));
}

fn forged(window: u64, len: usize, copies: &[u8]) {
    let (old, earlier) = (Vec::from_iter(0..100), Vec::from_iter(100..=255));
    let copies = copies.as_chunks::<3>().0.iter().map(|copy| copy.map(u64::from));
    let copies = Vec::from_iter(copies);
    let copied: u64 = copies.iter().map(|[_, len, _]| len + 8).sum();
    let rest = vec![b'r'; len.saturating_sub(copied as usize)];
    let first = forge::far_body(Some(&old), Some(window), &[], &earlier);
    let second = forge::far_body(Some(&old), Some(window), &copies, &rest);

    let (offset, options) =
        (earlier.len() as u64, Options::new().patch_from(OldFile::from_bytes(old.clone())));
    let mut decoder = spec::Decoder { old, earlier: earlier.clone(), offset, ..Default::default() };
    let expected = decoder.body(PATCH_AND_LONG, &second, len);
    let blocks = [(first, earlier.clone()), (second, expected.clone().unwrap_or(vec![0; len]))];
    let whole = expected.map(|bytes| [earlier, bytes].concat());
    check(options, &forge::frame_of(PATCH_AND_LONG, &blocks), whole.as_deref());
}

fn check(options: Options, file: &[u8], expected: Option<&[u8]>) {
    let mut codec = Codec::new(options);
    let [mut whole, mut piped, mut half, mut saved] = [const { Vec::new() }; 4];
    let start = expected.map_or(200, |bytes| bytes.len() / 2);
    drop(codec.salvage(file, &mut saved, drop));
    drop(codec.decompress_range(Cursor::new(file), &mut half, start as u64..u64::MAX));
    assert_eq!(codec.decompress(file, &mut whole).is_ok(), expected.is_some());
    assert_eq!(codec.decompress_stream(file, &mut piped).is_ok(), expected.is_some());
    if let Some(bytes) = expected {
        assert!(whole == bytes && piped == bytes && saved == bytes && half == bytes[start..]);
    }
}
