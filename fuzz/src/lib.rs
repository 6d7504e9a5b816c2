//! What the fuzz targets share. Each input goes through every kernel that the CPU has.
//!
//! A checksum would stop a fuzzer at the door. So the slow decoder of the tests reads each body
//! first, and the frame is forged around its answer, which huff must then give too.

#[path = "../../tests/common/forge.rs"]
pub mod forge;
#[path = "../../tests/spec/mod.rs"]
pub mod spec;

use huff::{Codec, Kernel, Level, Options};

const BLOCK_SORT: u8 = 6;

pub fn codecs(options: Options) -> impl Iterator<Item = Codec> {
    let options = options.max_size(1 << 20);
    Kernel::available().map(move |kernel| Codec::new(options.clone().kernel(kernel)))
}

pub fn check_round_trip(options: Options, input: &[u8]) {
    let (mut first, mut file, mut copy) = (None, Vec::new(), Vec::new());
    for mut codec in codecs(options) {
        codec.compress(input, &mut file);
        assert!(file == *first.get_or_insert_with(|| file.clone()));
        codec.decompress(&file, &mut copy).unwrap();
        assert!(copy == input);
    }
}

/// Takes the input as a block's length in three bytes, and then its body.
pub fn check_block(method: u8, input: &[u8]) {
    let &[low, middle, high, ref body @ ..] = input else { return };
    // A short input stands for a short block, so that short inputs make quick runs.
    let len = u32::from_le_bytes([low, middle, high, 0]) as usize % (8 * body.len() + 256);
    check_body(method, body, len);
}

/// The first byte decides whether the rest is a whole block of this transform, or data for the
/// encoder, or a length, settings and plain streams, which a fuzzer can change more easily.
pub fn check_transform(method: u8, input: &[u8]) {
    let level = if method == BLOCK_SORT { Level::Best } else { Level::Default };
    match input {
        [0, block @ ..] => check_block(method, block),
        [1, data @ ..] => check_round_trip(Options::new().level(level), data),
        [count, len, rest @ ..] => {
            let Some((settings, rest)) = rest.split_at_checked(usize::from(count % 8)) else {
                return;
            };
            let settings = Vec::from_iter(settings.iter().copied().map(usize::from));
            let streams = Vec::from_iter(rest.split(|&byte| byte == b'|').map(<[u8]>::to_vec));
            check_body(method, &forge::transform_body(&settings, &streams), usize::from(*len));
        }
        _ => {}
    }
}

/// The input is what the filter is undone on: the literals of a block of repeats that has no match.
pub fn check_filter(method: u8, input: &[u8]) {
    let mut streams = vec![Vec::new(); 7];
    streams[0] = input.to_vec();
    check_body(method, &forge::transform_body(&[0], &streams), input.len());
}

fn check_body(method: u8, body: &[u8], len: usize) {
    let is_in_limit = body.len() <= len + 1024;
    let expected = spec::Decoder::default().body(method, body, len).filter(|_| is_in_limit);
    let file = forge::frame(method, body, expected.as_deref().unwrap_or(&vec![0; len]));
    for mut codec in codecs(Options::new()) {
        let outcome = codec.decompress(&file, &mut Vec::new());
        assert!(outcome.is_ok() || expected.is_none(), "{outcome:?}");
    }
}
