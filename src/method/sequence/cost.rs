//! Estimates the encoded size of some numbers, so that forms can be compared without writing them.

use std::hint::select_unpredictable;

use crate::huffman::bytes::counts::entropy_bits;

/// A number of up to this many bits has a bucket to itself. Larger ones share one for each width.
const EXACT_BITS: u32 = 6;
const BUCKETS: usize = 2 << EXACT_BITS;

/// Most samples use only so many, and then take fewer logarithms.
const FIRST_BUCKETS: usize = 16;

/// The entropy of the numbers' buckets, plus their raw bits. A frequent number can cost less than a
/// bit here, as zeros do in the sparse form.
#[inline(always)]
pub fn estimate_bits(numbers: impl Iterator<Item = u64>) -> u64 {
    let mut counts = [0_u32; BUCKETS];
    let mut raw_bits = 0;
    for number in numbers {
        let is_exact = number < 1 << EXACT_BITS;
        let width = (number | 1).ilog2();
        let bucket = select_unpredictable(is_exact, number as u32, 1 << EXACT_BITS | width);
        counts[bucket as usize % BUCKETS] += 1;
        raw_bits += u64::from(width * u32::from(!is_exact));
    }
    let (first, rest) = counts.split_at(FIRST_BUCKETS);
    if rest.iter().fold(0, |all, count| all | count) == 0 {
        counted_bits(first)
    } else {
        counted_bits(&counts) + raw_bits
    }
}

#[inline(always)]
fn counted_bits(counts: &[u32]) -> u64 {
    // A sample's entropy is less than its source's, by about a bit for each bucket in use.
    let used_buckets: u32 = counts.iter().map(|&count| u32::from(count > 0)).sum();
    entropy_bits(counts) + u64::from(used_buckets)
}
