//! Every search produces [`Match`]es, and hands them to a [`Sink`].

use std::ops::Range;

pub const MIN_MATCH: usize = 3;

/// The most bytes that can be searched at once. A position then fits 24 bits.
pub const MAX_LEN: usize = 16 << 20;

/// How many offsets before the last one a format may name cheaply.
pub const RECENT_OFFSETS: usize = 8;

/// The matches that go to the sink at a time: few enough to stay in the L1 cache.
pub const BATCH: usize = 512;

/// So many literal bytes, and then `len` bytes that also occur `offset` bytes earlier.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub struct Match {
    pub literals: u32,
    pub len: u32,
    pub offset: u32,
}

impl Match {
    /// The match that covers these positions, after the literals from `anchor` on.
    #[inline(always)]
    pub fn new(anchor: usize, positions: Range<usize>, offset: usize) -> Self {
        Self {
            literals: (positions.start - anchor) as u32,
            len: (positions.end - positions.start) as u32,
            offset: offset as u32,
        }
    }

    /// The bytes of input that the literals and the match cover together.
    #[inline(always)]
    pub fn input_len(&self) -> usize {
        (self.literals + self.len) as usize
    }

    /// Whether this match, which ends at `end`, has under [`MIN_MATCH`] bytes left once the next
    /// is extended backward to `next_start`. The next match then replaces it.
    #[inline(always)]
    pub(super) fn is_covered(&self, end: usize, next_start: usize) -> bool {
        next_start + (self.len as usize) < end + MIN_MATCH
    }
}

/// Where a candidate starts. The value is its distance from the position that is being searched.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Start {
    Here = 0,
    Next = 1,
}

/// The receiver of matches, which also says what its format allows.
pub trait Sink {
    const MAX_OFFSET: usize;
    /// Whether the last offset and the [`RECENT_OFFSETS`] before it cost less than others.
    const REUSES_OFFSETS: bool;

    /// Whether a match at `pos` may copy from `source`.
    #[inline(always)]
    fn reaches(source: usize, pos: usize) -> bool {
        (source < pos)
            & (Self::MAX_OFFSET >= MAX_LEN - 1 || pos.wrapping_sub(source) <= Self::MAX_OFFSET)
    }

    /// How much of a long match to take. A format that stores it in pieces prefers whole ones.
    #[inline(always)]
    fn trimmed(len: usize) -> usize {
        len
    }

    /// Takes the next matches. The bytes after the last match of all are literals.
    fn put(&mut self, matches: &[Match]);
}
