//! Samples a block, so that a method's size can be estimated without encoding all of it.

use std::ops::Range;

use crate::base::block::Block;
use crate::huffman::bytes::counts::{count_bytes, entropy_bits};
use crate::packing::LONG_CHUNK_LEN;

pub const PIECE_LEN: usize = 256;
const MIN_PIECES: usize = 6;
const MAX_PIECES: usize = 32;

/// A short block has one byte in so many sampled, or choosing would take far longer than encoding.
const SAMPLED_ONE_IN: usize = 4;

/// A sample still counts as ASCII text if one byte in so many is something else.
const NON_TEXT_ONE_IN: usize = 32;

/// One position in each of `count` equal intervals of the range. The steps are uneven, so that
/// every column is seen of records or rows that have a round size.
#[inline(always)]
pub fn sample_positions(range: Range<usize>, count: usize) -> impl Iterator<Item = usize> + Clone {
    /// 2^16 over the golden ratio, whose multiples spread the most evenly.
    const GOLDEN: u64 = 40_503;
    (0..count as u64).map(move |index| {
        // The position in intervals, with 16 bits of fraction.
        let intervals = index << 16 | ((index + 1) * GOLDEN) & 0xFFFF;
        range.start + (((range.len() as u64 * intervals) >> 16) / count as u64) as usize
    })
}

/// Up to `max_len` of so many items, to stand in for them in a trial. The start is often unlike the rest.
pub fn middle(count: usize, max_len: usize) -> Range<usize> {
    let len = count.min(max_len);
    let start = (count - len) / 2;
    start..start + len
}

/// Whether the byte is printable ASCII or white space.
#[inline(always)]
pub fn is_text_byte(byte: u8) -> bool {
    (b' '..=b'~').contains(&byte) | (b'\t'..=b'\r').contains(&byte)
}

/// Pieces from all over a block. Each starts at a multiple of eight bytes.
pub struct Sample<'a> {
    pub block: Block<'a>,
    pub pieces: Vec<[u8; PIECE_LEN]>,
    starts: Vec<usize>,
    /// Whether nearly all sampled bytes are ASCII text.
    pub is_ascii_text: bool,
}

impl<'a> Sample<'a> {
    /// Returns `None` if the block is shorter than one piece.
    pub fn of(block: Block<'a>) -> Option<Self> {
        let whole_pieces = block.bytes.len() / PIECE_LEN;
        let count = (whole_pieces / SAMPLED_ONE_IN).clamp(MIN_PIECES, MAX_PIECES).min(whole_pieces);
        let interval = block.bytes.len().checked_div(count)?;
        // The pieces must not overlap, so what is scattered is the bytes skipped before each.
        let starts: Vec<usize> = sample_positions(0..count * (interval - PIECE_LEN), count)
            .enumerate()
            .map(|(index, skipped)| (index * PIECE_LEN + skipped) & !7)
            .collect();
        let pieces = starts
            .iter()
            .filter_map(|&start| block.bytes[start..].first_chunk().copied())
            .collect();
        let mut sample = Self { block, pieces, starts, is_ascii_text: false };
        let non_text = sample.count(|byte| !is_text_byte(byte));
        sample.is_ascii_text = non_text <= sample.bytes().len() / NON_TEXT_ONE_IN;
        Some(sample)
    }

    /// Each piece with its position in the block.
    pub fn pieces(&self) -> impl Iterator<Item = (usize, &[u8; PIECE_LEN])> {
        self.starts.iter().copied().zip(&self.pieces)
    }

    /// The bytes that the block would take, if the sample takes these bits.
    pub fn scaled_up(&self, bits: u64) -> usize {
        (bits * self.block.bytes.len() as u64 / self.bytes().len() as u64 / 8) as usize
    }

    /// The pieces, one after another.
    pub fn bytes(&self) -> &[u8] {
        self.pieces.as_flattened()
    }

    /// The number of bytes that pass the test.
    pub fn count(&self, test: impl Fn(u8) -> bool) -> usize {
        // A group's sum fits a byte, which lets the compiler take many bytes at once.
        let groups = self.bytes().as_chunks::<128>().0.iter();
        groups
            .map(|group| usize::from(group.iter().map(|&byte| u8::from(test(byte))).sum::<u8>()))
            .sum()
    }

    /// The bits that the sample takes without a transform. That is at least one for each byte:
    /// even if the sample is all one value, the block may not be.
    pub fn plain_bits(&self) -> u64 {
        coded_bits(&count_bytes([self.bytes()])).max(self.bytes().len() as u64)
    }
}

/// Estimates the bits that sampled symbols take in a Huffman code that is made for their source.
pub fn coded_bits(counts: &[u32]) -> u64 {
    let total: u32 = counts.iter().sum();
    let distinct = counts.iter().filter(|&&count| count > 0).count() as u64;
    if distinct <= 1 {
        return 0;
    }
    // A sample has less entropy than its source, by about this much (Miller and Madow).
    let bias = distinct * 3 / 4;
    // No code is shorter than a bit.
    (entropy_bits(counts) + bias).max(total.into())
}

/// A size in bytes that plain Huffman coding of the block is all but certain to exceed.
pub fn plain_len_lower_bound(bytes: &[u8]) -> usize {
    const PROBES: usize = 1024;
    const PROBE_LEN: usize = 16;
    /// A shorter block is cheap enough to encode on trial.
    const MIN_LEN: usize = 4 * PROBES * PROBE_LEN;
    /// The bound is this much of the estimate, to allow for the error of sampling.
    const SAFE_PERCENT: usize = 93;

    if bytes.len() < MIN_LEN {
        return 0;
    }
    // The step is no multiple of 2 or 3, so that every byte of a number or a pixel is seen.
    let step = bytes.len() / PROBES / 6 * 6 - 1;
    let chunk_bits = |chunk: &[u8]| {
        let counts = count_bytes(chunk.chunks_exact(step).map(|piece| &piece[..PROBE_LEN]));
        let min_bits = if coded_bits(&counts) > 0 { chunk.len() / step * PROBE_LEN } else { 0 };
        (entropy_bits(&counts) as usize).max(min_bits) * step / PROBE_LEN
    };
    let chunk_len = bytes.len().div_ceil(bytes.len().div_ceil(LONG_CHUNK_LEN));
    let bits: usize = bytes.chunks(chunk_len).map(chunk_bits).sum();
    bits / 8 * SAFE_PERCENT / 100
}
