//! Estimates the encoded size of some numbers, so that forms can be compared without writing them.

use std::hint::select_unpredictable;

use crate::huffman::bytes::counts::Entropy;

/// A number of up to this many bits has a bucket to itself. Larger ones share one for each width.
const EXACT_BITS: u32 = 6;
const BUCKETS: usize = 2 << EXACT_BITS;

/// A sample uses few groups of so many buckets, and logarithms are taken only for those.
const GROUP_LEN: usize = 8;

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
    let mut entropy = Entropy::default();
    let mut used_buckets = 0;
    for group in counts.as_chunks::<GROUP_LEN>().0 {
        if *group != [0; GROUP_LEN] {
            entropy.add(group);
            used_buckets += group.iter().map(|&count| u32::from(count > 0)).sum::<u32>();
        }
    }
    // A sample's entropy is less than its source's, by about a bit for each bucket in use.
    entropy.bits() + u64::from(used_buckets) + raw_bits
}
