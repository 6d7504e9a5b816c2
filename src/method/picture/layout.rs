//! A layout says where a picture's rows are in a block, and what their pixels consist of.

use std::ops::Range;

use crate::error::{Fault, check};
use crate::method::Parts;

#[derive(Clone, Copy)]
pub struct Layout {
    /// The bytes before the first row.
    pub prefix_len: usize,
    pub rows: usize,
    /// The bytes from one row to the next.
    pub stride: usize,
    /// The pixels in a row.
    pub width: usize,
    pub channels: usize,
    /// The bytes in a sample.
    pub depth: usize,
    /// The order of a sample's two bytes. It is not among the settings: each order has a method number.
    pub low_first: bool,
}

impl Layout {
    pub fn settings(self) -> Vec<usize> {
        vec![self.prefix_len, self.rows, self.stride, self.width, self.channels, self.depth]
    }

    /// Reads the settings, which are untrusted.
    pub(super) fn checked(parts: &Parts, block_len: usize, low_first: bool) -> Result<Self, Fault> {
        let [prefix_len, rows, stride, width, channels, depth] = parts.settings()?;
        check(
            [1, 3, 4].contains(&channels) && [1, 2].contains(&depth),
            "its pixels are of no known kind",
        )?;
        check(
            width > 0 && width * channels * depth <= stride,
            "its rows' width does not fit their stride",
        )?;
        let end = prefix_len as u64 + rows as u64 * stride as u64;
        check(rows > 0 && end <= block_len as u64, "its rows do not fit the block")?;
        Ok(Self { prefix_len, rows, stride, width, channels, depth, low_first })
    }

    /// The same rows and any more that lie within the range, counted from `origin`.
    pub fn extended_to(self, range: Range<usize>, origin: usize) -> Self {
        let prefix_len = range.start + (self.prefix_len - range.start) % self.stride;
        Self {
            prefix_len: prefix_len - origin,
            rows: (range.end - prefix_len) / self.stride,
            ..self
        }
    }

    /// The bytes of all rows, with their padding.
    pub fn range(self) -> Range<usize> {
        self.prefix_len..self.prefix_len + self.rows * self.stride
    }

    /// The bytes of a row without its padding.
    pub(super) fn row_len(self) -> usize {
        self.width * self.channels * self.depth
    }

    /// The ranges that hold no pixels: before the rows, between them and after them.
    pub(super) fn gaps(self, block_len: usize) -> impl Iterator<Item = Range<usize>> {
        let row_start = move |row: usize| {
            if row < self.rows { self.prefix_len + row * self.stride } else { block_len }
        };
        let gap_after = move |row: usize| row_start(row) + self.row_len()..row_start(row + 1);
        std::iter::once(0..self.prefix_len).chain((0..self.rows).map(gap_after))
    }
}
