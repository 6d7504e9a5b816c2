//! The codes of a short block's four fields.

use crate::base::raw_bits::reversed;
use crate::base::varint::ByteReader;
use crate::error::{Fault, check};
use crate::huffman::bytes::code::{ByteCode, code_lengths};
use crate::huffman::bytes::counts::ByteCounts;
use crate::packing::symbol_table;

/// For literals, counts, lengths and offsets. A literal's symbol is the byte itself.
pub type PerField<T> = [T; 4];

/// How many bits behind its leading one a number's symbol tells. The rest is raw.
pub type Precisions = PerField<u32>;

pub type Counts = PerField<ByteCounts>;

/// Every number is below 2 to this power.
const MAX_NUMBER_BITS: u32 = 21;

/// How many symbols a field of this precision has.
pub fn symbol_count(precision: u32) -> usize {
    (((MAX_NUMBER_BITS + 1 - precision) as usize) << precision).min(256)
}

/// What the next bits of a stream start with.
#[derive(Clone, Copy, Default)]
#[repr(C, align(8))]
pub struct Entry {
    /// The number, but for its raw bits.
    pub base: u32,
    pub code_bits: u8,
    /// With the raw bits.
    pub all_bits: u8,
}

/// For reading.
#[derive(Default)]
pub struct Table(pub Vec<Entry>);

impl Table {
    /// The table for one bit more is the same twice, but for the codes that have so many.
    #[inline(always)]
    pub fn fill(&mut self, code: &ByteCode, precision: u32) -> Result<(), Fault> {
        let (entries, mut next, mut length) = (&mut self.0, 0, 0);
        entries.clear();
        entries.push(Entry::default());
        for &symbol in code.symbols() {
            while length < code.lengths()[usize::from(symbol)] {
                entries.extend_from_within(..);
                (next, length) = (next << 1, length + 1);
            }
            check(
                usize::from(symbol) < symbol_count(precision),
                "a code is for too large a number",
            )?;
            let raw_bits = (symbol >> precision).saturating_sub(1);
            let base = u32::from(symbol - (raw_bits << precision)) << raw_bits;
            let entry = Entry { base, code_bits: length, all_bits: length + raw_bits };
            entries[usize::from(reversed(next, length))] = entry;
            next += 1;
        }
        Ok(())
    }
}

/// For writing: each symbol's code with its first bit lowest, and its length.
#[derive(Clone)]
pub struct Words(pub [(u16, u8); 256]);

impl Words {
    #[inline(always)]
    pub fn new(code: &ByteCode) -> Self {
        let (mut words, mut next, mut last_length) = ([(0, 0); _], 0, 0);
        for &symbol in code.symbols() {
            let length = code.lengths()[usize::from(symbol)];
            next <<= length - last_length;
            words[usize::from(symbol)] = (reversed(next, length), length);
            (next, last_length) = (next + 1, length);
        }
        Self(words)
    }
}

/// A code that both sides know.
pub struct Code {
    pub code: ByteCode,
    pub words: Words,
    pub table: Table,
}

pub struct Codes {
    pub fields: PerField<Code>,
    pub precisions: Precisions,
}

impl Codes {
    fn new(codes: PerField<ByteCode>, precisions: Precisions) -> Result<Self, Fault> {
        let mut fields =
            codes.map(|code| Code { words: Words::new(&code), code, table: Table::default() });
        for (field, precision) in fields.iter_mut().zip(precisions) {
            field.table.fill(&field.code, precision)?;
        }
        Ok(Self { fields, precisions })
    }

    pub fn of_lengths(lengths: PerField<[u8; 256]>, precisions: Precisions) -> Option<Self> {
        let [literals, counts, lens, offsets] = lengths.map(ByteCode::from_lengths);
        Self::new([literals?, counts?, lens?, offsets?], precisions).ok()
    }

    /// The symbols that were never seen get a code too, up to the last one of each field.
    pub fn for_counts(
        counts: &Counts,
        last_symbols: PerField<usize>,
        precisions: Precisions,
    ) -> Self {
        let lengths = std::array::from_fn(|field| {
            let counts = counts[field].map(|count| count + 1);
            let mut lengths = [0; 256];
            code_lengths(
                &counts[..=last_symbols[field]],
                crate::huffman::MAX_CODE_BITS,
                &mut lengths,
            );
            lengths
        });
        Self::of_lengths(lengths, precisions).expect("every field has two symbols or more")
    }

    pub fn write(&self, output: &mut Vec<u8>) {
        self.fields.iter().for_each(|field| symbol_table::write(&field.code, output));
    }

    pub fn read(input: &mut ByteReader, precisions: Precisions) -> Result<Self, Fault> {
        let mut read = || symbol_table::read(input);
        Self::new([read()?, read()?, read()?, read()?], precisions)
    }
}
