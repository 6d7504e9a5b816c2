//! Holds the caller's settings, and derives from them what each lower layer needs.

use std::num::NonZero;
use std::sync::Arc;
#[cfg(target_has_atomic = "64")]
use std::sync::atomic::AtomicU64;
use std::sync::atomic::{AtomicBool, Ordering};

use crate::choose;
use crate::choose::level::{Level, LevelParams};
use crate::error::{Error, Result};
use crate::frame::StopAt;
use crate::kernel::Kernel;
use crate::reference::DecoderConfig;
use crate::reference::dictionary::Dictionary;
use crate::reference::far::{Damage, MAX_WINDOW, OldFile, OldVersion, Resources};
use crate::reference::key::Key;

/// No more threads run than this, however many are asked for.
const MAX_THREADS: usize = 256;

/// Settings for a [`Codec`](crate::Codec), [`Encoder`](crate::Encoder) or
/// [`Decoder`](crate::Decoder). The threads, the kernel and the limits never change the bytes written.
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
    pub(crate) window: Option<u64>,
    pub(crate) old: Option<OldFile>,
    pub(crate) dictionary: Option<Dictionary>,
    pub(crate) single_frame: bool,
    threads: usize,
    max_size: u64,
    cancel: Option<Arc<AtomicBool>>,
    #[cfg(target_has_atomic = "64")]
    progress: Option<Arc<AtomicU64>>,
}

impl Default for Options {
    fn default() -> Self {
        Self::new()
    }
}

impl Options {
    /// The window that suits most backups, for [`long`](Self::long): 128 MiB.
    pub const USUAL_WINDOW: u64 = 128 << 20;

    /// The longest window: 64 GiB.
    pub const MAX_WINDOW: u64 = MAX_WINDOW;

