//! The scalar encoder looks codes up in one of two tables: by byte, or by pair of bytes.

use crate::base::buffer::grow_to;
use crate::huffman::bytes::code::ByteCode;

/// Each byte's code and its length, in the widths in which the encoder uses them.
pub struct ByteEncodeTable {
    codes: [u64; 256],
    lengths: [u8; 256],
}

impl ByteEncodeTable {
    #[inline(always)]
    pub fn new(code: &ByteCode) -> Self {
        Self { codes: code.codes(), lengths: *code.lengths() }
    }

    /// The byte's code and its length.
    #[inline(always)]
    pub fn get(&self, byte: u8) -> (u64, u32) {
        (self.codes[usize::from(byte)], self.lengths[usize::from(byte)].into())
    }
}

/// The low byte is a length, and the bits above it are the codes of that length in all.
type Entry = u32;

/// The entry for every two bytes, read as a little-endian number. It halves the look-ups.
#[derive(Default)]
pub struct PairEncodeTable(Vec<Entry>);

/// A [`PairEncodeTable`] that has been filled. No entry has more bits than two codes, even if it is
/// left over from an earlier code.
#[derive(Clone, Copy)]
pub struct PairEntries<'a>(&'a [Entry; 1 << 16]);

impl PairEncodeTable {
    /// Fills in the pairs that can occur, and leaves the rest as it is.
    #[inline(always)]
    pub fn fill(&mut self, code: &ByteCode, bytes: &ByteEncodeTable) -> PairEntries<'_> {
        /// Rows are filled in whole vectors.
        const ROW_STEP: usize = 32;

        let byte_entries: [Entry; 256] = std::array::from_fn(|byte| {
            (bytes.codes[byte] as u32) << 8 | u32::from(bytes.lengths[byte])
        });
        let table = grow_to(&mut self.0, 1 << 16);
        let symbols_end = code.symbols().iter().max().map_or(0, |&byte| usize::from(byte) + 1);
        let row_len = symbols_end.next_multiple_of(ROW_STEP);
        for &second_byte in code.symbols() {
            let row = &mut table[usize::from(second_byte) << 8..][..row_len];
            let second = byte_entries[usize::from(second_byte)];
            for (pair, &first) in row.iter_mut().zip(&byte_entries) {
                // The first code moves up to make room for the second, and the lengths add up.
                *pair = ((first & !0xFF) << (second & 0xFF)) + (first & 0xFF) + second;
            }
        }
        PairEntries(table.first_chunk().expect("the table was grown to this length"))
    }
}

impl PairEntries<'_> {
    /// The pair's codes, and a number whose low byte is their length.
    #[inline(always)]
    pub fn get(self, pair: [u8; 2]) -> (u64, u32) {
        let entry = self.0[usize::from(u16::from_le_bytes(pair))];
        (u64::from(entry >> 8), entry)
    }
}
