//! One deflate block, of the smallest kind: stored, with the fixed codes, or with its own.

use std::hint::select_unpredictable;

use super::alphabet::*;
use crate::base::raw_bits::{BitWriter, Waiting, reversed};
use crate::huffman::bytes::code::code_lengths;
use crate::huffman::canonical_codes;
use crate::kernel::{Kernel, accelerated};
use crate::lz::Match;

const STORED: u32 = 0;
const FIXED: u32 = 1;
const DYNAMIC: u32 = 2;
const KIND_BITS: u32 = 3;

/// One less than the format allows, so that four literals fit between two flushes.
const MAX_MAIN_BITS: usize = BitWriter::MAX_BITS as usize / 4;
const MAX_DISTANCE_BITS: usize = 15;
const MAX_TABLE_BITS: usize = 7;

const MAX_STORED_LEN: usize = u16::MAX as usize;
/// The kind, up to seven bits of padding, and the length twice.
const STORED_HEADER_BITS: u64 = 3 + 7 + 32;

/// The order in which the lengths of the table's own code are written.
const TABLE_ORDER: [usize; 19] = [16, 17, 18, 0, 8, 7, 9, 6, 10, 5, 11, 4, 12, 3, 13, 2, 14, 1, 15];

/// Bytes, and the matches among them. What follows the last match is literals.
pub struct Block<'a> {
    pub bytes: &'a [u8],
    pub matches: &'a [Match],
    pub counts: &'a Counts,
    pub is_last: bool,
}

/// The first number behind the longest alphabet. Its code has no bits.
const NO_SYMBOL: usize = 288;

/// A code with its bits reversed, since a code starts with its top bit.
struct Code {
    lengths: [u8; NO_SYMBOL + 1],
    bits: [u16; NO_SYMBOL + 1],
}

impl Code {
    fn with_lengths(given: &[u8]) -> Self {
        let (mut lengths, mut bits) = ([0; _], [0; _]);
        lengths[..given.len()].copy_from_slice(given);
        for ((bits, code), &length) in bits.iter_mut().zip(canonical_codes::<16>(given)).zip(given)
        {
            *bits = reversed(code, length);
        }
        Self { lengths, bits }
    }

    /// Some decoders refuse a code that is not complete, so it gets at least two symbols.
    fn for_counts(counts: &[u32], limit: usize) -> Self {
        let mut counts = counts.to_vec();
        for symbol in 0..2 {
            if counts.iter().filter(|&&count| count > 0).count() < 2 {
                counts[symbol] = counts[symbol].max(1);
            }
        }
        let mut lengths = vec![0; counts.len()];
        code_lengths(&counts, limit, &mut lengths);
        Self::with_lengths(&lengths)
    }

    fn cost_bits(&self, counts: &[u32]) -> u64 {
        counts
            .iter()
            .zip(self.lengths)
            .map(|(&count, length)| u64::from(count) * u64::from(length))
            .sum()
    }

    /// The lengths up to the last symbol that has a code, but no fewer than `least`.
    fn used_lengths(&self, least: usize) -> &[u8] {
        &self.lengths[..self
            .lengths
            .iter()
            .rposition(|&length| length > 0)
            .map_or(0, |last| last + 1)
            .max(least)]
    }

    #[inline(always)]
    fn put(&self, symbol: usize, writer: &mut BitWriter) {
        writer.put(self.bits[symbol].into(), self.lengths[symbol].into());
    }

    #[inline(always)]
    fn put_split(&self, Split { symbol, width, raw }: Split, writer: &mut BitWriter) {
        self.put(symbol, writer);
        writer.put(raw, width);
    }
}

/// The two codes of a block, and the fields that describe them, each with its width.
struct Codes {
    kind: u32,
    main: Code,
    distances: Code,
    table: Vec<(u32, u32)>,
}

impl Codes {
    fn fixed() -> Self {
        let main = [&[8; 144][..], &[9; 112], &[7; 24], &[8; 8]].concat();
        Self {
            kind: FIXED,
            main: Code::with_lengths(&main),
            distances: Code::with_lengths(&[5; 32]),
            table: Vec::new(),
        }
    }

