//! The search for long copies at any distance, which the other searches may have forgotten.
//!
//! It looks only at *landmarks*: places that their own next bytes pick, about one in 64. A copy has
//! the same landmarks as its source, so a small table reaches far.

use super::text::{STRIDE, hasher, match_len, word_at};
use super::{Match, Sink};
use crate::kernel::places_of;

/// Shorter copies are left to the other searches.
pub const MIN_FAR_LEN: usize = 512;

/// A copy's length is a multiple of every usual size of number and pixel, so that the bytes which
/// are left stay in step.
const ALIGNMENT: usize = 24;

/// The places that are tested at a time.
const STRETCH: usize = 256;

/// The bytes that decide whether a place is a landmark.
const DECIDING: usize = 6;
const LANDMARK_ONE_IN: usize = 64;

/// The landmarks among the first [`STRETCH`] places.
#[inline(always)]
fn landmarks(bytes: &[u8; STRETCH + STRIDE]) -> [bool; STRETCH] {
    let mut flags = [false; STRETCH];
    for (at, flag) in flags.iter_mut().enumerate() {
        // One byte for each place, so that a vector takes many. The start keeps zeros out.
        let mut hash = 0x5B_u8;
        for step in 0..DECIDING {
            hash = hash.wrapping_add(hash).wrapping_add(hash) ^ bytes[at + step];
        }
        *flag = usize::from(hash) < 256 / LANDMARK_ONE_IN;
    }
    flags
}

/// A hash of the next [`STRIDE`] bytes, best in its top bits.
#[inline(always)]
fn hash_at(bytes: &[u8], at: usize) -> u64 {
    let mix = |hash: u64, step: usize| {
        (hash.rotate_left(23) ^ word_at(bytes, at + step)).wrapping_mul(hasher(8))
    };
    (0..STRIDE).step_by(8).fold(0, mix)
}

#[inline(always)]
pub fn parse(bytes: &[u8], sink: &mut impl Sink) {
    let slots = (4 * bytes.len() / LANDMARK_ONE_IN).max(2).next_power_of_two();
    // A place, and below it a byte more of its hash.
    let mut table = vec![0_u32; slots];
    let (mut start, mut anchor, mut matches) = (0, 0, Vec::new());
    while let Some(stretch) = bytes[start..].first_chunk() {
        // What was measured in vain is not measured again, which could take quadratic time.
        let mut measured = anchor;
        for at in places_of(&landmarks(stretch)).map(|index| start + index) {
            let hash = hash_at(bytes, at) >> (56 - slots.ilog2());
            let (slot, tag) = ((hash >> 8) as usize, hash as u8);
            let entry = std::mem::replace(&mut table[slot], (at as u32) << 8 | u32::from(tag));
            let source = (entry >> 8) as usize;
            if entry as u8 != tag || at < measured || source >= at {
                continue;
            }
            let pairs = bytes[..source].iter().rev().zip(bytes[anchor..at].iter().rev());
            let behind = pairs.take_while(|(earlier, later)| earlier == later).count();
            measured = at + match_len(bytes, source, at);
            let (begin, len) = (at - behind, behind + measured - at);
            if len >= MIN_FAR_LEN {
                let end = measured - len % ALIGNMENT;
                matches.push(Match::new(anchor, begin..end, at - source));
                anchor = end;
            }
        }
        start = anchor.max(start + STRETCH);
    }
    sink.put(&matches);
}
