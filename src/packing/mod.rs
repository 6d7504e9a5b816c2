//! Chunks: a header with the symbol table and the pad count, ahead of one Huffman bitstream.
//!
//! A stream of bytes is written as a sequence of chunks, each with a code of its own.

mod entry_points;
mod header;
mod reader;
pub mod symbol_table;
mod writer;

pub use reader::ChunkReader;
pub use writer::ChunkWriter;

/// The length that suits steady data: the header is negligible and the chunk stays in the cache.
pub const LONG_CHUNK: usize = 150_000;
