//! What stands ahead of a chunk's payload.

use super::symbol_table;
use crate::base::varint::{ByteReader, put_size};
use crate::error::{Fault, check};
use crate::huffman::MAX_CODE_BITS;
use crate::huffman::bytes::code::ByteCode;

pub const MAX_CHUNK_LEN: usize = 1 << 20;

/// Stored bytes are kept with this added, so that a `.huf` file inside another never shows its
/// headers to a reader that is searching for the next block after damage.
pub const STORED_OFFSET: u8 = 1;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Kind {
    Stored = 0,
    Repeated = 1,
    Huffman = 2,
}

/// Writes the field that every chunk starts with.
pub fn write_start(kind: Kind, len: usize, output: &mut Vec<u8>) {
    put_size(output, len << 2 | kind as usize);
}

pub fn read_start(input: &mut ByteReader) -> Result<(Kind, usize), Fault> {
    let field = input.size(MAX_CHUNK_LEN << 2 | 3)?;
    check(field >> 2 > 0, "a chunk is empty")?;
    let kind = [Kind::Stored, Kind::Repeated, Kind::Huffman].get(field & 3).copied();
    Ok((kind.ok_or(Fault("a chunk is of no known kind"))?, field >> 2))
}

/// The rest of a Huffman chunk's header.
pub struct Header {
    pub code: ByteCode,
    pub payload_len: usize,
    /// The zero bits that fill the payload's last byte.
    pub pad_count: usize,
}

impl Header {
    /// Writes the fields behind the symbol table.
    pub fn write_sizes(payload_bits: usize, output: &mut Vec<u8>) {
        put_size(output, payload_bits.div_ceil(8));
        output.push((payload_bits.next_multiple_of(8) - payload_bits) as u8);
    }

    /// Reads the header of a chunk of `len` symbols.
    #[inline(always)]
    pub fn read(input: &mut ByteReader, len: usize) -> Result<Self, Fault> {
        let code = symbol_table::read(input)?;
        let payload_len = input.size((len * MAX_CODE_BITS).div_ceil(8))?;
        let pad_count = usize::from(input.byte()?);
        check(pad_count < 8 && payload_len > 0, "a chunk's pad count is invalid")?;
        Ok(Self { code, payload_len, pad_count })
    }
}
