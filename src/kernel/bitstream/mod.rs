//! Packing and unpacking a chunk's bitstream, with any kernel.

use super::{Kernel, dispatch, lookup, pack, strips};
use crate::base::buffer::grow_to;
use crate::huffman::bytes::code::ByteCode;

/// Packs bytes into a bitstream, and keeps its tables from one chunk to the next.
pub(crate) struct Packer {
    kernel: Kernel,
    pairs: pack::PairTable,
}

impl Packer {
    pub fn new(kernel: Kernel) -> Self {
        Self { kernel, pairs: pack::PairTable::default() }
    }

    /// Appends the input's codes, padded with zeros to a whole byte. The input is cut into as many
    /// strips as `strip_ends` has places, and each gets the bit position at which its strip ends.
    pub fn pack(
        &mut self,
        code: &ByteCode,
        input: &[u8],
        strip_ends: &mut [usize],
        output: &mut Vec<u8>,
    ) {
        dispatch!(self.kernel, pack(self.kernel, code, &mut self.pairs, input, output, strip_ends));
    }
}

/// Unpacks a bitstream, and keeps its tables from one chunk to the next.
pub(crate) struct Unpacker {
    kernel: Kernel,
    tables: lookup::Tables,
    padded: Vec<u8>,
}

impl Unpacker {
    pub fn new(kernel: Kernel) -> Self {
        Self { kernel, tables: lookup::Tables::default(), padded: Vec::new() }
    }

    /// Fills the output from the bitstream at the start of `input`, and tells whether the codes
    /// ended at the `strip_ends` that were used. Whatever follows the bitstream saves a copy.
    #[must_use]
    pub fn unpack<'a>(
        &'a mut self,
        code: &ByteCode,
        mut input: &'a [u8],
        strip_ends: &[usize],
        output: &mut [u8],
    ) -> bool {
        let lanes = dispatch!(self.kernel, lanes_for(strip_ends.len()));
        let mut strips = strips::split(output.len(), strip_ends, lanes);
        let reach = strips::reach(&strips);
        if input.len() < reach {
            grow_to(&mut self.padded, reach)[..input.len()].copy_from_slice(input);
            input = &self.padded;
        }
        dispatch!(
            self.kernel,
            unpack(self.kernel, code, &mut self.tables, input, &mut strips, output)
        );
        strips.iter().all(|strip| strip.bit == strip.end_bit)
    }
}
