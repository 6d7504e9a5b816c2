//! The settings that trade the writer's time against size.

use std::ops::Range;

use crate::method::sample::middle;

/// How hard the writer looks for a sequence's best form.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Effort {
    /// Forms are compared on a sample of one number in this many.
    pub sample_one_in: usize,
    /// The sample has at least this many numbers, if the sequence does.
    pub min_sample_len: usize,
    /// How many earlier sequences are tried as the source of a link.
    pub max_link_candidates: usize,
    /// A sequence of this length pays for a Huffman code of its own, and for the time to build it.
    pub min_own_code_len: usize,
    /// Trials on whether to split a column again may take one byte in this many of a block.
    pub trials_one_in: usize,
    /// No further splitter is tried after one that leaves at most this much of what a search does.
    pub good_enough_percent: u64,
    /// Text that is no table is given up on if one splitting makes more columns. Each takes memory.
    pub max_columns: usize,
}

impl Effort {
    /// Binary rows have few and long sequences.
    pub const ROWS: Self =
        Self { sample_one_in: 32, min_sample_len: 48, min_own_code_len: 1200, ..Self::QUICK };
    pub const QUICK: Self = Self {
        sample_one_in: 64,
        min_sample_len: 64,
        max_link_candidates: 4,
        min_own_code_len: 900,
        trials_one_in: 64,
        good_enough_percent: 62,
        max_columns: 2048,
    };
    pub const THOROUGH: Self = Self {
        sample_one_in: 8,
        min_sample_len: 256,
        max_link_candidates: 24,
        min_own_code_len: 600,
        trials_one_in: 4,
        good_enough_percent: 0,
        max_columns: usize::MAX,
    };

    /// The sample of a sequence.
    pub fn sample_range(self, count: usize) -> Range<usize> {
        middle(count, (count / self.sample_one_in).max(self.min_sample_len))
    }
}
