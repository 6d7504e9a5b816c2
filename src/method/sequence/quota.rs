//! The format's limits on how many numbers the sequences of a block may have.
//!
//! The limits keep the time and memory for a forged block in proportion to its length. The writer
//! counts as the reader does, so that it never writes a block that would be refused.

/// A form takes time to set up, however short its sequence is. That counts as this many numbers.
const FORM_OVERHEAD: usize = 8;

/// What a block may still use.
#[derive(Clone, Copy)]
pub struct Quota {
    /// The most numbers in one sequence.
    max_count: usize,
    /// The numbers left for all sequences, at every depth.
    numbers_left: usize,
    /// The numbers left for the sequences that are kept for links.
    kept_left: usize,
}

impl Quota {
    pub fn for_block(len: usize) -> Self {
        Self { max_count: max_count(len), numbers_left: 8 * len, kept_left: len / 2 }
    }

    /// Counts a form with `count` numbers. Returns `None` if that passes a limit.
    pub fn take(&mut self, count: usize) -> Option<()> {
        if count > self.max_count {
            return None;
        }
        self.numbers_left = self.numbers_left.checked_sub(count + FORM_OVERHEAD)?;
        Some(())
    }

    pub fn can_keep(&self, count: usize) -> bool {
        count <= self.kept_left
    }

    /// Counts a kept sequence. Returns `None` if that passes the limit.
    pub fn keep(&mut self, count: usize) -> Option<()> {
        self.kept_left = self.kept_left.checked_sub(count)?;
        Some(())
    }
}

/// The most numbers in a sequence, for a block of this length.
pub fn max_count(block_len: usize) -> usize {
    block_len / 4
}
