//! The byte counts that an operation on a stream returns.

/// How many bytes a stream had on each side.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Sizes {
    /// The bytes before compression, or after decompression.
    pub original: u64,
    /// The bytes after compression, or before decompression.
    pub compressed: u64,
}
