//! The canonical code for bytes, which is what a chunk stores and a kernel runs.
//!
//! Only the lengths of the codes matter for size. If the codes count upward, shortest first and in
//! symbol order within a length, then the lengths are all that a decoder needs to be told.

use super::limit::limited_lengths;
use super::{ByteCounts, Frequencies, Tree};

/// Short enough for a decoding table to stay in the L1 cache, and five codes to fit a machine word.
pub const MAX_CODE_BITS: usize = 11;

/// The lowest code of each length, given how many codes there are of each.
pub fn first_codes<const N: usize>(per_length: &[usize; N]) -> [u64; N] {
    let mut first = [0; N];
    for length in 2..N {
        first[length] = (first[length - 1] + per_length[length - 1] as u64) << 1;
    }
    first
}

/// A complete canonical code of at least two bytes: every sequence of bits decodes.
#[derive(Debug, Clone)]
pub struct ByteCode {
    lengths: [u8; 256],
    /// The bytes that have a code, in the order of their codes. A byte's index here is its rank.
    by_rank: [u8; 256],
    /// The number of codes of up to each length.
    ends: [usize; MAX_CODE_BITS + 1],
    first_codes: [u64; MAX_CODE_BITS + 1],
}

impl ByteCode {
    /// The code for these counts, unless fewer than two bytes occur.
    pub fn for_counts(counts: &ByteCounts) -> Option<Self> {
        let frequencies = Frequencies::of_bytes(counts);
        let limited = limited_lengths(&Tree::new(&frequencies), MAX_CODE_BITS);
        let mut lengths = [0; 256];
        for ((&byte, _), length) in frequencies.iter().zip(limited) {
            lengths[usize::from(byte)] = length;
        }
        Self::from_lengths(lengths)
    }

    /// The code with these lengths (0 for no code), if they make a complete one.
    pub fn from_lengths(lengths: [u8; 256]) -> Option<Self> {
        let mut coded = [0_u8; 256];
        let mut count = 0;
        for (byte, &length) in (0..=u8::MAX).zip(&lengths) {
            coded[count % 256] = byte;
            count += usize::from(length > 0);
        }
        let mut per_length = [0; MAX_CODE_BITS + 1];
        for &byte in &coded[..count] {
            *per_length.get_mut(usize::from(lengths[usize::from(byte)]))? += 1;
        }
        let first_codes = first_codes(&per_length);
        // The Kraft sum is 1 exactly when counting ends on the last code, all ones.
        if first_codes[MAX_CODE_BITS] + per_length[MAX_CODE_BITS] as u64 != 1 << MAX_CODE_BITS {
            return None;
        }

        let mut ends = [0; MAX_CODE_BITS + 1];
        for length in 2..=MAX_CODE_BITS {
            ends[length] = ends[length - 1] + per_length[length - 1];
        }
        let mut by_rank = [0; 256];
        for &byte in &coded[..count] {
            let end = &mut ends[usize::from(lengths[usize::from(byte)])];
            by_rank[*end] = byte;
            *end += 1;
        }
        Some(Self { lengths, by_rank, ends, first_codes })
    }

    pub fn lengths(&self) -> &[u8; 256] {
        &self.lengths
    }

    /// The bytes that have a code, in the order of their codes.
    pub fn symbols(&self) -> &[u8] {
        &self.by_rank[..self.ends[MAX_CODE_BITS]]
    }

    /// The bytes whose codes have this length. Their codes count up from [`Self::first_code`].
    pub fn symbols_of_length(&self, length: usize) -> &[u8] {
        &self.by_rank[self.ends[length - 1]..self.ends[length]]
    }

    pub fn first_code(&self, length: usize) -> u16 {
        self.first_codes[length] as u16
    }

    /// Each byte's code, in the low bits.
    pub fn codes(&self) -> [u16; 256] {
        let mut codes = [0; 256];
        for length in 1..=MAX_CODE_BITS {
            for (&byte, code) in
                self.symbols_of_length(length).iter().zip(self.first_code(length)..)
            {
                codes[usize::from(byte)] = code;
            }
        }
        codes
    }

    /// The number of bits that bytes with these counts take in this code.
    pub fn cost_bits(&self, counts: &ByteCounts) -> usize {
        let costs = counts.iter().zip(&self.lengths);
        costs.map(|(&count, &length)| count * u32::from(length)).sum::<u32>() as usize
    }
}
