//! Far copies: stretches of a block that also stand in an old file, or before the block in its frame.
//!
//! They are taken out first, and what is left goes to the usual methods. A copy's source is a
//! *place*. The old file's bytes have the places from 0, and the frame's own bytes follow them.
//!
//! | Module | Job |
//! |---|---|
//! | [`index`] | Where each landmark was last seen |
//! | [`old_file`], [`history`] | The two sources |
//! | [`sources`], [`search`], [`finder`] | Finding the copies of a span |
//! | [`header`], [`list`] | What a body says of its sources, and of its copies |
//! | [`mod@fetch`] | Making the copies from a file |

mod fetch;
mod finder;
mod header;
mod history;
mod index;
pub mod list;
mod old_file;
mod search;
mod sources;

use std::ops::Range;

pub use fetch::fetch;
pub use finder::FarMatcher;
pub use header::{FarHeader, MAX_WINDOW};
pub use history::History;
pub use old_file::OldFile;

/// The format has no shorter copy, so that a block's copies take time in proportion to its length.
pub const MIN_COPY_LEN: usize = 8;

/// Bytes of a block that stand at another place too.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct FarCopy {
    /// Where in the block it starts.
    pub at: usize,
    pub len: usize,
    pub source: u64,
}

impl FarCopy {
    pub fn range(&self) -> Range<usize> {
        self.at..self.end()
    }

    fn end(&self) -> usize {
        self.at + self.len
    }

    /// The same for copies that stand as far from each other as their sources do.
    fn shift(&self) -> u64 {
        self.source.wrapping_sub(self.at as u64)
    }
}

/// The stretches of a block that its copies leave.
pub fn gaps(copies: &[FarCopy], block_len: usize) -> impl Iterator<Item = Range<usize>> {
    let starts = [0].into_iter().chain(copies.iter().map(FarCopy::end));
    let ends = copies.iter().map(|copy| copy.at).chain([block_len]);
    starts.zip(ends).map(|(start, end)| start..end)
}

pub fn copied_len(copies: &[FarCopy]) -> usize {
    copies.iter().map(|copy| copy.len).sum()
}
