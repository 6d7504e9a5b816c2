//! The library's face: slices, readers and writers, and the threads behind them.
//!
//! | Module | Job |
//! |---|---|
//! | [`encoding`], [`decoding`] | The steps for one span or block, which all of these share |
//! | [`codec`], with [`compress`] and [`decompress`] | Whole inputs in one call |
//! | [`compression`], [`decompression`], with [`pool`] | The state machines: input in, output out |
//! | [`encoder`], [`decoder`] | `Write` and `Read` around those |
//! | [`catalog`], [`range`], [`seekable`] | Parts of an input |
//! | [`salvage`], [`mod@info`] | What is left of a damaged input, and what headers tell |

mod catalog;
mod codec;
mod compress;
mod compression;
mod decoder;
mod decoding;
mod decompress;
mod decompression;
mod encoder;
mod encoding;
mod info;
mod memory;
pub mod options;
mod pool;
mod range;
mod reading;
mod salvage;
mod seekable;
mod spans;

pub use codec::{Codec, Sizes};
pub use compression::Compression;
pub use decoder::Decoder;
pub use decompression::Decompression;
pub use encoder::Encoder;
pub use info::{Info, info};
pub use options::Options;
pub use salvage::Loss;
pub use seekable::SeekableDecoder;
#[cfg(feature = "gzip")]
pub use {
    memory::ThreadPlanner,
    spans::{Span, SpanReader, Spanning},
};
