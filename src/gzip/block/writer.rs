//! A [`DeflateBlock`] is written as the smallest type: stored, with the fixed codes, or dynamic.

use std::hint::select_unpredictable;

use super::code::{HuffmanCode, NO_SYMBOL};
use super::precode::{Field, header_fields};
use crate::base::raw_bits::{BitBuffer, BitWriter};
use crate::gzip::alphabet::{
    END_OF_BLOCK, FEW_LITERALS, SymbolCounts, split_distance, split_length,
};
use crate::kernel::{Kernel, accelerated};
use crate::lz::Match;

/// Whether a block is the last of its stream. The value is the block's BFINAL bit.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Finality {
    NotFinal = 0,
    Final = 1,
}

/// The value is the block's BTYPE field.
#[derive(Clone, Copy)]
enum BlockType {
    Stored = 0,
    Fixed = 1,
    Dynamic = 2,
}

/// Every block starts with BFINAL and BTYPE.
const BLOCK_START_BITS: u32 = 3;

const LITERALS_PER_FLUSH: usize = 4;
/// One less than the format allows, so that four literals fit between two flushes.
const MAX_LITLEN_BITS: usize = BitWriter::MAX_BITS as usize / LITERALS_PER_FLUSH;
const MAX_DISTANCE_BITS: usize = 15;

const MAX_STORED_LEN: usize = u16::MAX as usize;
/// The block's start, up to seven bits of padding, the length and its complement.
const STORED_HEADER_BITS: u64 = BLOCK_START_BITS as u64 + 7 + 32;

/// Bytes, and the matches among them. The bytes after the last match are literals.
pub struct DeflateBlock<'a> {
    pub bytes: &'a [u8],
    pub matches: &'a [Match],
    pub counts: &'a SymbolCounts,
    pub finality: Finality,
}

impl DeflateBlock<'_> {
    /// `pending` has the bits before and after the block that do not fill a byte.
    pub fn write(&self, kernel: Kernel, pending: &mut BitBuffer, output: &mut Vec<u8>) {
        let dynamic = BlockCodes::dynamic(self.counts);
        let fixed = BlockCodes::fixed();
        let dynamic_bits = dynamic.block_bits(self.counts);
        let fixed_bits = fixed.block_bits(self.counts);
        let codes = if dynamic_bits < fixed_bits { &dynamic } else { &fixed };
        let bits = dynamic_bits.min(fixed_bits);
        if bits >= self.stored_bits() {
            self.store(pending, output);
            return;
        }
        accelerated!(
            kernel,
            BitWriter::append(
                output,
                pending,
                bits,
                #[inline(always)]
                |writer| codes.put_block(self, writer)
            )
        );
    }

    fn stored_bits(&self) -> u64 {
        let headers = self.bytes.len().div_ceil(MAX_STORED_LEN).max(1);
        8 * self.bytes.len() as u64 + STORED_HEADER_BITS * headers as u64
    }

    /// Writes the bytes as one or more stored blocks.
    fn store(&self, pending: &mut BitBuffer, output: &mut Vec<u8>) {
        let pieces = self.bytes.chunks(MAX_STORED_LEN);
        let count = pieces.len();
        for (index, piece) in pieces.enumerate() {
            let finality = if index + 1 == count { self.finality } else { Finality::NotFinal };
            write_stored(piece, finality, pending, output);
        }
    }
}

/// Writes one stored block, which always ends on a byte boundary.
pub fn write_stored(
    bytes: &[u8],
    finality: Finality,
    pending: &mut BitBuffer,
    output: &mut Vec<u8>,
) {
    let len = bytes.len() as u32;
    BitWriter::append(output, pending, STORED_HEADER_BITS, |writer| {
        put_block_start(BlockType::Stored, finality, writer);
        writer.align();
        writer.put(len | !len << 16, 32);
    });
    output.extend_from_slice(bytes);
}

#[inline(always)]
fn put_block_start(block_type: BlockType, finality: Finality, writer: &mut BitWriter) {
    writer.put((block_type as u32) << 1 | finality as u32, BLOCK_START_BITS);
}

/// The two codes of a compressed block, and the header that describes them.
pub struct BlockCodes {
    block_type: BlockType,
    pub litlen: HuffmanCode,
    pub distances: HuffmanCode,
    pub header: Vec<Field>,
}

impl BlockCodes {
    /// The codes that RFC 1951 gives in section 3.2.6.
    fn fixed() -> Self {
        let litlen_lengths = [&[8; 144][..], &[9; 112], &[7; 24], &[8; 8]].concat();
        Self {
            block_type: BlockType::Fixed,
            litlen: HuffmanCode::with_lengths(&litlen_lengths),
            distances: HuffmanCode::with_lengths(&[5; 32]),
            header: Vec::new(),
        }
    }

    pub fn dynamic(counts: &SymbolCounts) -> Self {
        let mut litlen_counts = counts.litlen;
        litlen_counts[END_OF_BLOCK] = 1;
        let litlen = HuffmanCode::for_counts(&litlen_counts, MAX_LITLEN_BITS);
        let distances = HuffmanCode::for_counts(&counts.distances, MAX_DISTANCE_BITS);
        let header = header_fields(&litlen, &distances);
        Self { block_type: BlockType::Dynamic, litlen, distances, header }
    }

    /// The exact size of a block with these counts.
    fn block_bits(&self, counts: &SymbolCounts) -> u64 {
        let header_bits: u32 = self.header.iter().map(|field| field.width).sum();
        let end_bits = u32::from(self.litlen.lengths[END_OF_BLOCK]);
        u64::from(BLOCK_START_BITS + header_bits + end_bits)
            + self.litlen.cost_bits(&counts.litlen)
            + self.distances.cost_bits(&counts.distances)
            + counts.extra_bits
    }

    #[inline(always)]
    fn put_block(&self, block: &DeflateBlock, writer: &mut BitWriter) {
        put_block_start(self.block_type, block.finality, writer);
        for field in &self.header {
            writer.put(field.value, field.width);
            writer.flush();
        }
        let mut rest = block.bytes;
        for found in block.matches {
            self.put_literals(rest, found.literals as usize, writer);
            self.litlen.put_with_extra_bits(split_length(found.len), writer);
            self.distances.put_with_extra_bits(split_distance(found.offset), writer);
            writer.flush();
            rest = &rest[found.input_len()..];
        }
        self.put_literals(rest, rest.len(), writer);
        self.litlen.put(END_OF_BLOCK, writer);
    }

    /// Writes the first `len` bytes.
    #[inline(always)]
    fn put_literals(&self, bytes: &[u8], len: usize, writer: &mut BitWriter) {
        if let Some(few) = bytes.first_chunk::<FEW_LITERALS>()
            && len <= FEW_LITERALS
        {
            for (index, &byte) in few.iter().enumerate() {
                self.litlen.put(select_unpredictable(index < len, byte.into(), NO_SYMBOL), writer);
            }
            writer.flush();
            return;
        }
        let (groups, rest) = bytes[..len].as_chunks::<LITERALS_PER_FLUSH>();
        for group in groups {
            for &byte in group {
                self.litlen.put(byte.into(), writer);
            }
            writer.flush();
        }
        for &byte in rest {
            self.litlen.put(byte.into(), writer);
        }
        writer.flush();
    }
}
