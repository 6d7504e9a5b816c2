//! What a block may need from outside itself: a [`key`], a [`dictionary`], or the sources of
//! [`far`] copies.
//!
//! When writing, `choose/` uses those three directly. When reading, [`body`] tells which of them a
//! block needs, and [`decode`] supplies them and hands all else to `method/`.

mod body;
mod decode;
pub mod dictionary;
pub mod far;
pub mod key;

pub use body::BlockBody;
pub use decode::{BackReferences, DecodeError, DecoderConfig, ReferenceDecoder};
pub use far::{FarCopy, FarHeader};

/// The far copies that were found in a span.
#[derive(Default)]
pub struct FarMatches {
    /// The sources that were searched. If it names none, `copies` has no meaning.
    pub header: FarHeader,
    pub copies: Vec<FarCopy>,
}

impl FarMatches {
    /// Whether any source was searched, so that the span's body must start with a far header.
    pub fn has_header(&self) -> bool {
        self.header != FarHeader::default()
    }
}
