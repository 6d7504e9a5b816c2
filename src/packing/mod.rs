//! The bit-packing writer and reader, which turn Huffman codes into bytes of a file and back.
//!
//! A stream of bytes is written as a sequence of chunks, each with a code of its own:
//!
//! ```text
//! |<------------------------ header ------------------------>|
//! | kind, length | symbol table | payload length | pad count | payload: codes, padding | entry points |
//! ```
//!
//! | File | What it does |
//! |---|---|
//! | `writer.rs` | [`ChunkWriter`] counts the bytes, builds their code, and writes the header and the payload |
//! | `reader.rs` | [`ChunkReader`] reads the header, and decodes the payload with its code |
//! | `header.rs` | The header's fields, with the pad count: the zero bits that fill the payload's last byte |
//! | `symbol_table.rs` | The part of the header that gives the length of each byte's code |
//! | `payload.rs` | The codes, one after another. The loops that shift their bits are in `kernel/bitstream/` |
//!
//! The other files only add speed or save bytes. `entry_points.rs` lets a decoder start at many
//! positions at once, `sampling.rs` spares the writer most of the counting, and `splitting.rs` finds
//! where a new code pays. A chunk that no code would shrink is stored, and a chunk of one repeated
//! byte holds just that byte.

mod entry_points;
mod header;
mod payload;
mod reader;
mod sampling;
mod splitting;
pub mod symbol_table;
mod writer;

pub use reader::ChunkReader;
pub use writer::ChunkWriter;

/// The chunk length for data whose counts stay the same throughout: the header is negligible, and the
/// chunk stays in the cache.
pub const LONG_CHUNK_LEN: usize = 150_000;
