//! What the tests of the library and of the command share.

// Each of the two uses only a part.
#![allow(dead_code)]

pub mod forge;
pub mod samples;

use std::io::Write;

use huff::{Codec, Encoder, Level, Options};

pub const LEVELS: [Level; 3] = [Level::Fast, Level::Default, Level::Best];

pub fn compress_with(options: Options, input: &[u8]) -> Vec<u8> {
    let mut output = Vec::new();
    Codec::new(options).compress(input, &mut output);
    output
}

pub fn compress_at(level: Level, input: &[u8]) -> Vec<u8> {
    compress_with(Options::new().level(level), input)
}

/// A frame with a block for each piece, however short.
pub fn compress_in_blocks(input: &[u8], block_len: usize) -> Vec<u8> {
    let mut encoder = Encoder::new(Vec::new());
    for piece in input.chunks(block_len) {
        encoder.write_all(piece).and_then(|()| encoder.flush()).unwrap();
    }
    encoder.finish().unwrap()
}
