//! The search for long copies at any distance, which the other searches may have forgotten.
//!
//! It looks only at [`landmarks`].

use super::landmarks::{self, STRETCH, hash_at};
use super::text::match_len;
use super::{Match, Sink};

/// Shorter copies are left to the other searches.
pub const MIN_FAR_LEN: usize = 512;

/// A copy's length is a multiple of every usual size of number and pixel, so that the bytes which
/// are left stay in step.
const ALIGNMENT: usize = 24;

const LANDMARK_ONE_IN: usize = 64;

#[inline(always)]
pub fn parse(bytes: &[u8], sink: &mut impl Sink) {
    let slots = (4 * bytes.len() / LANDMARK_ONE_IN).max(2).next_power_of_two();
    // A place, and below it a byte more of its hash.
    let mut table = vec![0_u32; slots];
    let (mut start, mut anchor, mut matches) = (0, 0, Vec::new());
    while let Some(stretch) = bytes[start..].first_chunk() {
        // What was measured in vain is not measured again, which could take quadratic time.
        let mut measured = anchor;
        landmarks::for_each(
            stretch,
            LANDMARK_ONE_IN,
            #[inline(always)]
            |index| {
                let at = start + index;
                let hash = hash_at(bytes, at) >> (56 - slots.ilog2());
                let (slot, tag) = ((hash >> 8) as usize, hash as u8);
                let entry = std::mem::replace(&mut table[slot], (at as u32) << 8 | u32::from(tag));
                let source = (entry >> 8) as usize;
                if entry as u8 != tag || at < measured || source >= at {
                    return;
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
            },
        );
        start = anchor.max(start + STRETCH);
    }
    sink.put(&matches);
}
