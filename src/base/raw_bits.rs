//! Raw bits are the low bits of a number, which are too noisy for a Huffman code to shrink.
//!
//! This module splits a number into a symbol and raw bits, and packs bits as deflate does, from
//! the lowest bit of each byte up.
//!
//! A symbol works like a small float. It holds the position of the number's leading one, and the
//! next `precision` bits. At precision 1:
//!
//! ```text
//! numbers   0  1  2  3  4-5  6-7  8-11  12-15  16-23
//! symbol    0  1  2  3   4    5    6      7      8
//! raw bits  0  0  0  0   1    1    2      2      3
//! ```

/// The fault of a stream of raw bits that does not end where its last number does.
pub const WRONG_BIT_COUNT: &str = "its raw bits are too few or too many";

/// A number as a symbol, and the raw bits that follow the symbol's code.
#[derive(Clone, Copy)]
pub struct Split {
    pub symbol: usize,
    /// The number of raw bits.
    pub width: u32,
    pub raw: u32,
}

#[inline(always)]
pub fn split(number: u32, precision: u32) -> Split {
    let (symbol, width) = symbol_and_width(number.into(), precision);
    let top = number >> width;
    Split { symbol: symbol as usize, width, raw: number - (top << width) }
}

/// A number's symbol, and how many of its low bits stay raw.
#[inline(always)]
pub fn symbol_and_width(number: u64, precision: u32) -> (u32, u32) {
    let width = (number | 1 << precision).ilog2() - precision;
    let top = (number >> width) as u32;
    ((width << precision) + top, width)
}

/// How many raw bits follow a symbol.
#[inline(always)]
pub fn raw_width(symbol: u8, precision: u32) -> u32 {
    (u32::from(symbol) >> precision).saturating_sub(1)
}

/// The smallest number that has this symbol. Adding the raw bits to it undoes [`split`].
#[inline(always)]
pub fn base_value(symbol: u8, precision: u32) -> u64 {
    let width = raw_width(symbol, precision);
    let top = u32::from(symbol) - (width << precision);
    u64::from(top) << width
}

/// Reverses a Huffman code of up to 16 bits, so that its top bit is packed first.
pub fn reversed(code: u64, length: u8) -> u16 {
    ((code as u32).reverse_bits() >> 16 >> (16 - length)) as u16
}

/// The bit buffer of every writer of raw bits. After a flush it holds fewer than eight bits.
#[derive(Default, Clone, Copy)]
pub struct BitBuffer {
    bits: u64,
    pub count: u32,
}

impl BitBuffer {
    /// Takes back the `count` bits that [`Self::suspend`] left in the stream's last byte.
    #[inline(always)]
    pub fn resume(stream: &mut Vec<u8>, count: u32) -> Self {
        let bits = if count > 0 { stream.pop().map_or(0, u64::from) } else { 0 };
        Self { bits, count }
    }

    /// Appends what a flush has left, so that the stream is complete if no more bits follow.
    /// Returns the number of those bits.
    #[inline(always)]
    pub fn suspend(self, stream: &mut Vec<u8>) -> u32 {
        if self.count > 0 {
            stream.push(self.bits as u8);
        }
        self.count
    }

    /// Adds `count` bits. The higher bits of `bits` must be zero.
    #[inline(always)]
    pub fn put(&mut self, bits: u64, count: u32) {
        self.bits |= bits << self.count;
        self.count += count;
    }

    /// Stores the whole buffer in the eight bytes of `output`, and returns how many are complete.
    /// The bits of an incomplete byte stay in the buffer.
    #[inline(always)]
    pub fn flush(&mut self, output: &mut [u8]) -> usize {
        let Self { bits, count } = *self;
        debug_assert!(count < u64::BITS);
        output.copy_from_slice(&bits.to_le_bytes());
        *self = Self { bits: bits >> (count & 56), count: count % 8 };
        count as usize / 8
    }
}

/// Writes bits into space that was reserved for all of them.
pub struct BitWriter<'a> {
    output: &'a mut [u8],
    len: usize,
    pending: BitBuffer,
}

impl BitWriter<'_> {
    /// The most bits that may be put between two flushes: a word holds seven more.
    pub const MAX_BITS: u32 = 56;

    /// Lets `write` append at most `max_bits`. An incomplete last byte is kept in `pending`.
    #[inline(always)]
    pub fn append(
        output: &mut Vec<u8>,
        pending: &mut BitBuffer,
        max_bits: u64,
        write: impl FnOnce(&mut BitWriter),
    ) {
        let start = output.len();
        output.resize(start + (max_bits / 8) as usize + 2 * size_of::<u64>(), 0);
        let mut writer = BitWriter { output: &mut output[start..], len: 0, pending: *pending };
        write(&mut writer);
        writer.flush();
        *pending = writer.pending;
        let len = start + writer.len;
        output.truncate(len);
    }

    #[inline(always)]
    pub fn put(&mut self, bits: u32, count: u32) {
        self.pending.put(bits.into(), count);
    }

    #[inline(always)]
    pub fn flush(&mut self) {
        // The narrow index cannot overflow, which saves one of the two bounds checks.
        let position = self.len as u32 as usize;
        self.len += self.pending.flush(&mut self.output[position..position + 8]);
    }

    /// Fills the last byte with zeros.
    pub fn align(&mut self) {
        self.put(0, self.pending.count.wrapping_neg() % 8);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_symbol_and_its_raw_bits_give_the_number_back() {
        for precision in 0..=3 {
            for number in (0..300).chain([1 << 20, u32::MAX]) {
                let Split { symbol, width, raw } = split(number, precision);
                let symbol = u8::try_from(symbol).unwrap();
                assert_eq!(raw_width(symbol, precision), width);
                assert_eq!(base_value(symbol, precision) + u64::from(raw), number.into());
            }
        }
    }
}
