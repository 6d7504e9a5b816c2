//! Sequences of whole numbers: what the columns of records and of rows come down to.
//!
//! A sequence is stored in one of a few [`Form`]s, most of which lead to a simpler sequence. In the
//! end each number is a byte for Huffman and some raw bits.
//!
//! | Stream | Holds |
//! |---|---|
//! | [`SCRIPT`] | The forms and their fields, in the order that they are needed |
//! | [`RAW_BITS`] | The low bits of numbers |
//! | The others | Codes, or the caller's text |

mod codes;
mod cost;
mod id_predictor;
mod ids;
mod kept;
mod links;
mod numbers;
mod pool;
mod reader;
#[cfg(test)]
mod tests;
mod writer;

pub use cost::{Effort, bits_of};
pub use ids::ranks_after_sorting;
pub use links::align;
pub use pool::Spares;
pub use reader::{Numbers, Reader};
pub use writer::{Writer, WriterMemory};

const SCRIPT: usize = 0;
const RAW_BITS: usize = 1;

pub const MAX_STREAMS: usize = 4096;

/// The most forms on the way from a sequence to its codes.
const MAX_DEPTH: usize = 8;

/// Added to a sequence's form if a later one is linked to it.
const KEPT: u8 = 0x80;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
enum Form {
    Constant,
    Coded,
    /// Mostly zeros: the gaps between the others, and those.
    Sparse,
    /// The differences from the number before.
    Delta,
    /// A base, and multiples of a factor.
    Scaled,
    /// Indexes into a table.
    Lookup,
    /// The differences from an earlier sequence.
    Relative,
    /// How far back the same id stands, or 0 for a new one.
    Recent,
    /// 0 for the same id again.
    Repeating,
    /// 0 for the id that last followed the id before.
    Following,
    /// 0 for the id that last came with the same number of an earlier sequence.
    Accompanying,
}

impl Form {
    const ALL: [Self; 11] = [
        Self::Constant,
        Self::Coded,
        Self::Sparse,
        Self::Delta,
        Self::Scaled,
        Self::Lookup,
        Self::Relative,
        Self::Recent,
        Self::Repeating,
        Self::Following,
        Self::Accompanying,
    ];
}

/// What a block's sequences may come to. Writer and reader count alike, so that a forged block
/// takes time and memory in proportion to its length.
#[derive(Clone, Copy)]
struct Allowance {
    /// The numbers in one sequence.
    longest: usize,
    /// Those of all sequences, at every depth.
    numbers: usize,
    /// Those of all that are kept.
    kept: usize,
}

impl Allowance {
    fn of_block(len: usize) -> Self {
        Self { longest: max_count(len), numbers: 8 * len, kept: len / 2 }
    }

    fn take(&mut self, count: usize) -> Option<()> {
        // A sequence takes time to begin, however short it is.
        self.numbers = self.numbers.checked_sub(count + 8).filter(|_| count <= self.longest)?;
        Some(())
    }

    fn keep(&mut self, count: usize) -> Option<()> {
        self.kept = self.kept.checked_sub(count)?;
        Some(())
    }
}

/// The most numbers in a sequence, for a block of this length.
pub fn max_count(block_len: usize) -> usize {
    block_len / 4
}