    fn fitted(counts: &Counts) -> Self {
        let mut main_counts = counts.main;
        main_counts[END_OF_BLOCK] = 1;
        let main = Code::for_counts(&main_counts, MAX_MAIN_BITS);
        let distances = Code::for_counts(&counts.distances, MAX_DISTANCE_BITS);
        let lengths = [main.used_lengths(END_OF_BLOCK + 1), distances.used_lengths(1)];
        let steps = table_steps(&lengths.concat());
        let mut step_counts = [0; TABLE_ORDER.len()];
        steps.iter().for_each(|step| step_counts[step.symbol] += 1);
        let own = Code::for_counts(&step_counts, MAX_TABLE_BITS);
        let listed = 4 + TABLE_ORDER[4..]
            .iter()
            .rposition(|&symbol| own.lengths[symbol] > 0)
            .map_or(0, |last| last + 1);

        let mut table = vec![
            (lengths[0].len() as u32 - 257, 5),
            (lengths[1].len() as u32 - 1, 5),
            (listed as u32 - 4, 4),
        ];
        table.extend(TABLE_ORDER[..listed].iter().map(|&symbol| (own.lengths[symbol].into(), 3)));
        for Split { symbol, width, raw } in steps {
            table.extend([(own.bits[symbol].into(), own.lengths[symbol].into()), (raw, width)]);
        }
        Self { kind: DYNAMIC, main, distances, table }
    }

    fn cost_bits(&self, counts: &Counts) -> u64 {
        let fields = KIND_BITS
            + u32::from(self.main.lengths[END_OF_BLOCK])
            + self.table.iter().map(|field| field.1).sum::<u32>();
        u64::from(fields)
            + self.main.cost_bits(&counts.main)
            + self.distances.cost_bits(&counts.distances)
            + counts.raw_bits
    }

    /// Writes the first `len` bytes.
    #[inline(always)]
    fn put_literals(&self, bytes: &[u8], len: usize, writer: &mut BitWriter) {
        if let Some(few) = bytes.first_chunk::<FEW_LITERALS>().filter(|_| len <= FEW_LITERALS) {
            for (index, &byte) in few.iter().enumerate() {
                self.main.put(select_unpredictable(index < len, byte.into(), NO_SYMBOL), writer);
            }
            return writer.flush();
        }
        let (groups, rest) = bytes[..len].as_chunks::<4>();
        for group in groups {
            group.iter().for_each(|&byte| self.main.put(byte.into(), writer));
            writer.flush();
        }
        rest.iter().for_each(|&byte| self.main.put(byte.into(), writer));
        writer.flush();
    }

    #[inline(always)]
    fn put_block(&self, block: &Block, writer: &mut BitWriter) {
        writer.put(self.kind << 1 | u32::from(block.is_last), KIND_BITS);
        for &(bits, count) in &self.table {
            writer.put(bits, count);
            writer.flush();
        }
        let mut rest = block.bytes;
        for found in block.matches {
            self.put_literals(rest, found.literals as usize, writer);
            self.main.put_split(split_length(found.len), writer);
            self.distances.put_split(split_distance(found.offset), writer);
            writer.flush();
            rest = &rest[(found.literals + found.len) as usize..];
        }
        self.put_literals(rest, rest.len(), writer);
        self.main.put(END_OF_BLOCK, writer);
    }
}

/// The code lengths as symbols: a length, 16 for the one before again, and 17 and 18 for zeros.
fn table_steps(lengths: &[u8]) -> Vec<Split> {
    let mut steps = Vec::new();
    for equal in lengths.chunk_by(|left, right| left == right) {
        let (length, mut left) = (equal[0], equal.len() as u32);
        while left > 0 {
            let is_first = left == equal.len() as u32;
            let (symbol, width, least) = match (length, left) {
                (0, 11..) => (18, 7, 11),
                (0, 3..) => (17, 3, 3),
                (1.., 3..) if !is_first => (16, 2, 3),
                _ => (length.into(), 0, 1),
            };
            let raw = (left - least).min((1 << width) - 1);
            steps.push(Split { symbol, width, raw });
            left -= least + raw;
        }
    }
    steps
}

