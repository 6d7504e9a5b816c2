//! Builds the canonical code for bytes, in the form that a chunk stores and a kernel runs.

use super::counts::{ByteCounts, to_frequencies};
use crate::huffman::{MAX_CODE_BITS, Tree, first_codes, limited_lengths};

/// Sets the length of each symbol that has a count, and none above `limit`. Symbols are indices.
#[inline(always)]
pub fn code_lengths(counts: &[u32], limit: usize, lengths: &mut [u8]) {
    let frequencies = to_frequencies(counts);
    let limited = limited_lengths(&Tree::new(&frequencies), limit);
    for ((&symbol, _), length) in frequencies.iter().zip(limited) {
        lengths[usize::from(symbol)] = length;
    }
}

/// A complete canonical code of at least two bytes: every sequence of bits decodes.
#[derive(Debug, Clone)]
pub struct ByteCode {
    /// Each byte's code length, or 0 if it has no code.
    lengths: [u8; 256],
    /// The bytes that have a code, in the order of their codes. A byte's index here is its rank.
    by_rank: [u8; 256],
    /// The number of codes of up to each length.
    ends: [usize; MAX_CODE_BITS + 1],
    /// The lowest code of each length.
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
        let mut length_counts = [0; MAX_CODE_BITS + 1];
        let mut ends = [0; MAX_CODE_BITS + 1];
        for length in 1..=MAX_CODE_BITS {
            length_counts[length] = count_equal(&lengths, length as u8);
            ends[length] = ends[length - 1] + length_counts[length];
        }
        let first_codes = first_codes(&length_counts);
        // A byte whose length is above the limit got no rank.
        let has_overlong_code = ends[MAX_CODE_BITS] + count_equal(&lengths, 0) < lengths.len();
        // The Kraft sum is 1 exactly when counting ends on the last code, all ones.
        let end_code = first_codes[MAX_CODE_BITS] + length_counts[MAX_CODE_BITS] as u64;
        if has_overlong_code || end_code != 1 << MAX_CODE_BITS {
            return None;
        }
        let by_rank = sort_by_rank(&lengths, &ends);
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
        for length in 1..=MAX_CODE_BITS {
            for (&byte, code) in
                self.symbols_of_length(length).iter().zip(self.first_codes[length]..)
            {
                codes[usize::from(byte)] = code;
            }
        }
        codes
    }

    /// The number of bits that bytes with these counts take in this code.
    #[inline(always)]
    pub fn cost_bits(&self, counts: &ByteCounts) -> usize {
        let costs = counts.iter().zip(&self.lengths);
        costs.map(|(&count, &length)| count * u32::from(length)).sum::<u32>() as usize
    }
}

#[inline(always)]
fn count_equal(lengths: &[u8; 256], wanted: u8) -> usize {
    // A half's count fits a byte, which lets the compiler take many lengths at once.
    let count =
        |half: &[u8; 128]| half.iter().map(|&length| u8::from(length == wanted)).sum::<u8>();
    lengths.as_chunks().0.iter().map(|half| usize::from(count(half))).sum()
}

/// The second pass of a counting sort by length, which puts each byte at its rank.
#[inline(always)]
fn sort_by_rank(lengths: &[u8; 256], ends: &[usize; MAX_CODE_BITS + 1]) -> [u8; 256] {
    // Most codes leave out whole groups of bytes.
    const GROUP_LEN: usize = 16;
    // Bytes without a code go behind all others, if anywhere. With 16 lengths, a mask can stand in for the bounds check.
    let mut next_ranks = [ends[MAX_CODE_BITS] as u32; 16];
    for length in 1..=MAX_CODE_BITS {
        next_ranks[length] = ends[length - 1] as u32;
    }
    let mut by_rank = [0; 256];
    for (group, first) in lengths.as_chunks::<GROUP_LEN>().0.iter().zip((0..).step_by(GROUP_LEN)) {
        if *group != [0; GROUP_LEN] {
            for (index, &length) in group.iter().enumerate() {
                let rank = &mut next_ranks[usize::from(length) % 16];
                by_rank[*rank as usize % 256] = (first + index) as u8;
                *rank += 1;
            }
        }
    }
    by_rank
}

#[cfg(test)]
mod tests {
    use super::*;

    fn code_of(first_lengths: &[u8]) -> Option<ByteCode> {
        let mut lengths = [0; 256];
        lengths[..first_lengths.len()].copy_from_slice(first_lengths);
        ByteCode::from_lengths(lengths)
    }

    #[test]
    fn lengths_must_make_a_complete_code_within_the_limit() {
        let code = code_of(&[11, 11, 10, 9, 8, 7, 6, 5, 4, 3, 2, 1]).unwrap();
        assert_eq!(code.symbols(), [11, 10, 9, 8, 7, 6, 5, 4, 3, 2, 0, 1]);
        assert!(code_of(&[11, 10, 9, 8, 7, 6, 5, 4, 3, 2, 1]).is_none(), "one code too few");
        assert!(code_of(&[1, 1, 11]).is_none(), "one code too many");
        assert!(code_of(&[1, 1, 12]).is_none(), "a code above the limit");
        assert!(code_of(&[1]).is_none());
        assert!(code_of(&[]).is_none());
    }
}
