//! Encodes bytes into a Huffman bitstream, and decodes them again, with any kernel.
//!
//! [`BitstreamEncoder`] and [`BitstreamDecoder`] are the safe way in. They cut a chunk into `strips`,
//! and call the kernel's `encode` or `decode`. For all kernels but `avx512`, those are the scalar loops here:
//!
//! | | The loop | What it works with |
//! |---|---|---|
//! | Encoding | `encode` | `encode_table` gives the codes, and `bit_writer` appends them |
//! | Decoding | `decode` | `decode_table` turns the next 11 bits into symbols |

mod bit_writer;
pub(super) mod decode;
pub(super) mod decode_table;
pub(super) mod encode;
pub(super) mod encode_table;
pub(super) mod strips;

use decode_table::DecodeTables;
use encode_table::PairEncodeTable;

use super::{Kernel, dispatch};
use crate::base::buffer::grow_to;
use crate::huffman::bytes::code::ByteCode;

/// Encodes bytes into a bitstream, and keeps its table's memory from one chunk to the next.
pub(crate) struct BitstreamEncoder {
    kernel: Kernel,
    pairs: PairEncodeTable,
}

impl BitstreamEncoder {
    pub fn new(kernel: Kernel) -> Self {
        Self { kernel, pairs: PairEncodeTable::default() }
    }

    /// Appends the input's codes, padded with zeros to a whole byte. The input is cut into as many
    /// strips as `strip_ends` has entries, and each entry gets the bit position at which its strip ends.
    pub fn encode(
        &mut self,
        code: &ByteCode,
        input: &[u8],
        strip_ends: &mut [usize],
        output: &mut Vec<u8>,
    ) {
        let kernel = self.kernel;
        dispatch!(kernel, encode(kernel, code, &mut self.pairs, input, output, strip_ends));
    }
}

/// Decodes a bitstream, and keeps its tables' memory from one chunk to the next.
pub(crate) struct BitstreamDecoder {
    kernel: Kernel,
    tables: DecodeTables,
    /// A copy of an input that is too short for unchecked loads.
    padded_input: Vec<u8>,
}

impl BitstreamDecoder {
    pub fn new(kernel: Kernel) -> Self {
        Self { kernel, tables: DecodeTables::default(), padded_input: Vec::new() }
    }

    /// Fills the output from the bitstream at the start of `input`, and tells whether the codes
    /// ended at the `strip_ends` that were used. Enough bytes after the bitstream save a copy of it.
    #[must_use]
    pub fn decode<'a>(
        &'a mut self,
        code: &ByteCode,
        mut input: &'a [u8],
        strip_ends: &[usize],
        output: &mut [u8],
    ) -> bool {
        let kernel = self.kernel;
        let lanes = dispatch!(kernel, lane_count(strip_ends.len()));
        let mut strips = strips::split(output.len(), strip_ends, lanes);
        let input_bound = strips::input_bound(&strips);
        if input.len() < input_bound {
            grow_to(&mut self.padded_input, input_bound)[..input.len()].copy_from_slice(input);
            input = &self.padded_input;
        }
        dispatch!(kernel, decode(kernel, code, &mut self.tables, input, &mut strips, output));
        strips.iter().all(|strip| strip.next_bit == strip.end_bit)
    }
}
