//! Estimates how much of some text is whole records that come again from far back.
//!
//! It samples as [`RepeatProbe`](super::RepeatProbe) does, but hashes a record's length of bytes, since
//! the short words of such text are the same everywhere.

use std::ops::Range;

use super::compare::WORD_LEN;
use super::hash::{MULTIPLIER_64, TaggedHashTable, slot_and_tag};
use super::probe::{STEP, samples, table_for};

const SAMPLES: usize = 8;

/// A repeat of a line's mean length counts as a whole record, within these bounds. Most text between a
/// record's values is shorter.
const MIN_RECORD_LEN: usize = 2 * WORD_LEN;
const MAX_RECORD_LEN: usize = 8 * WORD_LEN;

/// The mean length of a line is taken from so many bytes.
const LINE_SAMPLE_LEN: usize = 2 << 10;

/// So many repeats are checked in each sample.
const REPEATS_PER_SAMPLE: usize = 2;

/// Invariant: the record at every [`STEP`]th position has been inserted into the table.
pub struct RecordProbe<'a> {
    bytes: &'a [u8],
    record_len: usize,
    table: TaggedHashTable,
}

impl<'a> RecordProbe<'a> {
    pub fn new(bytes: &'a [u8]) -> Self {
        let record_len = record_len_of(bytes);
        let mut table = table_for(bytes);
        for pos in (0..bytes.len().saturating_sub(record_len)).step_by(STEP) {
            let (slot, tag) = hash_record(&bytes[pos..][..record_len], table.slots());
            table.set(slot, tag, pos);
        }
        Self { bytes, record_len, table }
    }

    /// Roughly how much of the range, in percent, is in records that also occur somewhere else in the
    /// bytes, but not in the `window` bytes before them.
    pub fn far_percent(&self, range: Range<usize>, window: usize) -> usize {
        let &Self { bytes, record_len, ref table } = self;
        let Some(spread) = range.len().checked_sub(STEP + record_len) else { return 0 };
        let record_at = |pos: usize| &bytes[pos..][..record_len];
        let is_repeat = |&pos: &usize| {
            let (slot, tag) = hash_record(record_at(pos), table.slots());
            table
                .get(slot, tag)
                .is_some_and(|other| other != pos && record_at(other) == record_at(pos))
        };
        let is_far = |pos: usize| {
            let nearby = &bytes[pos.saturating_sub(window)..pos + record_len - 1];
            memchr::memmem::find(nearby, record_at(pos)).is_none()
        };
        let has_far_repeat = |sample: &Range<usize>| {
            sample.clone().filter(is_repeat).take(REPEATS_PER_SAMPLE).any(is_far)
        };
        100 * samples(range.start, spread, SAMPLES).filter(has_far_repeat).count() / SAMPLES
    }
}

/// In whole words, which are quick to hash.
fn record_len_of(bytes: &[u8]) -> usize {
    let second_half = &bytes[bytes.len() / 2..];
    let sample = &second_half[..second_half.len().min(LINE_SAMPLE_LEN)];
    let line_len = sample.len() / (memchr::memchr_iter(b'\n', sample).count() + 1);
    (line_len / WORD_LEN * WORD_LEN).clamp(MIN_RECORD_LEN, MAX_RECORD_LEN)
}

#[inline(always)]
fn hash_record(record: &[u8], slots: usize) -> (usize, u8) {
    let words = record.as_chunks::<WORD_LEN>().0.iter().map(|&word| u64::from_le_bytes(word));
    let mixed = words.fold(0_u64, |mixed, word| mixed.rotate_left(11) ^ word);
    let (slot, tag) = slot_and_tag(mixed.wrapping_mul(MULTIPLIER_64) >> u32::BITS);
    (slot & (slots - 1), tag)
}
