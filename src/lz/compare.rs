//! These functions load and compare the input's bytes, to measure matches in both directions.

use crate::kernel::equal_bytes;

/// The bytes that one vector comparison takes. The fast searches start no match nearer to the end.
pub const STRIDE: usize = 32;

/// The bytes that [`word_at`] reads.
pub const WORD_LEN: usize = size_of::<u64>();

#[inline(always)]
pub fn bytes_at<const N: usize>(bytes: &[u8], pos: usize) -> &[u8; N] {
    // Cut to 32 bits, the position cannot overflow, which saves a check.
    let pos = pos as u32 as usize;
    bytes[pos..pos + N].try_into().expect("the range has this length")
}

#[inline(always)]
pub fn word_at(bytes: &[u8], pos: usize) -> u64 {
    u64::from_le_bytes(*bytes_at(bytes, pos))
}

/// The length of the match between `source` and `pos`, up to [`STRIDE`].
#[inline(always)]
pub fn short_match_len(bytes: &[u8], source: usize, pos: usize) -> usize {
    equal_bytes::<STRIDE>(bytes_at(bytes, source), bytes_at(bytes, pos)).trailing_ones() as usize
}

/// The length of the match between `source` and the later `pos`.
#[inline(always)]
pub fn match_len(bytes: &[u8], source: usize, pos: usize) -> usize {
    let mut len = 0;
    while pos + len + STRIDE <= bytes.len() {
        let more = short_match_len(bytes, source + len, pos + len);
        len += more;
        if more < STRIDE {
            return len;
        }
        // The same value, written so that the next loads need not wait for this comparison.
        len = len - more + STRIDE;
    }
    len + common_prefix_len(&bytes[source + len..], &bytes[pos + len..])
}

/// How far the match between `source` and the later `pos` extends backward, up to [`STRIDE`].
#[inline(always)]
pub fn match_len_before(bytes: &[u8], source: usize, pos: usize) -> usize {
    if source < STRIDE {
        return (1..=source).take_while(|back| bytes[source - back] == bytes[pos - back]).count();
    }
    let before_source = bytes_at(bytes, source - STRIDE);
    let before_pos = bytes_at(bytes, pos - STRIDE);
    equal_bytes::<STRIDE>(before_source, before_pos).leading_ones() as usize
}

/// How many of their first bytes two slices share, compared one by one.
#[inline(always)]
pub fn common_prefix_len(left: &[u8], right: &[u8]) -> usize {
    left.iter().zip(right).take_while(|(left, right)| left == right).count()
}

/// How many of their last bytes two slices share, compared one by one.
#[inline(always)]
pub fn common_suffix_len(left: &[u8], right: &[u8]) -> usize {
    let pairs = left.iter().rev().zip(right.iter().rev());
    pairs.take_while(|(left, right)| left == right).count()
}

/// How far to advance after so many literals. The step grows by one for each `interval` of them, so
/// that incompressible bytes are soon passed. It wraps round to 1, or their end would be missed.
#[inline(always)]
pub fn skip_step(literals: usize, interval: usize) -> usize {
    const MAX_STEP: usize = 512;
    1 + literals / interval % MAX_STEP
}
