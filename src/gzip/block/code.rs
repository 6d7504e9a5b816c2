//! A [`HuffmanCode`] maps the symbols of one of deflate's alphabets to their codewords.

use crate::base::raw_bits::{BitWriter, Split, reversed};
use crate::huffman::bytes::code::code_lengths;
use crate::huffman::canonical_codes;

/// One past the largest alphabet. Its codeword has no bits, so writing it does nothing.
pub const NO_SYMBOL: usize = 288;

/// Some decoders refuse an incomplete code, and a complete one has at least two symbols.
const MIN_USED_SYMBOLS: usize = 2;

pub struct HuffmanCode {
    pub lengths: [u8; NO_SYMBOL + 1],
    /// Bit-reversed, since deflate fills bytes from the low bit but starts a codeword at its high bit.
    pub codewords: [u16; NO_SYMBOL + 1],
}

impl HuffmanCode {
    /// The canonical code with these lengths.
    pub fn with_lengths(lengths: &[u8]) -> Self {
        let mut code = Self { lengths: [0; _], codewords: [0; _] };
        code.lengths[..lengths.len()].copy_from_slice(lengths);
        let canonical = code.codewords.iter_mut().zip(canonical_codes::<16>(lengths));
        for ((codeword, bits), &length) in canonical.zip(lengths) {
            *codeword = reversed(bits, length);
        }
        code
    }

    /// The best code for these counts that has no codeword longer than `max_bits`.
    pub fn for_counts(counts: &[u32], max_bits: usize) -> Self {
        let mut counts = counts.to_vec();
        for symbol in 0..MIN_USED_SYMBOLS {
            if counts.iter().filter(|&&count| count > 0).count() < MIN_USED_SYMBOLS {
                counts[symbol] = counts[symbol].max(1);
            }
        }
        let mut lengths = vec![0; counts.len()];
        code_lengths(&counts, max_bits, &mut lengths);
        Self::with_lengths(&lengths)
    }

    /// The bits that symbols with these counts take.
    pub fn cost_bits(&self, counts: &[u32]) -> u64 {
        let pairs = counts.iter().zip(self.lengths);
        pairs.map(|(&count, length)| u64::from(count) * u64::from(length)).sum()
    }

    #[inline(always)]
    pub fn put(&self, symbol: usize, writer: &mut BitWriter) {
        writer.put(self.codewords[symbol].into(), self.lengths[symbol].into());
    }

    #[inline(always)]
    pub fn put_with_extra_bits(&self, number: Split, writer: &mut BitWriter) {
        self.put(number.symbol, writer);
        writer.put(number.raw, number.width);
    }
}
