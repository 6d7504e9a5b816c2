//! A fast Huffman compressor that never returns a wrong byte in silence.
//!
//! ```
//! let original = b"abracadabra ".repeat(100);
//! let compressed = huff::compress(&original);
//! assert!(compressed.len() < original.len() / 2);
//! assert_eq!(huff::decompress(&compressed)?, original);
//! # Ok::<(), huff::Error>(())
//! ```
//!
//! | To | Use |
//! |---|---|
//! | code a slice | [`compress`] and [`decompress`] |
//! | wrap a writer or a reader | [`Encoder`] and [`Decoder`] |
//! | read here and there in a large file | [`SeekableDecoder`] |
//! | hand over input and take output, as async code must | [`Compression`] and [`Decompression`] |
//! | shrink backups, new versions or short messages | [`Options::long`], [`OldFile`] and [`Dictionary`] |
//! | patch from a compressed old file, or read a chain of patches | [`OldFile::from_chain`] and [`OldFile::from_folder`] |
//! | choose level, threads, key or a size limit | [`Options`] |
//! | reuse buffers, code into a slice, code whole files, decode a range, work on blocks in parallel, salvage | [`Codec`] |
//! | describe a file without decoding it | [`info`] |
//! | see the columns into which a log or a table was split | [`Codec::columns`] |
//! | take the textbook's steps one by one | [`huffman`] |
//! | write and read `.gz` files | `gzip` |
//! | read a typed table of symbols and weights | [`Table`], or [`Key`] to compress with one |
//! | read the older `.huf` layout | [`legacy`] |

mod base;
mod choose;
mod error;
mod frame;
#[cfg(feature = "gzip")]
pub mod gzip;
pub mod huffman;
mod kernel;
mod lz;
mod method;
mod packing;
mod reference;
mod stream;
mod table;

pub use choose::level::Level;
pub use error::{Error, OldFileId, Place, Result};
pub use frame::{is_compressed, legacy};
pub use kernel::Kernel;
pub use method::Column;
pub use reference::dictionary::Dictionary;
pub use reference::far::OldFile;
pub use reference::key::Key;
pub use stream::{
    Codec, Compression, Decoder, Decompression, Encoder, Info, Loss, Options, SeekableDecoder,
    Sizes, info,
};
pub use table::{Row, Symbol, Table};

/// Compresses at the default level, on this thread.
pub fn compress(input: &[u8]) -> Vec<u8> {
    let mut output = Vec::new();
    Codec::default().compress(input, &mut output);
    output
}

/// The most that so many bytes compress to, with any options, unless they are flushed on the way.
pub fn compress_bound(len: usize) -> usize {
    frame::frame_bound(len)
}

/// Decompresses one frame, or several that follow each other, on this thread.
///
/// A small input can stand for a very large output. For input that you do not trust, use a
/// [`Codec`] with [`Options::max_size`].
///
/// # Errors
/// If the input is not ours, is truncated or damaged, or needs a key.
pub fn decompress(input: &[u8]) -> Result<Vec<u8>> {
    let mut output = Vec::new();
    Codec::default().decompress(input, &mut output)?;
    Ok(output)
}

/// Has the README's examples run as doctests.
#[cfg(doctest)]
#[doc = include_str!("../README.md")]
struct Readme;
