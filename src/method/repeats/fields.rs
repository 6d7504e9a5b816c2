//! Defines how a match is spread over the streams.
//!
//! Each match has a one-byte token, much as in LZ4. A count of literals or a length that does not
//! fit there goes to an extra byte, and what does not fit that goes to a varint. An offset that
//! differs from the last is a code, which names a recent offset or is followed by raw bits.

use crate::lz::{MIN_MATCH, RECENT_OFFSETS};
use crate::method::bit_fields::MAX_WIDTH;

/// The streams, in their order. `T` is a vector of bytes, or a view of one.
pub struct Streams<T> {
    pub literals: T,
    pub tokens: T,
    /// An extra byte for each token whose count of literals is [`LITERALS_ESCAPE`].
    pub literal_counts: T,
    /// An extra byte for each token whose length is [`LEN_ESCAPE`].
    pub lengths: T,
    /// A varint for each of those bytes that is [`LONG_ESCAPE`].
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

/// The largest count and length that a token can hold. Each means that an extra byte has the number.
pub const LITERALS_ESCAPE: u32 = 7;
pub const LEN_ESCAPE: u32 = MIN_MATCH as u32 + 15;

/// From the top: the bit for a new offset, three for the literals, and four for the length.
#[inline(always)]
pub fn token(is_new_offset: bool, literals: u32, len: u32) -> u8 {
    let fields = literals.min(LITERALS_ESCAPE) << 4 | (len.min(LEN_ESCAPE) - MIN_MATCH as u32);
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

/// The extra byte to which the next of the long lengths is added.
pub const LONG_ESCAPE: u8 = u8::MAX;

/// The extra byte for a count or a length that does not fit its token.
#[inline(always)]
pub fn extra_byte(number: u32) -> u8 {
    number.min(LONG_ESCAPE.into()) as u8
}

/// The offsets that both sides remember: the last one, and the recent ones before it.
pub const HISTORY: usize = 1 + RECENT_OFFSETS;

/// The history starts out filled with this offset.
pub const INITIAL_OFFSET: u32 = 1;

/// The codes below this name recent offsets.
pub const FIRST_OFFSET_CODE: u8 = RECENT_OFFSETS as u8;

pub const MAX_PRECISION: u32 = 3;

/// Splits an offset into a code and raw bits. The code has the position of the leading one and the
/// next `precision` bits.
///
/// Unlike [`crate::base::raw_bits::split`], this adds a bias that gives even the smallest offset so
/// many bits. No number is then a special case, and both directions vectorize.
#[derive(Clone, Copy)]
pub struct OffsetCoder {
    pub precision: u32,
}

impl OffsetCoder {
    /// The code, the number of raw bits, and those bits.
    #[inline(always)]
    pub fn split(self, offset: u32) -> (u8, u32, u32) {
        let leading_one = 1 << self.precision;
        let value = offset + leading_one - 1;
        // A float's exponent is the logarithm, which vectors have no other way to take.
        let width = (((value >> self.precision) as i32 as f32).to_bits() >> 23) - 127;
        let top = value >> width;
        let code = u32::from(FIRST_OFFSET_CODE) + (width << self.precision) + top - leading_one;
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

    /// The offset that a code and its raw bits stand for.
    #[inline(always)]
    pub fn join(self, code: u8, raw: u32) -> u32 {
        let leading_one = 1 << self.precision;
        let symbol = u32::from(code.saturating_sub(FIRST_OFFSET_CODE));
        let top = leading_one | symbol & (leading_one - 1);
        let width = symbol >> self.precision;
        (top << width) + raw - (leading_one - 1)
    }
}
