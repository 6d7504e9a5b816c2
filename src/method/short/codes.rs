//! Holds the Huffman codes of a short block's four fields, as tables to encode and decode with.

use crate::base::raw_bits::{base_value, raw_width, reversed};
use crate::base::varint::ByteReader;
use crate::error::{Fault, check};
use crate::huffman::MAX_CODE_BITS;
use crate::huffman::bytes::code::{ByteCode, code_lengths};
use crate::huffman::bytes::counts::ByteCounts;
use crate::packing::symbol_table;

/// One item each for the literals, the counts of literals, the match lengths and the offsets.
pub type PerField<T> = [T; 4];

/// The same without the literals.
pub type PerMatchField<T> = [T; 3];

/// The index of the literals in a [`PerField`]. A literal's symbol is the byte itself.
pub const LITERALS: usize = 0;

/// The indices of the other fields.
pub const MATCH_FIELDS: PerMatchField<usize> = [1, 2, 3];

/// How many bits after a number's leading one go into its symbol. The rest are raw bits.
pub type Precisions = PerField<u32>;

/// How often each field has each symbol.
pub type Counts = PerField<ByteCounts>;

/// Every number is below 2 to this power.
const MAX_NUMBER_BITS: u32 = 21;

/// How many symbols a field of this precision has.
pub fn symbol_count(precision: u32) -> usize {
    (((MAX_NUMBER_BITS + 1 - precision) as usize) << precision).min(256)
}

/// The number that the next bits of a stream stand for.
#[derive(Clone, Copy, Default)]
#[repr(C, align(8))]
pub struct DecodeEntry {
    /// The number, before its raw bits are added.
    pub base: u32,
    pub code_bits: u8,
    /// The code and the raw bits together.
    pub total_bits: u8,
}

/// A table that is indexed by as many of the next bits as the longest code has.
#[derive(Default)]
pub struct DecodeTable(Vec<DecodeEntry>);

impl DecodeTable {
    /// Builds the table in order of code length, as libdeflate does. The table for one more bit is
    /// the same twice over, but for the codes of that length.
    #[inline(always)]
    pub fn fill(&mut self, code: &ByteCode, precision: u32) -> Result<(), Fault> {
        let entries = &mut self.0;
        entries.clear();
        entries.push(DecodeEntry::default());
        let mut next_code = 0;
        let mut length = 0;
        for &symbol in code.symbols() {
            while length < code.lengths()[usize::from(symbol)] {
                entries.extend_from_within(..);
                next_code <<= 1;
                length += 1;
            }
            check(
                usize::from(symbol) < symbol_count(precision),
                "a code is for too large a number",
            )?;
            entries[usize::from(reversed(next_code, length))] = DecodeEntry {
                base: base_value(symbol, precision) as u32,
                code_bits: length,
                total_bits: length + raw_width(symbol, precision) as u8,
            };
            next_code += 1;
        }
        Ok(())
    }

    #[inline(always)]
    pub fn entries(&self) -> &[DecodeEntry] {
        &self.0
    }
}

#[derive(Clone)]
pub struct EncodeTable([(u16, u8); 256]);

impl EncodeTable {
    #[inline(always)]
    pub fn new(code: &ByteCode) -> Self {
        let mut entries = [(0, 0); _];
        let mut next_code = 0;
        let mut last_length = 0;
        for &symbol in code.symbols() {
            let length = code.lengths()[usize::from(symbol)];
            next_code <<= length - last_length;
            entries[usize::from(symbol)] = (reversed(next_code, length), length);
            next_code += 1;
            last_length = length;
        }
        Self(entries)
    }

    /// The symbol's code, with its first bit lowest, and the code's length.
    #[inline(always)]
    pub fn code_of(&self, symbol: u8) -> (u16, u8) {
        self.0[usize::from(symbol)]
    }
}

/// A code that both sides know, with its tables.
pub struct Code {
    pub code: ByteCode,
    pub encode_table: EncodeTable,
    pub decode_table: DecodeTable,
}

/// The codes that a short body uses unless it brings its own: the built-in ones, or a dictionary's.
pub struct Codes {
    pub fields: PerField<Code>,
    pub precisions: Precisions,
}

impl Codes {
    fn new(codes: PerField<ByteCode>, precisions: Precisions) -> Result<Self, Fault> {
        let mut fields = codes.map(|code| Code {
            encode_table: EncodeTable::new(&code),
            decode_table: DecodeTable::default(),
            code,
        });
        for (field, precision) in fields.iter_mut().zip(precisions) {
            field.decode_table.fill(&field.code, precision)?;
        }
        Ok(Self { fields, precisions })
    }

    /// Returns `None` unless each field's lengths make a complete code.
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
            code_lengths(&counts[..=last_symbols[field]], MAX_CODE_BITS, &mut lengths);
            lengths
        });
        Self::of_lengths(lengths, precisions).expect("every field has two symbols or more")
    }

    pub fn write(&self, output: &mut Vec<u8>) {
        for field in &self.fields {
            symbol_table::write(&field.code, output);
        }
    }

    pub fn read(input: &mut ByteReader, precisions: Precisions) -> Result<Self, Fault> {
        let mut read = || symbol_table::read(input);
        Self::new([read()?, read()?, read()?, read()?], precisions)
    }
}
