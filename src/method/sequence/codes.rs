//! A number as a float would be: its size and its first bits make a code for Huffman, and the rest,
//! which is noise, stays raw.

use crate::base::budget::ChargedVec;
use crate::error::{Fault, check};
use crate::kernel::ByteWindows;

/// With it, every number below 256 is its own code.
pub const MAX_PRECISION: u32 = 7;

/// One load or store holds so many bits beside the seven that may come before them.
const WORD_BITS: u32 = 56;

const MISCOUNTED: &str = "its raw bits are too few or too many";

/// The code, and the number of raw bits.
#[inline(always)]
pub fn split(number: u64, precision: u32) -> (u32, u32) {
    let width = (number | 1 << precision).ilog2() - precision;
    ((width << precision) + (number >> width) as u32, width)
}

/// The highest precision at which the code of this number fits a byte.
pub fn highest_precision(number: u64) -> u32 {
    (2..=MAX_PRECISION).rev().find(|&precision| split(number, precision).0 < 256).unwrap_or(2)
}

#[inline(always)]
fn width_of(code: u8, precision: u32) -> u32 {
    (u32::from(code) >> precision).saturating_sub(1)
}

#[inline(always)]
fn low_bits(number: u64, width: u32) -> u64 {
    number & ((1 << width) - 1)
}

/// Appends raw bits to a stream, lowest first.
#[derive(Default)]
pub struct RawWriter {
    /// The bits of the stream's last byte that are in use, unless it is full.
    waiting: u32,
}

impl RawWriter {
    /// Appends a field for each width and number, of which only so many low bits count.
    #[inline(always)]
    pub fn put(&mut self, fields: impl Iterator<Item = (u32, u64)>, stream: &mut Vec<u8>) {
        const ROOM: usize = 1024;
        let mut waiting = self.waiting;
        let mut bits = if waiting > 0 { stream.pop().map_or(0, u64::from) } else { 0 };
        let (mut packed, mut len) = ([0; ROOM + 8], 0);
        for (mut width, mut number) in fields {
            loop {
                let taken = width.min(WORD_BITS);
                bits |= low_bits(number, taken) << waiting;
                waiting += taken;
                if len >= ROOM {
                    stream.extend_from_slice(&packed[..std::mem::take(&mut len)]);
                }
                packed[len..][..8].copy_from_slice(&bits.to_le_bytes());
                (len, bits, waiting) =
                    (len + waiting as usize / 8, bits >> (waiting & !7), waiting % 8);
                if width == taken {
                    break;
                }
                (width, number) = (width - taken, number >> taken);
            }
        }
        stream.extend_from_slice(&packed[..len]);
        stream.extend((waiting > 0).then_some(bits as u8));
        self.waiting = waiting;
    }
}

pub struct RawReader<'a> {
    bytes: &'a [u8],
    position: usize,
}

impl<'a> RawReader<'a> {
    pub fn new(bytes: &'a [u8]) -> Self {
        Self { bytes, position: 0 }
    }

    /// Beyond the end it reads zeros, which [`Self::finish`] notices.
    #[inline(always)]
    fn short(&mut self, width: u32) -> u64 {
        let rest = self.bytes.get(self.position / 8..).unwrap_or_default();
        let word = match rest.first_chunk() {
            Some(&word) => u64::from_le_bytes(word),
            None => rest.iter().rev().fold(0, |word, &byte| word << 8 | u64::from(byte)),
        };
        let field = low_bits(word >> (self.position % 8), width);
        self.position += width as usize;
        field
    }

    /// Reads up to 64 bits.
    #[inline(always)]
    pub fn field(&mut self, width: u32) -> u64 {
        match width.checked_sub(WORD_BITS) {
            Some(more @ 1..) => self.short(WORD_BITS) | self.short(more) << WORD_BITS,
            _ => self.short(width),
        }
    }

    /// Fills an empty vector with the number of each code.
    #[inline(always)]
    pub fn join(
        &mut self,
        codes: &[u8],
        precision: u32,
        numbers: &mut ChargedVec<u64>,
    ) -> Result<(), Fault> {
        let widest = width_of(codes.iter().fold(0, |most, &code| code.max(most)), precision);
        check(widest + precision < u64::BITS, "a number's code is unknown")?;
        if widest == 0 {
            return numbers.extend(codes.iter().map(|&code| u64::from(code)));
        }
        // Widths and top bits are worked out on vectors, and only the raw bits one by one.
        let widths = || codes.iter().map(|&code| width_of(code, precision));
        let tops = codes
            .iter()
            .zip(widths())
            .map(|(&code, width)| u64::from(u32::from(code) - (width << precision)) << width);
        numbers.extend(tops)?;
        let (words, mut position, mut done) = (ByteWindows::of(self.bytes), self.position, 0);
        if widest <= WORD_BITS {
            for (number, &code) in numbers.iter_mut().zip(codes) {
                let (Some(&word), width) = (words.get(position / 8), width_of(code, precision))
                else {
                    break;
                };
                *number |= low_bits(u64::from_le_bytes(word) >> (position % 8), width);
                (position, done) = (position + width as usize, done + 1);
            }
        }
        self.position = position;
        for (number, &code) in numbers[done..].iter_mut().zip(&codes[done..]) {
            *number |= self.field(width_of(code, precision));
        }
        check(self.position <= 8 * self.bytes.len(), MISCOUNTED)
    }

    pub fn finish(&mut self) -> Result<(), Fault> {
        let unused = self.short((self.position.wrapping_neg() % 8) as u32);
        check(self.position == 8 * self.bytes.len() && unused == 0, MISCOUNTED)
    }
}
