//! [`BlockSplitter`] starts a new deflate block wherever new codes pay for their header.
//!
//! It counts the symbols of one short *segment* at a time. The segment then joins the current block,
//! unless the two have so much less entropy apart that it should start the next.

use super::writer::{DeflateBlock, Finality, write_stored};
use crate::base::raw_bits::{BitBuffer, BitWriter};
use crate::gzip::alphabet::{MAX_MATCH, SymbolCounts, WINDOW, for_each_piece};
use crate::gzip::prices::SymbolPrices;
use crate::huffman::bytes::counts::count_bytes;
use crate::kernel::{Kernel, accelerated};
use crate::lz::{Format, Match, Sink};

/// A segment ends with the match that brings it to so many symbols.
const SEGMENT_SYMBOLS: usize = 4096;
/// The length of a segment after the last match, where literals are counted faster.
const LITERAL_SEGMENT_LEN: usize = 32 << 10;

/// What a new pair of codes must save: about the size of a dynamic block's header.
const NEW_CODES_BITS: u64 = 8 * 70;

/// The totals of a block or a segment.
struct Totals {
    /// In bytes of input.
    len: usize,
    matches: usize,
    counts: SymbolCounts,
}

impl Totals {
    const ZERO: Self = Self { len: 0, matches: 0, counts: SymbolCounts::ZERO };
}

/// Invariant: `unwritten` and `matches` both start with those of the block, which those of the
/// segment follow. No match in `matches` is longer than the format allows.
pub struct BlockSplitter<'a> {
    kernel: Kernel,
    unwritten: &'a [u8],
    matches: Vec<Match>,
    block: Totals,
    segment: Totals,
    /// The segment's literals and matches together.
    segment_symbols: usize,
    pending_bits: BitBuffer,
    output: &'a mut Vec<u8>,
}

impl<'a> BlockSplitter<'a> {
    pub fn new(kernel: Kernel, span: &'a [u8], output: &'a mut Vec<u8>) -> Self {
        Self {
            kernel,
            unwritten: span,
            matches: Vec::new(),
            block: Totals::ZERO,
            segment: Totals::ZERO,
            segment_symbols: 0,
            pending_bits: BitBuffer::default(),
            output,
        }
    }

    /// Writes the rest of the span, and ends on a byte boundary.
    pub fn finish(mut self, finality: Finality) {
        self.add_last_literals();
        self.write_block(finality);
        if finality == Finality::Final {
            BitWriter::append(self.output, &mut self.pending_bits, 8, |writer| writer.align());
        } else if self.pending_bits.count > 0 {
            // Only a stored block may have padding in mid-stream, as after zlib's sync flush.
            write_stored(&[], Finality::NotFinal, &mut self.pending_bits, self.output);
        }
    }

    /// The bytes after the segment.
    #[inline(always)]
    fn uncounted(&self) -> &'a [u8] {
        &self.unwritten[self.block.len + self.segment.len..]
    }

    #[inline(always)]
    fn add_matches(&mut self, matches: &[Match]) {
        for &found in matches {
            for_each_piece(
                found,
                #[inline(always)]
                |piece| self.add_piece(piece),
            );
            if self.segment_symbols >= SEGMENT_SYMBOLS {
                self.end_segment();
            }
        }
    }

    #[inline(always)]
    fn add_piece(&mut self, piece: Match) {
        let literals = piece.literals as usize;
        let bytes = self.uncounted();
        self.segment.counts.add_literals(bytes, literals);
        self.segment.counts.add_match(piece);
        self.segment.len += literals + piece.len as usize;
        self.segment.matches += 1;
        self.segment_symbols += literals + 1;
        self.matches.push(piece);
    }

    /// Adds the literals after the last match, and ends the last segment.
    fn add_last_literals(&mut self) {
        loop {
            let rest = self.uncounted();
            let literals = &rest[..rest.len().min(LITERAL_SEGMENT_LEN)];
            for (sum, count) in self.segment.counts.litlen.iter_mut().zip(count_bytes([literals])) {
                *sum += count;
            }
            self.segment.len += literals.len();
            self.end_segment();
            if literals.len() < LITERAL_SEGMENT_LEN {
                return;
            }
        }
    }

    /// Adds the segment to the block, or writes the block and starts the next with the segment.
    fn end_segment(&mut self) {
        let segment = std::mem::replace(&mut self.segment, Totals::ZERO);
        self.segment_symbols = 0;
        let block = &mut self.block;
        let merged_counts = block.counts.plus(&segment.counts);
        let should_merge = accelerated!(self.kernel, {
            let merged_bits = merged_counts.entropy_bits();
            let split_bits = block.counts.entropy_bits() + segment.counts.entropy_bits();
            merged_bits <= split_bits + NEW_CODES_BITS
        });
        if should_merge {
            block.len += segment.len;
            block.matches += segment.matches;
            block.counts = merged_counts;
        } else {
            self.write_block(Finality::NotFinal);
            self.block = segment;
        }
    }

    fn write_block(&mut self, finality: Finality) {
        let (bytes, rest) = self.unwritten.split_at(self.block.len);
        let matches = &self.matches[..self.block.matches];
        let block = DeflateBlock { bytes, matches, counts: &self.block.counts, finality };
        block.write(self.kernel, &mut self.pending_bits, self.output);
        self.unwritten = rest;
        self.matches.drain(..self.block.matches);
    }
}

impl Sink for BlockSplitter<'_> {
    const MAX_OFFSET: usize = WINDOW;
    const REUSES_OFFSETS: bool = false;

    #[inline(always)]
    fn trimmed(len: usize) -> usize {
        const PIECE_LEN: usize = MAX_MATCH as usize;
        if len > PIECE_LEN { len - len % PIECE_LEN } else { len }
    }

    fn put(&mut self, matches: &[Match]) {
        accelerated!(self.kernel, self.add_matches(matches));
    }
}

impl Format for BlockSplitter<'_> {
    type Prices = SymbolPrices;

    fn prices(&self) -> SymbolPrices {
        SymbolPrices::new()
    }
}
