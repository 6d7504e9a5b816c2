//! Estimates how much of some text is whole records that come again from far back.
//!
//! It samples as [`RepeatProbe`](super::RepeatProbe) does, but hashes a record's length of bytes, since
//! the short words of such text are the same everywhere.

use std::ops::Range;

use super::compare::{WORD_LEN, bytes_at};
use super::hash::{MULTIPLIER_64, TaggedHashTable, slot_and_tag};
use super::probe::{STEP, samples, table_for};

const SAMPLES: usize = 8;

/// A repeat of this length counts as a whole record. Most text between a record's values is shorter.
const RECORD_LEN: usize = 64;

/// So many repeats are checked in each sample.
const REPEATS_PER_SAMPLE: usize = 2;

/// Invariant: the record at every [`STEP`]th position has been inserted into the table.
pub struct RecordProbe<'a> {
    bytes: &'a [u8],
    table: TaggedHashTable,
}

impl<'a> RecordProbe<'a> {
    pub fn new(bytes: &'a [u8]) -> Self {
        let mut table = table_for(bytes);
        for pos in (0..bytes.len().saturating_sub(RECORD_LEN)).step_by(STEP) {
            let (slot, tag) = hash_record(bytes_at(bytes, pos), table.slots());
            table.set(slot, tag, pos);
        }
        Self { bytes, table }
    }

    /// Roughly how much of the range, in percent, is in records that also occur somewhere else in the
    /// bytes, but not in the `window` bytes before them.
    pub fn far_percent(&self, range: Range<usize>, window: usize) -> usize {
        let Self { bytes, table } = self;
        let Some(spread) = range.len().checked_sub(STEP + RECORD_LEN) else { return 0 };
        let record_at = |pos: usize| bytes_at::<RECORD_LEN>(bytes, pos);
        let is_repeat = |&pos: &usize| {
            let (slot, tag) = hash_record(record_at(pos), table.slots());
            table
                .get(slot, tag)
                .is_some_and(|other| other != pos && record_at(other) == record_at(pos))
        };
        let is_far = |pos: usize| {
            let nearby = &bytes[pos.saturating_sub(window)..pos + RECORD_LEN - 1];
            memchr::memmem::find(nearby, record_at(pos)).is_none()
        };
        let has_far_repeat = |sample: &Range<usize>| {
            sample.clone().filter(is_repeat).take(REPEATS_PER_SAMPLE).any(is_far)
        };
        100 * samples(range.start, spread, SAMPLES).filter(has_far_repeat).count() / SAMPLES
    }
}

#[inline(always)]
fn hash_record(record: &[u8; RECORD_LEN], slots: usize) -> (usize, u8) {
    let words = record.as_chunks::<WORD_LEN>().0.iter().map(|&word| u64::from_le_bytes(word));
    let mixed = words.fold(0_u64, |mixed, word| mixed.rotate_left(11) ^ word);
    let (slot, tag) = slot_and_tag(mixed.wrapping_mul(MULTIPLIER_64) >> u32::BITS);
    (slot & (slots - 1), tag)
}
