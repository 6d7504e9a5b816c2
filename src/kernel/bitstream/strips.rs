//! How a chunk is cut into strips, each of which can be decoded without the others.

use std::ops::Range;

use crate::huffman::MAX_CODE_BITS;

/// The most bytes that any kernel loads at once.
const LOAD_BYTES: usize = 16;

/// The part of a strip, or of several in a row, that is still to be decoded.
#[derive(Debug, Clone)]
pub struct Strip {
    /// Where its next code starts in the input.
    pub bit: usize,
    /// Where its last code should end.
    pub end_bit: usize,
    /// Where its symbols go in the output.
    pub symbols: Range<usize>,
}

/// The symbols of each of `count` strips. All have the same number, but the last takes the rest too.
pub fn bounds(len: usize, count: usize) -> impl Iterator<Item = Range<usize>> {
    let each = len / count;
    (1..=count)
        .map(move |strip| (strip - 1) * each..if strip == count { len } else { strip * each })
}

/// The strips of a chunk, with neighbours joined so that there are no more than `most`.
pub fn split(len: usize, strip_ends: &[usize], most: usize) -> Vec<Strip> {
    let (count, each) = (strip_ends.len(), len / strip_ends.len());
    let joined = count.min(most);
    let start = |index: usize| match index * count / joined {
        0 => (0, 0),
        strip => (strip_ends[strip - 1], if strip == count { len } else { strip * each }),
    };
    let strips = (0..joined).map(|index| (start(index), start(index + 1)));
    strips
        .map(|((bit, first), (end_bit, end))| Strip { bit, end_bit, symbols: first..end })
        .collect()
}

/// The input that decoding could touch if every code were as long as can be. With this many bytes
/// at hand, the hot loops need not check a single load.
pub fn reach(strips: &[Strip]) -> usize {
    let last_bits = strips.iter().map(|strip| strip.bit + strip.symbols.len() * MAX_CODE_BITS);
    last_bits.max().unwrap_or(0) / 8 + LOAD_BYTES
}

/// The output that packing may touch: the longest codes, for up to 128 bytes more than there are,
/// and a store of 64 bytes at their end.
pub fn room(len: usize) -> usize {
    ((len + 128) * MAX_CODE_BITS).div_ceil(8) + 64
}

/// The check that the unchecked loops rest on.
pub fn assert_in_bounds(strips: &[Strip], input: &[u8], output: &[u8]) {
    assert!(reach(strips) <= input.len());
    assert!(
        strips
            .iter()
            .all(|strip| strip.symbols.start <= strip.symbols.end
                && strip.symbols.end <= output.len())
    );
}
