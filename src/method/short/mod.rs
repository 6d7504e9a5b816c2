//! Encodes short blocks, which cannot pay for the seven streams and symbol tables of `repeats`.
//!
//! A block's literals and matches go into one bitstream, as in deflate. Each of their four
//! [`fields`] has a code that both sides know already, from [`built_in()`] or from a dictionary, and
//! gets one of its own only where that saves bits. [`codes`] turns the codes into the tables that
//! [`Writer`] and [`Reader`] use.

mod built_in;
mod codes;
mod fields;
mod reader;
mod writer;

pub use built_in::built_in;
pub use codes::{Codes, Counts, Precisions};
pub use fields::Fields;
pub use reader::Reader;
pub use writer::Writer;

/// A longer block gains more from streams.
pub const MAX_BLOCK_LEN: usize = 64 << 10;

/// The most bytes of a dictionary's text, which a block's matches may copy from.
pub const MAX_TEXT_LEN: usize = 1 << 20;

/// A body starts with the number of literals, above a flag for each field that has its own code.
const FLAG_BITS: usize = 4;
