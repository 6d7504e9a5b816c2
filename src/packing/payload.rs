//! The payload is the code of each of a chunk's bytes, one after another, most significant bit first.
//!
//! ```text
//! bytes     f  a     c    e
//! codes     0  1110  100  110
//! payload   01110100 11000000      the last five zeros are padding, so the pad count is 5
//! ```
//!
//! A kernel does the shifting. The payload's entry points are written and read along with it.

use super::entry_points::{self, MAX_STRIPS};
use super::header::HuffmanHeader;
use crate::base::varint::ByteReader;
use crate::error::{Fault, check};
use crate::huffman::bytes::code::ByteCode;
use crate::kernel::{BitstreamDecoder, BitstreamEncoder};

/// Appends the chunk's codes, the padding and the entry points. Returns the bits that the codes take.
pub fn write(
    encoder: &mut BitstreamEncoder,
    code: &ByteCode,
    chunk: &[u8],
    output: &mut Vec<u8>,
) -> usize {
    let strip_count = entry_points::strip_count(chunk.len());
    let strip_ends = &mut [0; MAX_STRIPS][..strip_count];
    encoder.encode(code, chunk, strip_ends, output);
    entry_points::write(strip_ends, output);
    strip_ends[strip_count - 1]
}

/// Reads the payload that follows the header, and its entry points, and decodes it into `chunk`.
pub fn read(
    decoder: &mut BitstreamDecoder,
    header: &HuffmanHeader,
    input: &mut ByteReader,
    chunk: &mut [u8],
) -> Result<(), Fault> {
    // The decoder loads beyond the payload's end, and must copy the payload if nothing follows it.
    let payload_and_rest = input.0;
    let payload = input.bytes(header.payload_len)?;
    let last_byte = payload[payload.len() - 1];
    let is_padding_zero = last_byte.trailing_zeros() as usize >= header.pad_count;
    check(is_padding_zero, "a chunk's padding is not zero")?;

    let strip_ends = entry_points::read(input, chunk.len(), header.payload_bits())?;
    let ends_agree = decoder.decode(&header.code, payload_and_rest, &strip_ends, chunk);
    check(ends_agree, "the codes do not end where the header says")
}
