//! From a block and its matches to a body.

use super::FLAG_BITS;
use super::codes::{Code, Codes, Words, symbol_count};
use super::fields::{Fields, Number};
use crate::base::raw_bits::{BitWriter, Waiting};
use crate::base::varint::put_size;
use crate::huffman::MAX_CODE_BITS;
use crate::huffman::bytes::code::{ByteCode, code_lengths};
use crate::huffman::bytes::counts::entropy_bits;
use crate::kernel::{Kernel, accelerated};
use crate::lz::Match;
use crate::packing::{ChunkWriter, symbol_table};

/// What a count, a length and an offset take at most, with their raw bits.
const MOST_MATCH_BITS: usize = 3 * 32;

/// A block's own codes for numbers are no longer than this, so that a reader's tables are soon filled.
const OWN_CODE_BITS: usize = 8;

/// What a chunk takes beside its symbol table and its payload.
const CHUNK_BITS: u64 = 8 * 12;

/// A table must save so much to be worth building and reading.
const LEAST_GAIN_BITS: u64 = 96;

pub struct Writer {
    kernel: Kernel,
    fields: Fields,
}

impl Writer {
    pub fn new(kernel: Kernel) -> Self {
        Self { kernel, fields: Fields::default() }
    }

    pub fn write(
        &mut self,
        block: &[u8],
        matches: &[Match],
        given: &Codes,
        chunks: &mut ChunkWriter,
        output: &mut Vec<u8>,
    ) {
        let (kernel, fields) = (self.kernel, &mut self.fields);
        let mut counts = accelerated!(kernel, fields.fill(block, matches, given.precisions));
        let has_chunk =
            accelerated!(kernel, own_code_pays(&counts[0], &given.fields[0], CHUNK_BITS));
        let own = [1, 2, 3].map(|field| {
            let counts = &mut counts[field][..symbol_count(given.precisions[field])];
            accelerated!(kernel, own_code(counts, &given.fields[field]))
        });

        let flags = own.iter().rfold(0, |flags, code| flags << 1 | usize::from(code.is_some()));
        put_size(
            output,
            fields.literals().len() << FLAG_BITS | flags << 1 | usize::from(has_chunk),
        );
        if has_chunk {
            chunks.write_counted(fields.literals(), &counts[0], output);
        }
        own.iter().flatten().for_each(|code| symbol_table::write(code, output));
        let own = own.each_ref().map(|code| code.as_ref().map(Words::new));
        let words =
            [0, 1, 2].map(|index| own[index].as_ref().unwrap_or(&given.fields[1 + index].words));
        let literals = if has_chunk { &[] } else { fields.literals() };
        let most_bits = MAX_CODE_BITS * literals.len() + MOST_MATCH_BITS * matches.len();
        accelerated!(
            kernel,
            BitWriter::append(
                output,
                &mut Waiting::default(),
                most_bits as u64,
                #[inline(always)]
                |writer| {
                    put_literals(literals, &given.fields[0].words, writer);
                    put_matches(&fields.matches, words, writer);
                    writer.align();
                }
            )
        );
    }
}

/// It must if a symbol has no code among those that are given.
#[inline(always)]
fn own_code_pays(counts: &[u32], given: &Code, more_bits: u64) -> bool {
    let (mut distinct, mut total, mut given_bits, mut lacking) = (0, 0, 0, 0);
    for (&count, &length) in counts.iter().zip(given.code.lengths()) {
        distinct += u32::from(count > 0);
        total += count;
        given_bits += count * u32::from(length);
        lacking += count * u32::from(length == 0);
    }
    // A symbol takes half a byte in the table, and the gaps between them a little more.
    let toll = u64::from(5 * distinct + total / 32) + more_bits + LEAST_GAIN_BITS;
    let pays_at = |bits: u64| u64::from(given_bits) > toll + bits;
    lacking > 0 || (pays_at(total.into()) && pays_at(entropy_bits(counts)))
}

#[inline(always)]
fn own_code(counts: &mut [u32], given: &Code) -> Option<ByteCode> {
    own_code_pays(counts, given, 0).then_some(())?;
    // A code needs two symbols.
    if counts.iter().filter(|&&count| count > 0).count() < 2 {
        counts[..2].iter_mut().for_each(|count| *count += 1);
    }
    let mut lengths = [0; 256];
    code_lengths(counts, OWN_CODE_BITS, &mut lengths);
    ByteCode::from_lengths(lengths)
}

#[inline(always)]
fn put_literals(literals: &[u8], words: &Words, writer: &mut BitWriter) {
    for group in literals.chunks(BitWriter::MAX_BITS as usize / MAX_CODE_BITS) {
        for &literal in group {
            let (bits, length) = words.0[usize::from(literal)];
            writer.put(bits.into(), length.into());
        }
        writer.flush();
    }
}

#[inline(always)]
fn put_matches(matches: &[[Number; 3]], words: [&Words; 3], writer: &mut BitWriter) {
    for numbers in matches {
        for index in 0..3 {
            let Number { symbol, raw_bits, raw } = numbers[index];
            let (bits, length) = words[index].0[usize::from(symbol)];
            writer.put(u32::from(bits) | raw << length, u32::from(length + raw_bits));
            // A count and a length of up to 64 KiB fit a word together.
            if index > 0 {
                writer.flush();
            }
        }
    }
}
