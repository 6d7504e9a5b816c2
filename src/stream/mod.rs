//! The library's face: slices, readers and writers, and the threads behind them.

mod codec;
mod compress;
mod decoder;
mod decompress;
mod encoder;
mod info;
mod memory;
pub mod pipeline;
mod salvage;
mod spans;
mod window;

pub use codec::{Codec, Sizes};
pub use decoder::Decoder;
pub use encoder::Encoder;
pub use info::{Info, info};
pub use salvage::Loss;
#[cfg(feature = "gzip")]
pub use {
    memory::Budget,
    spans::{Span, SpanReader, Spanning},
};
