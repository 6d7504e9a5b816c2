//! Judging a block from a small part of it.

use std::ops::Range;

use crate::base::block::Block;
use crate::huffman::bytes::counts::{count_bytes, entropy_bits};
use crate::packing::LONG_CHUNK;

pub const PIECE_LEN: usize = 256;
const MOST_PIECES: usize = 32;

/// Of a short block no more is taken than this, or choosing would take far longer than coding.
const SAMPLED_ONE_IN: usize = 4;
const FEWEST_PIECES: usize = 6;

/// One place in each of `count` equal shares of the range. The steps are uneven, so that records
/// or rows of a round size are seen in all their parts.
#[inline(always)]
pub fn sample_positions(range: Range<usize>, count: usize) -> impl Iterator<Item = usize> + Clone {
    /// 2^16 over the golden ratio, whose multiples spread the most evenly.
    const GOLDEN: u64 = 40_503;
    let in_shares = |index: u64| index << 16 | ((index + 1) * GOLDEN) & 0xFFFF;
    (0..count as u64).map(move |index| {
        range.start + (((range.len() as u64 * in_shares(index)) >> 16) / count as u64) as usize
    })
}

#[inline(always)]
pub fn is_text_byte(byte: u8) -> bool {
    (b' '..=b'~').contains(&byte) | (b'\t'..=b'\r').contains(&byte)
}

/// Pieces from all over a block. Each starts at a multiple of eight bytes.
pub struct Sample<'a> {
    pub block: Block<'a>,
    pub pieces: Vec<[u8; PIECE_LEN]>,
    starts: Vec<usize>,
    /// Whether it is ASCII text, as near as matters.
    pub is_ascii_text: bool,
}

impl<'a> Sample<'a> {
    pub fn of(block: Block<'a>) -> Option<Self> {
        let fitting = block.bytes.len() / PIECE_LEN;
        let count = (fitting / SAMPLED_ONE_IN).clamp(FEWEST_PIECES, MOST_PIECES).min(fitting);
        let share = block.bytes.len().checked_div(count)?;
        // The pieces must not overlap, so they are scattered over what they leave free.
        let free = sample_positions(0..count * (share - PIECE_LEN), count);
        let starts =
            Vec::from_iter(free.enumerate().map(|(index, free)| (index * PIECE_LEN + free) & !7));
        let pieces = starts
            .iter()
            .filter_map(|&start| block.bytes[start..].first_chunk().copied())
            .collect();
        let mut sample = Self { block, pieces, starts, is_ascii_text: false };
        sample.is_ascii_text =
            sample.count(|byte| !is_text_byte(byte)) <= sample.bytes().len() / 32;
        Some(sample)
    }

    /// Each piece with its place in the block.
    pub fn pieces(&self) -> impl Iterator<Item = (usize, &[u8; PIECE_LEN])> {
        self.starts.iter().copied().zip(&self.pieces)
    }

    /// The bytes that the block would take, if the sample takes these bits.
    pub fn scaled_up(&self, bits: u64) -> usize {
        (bits * self.block.bytes.len() as u64 / self.bytes().len() as u64 / 8) as usize
    }

    pub fn bytes(&self) -> &[u8] {
        self.pieces.as_flattened()
    }

    /// The number of bytes that pass the test.
    pub fn count(&self, test: impl Fn(u8) -> bool) -> usize {
        // Narrow sums let the compiler take many bytes at once.
        let groups = self.bytes().as_chunks::<128>().0.iter();
        groups
            .map(|group| usize::from(group.iter().map(|&byte| u8::from(test(byte))).sum::<u8>()))
            .sum()
    }

    /// What the sample comes to without a transform. Even if it is all one byte, the block may not be.
    pub fn plain_bits(&self) -> u64 {
        coded_bits(&count_bytes([self.bytes()])).max(self.bytes().len() as u64)
    }
}

/// The bits that sampled symbols would take in a code made for all that they stand for.
pub fn coded_bits(counts: &[u32]) -> u64 {
    let total: u32 = counts.iter().sum();
    match counts.iter().filter(|&&count| count > 0).count() as u64 {
        0 | 1 => 0,
        // A sample looks more orderly than its source, by about this much (Miller and Madow).
        // And no code is shorter than a bit.
        distinct => (entropy_bits(counts) + distinct * 3 / 4).max(total.into()),
    }
}

/// A size in bytes that plain Huffman coding of the block is all but certain to exceed.
pub fn plain_len_lower_bound(bytes: &[u8]) -> usize {
    const PROBES: usize = 1024;
    const TAKEN: usize = 16;
    // Trying both ways is cheap for a short block.
    if bytes.len() < 4 * PROBES * TAKEN {
        return 0;
    }
    // No multiple of 2 or 3, so that numbers and pixels are seen in all their parts.
    let step = bytes.len() / PROBES / 6 * 6 - 1;
    let chunk_bits = |chunk: &[u8]| {
        let counts = count_bytes(chunk.chunks_exact(step).map(|piece| &piece[..TAKEN]));
        let floor = if coded_bits(&counts) > 0 { chunk.len() / step * TAKEN } else { 0 };
        (entropy_bits(&counts) as usize).max(floor) * step / TAKEN
    };
    let chunk_len = bytes.len().div_ceil(bytes.len().div_ceil(LONG_CHUNK));
    bytes.chunks(chunk_len).map(chunk_bits).sum::<usize>() / 8 * 93 / 100
}
