//! A look for long repeats that costs far less than a search.

use std::ops::Range;

use super::far::MIN_FAR_LEN;
use super::text::{STRIDE, hasher, match_len, match_len_before, short_match_len, word_at};

/// Roughly how much of some bytes also stands somewhere else, in percent.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub struct Repeated {
    /// In pieces of 32 bytes or more.
    pub any: usize,
    /// In pieces that are long enough for the far search.
    pub long: usize,
}

/// One place in [`Self::STEP`] goes into a table, and a few
/// stretches of so many places in a row are looked up. If a stretch is part of a long repeat, one
/// of its places must line up with one in the table.
pub struct RepeatProbe<'a> {
    bytes: &'a [u8],
    /// A place, and below it a byte more of its hash.
    table: Vec<u32>,
}

impl<'a> RepeatProbe<'a> {
    /// A prime, so that records of a round size are seen in all their parts.
    const STEP: usize = 1021;
    /// One stretch is looked up for so many bytes, which takes under 1% of the quickest search's time.
    const BYTES_PER_STRETCH: usize = 128 << 10;
    const FEWEST_STRETCHES: usize = 6;

    pub fn new(bytes: &'a [u8]) -> Self {
        let mut anchors =
            Self { bytes, table: vec![0; (4 * bytes.len() / Self::STEP).next_power_of_two()] };
        for at in (0..bytes.len().saturating_sub(STRIDE)).step_by(Self::STEP) {
            let (slot, tag) = anchors.slot_and_tag(word_at(bytes, at));
            anchors.table[slot] = (at as u32) << 8 | u32::from(tag);
        }
        anchors
    }

    #[inline(always)]
    fn slot_and_tag(&self, word: u64) -> (usize, u8) {
        let hash = word.wrapping_mul(hasher(8)) >> 32;
        ((hash >> 8) as usize & (self.table.len() - 1), hash as u8)
    }

    pub fn repeated(&self, range: Range<usize>) -> Repeated {
        let Some(room) = range.len().checked_sub(Self::STEP + STRIDE) else {
            return Repeated::default();
        };
        let count = (range.len() / Self::BYTES_PER_STRETCH).max(Self::FEWEST_STRETCHES);
        let (mut any, mut long) = (0, 0);
        for index in 0..count {
            let start = range.start + (2 * index + 1) * (room / count / 2);
            let longest = self.longest_repeat(start..start + Self::STEP);
            any += usize::from(longest > 0);
            long += usize::from(longest >= MIN_FAR_LEN);
        }
        Repeated { any: 100 * any / count, long: 100 * long / count }
    }

    /// Roughly how much of the range, in percent, is in whole lines or records that stand somewhere
    /// else, but not within `reach` before.
    pub fn far_percent(&self, range: Range<usize>, reach: usize) -> usize {
        const STRETCHES: usize = 8;
        /// Longer than most texts between the values of a record.
        const LEN: usize = 64;
        let Some(room) = range.len().checked_sub(Self::STEP + LEN) else { return 0 };
        let repeat_at = |at: usize| {
            let other = self.source_of(at)?;
            let behind = match_len_before(self.bytes, other.min(at), other.max(at));
            let len = behind + self.shared_len(at, other, 2 * LEN);
            (len >= LEN).then_some(at - behind..at - behind + len)
        };
        let is_far = |index: &usize| {
            let start = range.start + (2 * index + 1) * (room / STRETCHES / 2);
            (start..start + Self::STEP).filter_map(repeat_at).take(2).any(|repeat| {
                let near = &self.bytes[repeat.start.saturating_sub(reach)..repeat.end - 1];
                memchr::memmem::find(near, &self.bytes[repeat]).is_none()
            })
        };
        100 * (0..STRETCHES).filter(is_far).count() / STRETCHES
    }

    /// It is measured no further than what counts as long.
    fn longest_repeat(&self, places: Range<usize>) -> usize {
        /// In a stretch of many short repeats, the rest would be alike.
        const MOST_MEASURED: usize = 4;
        let words = self.bytes[places.start..places.end + 7].array_windows();
        let (mut longest, mut measured) = (0, 0);
        for (at, &word) in places.zip(words) {
            let (slot, tag) = self.slot_and_tag(u64::from_le_bytes(word));
            if self.table[slot] as u8 == tag
                && let Some(source) = self.source_of(at)
            {
                longest = longest.max(self.shared_len(at, source, MIN_FAR_LEN));
                measured += 1;
                if measured == MOST_MEASURED {
                    break;
                }
            }
        }
        longest
    }

    /// Another place that starts with the same stride of bytes.
    #[inline(always)]
    fn source_of(&self, at: usize) -> Option<usize> {
        let (bytes, (slot, tag)) = (self.bytes, self.slot_and_tag(word_at(self.bytes, at)));
        let other = self.table[slot] as usize >> 8;
        // Runs of one short pattern are left out, since the transforms do well on them too.
        let is_repeat = self.table[slot] as u8 == tag
            && other != at
            && short_match_len(bytes, other, at) == STRIDE
            && word_at(bytes, at) != word_at(bytes, at + 24);
        is_repeat.then_some(other)
    }

    fn shared_len(&self, one: usize, other: usize, most: usize) -> usize {
        let later = one.max(other);
        match_len(&self.bytes[..self.bytes.len().min(later + most)], one.min(other), later)
    }
}
