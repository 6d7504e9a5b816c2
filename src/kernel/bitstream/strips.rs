//! A chunk is cut into strips, each of which can be decoded without the others.
//!
//! This module also gives the bounds on memory that let the hot loops go without checks.

use std::ops::Range;

use crate::huffman::MAX_CODE_BITS;

/// The most bytes that any kernel loads at once.
const LOAD_BYTES: usize = 16;
/// The most bytes that any kernel stores at once.
const STORE_BYTES: usize = 64;
/// The most symbols that any kernel encodes after the input, to push out its last bits.
const FILLER_SYMBOLS: usize = 128;

/// The part of a strip, or of several in a row, that is still to be decoded.
#[derive(Debug, Clone)]
pub struct Strip {
    /// Where its next code starts in the input.
    pub next_bit: usize,
    /// Where its last code should end.
    pub end_bit: usize,
    /// Where its symbols go in the output.
    pub symbols: Range<usize>,
}

/// The symbols of each of `count` strips. All have the same number, but the last takes the rest too.
pub fn symbol_ranges(len: usize, count: usize) -> impl Iterator<Item = Range<usize>> {
    let strip_len = len / count;
    (1..=count).map(move |number| {
        let end = if number == count { len } else { number * strip_len };
        (number - 1) * strip_len..end
    })
}

/// The strips of a chunk of `len` symbols, with neighbours joined so that there are at most `max_count`.
pub fn split(len: usize, strip_ends: &[usize], max_count: usize) -> Vec<Strip> {
    let count = strip_ends.len();
    let strip_len = len / count;
    let joined_count = count.min(max_count);
    // The bit and the symbol at which a joined strip starts.
    let start_of = |joined: usize| match joined * count / joined_count {
        0 => (0, 0),
        strip => (strip_ends[strip - 1], if strip == count { len } else { strip * strip_len }),
    };
    let joined_strip = |joined: usize| {
        let (next_bit, first_symbol) = start_of(joined);
        let (end_bit, end_symbol) = start_of(joined + 1);
        Strip { next_bit, end_bit, symbols: first_symbol..end_symbol }
    };
    (0..joined_count).map(joined_strip).collect()
}

/// The input that decoding could touch if every code were as long as can be. With this many bytes
/// at hand, the hot loops need not check a single load.
pub fn input_bound(strips: &[Strip]) -> usize {
    let last_bits = strips.iter().map(|strip| strip.next_bit + strip.symbols.len() * MAX_CODE_BITS);
    last_bits.max().unwrap_or(0) / 8 + LOAD_BYTES
}

/// The output that encoding `len` symbols could touch if every code were as long as can be.
pub fn output_bound(len: usize) -> usize {
    ((len + FILLER_SYMBOLS) * MAX_CODE_BITS).div_ceil(8) + STORE_BYTES
}

/// The check that the unchecked decoding loops rest on.
pub fn assert_in_bounds(strips: &[Strip], input: &[u8], output: &[u8]) {
    assert!(input_bound(strips) <= input.len());
    for Strip { symbols, .. } in strips {
        assert!(symbols.start <= symbols.end && symbols.end <= output.len());
    }
}
