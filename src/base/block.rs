//! A piece of the input, with its place.

use std::ops::Range;

/// Bytes to compress, and where they stand in the input.
#[derive(Clone, Copy)]
pub struct Block<'a> {
    pub bytes: &'a [u8],
    pub offset: u64,
}

impl Block<'_> {
    pub fn part(self, range: Range<usize>) -> Self {
        Self { offset: self.offset + range.start as u64, bytes: &self.bytes[range] }
    }
}
