//! The choices that a caller has.

use std::num::NonZero;
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

use crate::error::{Error, Result};
use crate::kernel::Kernel;
use crate::key::Key;
use crate::level::{Effort, Level};

/// Settings for a [`Codec`](crate::Codec), [`Encoder`](crate::Encoder) or
/// [`Decoder`](crate::Decoder). Only the level, the key, `huffman_only` and `rsyncable` change the bytes written.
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
    pub(crate) rsyncable: bool,
    pub(crate) huffman_only: bool,
    pub(crate) max_memory: u64,
    threads: usize,
    max_size: u64,
    progress: Option<Arc<AtomicU64>>,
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
        Self {
            level,
            key: None,
            kernel,
            rsyncable: false,
            huffman_only: false,
            max_memory: u64::MAX,
            threads: 1,
            max_size: u64::MAX,
            progress: None,
        }
    }

    /// Sets the level of compression.
    pub fn level(self, level: Level) -> Self {
        Self { level, ..self }
    }

    /// Codes bytes with Huffman's code alone, at any level. For `.huf` that is [`Level::Fast`], which in
    /// gzip's format finds repeats, as gzip's own level 1 does.
    pub fn huffman_only(self, huffman_only: bool) -> Self {
        Self { huffman_only, ..self }
    }

    /// Sets the most threads to use, up to 256. They start only once there are blocks for them.
    /// With 0 there is one for each core, but no more than 8, or 4 at levels 8 and 9.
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

    /// Ends blocks where the content says, so that a change to the input changes only the output
    /// near it. That helps `rsync` and backups that store only what is new.
    pub fn rsyncable(self, rsyncable: bool) -> Self {
        Self { rsyncable, ..self }
    }

    /// Uses no more threads than fit this many bytes. Where not even one does, whatever can fail
    /// does so with [`Error::OutOfMemory`]. A limit on the address space is heeded in any case.
    pub fn max_memory(self, max_memory: u64) -> Self {
        Self { max_memory, ..self }
    }

    /// Has the functions that work on streams add to this counter the bytes of input that they have
    /// finished with, for another thread to show.
    pub fn progress(self, counter: Arc<AtomicU64>) -> Self {
        Self { progress: Some(counter), ..self }
    }

    /// Picks the hot loops.
    pub fn kernel(self, kernel: Kernel) -> Self {
        Self { kernel, ..self }
    }

    pub(crate) fn effort(&self) -> &'static Effort {
        if self.huffman_only { Level::Fast.effort() } else { self.level.effort() }
    }

    pub(crate) fn thread_count(&self) -> usize {
        if self.threads > 0 {
            return self.threads.min(256);
        }
        let most = self.effort().default_threads;
        std::thread::available_parallelism().map_or(1, NonZero::get).min(most)
    }

    pub(crate) fn report(&self, finished: usize) {
        if let Some(counter) = &self.progress {
            counter.fetch_add(finished as u64, Ordering::Relaxed);
        }
    }

    pub(crate) fn check_size(&self, size: u64) -> Result<()> {
        if size <= self.max_size { Ok(()) } else { Err(Error::TooLarge(self.max_size)) }
    }
}
