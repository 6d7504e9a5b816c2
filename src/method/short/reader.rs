//! From a body to its block.

use super::codes::{Codes, Entry, Table};
use super::fields::{PIECE, Recent};
use super::{FLAG_BITS, MAX_BLOCK_LEN};
use crate::base::buffer::grow_to;
use crate::base::varint::ByteReader;
use crate::error::{Fault, check};
use crate::huffman::MAX_CODE_BITS;
use crate::kernel::{Kernel, accelerated};
use crate::lz::MIN_MATCH;
use crate::packing::{ChunkReader, symbol_table};

/// What a refill leaves at least.
const REFILLED_BITS: usize = 56;

/// A number with its raw bits takes no more.
const MAX_NUMBER_BITS: usize = 31;

pub struct Reader {
    kernel: Kernel,
    text_len: usize,
    /// The text, and behind it the block.
    bytes: Vec<u8>,
    literals: Vec<u8>,
    own: [Table; 3],
}

/// Behind the body, the bits are zeros.
#[derive(Clone, Copy)]
struct Bits<'a> {
    body: &'a [u8],
    /// The coming bits, lowest first. The byte at `next` follows the first `count` of them.
    word: u64,
    count: usize,
    next: usize,
}

impl Bits<'_> {
    fn position(self) -> usize {
        8 * self.next - self.count
    }

    /// The place of this load is known since the last one, so it need not wait for the codes between.
    #[inline(always)]
    fn refill(&mut self) {
        let more = match self.body.get(self.next..self.next + 8).and_then(<[u8]>::first_chunk) {
            Some(&word) => u64::from_le_bytes(word),
            None => {
                self.body.iter().skip(self.next).rfold(0, |word, &byte| word << 8 | u64::from(byte))
            }
        };
        self.word |= more << self.count;
        self.next += (63 - self.count) / 8;
        self.count |= REFILLED_BITS;
    }

    #[inline(always)]
    fn literals(mut self, table: &[Entry], literals: &mut [u8]) -> Self {
        for group in literals.chunks_mut(REFILLED_BITS / MAX_CODE_BITS) {
            self.refill();
            group.iter_mut().for_each(|literal| *literal = self.number(table) as u8);
        }
        self
    }

    /// A count, a length and an offset, which one refill nearly always has room for.
    #[inline(always)]
    fn numbers(&mut self, tables: [&[Entry]; 3]) -> [u32; 3] {
        let mut numbers = [0; 3];
        for index in 0..3 {
            if index == 0 || self.count < MAX_NUMBER_BITS {
                self.refill();
            }
            numbers[index] = self.number(tables[index]);
        }
        numbers
    }

    #[inline(always)]
    fn number(&mut self, table: &[Entry]) -> u32 {
        let entry = &table[self.word as usize & (table.len() - 1)];
        let raw = (self.word & !(u64::MAX << entry.all_bits)) >> entry.code_bits;
        self.word >>= entry.all_bits;
        self.count -= usize::from(entry.all_bits);
        entry.base + raw as u32
    }
}

impl Reader {
    /// Matches may copy from the text.
    pub fn new(kernel: Kernel, text: &[u8]) -> Self {
        Self {
            kernel,
            text_len: text.len(),
            bytes: text.to_vec(),
            literals: Vec::new(),
            own: Default::default(),
        }
    }

    /// Fills the output from the start of the input.
    pub fn read(
        &mut self,
        given: &Codes,
        chunks: &mut ChunkReader,
        input: &mut ByteReader,
        output: &mut [u8],
    ) -> Result<(), Fault> {
        check(output.len() <= MAX_BLOCK_LEN, "it is too long for its method")?;
        let first = input.size(((output.len() + 1) << FLAG_BITS) - 1)?;
        let (literal_count, is_own) = (first >> FLAG_BITS, |field: usize| first >> field & 1 == 1);
        let literals = grow_to(&mut self.literals, literal_count + PIECE);
        if is_own(0) {
            chunks.read(input, &mut literals[..literal_count])?;
        }
        for (field, table) in (1..).zip(&mut self.own).filter(|&(field, _)| is_own(field)) {
            accelerated!(
                self.kernel,
                table.fill(&symbol_table::read(input)?, given.precisions[field])
            )?;
        }
        let tables = [1, 2, 3].map(|field| match is_own(field) {
            true => &self.own[field - 1].0[..],
            false => &given.fields[field].table.0[..],
        });

        let mut bits = Bits { body: input.0, word: 0, count: 0, next: 0 };
        if !is_own(0) {
            bits = accelerated!(
                self.kernel,
                bits.literals(&given.fields[0].table.0, &mut literals[..literal_count])
            );
        }
        let (start, end) = (self.text_len, self.text_len + output.len());
        let bytes = grow_to(&mut self.bytes, end + PIECE);
        let bits = accelerated!(self.kernel, copy_matches(bits, tables, literals, bytes, start))?;
        let used = input.bytes(bits.position().div_ceil(8))?;
        let padding =
            used.last().map_or(0, |&byte| u32::from(byte) >> (1 + (bits.position() + 7) % 8));
        check(padding == 0, "its padding is not zero")?;
        output.copy_from_slice(&bytes[start..end]);
        Ok(())
    }
}

/// Fills the bytes from `at` on. Both they and the literals end with a [`PIECE`] that does not count.
#[inline(always)]
fn copy_matches<'a>(
    mut bits: Bits<'a>,
    tables: [&[Entry]; 3],
    mut literals: &[u8],
    bytes: &mut [u8],
    mut at: usize,
) -> Result<Bits<'a>, Fault> {
    const TOO_LONG: &str = "its literals and matches go beyond the block";
    assert!(tables.iter().all(|table| !table.is_empty()), "a code has two symbols or more");
    let (mut unmatched, mut recent) = (bytes.len() - at - literals.len(), Recent::FIRST);
    while unmatched > 0 {
        let [count, len, number] = bits.numbers(tables);
        let (count, len, offset) =
            (count as usize, MIN_MATCH + len as usize, recent.offset_of(number) as usize);
        check(count + PIECE <= literals.len() && len <= unmatched, TOO_LONG)?;
        bytes[at..at + PIECE].copy_from_slice(&literals[..PIECE]);
        if count > PIECE {
            bytes[at..at + count].copy_from_slice(&literals[..count]);
        }
        (literals, at) = (&literals[count..], at + count);
        check(offset <= at, "a match's offset reaches before the block")?;
        bytes.copy_within(at - offset..at - offset + PIECE, at);
        if len > offset.min(PIECE) {
            copy_long(bytes, at - offset, at, len);
        }
        (at, unmatched) = (at + len, unmatched - len);
    }
    bytes[at..].copy_from_slice(literals);
    Ok(bits)
}

/// A match that overlaps itself is a pattern, of which each copy doubles what there is.
#[inline(always)]
fn copy_long(bytes: &mut [u8], source: usize, start: usize, len: usize) {
    let mut at = start;
    while at < start + len {
        let more = (start + len - at).min(at - source);
        for step in (0..more).step_by(PIECE) {
            bytes.copy_within(source + step..source + step + PIECE, at + step);
        }
        at += more;
    }
}
