//! This folder turns a span's matches into deflate blocks (RFC 1951, section 3.2).
//!
//! The [`splitter`] takes the matches from a search and decides where each block ends. The
//! [`writer`] writes one block, in whichever of the three types is smallest. A dynamic block has
//! Huffman codes of its own, each a [`code`], and [`precode`] describes them in the block's header.

mod code;
mod precode;
mod splitter;
#[cfg(test)]
mod tests;
mod writer;

pub use splitter::BlockSplitter;
pub use writer::Finality;
