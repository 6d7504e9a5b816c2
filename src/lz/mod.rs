//! Finding repeats (LZ77): the input becomes literal bytes, and matches that say "copy from earlier".
//!
//! | Search | Remembers | Picks |
//! |---|---|---|
//! | [`Greedy`] | The last place for each hash | The first match that it meets |
//! | [`Lazy`] | The last 16 places for each hash | The best, unless the next byte starts a better one |
//! | [`Optimal`] | The last 8 MiB, in binary trees | The cheapest way through all their matches |
//! | [`Chains`] | Every place of a short block | The best of a few, here or at the next byte |
//! | [`far`] | One place in 64 | Long copies alone |
//!
//! Nothing here knows how matches are stored. A [`Sink`] says what they may be, and takes them.

mod chains;
mod far;
mod greedy;
pub mod landmarks;
mod lazy;
mod optimal;
mod prices;
mod probe;
#[cfg(test)]
mod tests;
pub mod text;
mod trees;

use std::ops::Range;

pub use chains::Chains;
pub use greedy::Greedy;
pub use lazy::Lazy;
pub use prices::{Prices, Tally};
pub use probe::{RepeatProbe, Repeated};

use crate::kernel::{Kernel, accelerated};

pub const MIN_MATCH: usize = 3;

/// The most bytes that can be searched at once.
pub const MAX_LEN: usize = 16 << 20;

/// How many offsets before the last one a format may name cheaply.
pub const RECENT_OFFSETS: usize = 8;

/// The matches that are handed on at a time: few enough to stay in the L1 cache.
const BATCH: usize = 512;

/// So many literal bytes, and then `len` bytes that also stand `offset` bytes earlier.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub struct Match {
    pub literals: u32,
    pub len: u32,
    pub offset: u32,
}

impl Match {
    /// Whether this match, which ends at `end`, has too little left to be one once the next reaches
    /// back to `next_start`. The next then replaces it.
    #[inline(always)]
    fn is_covered(&self, end: usize, next_start: usize) -> bool {
        next_start + (self.len as usize) < end + MIN_MATCH
    }

    /// The match that covers these places, behind literals from `anchor` on.
    #[inline(always)]
    fn new(anchor: usize, places: Range<usize>, offset: usize) -> Self {
        let (literals, len) = (places.start - anchor, places.end - places.start);
        Self { literals: literals as u32, len: len as u32, offset: offset as u32 }
    }
}

/// Where matches go.
pub trait Sink {
    const MAX_OFFSET: usize;
    /// Whether the last offset and the [`RECENT_OFFSETS`] before it cost less than others.
    const REUSES_OFFSETS: bool;

    /// Whether a match at `at` may copy from `source`.
    #[inline(always)]
    fn reaches(source: usize, at: usize) -> bool {
        (source < at)
            & (Self::MAX_OFFSET >= MAX_LEN - 1 || at.wrapping_sub(source) <= Self::MAX_OFFSET)
    }

    /// What to take of a long match. A format that stores it in pieces prefers whole ones.
    #[inline(always)]
    fn trimmed(len: usize) -> usize {
        len
    }

    /// Takes the next matches. The bytes after the last of all are literals.
    fn put(&mut self, matches: &[Match]);
}

/// A sink that can tell what matches would cost.
pub trait Format: Sink {
    type Prices: Prices;

    fn prices(&self) -> Self::Prices;
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Search {
    Greedy(Greedy),
    Lazy(Lazy),
    Optimal(Optimal),
    Far,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Optimal {
    /// The most places of a tree to compare with.
    pub depth: usize,
    /// The bytes whose hash picks the tree. With more the trees are lower, but miss short matches.
    pub root_bytes: u32,
    /// How often each piece is parsed, each time at the prices of the time before.
    pub passes: usize,
}

/// The searches' tables. They are kept for their memory alone: no input affects the next.
pub struct MatchFinder {
    kernel: Kernel,
    greedy: greedy::Tables,
    lazy: Vec<lazy::Row>,
}

impl MatchFinder {
    pub fn new(kernel: Kernel) -> Self {
        Self { kernel, greedy: greedy::Tables::default(), lazy: Vec::new() }
    }

    /// Finds matches for the bytes from `start` on. There must be at most [`MAX_LEN`] in all.
    pub fn parse<F: Format>(&mut self, search: Search, bytes: &[u8], start: usize, format: &mut F) {
        let kernel = self.kernel;
        match search {
            Search::Greedy(greedy) => greedy.parse(kernel, &mut self.greedy, bytes, start, format),
            // No level asks for triples where offsets can be reused, which spares a copy of the search.
            Search::Lazy(lazy) if !F::REUSES_OFFSETS && lazy.finds_triples => {
                accelerated!(kernel, lazy.parse::<F, true>(&mut self.lazy, bytes, start, format));
            }
            Search::Lazy(lazy) => {
                accelerated!(kernel, lazy.parse::<F, false>(&mut self.lazy, bytes, start, format));
            }
            Search::Optimal(thorough) => thorough.parse(kernel, bytes, start, format),
            Search::Far => {
                debug_assert!(start == 0 && F::MAX_OFFSET >= bytes.len().saturating_sub(1));
                accelerated!(kernel, far::parse(bytes, format));
            }
        }
    }
}
