//! The choices that a caller has.

use std::num::NonZero;

use crate::error::{Error, Result};
use crate::kernel::Kernel;
use crate::key::Key;

/// How hard to try. Decompression needs no level.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Level {
    /// Plain Huffman coding of bytes.
    Fast,
    /// Samples each block, and applies a cheap transform where that clearly pays.
    #[default]
    Default,
    /// Also tries block sorting, and keeps the smaller. Takes up to 160 MiB for each thread.
    Best,
}

/// Settings for a [`Codec`](crate::Codec), [`Encoder`](crate::Encoder) or
/// [`Decoder`](crate::Decoder). Only the level and the key change the bytes written.
///
/// ```
/// let options = huff::Options::new().level(huff::Level::Best).threads(2);
/// let codec = huff::Codec::new(options);
/// ```
#[derive(Debug, Clone)]
#[must_use]
pub struct Options {
    pub(crate) level: Level,
    pub(crate) key: Option<Key>,
    pub(crate) kernel: Kernel,
    threads: usize,
    max_size: u64,
}

impl Default for Options {
    fn default() -> Self {
        Self::new()
    }
}

impl Options {
    /// The default level and kernel, one thread, no key and no size limit.
    pub fn new() -> Self {
        let (level, kernel) = (Level::Default, Kernel::default());
        Self { level, key: None, kernel, threads: 1, max_size: u64::MAX }
    }

    /// Sets the level of compression.
    pub fn level(self, level: Level) -> Self {
        Self { level, ..self }
    }

    /// Sets the most threads to use, up to 256. They start only once there are blocks for them.
    /// With 0 there is one for each core, but no more than 8, or 4 at [`Level::Best`].
    pub fn threads(self, threads: usize) -> Self {
        Self { threads, ..self }
    }

    /// Makes decompression fail with [`Error::TooLarge`] rather than put out more bytes than this.
    pub fn max_size(self, max_size: u64) -> Self {
        Self { max_size, ..self }
    }

    /// Codes with a table that is kept apart from the data. Decompression needs the same key.
    pub fn key(self, key: Key) -> Self {
        Self { key: Some(key), ..self }
    }

    /// Picks the hot loops.
    pub fn kernel(self, kernel: Kernel) -> Self {
        Self { kernel, ..self }
    }

    pub(crate) fn thread_count(&self) -> usize {
        if self.threads > 0 {
            return self.threads.min(256);
        }
        // Beyond eight, reading and writing set the pace. Block sorting is held back for memory.
        let most = if self.level == Level::Best { 4 } else { 8 };
        std::thread::available_parallelism().map_or(1, NonZero::get).min(most)
    }

    pub(crate) fn check_size(&self, size: u64) -> Result<()> {
        if size <= self.max_size { Ok(()) } else { Err(Error::TooLarge(self.max_size)) }
    }
}
