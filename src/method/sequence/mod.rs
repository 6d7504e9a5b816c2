//! Sequences of integers, which are what the `records` and `rows` methods reduce their columns to.
//!
//! The encodings are those of a column store: constant, sparse, delta, frame of reference, dictionary
//! and a few more. The format calls them [`Form`]s. Most forms turn a sequence into a simpler inner
//! one, so they cascade. In the end each number is one byte for the Huffman coder and some raw bits.
//!
//! | Stream | Holds |
//! |---|---|
//! | [`SCRIPT`] | The forms and their fields, in the order that the reader needs them |
//! | [`RAW_BITS`] | The low bits of numbers |
//! | The others | Codes, or the caller's text |
//!
//! The [`Writer`] owns the streams. Its methods in [`numbers`], [`ids`] and [`lookup`] choose the
//! forms, by comparing estimates from [`cost`] on a sample whose size the [`Effort`] sets. Those in
//! [`residuals`] store what is left, as [`codes`]. The [`Reader`] only follows the script.
//!
//! A sequence can be predicted from an earlier one through a *link*. The writer finds those in
//! [`links`], and the reader holds them in [`kept`]. Both sides share [`id_predictor`], count against
//! the same [`quota`], and reuse their vectors through a [`pool`].

mod codes;
mod cost;
mod effort;
mod id_predictor;
mod ids;
mod kept;
mod key_predictor;
mod links;
mod lookup;
mod numbers;
mod pool;
mod quota;
mod reader;
mod residuals;
#[cfg(test)]
mod tests;
mod writer;

pub use cost::estimate_bits;
pub use effort::Effort;
pub use links::{align, indexes_to_steps};
pub use lookup::sort_and_rank;
pub use numbers::{common_factor, estimate_number_bits};
pub use pool::BufferPool;
pub use quota::max_count;
pub use reader::{Numbers, Reader};
pub use writer::Writer;

const SCRIPT: usize = 0;
const RAW_BITS: usize = 1;

pub const MAX_STREAMS: usize = 4096;

/// How deeply forms may nest.
const MAX_DEPTH: usize = 8;

/// This bit of a form's byte tells the reader to keep the sequence, because a later one links to it.
const KEPT: u8 = 0x80;

/// Which parts of the format a method has.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Edition {
    Basic,
    Extended,
}

/// How a sequence is encoded. The discriminants are the format's.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
enum Form {
    /// All numbers are the same.
    Constant,
    /// Each number is a code and some raw bits.
    Coded,
    /// The lengths of the runs of zeros, and the numbers between them.
    Sparse,
    /// The differences from the previous number.
    Delta,
    /// Frame of reference: a base, and multiples of a factor.
    Scaled,
    /// Dictionary encoding: a table, and indexes into it.
    Lookup,
    /// The differences from a linked sequence.
    Relative,
    /// The distance back to the same id, or 0 for a new id.
    Recent,
    /// Each id is predicted to be the previous one.
    Repeating,
    /// Each id is predicted to be the one that last followed the previous id.
    Following,
    /// Each id is predicted to be the one that last came with the same number of a linked sequence.
    Accompanying,
    /// Like `Coded`, but the lowest bit is in the code. That is the sign of a zigzag number.
    Signed,
    /// The differences from the last number that came with the same number of a linked sequence.
    Keyed,
}

impl Form {
    const ALL: [Self; 13] = [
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
        Self::Signed,
        Self::Keyed,
    ];

    /// What a report calls it, unless it only stores what other forms have left.
    fn step(self) -> Option<&'static str> {
        match self {
            Self::Constant | Self::Coded | Self::Signed | Self::Sparse | Self::Scaled => None,
            Self::Delta => Some("delta"),
            Self::Lookup => Some("lookup"),
            Self::Relative => Some("delta from another column"),
            Self::Recent => Some("recent"),
            Self::Repeating => Some("runs"),
            Self::Following => Some("predicted from the last"),
            Self::Accompanying => Some("predicted from another column"),
            Self::Keyed => Some("delta by key"),
        }
    }

    fn edition(self) -> Edition {
        if matches!(self, Self::Signed | Self::Keyed) { Edition::Extended } else { Edition::Basic }
    }
}
