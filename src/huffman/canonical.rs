//! Canonical codes, which are what files use.
//!
//! Only the lengths of the codes matter for size. If the codes count upward, shortest first and in
//! symbol order within a length, then the lengths are all that a decoder needs to be told.

/// Short enough for a decoding table to stay in the L1 cache, and five codes to fit a machine word.
pub const MAX_CODE_BITS: usize = 11;

/// The lowest code of each length, given how many codes there are of each.
pub fn first_codes<const N: usize>(per_length: &[usize; N]) -> [u64; N] {
    let mut first = [0; N];
    for length in 2..N {
        first[length] = (first[length - 1] + per_length[length - 1] as u64) << 1;
    }
    first
}

/// Each symbol's code, in the low bits, for lengths below `N`. One of length 0 gets 0.
#[inline(always)]
pub fn canonical_codes<const N: usize>(lengths: &[u8]) -> impl Iterator<Item = u64> {
    let mut per_length = [0; N];
    lengths.iter().for_each(|&length| per_length[usize::from(length)] += 1);
    count_up(first_codes(&per_length), lengths)
}

/// Gives each symbol the next code of its length.
#[inline(always)]
pub fn count_up<const N: usize>(mut next: [u64; N], lengths: &[u8]) -> impl Iterator<Item = u64> {
    lengths.iter().map(move |&length| {
        let code = next[usize::from(length)];
        next[usize::from(length)] += u64::from(length > 0);
        code
    })
}
