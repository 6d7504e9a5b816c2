//! The library's public entry points for slices, readers and writers, and the threads behind them.
//!
//! | Module | Job |
//! |---|---|
//! | [`codec`] | [`Codec`], which offers every one-shot operation of the next two |
//! | [`mod@write`] | Compression: one frame writer, and the drivers that bring it input |
//! | [`read`] | Decompression of whole inputs, of ranges and of damaged inputs |
//! | [`planner`] | Fits the number of threads to the memory that there is |
//! | [`pool`], [`failure`] | The worker threads and the lasting error of a state machine |
//! | [`options`], [`sizes`] | What a caller passes in, and gets back |
//! | [`input`] | Helpers for `Read` and `Seek` |
//!
//! Threads come in two kinds. A one-shot call borrows its reader and writer, so it runs scoped threads
//! through `base/pipeline.rs`, and those do the I/O too. A state machine returns to its caller between
//! blocks, so its threads are in a [`pool`] and own what they work on.

mod codec;
mod failure;
mod input;
pub mod options;
mod planner;
mod pool;
mod read;
mod sizes;
mod write;

pub use codec::Codec;
pub use options::Options;
pub use read::{Decoder, Decompression, Info, Loss, SeekableDecoder, info};
pub use sizes::Sizes;
pub use write::{Compression, Encoder};
#[cfg(feature = "gzip")]
pub use {
    planner::ThreadPlanner,
    write::{SpanBuffer, SpanReader, SpanSplitter},
};
