//! A *landmark* is a position that is sampled by its content, as in zstd's long-distance matcher.
//!
//! Only the bytes that start at a position decide whether it is one. So a copy has the same
//! landmarks as its source, and a small hash table of them reaches far.

use super::compare::{STRIDE, WORD_LEN, word_at};
use super::hash::extend_hash;
use crate::kernel::true_indices;

/// The positions that are tested at a time.
pub const SCAN_LEN: usize = 256;

/// The bytes that a landmark's hash covers.
pub const HASHED_LEN: usize = STRIDE;

/// The bytes that decide whether a position is a landmark.
const TESTED_LEN: usize = 6;

/// With this seed, a run of zeros has no landmarks.
const TEST_SEED: u8 = 0x5B;

/// Visits about one in `one_in` of the first [`SCAN_LEN`] positions. That must be from 2 to 256.
#[inline(always)]
pub fn for_each(bytes: &[u8; SCAN_LEN + HASHED_LEN], one_in: usize, mut visit: impl FnMut(usize)) {
    let threshold = (256 / one_in) as u8;
    let mut flags = [false; SCAN_LEN];
    for (pos, is_landmark) in flags.iter_mut().enumerate() {
        // `hash = 3 * hash ^ byte`, in one byte and by adding, so that a vector tests many positions.
        let mut hash = TEST_SEED;
        for index in 0..TESTED_LEN {
            hash = hash.wrapping_add(hash).wrapping_add(hash) ^ bytes[pos + index];
        }
        *is_landmark = hash < threshold;
    }
    for pos in true_indices(&flags) {
        visit(pos);
    }
}

/// A hash of the next [`HASHED_LEN`] bytes. Its top bits are mixed best.
#[inline(always)]
pub fn hash_at(bytes: &[u8], pos: usize) -> u64 {
    let indexes = (0..HASHED_LEN).step_by(WORD_LEN);
    indexes.fold(0, |hash, index| extend_hash(hash, word_at(bytes, pos + index)))
}
