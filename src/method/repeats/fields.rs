//! How a match is spread over the streams.

use crate::lz::{MIN_MATCH, RECENT_OFFSETS};
use crate::method::bit_fields::MAX_WIDTH;

/// The streams, in their order. `T` is a vector of bytes, or a view of one.
pub struct Streams<T> {
    pub literals: T,
    pub tokens: T,
    /// A byte for each token whose field for the count of literals is full.
    pub literal_counts: T,
    /// The same for the length of the match.
    pub lengths: T,
    /// A number for each of those bytes that is [`LONG`].
    pub long_lengths: T,
    pub offset_codes: T,
    pub offset_bits: T,
}

pub const STREAMS: usize = 7;

impl<T> From<[T; STREAMS]> for Streams<T> {
    fn from(streams: [T; STREAMS]) -> Self {
        let [literals, tokens, literal_counts, lengths, long_lengths, offset_codes, offset_bits] =
            streams;
        Self { literals, tokens, literal_counts, lengths, long_lengths, offset_codes, offset_bits }
    }
}

/// A token's top bit: the match has an offset of its own, and not that of the match before.
pub const NEW_OFFSET: u8 = 0x80;

/// The count and the length that fill a token's fields, and so say "see the next byte".
pub const FULL_LITERALS: u32 = 7;
pub const FULL_LEN: u32 = MIN_MATCH as u32 + 15;

/// From the top: the bit for a new offset, three for the literals, and four for the length.
#[inline(always)]
pub fn token(is_new_offset: bool, literals: u32, len: u32) -> u8 {
    let fields = literals.min(FULL_LITERALS) << 4 | (len.min(FULL_LEN) - MIN_MATCH as u32);
    u8::from(is_new_offset) << 7 | fields as u8
}

#[inline(always)]
pub fn token_literals(token: u8) -> u8 {
    token >> 4 & 7
}

#[inline(always)]
pub fn token_len(token: u8) -> u8 {
    (token & 15) + MIN_MATCH as u8
}

/// An extra byte that says "and the next of the long lengths".
pub const LONG: u8 = u8::MAX;

/// The byte that follows a full field.
#[inline(always)]
pub fn extra_byte(number: u32) -> u8 {
    number.min(LONG.into()) as u8
}

/// The codes below this name recent offsets.
pub const FIRST_OFFSET_CODE: u8 = RECENT_OFFSETS as u8;

pub const MAX_PRECISION: u32 = 3;

/// Writes an offset as a float would be: its size and its first `precision` bits go into a code for
/// Huffman, and the rest, which is noise, stays raw.
#[derive(Clone, Copy)]
pub struct OffsetCoder {
    pub precision: u32,
}

impl OffsetCoder {
    /// The code, the number of raw bits, and those bits.
    #[inline(always)]
    pub fn split(self, offset: u32) -> (u8, u32, u32) {
        let first = 1 << self.precision;
        let value = offset + first - 1;
        // A float's exponent is the logarithm, which vectors have no other way to take.
        let width = (((value >> self.precision) as i32 as f32).to_bits() >> 23) - 127;
        let top = value >> width;
        let code = u32::from(FIRST_OFFSET_CODE) + (width << self.precision) + top - first;
        (code as u8, width, value - (top << width))
    }

    pub fn last_code(self) -> u8 {
        FIRST_OFFSET_CODE + ((MAX_WIDTH + 1) << self.precision) as u8 - 1
    }

    /// The number of raw bits, which is 0 for a recent offset.
    #[inline(always)]
    pub fn width(self, code: u8) -> u8 {
        code.saturating_sub(FIRST_OFFSET_CODE) >> self.precision
    }

    #[inline(always)]
    pub fn join(self, code: u8, raw: u32) -> u32 {
        let (first, step) =
            (1 << self.precision, u32::from(code.saturating_sub(FIRST_OFFSET_CODE)));
        ((first | step & (first - 1)) << (step >> self.precision)) + raw - (first - 1)
    }
}
