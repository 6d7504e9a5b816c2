//! The canonical code for bytes, in the form that a chunk stores and a kernel runs.

use super::counts::{ByteCounts, by_index};
use crate::huffman::{MAX_CODE_BITS, Tree, count_up, first_codes, limited_lengths};

/// Sets the length of each symbol that has a count, and none above `limit`. Symbols are indices.
#[inline(always)]
pub fn code_lengths(counts: &[u32], limit: usize, lengths: &mut [u8]) {
    let frequencies = by_index(counts);
    let limited = limited_lengths(&Tree::new(&frequencies), limit);
    for ((&symbol, _), length) in frequencies.iter().zip(limited) {
        lengths[usize::from(symbol)] = length;
    }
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
    #[inline(always)]
    pub fn for_counts(counts: &ByteCounts) -> Option<Self> {
        let mut lengths = [0; 256];
        code_lengths(counts, MAX_CODE_BITS, &mut lengths);
        Self::from_lengths(lengths)
    }

    /// The code with these lengths (0 for no code), if they make a complete one.
    #[inline(always)]
    pub fn from_lengths(lengths: [u8; 256]) -> Option<Self> {
        // Each quarter of the bytes is ranked on its own, so that none waits for its neighbour.
        let quarters = lengths.as_chunks::<64>().0;
        let mut next_ranks = [[0_u8; 16]; 4];
        let (mut per_length, mut ends) = ([0; MAX_CODE_BITS + 1], [0; MAX_CODE_BITS + 1]);
        let mut rank = 0;
        for length in (1..=MAX_CODE_BITS).chain([0]) {
            let first = rank;
            for (quarter, next_ranks) in quarters.iter().zip(&mut next_ranks) {
                next_ranks[length] = rank as u8;
                let is_same = |&other: &u8| u8::from(other == length as u8);
                rank += usize::from(quarter.iter().map(is_same).sum::<u8>());
            }
            if length > 0 {
                (per_length[length], ends[length]) = (rank - first, rank);
            }
        }
        let first_codes = first_codes(&per_length);
        // The Kraft sum is 1 exactly when counting ends on the last code, all ones.
        let end_code = first_codes[MAX_CODE_BITS] + per_length[MAX_CODE_BITS] as u64;
        if rank < lengths.len() || end_code != 1 << MAX_CODE_BITS {
            return None;
        }

        let mut by_rank = [0; 256];
        for index in 0..64 {
            for (quarter, next_ranks) in next_ranks.iter_mut().enumerate() {
                let byte = 64 * quarter + index;
                let rank = &mut next_ranks[usize::from(lengths[byte]) % 16];
                by_rank[usize::from(*rank)] = byte as u8;
                *rank = rank.wrapping_add(1);
            }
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

    #[cfg(target_arch = "x86_64")]
    pub fn first_code(&self, length: usize) -> u16 {
        self.first_codes[length] as u16
    }

    /// Each byte's code, in the low bits.
    pub fn codes(&self) -> [u64; 256] {
        let mut codes = [0; 256];
        codes
            .iter_mut()
            .zip(count_up(self.first_codes, &self.lengths))
            .for_each(|(place, code)| *place = code);
        codes
    }

    /// The number of bits that bytes with these counts take in this code.
    #[inline(always)]
    pub fn cost_bits(&self, counts: &ByteCounts) -> usize {
        let costs = counts.iter().zip(&self.lengths);
        costs.map(|(&count, &length)| count * u32::from(length)).sum::<u32>() as usize
    }
}
