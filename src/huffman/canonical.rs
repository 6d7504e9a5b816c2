//! Files use canonical codes, which follow from their lengths alone.
//!
//! Only the lengths of the codes matter for size. If the codes count upward, shortest first and in
//! symbol order within a length, then the lengths are all that a decoder needs to be told.
//!
//! ```text
//! symbol   a     b   c     d
//! length   3     1   3     2
//! code     110   0   111   10
//! ```

/// Short enough for a decoding table to stay in the L1 cache, and five codes to fit a machine word.
pub const MAX_CODE_BITS: usize = 11;

/// The lowest code of each length, given how many codes there are of each.
pub fn first_codes<const N: usize>(length_counts: &[usize; N]) -> [u64; N] {
    let mut first = [0; N];
    for length in 2..N {
        // Count past the codes that are one bit shorter, and append a 0.
        first[length] = (first[length - 1] + length_counts[length - 1] as u64) << 1;
    }
    first
}

/// Each symbol's code, in the low bits, for lengths below `N`. A symbol of length 0 gets 0.
#[inline(always)]
pub fn canonical_codes<const N: usize>(lengths: &[u8]) -> impl Iterator<Item = u64> {
    let mut length_counts = [0; N];
    for &length in lengths {
        length_counts[usize::from(length)] += 1;
    }
    // Each symbol takes the next unused code of its length.
    let mut next_codes = first_codes(&length_counts);
    lengths.iter().map(move |&length| {
        let code = next_codes[usize::from(length)];
        next_codes[usize::from(length)] += u64::from(length > 0);
        code
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn codes_count_upward_by_length_and_then_by_symbol() {
        let codes = Vec::from_iter(canonical_codes::<4>(&[3, 0, 1, 3, 0, 2]));
        assert_eq!(codes, [0b110, 0, 0b0, 0b111, 0, 0b10]);
    }
}
