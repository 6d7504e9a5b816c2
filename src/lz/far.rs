//! The far search finds long matches at any offset, which the other searches may have forgotten.
//!
//! Invariant: the hash table holds only [`landmarks`], and of those the last for each slot.

use super::compare::{common_suffix_len, match_len};
use super::hash::{TAG_BITS, TaggedHashTable, slot_and_tag};
use super::landmarks::{self, SCAN_LEN};
use super::matches::{Match, Sink};

/// Shorter matches are left to the other searches.
pub const MIN_FAR_LEN: usize = 512;

/// A match's length is a multiple of every usual size of number and pixel, so that the bytes which
/// are left stay aligned.
const ALIGNMENT: usize = 24;

const LANDMARK_ONE_IN: usize = 64;
const SLOTS_PER_LANDMARK: usize = 4;

#[inline(always)]
pub fn parse(bytes: &[u8], sink: &mut impl Sink) {
    let slots = (SLOTS_PER_LANDMARK * bytes.len() / LANDMARK_ONE_IN).max(2).next_power_of_two();
    let hash_shift = u64::BITS - TAG_BITS - slots.ilog2();
    let mut table = TaggedHashTable::new(slots);
    let mut matches = Vec::new();
    let mut start = 0;
    let mut anchor = 0;
    while let Some(scanned) = bytes[start..].first_chunk() {
        // Bytes that were compared in vain are not compared again, which could take quadratic time.
        let mut compared_end = anchor;
        landmarks::for_each(
            scanned,
            LANDMARK_ONE_IN,
            #[inline(always)]
            |index| {
                let pos = start + index;
                let (slot, tag) = slot_and_tag(landmarks::hash_at(bytes, pos) >> hash_shift);
                let source = table.get(slot, tag);
                table.set(slot, tag, pos);
                let Some(source) = source else { return };
                if pos < compared_end || source >= pos {
                    return;
                }
                let begin = pos - common_suffix_len(&bytes[..source], &bytes[anchor..pos]);
                compared_end = pos + match_len(bytes, source, pos);
                let len = compared_end - begin;
                if len >= MIN_FAR_LEN {
                    let end = compared_end - len % ALIGNMENT;
                    matches.push(Match::new(anchor, begin..end, pos - source));
                    anchor = end;
                }
            },
        );
        start = anchor.max(start + SCAN_LEN);
    }
    sink.put(&matches);
}
