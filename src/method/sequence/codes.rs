//! The numbers of a sequence are stored as a one-byte code each, and raw bits.
//!
//! The codes are the symbols of [`crate::base::raw_bits`], and go to a stream that Huffman coding
//! shrinks. This module writes and reads the raw bits, of which a number may have up to 64.

pub use crate::base::raw_bits::symbol_and_width as split;

use crate::base::budget::ChargedVec;
use crate::base::raw_bits::{BitBuffer, BitWriter, WRONG_BIT_COUNT, base_value, raw_width};
use crate::error::{Fault, check};
use crate::kernel::ByteWindows;

/// At this precision, every number below 256 is its own code.
pub const MAX_PRECISION: u32 = 7;

/// The widest field that one load or store covers, wherever in a byte the field starts.
const WORD_BITS: u32 = BitWriter::MAX_BITS;

/// The highest precision at which the code of this number fits a byte, with so many bits for a sign.
pub fn highest_precision(number: u64, sign_bits: u32) -> u32 {
    let fits = |&precision: &u32| split(number >> sign_bits, precision).0 < 256 >> sign_bits;
    (0..=MAX_PRECISION).rev().find(fits).unwrap_or(0)
}

#[inline(always)]
fn low_bits(number: u64, width: u32) -> u64 {
    number & ((1 << width) - 1)
}

/// Appends raw bits to a stream, which is complete after every call.
#[derive(Default)]
pub struct RawWriter {
    /// The bits in use in the stream's last byte, or 0 if that is full.
    last_byte_bits: u32,
}

impl RawWriter {
    /// For each `(width, number)`, appends the low `width` bits of the number.
    #[inline(always)]
    pub fn put(&mut self, fields: impl Iterator<Item = (u32, u64)>, stream: &mut Vec<u8>) {
        const BUFFER_LEN: usize = 1024;
        let mut pending = BitBuffer::resume(stream, self.last_byte_bits);
        let mut buffer = [0; BUFFER_LEN + 8];
        let mut len = 0;
        for (mut width, mut number) in fields {
            // Only a field of more than `WORD_BITS` goes round twice.
            loop {
                let taken = width.min(WORD_BITS);
                pending.put(low_bits(number, taken), taken);
                if len >= BUFFER_LEN {
                    stream.extend_from_slice(&buffer[..len]);
                    len = 0;
                }
                len += pending.flush(&mut buffer[len..][..8]);
                if width == taken {
                    break;
                }
                width -= taken;
                number >>= taken;
            }
        }
        stream.extend_from_slice(&buffer[..len]);
        self.last_byte_bits = pending.suspend(stream);
    }
}

/// Reads raw bits. Beyond the end of the stream it reads zeros, which [`Self::finish`] notices.
pub struct RawReader<'a> {
    bytes: &'a [u8],
    bit_position: usize,
}

impl<'a> RawReader<'a> {
    pub fn new(bytes: &'a [u8]) -> Self {
        Self { bytes, bit_position: 0 }
    }

    /// Reads up to [`WORD_BITS`].
    #[inline(always)]
    fn narrow_field(&mut self, width: u32) -> u64 {
        let rest = self.bytes.get(self.bit_position / 8..).unwrap_or_default();
        let word = match rest.first_chunk() {
            Some(&word) => u64::from_le_bytes(word),
            None => rest.iter().rev().fold(0, |word, &byte| word << 8 | u64::from(byte)),
        };
        let field = low_bits(word >> (self.bit_position % 8), width);
        self.bit_position += width as usize;
        field
    }

    /// Reads up to 64 bits.
    #[inline(always)]
    pub fn field(&mut self, width: u32) -> u64 {
        if width <= WORD_BITS {
            return self.narrow_field(width);
        }
        let low = self.narrow_field(WORD_BITS);
        let high = self.narrow_field(width - WORD_BITS);
        low | high << WORD_BITS
    }

    /// Fills an empty vector with the number that each code and its raw bits stand for.
    /// The lowest `SIGN_BITS` of a code, which are 0 or 1, are those of its number.
    #[inline(always)]
    pub fn join<const SIGN_BITS: u32>(
        &mut self,
        codes: &[u8],
        precision: u32,
        numbers: &mut ChargedVec<u64>,
    ) -> Result<(), Fault> {
        let max_code = codes.iter().fold(0, |max, &code| code.max(max));
        let max_width = raw_width(max_code >> SIGN_BITS, precision);
        check(max_width + precision + SIGN_BITS < u64::BITS, "a number's code is unknown")?;
        if max_width == 0 {
            return numbers.extend(codes.iter().map(|&code| u64::from(code)));
        }
        // The base values have a pass of their own, which the compiler vectorizes.
        let base = |code: u8| {
            base_value(code >> SIGN_BITS, precision) << SIGN_BITS | low_bits(code.into(), SIGN_BITS)
        };
        numbers.extend(codes.iter().map(|&code| base(code)))?;
        let done = if max_width <= WORD_BITS {
            self.add_raw_bits_fast::<SIGN_BITS>(codes, precision, numbers)
        } else {
            0
        };
        for (number, &code) in numbers[done..].iter_mut().zip(&codes[done..]) {
            *number |= self.field(raw_width(code >> SIGN_BITS, precision)) << SIGN_BITS;
        }
        check(self.bit_position <= 8 * self.bytes.len(), WRONG_BIT_COUNT)
    }

    /// Gives each number its raw bits with one load, until fewer than eight bytes are left.
    /// Returns how many numbers are done. No code may have more raw bits than [`WORD_BITS`].
    #[inline(always)]
    fn add_raw_bits_fast<const SIGN_BITS: u32>(
        &mut self,
        codes: &[u8],
        precision: u32,
        numbers: &mut [u64],
    ) -> usize {
        let words = ByteWindows::new(self.bytes);
        let mut bit_position = self.bit_position;
        let mut done = 0;
        let widths: [u8; 256] =
            std::array::from_fn(|code| raw_width(code as u8 >> SIGN_BITS, precision) as u8);
        for (number, &code) in numbers.iter_mut().zip(codes) {
            let Some(&word) = words.get(bit_position / 8) else { break };
            let width = u32::from(widths[usize::from(code)]);
            *number |= low_bits(u64::from_le_bytes(word) >> (bit_position % 8), width) << SIGN_BITS;
            bit_position += width as usize;
            done += 1;
        }
        self.bit_position = bit_position;
        done
    }

    pub fn bits_left(&self) -> usize {
        (8 * self.bytes.len()).saturating_sub(self.bit_position)
    }

    /// Checks that only the zeros that fill the last byte are left.
    pub fn finish(&mut self) -> Result<(), Fault> {
        let padding = self.narrow_field((self.bit_position.wrapping_neg() % 8) as u32);
        check(self.bit_position == 8 * self.bytes.len() && padding == 0, WRONG_BIT_COUNT)
    }
}
