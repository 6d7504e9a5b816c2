//! [`RepeatProbe`] estimates how much of the input is in long repeats, for far less than a search.

use std::ops::Range;

use super::compare::{STRIDE, WORD_LEN, match_len, short_match_len, word_at};
use super::far::MIN_FAR_LEN;
use super::hash::{TaggedHashTable, hash_word, slot_and_tag};
use crate::kernel::prefetch_l1;

/// A prime, so that rows of a round size are seen in all their parts.
pub(super) const STEP: usize = 1021;
const SLOTS_PER_ENTRY: usize = 4;

/// The CPU does not fetch ahead for steps so long.
const PREFETCH_STEPS: usize = 32;

/// One sample is taken for so many bytes, which takes under 1% of the fastest search's time.
const BYTES_PER_SAMPLE: usize = 128 << 10;
const MIN_SAMPLES: usize = 6;

/// In a sample with many short repeats, only so many are measured. The rest would be alike.
const MAX_MEASURED: usize = 4;

/// Bytes that recur at this distance are a run of one short pattern: it is a multiple of every usual
/// size of number and pixel.
const RUN_PERIOD: usize = 24;

/// Roughly how much of some bytes also occurs somewhere else, in percent.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub struct Repeated {
    /// In repeats of 32 bytes or more.
    pub any: usize,
    /// In repeats that are long enough for the far search.
    pub long: usize,
}

/// Invariant: every [`STEP`]th position has been inserted into the table. A *sample* is `STEP`
/// consecutive positions, which are all looked up. So if a sample lies in a long repeat, one of its
/// positions lines up with an inserted one.
pub struct RepeatProbe<'a> {
    bytes: &'a [u8],
    table: TaggedHashTable,
}

impl<'a> RepeatProbe<'a> {
    pub fn new(bytes: &'a [u8]) -> Self {
        let mut probe = Self { bytes, table: table_for(bytes) };
        for pos in (0..bytes.len().saturating_sub(STRIDE)).step_by(STEP) {
            prefetch_l1(bytes.as_ptr(), pos + PREFETCH_STEPS * STEP);
            let (slot, tag) = probe.slot_and_tag(word_at(bytes, pos));
            probe.table.set(slot, tag, pos);
        }
        probe
    }

    pub fn repeated(&self, range: Range<usize>) -> Repeated {
        let Some(spread) = range.len().checked_sub(STEP + STRIDE) else {
            return Repeated::default();
        };
        let count = (range.len() / BYTES_PER_SAMPLE).max(MIN_SAMPLES);
        let mut any = 0;
        let mut long = 0;
        for sample in samples(range.start, spread, count) {
            let longest = self.longest_repeat(sample);
            any += usize::from(longest > 0);
            long += usize::from(longest >= MIN_FAR_LEN);
        }
        Repeated { any: 100 * any / count, long: 100 * long / count }
    }

    /// The length of the longest repeat that starts in the sample, up to [`MIN_FAR_LEN`].
    fn longest_repeat(&self, sample: Range<usize>) -> usize {
        let words = self.bytes[sample.start..sample.end + (WORD_LEN - 1)].array_windows();
        let mut longest = 0;
        let mut measured = 0;
        for (pos, &word) in sample.zip(words) {
            // This first look-up needs no bounds check on the input, and nearly always fails.
            if self.look_up(u64::from_le_bytes(word)).is_some()
                && let Some(other) = self.other_occurrence(pos)
            {
                longest = longest.max(self.shared_len(pos, other, MIN_FAR_LEN));
                measured += 1;
                if measured == MAX_MEASURED {
                    break;
                }
            }
        }
        longest
    }

    /// Another position, earlier or later, that starts with the same stride of bytes.
    #[inline(always)]
    fn other_occurrence(&self, pos: usize) -> Option<usize> {
        let word = word_at(self.bytes, pos);
        let other = self.look_up(word)?;
        // Runs of one short pattern are left out, since the transforms do well on them too.
        let is_repeat = other != pos
            && short_match_len(self.bytes, other, pos) == STRIDE
            && word != word_at(self.bytes, pos + RUN_PERIOD);
        is_repeat.then_some(other)
    }

    #[inline(always)]
    fn look_up(&self, word: u64) -> Option<usize> {
        let (slot, tag) = self.slot_and_tag(word);
        self.table.get(slot, tag)
    }

    #[inline(always)]
    fn slot_and_tag(&self, word: u64) -> (usize, u8) {
        let (slot, tag) = slot_and_tag(hash_word(word, WORD_LEN as u32) >> u32::BITS);
        (slot & (self.table.slots() - 1), tag)
    }

    /// The length of the match between two positions in either order, up to `max_len`.
    fn shared_len(&self, one: usize, other: usize, max_len: usize) -> usize {
        let later = one.max(other);
        match_len(&self.bytes[..self.bytes.len().min(later + max_len)], one.min(other), later)
    }
}

/// An empty table with room for every [`STEP`]th position.
pub(super) fn table_for(bytes: &[u8]) -> TaggedHashTable {
    TaggedHashTable::new((SLOTS_PER_ENTRY * bytes.len() / STEP).next_power_of_two())
}

/// Cuts the `spread` positions from `start` on into `count` parts, and starts a sample in the middle
/// of each.
pub(super) fn samples(
    start: usize,
    spread: usize,
    count: usize,
) -> impl Iterator<Item = Range<usize>> {
    let half_part = spread / count / 2;
    (0..count).map(move |index| {
        let middle = start + (2 * index + 1) * half_part;
        middle..middle + STEP
    })
}
