//! Decodes a short body into its block.

use super::codes::{Codes, DecodeEntry, DecodeTable, LITERALS, MATCH_FIELDS, PerMatchField};
use super::fields::{RecentOffsets, WILD_COPY_LEN};
use super::{FLAG_BITS, MAX_BLOCK_LEN};
use crate::base::buffer::grow_to;
use crate::base::varint::ByteReader;
use crate::error::{Fault, check};
use crate::huffman::MAX_CODE_BITS;
use crate::kernel::{Kernel, accelerated};
use crate::lz::MIN_MATCH;
use crate::packing::{ChunkReader, symbol_table};

/// A refill leaves at least so many bits in the buffer.
const REFILLED_BITS: usize = 56;

const LITERALS_PER_REFILL: usize = REFILLED_BITS / MAX_CODE_BITS;

/// The most that a number's code and raw bits take together.
const MAX_ENCODED_BITS: usize = 31;

pub struct Reader {
    kernel: Kernel,
    text_len: usize,
    /// The dictionary's text, followed by the block.
    window: Vec<u8>,
    literals: Vec<u8>,
    /// For the fields that bring a code of their own.
    own_tables: PerMatchField<DecodeTable>,
}

impl Reader {
    /// Matches may copy from the text, as if it came before each block.
    pub fn new(kernel: Kernel, text: &[u8]) -> Self {
        Self {
            kernel,
            text_len: text.len(),
            window: text.to_vec(),
            literals: Vec::new(),
            own_tables: Default::default(),
        }
    }

    /// Fills the output from the body at the start of the input.
    pub fn read(
        &mut self,
        given: &Codes,
        chunks: &mut ChunkReader,
        input: &mut ByteReader,
        output: &mut [u8],
    ) -> Result<(), Fault> {
        check(output.len() <= MAX_BLOCK_LEN, "it is too long for its method")?;
        let kernel = self.kernel;
        let header = input.size(((output.len() + 1) << FLAG_BITS) - 1)?;
        let literal_count = header >> FLAG_BITS;
        let has_own_code = |field: usize| header >> field & 1 == 1;

        let literals = grow_to(&mut self.literals, literal_count + WILD_COPY_LEN);
        if has_own_code(LITERALS) {
            chunks.read(input, &mut literals[..literal_count])?;
        }
        let mut tables = MATCH_FIELDS.map(|field| given.fields[field].decode_table.entries());
        for (index, own_table) in self.own_tables.iter_mut().enumerate() {
            let field = MATCH_FIELDS[index];
            if has_own_code(field) {
                let precision = given.precisions[field];
                accelerated!(kernel, own_table.fill(&symbol_table::read(input)?, precision))?;
                tables[index] = own_table.entries();
            }
        }

        let mut bits = BitReader::new(input.0);
        if !has_own_code(LITERALS) {
            let table = given.fields[LITERALS].decode_table.entries();
            bits = accelerated!(kernel, bits.read_literals(table, &mut literals[..literal_count]));
        }
        let start = self.text_len;
        let end = start + output.len();
        let window = grow_to(&mut self.window, end + WILD_COPY_LEN);
        let bits = accelerated!(kernel, copy_matches(bits, tables, literals, window, start))?;
        skip_bitstream(input, bits.position())?;
        output.copy_from_slice(&window[start..end]);
        Ok(())
    }
}

/// Moves the input past so many bits, and checks that zeros fill their last byte.
#[inline(always)]
fn skip_bitstream(input: &mut ByteReader, bit_count: usize) -> Result<(), Fault> {
    let bytes = input.bytes(bit_count.div_ceil(8))?;
    let last_byte_bits = 1 + (bit_count + 7) % 8;
    let padding = bytes.last().map_or(0, |&byte| u32::from(byte) >> last_byte_bits);
    check(padding == 0, "its padding is not zero")
}

/// Reads bits, lowest first. Beyond the end of its bytes it reads zeros.
///
/// The loops take and return it by value, so that it stays in registers.
#[derive(Clone, Copy)]
struct BitReader<'a> {
    bytes: &'a [u8],
    /// The coming bits. The byte at `next_byte` follows the first `count` of them.
    buffer: u64,
    count: usize,
    next_byte: usize,
}

