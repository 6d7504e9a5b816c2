//! A block is a piece of the input, together with its offset.

use std::ops::Range;

/// Bytes to compress, and the offset of the first of them in the input.
#[derive(Clone, Copy)]
pub struct Block<'a> {
    pub bytes: &'a [u8],
    pub offset: u64,
}

impl Block<'_> {
    /// A range of this block's bytes, as a block of its own.
    pub fn part(self, range: Range<usize>) -> Self {
        Self { offset: self.offset + range.start as u64, bytes: &self.bytes[range] }
    }
}
