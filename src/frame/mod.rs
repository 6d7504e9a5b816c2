//! A frame is a magic number, blocks with checksums, and an end marker. A block is a header and a
//! body, and this layer treats all bodies alike.
//!
//! | Module | Job |
//! |---|---|
//! | [`header`] | The bytes of the magic number, of block headers and of the end marker |
//! | [`encode`] | Puts headers around the bodies that `choose/` makes |
//! | [`parser`] | Checks that headers follow each other as they must, without any I/O |
//! | [`reader`] | Feeds the parser from a `BufRead` |
//! | [`decode`] | Has `reference/` decode a body, and verifies the checksum |
//! | [`legacy`] | Reads the older layout, which has no frames |

mod decode;
mod encode;
mod header;
pub mod legacy;
mod parser;
mod reader;

pub use decode::{BlockDecoder, CodedBlock};
pub use encode::{BlockEncoder, EncodedSpan, Extent, frame_bound};
pub use header::{BlockHeader, EndMarker, Header, MAGIC, MAX_HEADER_LEN, VERSION, is_compressed};
pub use parser::{Parser, StopAt};
pub use reader::FrameReader;
#[cfg(feature = "gzip")]
pub use reader::skip_zeros;
