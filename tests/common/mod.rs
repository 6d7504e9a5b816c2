//! What the tests of the library and of the command share.

// Each of the two uses only a part.
#![allow(dead_code)]

pub mod forge;
pub mod greedy;
pub mod hungry;
pub mod samples;

use std::io::Write;

use huff::{Codec, Encoder, Level, Options};

pub const LEVELS: [Level; 9] = {
    use Level::*;
    [Fast, Two, Three, Four, Five, Default, Seven, Eight, Best]
};

/// The methods that a file uses, by name.
pub fn methods_in(file: &[u8]) -> Vec<&'static str> {
    huff::info(std::io::Cursor::new(file)).unwrap().methods.into_keys().collect()
}

pub fn compress_with(options: Options, input: &[u8]) -> Vec<u8> {
    let mut output = Vec::new();
    Codec::new(options).compress(input, &mut output);
    output
}

pub fn decompress_with(options: Options, file: &[u8]) -> huff::Result<Vec<u8>> {
    let mut output = Vec::new();
    Codec::new(options).decompress(file, &mut output).map(|()| output)
}

pub fn compress_at(level: Level, input: &[u8]) -> Vec<u8> {
    compress_with(Options::new().level(level), input)
}

/// A frame with a block for each piece, however short.
pub fn compress_in_blocks(input: &[u8], block_len: usize) -> Vec<u8> {
    flushing(Options::new(), input, block_len)
}

/// The same with options.
pub fn flushing(options: Options, input: &[u8], block_len: usize) -> Vec<u8> {
    let mut encoder = Encoder::with_options(Vec::new(), options);
    for piece in input.chunks(block_len) {
        encoder.write_all(piece).and_then(|()| encoder.flush()).unwrap();
    }
    encoder.finish().unwrap()
}
