//! A block's far copies are listed in order, and do not overlap. The gaps hold its other bytes.

use std::ops::Range;

use crate::lz::RecentOffsets;

/// The format has no shorter copy, so that a block's copies take time in proportion to its length.
pub const MIN_COPY_LEN: usize = 8;

/// The last two displacements. After an insertion from elsewhere, the next copy mostly continues
/// the one before that.
pub type RecentDisplacements = RecentOffsets<u64, 2>;

/// Bytes of a block that also occur at the position `source`.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct FarCopy {
    /// Where in the block the copy starts.
    pub start: usize,
    pub len: usize,
    pub source: u64,
}

impl FarCopy {
    pub fn range(&self) -> Range<usize> {
        self.start..self.end()
    }

    pub(super) fn end(&self) -> usize {
        self.start + self.len
    }

    pub(super) fn source_end(&self) -> u64 {
        self.source + self.len as u64
    }

    /// Two copies have the same displacement if they are as far apart as their sources are.
    pub(super) fn displacement(&self) -> u64 {
        self.source.wrapping_sub(self.start as u64)
    }
}

/// The ranges of a block that its copies do not cover, including empty ones.
pub fn gaps(copies: &[FarCopy], block_len: usize) -> impl Iterator<Item = Range<usize>> {
    let starts = [0].into_iter().chain(copies.iter().map(FarCopy::end));
    let ends = copies.iter().map(|copy| copy.start).chain([block_len]);
    starts.zip(ends).map(|(start, end)| start..end)
}

pub fn copied_len(copies: &[FarCopy]) -> usize {
    copies.iter().map(|copy| copy.len).sum()
}