impl<'a> BitReader<'a> {
    fn new(bytes: &'a [u8]) -> Self {
        Self { bytes, buffer: 0, count: 0, next_byte: 0 }
    }

    /// The bits that have been read.
    fn position(self) -> usize {
        8 * self.next_byte - self.count
    }

    /// The address of this load is known since the last one, so it need not wait for the codes between.
    #[inline(always)]
    fn refill(&mut self) {
        let next = self.next_byte;
        let word = match self.bytes.get(next..next + 8).and_then(<[u8]>::first_chunk) {
            Some(&word) => u64::from_le_bytes(word),
            None => {
                self.bytes.iter().skip(next).rfold(0, |word, &byte| word << 8 | u64::from(byte))
            }
        };
        self.buffer |= word << self.count;
        self.next_byte += (63 - self.count) / 8;
        self.count |= REFILLED_BITS;
    }

    #[inline(always)]
    fn read_literals(mut self, table: &[DecodeEntry], literals: &mut [u8]) -> Self {
        for group in literals.chunks_mut(LITERALS_PER_REFILL) {
            self.refill();
            for literal in group {
                *literal = self.read_number(table) as u8;
            }
        }
        self
    }

    /// Reads a count, a length and an offset, for which one refill is nearly always enough.
    #[inline(always)]
    fn read_match(&mut self, tables: PerMatchField<&[DecodeEntry]>) -> PerMatchField<u32> {
        let mut numbers = [0; _];
        for index in 0..MATCH_FIELDS.len() {
            if index == 0 || self.count < MAX_ENCODED_BITS {
                self.refill();
            }
            numbers[index] = self.read_number(tables[index]);
        }
        numbers
    }

    #[inline(always)]
    fn read_number(&mut self, table: &[DecodeEntry]) -> u32 {
        let entry = &table[self.buffer as usize & (table.len() - 1)];
        let raw = (self.buffer & !(u64::MAX << entry.total_bits)) >> entry.code_bits;
        self.buffer >>= entry.total_bits;
        self.count -= usize::from(entry.total_bits);
        entry.base + raw as u32
    }
}

/// Fills the window from `position` on. Both it and the literals end with [`WILD_COPY_LEN`] bytes
/// that do not count, for the copies to overshoot into.
#[inline(always)]
fn copy_matches<'a>(
    mut bits: BitReader<'a>,
    tables: PerMatchField<&[DecodeEntry]>,
    mut literals: &[u8],
    window: &mut [u8],
    mut position: usize,
) -> Result<BitReader<'a>, Fault> {
    const TOO_LONG: &str = "its literals and matches go beyond the block";
    // This lets the compiler drop the bounds check of every look-up.
    assert!(tables.iter().all(|table| !table.is_empty()), "a code has two symbols or more");
    let mut match_bytes_left = window.len() - position - literals.len();
    let mut recent = RecentOffsets::INITIAL;
    while match_bytes_left > 0 {
        let [count, len, offset] = bits.read_match(tables);
        let count = count as usize;
        let len = MIN_MATCH + len as usize;
        let offset = recent.decode(offset) as usize;
        check(count + WILD_COPY_LEN <= literals.len() && len <= match_bytes_left, TOO_LONG)?;

        window[position..position + WILD_COPY_LEN].copy_from_slice(&literals[..WILD_COPY_LEN]);
        if count > WILD_COPY_LEN {
            window[position..position + count].copy_from_slice(&literals[..count]);
        }
        literals = &literals[count..];
        position += count;

        check(offset <= position, "a match's offset reaches before the block")?;
        let source = position - offset;
        window.copy_within(source..source + WILD_COPY_LEN, position);
        if len > offset.min(WILD_COPY_LEN) {
            copy_long_match(window, source, position, len);
        }
        position += len;
        match_bytes_left -= len;
    }
    window[position..].copy_from_slice(literals);
    Ok(bits)
}

/// A match that overlaps itself is a pattern, of which each pass doubles what there is.
#[inline(always)]
fn copy_long_match(window: &mut [u8], source: usize, start: usize, len: usize) {
    let mut position = start;
    while position < start + len {
        let pass_len = (start + len - position).min(position - source);
        for step in (0..pass_len).step_by(WILD_COPY_LEN) {
            window.copy_within(source + step..source + step + WILD_COPY_LEN, position + step);
        }
        position += pass_len;
    }
}
