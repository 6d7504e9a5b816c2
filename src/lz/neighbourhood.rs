//! The greedy search reads the input through fixed-size views, with one bounds check for each.

use super::compare::{STRIDE, bytes_at, word_at};
use super::matches::Start;
use crate::kernel::{ByteWindows, equal_bytes};

/// A stride before a position, the position itself, and a stride after it.
const LEN: usize = 2 * STRIDE + 1;

/// The input of a search that stays a stride away from both ends.
#[derive(Clone, Copy)]
pub struct Input<'a>(ByteWindows<'a, LEN>);

impl<'a> Input<'a> {
    #[inline(always)]
    pub fn new(bytes: &'a [u8]) -> Self {
        Self(ByteWindows::new(bytes))
    }

    /// `None` if the position is too near to an end, or outside the input.
    #[inline(always)]
    pub fn around(self, pos: usize) -> Option<Neighbourhood<'a>> {
        self.0.get(pos.wrapping_sub(STRIDE)).map(Neighbourhood)
    }
}

/// The bytes around one position, which has the index [`STRIDE`].
#[derive(Clone, Copy)]
pub struct Neighbourhood<'a>(&'a [u8; LEN]);

impl Neighbourhood<'_> {
    /// The word that starts `delta` bytes after the position.
    #[inline(always)]
    pub fn word(self, delta: isize) -> u64 {
        word_at(self.0, STRIDE.wrapping_add_signed(delta))
    }

    /// The length of the match between `start` and the source's position, up to a stride.
    #[inline(always)]
    pub fn match_len(self, start: Start, source: Option<Self>) -> usize {
        source.map_or(0, |source| self.equal_mask(STRIDE, start, source).trailing_ones() as usize)
    }

    /// How far that match extends backward, up to a stride.
    #[inline(always)]
    pub fn match_len_before(self, start: Start, source: Option<Self>) -> usize {
        source.map_or(0, |source| self.equal_mask(0, start, source).leading_ones() as usize)
    }

    /// Bit `i` says whether `source[index + i] == self[index + start + i]`.
    #[inline(always)]
    fn equal_mask(self, index: usize, start: Start, source: Self) -> u32 {
        equal_bytes::<STRIDE>(bytes_at(source.0, index), bytes_at(self.0, index + start as usize))
    }
}