impl Block<'_> {
    pub fn write(&self, kernel: Kernel, waiting: &mut Waiting, output: &mut Vec<u8>) {
        let (fitted, fixed) = (Codes::fitted(self.counts), Codes::fixed());
        let codes = if fitted.cost_bits(self.counts) < fixed.cost_bits(self.counts) {
            fitted
        } else {
            fixed
        };
        let bits = codes.cost_bits(self.counts);
        let stored_bits = 8 * self.bytes.len() as u64
            + STORED_HEADER_BITS * self.bytes.len().div_ceil(MAX_STORED_LEN).max(1) as u64;
        if bits < stored_bits {
            accelerated!(
                kernel,
                BitWriter::append(
                    output,
                    waiting,
                    bits,
                    #[inline(always)]
                    |writer| codes.put_block(self, writer)
                )
            );
            return;
        }
        let mut pieces = self.bytes.chunks(MAX_STORED_LEN);
        while let Some(piece) = pieces.next() {
            write_stored(piece, self.is_last && pieces.len() == 0, waiting, output);
        }
    }
}

/// A stored block ends on a whole byte, so an empty one lets the next span start on one.
pub fn write_stored(bytes: &[u8], is_last: bool, waiting: &mut Waiting, output: &mut Vec<u8>) {
    BitWriter::append(output, waiting, STORED_HEADER_BITS, |writer| {
        writer.put(STORED << 1 | u32::from(is_last), KIND_BITS);
        writer.align();
        writer.put(bytes.len() as u32 | !(bytes.len() as u32) << 16, 32);
    });
    output.extend_from_slice(bytes);
}

#[cfg(test)]
mod tests {
    use super::*;

    /// A block with these counts has these lengths for its codes and for its table's.
    fn longest_codes(counts: &Counts) -> [u32; 3] {
        let Codes { main, distances, table, .. } = Codes::fitted(counts);
        let own = table[3..][..table[2].0 as usize + 4].iter().map(|field| field.0).max();
        let longest = |code: &Code| code.lengths.iter().copied().max().map(u32::from);
        [longest(&main), longest(&distances), own].map(Option::unwrap)
    }

    #[test]
    fn codes_that_would_be_too_long_are_limited_and_decode() {
        // So many distances of each size as the Fibonacci numbers say make the deepest tree.
        let fibonacci =
            std::iter::successors(Some((1, 1)), |&(this, next)| Some((next, this + next)))
                .map(|pair| pair.0);
        let mut counts = Counts::NONE;
        let mut bytes = Vec::new();
        // And so many literals of each code length make the deepest tree for the table.
        let lengths =
            [14, 13, 12, 11, 10, 9, 8, 7, 6, 5].into_iter().zip([55, 34, 21, 13, 8, 5, 3, 2, 1, 1]);
        let mut literals =
            Vec::from_iter(lengths.flat_map(|(length, count)| vec![1 << (15 - length); count]));
        literals.extend([1, 1, 1 << 15, 1 << 16, 1 << 17]);
        fastrand::Rng::with_seed(1).shuffle(&mut literals);
        (0..).zip(literals).for_each(|(byte, count)| bytes.extend(vec![byte; count]));
        counts.add_literals(&bytes, bytes.len());
        let (mut matches, mut literals) = (Vec::new(), bytes.len() as u32);
        let offsets = (1..).filter(|&offset| split_distance(offset).raw == 0).take(19);
        for offset in offsets.zip(fibonacci).flat_map(|(offset, count)| vec![offset; count]) {
            matches.push(Match { literals: std::mem::take(&mut literals), len: 3, offset });
            counts.add_match(matches[matches.len() - 1]);
            (0..3).for_each(|_| bytes.push(bytes[bytes.len() - offset as usize]));
        }
        assert_eq!(longest_codes(&counts), [14, 15, 7]);

        let (mut output, mut waiting, mut copy) = (Vec::new(), Waiting::default(), Vec::new());
        Block { bytes: &bytes, matches: &matches, counts: &counts, is_last: true }.write(
            Kernel::default(),
            &mut waiting,
            &mut output,
        );
        BitWriter::append(&mut output, &mut waiting, 8, |writer| writer.align());
        std::io::Read::read_to_end(&mut flate2::read::DeflateDecoder::new(&output[..]), &mut copy)
            .unwrap();
        assert!(copy == bytes && output.len() < bytes.len());
    }
}
