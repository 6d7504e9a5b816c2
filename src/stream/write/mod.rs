//! Compression. The input is cut into spans, and a span is what one thread compresses at a time.
//!
//! | Module | Job |
//! |---|---|
//! | [`splitter`] | Decides where a span ends |
//! | [`span_reader`] | Reads one span after another from a `Read` |
//! | [`frame_writer`] | Turns spans into a frame, without any I/O |
//! | [`one_shot`] | Drives the frame writer over a whole slice, or a whole reader on several threads |
//! | [`state_machine`] | Drives it for a caller that hands over input and takes output: [`Compression`] |
//! | [`encoder`] | Wraps the state machine in `Write`: [`Encoder`] |

mod encoder;
mod frame_writer;
mod one_shot;
mod span_reader;
mod splitter;
mod state_machine;

pub use encoder::Encoder;
pub use one_shot::Compressor;
pub use state_machine::Compression;
#[cfg(feature = "gzip")]
pub use {
    span_reader::{SpanBuffer, SpanReader},
    splitter::SpanSplitter,
};
