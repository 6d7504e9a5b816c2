//! Encodes a block and its matches as a short body.

use super::FLAG_BITS;
use super::codes::{Code, Codes, EncodeTable, LITERALS, MATCH_FIELDS, PerMatchField, symbol_count};
use super::fields::{Fields, PackedSplit};
use crate::base::raw_bits::{BitBuffer, BitWriter};
use crate::base::varint::put_size;
use crate::huffman::MAX_CODE_BITS;
use crate::huffman::bytes::code::{ByteCode, code_lengths};
use crate::huffman::bytes::counts::entropy_bits;
use crate::kernel::{Kernel, accelerated};
use crate::lz::Match;
use crate::packing::{ChunkWriter, symbol_table};

/// What a count, a length and an offset take at most, with their raw bits.
const MAX_MATCH_BITS: usize = 3 * 32;

/// A block's own codes for numbers are no longer than this, so that a reader's tables are soon filled.
const MAX_OWN_CODE_BITS: usize = 8;

/// What a chunk takes beside its symbol table and its payload.
const CHUNK_OVERHEAD_BITS: u64 = 8 * 12;

/// In a symbol table each symbol takes half a byte, and the gaps between them a little more.
const TABLE_BITS_PER_SYMBOL: u32 = 5;

/// A Huffman code takes more than the entropy, by about one bit in so many symbols.
const SYMBOLS_PER_WASTED_BIT: u32 = 32;

/// A code of the block's own must save so much to be worth building and reading.
const MIN_GAIN_BITS: u64 = 96;

pub struct Writer {
    kernel: Kernel,
    fields: Fields,
}

impl Writer {
    pub fn new(kernel: Kernel) -> Self {
        Self { kernel, fields: Fields::default() }
    }

    /// Appends the body. `given` has the codes that the reader knows already.
    pub fn write(
        &mut self,
        block: &[u8],
        matches: &[Match],
        given: &Codes,
        chunks: &mut ChunkWriter,
        output: &mut Vec<u8>,
    ) {
        let kernel = self.kernel;
        let fields = &mut self.fields;
        let mut counts = accelerated!(kernel, fields.fill(block, matches, given.precisions));
        // Literals that get a code of their own are written as a chunk.
        let has_chunk = accelerated!(
            kernel,
            needs_own_code(&counts[LITERALS], &given.fields[LITERALS], CHUNK_OVERHEAD_BITS)
        );
        let own_codes = MATCH_FIELDS.map(|field| {
            let counts = &mut counts[field][..symbol_count(given.precisions[field])];
            accelerated!(kernel, own_code(counts, &given.fields[field]))
        });

        let mut flags = usize::from(has_chunk) << LITERALS;
        for (field, code) in MATCH_FIELDS.into_iter().zip(&own_codes) {
            flags |= usize::from(code.is_some()) << field;
        }
        put_size(output, fields.literals().len() << FLAG_BITS | flags);
        if has_chunk {
            chunks.write_counted(fields.literals(), &counts[LITERALS], output);
        }
        for code in own_codes.iter().flatten() {
            symbol_table::write(code, output);
        }

        let own_tables = own_codes.each_ref().map(|code| code.as_ref().map(EncodeTable::new));
        let match_tables = std::array::from_fn(|index| {
            own_tables[index].as_ref().unwrap_or(&given.fields[MATCH_FIELDS[index]].encode_table)
        });
        let literal_table = &given.fields[LITERALS].encode_table;
        let literals = if has_chunk { &[] } else { fields.literals() };
        accelerated!(
            kernel,
            write_bitstream(literals, literal_table, &fields.matches, match_tables, output)
        );
    }
}

/// Whether a code made for these counts saves enough, or the given one lacks one of their symbols.
#[inline(always)]
fn needs_own_code(counts: &[u32], given: &Code, overhead_bits: u64) -> bool {
    let mut distinct = 0;
    let mut total = 0;
    let mut given_bits = 0;
    let mut without_code = 0;
    for (&count, &length) in counts.iter().zip(given.code.lengths()) {
        distinct += u32::from(count > 0);
        total += count;
        given_bits += count * u32::from(length);
        without_code += count * u32::from(length == 0);
    }
    let code_cost = u64::from(TABLE_BITS_PER_SYMBOL * distinct + total / SYMBOLS_PER_WASTED_BIT);
    let threshold = code_cost + overhead_bits + MIN_GAIN_BITS;
    let saves_enough = |own_bits: u64| u64::from(given_bits) > threshold + own_bits;
    // No code is shorter than a bit, and that bound is quicker to check than the entropy.
    without_code > 0 || (saves_enough(total.into()) && saves_enough(entropy_bits(counts)))
}

/// Returns `None` if the given code is good enough.
#[inline(always)]
fn own_code(counts: &mut [u32], given: &Code) -> Option<ByteCode> {
    if !needs_own_code(counts, given, 0) {
        return None;
    }
    // A code needs two symbols.
    if counts.iter().filter(|&&count| count > 0).count() < 2 {
        counts[0] += 1;
        counts[1] += 1;
    }
    let mut lengths = [0; 256];
    code_lengths(counts, MAX_OWN_CODE_BITS, &mut lengths);
    ByteCode::from_lengths(lengths)
}

#[inline(always)]
fn write_bitstream(
    literals: &[u8],
    literal_table: &EncodeTable,
    matches: &[PerMatchField<PackedSplit>],
    match_tables: PerMatchField<&EncodeTable>,
    output: &mut Vec<u8>,
) {
    let max_bits = MAX_CODE_BITS * literals.len() + MAX_MATCH_BITS * matches.len();
    BitWriter::append(
        output,
        &mut BitBuffer::default(),
        max_bits as u64,
        #[inline(always)]
        |writer| {
            put_literals(literals, literal_table, writer);
            put_matches(matches, match_tables, writer);
            writer.align();
        },
    );
}

#[inline(always)]
fn put_literals(literals: &[u8], table: &EncodeTable, writer: &mut BitWriter) {
    for group in literals.chunks(BitWriter::MAX_BITS as usize / MAX_CODE_BITS) {
        for &literal in group {
            let (bits, length) = table.code_of(literal);
            writer.put(bits.into(), length.into());
        }
        writer.flush();
    }
}

#[inline(always)]
fn put_matches(
    matches: &[PerMatchField<PackedSplit>],
    tables: PerMatchField<&EncodeTable>,
    writer: &mut BitWriter,
) {
    for splits in matches {
        for index in 0..MATCH_FIELDS.len() {
            let PackedSplit { symbol, width, raw } = splits[index];
            let (bits, length) = tables[index].code_of(symbol);
            writer.put(u32::from(bits) | raw << length, u32::from(length + width));
            // A count and a length of up to 64 KiB fit a word together.
            if index > 0 {
                writer.flush();
            }
        }
    }
}
