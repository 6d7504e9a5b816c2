//! Repeats: the literals and matches that `lz/` finds, with each field in a stream of its own.
//!
//! Each stream gets its own Huffman code, and is decoded whole. What is left is a bare copy loop.

mod fields;
mod prices;
mod reader;
mod writer;

pub use reader::join;
pub use writer::split;
