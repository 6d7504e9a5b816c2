//! Landmarks: places that their own next bytes pick.
//!
//! A copy has the same landmarks as its source, so a small table of them reaches far.

use super::text::{STRIDE, hasher, word_at};
use crate::kernel::places_of;

/// The places that are tested at a time.
pub const STRETCH: usize = 256;

/// The bytes that a landmark's hash covers.
pub const HASHED: usize = STRIDE;

/// The bytes that decide whether a place is a landmark.
const DECIDING: usize = 6;

/// About one in so many of the first [`STRETCH`] places. That must be from 2 to 256.
#[inline(always)]
pub fn for_each(bytes: &[u8; STRETCH + HASHED], one_in: usize, mut visit: impl FnMut(usize)) {
    let (mut flags, limit) = ([false; STRETCH], (256 / one_in) as u8);
    for (at, flag) in flags.iter_mut().enumerate() {
        // One byte for each place, so that a vector takes many. The start keeps zeros out.
        let mut hash = 0x5B_u8;
        for step in 0..DECIDING {
            hash = hash.wrapping_add(hash).wrapping_add(hash) ^ bytes[at + step];
        }
        *flag = hash < limit;
    }
    for at in places_of(&flags) {
        visit(at);
    }
}

/// A hash of the next [`HASHED`] bytes, best in its top bits.
#[inline(always)]
pub fn hash_at(bytes: &[u8], at: usize) -> u64 {
    let mix = |hash: u64, step: usize| {
        (hash.rotate_left(23) ^ word_at(bytes, at + step)).wrapping_mul(hasher(8))
    };
    (0..HASHED).step_by(8).fold(0, mix)
}