    /// The default level and kernel, one thread, no key and no size limit.
    pub fn new() -> Self {
        Self {
            level: Level::Default,
            key: None,
            kernel: Kernel::default(),
            rsyncable: false,
            huffman_only: false,
            max_memory: u64::MAX,
            threads: 1,
            max_size: u64::MAX,
            window: None,
            old: None,
            dictionary: None,
            single_frame: false,
            cancel: None,
            #[cfg(target_has_atomic = "64")]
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
    ///
    /// A range of what was compressed with [`long`](Self::long) also holds the earlier blocks that it
    /// copies from. They may take this much and [`USUAL_WINDOW`](Self::USUAL_WINDOW) more, beyond which
    /// it fails with [`Error::SourcesTooLarge`].
    pub fn max_size(self, max_size: u64) -> Self {
        Self { max_size, ..self }
    }

    /// Codes with a table that is kept apart from the data. Decompression needs the same key.
    pub fn key(self, key: Key) -> Self {
        Self { key: Some(key), ..self }
    }

    /// Lets blocks copy from so many bytes before them, up to [`MAX_WINDOW`](Self::MAX_WINDOW). With 0
    /// they stay independent.
    ///
    /// Compressing holds that much of the input in memory. So does decompressing, which needs no
    /// option, unless it goes to a slice, a vector or [a file](crate::Codec::decompress_to_file).
    /// One damaged block can cost those that copy from it.
    pub fn long(self, window: u64) -> Self {
        let window = if window == 0 { None } else { Some(window.min(MAX_WINDOW)) };
        Self { window, ..self }
    }

    /// Copies from an earlier version of the data. Decompression needs the same one.
    pub fn patch_from(self, old: OldFile) -> Self {
        Self { old: Some(old), ..self }
    }

    /// Starts each block from a dictionary. Decompression needs the same one.
    ///
    /// Compressing uses only the first of these that is set: a window or an old file, a dictionary, a key.
    pub fn dictionary(self, dictionary: Dictionary) -> Self {
        Self { dictionary: Some(dictionary), ..self }
    }

    /// Makes decompression of `.huf` stop after the first frame, and leave the rest of the input
    /// unread. It then reads a few bytes at a time between blocks, so a reader should have a buffer.
    ///
    /// ```
    /// use std::io::Read;
    ///
    /// let input = [&huff::compress(b"inside")[..], b"outside"].concat();
    /// let options = huff::Options::new().single_frame(true);
    /// let mut decoder = huff::Decoder::with_options(&input[..], options);
    /// let mut text = String::new();
    /// decoder.read_to_string(&mut text)?;
    /// assert_eq!(text, "inside");
    /// assert_eq!(decoder.into_inner(), b"outside");
    /// # Ok::<(), std::io::Error>(())
    /// ```
    pub fn single_frame(self, single_frame: bool) -> Self {
        Self { single_frame, ..self }
    }

    /// Makes whatever can fail do so with [`Error::Cancelled`] at its next block, once this flag is set.
    pub fn cancel(self, flag: Arc<AtomicBool>) -> Self {
        Self { cancel: Some(flag), ..self }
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

    /// Adds to this counter the bytes of input that have been compressed or decompressed, for another
    /// thread to show. The count rises block by block. When `.huf` is decompressed it leaves out the
    /// headers, and so ends a little below the input's length.
    ///
    /// All the types that take options count, except [`SeekableDecoder`](crate::SeekableDecoder).
    #[cfg(target_has_atomic = "64")]
    pub fn progress(self, counter: Arc<AtomicU64>) -> Self {
        Self { progress: Some(counter), ..self }
    }

    /// Picks the hot loops.
    pub fn kernel(self, kernel: Kernel) -> Self {
        Self { kernel, ..self }
    }

    pub(crate) fn params(&self) -> &'static LevelParams {
        if self.huffman_only { Level::Fast.params() } else { self.level.params() }
    }

    pub(crate) fn thread_count(&self) -> usize {
        if self.threads > 0 {
            return self.threads.min(MAX_THREADS);
        }
        let cores = std::thread::available_parallelism().map_or(1, NonZero::get);
        cores.min(self.params().default_threads)
    }

    pub(crate) fn old_version(&self) -> Result<Option<OldVersion>> {
        self.old.as_ref().map(|old| old.0.for_writing(self.old_file_resources())).transpose()
    }

    pub(crate) fn has_far_copies(&self) -> bool {
        self.window.is_some() || self.old.is_some()
    }

    /// Far copies take precedence over a dictionary, and both over a key.
    pub(crate) fn chooser_config(&self) -> choose::Config {
        let mut config = choose::Config {
            params: self.params(),
            kernel: self.kernel,
            key: None,
            dictionary: None,
        };
        if !self.has_far_copies() {
            match &self.dictionary {
                Some(dictionary) => config.dictionary = Some(dictionary.clone()),
                None => config.key = self.key.clone(),
            }
        }
        config
    }

    pub(crate) fn decoder_config(&self) -> DecoderConfig {
        DecoderConfig {
            kernel: self.kernel,
            key: self.key.clone(),
            dictionary: self.dictionary.clone(),
            old_file: self.old.clone(),
            old_file_damage: Damage::Refused,
            old_file_resources: self.old_file_resources(),
        }
    }

    fn old_file_resources(&self) -> Resources {
        // Counting cores takes system calls, and only an old file needs the count.
        let threads = if self.old.is_some() { self.thread_count() } else { 1 };
        Resources { threads, max_memory: self.max_memory }
    }

    pub(crate) fn stop_at(&self) -> StopAt {
        if self.single_frame { StopAt::EndOfFirstFrame } else { StopAt::EndOfInput }
    }

    pub(crate) fn check_cancelled(&self) -> Result<()> {
        match &self.cancel {
            Some(flag) if flag.load(Ordering::Relaxed) => Err(Error::Cancelled),
            _ => Ok(()),
        }
    }

    pub(crate) fn add_progress(&self, _input_len: usize) {
        #[cfg(target_has_atomic = "64")]
        if let Some(counter) = &self.progress {
            counter.fetch_add(_input_len as u64, Ordering::Relaxed);
        }
    }

    /// Checks the bytes that a range holds only to copy from. The limit has the usual window on top, so
    /// that no range of a file with that window is ever refused.
    pub(crate) fn check_sources_size(&self, size: u64) -> Result<()> {
        let limit = self.max_size.saturating_add(Self::USUAL_WINDOW);
        if size <= limit { Ok(()) } else { Err(Error::SourcesTooLarge(limit)) }
    }

    /// Checks, before a block is decoded, for cancellation and the size that the output will then have.
    pub(crate) fn check_size(&self, size: u64) -> Result<()> {
        self.check_cancelled()?;
        if size <= self.max_size { Ok(()) } else { Err(Error::TooLarge(self.max_size)) }
    }
}
