//! What a sequence would take, judged by a part of it.

use std::ops::Range;

use crate::huffman::bytes::counts::entropy_bits;

/// How hard to look for a sequence's best form.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Effort {
    /// The share of a sequence that its forms are tried on.
    pub tried_one_in: usize,
    /// The least numbers that they are tried on.
    pub fewest_tried: usize,
    /// The earlier sequences that a link is tried to.
    pub links: usize,
    /// A sequence of this length pays for a Huffman code of its own, and for the time to build it.
    pub own_code_from: usize,
}

impl Effort {
    pub const QUICK: Self =
        Self { tried_one_in: 32, fewest_tried: 48, links: 4, own_code_from: 1200 };
    pub const THOROUGH: Self =
        Self { tried_one_in: 8, fewest_tried: 256, links: 24, own_code_from: 600 };

    /// The part of a sequence to try forms on. The start is often unlike the rest.
    pub(super) fn trial(self, count: usize) -> Range<usize> {
        let len = (count / self.tried_one_in).max(self.fewest_tried).min(count);
        let start = (count - len) / 2;
        start..start + len
    }
}

/// The bits that these numbers would take as codes and raw bits, if zeros cost no more than they tell.
#[inline(always)]
pub fn bits_of(numbers: impl Iterator<Item = u64>) -> u64 {
    /// Small numbers are counted each on their own, and the others by their length.
    const EXACT_BITS: u32 = 6;
    let (mut counts, mut raw_bits) = ([0_u32; 2 << EXACT_BITS], 0);
    for number in numbers {
        let (is_exact, width) = (number < 1 << EXACT_BITS, (number | 1).ilog2());
        let class =
            std::hint::select_unpredictable(is_exact, number as u32, 1 << EXACT_BITS | width);
        counts[class as usize % (2 << EXACT_BITS)] += 1;
        raw_bits += u64::from(width * u32::from(!is_exact));
    }
    // A sample looks more orderly than its source, by about a bit for each kind of number in it.
    let kinds: u32 = counts.iter().map(|&count| u32::from(count > 0)).sum();
    entropy_bits(&counts) + raw_bits + u64::from(kinds)
}
