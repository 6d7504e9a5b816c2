//! The header is all that stands ahead of a chunk's payload.
//!
//! Every chunk starts with its kind and its length. A Huffman chunk goes on with the symbol table, the
//! payload's length in bytes, and the pad count. Codes seldom end on a byte boundary, and without the
//! pad count the zeros that fill the last byte would look like more codes.

use super::symbol_table;
use crate::base::varint::{ByteReader, put_size};
use crate::error::{Fault, check};
use crate::huffman::MAX_CODE_BITS;
use crate::huffman::bytes::code::ByteCode;

/// The most bytes that a chunk may stand for.
pub const MAX_CHUNK_LEN: usize = 1 << 20;

/// Stored bytes are kept with this added, so that a `.huf` file inside another never shows its
/// headers to a reader that is searching for the next block after damage.
pub const STORED_BIAS: u8 = 1;

/// The kind takes the low bits of the first field, and the length the others.
const KIND_BITS: u32 = 2;
const KIND_MASK: usize = (1 << KIND_BITS) - 1;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum ChunkKind {
    /// The bytes follow without a code.
    Stored = 0,
    /// One byte follows, of which the whole chunk consists.
    Repeated = 1,
    /// A [`HuffmanHeader`] and a payload follow.
    Huffman = 2,
}

/// Writes the field that every chunk starts with.
pub fn write_kind_and_len(kind: ChunkKind, len: usize, output: &mut Vec<u8>) {
    put_size(output, len << KIND_BITS | kind as usize);
}

/// Reads the field that every chunk starts with.
pub fn read_kind_and_len(input: &mut ByteReader) -> Result<(ChunkKind, usize), Fault> {
    let field = input.size(MAX_CHUNK_LEN << KIND_BITS | KIND_MASK)?;
    let len = field >> KIND_BITS;
    check(len > 0, "a chunk is empty")?;
    let kind = match field & KIND_MASK {
        0 => ChunkKind::Stored,
        1 => ChunkKind::Repeated,
        2 => ChunkKind::Huffman,
        _ => return Err(Fault("a chunk is of no known kind")),
    };
    Ok((kind, len))
}

/// The rest of a Huffman chunk's header.
pub struct HuffmanHeader {
    /// The code that the symbol table describes.
    pub code: ByteCode,
    /// The payload's bytes, of which there is at least one.
    pub payload_len: usize,
    /// The zero bits that fill the payload's last byte, from 0 to 7.
    pub pad_count: usize,
}

impl HuffmanHeader {
    /// Reads the header of a chunk of `chunk_len` symbols.
    #[inline(always)]
    pub fn read(input: &mut ByteReader, chunk_len: usize) -> Result<Self, Fault> {
        let code = symbol_table::read(input)?;
        let max_payload_len = (chunk_len * MAX_CODE_BITS).div_ceil(8);
        let payload_len = input.size(max_payload_len)?;
        let pad_count = usize::from(input.byte()?);
        check(pad_count < 8 && payload_len > 0, "a chunk's pad count is invalid")?;
        Ok(Self { code, payload_len, pad_count })
    }

    /// The bits that the codes take, without the padding.
    pub fn payload_bits(&self) -> usize {
        8 * self.payload_len - self.pad_count
    }
}

/// Writes the two fields that follow the symbol table: the payload's length and the pad count.
pub fn write_payload_size(payload_bits: usize, output: &mut Vec<u8>) {
    let payload_len = payload_bits.div_ceil(8);
    let pad_count = 8 * payload_len - payload_bits;
    put_size(output, payload_len);
    output.push(pad_count as u8);
}

#[cfg(test)]
mod tests {
    use super::*;

    const OUT_OF_RANGE: Fault = Fault("a number is out of range");
    const INVALID_PAD_COUNT: Fault = Fault("a chunk's pad count is invalid");

    #[test]
    fn a_chunk_has_a_known_kind_and_from_one_byte_to_a_mebibyte() {
        let read = |len: usize, kind: usize| {
            let mut field = Vec::new();
            put_size(&mut field, 4 * len + kind);
            read_kind_and_len(&mut ByteReader(&field))
        };
        assert_eq!(read(1, 0), Ok((ChunkKind::Stored, 1)));
        assert_eq!(read(1, 1), Ok((ChunkKind::Repeated, 1)));
        assert_eq!(read(1 << 20, 2), Ok((ChunkKind::Huffman, 1 << 20)));
        assert_eq!(read(1, 3), Err(Fault("a chunk is of no known kind")));
        assert_eq!(read(0, 2), Err(Fault("a chunk is empty")));
        assert_eq!(read((1 << 20) + 1, 0), Err(OUT_OF_RANGE));
    }

    #[test]
    fn the_pad_count_fills_the_last_byte() {
        for (payload_bits, expected) in [(1, [1, 7]), (8, [1, 0]), (9, [2, 7]), (314, [40, 6])] {
            let mut fields = Vec::new();
            write_payload_size(payload_bits, &mut fields);
            assert_eq!(fields, expected);
        }
    }

    #[test]
    fn the_payload_length_and_the_pad_count_are_held_to_their_limits() {
        // Three symbols take 33 bits at most, which is five bytes.
        let payload_bits = |payload_len: u8, pad_count: u8| {
            let header = HuffmanHeader::read(&mut ByteReader(&[0x11, payload_len, pad_count]), 3)?;
            Ok(header.payload_bits())
        };
        assert_eq!(payload_bits(5, 7), Ok(33));
        assert_eq!(payload_bits(1, 0), Ok(8));
        assert_eq!(payload_bits(6, 0), Err(OUT_OF_RANGE));
        assert_eq!(payload_bits(5, 8), Err(INVALID_PAD_COUNT));
        assert_eq!(payload_bits(0, 0), Err(INVALID_PAD_COUNT));
    }
}
