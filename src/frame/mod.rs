//! Frames: a magic number, blocks with checksums, and an end marker.

mod decode;
mod encode;
mod header;
pub mod legacy;
mod parser;
mod reader;

pub use decode::{BackReferences, BlockDecoder, Coded};
pub use encode::{BlockEncoder, FarMatches, frame_bound};
pub use header::{BlockHeader, EndMarker, Header, MAGIC, MAX_HEADER_LEN, VERSION};
pub use parser::Parser;
pub use reader::FrameReader;
#[cfg(feature = "gzip")]
pub use reader::skip_zeros;

/// Whether these bytes start as compressed data does, in any format version. Three are enough.
pub fn is_compressed(start: &[u8]) -> bool {
    start.starts_with(&MAGIC[..3])
}
